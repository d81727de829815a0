"""An LP on the openness of the facilities, built again for each case from the rows that mattered to its parent."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from algorithms.control import Interrupted
from algorithms.lp.engine import Engine, run_highs
from algorithms.model.matroids import LaminarMatroid
from algorithms.solver.bounds.cases import Case, Floats, Indices
from algorithms.solver.bounds.effort import Effort

_TRIAL_STEPS = 100


@dataclass(frozen=True, eq=False)
class Row:
    """One client's savings at the open facilities, plus the other columns, come to its price."""

    client: int
    price: float
    sites: Indices
    savings: Floats
    """They never rise with the level."""
    others: dict[int, float]
    """By position among the columns that are not facilities."""
    edge: int | None
    """The level above which the row charges the client. None if it only says that the client is reached."""


class Start(NamedTuple):
    rows: Sequence[Row] = ()
    basis: Any = None


class Solution(NamedTuple):
    value: float
    openness: Floats
    others: Floats
    rows: list[Row]
    """Those with a dual."""
    duals: Floats
    losses: Floats
    """By facility, what the other choice adds to the value at least."""

    @staticmethod
    def empty(facilities: int, others: int) -> "Solution":
        return Solution(0, np.zeros(facilities), np.zeros(others), [], np.zeros(0), np.zeros(facilities))


class Limit(NamedTuple):
    sites: Indices
    sizes: Floats
    least: float
    most: float


def limits_of(effort: Effort) -> list[Limit]:
    """Rows for k, the budget or the matroid. The first is on all facilities."""
    instance, everyone = effort.exact.instance, np.arange(effort.exact.facilities)
    if instance.costs is not None and instance.budget is not None:
        shares = [float(min(cost, 2 * instance.budget) / (instance.budget or 1)) for cost in instance.costs]
        return [Limit(everyone, np.array(shares), -np.inf, 1)]
    groups, most = list[tuple[frozenset[int], int]](), instance.k or len(everyone)
    if instance.matroid is not None:
        from algorithms.matroids import oracle

        matroid = oracle(instance)
        laminar = instance.matroid.groups if isinstance(instance.matroid, LaminarMatroid) else ()
        sets = [group.members for group in laminar] or matroid.known_rows()
        groups, most = [(each, matroid.rank(each)) for each in sets], matroid.rank(everyone.tolist())
    exactly = instance.study.add_costs and instance.k
    return [
        Limit(everyone, np.ones(len(everyone)), most if exactly else -np.inf, most),
        *(Limit(np.array(sorted(each), np.intp), np.ones(len(each)), -np.inf, rank) for each, rank in groups),
    ]


class Program:
    """Its columns are the facilities, then others that are not negative."""

    def __init__(self, effort: Effort, costs: Floats, limits: Sequence[Limit]) -> None:
        self._effort, self._costs, self._limits = effort, costs, limits
        self._sites, self._engine = effort.exact.facilities, Engine(effort.control)
        self.rows: list[Row] = []

    def begin(self, case: Case, start: Start) -> None:
        highs, count = self._engine.highs, len(self._costs)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        upper[: self._sites], upper[case.alive], lower[case.opened] = 0, 1, 1
        self._alive, self.rows, self._idle = upper > 0, [], np.zeros(0, int)
        highs.clearModel()
        highs.addVars(count, lower, upper)
        highs.changeColsCost(count, np.arange(count), self._costs)
        self._append(self._limits)
        self.add(start.rows)
        if start.basis is not None:
            highs.setBasis(start.basis)
        self._effort.work += 300 + count

    def narrow(self, case: Case) -> None:
        """Turn to a part of the case that was begun, keeping the rows and the basis."""
        lower, upper = np.zeros(self._sites), np.zeros(self._sites)
        upper[case.alive], lower[case.opened] = 1, 1
        self._engine.highs.changeColsBounds(self._sites, np.arange(self._sites), lower, upper)
        self._effort.work += 100 + self._sites

    def forget(self, patience: int) -> None:
        """Drop the rows that have been slack in more solves than this, once they are many."""
        idle = self._idle > patience
        if 4 * (count := int(idle.sum())) > len(self.rows):
            self._engine.highs.deleteRows(count, np.flatnonzero(idle) + len(self._limits))
            self.rows, self._idle = list(itertools.compress(self.rows, ~idle)), self._idle[~idle]

    def tried(self, site: int, enough: float) -> Floats:
        """Estimates of the value with this free facility closed, and with it open."""
        highs, values = self._engine.highs, np.zeros(2)
        highs.setOptionValue("simplex_iteration_limit", _TRIAL_STEPS)
        highs.setOptionValue("objective_bound", enough)
        for share in (0, 1):
            highs.changeColBounds(site, share, share)
            run_highs(highs)
            values[share] = highs.getObjectiveValue()
            self._count_work()
        highs.changeColBounds(site, 0, 1)
        highs.setOptionValue("objective_bound", np.inf)
        return values

    def _count_work(self) -> None:
        highs = self._engine.highs
        steps = 10 + highs.getInfoValue("simplex_iteration_count")[1]
        self._effort.work += 100 + steps * (10 + highs.getNumNz() / 1000)

    def add(self, rows: Sequence[Row]) -> None:
        self.rows += rows
        self._idle = np.append(self._idle, np.zeros(len(rows), int))
        self._append(
            Limit(
                np.concatenate([row.sites, self._sites + np.array(list(row.others), np.intp)]),
                np.concatenate([row.savings, list(row.others.values())]),
                row.price,
                np.inf,
            )
            for row in rows
        )

    def _append(self, limits: Iterable[Limit]) -> None:
        if parts := list(zip(*limits, strict=True)):
            columns, entries = np.concatenate(parts[0]), np.concatenate(parts[1])
            kept, starts = self._alive[columns], np.cumsum([0, *map(len, parts[0][:-1])])
            starts = np.append(0, kept.cumsum())[starts]
            self._engine.highs.addRows(len(starts), *parts[2:], int(kept.sum()), starts, columns[kept], entries[kept])
            self._effort.work += 8 * len(starts) + len(columns) / 20

    def solve(self) -> Solution | None:
        """None if time is up, or HiGHS has failed."""
        highs = self._engine.highs
        try:
            solved = self._engine.run()
        except Interrupted:
            return None
        self._count_work()
        if not solved:
            return None
        found = highs.getSolution()
        values, duals = np.array(found.col_value), np.maximum(found.row_dual[len(self._limits) :], 0)
        slack = np.array(found.row_value[len(self._limits) :]) > [row.price + 1e-6 for row in self.rows]
        self._idle, rows = np.where(slack, self._idle + 1, 0), list(itertools.compress(self.rows, duals > 0))
        openness, losses = values[: self._sites].clip(0, 1), np.abs(found.col_dual[: self._sites])
        return Solution(highs.getObjectiveValue(), openness, values[self._sites :], rows, duals[duals > 0], losses)

    def start(self) -> Start:
        """The rows that are tight, and the basis."""
        import highspy

        basis, fixed = self._engine.highs.getBasis(), len(self._limits)
        if not basis.valid:
            return Start(self.rows)
        statuses = basis.row_status
        tight = [index for index, status in enumerate(statuses[fixed:]) if status != highspy.HighsBasisStatus.kBasic]
        basis.row_status = statuses[:fixed] + [statuses[fixed + index] for index in tight]
        return Start([self.rows[index] for index in tight], basis)
