"""The optimum of a small general study, by trying every plan."""

import itertools
import math

import numpy as np

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.bound import MOST_CANDIDATES, AnyStep, Bound, Enumeration, FacilitySplit, Infeasible, Leaf
from algorithms.model.errors import OutOfTimeError
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO
from algorithms.solver.bounds.cases import Case
from algorithms.solver.bounds.constraints import constraint_of
from algorithms.solver.search.rules import padded, rules_of


def listed(instance: Instance, control: Control) -> tuple[tuple[int, ...], Bound | Infeasible]:
    rules, constraint = rules_of(instance), constraint_of(instance)
    everything = Case(np.arange(0), np.arange(len(instance.facilities)))
    waiting, steps, found = [constraint.decide(everything, instance.study.existing)], list[AnyStep](), []
    while waiting and not control.expired():
        case = waiting.pop()
        opened, free = case.opened.tolist(), case.free.tolist()
        most = max(0, constraint.vacancies(case)) if rules.fits(opened) else 0
        sizes = range(most + 1) if rules.flexible else [most]
        if sum(math.comb(len(free), size) for size in sizes) > MOST_CANDIDATES:
            steps.append(FacilitySplit(free[0]))
            waiting += [constraint.decide(case, closes=free[:1]), constraint.decide(case, opens=free[:1])]
            continue
        plans = [[*opened, *added] for size in sizes for added in itertools.combinations(free, size)]
        costs = [(evaluation.cost_if_feasible(instance, plan), plan) for plan in plans if rules.feasible(plan)]
        best = min(((cost, plan) for cost, plan in costs if cost is not None), default=None)
        steps.append(Enumeration(len(free), best[0] if best else None))
        found += [best] if best else []
    if not found and waiting:
        raise OutOfTimeError("the run was stopped before it found a solution, or proved that there is none")
    if not found:
        return (), Infeasible(tuple(steps))
    cost, plan = min(found)
    return padded(rules, plan), Bound(ZERO, (Leaf(ZERO),)) if waiting else Bound(cost, tuple(steps))
