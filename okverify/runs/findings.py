"""A result in an analyst's terms. The terminal and the pages share these words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import ZERO, Q
from algorithms.model.study import Study
from okverify.formats.messages import listed, quoted
from okverify.formats.objectives import objective_of, written_goal
from okverify.formats.plain_text import amount, counted, number, percent, short

if TYPE_CHECKING:
    from okverify.runs.results import Result

NO_LEMMAS = "The paper's lemmas do not apply to this study."

_LISTED = 24
_TITLES = {
    Problem.ROBUST: "Robust ordered k-median",
    Problem.MATROID: "Ordered matroid median",
    Problem.KNAPSACK: "Ordered knapsack median",
    Problem.FAULT_TOLERANT: "Fault-tolerant ordered k-median",
}
_GOALS = {
    "median": "Least total travel",
    "center": "Least longest trip",
    "top": "Least travel for the worst off",
    "cover": "Most demand covered",
    "fewest": "Fewest sites",
}
_PARTS = ("sites", "clients", "distances", "demand", "existing")


def describe(instance: Instance, k: str | None = None) -> str:
    """`k` stands in for the instance's own."""
    study, objective = instance.study, _objective(instance)
    clients, sites = counted(len(instance.clients), "client"), counted(len(instance.facilities), "site")
    parts = [
        f"{clients} (demand {amount(instance.total_demand)})" if study.demands else clients,
        f"{sites} ({len(study.existing):,} existing)" if study.existing else sites,
    ]
    if instance.k is not None:
        parts.append(f"k = {k or instance.k}")
    if study.allowance:
        parts.append(f"{amount(study.allowance)} outlier{'s' * (study.allowance != 1)}")
    if instance.budget is not None:
        parts.append(f"budget {number(instance.budget)}")
    if instance.general and instance.matroid:
        parts.append("quotas")
    if instance.requirements:
        least, most = min(instance.requirements), max(instance.requirements)
        parts.append(f"redundancy {least}" if least == most else f"redundancy {least} to {most}")
    if study.max_distance is not None:
        parts.append(f"no trip over {amount(study.max_distance)}")
    title = _TITLES.get(instance.problem) or _GOALS.get(objective.partition(":")[0], "Least weighted travel")
    if study.add_costs:
        title, objective = "Least total cost", f"{objective} plus opening costs"
    return f"{title}: {', '.join(parts)}, {objective}"


def _objective(instance: Instance) -> str:
    study = instance.general
    written = written_goal(study, instance.total_demand - study.allowance) if study else objective_of(instance.weights)
    if isinstance(written, str):
        name, colon, argument = written.partition(":")
        return f"{name}:{number(Q(Fraction(argument)))}" if colon else name
    weights = _tiers(study) if study else [number(weight) for weight in instance.weights[:5]]
    return f"weights {', '.join(weights[:4])}{', ...' if len(weights) > 4 else ''}"


def _tiers(study: Study) -> list[str]:
    tiers = [number(weight) + (f" on {amount(demand)}" if demand != 1 else "") for demand, weight in study.tiers[:5]]
    return [f"{number(study.longest)} on the longest", *tiers] if study.longest else tiers or ["0"]


def what_was_read(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each pair reads as a phrase. Parts with the same source share one."""
    read, parts = instance.read, defaultdict[str, list[str]](list)
    for part in (*_PARTS, *(key for key in read if key not in _PARTS)):
        if isinstance(read.get(part), str):
            parts[read[part]].append("existing sites" if part == "existing" else part.replace("_", " "))
    for source, names in parts.items():
        yield f"{listed(names).capitalize()} from", source
    if (unused := read.get("unused")) and isinstance(unused, list):
        yield "Columns not used:", ", ".join(quoted(str(name)) for name in unused)


def some(names: Sequence[str], verbose: bool) -> str:
    if verbose or len(names) <= _LISTED:
        return ", ".join(names)
    return f"{', '.join(names[:_LISTED])} and {len(names) - _LISTED:,} more (--verbose lists all)"


def trusted(result: "Result") -> bool:
    return not any(verdict.id.startswith(("bound", "solution")) for verdict in result.violations)


def gap_text(result: "Result") -> str:
    if not trusted(result):
        return "not to be trusted: see the violations"
    if result.optimal:
        return "gap 0: proven optimal"
    return f"gap at most {math.ceil(result.gap * 10_000) / 100:g}%"


def service_rows(result: "Result", verbose: bool) -> Iterator[tuple[str, str]]:
    instance, service = result.instance, result.service
    existing = {instance.facilities[site] for site in instance.study.existing}
    yield "Open", some([f"{id} (existing)" if id in existing else id for id in result.open], verbose) or "none"
    if heaviest := sorted(service.loads.items(), key=lambda entry: -entry[1]):
        loads = [f"{instance.facilities[site]}: {amount(load)}" for site, load in heaviest]
        extremes = f"heaviest {loads[0]}; lightest {loads[-1]}"
        yield "Loads", "; ".join(loads) if verbose or len(loads) <= _LISTED else extremes
    if result.travel:
        yield (
            "Travel",
            travel_text(result) + (", to the nearest site" if max(instance.requirements or (1,)) > 1 else ""),
        )
    if instance.study.radius is not None:
        yield "Covered", f"{reached_text(result)} within {amount(instance.study.radius)}"
    elif service.unserved and instance.general:
        yield "Served", reached_text(result)
    heading, lost = left_out(result)
    if lost:
        yield heading, some(lost, verbose)
    if instance.filled is not None and service.on_filled_pairs:
        names = some([instance.clients[client] for client in service.on_filled_pairs], verbose)
        yield "No such pair", f"{names} (counted at the distance of --missing)"


def left_out(result: "Result") -> tuple[str, list[str]]:
    """A heading, and the clients under it: the largest amounts first."""
    instance, service = result.instance, result.service
    if instance.study.radius is not None:
        clients = sorted(service.uncovered, key=lambda client: -instance.demand(client))
        return "Not covered", [_with_demand(instance, client) for client in clients]
    parts = sorted(service.unserved.items(), key=lambda entry: -entry[1])
    return "Left out" if instance.general else "Outliers", [_with_demand(instance, *entry) for entry in parts]


def _with_demand(instance: Instance, client: int, part: Q | None = None) -> str:
    id, demand = instance.clients[client], instance.demand(client)
    if part is not None and part != demand:
        return f"{id} ({amount(part)} of {amount(demand)})"
    return f"{id} ({amount(demand)})" if instance.study.demands else id


def travel_text(result: "Result") -> str:
    if not (travel := result.travel):
        return "nobody is served"
    return f"mean {short(travel.mean)}, 90% within {short(travel.p90, up=True)}, longest {short(travel.max, up=True)}"


def reached_text(result: "Result") -> str:
    reached, total = result.service.reached, result.instance.total_demand
    return f"{amount(reached)} of {amount(total)} ({percent(reached / total)})"


def cost_remark(result: "Result") -> str:
    """What a general study's cost counts, where that is not travel alone."""
    instance, study = result.instance, result.instance.study
    if study.add_costs and instance.costs:
        return f"with {amount(sum((instance.costs[site] for site in result.service.answer.open), ZERO))} for opening"
    return _unit(study, result.cost)


def _unit(study: Study, cost: Fraction) -> str:
    if study.fewest:
        return "site" if cost == 1 else "sites"
    return "" if study.radius is None or study.add_costs else "not covered"


def cost_text(result: "Result") -> str:
    """A general study's cost, and how far from the best it can be."""
    cost = f"{amount(result.cost)} {cost_remark(result)}".strip()
    if not trusted(result):
        return f"{cost}, {gap_text(result)}"
    if result.optimal:
        return f"{cost}, proven optimal"
    return f"{cost}; no plan is below {amount(result.lower_bound, down=True)} ({gap_text(result)})"


def plan_text(result: "Result") -> str:
    """The user's plan beside this result."""
    if not result.plan:
        return ""
    if result.plan.cost is None:
        return f"has no cost: {result.plan.reason}"
    cost = f"{amount(result.plan.cost)} {_unit(result.instance.study, result.plan.cost)}".strip()
    return f"{cost}, {plan_standing(result)}"


def plan_standing(result: "Result") -> str:
    plan, instance = result.plan, result.instance
    if not plan or plan.cost is None:
        return ""
    side = "above" if plan.cost > result.cost else "below"
    if plan.cost == result.cost:
        standing = "the same"
    elif result.cost:
        standing = f"{percent(abs(plan.cost - result.cost) / result.cost, nearest=True)} {side}"
    else:
        standing = f"{side} a cost of 0"
    remarks = []
    if len(plan.open) != len(result.open) and not instance.study.fewest:
        remarks.append(f"it has {counted(len(plan.open), 'site')}, not {len(result.open):,}")
    if closed := len(set(instance.study.existing) - set(instance.plan or ())):
        remarks.append(f"it closes {counted(closed, 'existing site')}")
    if instance.costs and instance.budget is not None:
        spent = sum((instance.costs[site] for site in instance.plan or ()), ZERO)
        remarks += [f"it spends {amount(spent)}, over the budget"] * (spent > instance.budget)
    if instance.matroid and not remarks and plan.cost < result.lower_bound:
        remarks.append("it breaks the quotas")
    return f"{standing} ({'; '.join(remarks)})" if remarks else standing
