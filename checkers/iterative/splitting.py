"""Lemma 16: the copies and the outer balls."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from algorithms.model.instance import Instance
from algorithms.model.iterative import Relaxation, Splitting
from algorithms.model.numbers import ONE, ZERO, Q
from checkers import constants
from checkers.findings import Finding, Skip, at_most, equal, require
from checkers.iterative.analysis import Sparse
from checkers.iterative.extended import GIVEN_START, Extended, FirstValue
from checkers.iterative.limits import within_limits
from checkers.registry import ITERATIVE, SPARSIFIED, claim


def by_facility(splitting: Splitting, values: Iterable[tuple[int, Q]]) -> dict[int, Q]:
    """Sum the values of copies by the facility that they are copies of."""
    totals = defaultdict[int, Q](Q)
    for copy, value in values:
        totals[splitting.copies[copy].facility] += value
    return dict(totals)


def _volumes(splitting: Splitting, copies: Sequence[int] | None = None) -> dict[int, Q]:
    chosen = range(len(splitting.copies)) if copies is None else copies
    return by_facility(splitting, ((copy, splitting.copies[copy].volume) for copy in chosen))


@claim(
    "lemma-16.copies",
    "The copies of i sum to y_i, those in F_j sum to x_ij, and F_j lies within R_j of j.",
    on=Splitting,
    problems=ITERATIVE,
)
def copies_keep_the_point(lp: Extended, point: Relaxation, splitting: Splitting) -> Iterator[Finding]:
    yield require(all(0 < copy.volume <= 1 for copy in splitting.copies), "volumes in (0, 1]")
    yield require(_volumes(splitting) == point.y, "each facility's copies to sum to its y")
    yield require(tuple(splitting.balls) == lp.sparse.clients, "an outer ball for each client of C', in order")
    for client, ball in splitting.balls.items():
        amounts = _volumes(splitting, ball)
        yield require(list(ball) == sorted(set(ball)), "distinct copies, in order", client=client)
        yield require(amounts == point.x.get(client, {}), "the copies in the ball to sum to x", client=client)
        farthest = int(lp.service[client, list(amounts)].max(initial=0))
        yield require(farthest <= lp.reach[client], "a ball within the radius", client=client, farthest=farthest)


@claim("lemma-16.1", "y(F_j) <= 1 for each client, and these total at least m'.", on=Splitting, problems=ITERATIVE)
def balls_cover_enough(sparse: Sparse, splitting: Splitting) -> Iterator[Finding]:
    total = ZERO
    for client, ball in splitting.balls.items():
        volume = sum([splitting.copies[copy].volume for copy in ball], ZERO)
        yield at_most(volume, ONE, client=client)
        total += volume
    yield at_most(sparse.quota, total, times=int(bool(sparse.quota)), quantity="coverage")


@claim("lemma-16.2", "The copies together meet the count, the budget or the matroid.", on=Splitting, problems=ITERATIVE)
def copies_fit(instance: Instance, point: Relaxation, splitting: Splitting) -> Iterator[Finding]:
    yield from within_limits(instance, _volumes(splitting), point.combination)


@claim("lemma-16.3", "The copies of each facility of S0 sum to 1.", on=Splitting, problems=SPARSIFIED)
def preselected_stay_open(sparse: Sparse, splitting: Splitting) -> Iterator[Finding]:
    volumes = _volumes(splitting)
    for facility in sorted(sparse.preselected):
        yield equal(volumes.get(facility, ZERO), ONE, facility=facility)


@claim(
    "lemma-16.4",
    "Serving each client from its outer ball costs what the point does, which meets Lemma 15's bound. "
    "A start or a guess has no such bound.",
    on=Splitting,
    problems=ITERATIVE,
)
def balls_are_cheap(lp: Extended, first: FirstValue, splitting: Splitting) -> Iterator[Finding]:
    value = lp.value({client: _volumes(splitting, ball) for client, ball in splitting.balls.items()})
    times = int(bool(splitting.balls))
    yield equal(value, first.value, times=times, quantity="the cost of the outer balls, and of the point")
    if lp.instance.start:
        yield Skip(GIVEN_START)
    elif lp.sparse.remaining is not None:
        yield at_most(value, first.allowed, times=times)


@claim(
    "lemma-16.lightest",
    "Each client in turn takes those copies of a facility that have the least star cost so far.",
    on=Splitting,
    problems=SPARSIFIED,
)
def lightest_copies_are_taken(lp: Extended, splitting: Splitting) -> Iterator[Finding]:
    # The parts of a split copy keep its clients, so the final balls show each star as it was at every turn.
    star_cost, stars = lp.f.at(lp.factors.star), [ZERO] * len(splitting.copies)
    siblings = defaultdict[int, set[int]](set)
    for index, part in enumerate(splitting.copies):
        siblings[part.facility].add(index)
    for client, ball in splitting.balls.items():
        for facility in sorted({splitting.copies[copy].facility for copy in ball}):
            taken, left = siblings[facility].intersection(ball), siblings[facility].difference(ball)
            if left:
                heaviest, lightest = max(stars[copy] for copy in taken), min(stars[copy] for copy in left)
                yield require(heaviest <= lightest, "the lightest copies first", client=client, facility=facility)
            for copy in taken:
                stars[copy] += star_cost(int(lp.service[client, facility]))


def stars_are_bounded(lp: Extended, splitting: Splitting, balls: Mapping[int, Iterable[int]]) -> Iterator[Finding]:
    star_cost, stars = lp.f.at(lp.factors.star), [ZERO] * len(splitting.copies)
    for client, ball in balls.items():
        copies = list(ball)
        distances = lp.service[client, [splitting.copies[copy].facility for copy in copies]].tolist()
        for copy, distance in zip(copies, distances, strict=True):
            stars[copy] += star_cost(distance)
    for copy, star in enumerate(stars):
        if lp.has_star(facility := splitting.copies[copy].facility):
            yield at_most(star, constants.STAR_LIMIT * lp.sparse.threshold, facility=facility, copy=copy)


@claim(
    "lemma-16.5",
    "Each copy of a facility outside S0 has a star cost of at most 2 rho U.",
    on=Splitting,
    problems=SPARSIFIED,
)
def stars_are_balanced(lp: Extended, splitting: Splitting) -> Iterator[Finding]:
    yield from stars_are_bounded(lp, splitting, splitting.balls)
