"""Objectives and outliers as users write them, in amounts of demand."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from algorithms.model.errors import InputError
from algorithms.model.numbers import ONE, ZERO, Q, text
from algorithms.model.study import Study, Tier
from okverify.formats.messages import unknown
from okverify.formats.numbers import non_negative, number, shown, whole
from okverify.formats.values import as_list, as_object

_NAMES = ("median", "center", "top:L", "centdian:A", "cover:D", "fewest")


@dataclass(frozen=True)
class Crowd:
    """All the demand. Unless it was `given`, it is a number of clients, and so is every part of it."""

    total: Q
    given: bool

    def part(self, value: object, place: str, rounding: Callable[[Q], Any], least: int = 0) -> Q:
        """An amount, or a share such as 5%."""
        if not is_share(value):
            return non_negative(value, place, "an amount") if self.given else Q(whole(value, place, least))
        percent = number(str(value).strip().removesuffix("%"), place)
        if not 0 <= percent <= 100:
            raise InputError(f"{place}: a share must be from 0% to 100%, but is {shown(percent)}%")
        amount = self.total * percent / 100
        return amount if self.given else Q(rounding(amount))

    def named(self, amount: Q) -> str:
        return f"a demand of {shown(amount)}" if self.given else f"{amount} clients"


def is_share(value: object) -> bool:
    return isinstance(value, str) and value.strip().endswith("%")


def allowance_of(outliers: object, crowd: Crowd, place: str) -> Q:
    allowance = crowd.part(outliers, place, math.floor)
    if allowance >= crowd.total:
        everyone = f"the demand of {shown(crowd.total)}" if crowd.given else f"the {crowd.total} clients"
        raise InputError(f"{place}: {shown(allowance)} outliers leave none of {everyone} to serve")
    return allowance


def goal_of(objective: object, crowd: Crowd, served: Q, place: str) -> Study:
    """A study that has only its objective."""
    if isinstance(objective, Mapping):
        return _tiered(objective, crowd, served, place)
    if isinstance(objective, str) and objective.strip()[:1].isalpha():
        return _named(objective, crowd, served, place)
    if isinstance(objective, str):
        objective = objective.strip().removeprefix("[").removesuffix("]").split(",")
    if not (entries := as_list(objective, place)):
        raise InputError(f"{place}: the list of weights is empty")
    weights = _falling(entries, place)
    if any(weights[math.ceil(served) :]):
        verb = "is" if crowd.given else "are"
        raise InputError(f"{place}: there are {len(weights)} weights, but only {crowd.named(served)} {verb} served")
    return Study(tiers=_merged([Tier(ONE, weight) for weight in weights], served))


def _named(objective: str, crowd: Crowd, served: Q, place: str) -> Study:
    name, colon, argument = (part.strip() for part in objective.lower().partition(":"))
    match name, bool(colon):
        case "median", False:
            return Study(tiers=(Tier(served, ONE),))
        case "center" | "centre", False:
            return Study(longest=ONE)
        case "fewest", False:
            return Study(fewest=True)
        case "cover", True:
            return Study(radius=non_negative(argument, f"{place}, D in cover:D", "a distance"))
        case "top", True:
            amount = crowd.part(argument, f"{place}, L in top:L", math.ceil, least=1)
            if not amount:
                raise InputError(f"{place}: L in top:L must be above 0; center gives the longest trip alone")
            if amount > served and not is_share(argument):
                whose = "demand that is served" if crowd.given else "served clients"
                raise InputError(
                    f"{place}: top:{shown(amount)} adds more costs than the {shown(served)} of the {whose}"
                )
            return Study(tiers=(Tier(min(amount, served), ONE),))
        case "centdian", True:
            share = number(argument, f"{place}, A in centdian:A")
            if not 0 <= share <= 1:
                raise InputError(f"{place}: A in centdian:A must be from 0 to 1, but is {shown(share)}")
            return Study(longest=share, tiers=_merged([Tier(served, 1 - share)], served))
    raise InputError(f"{unknown(place, 'objective', objective, _NAMES)} (weights such as 3,2,1 will also do)")


def _tiered(objective: object, crowd: Crowd, served: Q, place: str) -> Study:
    """The form for weights on more people than a list could hold."""
    fields = as_object(objective, place, ("tiers", "longest"), required=["tiers"])
    amounts, weights = [], []
    for index, entry in enumerate(as_list(fields["tiers"], f"{place}.tiers")):
        where = f"{place}.tiers[{index}]"
        if len(pair := as_list(entry, where)) != 2:
            raise InputError(f"{where}: expected an amount of demand and its weight, found {len(pair)} entries")
        amounts.append(crowd.part(pair[0], where, math.ceil))
        weights.append(pair[1])
    tiers = _merged(list(map(Tier, amounts, _falling(weights, place))), served)
    return Study(tiers=tiers, longest=non_negative(fields.get("longest", 0), f"{place}.longest", "a weight"))


def _falling(entries: Sequence[object], place: str) -> list[Q]:
    weights = [non_negative(entry, f"{place}, weight {rank}", "a weight") for rank, entry in enumerate(entries, 1)]
    for rank, (before, after) in enumerate(itertools.pairwise(weights), 2):
        if after > before:
            raise InputError(
                f"{place}, weight {rank}: the weights rise from {shown(before)} to {shown(after)};"
                " the paper needs non-increasing weights, with the largest cost's first"
            )
    return weights


def _merged(tiers: Sequence[Tier], served: Q) -> tuple[Tier, ...]:
    """One tier for each positive weight, and none past the served demand."""
    merged = []
    for weight, equal in itertools.groupby(tiers, key=lambda tier: tier.weight):
        amount = min(served, sum((tier.demand for tier in equal), ZERO))
        served -= amount
        if amount and weight:
            merged.append(Tier(amount, weight))
    return tuple(merged)


def weights_of(study: Study, served: int) -> tuple[Q, ...]:
    """The paper's w, where every amount is a whole number of clients."""
    weights = [tier.weight for tier in study.tiers for _ in range(int(tier.demand))]
    weights += [ZERO] * (served - len(weights))
    return (weights[0] + study.longest, *weights[1:served])


def objective_of(weights: Sequence[Q]) -> str | list[str]:
    """The shortest way to write the paper's w."""
    positive = [weight for weight in weights if weight]
    if set(positive) == {ONE}:
        return "median" if len(positive) == len(weights) else "center" if len(positive) == 1 else f"top:{len(positive)}"
    if weights[0] == ONE and len(set(weights[1:])) == 1:
        return f"centdian:{text(1 - weights[1])}"
    return [text(weight) for weight in positive or [ZERO]]


def written_goal(study: Study, served: Q) -> str | dict[str, Any]:
    """The shortest way to write a general study's objective."""
    if study.radius is not None:
        return f"cover:{text(study.radius)}"
    if study.fewest:
        return "fewest"
    match study.longest, study.tiers:
        case 1, ():
            return "center"
        case 0, (Tier(amount, 1),):
            return "median" if amount >= served else f"top:{text(amount)}"
        case share, (Tier(amount, weight),) if amount >= served and share + weight == 1:
            return f"centdian:{text(share)}"
    tiers = {"tiers": [[text(amount), text(weight)] for amount, weight in study.tiers]}
    return {**tiers, "longest": text(study.longest)} if study.longest else tiers
