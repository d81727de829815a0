"""The rows that limit what may open. They are all that sets the three problems' programs apart."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from algorithms import matroids
from algorithms.control import Control
from algorithms.model.instance import Instance
from algorithms.model.iterative import Limit, Share
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Row

Scope: TypeAlias = frozenset[int] | None
"""The set of a rank inequality, or None for the count or the budget."""


class Capacity:
    def __init__(self, instance: Instance, control: Control) -> None:
        self._instance, self._control = instance, control
        self.oracle = matroids.oracle(instance) if instance.matroid else None
        self.scopes: list[Scope] = [*self.oracle.known_rows()] if self.oracle else [None]
        """The rows met so far. Each program starts with all of them, so none is separated twice."""
        self._ranks: dict[frozenset[int], int] = {}

    def size(self, scope: Scope, facility: int) -> Q:
        """A facility's coefficient."""
        if scope is not None:
            return ONE if facility in scope else ZERO
        return self._instance.costs[facility] if self._instance.costs else ONE

    def room(self, scope: Scope) -> Q:
        """The right-hand side."""
        if scope is None or self.oracle is None:
            return Q(self._instance.k or 0) if self._instance.budget is None else self._instance.budget
        if scope not in self._ranks:
            self._ranks[scope] = self.oracle.rank(scope)
        return Q(self._ranks[scope])

    def row(self, scope: Scope, columns: Iterable[tuple[int, int]]) -> Row:
        """`columns` pairs each variable with its facility."""
        sizes = {column: size for column, facility in columns if (size := self.size(scope, facility))}
        return Row(sizes, upper=self.room(scope))

    def used(self, scope: Scope, y: Mapping[int, Q]) -> Q:
        return sum((self.size(scope, facility) * value for facility, value in y.items()), ZERO)

    def separate(self, y: Mapping[int, Q]) -> list[Scope]:
        """Rank inequalities that y breaks and that were not met before."""
        if self.oracle is None:
            return []
        known = set(self.scopes)
        broken = dict.fromkeys(self.oracle.separate(self._dense(y), self._control))
        found: list[Scope] = [scope for scope in broken if scope not in known]
        self.scopes += found
        return found

    def combination(self, y: Mapping[int, Q]) -> tuple[Share, ...]:
        if self.oracle is None:
            return ()
        terms = self.oracle.decompose(self._dense(y), self._control)
        return tuple(Share(weight, tuple(sorted(members))) for weight, members in terms)

    def _dense(self, y: Mapping[int, Q]) -> list[Q]:
        return [y.get(facility, ZERO) for facility in range(len(self._instance.facilities))]


def limit(scope: Scope, dual: Q) -> Limit:
    return Limit(None if scope is None else tuple(sorted(scope)), -dual)
