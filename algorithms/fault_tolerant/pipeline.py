"""The fault-tolerant stages, in the paper's order."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from algorithms import evaluation
from algorithms.control import Control
from algorithms.fault_tolerant import bundles, decomposition, laminar, relaxation, splitting, start, thresholds
from algorithms.fault_tolerant.bundles import Priority, Reuse
from algorithms.fault_tolerant.enumeration import Guess
from algorithms.fault_tolerant.laminar import Spread
from algorithms.fault_tolerant.thresholds import Term
from algorithms.model.fault_tolerant import (
    Bundling,
    Distribution,
    Filtering,
    LaminarFamily,
    Member,
    Piece,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
    UnitVolumes,
)
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Record, Reference, Rounding


def _facilities(copies: Sequence[Piece], member: Member) -> tuple[int, ...]:
    return tuple(sorted({copies[copy].facility for copy in member.copies}))


def expected_cost(instance: Instance, copies: Sequence[Piece], distribution: Distribution, control: Control) -> Q:
    """In the user's numbers."""
    chances: dict[tuple[int, ...], Q] = {}
    for member in distribution.members:
        opened = _facilities(copies, member)
        chances[opened] = chances.get(opened, ZERO) + member.probability
    total = ZERO
    for opened, chance in chances.items():
        control.check()
        total += chance * evaluation.cost(instance, opened)
    return total


@dataclass(frozen=True)
class Stages:
    top_threshold: Callable[[Sequence[int], int], TopThreshold] = thresholds.top_threshold
    sparse_weights: Callable[[Sequence[Q], Q], SparseWeights] = thresholds.sparse_weights
    threshold_sequence: Callable[[Instance, SparseWeights, Sequence[int]], ThresholdSequence] = (
        thresholds.threshold_sequence
    )
    threshold_lp: Callable[[Instance, Metric, Sequence[Term], Control], ThresholdPoint] = relaxation.threshold_lp
    unit_volumes: Callable[[Instance, Metric, Sequence[Q], Control], UnitVolumes] = splitting.unit_volumes
    bundle_priority: Priority = bundles.bundle_priority
    bundle_to_reuse: Reuse = bundles.bundle_to_reuse
    create_bundles: Callable[[Metric, UnitVolumes, Priority, Reuse, Control], Bundling] = bundles.create_bundles
    dangerous_clients: Callable[[Sequence[Spread]], list[int]] = laminar.dangerous_clients
    filter_order: Callable[[Sequence[Spread], Sequence[int]], list[int]] = laminar.filter_order
    filter_clients: Callable[[Metric, Sequence[Spread], Sequence[int]], Filtering] = laminar.filter_clients
    client_ball: Callable[[Metric, Sequence[Q], int, int], frozenset[int]] = laminar.client_ball
    laminar_family: Callable[[Mapping[int, frozenset[int]], Mapping[int, int]], LaminarFamily] = laminar.laminar_family
    decompose: Callable[[Sequence[Piece], Sequence[Sequence[int]], LaminarFamily, Control], Distribution] = (
        decomposition.decompose
    )
    sampled_member: Callable[[Distribution, Q], Member] = decomposition.sampled_member
    expected_cost: Callable[[Instance, Sequence[Piece], Distribution, Control], Q] = expected_cost


def from_reference(
    instance: Instance, metric: Metric, reference: Reference, stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    lengths = thresholds.connections(instance, metric, reference.open)
    guess: Guess
    if count := thresholds.top_count(instance.weights):
        guess = stages.top_threshold(lengths, count)
    else:
        sparse = stages.sparse_weights(instance.weights, instance.parameters.delta)
        guess = stages.threshold_sequence(instance, sparse, lengths)
    return from_guess(instance, metric, guess, stages, seed, control)


def from_guess(
    instance: Instance, metric: Metric, guess: Guess, stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    if instance.start:
        start.refuse_infeasible(instance, instance.start)
    if isinstance(guess, TopThreshold):
        terms = thresholds.top_terms(thresholds.top_count(instance.weights), guess)
    else:
        yield (sparse := stages.sparse_weights(instance.weights, instance.parameters.delta))
        terms = thresholds.sparse_terms(sparse, guess)
    yield guess
    if instance.start:
        point = relaxation.given_point(instance, metric, terms, instance.start.y)
    else:
        point = stages.threshold_lp(instance, metric, terms, control)
    yield point
    yield from _round(instance, metric, point.y, stages, seed, control)


def _round(
    instance: Instance, metric: Metric, y: Sequence[Q], stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    control.report("making bundles")
    yield (split := stages.unit_volumes(instance, metric, y, control))
    yield (bundling := stages.create_bundles(metric, split, stages.bundle_priority, stages.bundle_to_reuse, control))

    spreads = laminar.spreads(metric, split)
    order = stages.filter_order(spreads, stages.dangerous_clients(spreads))
    yield (filtering := stages.filter_clients(metric, spreads, order))
    kept = {client: spreads[client] for client, leader in filtering.leaders.items() if client == leader}
    balls = {client: stages.client_ball(metric, y, client, spread.radius) for client, spread in kept.items()}
    yield (family := stages.laminar_family(balls, {client: spread.requirement for client, spread in kept.items()}))

    control.report("decomposing the fractional point")
    copies = bundles.after_cuts(split, bundling)
    yield (distribution := stages.decompose(copies, bundling.bundles, family, control))
    yield (draw := decomposition.draw(seed))
    opened = _facilities(copies, stages.sampled_member(distribution, draw.ticket))
    yield Rounding(
        opened,
        tuple(range(len(instance.clients))),
        evaluation.cost(instance, opened),
        _ratio(instance),
        stages.expected_cost(instance, copies, distribution, control),
    )


def _ratio(instance: Instance) -> Q:
    if thresholds.top_count(instance.weights):
        return Q(6658, 10)
    return (1 + instance.parameters.delta) * (Q(2297, 10) + Q(4356, 10) * (1 + 2 * instance.parameters.epsilon))


def candidates(records: Iterable[Record]) -> Iterator[tuple[int, ...]]:
    """The distinct sets of facilities in the distributions among these records. Each is a feasible answer."""
    seen = set()
    split = UnitVolumes((), ())
    copies: list[Piece] = []
    for record in records:
        if isinstance(record, UnitVolumes):
            split = record
        elif isinstance(record, Bundling):
            copies = bundles.after_cuts(split, record)
        elif isinstance(record, Distribution):
            for opened in (_facilities(copies, member) for member in record.members):
                if opened not in seen:
                    seen.add(opened)
                    yield opened
