"""The most that the facilities of one solution can gain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from algorithms.model.numbers import ZERO, Q
from checkers.bound.cases import Case
from checkers.bound.setting import Setting


@dataclass(frozen=True)
class Rebate:
    total: int
    loss_if_open: Callable[[int], int]
    """By how much, at least, the total falls among the solutions that open a free facility."""
    loss_if_closed: Callable[[int], int]


def rebate(setting: Setting, case: Case, gains: Mapping[int, int]) -> Rebate:
    """A gain is negative where a facility costs more to open than it saves."""
    return (_greedy if setting.instance.budget is None else _fractional_knapsack)(setting, case, gains)


def _greedy(setting: Setting, case: Case, gains: Mapping[int, int]) -> Rebate:
    """Greed finds the best set. The best with or without a given facility is at most one exchange away."""
    vacancies = case.vacancies(setting)
    wanted = [each for each in case.free if setting.exactly_k or gains[each] >= 0]
    wanted.sort(key=gains.__getitem__, reverse=True)
    if setting.instance.matroid is None:
        chosen = frozenset(wanted[:vacancies])
    else:
        chosen = frozenset()
        for facility in wanted:
            if len(chosen) < vacancies and setting.independent(case.opened | chosen | {facility}):
                chosen |= {facility}
    # Where there is room, a facility can come in without driving one out.
    weakest_in = min((gains[each] for each in chosen), default=0) if len(chosen) == vacancies else 0
    strongest_out = max((gains[each] for each in wanted if each not in chosen), default=0)
    return Rebate(
        sum(gains[each] for each in case.opened | chosen),
        lambda facility: max(0, weakest_in - gains[facility]),
        lambda facility: max(0, gains[facility] - strongest_out) if facility in chosen else 0,
    )


def _fractional_knapsack(setting: Setting, case: Case, gains: Mapping[int, int]) -> Rebate:
    """At any rate, a set within the budget gains at most the budget's worth plus its surpluses over that rate."""
    costs = setting.instance.costs or ()
    rate, room = ZERO, setting.room(case.opened)
    left = room
    for ratio, cost in sorted(((gains[i] / costs[i], costs[i]) for i in case.free if costs[i]), reverse=True):
        left -= cost
        if left < 0:
            rate = max(ZERO, ratio)
            break
    surplus: dict[int, Q] = {each: gains[each] - rate * costs[each] for each in case.free}
    total = sum(gains[each] for each in case.opened) + rate * room + sum(max(ZERO, each) for each in surplus.values())
    # Gains are integers, so the total and the losses may all be rounded down.
    return Rebate(
        int(total // 1),
        lambda facility: max(0, int(-surplus[facility] // 1)),
        lambda facility: max(0, int(surplus[facility] // 1)),
    )
