"""The cheapest solution of a small case."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from algorithms.model.bound import MOST_CANDIDATES
from algorithms.model.numbers import ZERO, Integers, Q
from checkers.bound.cases import Case
from checkers.bound.setting import Setting, Unsound, kind_for
from checkers.pulse import pulse

_BLOCK = 2**21
"""Distances handled at once."""


def cheapest_completion(setting: Setting, case: Case) -> Q | None:
    """The least cost over the case's facilities, whatever the counts. None if they make no solution."""
    if setting.room(case.opened) < 0 or not setting.independent(case.opened):
        return None
    free, most_needed = sorted(case.free), int(setting.needs.max())
    unreached = setting.highest * most_needed + 1
    kind = kind_for(unreached * most_needed, unreached * setting.phi.largest)

    def levels(lengths: Integers) -> Integers:
        """A row for each facility, where an unusable pair makes any sum that holds it `unreached` or more."""
        found = np.full(lengths.shape, unreached, kind)
        usable = lengths <= setting.limit
        found[usable] = 0 if setting.flat else lengths[usable]
        return found.T

    batches = list(_completions(setting, case, free))
    nearest_open = levels(setting.lengths.nearest(np.array(sorted(case.opened), np.intp), most_needed))
    nearest_open = np.concatenate([nearest_open, np.full((most_needed, len(setting.needs)), unreached, kind)])
    wanted = np.array(free if any(map(any, (map(len, sets) for sets in batches))) else [], np.intp)
    columns = levels(setting.lengths.block(slice(None), wanted))
    found = []
    for sets in batches:
        pulse()
        # The axes are facility, set and client.
        added = columns[np.array(sets, np.intp).T]
        block = np.concatenate([nearest_open[:most_needed, None, :].repeat(len(sets), axis=1), added])
        costs = np.minimum(_sums_of_nearest(block, setting.needs), unreached)
        feasible = (costs == unreached) @ setting.demands <= setting.most_unreached
        for chosen, weighed in itertools.compress(zip(sets, _weighed(setting, costs), strict=True), feasible):
            opening = sum((setting.opening[free[each]] for each in chosen), ZERO) if setting.opening else ZERO
            found.append(weighed * setting.phi.unit * setting.unit + opening)
    already = sum((setting.opening[each] for each in case.opened), ZERO) if setting.opening else ZERO
    return min(found) + already if found else None


def _completions(setting: Setting, case: Case, free: Sequence[int]) -> Iterator[list[tuple[int, ...]]]:
    """The sets worth adding, as positions in `free`, in batches of one size."""
    instance, vacancies = setting.instance, case.vacancies(setting)
    if setting.exactly_k and len(case.opened) + vacancies != instance.k:
        return
    # Unless it costs something, one more facility does no harm, so the bases are enough.
    every_size = instance.budget is not None or (setting.opening is not None and not setting.exactly_k)
    sizes = range(vacancies + 1) if every_size else [vacancies]
    if any(total > MOST_CANDIDATES for total in itertools.accumulate(math.comb(len(free), size) for size in sizes)):
        raise Unsound(f"an enumeration of at most {MOST_CANDIDATES} sets")
    room = setting.room(case.opened)
    for size in sizes:
        sets = list(itertools.combinations(range(len(free)), size))
        if instance.budget is not None and (costs := instance.costs):
            sets = [chosen for chosen in sets if sum((costs[free[each]] for each in chosen), ZERO) <= room]
        if instance.matroid:
            sets = [chosen for chosen in sets if setting.independent(case.opened.union(free[each] for each in chosen))]
        batch = 1 + _BLOCK // ((1 + size) * len(setting.needs))
        yield from (sets[first : first + batch] for first in range(0, len(sets), batch))


def _sums_of_nearest(block: Integers, needs: Integers) -> Integers:
    if needs.max() == 1:
        return np.asarray(block.min(axis=0))
    return np.sort(block, axis=0)[: needs.max()].cumsum(axis=0)[needs - 1, :, np.arange(len(needs))].T


def _weighed(setting: Setting, costs: Integers) -> list[int]:
    """Each row's cost: a client weighs what its demand adds to Phi, dearest first."""
    if len(setting.phi.slopes) == 1:
        return list((costs * setting.phi(setting.demands)).sum(axis=1).tolist())
    order = np.argsort(-costs, axis=1)
    weights = np.diff(setting.phi(setting.demands[order].cumsum(axis=1)), axis=1, prepend=0)
    return list((np.take_along_axis(costs, order, axis=1) * weights).sum(axis=1).tolist())
