"""One interface to every kind of matroid."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from weakref import WeakKeyDictionary

from algorithms.control import Control
from algorithms.lp import solve
from algorithms.matroids import spans
from algorithms.matroids.covering import Covering, by_value, grow
from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from algorithms.model.matroids import (
    GraphicMatroid,
    Group,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row


class Oracle:
    """A matroid on the elements 0 to count - 1, in which no independent set has more than `limit` members."""

    def __init__(self, new_span: Callable[[], spans.Span], count: int, limit: int) -> None:
        self._untruncated, self._count, self._limit = new_span, count, limit
        self._span_of = lru_cache(maxsize=8)(self._built)

    def _new_span(self) -> spans.Span:
        return spans.TruncatedSpan(self._untruncated(), self._limit)

    def _built(self, independent: frozenset[int]) -> spans.Span:
        span = self._new_span()
        if len(grow(span, independent)) < len(independent):
            raise ValueError("the set is not independent")
        return span

    def greedy(self, order: Iterable[int]) -> list[int]:
        """Take each element in turn that keeps the set independent."""
        span = self._untruncated()
        chosen: list[int] = []
        for element in dict.fromkeys(map(int, order)):
            if len(chosen) == self._limit:
                break
            chosen += grow(span, [element])
        return chosen

    def rank(self, elements: Iterable[int]) -> int:
        return len(self.greedy(elements))

    def independent(self, elements: Iterable[int]) -> bool:
        chosen = set(elements)
        return self.rank(chosen) == len(chosen)

    def exchanges(self, independent: Iterable[int], element: int) -> frozenset[int] | None:
        """The members that the element can replace, or None if it can just be added. A member replaces itself."""
        members = frozenset(map(int, independent))
        return frozenset([element]) if element in members else self._span_of(members).circuit(int(element))

    def known_rows(self) -> list[frozenset[int]]:
        """Sets whose rank rows are worth having from the start: loops, parallel classes, components, everything."""
        everything = range(self._count)
        flats = _flats(self._untruncated(), everything, self._count, small_only=True)
        rows = dict.fromkeys([*(flat for flat, _ in flats), frozenset(everything)])
        return [row for row in rows if not self.independent(row)]

    def separate(self, y: Sequence[Q], control: Control | None = None) -> list[frozenset[int]]:
        """Sets on which y exceeds the rank; none just if y, which is not negative, lies in the polytope."""
        y = [max(Q(value), ZERO) for value in y]
        # The truncation's polytope is the matroid's own with one more row, and the matroid's own cuts say more.
        cuts = self._untruncated_cuts(y, control or Control())
        if sum(y, ZERO) > self._limit:
            cuts.append(frozenset(range(self._count)))
        return list(dict.fromkeys(cuts))

    def _untruncated_cuts(self, y: Sequence[Q], control: Control) -> list[frozenset[int]]:
        covering = Covering(self._untruncated, y, control)
        if covering.covers():
            return []
        # The first order is sure to give a cut. The second often gives small ones inside it, which saves rounds.
        cuts = [
            flat
            for order in (covering.settled, by_value(y))
            for flat, rank in _flats(self._untruncated(), order, self._count)
            if sum((y[element] for element in flat), ZERO) > rank
        ]
        if not cuts:
            raise InputError("matroid: the rank function is not submodular, so it describes no matroid")
        return cuts

    def decompose(self, y: Sequence[Q], control: Control | None = None) -> list[tuple[Q, frozenset[int]]]:
        """Positive shares, summing to 1, of independent sets that sum to y: at most one more than y has fractions."""
        shares = self._combination(y, control or Control()) if all(0 <= value <= 1 for value in y) else None
        if shares is None:
            raise ValueError("the point is not in the matroid's polytope")
        return [(shares[members], members) for members in sorted(shares, key=sorted)]

    def _combination(self, y: Sequence[Q], control: Control) -> dict[frozenset[int], Q] | None:
        covering = Covering(self._new_span, y, control)
        if not covering.covers():
            return None
        shares = covering.combination()
        fractional = [element for element, value in enumerate(y) if 0 < value < 1]
        if len(shares) <= len(fractional) + 1:
            return shares
        # Caratheodory: a vertex of the polytope of all shares that give y has no more positive ones than it has rows.
        rows = [
            Row({place: ONE for place, members in enumerate(shares) if element in members}, y[element], y[element])
            for element in fractional
        ]
        rows.append(Row(dict.fromkeys(range(len(shares)), ONE), ONE, ONE))
        vertex = solve(Program([ZERO] * len(shares), [None] * len(shares), rows), control)
        return {members: share for members, share in zip(shares, vertex.values, strict=True) if share}


def _flats(
    span: spans.Span, order: Iterable[int], count: int, small_only: bool = False
) -> Iterator[tuple[frozenset[int], int]]:
    """Connected sets, closed but for loops, with their ranks. They include every component of each prefix of the order.

    With `small_only`, just the loops, the parallel classes and the components of the whole.
    """
    order = list(order)
    base = grow(span, order)
    circuits = {member: frozenset([member]) for member in base}
    component = dict(circuits)
    for element in range(count):
        if element not in circuits and (circuit := span.circuit(element)) is not None:
            circuits[element] = circuit
    cores = list(component.values())
    for element in order:
        circuit = circuits.get(element)
        if not circuit:
            yield frozenset([element]), 0
            continue
        joined = circuit.union(*(component[member] for member in circuit))
        component.update(dict.fromkeys(joined, joined))
        if not small_only:
            cores += [circuit, joined]
    for core in dict.fromkeys([*cores, *component.values()]):
        yield frozenset(element for element, circuit in circuits.items() if circuit and circuit <= core), len(core)


class _LaminarOracle(Oracle):
    """The groups' rows and y <= 1 are the whole polytope, so nothing needs searching for."""

    def __init__(self, groups: Sequence[Group], count: int, limit: int) -> None:
        self._groups = sorted(groups, key=lambda group: len(group.members))
        self._chains: list[list[int]] = [[] for _ in range(count)]
        for number, group in enumerate(self._groups):
            for member in group.members:
                self._chains[member].append(number)
        super().__init__(partial(spans.LaminarSpan, self._groups, self._chains), count, limit)

    def known_rows(self) -> list[frozenset[int]]:
        rows = dict.fromkeys([*(group.members for group in self._groups), frozenset(range(self._count))])
        return [row for row in rows if not self.independent(row)]

    def _untruncated_cuts(self, y: Sequence[Q], control: Control) -> list[frozenset[int]]:
        cuts = [group.members for group in self._groups if sum((y[each] for each in group.members), ZERO) > group.limit]
        return cuts + [frozenset([element]) for element, value in enumerate(y) if value > 1]

    def _combination(self, y: Sequence[Q], control: Control) -> dict[frozenset[int], Q] | None:
        """Lay the values end to end, each group in one stretch, and pick those under a comb with teeth 1 apart."""
        if self.separate(y):
            return None
        order = sorted(by_value(y), key=lambda element: self._chains[element][::-1])
        starts = [start % 1 for start in accumulate((y[element] for element in order), initial=ZERO)]
        shares: dict[frozenset[int], Q] = {}
        for offset, end in pairwise(sorted({*starts, ONE})):
            picked = frozenset(
                each for each, start in zip(order, starts, strict=False) if (offset - start) % 1 < y[each]
            )
            shares[picked] = shares.get(picked, ZERO) + end - offset
        return shares


class _FunctionOracle(Oracle):
    def __init__(self, function: spans.RankFunction, count: int, limit: int) -> None:
        super().__init__(partial(spans.FunctionSpan, function), count, limit)
        self._function = function

    def greedy(self, order: Iterable[int]) -> list[int]:
        elements = list(dict.fromkeys(map(int, order)))
        chosen: list[int] = []
        for element in elements:
            size = len(chosen)
            if size == self._limit:
                return chosen
            if self._function.within(frozenset([*chosen, element]), size, size + 1) > size:
                chosen.append(element)
        # In a matroid the greedy set is a largest one.
        self._function.within(frozenset(elements), len(chosen), len(chosen))
        return chosen


def _make(matroid: Matroid | None, names: Sequence[str], k: int | None) -> Oracle:
    count = len(names)
    limit = count if k is None else k
    match matroid:
        case None:
            return _LaminarOracle((), count, limit)
        case UniformMatroid():
            return _LaminarOracle((), count, min(limit, matroid.rank))
        case LaminarMatroid():
            return _LaminarOracle(matroid.groups, count, limit)
        case GraphicMatroid():
            return Oracle(partial(spans.GraphicSpan, matroid.edges), count, limit)
        case LinearMatroid():
            return Oracle(partial(spans.LinearSpan, matroid.vectors), count, limit)
        case TransversalMatroid():
            return Oracle(partial(spans.TransversalSpan, matroid.slots), count, limit)
        case OracleMatroid():
            return _FunctionOracle(spans.RankFunction(matroid.rank, names), count, limit)


_ORACLES: WeakKeyDictionary[Instance, Oracle] = WeakKeyDictionary()


def oracle(instance: Instance) -> Oracle:
    """The instance's matroid, truncated by k. With k alone it is uniform, and with neither it is free."""
    if instance not in _ORACLES:
        _ORACLES[instance] = _make(instance.matroid, instance.facilities, instance.k)
    return _ORACLES[instance]
