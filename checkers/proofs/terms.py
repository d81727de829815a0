"""Building blocks for obligations, all within quantifier-free real arithmetic, which is decidable."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import z3

from algorithms.model.numbers import Q

Term: TypeAlias = Any
"""A Z3 expression. Z3 ships no types."""


def number(value: Term | Q | int) -> Term:
    """A rational as an exact Z3 numeral. A term passes through."""
    if z3.is_expr(value):
        return value
    if isinstance(value, float):
        raise TypeError(f"{value!r} is not exact")
    return z3.RealVal(str(Q(value)))


def reals(names: str) -> list[Term]:
    return [z3.Real(name) for name in names.split()]


def vector(name: str, size: int) -> list[Term]:
    return [z3.Real(f"{name}_{index}") for index in range(1, size + 1)]


def flags(name: str, size: int) -> list[Term]:
    return [z3.Bool(f"{name}_{index}") for index in range(1, size + 1)]


def total(terms: Iterable[Term]) -> Term:
    listed = [number(term) for term in terms] or [number(0)]
    return z3.Sum(listed) if len(listed) > 1 else listed[0]


def when(condition: Term, value: Term | Q | int = 1) -> Term:
    """The value if the condition holds, else 0."""
    return z3.If(condition, number(value), number(0))


def count(conditions: Iterable[Term]) -> Term:
    return total(map(when, conditions))


def dot(left: Sequence[Term], right: Sequence[Term]) -> Term:
    return total(number(one) * number(other) for one, other in zip(left, right, strict=True))


def larger(one: Term, other: Term) -> Term:
    return z3.If(one >= other, one, other)


def smaller(one: Term, other: Term) -> Term:
    return z3.If(one <= other, one, other)


def between(low: Term, value: Term, high: Term) -> Term:
    """low < value < high."""
    return z3.And(low < value, value < high)


def non_negative(*terms: Term) -> Term:
    return z3.And([term >= 0 for term in terms])


def descending(terms: Sequence[Term]) -> Term:
    """Non-increasing and non-negative."""
    return z3.And([one >= other for one, other in itertools.pairwise([*terms, 0])])


def subset_sums(terms: Sequence[Term], size: int) -> list[Term]:
    """Top-l is the largest of these."""
    return [total(subset) for subset in itertools.combinations(terms, size)]


class Space:
    """Any metric on some named points, co-located ones included. `axioms` holds all its triangle inequalities."""

    def __init__(self, names: str) -> None:
        points = names.split()
        self._distances = {(point, point): number(0) for point in points}
        self.axioms: list[Term] = []
        for one, other in itertools.combinations(points, 2):
            self._distances[one, other] = self._distances[other, one] = z3.Real(f"d_{one}_{other}")
            self.axioms.append(self(one, other) >= 0)
        for one, other in itertools.combinations(points, 2):
            stops = (point for point in points if point not in (one, other))
            self.axioms += [self(one, other) <= self(one, stop) + self(stop, other) for stop in stops]

    def __call__(self, one: str, other: str) -> Term:
        return self._distances[one, other]


def rising(*arguments: Term) -> tuple[list[Term], Term]:
    """The values at these arguments of any non-negative, non-decreasing f, and the premise that says so."""
    values = vector("f", len(arguments))
    pairs = itertools.permutations(zip(arguments, values, strict=True), 2)
    order = [z3.Implies(low <= high, at_low <= at_high) for (low, at_low), (high, at_high) in pairs]
    return values, z3.And(non_negative(*values), *order)
