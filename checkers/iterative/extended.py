"""The extended LP: its point, its duals, and Lemma 15. For the matroid problem it is the natural LP."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import DeadEnd, Multipliers, Radii, Reduction, Relaxation
from algorithms.model.numbers import ONE, ZERO, Integers, Q
from algorithms.model.program import Program, Row
from checkers.findings import Finding, Reached, Skip, at_most, equal, require
from checkers.iterative.analysis import Baseline, Factors, Sparse
from checkers.iterative.function import Function
from checkers.iterative.limits import WHOLE, limit_row, within_limits
from checkers.iterative.radii import Reaches
from checkers.registry import ITERATIVE, MATROID, SPARSIFIED, checks, claim, view

GIVEN_START = "the instance gives a start, which need not be optimal"


@dataclass(frozen=True)
class Extended:
    instance: Instance
    service: Integers
    factors: Factors
    f: Function
    sparse: Sparse
    reach: dict[int, int]
    """For each client of C', the largest distance within R_j."""
    light: int
    """The largest distance d with f(2 d / (2 + delta)) <= rho U."""
    top: int
    """The largest distance of all."""

    def has_star(self, facility: int) -> bool:
        return self.instance.problem is not Problem.MATROID and facility not in self.sparse.preselected

    def admits(self, client: int, facility: int) -> bool:
        """Whether x_ij may be positive."""
        distance = int(self.service[client, facility])
        return distance <= self.reach.get(client, -1) and (distance <= self.light or not self.has_star(facility))

    def value(self, x: Mapping[int, Mapping[int, Q]]) -> Q:
        cost = self.f.at(self.factors.extended)
        return sum([amount * cost(int(self.service[j, i])) for j, row in x.items() for i, amount in row.items()], ZERO)

    def nearest_first(self, y: Mapping[int, Q], *, admitted: bool) -> list[tuple[int, Q]]:
        """The cheapest way to serve up to m' clients from y, as pairs of a distance and an amount."""
        support, offers = [facility for facility, value in y.items() if value > 0], []
        for client in self.sparse.clients:
            wanted, distances = ONE, self.service[client, support]
            for index in np.argsort(distances).tolist():
                if not wanted:
                    break
                if not admitted or self.admits(client, support[index]):
                    offers.append((int(distances[index]), min(wanted, y[support[index]])))
                    wanted -= offers[-1][1]
        taken, wanted = [], Q(self.sparse.quota)
        for distance, amount in sorted(offers):
            taken.append((distance, min(amount, wanted)))
            wanted -= taken[-1][1]
        return taken

    def written_out(self, point: Relaxation) -> tuple[Program, list[Q]]:
        """The whole program and the point's values, for a second opinion on a small instance.

        Of a matroid's rank inequalities it has those that the duals use.
        """
        sites, cost, star = range(self.service.shape[1]), self.f.at(self.factors.extended), self.f.at(self.factors.star)
        pairs = [(client, site) for client in self.sparse.clients for site in sites if self.admits(client, site)]
        rows = [Row({site: ONE}, lower=ONE, name="preselected") for site in self.sparse.preselected]
        served, stars = defaultdict[int, dict[int, Q]](dict), defaultdict[int, dict[int, Q]](dict)
        for column, (client, site) in enumerate(pairs, len(sites)):
            rows.append(Row({column: ONE, site: -ONE}, upper=ZERO, name="x <= y"))
            served[client][column], stars[site][column] = ONE, star(int(self.service[client, site]))
        rows += [Row(columns, upper=ONE, name="client") for columns in served.values()]
        rows += [
            Row(stars[i] | {i: -self.sparse.threshold}, upper=ZERO, name="star") for i in sites if self.has_star(i)
        ]
        everything = dict.fromkeys(range(len(sites), len(sites) + len(pairs)), ONE)
        rows.append(Row(everything, lower=Q(self.sparse.quota), name="coverage"))
        ranks = point.multipliers.limits if point.multipliers else ()
        rows += [limit_row(self.instance, limit) for limit in (ranks if self.instance.matroid else [WHOLE])]
        costs = [ZERO] * len(sites) + [cost(int(self.service[pair])) for pair in pairs]
        values = [point.y.get(site, ZERO) for site in sites] + [point.x.get(j, {}).get(i, ZERO) for j, i in pairs]
        return Program(costs, [ONE] * len(costs), rows), values


@view(on=Radii, problems=SPARSIFIED)
def extended_lp(
    instance: Instance, metric: Metric, factors: Factors, f: Function, sparse: Sparse, reaches: Reaches
) -> Extended:
    top = int(metric.service.max())
    reach = {client: min(top, int(reaches.radius[client])) for client in sparse.clients}
    return Extended(
        instance, metric.service, factors, f, sparse, reach, f.reach(factors.star, sparse.threshold, top), top
    )


@view(on=Reduction, problems=MATROID)
def natural_lp(instance: Instance, metric: Metric, factors: Factors, f: Function, sparse: Sparse) -> Extended:
    top = int(metric.service.max())
    return Extended(instance, metric.service, factors, f, sparse, dict.fromkeys(sparse.clients, top), top, top)


@dataclass(frozen=True)
class FirstValue:
    value: Q
    """Of the point that is rounded."""
    allowed: Q
    """Lemma 15's bound on it. For a start, or without a reference, the later lemmas go by the value itself."""


@view(on=Relaxation, problems=ITERATIVE)
def first_value(lp: Extended, point: Relaxation) -> FirstValue:
    value = lp.value(point.x)
    if lp.instance.start or lp.sparse.remaining is None:
        return FirstValue(value, value)
    return FirstValue(value, lp.factors.extended / lp.factors.star * lp.sparse.remaining)


@checks("lp.feasible", on=Relaxation, problems=ITERATIVE)
def point_is_feasible(lp: Extended, point: Relaxation) -> Iterator[Finding]:
    y, star_cost, stars = point.y, lp.f.at(lp.factors.star), defaultdict[int, Q](Q)
    if any(value != 1 for value in y.values()):
        yield Reached("lp.fractional")
    for facility, value in y.items():
        yield require(0 < value <= 1, "0 < y <= 1 for a listed facility", facility=facility, y=value)
    for facility in sorted(lp.sparse.preselected):
        yield equal(y.get(facility, ZERO), ONE, row="a preselected facility", facility=facility)
    yield from within_limits(lp.instance, y, point.combination)
    covered = ZERO
    for client, row in point.x.items():
        wrong = [site for site, amount in row.items() if not (0 < amount <= y.get(site, 0) and lp.admits(client, site))]
        yield require(row and not wrong, "0 < x <= y, on admitted pairs", client=client, facilities=wrong)
        served = sum(row.values(), ZERO)
        yield require(served <= 1, "service of at most 1", client=client, served=served)
        covered += served
        for facility, amount in row.items():
            stars[facility] += amount * star_cost(int(lp.service[client, facility]))
    yield at_most(lp.sparse.quota, covered, row="coverage")
    for facility, star in stars.items():
        if lp.has_star(facility):
            yield at_most(star, lp.sparse.threshold * y.get(facility, ZERO), row="a star cost", facility=facility)


@checks("input.records", on=Relaxation, problems=ITERATIVE)
def point_is_the_start(instance: Instance, lp: Extended, point: Relaxation, first: FirstValue) -> Iterator[Finding]:
    start = instance.start
    yield require((start is None) != (point.multipliers is None), "duals, unless the instance gives a start")
    if start is None:
        return
    yield require(point.y == {site: value for site, value in enumerate(start.y) if value}, "the start's y")
    if start.x is None:
        cheapest = lp.nearest_first(point.y, admitted=True)
        least = sum([amount * lp.f(lp.factors.extended * distance) for distance, amount in cheapest], ZERO)
        yield equal(first.value, least, quantity="the cost of x, and of the cheapest assignment that y allows")
        return
    for client in lp.sparse.clients:
        given = {site: amount for site, amount in start.x.get(client, {}).items() if amount}
        yield require(point.x.get(client, {}) == given, "the start's x", client=client)


def _proven_bound(lp: Extended, duals: Multipliers, weight: int) -> Generator[Finding, None, Q]:
    """A bound on `weight` times every feasible point's cost.

    Pay each client its price for being served, and charge the star rows and the limits at theirs. The prices paid
    total at least the m' smallest. What is left falls apart by facility, as x_ij is then best at 0 or at y_i, and
    y_i at 0 or 1.
    """
    sites, sparse = lp.service.shape[1], lp.sparse
    cost, star_cost = lp.f.at(lp.factors.extended), lp.f.at(lp.factors.star)
    bound = sum(sorted(duals.clients.get(client, ZERO) for client in sparse.clients)[: sparse.quota], ZERO)
    rents = [ZERO] * sites
    for facility, price in duals.stars.items():
        yield require(price > 0 and lp.has_star(facility), "a positive price on a star row", facility=facility)
        rents[facility] -= price * sparse.threshold
    for limit in duals.limits:
        row = limit_row(lp.instance, limit)
        yield require(limit.price > 0, "a positive price", row=row.name)
        bound -= limit.price * (row.upper or ZERO)
        for facility, size in row.coefficients.items():
            rents[facility] += limit.price * size
    longest = np.array([lp.light if lp.has_star(site) else lp.top for site in range(sites)], dtype=lp.service.dtype)
    for client, price in duals.clients.items():
        yield require(price > 0 and client in lp.reach, "a positive price on a client of C'", client=client)
        # Beyond this distance the cost alone exceeds the price.
        paying = lp.f.reach(lp.factors.extended, price, lp.reach[client]) if weight else lp.reach[client]
        distances = lp.service[client]
        near = np.flatnonzero(distances <= np.minimum(longest, paying))
        for facility, distance in zip(near.tolist(), distances[near].tolist(), strict=True):
            gain = price - cost(distance) if weight else price
            if facility in duals.stars:
                gain = max(ZERO, gain - duals.stars[facility] * star_cost(distance))
            rents[facility] -= gain
    return bound + sum([rent for site, rent in enumerate(rents) if rent < 0 or site in sparse.preselected], ZERO)


@checks("lp.optimal", on=Relaxation, problems=ITERATIVE)
def point_is_optimal(lp: Extended, point: Relaxation, first: FirstValue) -> Iterator[Finding]:
    if lp.instance.start:
        yield Skip(GIVEN_START)
        return
    bound = yield from _proven_bound(lp, point.multipliers or Multipliers({}, {}, ()), 1)
    yield equal(first.value, bound, quantity="the extended LP's value and its duals' bound")


@checks("lp.feasible", on=DeadEnd, problems=SPARSIFIED)
def no_point_is_feasible(lp: Extended, record: DeadEnd) -> Iterator[Finding]:
    bound = yield from _proven_bound(lp, record.ray, 0)
    yield require(bound > 0, "multipliers that sum the extended LP's rows to a contradiction")


@claim(
    "lemma-15",
    "The extended LP is feasible, with value at most lambda_1 (2 + delta) / 2 U'; without that factor unless robust.",
    on=Relaxation,
    problems=ITERATIVE,
)
def value_is_small(instance: Instance, factors: Factors, baseline: Baseline, first: FirstValue) -> Iterator[Finding]:
    if instance.start:
        yield Skip(GIVEN_START)
        return
    yield at_most(first.value, first.allowed)
    if instance.problem is Problem.MATROID:
        yield at_most(first.value, factors.extended * (1 + factors.epsilon) ** 2 * baseline.value, against="REF")


@checks("lemma-15", on=DeadEnd, problems=SPARSIFIED)
def right_guess_is_no_dead_end(baseline: Baseline) -> Iterator[Finding]:
    yield require(False, "a feasible extended LP, as the guesses come from a solution", facilities=baseline.open)
