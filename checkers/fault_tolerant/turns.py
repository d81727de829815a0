"""Algorithm 2's own steps. Their order is not recorded, since the queues give it away up to ties."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from algorithms.model.fault_tolerant import Bundling, UnitVolumes
from algorithms.model.geometry import Metric
from checkers.fault_tolerant.bundles import Copies
from checkers.findings import Finding, require
from checkers.pulse import pulse
from checkers.registry import FAULT_TOLERANT, claim, view


class Turn(NamedTuple):
    """A client adds a bundle to its queue."""

    reach: int
    """Where the closest unit of its remaining volume ends."""
    client: int
    rank: int
    bundle: int
    meets: bool
    """Whether a whole unit remains, and the bundle has a remaining copy within the reach."""
    could_make: bool
    """Whether all the bundle's copies are such."""


@dataclass(frozen=True)
class Turns:
    of: list[list[Turn]]
    """By client."""
    order: list[Turn]
    """Least reach first, except that a turn waits until its bundle is made. It is left out if that never happens."""
    makers: dict[int, tuple[int, int]]
    """By bundle: the client and the rank of the turn that made it."""


def units_after_cuts(split: UnitVolumes, copies: Copies) -> list[list[list[int]]]:
    parts = defaultdict(list)
    for copy, origin in enumerate(copies.origin):
        parts[origin].append(copy)
    return [[[part for copy in unit for part in parts[copy]] for unit in units] for units in split.units]


def _turns(metric: Metric, copies: Copies, bundling: Bundling, client: int, connected: list[int]) -> Iterator[Turn]:
    pulse()
    volumes, one = copies.shares
    lengths = metric.service[client, [copies.facility[copy] for copy in connected]].tolist()
    remaining = sorted(zip(lengths, connected, strict=True))
    for rank, index in enumerate(bundling.queues[client]):
        reach, missing, bundle = 0, one, set(bundling.bundles[index])
        for length, copy in remaining:
            reach, missing = length, missing - volumes[copy]
            if missing <= 0:
                break
        within = {copy for length, copy in remaining if length <= reach}
        yield Turn(reach, client, rank, index, missing <= 0 and not bundle.isdisjoint(within), bundle <= within)
        remaining = [(length, copy) for length, copy in remaining if copy not in bundle]


@view(on=Bundling, problems=FAULT_TOLERANT)
def replay(metric: Metric, split: UnitVolumes, copies: Copies, bundling: Bundling) -> Turns:
    """A turn that can be taken stays so. Hence this finds an order by least reach whenever there is one."""
    units = enumerate(units_after_cuts(split, copies))
    turns = Turns(
        [list(_turns(metric, copies, bundling, each, [*itertools.chain(*own)])) for each, own in units], [], {}
    )
    ready = sorted(own[0] for own in turns.of if own)
    waiting: dict[int, list[Turn]] = defaultdict(list)
    while ready:
        turn = heapq.heappop(ready)
        if turn.bundle not in turns.makers and not turn.could_make:
            waiting[turn.bundle].append(turn)
            continue
        turns.makers.setdefault(turn.bundle, (turn.client, turn.rank))
        turns.order.append(turn)
        for freed in (*waiting.pop(turn.bundle, ()), *turns.of[turn.client][turn.rank + 1 : turn.rank + 2]):
            heapq.heappush(ready, freed)
    return turns


@claim(
    "lemma-27.turns",
    "The client whose closest remaining unit ends nearest goes next, and queues that unit or a bundle that meets it.",
    on=Bundling,
    problems=FAULT_TOLERANT,
)
def turns_follow_algorithm_2(turns: Turns) -> Iterator[Finding]:
    for turn in itertools.chain(*turns.of):
        right = turn.meets and turn.bundle in turns.makers
        yield require(
            right, "a client's closest unit, which meets this one's", client=turn.client, bundle=turn.rank + 1
        )
    yield require(len(turns.order) == sum(map(len, turns.of)), "an order in which bundles are made before their use")
    for earlier, later in itertools.pairwise(turns.order):
        clients, reaches = (earlier.client, later.client), (earlier.reach, later.reach)
        yield require(earlier.reach <= later.reach, "the least reach first", clients=clients, reaches=reaches)
