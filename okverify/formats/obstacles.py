"""The reasons for having no solution that need no search. Each is its own proof."""

from collections.abc import Sequence

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO
from okverify.formats.messages import listed, quoted
from okverify.formats.numbers import shown
from okverify.formats.plain_text import counted, number


def obstacle(instance: Instance) -> str | None:
    return _in_existing_sites(instance) or _in_the_limit(instance) or _in_backups(instance) or _in_reach(instance)


def _in_existing_sites(instance: Instance) -> str | None:
    if not (kept := instance.study.existing):
        return None
    names = listed(quoted(instance.facilities[site]) for site in kept)
    if instance.k is not None and len(kept) > instance.k:
        return f"{len(kept):,} sites must stay open ({names}), but k is {instance.k}; existing sites count towards k"
    spent = sum((instance.costs[site] for site in kept), ZERO) if instance.costs else ZERO
    if instance.budget is not None and spent > instance.budget:
        return (
            f"the sites that must stay open ({names}) cost {shown(spent)}, but the budget is {shown(instance.budget)}"
        )
    if instance.matroid and (allowed := _rank(instance, kept)) < len(kept):
        return f"the quotas or the matroid allow only {allowed} of the {len(kept)} sites that must stay open ({names})"
    return None


def _in_the_limit(instance: Instance) -> str | None:
    sites = range(len(instance.facilities))
    if instance.matroid and instance.k and instance.opens_exactly_k and (most := _rank(instance, sites)) < instance.k:
        return (
            f"with opening costs exactly k = {instance.k} sites open, but the quotas or the matroid allow only {most}"
        )
    if instance.study.radius is not None:
        return None
    if instance.costs and instance.budget is not None and (least := min(instance.costs)) > instance.budget:
        cheapest = quoted(instance.facilities[instance.costs.index(least)])
        return (
            f"no facility is affordable: the cheapest, {cheapest}, costs {shown(least)}"
            f" and the budget is {shown(instance.budget)}"
        )
    if instance.matroid and not any(_rank(instance, [site]) for site in sites):
        return "the matroid has rank 0, so no facility may open"
    return None


def _rank(instance: Instance, sites: Sequence[int]) -> int:
    from checkers.matroids import rank_function

    return rank_function(instance)(frozenset(sites))


def _in_backups(instance: Instance) -> str | None:
    sites = len(instance.facilities)
    short = [client for client, need in enumerate(instance.requirements or ()) if need > (instance.k or sites)]
    if not (short := _too_many(instance, short)):
        return None
    client = max(short, key=instance.requirement)
    need = instance.requirement(client)
    cause = f"there are only {sites}" if need > sites else f"k is {instance.k}"
    words = f"the client {quoted(instance.clients[client])} requires {need} distinct facilities, but {cause}"
    return words + _beyond_the_allowance(instance, short)


def _in_reach(instance: Instance) -> str | None:
    limit = instance.longest_usable
    if limit is None or instance.study.radius is not None:
        return None
    from checkers.lengths import lengths_of

    rows = lengths_of(instance).nearest(np.arange(len(instance.facilities)), max(instance.requirements or (1,)))
    usable = (rows <= limit).sum(axis=1).tolist()
    stranded = _too_many(
        instance, [client for client, count in enumerate(usable) if count < instance.requirement(client)]
    )
    if not stranded:
        return None
    words = f"even with every site open, {unreached(instance, stranded)}{_beyond_the_allowance(instance, stranded)}"
    if not instance.study.allowance and max(map(instance.requirement, stranded)) <= rows.shape[1]:
        farthest = max(int(rows[client, instance.requirement(client) - 1]) for client in stranded)
        if farthest != instance.distances.absent:
            words += f"; the limit would have to be at least {number(farthest * instance.distances.unit)}"
    return f"{words}. --outliers leaves some demand out, and --objective cover:D reaches as much as it can"


def unreached(instance: Instance, clients: Sequence[int]) -> str:
    """Who lacks a usable site, in words."""
    limit = instance.study.max_distance
    lack = "too few sites" if any(instance.requirement(client) > 1 for client in clients) else "no site"
    reach = "in reach" if limit is None else f"within {number(limit)}"
    names = listed(quoted(instance.clients[client]) for client in clients)
    return f"{counted(len(clients), 'client')} {'has' if len(clients) == 1 else 'have'} {lack} {reach} ({names})"


def _too_many(instance: Instance, clients: Sequence[int]) -> list[int]:
    """Those of the clients that have demand, if it is more than may be left out."""
    if sum(map(instance.demand, clients), ZERO) <= instance.study.allowance:
        return []
    return [client for client in clients if instance.demand(client)]


def _beyond_the_allowance(instance: Instance, clients: Sequence[int]) -> str:
    if not instance.study.allowance:
        return ""
    demand = sum(map(instance.demand, clients), ZERO)
    return (
        f"; such clients have a demand of {number(demand)}, and only {number(instance.study.allowance)} may be left out"
    )
