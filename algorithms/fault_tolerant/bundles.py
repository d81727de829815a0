"""Algorithm 2: disjoint bundles of unit volume, and a queue of r of them for each client."""

import heapq
from collections.abc import Callable, Sequence
from typing import TypeAlias

from algorithms.control import Control
from algorithms.model.fault_tolerant import Bundling, Cut, Piece, UnitVolumes
from algorithms.model.geometry import Metric
from algorithms.model.numbers import Q, over_one_denominator

Priority: TypeAlias = Callable[[int], int]
Reuse: TypeAlias = Callable[[Sequence[int | None]], int | None]


def bundle_priority(radius: int) -> int:
    """The client with the least value goes next. The radius is that of its nearest remaining unit."""
    return radius


def bundle_to_reuse(holders: Sequence[int | None]) -> int | None:
    """A bundle that the nearest unit meets, given the bundle of each of its copies. None makes it a new one."""
    return next((holder for holder in holders if holder is not None), None)


class _Pool:
    def __init__(self, metric: Metric, split: UnitVolumes) -> None:
        self.metric, self.split = metric, split
        self.facilities = [copy.facility for copy in split.copies]
        self.volumes, self.one = over_one_denominator([copy.volume for copy in split.copies])
        self.parts = [[copy] for copy in range(len(split.copies))]
        """What has become of each copy that the units name. The entries of later copies are shared with theirs."""
        self.holder: list[int | None] = [None] * len(split.copies)
        self.cuts: list[Cut] = []
        self.bundles: list[tuple[int, ...]] = []
        self.queues: list[list[int]] = [[] for _ in split.units]

    def nearest(self, client: int) -> tuple[list[int], int]:
        """The nearest unit of F'_j, and the volume by which its last copy is too large."""
        taken, missing, queue = [], self.one, set(self.queues[client])
        for copy in (part for unit in self.split.units[client] for whole in unit for part in self.parts[whole]):
            if self.holder[copy] not in queue:
                taken.append(copy)
                missing -= self.volumes[copy]
                if missing <= 0:
                    break
        return taken, max(0, -missing)

    def radius(self, client: int) -> int:
        taken, _ = self.nearest(client)
        return int(self.metric.service[client, self.facilities[taken[-1]]]) if taken else 0

    def new_bundle(self, taken: Sequence[int], surplus: int) -> int:
        if surplus:
            last = taken[-1]
            self.parts[last].append(len(self.volumes))
            self.parts.append(self.parts[last])
            self.volumes[last] -= surplus
            self.volumes.append(surplus)
            self.facilities.append(self.facilities[last])
            self.holder.append(None)
            self.cuts.append(Cut(last, Q(surplus, self.one)))
        for copy in taken:
            self.holder[copy] = len(self.bundles)
        self.bundles.append(tuple(sorted(taken)))
        return len(self.bundles) - 1


def create_bundles(metric: Metric, split: UnitVolumes, priority: Priority, reuse: Reuse, control: Control) -> Bundling:
    pool = _Pool(metric, split)
    # F'_j changes only on j's own turn, so a radius in the heap never goes stale.
    waiting = [(priority(pool.radius(client)), client) for client in range(len(split.units))]
    heapq.heapify(waiting)
    while waiting:
        control.check()
        _, client = heapq.heappop(waiting)
        taken, surplus = pool.nearest(client)
        met = reuse([pool.holder[copy] for copy in taken])
        pool.queues[client].append(pool.new_bundle(taken, surplus) if met is None else met)
        if len(pool.queues[client]) < len(split.units[client]):
            heapq.heappush(waiting, (priority(pool.radius(client)), client))
    return Bundling(tuple(pool.cuts), tuple(pool.bundles), tuple(map(tuple, pool.queues)))


def after_cuts(split: UnitVolumes, bundling: Bundling) -> list[Piece]:
    copies = list(split.copies)
    for cut in bundling.cuts:
        old = copies[cut.copy]
        copies[cut.copy] = Piece(old.facility, old.volume - cut.volume)
        copies.append(Piece(old.facility, cut.volume))
    return copies
