"""What steers the paper's stages: their parameters, a reference solution, and a start."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from algorithms.model.errors import InputError
from algorithms.model.instance import GivenReference, Instance, Parameters, Problem, Start
from algorithms.model.numbers import ZERO, Q
from okverify.formats.numbers import exact, number, shown
from okverify.formats.options import flag
from okverify.formats.values import Names, as_object

PARAMETERS = tuple(field.name for field in dataclasses.fields(Parameters))


def guided(instance: Instance, settings: Mapping[str, Any], options: Mapping[str, Any]) -> Instance:
    if instance.general:
        unused = [flag(name) for name in PARAMETERS if name in options]
        unused += [f"the file's {key}" for key in ("reference", "start") if key in settings]
        notices = [f"The paper's stages do not run on this study, so {name} is not used." for name in unused]
        return dataclasses.replace(instance, notices=(*instance.notices, *notices))
    facilities, clients = Names(instance.facilities, "facility"), Names(instance.clients, "client")
    return dataclasses.replace(
        instance,
        parameters=_parameters(instance.problem, settings.get("parameters", {}), options),
        reference=_reference(settings.get("reference"), facilities, clients),
        start=_start(settings.get("start"), facilities, clients),
    )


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


def check_reference(instance: Instance, reference: GivenReference) -> None:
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
