"""Objectives by name, and their weights."""

import itertools
from collections.abc import Sequence

from algorithms.model.errors import InputError
from algorithms.model.numbers import ONE, ZERO, Q, text
from okverify.formats.messages import unknown
from okverify.formats.numbers import non_negative, number, shown, whole
from okverify.formats.values import as_list

_NAMES = ("median", "center", "top:L", "centdian:A")


def weights_of(objective: object, served: int, place: str) -> tuple[Q, ...]:
    """One weight for each served client, for the largest cost first."""
    if isinstance(objective, str) and objective.strip()[:1].isalpha():
        weights = _named(objective, served, place)
    elif isinstance(objective, str):
        weights = _listed(objective.strip().removeprefix("[").removesuffix("]").split(","), served, place)
    else:
        weights = _listed(as_list(objective, place), served, place)
    return (*weights, *[ZERO] * (served - len(weights)))


def _named(objective: str, served: int, place: str) -> list[Q]:
    name, colon, argument = (part.strip() for part in objective.lower().partition(":"))
    if name == "median" and not colon:
        return [ONE] * served
    if name in ("center", "centre") and not colon:
        return [ONE]
    if name == "top" and colon:
        count = whole(argument, f"{place}, L in top:L", 1)
        if count > served:
            raise InputError(f"{place}: top:{count} adds more costs than the {served} of the served clients")
        return [ONE] * count
    if name == "centdian" and colon:
        share = number(argument, f"{place}, A in centdian:A")
        if not 0 <= share <= 1:
            raise InputError(f"{place}: A in centdian:A must be from 0 to 1, but is {shown(share)}")
        return [ONE, *[1 - share] * (served - 1)]
    raise InputError(f"{unknown(place, 'objective', objective, _NAMES)} (weights such as 3,2,1 will also do)")


def _listed(entries: Sequence[object], served: int, place: str) -> list[Q]:
    if not entries:
        raise InputError(f"{place}: the list of weights is empty")
    weights = [non_negative(entry, f"{place}, weight {rank}", "a weight") for rank, entry in enumerate(entries, 1)]
    for rank, (before, after) in enumerate(itertools.pairwise(weights), 2):
        if after > before:
            raise InputError(
                f"{place}, weight {rank}: the weights rise from {shown(before)} to {shown(after)};"
                " the paper needs non-increasing weights, with the largest cost's first"
            )
    if any(weights[served:]):
        raise InputError(f"{place}: there are {len(weights)} weights, but only {served} clients are served")
    return weights[:served]


def objective_of(weights: Sequence[Q]) -> str | list[str]:
    """The shortest way to write these weights."""
    positive = [weight for weight in weights if weight]
    if set(positive) == {ONE}:
        return "median" if len(positive) == len(weights) else "center" if len(positive) == 1 else f"top:{len(positive)}"
    if weights[0] == ONE and len(set(weights[1:])) == 1:
        return f"centdian:{text(1 - weights[1])}"
    return [text(weight) for weight in positive or [ZERO]]
