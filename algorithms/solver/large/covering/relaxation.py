"""The linear program of a core and some cuts, by restarted primal-dual steps with Halpern's anchoring."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from algorithms.distances.rulers import Floats
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.covering.tables import Core, Positions, Table, sets_of
from algorithms.solver.large.effort import Effort

_STRIDE = 40
"""Steps between two looks at the result."""


@dataclass(frozen=True)
class Point:
    """A solution and its duals, in terms of the whole table, so that it can start any other relaxation."""

    openness: Floats
    prices: Floats
    cuts: Table
    """Each is an odd set of rows. Those of any radius hold for any other."""
    multipliers: Floats

    @staticmethod
    def nowhere(rows: int, sites: int) -> "Point":
        return Point(np.zeros(sites), np.zeros(rows), sparse.csr_matrix((0, rows), dtype=np.int32), np.zeros(0))


class _Matrix(NamedTuple):
    starts: Positions
    members: Positions
    values: NDArray[np.float32]


def inequalities(cuts: Table, table: Table) -> tuple[Table, NDArray[np.int32]]:
    """Half the sum of each cut's rows, with both sides rounded up."""
    sums = cuts @ table
    sums.data = (sums.data + 1) // 2
    return sums, (np.diff(cuts.indptr) + 1) // 2


class Relaxation:
    """The fewest sites, in fractions. Its constraints are the core's rows and then the cuts."""

    def __init__(self, core: Core, start: Point, effort: Effort) -> None:
        self.core, self._effort, self._shape = core, effort, (len(start.prices), len(start.openness))
        rows, sites = core.table.shape
        known = np.flatnonzero(core.row_heirs >= 0)
        entries = np.ones(len(known), np.int32), (known, core.row_heirs[known])
        inheriting = sparse.csr_matrix(entries, shape=(len(start.prices), rows))
        cuts = start.cuts @ inheriting
        cuts.data %= 2
        cuts.eliminate_zeros()
        sizes = np.diff(cuts.indptr)
        odd = (sizes % 2 == 1) & (sizes > 1)
        self.openness = np.minimum(np.bincount(core.site_heirs + 1, start.openness, sites + 1)[1:], 1)
        self.duals = np.append(inheriting.T @ start.prices, start.multipliers[odd])
        self.lower, self.upper, self.feasible = 0.0, np.inf, np.zeros(len(self.duals))
        """The best value of feasible duals, an estimate of the optimum from above, and those duals."""
        self.gains = np.zeros(sites)
        """The sites', from those duals."""
        self.cuts = cuts[odd]
        self._age = self._steps = 0
        self._first = 0.0
        """The residual after the first stride from the anchor."""
        self._set(*inequalities(self.cuts, core.table))

    def point(self) -> Point:
        core, rows = self.core, len(self.core.rows)
        prices, openness = map(np.zeros, self._shape)
        openness[core.sites], prices[core.rows] = self.openness, self.duals[:rows]
        cuts = self.cuts[used := self.duals[rows:] > 0]
        whole = sparse.csr_matrix((cuts.data, core.rows[cuts.indices], cuts.indptr), (cuts.shape[0], len(prices)))
        return Point(openness, prices, whole, self.duals[rows:][used])

    def add(self, cuts: Table) -> None:
        """These come in, and the cuts that are of no use go."""
        rows = len(self.core.rows)
        kept = (self.duals + self.feasible > 0)[rows:] | (self._sums @ self.openness < self._needs[rows:])
        self.duals, self.feasible = (
            np.concatenate([each[:rows], each[rows:][kept], np.zeros(cuts.shape[0])])
            for each in (self.duals, self.feasible)
        )
        sums, needs = inequalities(cuts, self.core.table)
        self.cuts = sparse.vstack([self.cuts[kept], cuts], "csr")
        self._set(sparse.vstack([self._sums[kept], sums], "csr"), np.append(self._needs[rows:][kept], needs))

    def advance(self) -> None:
        sites, count = len(self.openness), len(self.duals)
        self._stride(self._paces, self._anchor, self._at, self._next, self._age)
        self._age, self._steps = self._age + _STRIDE, self._steps + _STRIDE
        self._effort.work += 80_000 + 3 * self._matrix.nnz
        self.openness, self.duals, gains, covered = self._parts(self._next.copy())
        lacks = np.maximum(self._needs - covered, 0)
        self.upper = float(self.openness.sum() + lacks @ np.maximum(self.duals, 0.1 / self._needs))
        feasible, lowered = self.duals.copy(), np.zeros(sites)
        _make_feasible(self._rows, len(self.core.rows), gains, feasible, lowered)
        if (value := float(feasible @ self._needs)) > self.lower:
            self.lower, self.feasible, self.gains = value, feasible, lowered

        residual = float(((self._next - self._at)[: sites + count] ** 2 / self._paces).sum())
        if self._age == _STRIDE:
            self._first = residual
        if residual < 0.1 * self._first or self._age >= 0.4 * self._steps:
            self._restart()

    def estimate(self, site: int, value: float | None) -> float:
        """Roughly the optimum if a site's openness is fixed. With no value none is, and the error is much the same."""
        openness, paces = self.openness.copy(), self._paces.copy()
        if value is not None:
            openness[site], paces[site] = value, 0
        anchor = self._whole(openness)
        at, after = anchor.copy(), anchor.copy()
        for age in range(0, 2 * _STRIDE, _STRIDE):
            self._stride(paces, anchor, at, after, age)
        openness, duals, _, covered = self._parts(after)
        return float(openness.sum() + duals @ (self._needs - covered))

    def _stride(self, paces: Floats, anchor: Floats, at: Floats, after: Floats, age: int) -> None:
        pairs = _steps(self._rows, self._columns, self._needs, paces, anchor, at, after, age)
        self._effort.work += 40_000 + pairs + 5 * _STRIDE * len(paces)

    def _whole(self, openness: Floats) -> Floats:
        self._effort.work += 40_000 + 3 * self._matrix.nnz
        return np.concatenate([openness, self.duals, self._transposed @ self.duals, self._matrix @ openness])

    def _parts(self, whole: Floats) -> list[Floats]:
        return np.split(whole, np.cumsum([len(self.openness), len(self.duals), len(self.openness)]))

    def _set(self, sums: Table, needs: NDArray[np.int32]) -> None:
        self._sums = sums
        self._needs: Floats = np.append(np.ones(len(self.core.rows)), needs).astype(float)
        self._matrix = sparse.vstack([self.core.table, sums], "csr", np.float32)
        self._transposed = self._matrix.T.tocsr()
        self._rows, self._columns = (_Matrix(*sets_of(each), each.data) for each in (self._matrix, self._transposed))
        # Pock and Chambolle's steps, with long cuts scaled down.
        scales = 0.6 / np.sqrt(self._needs)
        totals = self._transposed @ scales, self._matrix @ np.ones(len(self.openness)) / scales
        self._paces = 1 / np.maximum(np.concatenate(totals), 1e-3)
        self._effort.work += 1_000_000 + 30 * self._matrix.nnz
        self._steps, self.upper = 0, np.inf
        self._restart()

    def _restart(self) -> None:
        self._anchor = self._whole(self.openness)
        self._at, self._next, self._age = self._anchor.copy(), self._anchor.copy(), 0


@kernel
def _steps(
    rows: _Matrix, columns: _Matrix, needs: Floats, paces: Floats, anchor: Floats, at: Floats, after: Floats, age: int
) -> int:
    """A point is the openness, the duals, the sites' gains and the constraints' left sides, one after another."""
    sites, count, pairs = len(columns.starts) - 1, len(needs), 0
    gains, covered = after[sites + count : 2 * sites + count], after[2 * sites + count :]
    for step in range(age, age + _STRIDE):
        if step:
            share = step / (step + 1)
            for entry in range(len(at)):
                at[entry] = share * (2 * after[entry] - at[entry]) + (1 - share) * anchor[entry]
        for entry in range(sites + count, len(after)):
            after[entry] = 0
        for site in range(sites):
            after[site] = value = max(0.0, at[site] + paces[site] * (at[sites + count + site] - 1))
            if value > 0:
                pairs += int(columns.starts[site + 1]) - int(columns.starts[site]) + 8
                for pair in range(columns.starts[site], columns.starts[site + 1]):
                    covered[columns.members[pair]] += value * columns.values[pair]
        for row in range(count):
            lack = needs[row] - 2 * covered[row] + at[2 * sites + count + row]
            after[sites + row] = value = max(0.0, at[sites + row] + paces[sites + row] * lack)
            if value > 0:
                pairs += int(rows.starts[row + 1]) - int(rows.starts[row]) + 8
                for pair in range(rows.starts[row], rows.starts[row + 1]):
                    gains[rows.members[pair]] += value * rows.values[pair]
    return pairs


@kernel
def _make_feasible(rows: _Matrix, plain: int, gains: Floats, duals: Floats, lowered: Floats) -> None:
    """Lower the duals until no site gains more than 1, and then raise the prices where there is room."""
    for row in range(len(duals)):
        if duals[row] > 0:
            most = 1.0
            for pair in range(rows.starts[row], rows.starts[row + 1]):
                most = max(most, gains[rows.members[pair]])
            duals[row] /= most
            for pair in range(rows.starts[row], rows.starts[row + 1]):
                lowered[rows.members[pair]] += duals[row] * rows.values[pair]
    for row in range(plain):
        room = 1.0
        for pair in range(rows.starts[row], rows.starts[row + 1]):
            room = min(room, 1 - lowered[rows.members[pair]])
        if room > 1e-9:
            duals[row] += room
            for pair in range(rows.starts[row], rows.starts[row + 1]):
                lowered[rows.members[pair]] += room
