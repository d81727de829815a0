"""An independent set that can grow, for each kind of matroid. All else is built on its fundamental circuits."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Integral
from typing import Protocol

from algorithms.lp.elimination import Sparse, subtract
from algorithms.model.errors import InputError
from algorithms.model.matroids import Group
from algorithms.model.numbers import ONE, Q


class Span(Protocol):
    """Starts empty. Both methods take an element that is not a member."""

    def circuit(self, element: int) -> frozenset[int] | None:
        """The members that the element can replace: none if it is a loop. None if it can just be added."""

    def add(self, element: int) -> None:
        """The element must have no circuit."""


class TruncatedSpan:
    def __init__(self, inner: Span, limit: int) -> None:
        self._inner, self._limit = inner, limit
        self._members: list[int] = []

    def circuit(self, element: int) -> frozenset[int] | None:
        circuit = self._inner.circuit(element)
        return frozenset(self._members) if circuit is None and len(self._members) >= self._limit else circuit

    def add(self, element: int) -> None:
        self._inner.add(element)
        self._members.append(element)


class LaminarSpan:
    def __init__(self, groups: Sequence[Group], chains: Sequence[Sequence[int]]) -> None:
        """Each element's chain lists its groups, the innermost first."""
        self._groups, self._chains = groups, chains
        self._members: list[list[int]] = [[] for _ in groups]

    def circuit(self, element: int) -> frozenset[int] | None:
        for group in self._chains[element]:
            if len(self._members[group]) >= self._groups[group].limit:
                return frozenset(self._members[group])
        return None

    def add(self, element: int) -> None:
        for group in self._chains[element]:
            self._members[group].append(element)


class GraphicSpan:
    def __init__(self, edges: Sequence[tuple[int, int]]) -> None:
        self._edges = edges
        self._up: dict[int, tuple[int, int]] = {}
        """A rooted forest: each node's parent, and the element that joins them."""

    def _climb(self, node: int) -> tuple[int, set[int]]:
        path = set()
        while node in self._up:
            node, element = self._up[node]
            path.add(element)
        return node, path

    def circuit(self, element: int) -> frozenset[int] | None:
        (root, path), (other_root, other_path) = map(self._climb, self._edges[element])
        return frozenset(path ^ other_path) if root == other_root else None

    def add(self, element: int) -> None:
        # Hang one end under the other, and turn round the links from that end to its old root.
        node, parent = self._edges[element]
        while above := self._up.get(node):
            self._up[node] = parent, element
            parent, (node, element) = node, above
        self._up[node] = parent, element


class LinearSpan:
    def __init__(self, vectors: Sequence[Sequence[Q]]) -> None:
        self._vectors = vectors
        self._echelon: list[tuple[int, Sparse]] = []

    def _reduced(self, element: int) -> Sparse:
        """Key ~e counts how much of element e is in a vector, so what is left of a spanned one names its circuit."""
        vector = {place: Q(entry) for place, entry in enumerate(self._vectors[element]) if entry}
        for place, row in self._echelon:
            if place in vector:
                subtract(vector, vector[place] / row[place], row)
        return vector

    def circuit(self, element: int) -> frozenset[int] | None:
        vector = self._reduced(element)
        return None if any(key >= 0 for key in vector) else frozenset(~key for key in vector)

    def add(self, element: int) -> None:
        vector = self._reduced(element)
        vector[~element] = ONE
        self._echelon.append((max(vector), vector))


class TransversalSpan:
    def __init__(self, slots: Sequence[frozenset[int]]) -> None:
        self._slots = slots
        self._holder: dict[int, int] = {}
        self._slot: dict[int, int] = {}

    def _search(self, element: int) -> tuple[int | None, dict[int, int]]:
        """A vacant slot that alternating paths lead to, if any, and who would move into each slot on the way."""
        mover: dict[int, int] = {}
        queue = [element]
        for each in queue:
            for slot in self._slots[each].difference(mover):
                mover[slot] = each
                if slot not in self._holder:
                    return slot, mover
                queue.append(self._holder[slot])
        return None, mover

    def circuit(self, element: int) -> frozenset[int] | None:
        vacant, mover = self._search(element)
        return frozenset(self._holder[slot] for slot in mover) if vacant is None else None

    def add(self, element: int) -> None:
        slot, mover = self._search(element)
        while slot is not None:
            each = self._holder[slot] = mover[slot]
            vacated = self._slot.get(each)
            self._slot[each] = slot
            slot = vacated


class RankFunction:
    """A user's function, cached. A value that no matroid has is the user's error, and is reported as such."""

    def __init__(self, function: Callable[[frozenset[int]], object], names: Sequence[str]) -> None:
        self._function, self._names = lru_cache(maxsize=1 << 15)(function), names
        self.within(frozenset(), 0, 0)

    def within(self, elements: frozenset[int], least: int, most: int) -> int:
        rank = self._function(elements)
        if not isinstance(rank, Integral):
            reason = "a rank is a whole number"
        elif not 0 <= int(rank) <= len(elements):
            reason = "a rank is from 0 to the size of the set"
        elif not least <= int(rank) <= most:
            reason = f"in a matroid its other values imply {least}" + (f" or {most}" if most > least else "")
        else:
            return int(rank)
        shown = ", ".join([*(self._names[each] for each in sorted(elements)[:12]), *["..."][: len(elements) > 12]])
        raise InputError(f"matroid: the rank function returned {rank!r} for {{{shown}}}; {reason}")


class FunctionSpan:
    def __init__(self, rank: RankFunction) -> None:
        self._rank = rank
        self._members: frozenset[int] = frozenset()

    def circuit(self, element: int) -> frozenset[int] | None:
        grown, size = self._members | {element}, len(self._members)
        if self._rank.within(grown, size, size + 1) > size:
            return None
        circuit = frozenset(self._needed(grown, sorted(self._members)))
        self._rank.within(circuit | {element}, len(circuit), len(circuit))
        return circuit

    def _needed(self, grown: frozenset[int], members: list[int]) -> list[int]:
        """Those of these members that lie on the one circuit of `grown`. Halving finds a short one in few calls."""
        rest = grown.difference(members)
        if not members or self._rank.within(rest, len(rest) - 1, len(rest)) < len(rest):
            return []
        half = len(members) // 2
        return self._needed(grown, members[:half]) + self._needed(grown, members[half:]) if half else members

    def add(self, element: int) -> None:
        self._members |= {element}
        self._rank.within(self._members, len(self._members), len(self._members))
