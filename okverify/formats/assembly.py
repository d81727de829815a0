"""From what a reader found, and the options, to a valid instance: the paper's problem whenever it is one."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeAlias

from algorithms.model.errors import InfeasibleError, InputError
from algorithms.model.instance import Instance, Parameters, Problem
from algorithms.model.matroids import Matroid
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.study import Study
from okverify.formats import given
from okverify.formats.draft import Draft
from okverify.formats.frames import in_order
from okverify.formats.guidance import check_reference, guided
from okverify.formats.matroids import partition, read_matroid
from okverify.formats.messages import listed, quoted
from okverify.formats.notices import similarity_notices
from okverify.formats.numbers import non_negative, whole
from okverify.formats.objectives import Crowd, allowance_of, goal_of, weights_of
from okverify.formats.obstacles import obstacle
from okverify.formats.options import flag
from okverify.formats.values import Names, as_boolean

_Chosen: TypeAlias = Mapping[str, tuple[Any, str]]
"""Each setting with its place: an option, or else a key of the file."""


def assemble(draft: Draft, options: Mapping[str, Any]) -> Instance:
    """`options` holds only those that were given."""
    chosen = {name: (value, name) for name, value in draft.settings.items()}
    chosen |= {name: (value, flag(name)) for name, value in options.items()}
    notices: list[str] = []
    facilities = Names(draft.facilities, "facility")

    study = _study(draft, chosen, facilities)
    backups = "redundancy" in options or draft.requirements
    requirements = _requirements(draft, options.get("redundancy")) if backups else None
    _check_combination(draft, chosen, study, requirements)
    k = _k(draft, study, chosen, notices)
    instance = Instance(
        problem=Problem.GENERAL,
        facilities=draft.facilities,
        clients=draft.clients,
        distances=draft.distances,
        geometry=draft.geometry,
        weights=(),
        general=study,
        parameters=Parameters.default(Problem.GENERAL),
        k=None if k is None else min(k, len(draft.facilities)),
        requirements=requirements,
        budget=non_negative(*chosen["budget"], "a budget") if "budget" in chosen else None,
        costs=_costs(draft, study, chosen),
        matroid=_matroid(draft, chosen, facilities, notices) if {"per_group", "matroid"} & chosen.keys() else None,
        plan=given.plan(draft, options, facilities),
        notices=(*draft.notices, *notices, *_unused(draft, study, chosen), *similarity_notices(draft)),
        as_large="as_large" in chosen and as_boolean(*chosen["as_large"]),
        read=draft.read,
        filled=draft.filled,
        locations=draft.locations,
    )
    if "problem" not in draft.settings and (problem := papers_problem(instance)):
        instance = _as_the_papers(instance, problem)
    instance = guided(instance, draft.settings, options)
    # A general study may have no solution for reasons that only a search finds, so its run reports them all.
    if not instance.general and (cause := obstacle(instance)):
        raise InfeasibleError(cause)
    if instance.reference:
        check_reference(instance, instance.reference)
    return instance


def papers_problem(instance: Instance) -> Problem | None:
    """The one of the paper's problems that this instance is, however it is stated."""
    study = instance.study
    plain = Study(demands=study.demands, allowance=study.allowance, tiers=study.tiers, longest=study.longest)
    if study != plain or study.grain != 1 or set(study.demands or ()) - {ONE} or instance.distances.absent is not None:
        return None
    parts = {
        Problem.ROBUST: study.allowance > 0,
        Problem.FAULT_TOLERANT: max(instance.requirements or (1,)) > 1,
        Problem.KNAPSACK: instance.budget is not None,
        Problem.MATROID: instance.matroid is not None,
    }
    asked = [problem for problem, present in parts.items() if present]
    if not asked:
        return Problem.FAULT_TOLERANT if instance.requirements else Problem.ROBUST
    return asked[0] if len(asked) == 1 else None


def _as_the_papers(instance: Instance, problem: Problem) -> Instance:
    return dataclasses.replace(
        instance,
        problem=problem,
        general=None,
        weights=weights_of(instance.study, len(instance.clients) - int(instance.study.allowance)),
        requirements=instance.requirements if problem is Problem.FAULT_TOLERANT else None,
    )


def _source(setting: tuple[Any, str]) -> str:
    return setting[1] if setting[1].startswith("-") else f"the key {quoted(setting[1])}"


def _study(draft: Draft, chosen: _Chosen, facilities: Names) -> Study:
    stated = {name: value for name, (value, _) in chosen.items()}
    demands = given.demands(draft, stated.get("demand"))
    crowd = Crowd(sum(demands, ZERO) if demands else Q(len(draft.clients)), given=demands is not None)
    allowance = allowance_of(stated["outliers"], crowd, chosen["outliers"][1]) if "outliers" in chosen else ZERO
    objective, place = chosen.get("objective", ("median", "objective"))
    return dataclasses.replace(
        goal_of(objective, crowd, crowd.total - allowance, place),
        demands=demands,
        allowance=allowance,
        max_distance=non_negative(*chosen["max_distance"], "a distance") if "max_distance" in chosen else None,
        existing=given.existing(draft, stated.get("existing"), stated.get("keep"), facilities),
        add_costs="add_costs" in chosen and as_boolean(*chosen["add_costs"]),
    )


def _check_combination(draft: Draft, chosen: _Chosen, study: Study, requirements: tuple[int, ...] | None) -> None:
    if "budget" in chosen and (limit := chosen.get("per_group") or chosen.get("matroid")):
        raise InputError(
            f"okverify does not combine a budget ({_source(chosen['budget'])}) with a matroid ({_source(limit)});"
            " keep one of them"
        )
    if study.radius is not None:
        refused = [_source(chosen["outliers"])] if study.allowance else []
        refused += [_source(chosen["max_distance"])] if study.max_distance is not None else []
        if max(requirements or (1,)) > 1:
            refused.append("--redundancy" if "redundancy" in chosen else "the clients' requirement")
        if refused:
            raise InputError(
                f"{chosen['objective'][1]}: cover:D counts the demand beyond D and requires nobody to be served,"
                f" so it does not take {refused[0]}"
            )
    if study.fewest and study.add_costs:
        raise InputError(
            f"{chosen['objective'][1]}: fewest counts sites, so it does not take {_source(chosen['add_costs'])}"
        )
    if study.fewest and study.max_distance is None and draft.distances.absent is None:
        raise InputError(
            f"{chosen['objective'][1]}: fewest needs a limit on trips, since any one site reaches everyone;"
            " give --max-distance D, or --missing unreachable for a table that lacks pairs"
        )


def _k(draft: Draft, study: Study, chosen: _Chosen, notices: list[str]) -> int | None:
    if "k" not in chosen:
        if study.fewest or study.add_costs or {"budget", "per_group", "matroid"} & chosen.keys():
            return None
        if draft.default_k is None:
            raise InputError("say how many facilities to open with -k, or limit them with --budget or --per-group")
        return draft.default_k
    if isinstance(stated := chosen["k"][0], range) or (isinstance(stated, str) and ".." in stated):
        raise InputError(f"{chosen['k'][1]}: an instance has one k; for a range use `run -k A..B`, or okverify.sweep")
    k = whole(*chosen["k"], least=1)
    if study.fewest:
        rival, name, option = chosen["objective"], "the fewest sites", "--objective fewest"
    elif "budget" in chosen:
        rival, name, option = chosen["budget"], "a budget", "--budget"
    else:
        return k
    if chosen["k"][1] != "k" or not rival[1].startswith("-"):
        raise InputError(
            f"okverify does not combine a number of facilities ({_source(chosen['k'])}) with {name}"
            f" ({_source(rival)}); keep one of them"
        )
    notices.append(f"The file's k = {k} is not used: {option} takes its place.")
    return None


def _costs(draft: Draft, study: Study, chosen: _Chosen) -> tuple[Q, ...] | None:
    if "budget" not in chosen and not study.add_costs:
        return None
    if not draft.costs:
        raise _lacking(draft, (chosen.get("budget") or chosen["add_costs"])[1], "cost")
    return tuple(draft.costs())


def _lacking(draft: Draft, option: str, role: str) -> InputError:
    unused = draft.read.get("unused")
    return InputError(
        f'{option} needs a "{role}" for each facility, and there is none; give it in a column of that name, or name'
        f" the column with --columns {role}=NAME" + (f" (not used: {listed(map(quoted, unused))})" if unused else "")
    )


def _requirements(draft: Draft, redundancy: object) -> tuple[int, ...]:
    if redundancy is None and draft.requirements:
        return tuple(draft.requirements())
    if isinstance(redundancy, str) or not hasattr(redundancy, "__len__"):
        return (whole(redundancy, "--redundancy", 1),) * len(draft.clients)
    clients = Names(draft.clients, "client")
    entries = in_order(redundancy, "redundancy", clients, named=True, indexed=False, default=1)
    return tuple(whole(entry, f"redundancy[{index}]", 1) for index, entry in enumerate(entries))


def _matroid(draft: Draft, chosen: _Chosen, facilities: Names, notices: list[str]) -> Matroid:
    if "per_group" not in chosen:
        return read_matroid(chosen["matroid"][0], facilities)
    limit = whole(*chosen["per_group"])
    if not draft.groups:
        raise _lacking(draft, "--per-group", "group")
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


def _unused(draft: Draft, study: Study, chosen: _Chosen) -> list[str]:
    notices = []
    if draft.costs and "budget" not in chosen and not study.add_costs:
        notices.append('The facilities\' "cost" is not used: it counts only against a --budget, or with --add-costs.')
    if draft.groups and "per_group" not in chosen:
        notices.append('The facilities\' "group" is not used: it counts only with --per-group.')
    if draft.requirements and "redundancy" in chosen:
        notices.append('The clients\' "requirement" is not used: --redundancy takes its place.')
    return notices
