"""No solution gives enough clients a sum of distances below a radius."""

import math

import numpy as np

from algorithms.model.numbers import ZERO
from algorithms.solver.bounds.backups.branching import Trials
from algorithms.solver.bounds.backups.ladders import multipliers
from algorithms.solver.bounds.backups.profiles import Profile
from algorithms.solver.bounds.backups.program import Limit, Program, Row, Solution, Start, limits_of
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Multipliers
from algorithms.solver.bounds.rounding import whole
from algorithms.solver.bounds.scaled import Scaled
from algorithms.solver.bounds.tree import Proposal

_ROUNDS = 200
_NEW_ROWS = 30
_PATIENCE = 30
_RESOLUTION = 2**20
_SEARCH_EXPENSE = 8
_DECIDED = 0.3
"""Multipliers that end no case are worth making whole if they decide this share of its facilities."""


class SumCover:
    """The LP takes as little of k or of the budget as its rows allow. If that is too much, the case has no solution.

    A row holds levels, and says how much openness lies within them, each counted apart. With two facilities and levels
    p + q = radius - 2, it is 2: if neither facility is within p, both are within q. With r facilities, the m-th is
    within the share 1 / (r - m + 1) of the radius.
    """

    def __init__(self, effort: Effort, scaled: Scaled, radius: int, cutoff: int) -> None:
        exact = effort.exact
        self._effort, self._exact, self._scaled = effort, exact, scaled
        self._radius, self._cutoff = radius, cutoff
        overall, *limits = limits_of(effort)
        self._most, clients = overall.most, exact.clients if exact.outliers else 0
        if clients:
            limits.append(Limit(exact.facilities + 1 + np.arange(clients), scaled.demands, -np.inf, scaled.outliers))
        # One column makes up for any row, at a forbidding cost. With outliers, each client has one too.
        costs = np.concatenate([overall.sizes, [1000 * self._most], np.zeros(clients)])
        self._program, self._trials = Program(effort, costs, limits), Trials(exact.facilities)
        self._program.begin(exact.root, Start())

    def rest(self) -> None:
        """There is no memory worth freeing."""

    def cutoff(self) -> int:
        return self._cutoff

    def start(self) -> None:
        """One LP serves all cases."""

    def propose(self, case: Case, start: None, depth: int) -> Proposal[None]:
        effort, exact, program = self._effort, self._exact, self._program
        program.narrow(case)
        program.forget(_PATIENCE)
        solution, enough = Solution.empty(exact.facilities, 1 + exact.clients), self._most * (1 + 1e-4)
        for _ in range(_ROUNDS):
            if (found := program.solve()) is None:
                break
            solution = found
            if found.value > enough or effort.spent() or not (rows := self._broken(found)):
                break
            program.add(rows)
        openness = solution.openness[case.alive]
        split, step = None, None
        if solution.value > self._most or np.mean(solution.losses[case.free] > enough - solution.value) > _DECIDED:
            step = self._multipliers(case, solution)
        if solution.value <= self._most:
            effort.suggest(case, openness, expense=_SEARCH_EXPENSE)
            split = None if effort.spent() else self._trials.split(program, solution, enough)
        return Proposal(step, -depth + solution.value / self._most / 100, openness, None, split)

    def _multipliers(self, case: Case, solution: Solution) -> Multipliers:
        exact = self._exact
        duals, steep = solution.duals * _RESOLUTION, np.zeros(exact.clients)
        for row, dual in zip(solution.rows, duals, strict=True):
            steep[row.client] += dual * row.price
        tops = [self._radius - 1, self._radius][self._radius == 1 :]
        slopes = [[0] * exact.clients, whole(steep if exact.outliers else np.full(len(steep), steep.max()))]
        return multipliers(exact, case, solution.rows, duals, ZERO, tops, slopes[-len(tops) :])

    def _broken(self, solution: Solution) -> list[Row]:
        """The worst row of each of the clients that are served worst."""
        exact, length, allowed = self._exact, self._scaled.length, self._radius - 1
        profile, needs = Profile(self._scaled, solution.openness), exact.needs[:, None]
        self._effort.work += 2 * profile.work
        ranks = np.minimum(np.arange(1, exact.most_needed + 1), needs)
        shares = profile.within(np.asarray(allowed // length // (needs - ranks + 1).astype(object), float)) / ranks
        nearer = np.minimum(
            np.column_stack([profile.nearer_half(), np.full(exact.clients, np.inf)]), math.ceil(allowed / 2 / length)
        )
        paired = (profile.within(np.nextafter(nearer, -1)) + profile.within(allowed / length - nearer)) / 2
        shares = np.column_stack([shares, np.where(needs == 2, paired, 1)])
        lack = 1 - shares.min(axis=1) - solution.others[0] - (solution.others[1:] if exact.outliers else 0)
        worst = np.argsort(-lack, kind="stable")[
            : _NEW_ROWS + int(solution.openness.sum()) + 2 * int(self._scaled.outliers)
        ]
        rows = []
        for client in worst[lack[worst] > 1e-3].tolist():
            which, need = int(shares[client].argmin()), int(exact.needs[client])
            if which < exact.most_needed:
                rank = min(which + 1, need)
                rows.append(self._row(client, [allowed // (need - rank + 1)], rank))
            else:
                level = min(int(nearer[client, which - exact.most_needed]) * length, (allowed + 1) // 2)
                rows.append(self._row(client, [level - 1, allowed - level], 2))
        return rows

    def _row(self, client: int, levels: list[int], price: int) -> Row:
        exact = self._exact
        savings: Floats = np.sum(
            [exact.levels[client] <= min(level, exact.dearest) for level in levels], axis=0, dtype=float
        )
        sites, others = np.flatnonzero(savings), [0, 1 + client] if exact.outliers else [0]
        return Row(client, price, sites, savings[sites], dict.fromkeys(others, price), self._radius - 1)
