"""The one list of claims, and of the functions that check them.

A function runs when a record of a type named in `on` arrives. Its arguments are found by their annotations: the
`Instance`, the latest record of a type, or the latest result of a view. An argument annotated `X | None` may be
missing. The annotation `Record` stands for the record that has just arrived.
"""

import itertools
import types
import typing
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from algorithms.model.instance import PAPER as PAPER
from algorithms.model.instance import Problem
from algorithms.model.records import Record
from checkers.findings import Finding, Skip

ALL = tuple(Problem)
GENERAL = (Problem.GENERAL,)
ROBUST = (Problem.ROBUST,)
MATROID = (Problem.MATROID,)
KNAPSACK = (Problem.KNAPSACK,)
FAULT_TOLERANT = (Problem.FAULT_TOLERANT,)
SPARSIFIED = ROBUST + KNAPSACK
ITERATIVE = ROBUST + MATROID + KNAPSACK

Kinds: TypeAlias = type[Record] | tuple[type[Record], ...]
Problems: TypeAlias = tuple[Problem, ...]
_Checker = TypeVar("_Checker", bound=Callable[..., Iterable[Finding]])
_Viewer = TypeVar("_Viewer", bound=Callable[..., Any])


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    problems: Problems

    @property
    def family(self) -> str:
        """The id without its part: `lemma-20` for `lemma-20.radius`."""
        return self.id.partition(".")[0]


@dataclass(frozen=True)
class Rule:
    function: Callable[..., Any]
    needs: tuple[tuple[type, bool], ...]
    """The type of each argument, and whether it is optional."""
    claim: str = ""
    gives: type | None = None


class Lasting:
    """A view that derives from this outlives the attempt in which it was made."""


CLAIMS: dict[str, Claim] = {}
VIEWS: dict[tuple[Problem, type[Record]], list[Rule]] = defaultdict(list)
CHECKS: dict[tuple[Problem, type[Record]], list[Rule]] = defaultdict(list)
SUCCESSORS: dict[tuple[Problem, type[Record] | None], set[type[Record]]] = defaultdict(set)


def claim(id: str, statement: str, *, on: Kinds, problems: Problems) -> Callable[[_Checker], _Checker]:
    """Declare a claim and the function that checks it."""
    declare(id, statement, problems)
    return checks(id, on=on, problems=problems)


def declare(id: str, statement: str, problems: Problems) -> None:
    if id in CLAIMS:
        raise ValueError(f"the claim {id} is declared twice")
    CLAIMS[id] = Claim(id, statement, problems)


def checks(id: str, *, on: Kinds, problems: Problems) -> Callable[[_Checker], _Checker]:
    """Add a function to a claim that is declared elsewhere."""

    def register(function: _Checker) -> _Checker:
        rule = Rule(function, _needs(function), claim=id)
        for key in itertools.product(problems, _each(on)):
            CHECKS[key].append(rule)
        return function

    return register


def view(*, on: Kinds, problems: Problems) -> Callable[[_Viewer], _Viewer]:
    """Declare something that the checkers work out for themselves, and that is then known by its return type.

    Views run before claims, in the order of their declaration. One that returns `Skip` skips all that needs it.
    """

    def register(function: _Viewer) -> _Viewer:
        (gives,) = (kind for kind in _members(typing.get_type_hints(function)["return"]) if kind is not Skip)
        rule = Rule(function, _needs(function), gives=gives)
        for key in itertools.product(problems, _each(on)):
            VIEWS[key].append(rule)
        return function

    return register


def sequence(problems: Problems, *steps: Kinds) -> None:
    """Let each step's records follow those of the step before. A tuple lists alternatives."""
    for before, after in itertools.pairwise(steps):
        for key in itertools.product(problems, _each(before)):
            SUCCESSORS[key].update(_each(after))


def opening(problems: Problems, kinds: Kinds) -> None:
    """Let a run begin with these records."""
    for problem in problems:
        SUCCESSORS[problem, None].update(_each(kinds))


def _each(kinds: Kinds) -> tuple[type[Record], ...]:
    return kinds if isinstance(kinds, tuple) else (kinds,)


def _members(annotation: Any) -> tuple[type, ...]:
    return typing.get_args(annotation) if isinstance(annotation, types.UnionType) else (annotation,)


def _needs(function: Callable[..., Any]) -> tuple[tuple[type, bool], ...]:
    unions = [_members(hint) for name, hint in typing.get_type_hints(function).items() if name != "return"]
    return tuple((members[0], types.NoneType in members) for members in unions)
