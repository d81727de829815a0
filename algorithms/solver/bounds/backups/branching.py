"""Which facility to split on: a few are tried in the LP, chosen by what earlier trials gained."""

import numpy as np

from algorithms.model.bound import FacilitySplit
from algorithms.solver.bounds.backups.program import Program, Solution

_TRIALS = 6
_MEMORY = 0.7


class Trials:
    def __init__(self, facilities: int) -> None:
        self._gains, self._counts = np.zeros((2, facilities)), np.zeros(facilities)
        """Fading sums of what closing and opening gained, for each unit that the openness moved."""

    def split(self, program: Program, solution: Solution, enough: float) -> FacilitySplit | None:
        """None if the openness is whole. A value of `enough` ends a case."""
        sites = np.flatnonzero(abs(solution.openness - 0.5) < 0.499)
        moves, room = np.array([solution.openness[sites], 1 - solution.openness[sites]]), enough - solution.value
        usual = self._gains.sum(axis=1, keepdims=True) / (self._counts.sum() or 1) + 1e-9
        # Half an imagined trial, of twice the usual gain, gives the untried their turn.
        expected = (self._gains[:, sites] + usual) / (self._counts[sites] + 0.5) * moves
        best, chosen = -1.0, None
        for position in np.argsort(-expected.prod(axis=0), kind="stable")[:_TRIALS]:
            site = int(sites[position])
            gains = (program.tried(site, enough) - solution.value).clip(0, room)
            self._gains[:, site] = _MEMORY * self._gains[:, site] + gains / moves[:, position]
            self._counts[site] = _MEMORY * self._counts[site] + 1
            if (score := float((gains + 0.01 * room).prod())) > best:
                best, chosen = score, FacilitySplit(site)
            if gains.max() >= room:
                return FacilitySplit(site)
        return chosen
