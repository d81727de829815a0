"""Cover a point by a convex combination of bases, or find sets that show that none covers it.

This is the push-relabel method for membership of a matroid polytope. It is strongly polynomial, needs only fundamental
circuits, and only adds and subtracts the point's own values.

Each element has a level, and two things stay true. An element that is covered more than it asks is on level 0. No base
can swap an element in for one that is more than one level below it. So when a level falls empty, every base spans the
set above it; that set is covered exactly up to its rank, and if one member is still short, the point breaks its row.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from algorithms.control import Control
from algorithms.matroids.spans import Span
from algorithms.model.numbers import ONE, ZERO, Q


def grow(span: Span, order: Iterable[int]) -> list[int]:
    """Add each element that keeps the set independent, and list those."""
    chosen = []
    for element in dict.fromkeys(order):
        if span.circuit(element) is None:
            span.add(element)
            chosen.append(element)
    return chosen


def by_value(y: Sequence[Q]) -> list[int]:
    """The support, largest value first."""
    return sorted((element for element, value in enumerate(y) if value > 0), key=lambda element: -y[element])


class _Base:
    def __init__(self, members: frozenset[int], new_span: Callable[[], Span]) -> None:
        self.members, self.share = members, ZERO
        self._new_span = new_span
        self._span: Span | None = None
        self._circuits: dict[int, frozenset[int]] = {}

    def circuit(self, element: int) -> frozenset[int]:
        if element not in self._circuits:
            if self._span is None:
                self._span = self._new_span()
                for member in self.members:
                    self._span.add(member)
            self._circuits[element] = self._span.circuit(element) or frozenset()
        return self._circuits[element]


class Covering:
    """Only the support takes part, and a largest independent set of the ones stays in every base: it is contracted."""

    def __init__(self, new_span: Callable[[], Span], y: Sequence[Q], control: Control) -> None:
        self._new_span = new_span
        support = by_value(y)
        first = frozenset(grow(new_span(), support))
        self.settled = [element for element in support if element in first and y[element] >= 1]
        """Elements that no longer move, in the order in which they stopped. Every base spans each stage of it."""
        self.shortfall = {element: y[element] - int(element in first) for element in support}
        self._bases: dict[frozenset[int], _Base] = {}
        self._give(first, ONE)
        self._levels = dict.fromkeys(sorted(set(support).difference(self.settled)), 0)
        while short := [element for element in self._levels if self.shortfall[element] > 0]:
            control.check()
            self._treat(max(short, key=self._levels.__getitem__))

    def covers(self) -> bool:
        return all(missing <= 0 for missing in self.shortfall.values())

    def combination(self) -> dict[frozenset[int], Q]:
        """The bases with the surplus taken out. If they cover the point, these sets sum to it exactly."""
        parts = [(base.share, set(base.members)) for base in self._bases.values()]
        for element, missing in self.shortfall.items():
            surplus = -missing
            for place, (share, members) in enumerate(parts):
                if surplus <= 0:
                    break
                if element in members:
                    if share > surplus:
                        parts.append((share - surplus, set(members)))
                        parts[place] = surplus, members
                    members.remove(element)
                    surplus -= share
        shares: dict[frozenset[int], Q] = {}
        for share, members in parts:
            shares[frozenset(members)] = shares.get(frozenset(members), ZERO) + share
        return shares

    def _give(self, members: frozenset[int], share: Q) -> None:
        if members not in self._bases:
            self._bases[members] = _Base(members, self._new_span)
        self._bases[members].share += share

    def _treat(self, element: int) -> None:
        """Swap the element into bases for elements one level down until it is covered, or else lift it."""
        levels, shortfall = self._levels, self.shortfall
        lowest = math.inf
        for base in [base for base in self._bases.values() if element not in base.members]:
            options = [(levels[each], shortfall[each], each) for each in base.circuit(element) if each in levels]
            if not options:
                continue
            level, _, leaving = min(options)
            if level >= levels[element]:
                lowest = min(lowest, level)
                continue
            amount = min(base.share, shortfall[element])
            base.share -= amount
            if not base.share:
                del self._bases[base.members]
            self._give(base.members - {leaving} | {element}, amount)
            shortfall[leaving] += amount
            shortfall[element] -= amount
            if not shortfall[element]:
                return
        old = levels[element]
        if list(levels.values()).count(old) == 1:
            self._settle([each for each, level in levels.items() if level >= old])
        elif lowest == math.inf:
            self._settle([element])
        else:
            levels[element] = int(lowest) + 1

    def _settle(self, elements: list[int]) -> None:
        self.settled.extend(elements)
        for element in elements:
            del self._levels[element]
