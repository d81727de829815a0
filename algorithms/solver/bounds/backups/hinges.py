"""The bound for weights that drop a few times, such as `top:L`, with no outliers.

Top-L is L times a threshold, plus all costs past it. If the case puts that threshold from a to b, the LP takes

    L (a + rise) + the sum over clients of demand times the greater of (cost - a)+ - rise and (cost - b)+
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.model.bound import CostSplit, FacilitySplit
from algorithms.model.numbers import Q
from algorithms.solver.bounds.backups.branching import Trials
from algorithms.solver.bounds.backups.ladders import MOST_NEEDED, multipliers
from algorithms.solver.bounds.backups.profiles import Profile
from algorithms.solver.bounds.backups.program import Program, Row, Solution, Start, limits_of
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact, Multipliers
from algorithms.solver.bounds.rounding import resolution, scale_of, whole_by_demand
from algorithms.solver.bounds.scaled import Drop, Scaled
from algorithms.solver.bounds.tree import Proposal

_MOST_DROPS = 3
_ROUNDS = 100
_NEW_ROWS = 40
_PATIENCE = 2
_THRESHOLD_LOSS = 0.2
"""A threshold is split on if not knowing it explains this share of the gap."""
_EARLY_COST_SPLITS = 16


class _Term(NamedTuple):
    drop: Drop
    low: int
    high: int | None
    column: int
    """That of the rise. Those of the clients follow."""


class Hinges:
    @staticmethod
    def suit(exact: Exact) -> bool:
        drops = len(exact.phi.slopes) - 1
        several = 1 < exact.most_needed <= MOST_NEEDED
        return several and not exact.outliers and 0 < drops <= _MOST_DROPS and exact.dearest < 2**50

    def __init__(self, effort: Effort, gap: Q) -> None:
        exact = effort.exact
        self._effort, self._exact, self._gap = effort, exact, gap
        self._scaled = scaled = Scaled(exact, effort.cost)
        curve = scaled.curve(0, exact.total)
        self._drops = curve.drops + ([Drop(exact.total, curve.slopes[-1], 0)] if curve.slopes[-1] else [])
        self._own = exact.service_costs(effort.best)[0]
        self._length = max(1, exact.threshold(self._own, 1)) / 8
        """The LP's unit, in levels."""
        costs: list[ArrayLike] = [scaled.opening / self._length, [4 * scaled.cost(effort.cost) / self._length]]
        for drop in self._drops:
            weight = drop.slope * scaled.amount(drop.end)
            # Where the case lets nobody pass the threshold, any slope is allowed.
            each = np.minimum(
                drop.slope * scaled.demands if drop.end > 1 else np.full(exact.clients, np.inf), 100 * weight
            )
            costs += [[weight], each]
        self._costs = np.concatenate(costs)
        self._program, self._trials = Program(effort, self._costs, limits_of(effort)), Trials(exact.facilities)

    def cutoff(self) -> int:
        return self._effort.cutoff(self._gap)

    def propose(self, case: Case, start: Start, depth: int) -> Proposal[Start]:
        effort, exact, program, terms = self._effort, self._exact, self._program, self._terms(case)
        rows = self._inherited(start, terms)
        program.begin(case, start if rows is start.rows else Start(rows))
        known = sum(term.drop.slope * self._scaled.amount(term.drop.end) * term.low for term in terms)
        enough = self._scaled.cost(self.cutoff()) - 0.9 * self._scaled.cost(1)
        solution = Solution.empty(exact.facilities, len(self._costs) - exact.facilities)
        values = [known]
        while len(values) < _ROUNDS and (found := program.solve()):
            solution = found
            values.append(known + found.value * self._length)
            gap = enough - values[-1]
            # It takes some rows before the LP costs anything at all.
            stalled = len(values) > (4 if found.value > 1e-6 else 10) and values[-1] < values[-4] + 0.02 * gap
            if gap < 0 or stalled or effort.spent() or not (broken := self._broken(found, terms, gap)):
                break
            program.forget(_PATIENCE)
            program.add(broken)
        openness, start = solution.openness[case.alive], program.start()
        split: CostSplit | FacilitySplit | None = None
        if (gap := enough - values[-1]) > 0:
            effort.suggest(case, openness, urgent=not depth)
            if 2 * len(case.fewer + case.at_least) < depth + _EARLY_COST_SPLITS:
                split = self._split(solution, terms, _THRESHOLD_LOSS * gap)
            if split is None and not effort.spent():
                split = self._trials.split(program, solution, solution.value + gap / self._length)
        return Proposal(self._multipliers(case, solution, terms), values[-1], openness, start, split)

    def _terms(self, case: Case) -> list[_Term]:
        terms = []
        for index, drop in enumerate(self._drops):
            low = max((threshold + 1 for count, threshold in case.at_least if count >= drop.end), default=0)
            high = min((max(low, threshold) for count, threshold in case.fewer if count <= drop.end), default=None)
            high = low if drop.end == self._exact.total else high
            terms.append(_Term(drop, low, high, 1 + index * (1 + self._exact.clients)))
        return terms

    def _inherited(self, start: Start, terms: list[_Term]) -> Sequence[Row]:
        """A row on a threshold that has moved is dropped."""
        edges = {(term.column, term.low, term.low != term.high) for term in terms}
        edges |= {(term.column, term.high, False) for term in terms if term.high is not None}
        rows = [
            row
            for row in start.rows
            if row.edge is None or (max(row.others) - row.client - 1, row.edge, len(row.others) > 1) in edges
        ]
        return start.rows if len(rows) == len(start.rows) else rows

    def _broken(self, solution: Solution, terms: list[_Term], gap: float) -> list[Row]:
        exact, table, rows = self._exact, self._scaled.table, []
        profile = Profile(self._scaled, solution.openness)
        if not exact.all_usable:
            lack = exact.needs * (1 - solution.others[0]) - profile.within(np.full((exact.clients, 1), np.inf))[:, 0]
            for client in np.argsort(-lack, kind="stable")[: min(_NEW_ROWS, np.count_nonzero(lack > 1e-3))].tolist():
                sites, need = np.flatnonzero(table[:, client] < np.inf), int(exact.needs[client])
                rows.append(Row(client, need, sites, np.ones(len(sites)), {0: need}, None))
        for term in terms:
            own = slice(term.column + 1, term.column + 1 + exact.clients)
            for edge in sorted({term.low, term.low if term.high is None else term.high}):
                hinge, rising = profile.hinge(edge), edge != term.high
                self._effort.work += profile.work
                lack = hinge.excess - (solution.others[own] + rising * solution.others[term.column]) * self._length
                lack *= self._costs[exact.facilities :][own]
                count = _NEW_ROWS + term.drop.end // exact.mean + int(solution.openness.sum())
                worst = np.argsort(-lack, kind="stable")[:count]
                for client in worst[lack[worst] > max(1e-3 * gap, 1e-5 * self._length)].tolist():
                    savings = hinge.savings(client, table[:, client]) / self._length
                    sites, others = np.flatnonzero(savings > 1e-9), [term.column] * rising + [own.start + client]
                    price = hinge.prices[client] / self._length
                    rows.append(Row(client, price, sites, savings[sites], dict.fromkeys(others, 1), edge))
        self._effort.work += 40 * len(rows)
        return rows

    def _split(self, solution: Solution, terms: list[_Term], least_loss: float) -> CostSplit | None:
        """On the threshold that the LP loses most by not knowing."""
        exact, profile, best = self._exact, Profile(self._scaled, solution.openness), None
        for drop, low, high, column in terms:
            if low == high:
                continue
            columns = slice(column, column + 1 + exact.clients)
            costs, own = self._costs[exact.facilities :][columns], exact.threshold(self._own, drop.end)
            levels = np.linspace(low, max(own, low + low // 4 + 1) if high is None else high, 5)
            values = [
                costs[0] * (each - low) + costs[1:] @ np.maximum(profile.hinge(each).excess, 0) for each in levels
            ]
            self._effort.work += 5 * profile.work
            if (loss := min(values) - costs @ solution.others[columns] * self._length) > least_loss:
                level = levels[-1] if high is None else levels[np.clip(np.argmin(values), 1, 3)] / 2 + levels[2] / 2
                least_loss, best = loss, CostSplit(drop.end, int(level))
        return best

    def _multipliers(self, case: Case, solution: Solution, terms: list[_Term]) -> Multipliers:
        exact, rows = self._exact, solution.rows
        # A ladder's rungs may add up to more than any client's cost.
        edges = {0, *(term.low for term in terms), *(term.high or 0 for term in terms)}
        edges = {*edges, max(*edges, exact.most_needed * (exact.highest + 1)) + 1}
        bottoms, tops = zip(*itertools.pairwise(sorted(edges)), strict=True)
        slopes: Floats = np.zeros((len(tops), exact.clients))
        for row, dual in zip(rows, solution.duals, strict=True):
            if row.edge is not None:
                slopes[bottoms.index(row.edge) :, row.client] += dual
        one = resolution(exact, 8 * tops[-1] * float(slopes[-1].sum() + 1), fine=True)
        whole_slopes = [whole_by_demand(exact, row * float(one)) for row in slopes]
        duals = solution.duals * (float(one) * self._length)
        return multipliers(exact, case, rows, duals, scale_of(exact, one), list(tops), whole_slopes)
