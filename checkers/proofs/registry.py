"""What an obligation is, and the list of them."""

import functools
import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import z3

from algorithms.model.numbers import Q, text
from checkers.catalogue import STATEMENTS
from checkers.proofs.terms import Term, number

ALL_VALUES = "all real values"

# Importing a module registers its obligations.
_MODULES = ("reduction", "sparsity", "rounding_loop", "last_step", "ratios", "relaxations", "service_costs", "laminar")


class Implication(NamedTuple):
    premises: Sequence[Term]
    conclusion: Term


class Vary:
    """Marks the one constant that an obligation's twin gets wrong, so that the two share all else."""

    def __init__(self, *, twin: bool) -> None:
        self._twin = twin
        self.change = ""

    def __call__(self, right: Term | Q | int, wrong: Term | Q | int) -> Term:
        if self.change:
            raise ValueError("a twin differs in one constant only")
        self.change = f"{_shown(wrong)} in place of {_shown(right)}"
        return number(wrong if self._twin else right)


Builder: TypeAlias = Callable[[Vary], Implication]


@dataclass(frozen=True)
class Obligation:
    id: str
    claim: str
    statement: str
    """Exactly what is checked: a step of the claim's proof from written premises, or some small cases."""
    scope: str
    build: Builder
    former_id: str | None = None
    """It still selects the obligation."""


_REGISTERED: dict[str, Obligation] = {}


def obligation(
    claim: str, name: str, statement: str, *, bounded: str = "", formerly: str = ""
) -> Callable[[Builder], Builder]:
    """Declare an obligation. `bounded` states every limit on its size; without it, it holds for all real values."""

    def register(build: Builder) -> Builder:
        family = claim.partition(".")[0]
        id, scope = f"{family}-{name}", f"bounded: {bounded}" if bounded else ALL_VALUES
        if id in _REGISTERED:
            raise ValueError(f"the obligation {id} is declared twice")
        _REGISTERED[id] = Obligation(id, claim, statement, scope, build, f"{family}-{formerly}" if formerly else None)
        return build

    return register


@functools.cache
def obligations() -> tuple[Obligation, ...]:
    """All of them, in the paper's order."""
    for name in _MODULES:
        importlib.import_module(f"checkers.proofs.{name}")
    order = list(STATEMENTS)
    return tuple(sorted(_REGISTERED.values(), key=lambda entry: order.index(entry.claim.partition(".")[0])))


def _shown(value: Term | Q | int) -> str:
    if z3.is_rational_value(value):
        value = Q(str(number(value).as_fraction()))
    return " ".join(str(value).replace("**", "^").split()) if z3.is_expr(value) else text(value)
