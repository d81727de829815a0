"""From what a reader found, and the options, to a valid and feasible instance."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from algorithms.model.errors import InfeasibleError, InputError
from algorithms.model.instance import GivenReference, Instance, Parameters, Problem, Start
from algorithms.model.matroids import Matroid
from algorithms.model.numbers import ZERO, Q
from okverify.formats.draft import Draft
from okverify.formats.frames import in_order
from okverify.formats.matroids import partition, read_matroid
from okverify.formats.messages import quoted
from okverify.formats.notices import similarity_notices
from okverify.formats.numbers import exact, non_negative, number, shown, whole
from okverify.formats.objectives import weights_of
from okverify.formats.options import flag
from okverify.formats.values import Names, as_object

PARAMETERS = tuple(field.name for field in dataclasses.fields(Parameters))


def assemble(draft: Draft, options: Mapping[str, Any]) -> Instance:
    """`options` holds only those that were given."""
    chosen = {name: (value, name) for name, value in draft.settings.items()}
    chosen |= {name: (value, flag(name)) for name, value in options.items()}
    notices: list[str] = []
    facilities, clients = Names(draft.facilities, "facility"), Names(draft.clients, "client")

    outliers = whole(*chosen["outliers"]) if "outliers" in chosen else 0
    if outliers >= len(draft.clients):
        raise InputError(
            f"{chosen['outliers'][1]}: {outliers} outliers leave none of the {len(draft.clients)} clients to serve"
        )
    problem = _problem(draft, chosen, outliers)
    k = _k(draft, problem, chosen, notices)
    objective, place = chosen.get("objective", ("median", "objective"))
    costs, budget = _knapsack(draft, *chosen["budget"]) if problem is Problem.KNAPSACK else (None, None)
    instance = Instance(
        problem=problem,
        facilities=draft.facilities,
        clients=draft.clients,
        distances=draft.distances,
        geometry=draft.geometry,
        weights=weights_of(objective, len(draft.clients) - outliers, place),
        parameters=_parameters(problem, draft.settings.get("parameters", {}), options),
        k=None if k is None else min(k, len(draft.facilities)),
        requirements=_requirements(draft, options.get("redundancy")) if problem is Problem.FAULT_TOLERANT else None,
        costs=costs,
        budget=budget,
        matroid=_matroid(draft, chosen, facilities, notices) if problem is Problem.MATROID else None,
        reference=_reference(draft.settings.get("reference"), facilities, clients),
        start=_start(draft.settings.get("start"), facilities, clients),
        notices=(*draft.notices, *notices, *_unused(draft, problem, options), *similarity_notices(draft)),
    )
    _check_feasible(instance)
    if instance.reference:
        _check_reference(instance, instance.reference)
    return instance


def _source(setting: tuple[Any, str]) -> str:
    return setting[1] if setting[1].startswith("-") else f"the key {quoted(setting[1])}"


def _problem(draft: Draft, chosen: Mapping[str, tuple[Any, str]], outliers: int) -> Problem:
    asked: dict[Problem, str] = {}
    if outliers:
        asked[Problem.ROBUST] = f"outliers ({_source(chosen['outliers'])})"
    if "redundancy" in chosen or draft.requirements:
        source = "--redundancy" if "redundancy" in chosen else "the clients' requirement"
        asked[Problem.FAULT_TOLERANT] = f"fault tolerance ({source})"
    if "budget" in chosen:
        asked[Problem.KNAPSACK] = f"a budget ({_source(chosen['budget'])})"
    if limit := chosen.get("per_group") or chosen.get("matroid"):
        asked[Problem.MATROID] = f"a matroid ({_source(limit)})"
    if len(asked) > 1:
        raise InputError(f"the paper does not combine {' with '.join(asked.values())}; keep one of them")
    return next(iter(asked), Problem.ROBUST)


def _k(draft: Draft, problem: Problem, chosen: Mapping[str, tuple[Any, str]], notices: list[str]) -> int | None:
    k = whole(*chosen["k"], least=1) if "k" in chosen else None
    if problem is Problem.KNAPSACK and k is not None:
        if (chosen["k"][1], chosen["budget"][1]) != ("k", "--budget"):
            raise InputError(
                f"the paper does not combine a number of facilities ({_source(chosen['k'])}) with a budget"
                f" ({_source(chosen['budget'])}); keep one of them"
            )
        notices.append(f"The file's k = {k} is not used: --budget takes its place.")
        return None
    if problem in (Problem.KNAPSACK, Problem.MATROID):
        return k
    if (k := k or draft.default_k) is None:
        raise InputError("say how many facilities to open with -k, or limit them with --budget or --per-group")
    return k


def _knapsack(draft: Draft, budget: object, place: str) -> tuple[tuple[Q, ...], Q]:
    limit = non_negative(budget, place, "a budget")
    if not draft.costs:
        raise InputError(
            f'{place} needs a "cost" for each facility, and there is none;'
            " give it in a column of that name, or name the column with --columns cost=NAME"
        )
    return tuple(draft.costs()), limit


def _requirements(draft: Draft, redundancy: object) -> tuple[int, ...]:
    if redundancy is None and draft.requirements:
        return tuple(draft.requirements())
    if isinstance(redundancy, str) or not hasattr(redundancy, "__len__"):
        return (whole(redundancy, "--redundancy", 1),) * len(draft.clients)
    clients = Names(draft.clients, "client")
    entries = in_order(redundancy, "redundancy", clients, named=True, indexed=False, default=1)
    return tuple(whole(entry, f"redundancy[{index}]", 1) for index, entry in enumerate(entries))


def _matroid(draft: Draft, chosen: Mapping[str, tuple[Any, str]], facilities: Names, notices: list[str]) -> Matroid:
    if "per_group" not in chosen:
        return read_matroid(chosen["matroid"][0], facilities)
    limit = whole(*chosen["per_group"])
    if not draft.groups:
        raise InputError(
            '--per-group needs a "group" for each facility, and there is none;'
            " give it in a column of that name, or name the column with --columns group=NAME"
        )
    groups = draft.groups()
    if None in groups:
        first = quoted(draft.facilities[groups.index(None)])
        notices.append(f"--per-group does not limit facilities with no group: {groups.count(None)}, such as {first}.")
    spellings: dict[str, str] = {}
    for group in dict.fromkeys(filter(None, groups)):
        if (first := spellings.setdefault(" ".join(group.casefold().split()), group)) != group:
            notices.append(f"The groups {quoted(first)} and {quoted(group)} are written differently, and count as two.")
            break
    if "matroid" in chosen:
        notices.append("The file's matroid is not used: --per-group takes its place.")
    return partition(groups, limit)


def _unused(draft: Draft, problem: Problem, options: Mapping[str, Any]) -> list[str]:
    notices = []
    if draft.costs and problem is not Problem.KNAPSACK:
        notices.append('The facilities\' "cost" is not used: it counts only against a --budget.')
    if draft.groups and "per_group" not in options:
        notices.append('The facilities\' "group" is not used: it counts only with --per-group.')
    if draft.requirements and "redundancy" in options:
        notices.append('The clients\' "requirement" is not used: --redundancy takes its place.')
    return notices


def _parameters(problem: Problem, stated: object, options: Mapping[str, Any]) -> Parameters:
    given = {name: (value, f"parameters.{name}") for name, value in as_object(stated, "parameters", PARAMETERS).items()}
    given |= {name: (options[name], flag(name)) for name in PARAMETERS if name in options}
    result = dataclasses.replace(Parameters.default(problem), **{name: number(*given[name]) for name in given})
    free_delta = problem is Problem.FAULT_TOLERANT
    ranges = {
        "epsilon": (0 < result.epsilon <= 1, "above 0 and at most 1"),
        "rho": (0 < result.rho < 1, "above 0 and below 1"),
        "delta": (result.delta > 0, "above 0") if free_delta else (0 < result.delta < 1, "above 0 and below 1"),
        "tau": (result.tau > 1, "above 1"),
        "u_factor": (1 <= result.u_factor <= 1 + result.epsilon, "from 1 to 1 + epsilon"),
    }
    for name, (within, expected) in ranges.items():
        if not within:
            raise InputError(f"{given[name][1]}: must be {expected}, but is {shown(getattr(result, name))}")
    return result


def _reference(value: object, facilities: Names, clients: Names) -> GivenReference | None:
    if value is None:
        return None
    fields = as_object(value, "reference", ("open", "served"), required=["open"])
    served = clients.subset(fields["served"], "reference.served") if "served" in fields else None
    return GivenReference(facilities.subset(fields["open"], "reference.open"), served)


def _start(value: object, facilities: Names, clients: Names) -> Start | None:
    if value is None:
        return None
    fields = as_object(value, "start", ("y", "x"), required=["y"])

    def shares(entries: object, place: str) -> dict[int, Q]:
        return {index: _share(*entry) for index, entry in facilities.keyed(entries, place).items()}

    opened = shares(fields["y"], "start.y")
    y = tuple(opened.get(index, ZERO) for index in range(len(facilities.ids)))
    if "x" not in fields:
        return Start(y)
    return Start(y, {client: shares(*entry) for client, entry in clients.keyed(fields["x"], "start.x").items()})


def _share(value: object, place: str) -> Q:
    # A start is often an LP's vertex, which may be longer than the instance's other numbers.
    share = exact(value, place)
    if not 0 <= share <= 1:
        raise InputError(f"{place}: the start is not feasible: {shown(share)} is not between 0 and 1")
    return share


def _check_feasible(instance: Instance) -> None:
    sites = len(instance.facilities)
    if instance.requirements and instance.k and (most := max(instance.requirements)) > instance.k:
        client = quoted(instance.clients[instance.requirements.index(most)])
        cause = f"there are only {sites}" if most > sites else f"k is {instance.k}"
        raise InfeasibleError(f"the client {client} requires {most} distinct facilities, but {cause}")
    if instance.costs and instance.budget is not None and (least := min(instance.costs)) > instance.budget:
        cheapest = quoted(instance.facilities[instance.costs.index(least)])
        raise InfeasibleError(
            f"no facility is affordable: the cheapest, {cheapest}, costs {shown(least)}"
            f" and the budget is {shown(instance.budget)}"
        )
    if instance.matroid:
        from checkers.matroids import rank_function

        rank = rank_function(instance)
        if not any(rank(frozenset([site])) for site in range(sites)):
            raise InfeasibleError("the matroid has rank 0, so no facility may open")


def _check_reference(instance: Instance, reference: GivenReference) -> None:
    count, needed = len(reference.open), max(instance.requirements or [1])
    if count < needed:
        raise InputError(f"reference.open: {count} facilities are open, but a client needs {needed}")
    if instance.k is not None and count > instance.k:
        raise InputError(f"reference.open: {count} facilities are open, but k is {instance.k}")
    if instance.costs and instance.budget is not None:
        spent = sum((instance.costs[site] for site in reference.open), ZERO)
        if spent > instance.budget:
            raise InputError(f"reference.open: it costs {shown(spent)}, but the budget is {shown(instance.budget)}")
    if instance.matroid:
        from checkers.matroids import rank_function

        if rank_function(instance)(frozenset(reference.open)) < count:
            raise InputError("reference.open: these facilities are not independent in the matroid")
    if reference.served is not None and len(reference.served) != instance.served:
        raise InputError(
            f"reference.served: {len(reference.served)} clients are listed, but {instance.served} are to be served"
        )
