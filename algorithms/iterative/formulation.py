"""A program with the extended LP's optimum and far fewer rows and columns.

Only the *explicit* facilities have their variables x_ij and their star row. All others serve a client j together, to
an extent r_j and at a cost t_j. The cheapest way to do that fills the nearest facilities first, so t_j is the largest
of the *cuts*  v r_j - sum over i of (v - c_ij)+ y_i,  one for each of the client's costs v. Cuts, and the variables
y_i, come in as they are needed. With every facility explicit, this is the extended LP as the paper writes it.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from algorithms.iterative.capacity import Scope, limit
from algorithms.iterative.extended import ExtendedLP
from algorithms.lp import Solver
from algorithms.model.iterative import Multipliers
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row

Cut: TypeAlias = tuple[int, int | None]
"""A client's position and the distance that gives v. None stands for the row r_j <= sum of y_i."""


class Formulation:
    def __init__(self, lp: ExtendedLP, explicit: Collection[int], active: Iterable[int], cuts: Iterable[Cut]) -> None:
        self.lp, self.explicit = lp, frozenset(explicit)
        facilities = sorted({*explicit, *active, *lp.preselected})
        self.y_columns = {facility: column for column, facility in enumerate(facilities)}
        self.x_columns: dict[tuple[int, int], int] = {}
        """By client, then facility."""
        self.rest_columns: list[int] = []
        """Of r_j, by position. t_j is the next column."""
        self.cuts: dict[Cut, int] = {}
        self.limit_rows: dict[Scope, int] = {}
        self._star_rows: dict[int, int] = {}
        cuts = list(cuts)
        # Measuring t_j in this unit keeps the cuts' coefficients short and near 1.
        typical = sorted(distance or 0 for _, distance in cuts)[len(cuts) // 2] if cuts else 0
        self.unit = (lp.cost.rates[0] or ONE) * 2 ** typical.bit_length()
        self._costs = [ZERO] * len(facilities)
        rows = self._first_rows()
        self._height, self._width = len(rows), len(self._costs)
        rows += self._limit_rows(lp.setting.capacity.scopes) + self._cut_rows(cuts)
        self.program = Program(self._costs, [ONE] * len(facilities) + [None] * (self._width - len(facilities)), rows)
        """As it was before anything was added."""
        self._solver: Solver | None = None

    @property
    def solver(self) -> Solver:
        self._solver = self._solver or Solver(self.program, self.lp.setting.control)
        return self._solver

    def _first_rows(self) -> list[Row]:
        """A row for each client, then the coverage row, then the others."""
        lp, costs, explicit = self.lp, self._costs, sorted(self.explicit)
        served: list[dict[int, Q]] = [{} for _ in lp.clients]
        stars: dict[int, dict[int, Q]] = {facility: {} for facility in explicit if facility not in lp.preselected}
        others = [Row({self.y_columns[facility]: ONE}, lower=ONE) for facility in sorted(lp.preselected)]
        for position, index in np.argwhere(lp.allowed[:, explicit]).tolist():
            facility, column = explicit[index], len(costs)
            distance = int(lp.distances[position, facility])
            self.x_columns[lp.clients[position], facility] = column
            costs.append(lp.cost(distance))
            served[position][column] = ONE
            others.append(Row({column: ONE, self.y_columns[facility]: -ONE}, upper=ZERO))
            if facility in stars and (weight := lp.star_cost(distance)):
                stars[facility][column] = weight
        if len(explicit) < lp.allowed.shape[1]:
            for columns in served:
                self.rest_columns.append(len(costs))
                columns[len(costs)] = ONE
                costs += [ZERO, self.unit]
        everyone = lp.quota == len(lp.clients)
        rows = [Row(columns, ONE if everyone else None, ONE) for columns in served]
        coverage = {column: ONE for columns in served for column in columns}
        rows.append(Row({}, lower=ZERO) if everyone else Row(coverage, lower=Q(lp.quota)))
        for facility, star in stars.items():
            # Since x_ij <= y_i, the row can bind only if all its clients together are too heavy.
            if lp.star_limit is not None and sum(star.values(), ZERO) > lp.star_limit:
                self._star_rows[facility] = len(rows)
                rows.append(Row(star | {self.y_columns[facility]: -lp.star_limit}, upper=ZERO))
        return rows + others

    def _take_row(self) -> int:
        self._height += 1
        return self._height - 1

    def _limit_rows(self, scopes: Iterable[Scope]) -> list[Row]:
        columns = [(column, facility) for facility, column in self.y_columns.items()]
        new = [scope for scope in dict.fromkeys(scopes) if scope not in self.limit_rows]
        self.limit_rows |= {scope: self._take_row() for scope in new}
        return [self.lp.setting.capacity.row(scope, columns) for scope in new]

    def _savings(self, cut: Cut, facilities: Sequence[int] | np.ndarray) -> Iterable[tuple[int, Q]]:
        """The coefficients that a cut has on these facilities."""
        (position, level), lp = cut, self.lp
        facilities = np.asarray(facilities, dtype=np.int64)
        facilities = facilities[lp.allowed[position, facilities]]
        if level is None:
            return [(facility, ONE) for facility in facilities.tolist()]
        distances, value = lp.distances[position, facilities], lp.cost(level)
        nearer = distances < level
        pairs = zip(facilities[nearer].tolist(), distances[nearer].tolist(), strict=True)
        return [(facility, saving / self.unit) for facility, distance in pairs if (saving := value - lp.cost(distance))]

    def _cut_rows(self, cuts: Iterable[Cut]) -> list[Row]:
        pooled = np.array([facility for facility in self.y_columns if facility not in self.explicit], dtype=np.int64)
        rows = []
        for cut in cuts:
            if self.rest_columns and cut not in self.cuts:
                self.lp.setting.control.check()
                self.cuts[cut] = self._take_row()
                rest, level = self.rest_columns[cut[0]], cut[1]
                own = {rest: -ONE} if level is None else {rest: -self.lp.cost(level) / self.unit, rest + 1: ONE}
                savings = {self.y_columns[facility]: saving for facility, saving in self._savings(cut, pooled)}
                rows.append(Row(own | savings, lower=ZERO))
        return rows

    def add_rows(self, cuts: Iterable[Cut], scopes: Iterable[Scope] = ()) -> bool:
        """Whether any of them was new."""
        if rows := self._cut_rows(cuts) + self._limit_rows(scopes):
            self.solver.add_rows(rows)
        return bool(rows)

    def add_facilities(self, facilities: Sequence[int]) -> bool:
        if not facilities:
            return False
        capacity, indices = self.lp.setting.capacity, np.array(facilities)
        columns = {
            facility: {row: size for scope, row in self.limit_rows.items() if (size := capacity.size(scope, facility))}
            for facility in facilities
        }
        for cut, row in self.cuts.items():
            for facility, saving in self._savings(cut, indices):
                columns[facility][row] = saving
        self.solver.add_columns([ZERO] * len(columns), [ONE] * len(columns), columns.values())
        self.y_columns |= {facility: self._width + index for index, facility in enumerate(facilities)}
        self._width += len(facilities)
        return True

    def multipliers(self, duals: Sequence[Q]) -> Multipliers:
        """The extended LP's own duals, or its ray, from this program's."""
        coverage = duals[len(self.lp.clients)]
        worth = {client: duals[position] + coverage for position, client in enumerate(self.lp.clients)}
        return Multipliers(
            {client: price for client, price in worth.items() if price > 0},
            {facility: -duals[row] for facility, row in self._star_rows.items() if duals[row]},
            tuple(limit(scope, duals[row]) for scope, row in self.limit_rows.items() if duals[row]),
        )


def written_out(lp: ExtendedLP) -> Formulation:
    """Every variable and row, but for the rank inequalities that no point has broken yet."""
    return Formulation(lp, range(lp.allowed.shape[1]), (), ())
