"""y as a convex combination of integral points of the auxiliary LP, and a sample from it.

The two laminar families make y a circulation: from a source through the bundles, along the copies to their
facilities, up through the laminar sets, and back. Round every arc up or down so that flow is conserved, and give that
point as much probability as the fractions allow. This settles at least one more arc for good, and a few augmenting
paths mend the rounding. So there is at most one member more than there are copies.
"""

import hashlib
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence

from algorithms.control import Control
from algorithms.model.fault_tolerant import Distribution, Draw, LaminarFamily, Member, Piece
from algorithms.model.numbers import Q

_SOURCE = ("source",)
_SINK = ("sets", ())

_Arc = tuple[Hashable, Hashable, Q]


def _arcs(copies: Sequence[Piece], bundles: Sequence[Sequence[int]], family: LaminarFamily) -> list[_Arc]:
    """The tail, head and flow of each arc, those of the copies first."""
    holder = {copy: ("bundle", index) for index, bundle in enumerate(bundles) for copy in bundle}
    around: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for client in sorted(family.sets, key=lambda client: -len(family.sets[client])):
        for facility in family.sets[client]:
            around[facility] += (client,)
    arcs: list[_Arc] = []
    totals: dict[tuple[Hashable, Hashable], Q] = defaultdict(Q)
    for index, copy in enumerate(copies):
        site, chain = ("facility", copy.facility), around[copy.facility]
        arcs.append((holder.get(index, _SOURCE), site, copy.volume))
        onward: list[Hashable] = [
            site,
            *(("sets", chain[:depth]) for depth in range(len(chain), 0, -1)),
            _SINK,
            _SOURCE,
        ]
        if index in holder:
            onward.append(holder[index])
        for step in itertools.pairwise(onward):
            totals[step] += copy.volume
    return arcs + [(tail, head, flow) for (tail, head), flow in totals.items()]


class _Rounding:
    """An integral circulation, within the floor and the ceiling of a fractional one."""

    def __init__(self, arcs: Sequence[_Arc]) -> None:
        self.ends = [(tail, head) for tail, head, _ in arcs]
        self.floors = [int(flow // 1) for _, _, flow in arcs]
        self.whole = math.lcm(*(int(flow.denominator) for _, _, flow in arcs))
        """Probabilities are counted in parts of this, which spares a long gcd at every step."""
        self.owed = {
            arc: int(flow * self.whole) % self.whole for arc, (_, _, flow) in enumerate(arcs) if flow.denominator > 1
        }
        """For each unsettled arc, the probability with which it must still be rounded up."""
        self.raised = [False] * len(arcs)
        self.excess: dict[Hashable, int] = defaultdict(int)
        self.touching: dict[Hashable, list[int]] = defaultdict(list)
        for arc, (tail, head) in enumerate(self.ends):
            self.excess[tail] -= self.floors[arc]
            self.excess[head] += self.floors[arc]
            if arc in self.owed:
                self.touching[tail].append(arc)
                self.touching[head].append(arc)

    def _direction(self, arc: int) -> tuple[Hashable, Hashable]:
        """From where to where a unit moves if the arc is flipped."""
        tail, head = self.ends[arc]
        return (head, tail) if self.raised[arc] else (tail, head)

    def _flip(self, arc: int) -> None:
        origin, target = self._direction(arc)
        self.excess[origin] -= 1
        self.excess[target] += 1
        self.raised[arc] = not self.raised[arc]

    def _path(self, start: Hashable) -> Iterator[int]:
        """Unsettled arcs from an excess to a deficit. They exist, as the unspent fractions are a circulation."""
        came: dict[Hashable, tuple[Hashable, int]] = {}
        frontier = deque([start])
        while self.excess[node := frontier.popleft()] >= 0:
            for arc in self.touching[node]:
                origin, target = self._direction(arc)
                if arc in self.owed and origin == node and target != start and target not in came:
                    came[target] = node, arc
                    frontier.append(target)
        while node != start:
            node, arc = came[node]
            yield arc

    def conserve(self) -> None:
        for node in list(self.excess):
            while self.excess[node] > 0:
                for arc in list(self._path(node)):
                    self._flip(arc)

    def spend(self, left: int) -> int:
        """Give the present point all the probability that it can take, out of what is left."""
        spent = min((owed if self.raised[arc] else left - owed for arc, owed in self.owed.items()), default=left)
        left -= spent
        for arc in list(self.owed):
            if self.raised[arc]:
                self.owed[arc] -= spent
            if self.owed[arc] in (0, left):
                must_rise = self.owed.pop(arc) > 0
                if self.raised[arc] != must_rise:
                    self._flip(arc)
        return spent


def decompose(
    copies: Sequence[Piece], bundles: Sequence[Sequence[int]], family: LaminarFamily, control: Control
) -> Distribution:
    rounding = _Rounding(_arcs(copies, bundles, family))
    members, left = [], rounding.whole
    while left:
        control.check()
        rounding.conserve()
        opened = tuple(copy for copy in range(len(copies)) if rounding.floors[copy] or rounding.raised[copy])
        spent = rounding.spend(left)
        members.append(Member(Q(spent, rounding.whole), opened))
        left -= spent
    return Distribution(tuple(members))


def draw(seed: int) -> Draw:
    digest = hashlib.sha256(str(seed).encode()).digest()
    return Draw(seed, Q(int.from_bytes(digest), 2**256))


def sampled_member(distribution: Distribution, ticket: Q) -> Member:
    for member in distribution.members[:-1]:
        ticket -= member.probability
        if ticket < 0:
            return member
    return distribution.members[-1]
