"""The units of volume, the bundles and Lemma 27."""

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from algorithms.model.fault_tolerant import Bundling, ThresholdPoint, UnitVolumes
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q, over_one_denominator
from checkers.constants import BUNDLE_FACTOR
from checkers.fault_tolerant.relaxation import Assignment
from checkers.findings import Finding, Reached, at_most, equal, require
from checkers.pulse import pulse
from checkers.registry import FAULT_TOLERANT, claim, view


@dataclass(frozen=True)
class Unit:
    """F_{j,p}, as its client sees it."""

    copies: frozenset[int]
    volume: Q
    lengths: list[int]
    """The distances at which it has volume, rising."""
    tails: list[int]
    """What is paid at each of those distances and beyond, and then 0. They are numerators over `denominator`."""
    denominator: int

    @property
    def nearest(self) -> int:
        """dmin^p."""
        return self.lengths[0]

    @property
    def radius(self) -> int:
        """dmax^p."""
        return self.lengths[-1]

    @cached_property
    def average(self) -> Q:
        """dav^p."""
        return Q(self.tails[0], self.denominator)

    def truncated(self, threshold: Q) -> Q:
        return Q(self.tails[bisect.bisect_left(self.lengths, threshold)], self.denominator)


@dataclass(frozen=True)
class Units:
    of: list[list[Unit]]
    """By client, nearest first."""

    def last(self, client: int) -> Unit:
        return self.of[client][-1]

    def cost(self, client: int) -> Q:
        """r_j dav(j)."""
        return sum((unit.average for unit in self.of[client]), ZERO)


@dataclass(frozen=True)
class Copies:
    """The copies after Algorithm 2's cuts."""

    facility: list[int]
    volume: list[Q]
    origin: list[int]
    """The copy that stands for each in the units."""

    @cached_property
    def shares(self) -> tuple[list[int], int]:
        return over_one_denominator(self.volume)


@view(on=UnitVolumes, problems=FAULT_TOLERANT)
def measured_units(metric: Metric, split: UnitVolumes) -> Units:
    shares, denominator = over_one_denominator([copy.volume for copy in split.copies])

    def measure(lengths: list[int], copies: tuple[int, ...]) -> Unit:
        pulse()
        volumes: dict[int, int] = {}
        for copy in copies:
            volumes[lengths[copy]] = volumes.get(lengths[copy], 0) + shares[copy]
        rising = sorted(volumes)
        tails = list(itertools.accumulate((volumes[length] * length for length in reversed(rising)), initial=0))
        return Unit(frozenset(copies), Q(sum(volumes.values()), denominator), rising, tails[::-1], denominator)

    rows = (row.tolist() for row in metric.service[:, [copy.facility for copy in split.copies]])
    return Units([[measure(row, unit) for unit in units] for row, units in zip(rows, split.units, strict=True)])


@view(on=Bundling, problems=FAULT_TOLERANT)
def copies_after_cuts(split: UnitVolumes, bundling: Bundling) -> Copies:
    origin, volume = list(range(len(split.copies))), [copy.volume for copy in split.copies]
    for cut in bundling.cuts:
        origin.append(origin[cut.copy])
        volume[cut.copy] -= cut.volume
        volume.append(cut.volume)
    return Copies([split.copies[copy].facility for copy in origin], volume, origin)


@claim(
    "lemma-27.units",
    "The copies of a facility share out its y, and each client's units are its r nearest units of volume, in order.",
    on=UnitVolumes,
    problems=FAULT_TOLERANT,
)
def units_are_the_nearest(
    instance: Instance, point: ThresholdPoint, x: Assignment, split: UnitVolumes, units: Units
) -> Iterator[Finding]:
    totals = [ZERO] * len(point.y)
    for copy in split.copies:
        yield require(copy.volume > 0, "a copy with volume", facility=copy.facility)
        totals[copy.facility] += copy.volume
    for facility, total in enumerate(totals):
        yield equal(total, point.y[facility], facility=facility, quantity="volume of the copies")
    for client, own in enumerate(units.of):
        yield equal(len(own), instance.requirement(client), client=client, quantity="units")
        listed = list(itertools.chain(*split.units[client]))
        yield require(len(listed) == len(set(listed)), "disjoint units", client=client)
        for rank, unit in enumerate(own, 1):
            yield equal(unit.volume, 1, client=client, unit=rank, quantity="volume")
        ordered = all(inner.radius <= outer.nearest for inner, outer in itertools.pairwise(own))
        yield require(ordered, "the nearest unit first", client=client)
        # Only the nearest volume is this cheap.
        yield equal(units.cost(client), x.costs[client], client=client, quantity="service cost")


@claim(
    "lemma-27.bundles",
    "The bundles are disjoint and have unit volume.",
    on=Bundling,
    problems=FAULT_TOLERANT,
)
def bundles_are_disjoint_units(copies: Copies, bundling: Bundling) -> Iterator[Finding]:
    for facility, volume in zip(copies.facility, copies.volume, strict=True):
        yield require(volume > 0, "cuts that leave volume on both sides", facility=facility)
    taken: set[int] = set()
    for index, bundle in enumerate(bundling.bundles):
        yield equal(sum((copies.volume[copy] for copy in bundle), ZERO), 1, bundle=index, quantity="volume")
        yield require(len(set(bundle) - taken) == len(bundle), "copies that are in no other bundle", bundle=index)
        taken.update(bundle)
        yield Reached("bundle.new")
    if bundling.cuts:
        yield Reached("bundle.split")


@claim(
    "lemma-27.queues",
    "Each client's queue holds r distinct bundles, and each bundle is in a queue.",
    on=Bundling,
    problems=FAULT_TOLERANT,
)
def queues_are_full(instance: Instance, bundling: Bundling) -> Iterator[Finding]:
    yield equal(len(bundling.queues), len(instance.clients), quantity="queues")
    for client, queue in enumerate(bundling.queues):
        full = len(queue) == len(set(queue)) == instance.requirement(client)
        yield require(full, "as many distinct bundles as required", client=client, queue=queue)
    queued = list(itertools.chain(*bundling.queues))
    yield require(set(queued) == set(range(len(bundling.bundles))), "just the bundles in the queues")
    if len(queued) > len(set(queued)):
        yield Reached("bundle.reused")


@claim(
    "lemma-27.radius",
    "A client's p-th bundle lies within 3 times the radius of its p-th unit of volume.",
    on=Bundling,
    problems=FAULT_TOLERANT,
)
def bundles_are_near(metric: Metric, units: Units, copies: Copies, bundling: Bundling) -> Iterator[Finding]:
    sites = [[copies.facility[copy] for copy in bundle] for bundle in bundling.bundles]
    for client, queue in enumerate(bundling.queues):
        for rank, (bundle, unit) in enumerate(zip(queue, units.of[client], strict=False), 1):
            farthest = max(metric.service[client, sites[bundle]].tolist(), default=0)
            yield at_most(farthest, BUNDLE_FACTOR * unit.radius, client=client, bundle=rank)
