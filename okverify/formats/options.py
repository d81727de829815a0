"""The options that shape an instance."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, NamedTuple, TypeAlias, TypedDict, get_args

from numpy.typing import ArrayLike

from algorithms.distances.arrays import MOST_DIGITS
from algorithms.model.errors import InputError
from algorithms.model.geometry import Direction
from algorithms.model.numbers import Q
from okverify.formats.messages import described, unknown
from okverify.formats.numbers import whole

Number: TypeAlias = int | float | str | Fraction | Decimal | Q


class ProblemOptions(TypedDict, total=False):
    """Each overrides what the input says; None leaves it."""

    k: Number | None
    objective: str | Sequence[Number] | None
    outliers: Number | None
    redundancy: Number | Sequence[Number] | Mapping[Any, Number] | None
    budget: Number | None
    per_group: Number | None
    demand: str | Sequence[Number] | Mapping[Any, Number] | ArrayLike | None
    existing: str | Mapping[Any, Any] | ArrayLike | None
    keep: str | int | Iterable[str | int] | None
    max_distance: Number | None
    add_costs: bool | None
    plan: str | PathLike[str] | Iterable[str | int] | None
    epsilon: Number | None
    rho: Number | None
    delta: Number | None
    tau: Number | None
    round: str | None


class Options(ProblemOptions, total=False):
    """With those that say how to read a file."""

    facilities: str | PathLike[str] | None
    clients: str | PathLike[str] | None
    sites: str | None
    crs: str | None
    columns: str | Mapping[str, str] | None
    missing: Number | None
    format: str | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    facilities_sheet: str | None
    clients_sheet: str | None
    plan_sheet: str | None


class Rule(NamedTuple):
    """How to round distances."""

    direction: Direction
    decimals: int


def given_options(options: Mapping[str, Any], known: type) -> dict[str, Any]:
    for name in options:
        if name not in known.__annotations__:
            raise unknown("", "option", name, known.__annotations__)
    given = {name: value for name, value in options.items() if value is not None}
    sheets = ("sheet", "facilities_sheet", "clients_sheet", "plan_sheet")
    for name in ("format", "encoding", "decimal", "sites", "crs", *sheets):
        if not isinstance(given.get(name, ""), str):
            raise InputError(f"{flag(name)}: expected text, found {described(given[name])}")
    return given


def flag(name: str) -> str:
    return "-k" if name == "k" else f"--{name.replace('_', '-')}"


def rounding_rule(value: object, place: str = "--round") -> Rule | None:
    if value is None:
        return None
    if not isinstance(value, str):
        raise InputError(f'{place}: expected text such as "up" or "nearest:2", found {described(value)}')
    name, colon, digits = value.lower().partition(":")
    for direction in get_args(Direction):
        if name.strip() == direction:
            decimals = whole(digits, f"{place}, the decimals") if colon else 0
            if decimals > MOST_DIGITS:
                raise InputError(f"{place}: the limit is {MOST_DIGITS} decimals")
            return Rule(direction, decimals)
    raise unknown(place, "rounding", name, get_args(Direction))
