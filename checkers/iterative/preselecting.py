"""The procedure behind Theorems 13 and 23. The record does not give its order of removals, so one is found."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.model.geometry import Metric
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import Q
from checkers.findings import Finding, require
from checkers.iterative.analysis import Baseline, Factors, point_distances
from checkers.iterative.function import Function
from checkers.iterative.sparse import stars
from checkers.pulse import pulse
from checkers.registry import KNAPSACK, ROBUST, claim

_STATEMENT = (
    "In some order, each removed ball was heavy at its turn, and none is left. S0 holds the facilities of the heavy "
    "stars and of those balls, and no other."
)


@dataclass(frozen=True)
class Removals:
    centres: tuple[int, ...]
    """In an order in which the procedure can have removed their balls."""
    takes_ties: bool
    """Whether a positive weight of just rho U is heavy. It is in the paper, and is not in our own runs."""


def removals(
    metric: Metric, factors: Factors, f: Function, baseline: Baseline, record: Preselection
) -> Removals | None:
    """How the procedure gives this record, or None if it cannot."""
    threshold, sites = factors.rho * record.total, len(metric.facilities)
    places, columns = metric.facilities + metric.clients, np.array(metric.clients)
    costs, open_places = point_distances(metric, baseline.open), [metric.facilities[site] for site in baseline.open]
    served = np.isin(np.arange(len(columns)), list(baseline.cost))

    def ball(point: int) -> NDArray[np.bool_]:
        return np.asarray(metric.table[places[point], columns] <= int(factors.delta * costs[point]), dtype=bool)

    def heavy(weight: Q, ties: bool) -> bool:
        return weight > threshold or (ties and 0 < weight == threshold)

    def removable(point: int, left: NDArray[np.bool_], ties: bool) -> bool:
        pulse()
        weight = int(np.count_nonzero(ball(point) & left & served)) * f((1 - factors.delta) * costs[point])
        return (point < sites or bool(left[point - sites])) and heavy(weight, ties)

    of_balls = {baseline.open[int(metric.table[places[centre], open_places].argmin())] for centre in record.centres}
    for ties in (False, True):
        of_stars = {site for site, star in stars(f, baseline, baseline.cost).items() if heavy(star, ties)}
        covers = sum(map(ball, record.centres), np.zeros(len(columns), dtype=np.int64))
        left = covers == 0
        if of_stars | of_balls != set(record.preselected) or any(removable(p, left, ties) for p in range(len(places))):
            continue
        # Putting a ball back only makes the others heavier, so any that can have gone last may be taken to have.
        waiting, order = list(reversed(record.centres)), list[int]()
        while (last := next((p for p in waiting if removable(p, covers == ball(p), ties)), None)) is not None:
            waiting.remove(last)
            order.append(last)
            covers -= ball(last)
        if not waiting:
            return Removals(tuple(reversed(order)), ties)
    return None


@claim("theorem-13.procedure", _STATEMENT, on=Preselection, problems=ROBUST)
@claim("theorem-23.procedure", _STATEMENT, on=Preselection, problems=KNAPSACK)
def procedure_is_followed(
    metric: Metric, factors: Factors, f: Function, baseline: Baseline, record: Preselection
) -> Iterator[Finding]:
    found = removals(metric, factors, f, baseline, record)
    yield require(found, "the heavy stars and balls, and nothing else", facilities=record.preselected)
