"""From the duals of a covering to steps of the proof, with the integers that the checker will find."""

import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from algorithms.distances.rulers import Floats, Indices
from algorithms.model.bound import AnyStep, Band, CostSplit, Cut, FacilitySplit, Lagrangian, Leaf
from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.cases import Case
from algorithms.solver.bounds.constraints import constraint_of
from algorithms.solver.large.covering.reach import Reach
from algorithms.solver.large.covering.relaxation import inequalities
from algorithms.solver.large.covering.tables import Table
from algorithms.solver.terms import Terms


class _Priced(NamedTuple):
    """Most proofs are given up, so a step gets its text only at the end."""

    step: Lagrangian
    clients: Indices
    prices: Integers
    cuts: Table
    """Sets of positions in `clients`."""
    multipliers: Integers


class Steps:
    """They show that no `count` sites cover everyone. For `fewest` that bounds the cost; else it leaves no solution."""

    def __init__(self, terms: Terms, reach: Reach, count: int) -> None:
        self._terms, self._reach, self._count, self._constraint = terms, reach, count, constraint_of(terms.instance)
        self._steps: list[_Priced | FacilitySplit | Leaf] = []
        self._least = math.inf

    def split(self, step: FacilitySplit) -> None:
        self._steps.append(step)

    def add(
        self, case: Case, proved: float, table: Table, rows: Indices, duals: Floats, cuts: Table
    ) -> tuple[Case, float, bool]:
        """Use the duals of these rows, and of cuts on them. Returns what is left, its bound, and whether it ended."""
        terms, vacancies = self._terms, self._count - len(case.opened)
        whole = np.rint(duals * 2**13 * max(4, vacancies)).astype(np.int64)
        prices, multipliers = whole[: len(rows)], whole[len(rows) :]
        cuts, multipliers, table = cuts[multipliers > 0], multipliers[multipliers > 0], table[rows]
        sums, needs = inequalities(cuts, table)
        gains = (table.T @ prices + sums.T @ multipliers)[case.alive]
        revenue, scale = int(prices.sum() + multipliers @ needs), 0
        if terms.flat and vacancies < len(case.free):
            # At the gain of the last site that fits, paying for sites comes to the same as limiting them.
            scale = int(np.sort(gains[len(case.opened) :])[-max(1, vacancies)])
        rebate = self._constraint.rebate(case, gains - scale)
        surplus, enough = revenue - rebate.total, self._count * scale
        ended, closing = surplus > enough, surplus - np.minimum(rebate.surplus, 0) > enough
        if not ended and not closing.any():
            return case, proved, False

        closes = () if ended else tuple(case.free[closing].tolist())
        step = Lagrangian(len(case.free), Q(scale), (), "", revenue, rebate.total, closes)
        self._steps.append(_Priced(step, self._reach.clients[rows], prices, cuts, multipliers))
        proved = max(proved, terms.bound(surplus, step.scale))
        if ended:
            self._steps.append(Leaf(terms.stated(proved)))
        else:
            surplus -= int(rebate.surplus[closing].max())
        self._least = min(self._least, max(proved, terms.bound(surplus, step.scale)))
        return Case(case.opened, case.free[~closing]), proved, ended

    def proof(self, radius: int | None) -> tuple[float, tuple[AnyStep, ...], tuple[Cut, ...]]:
        """The bound, the steps and their cuts. Without a radius, a client is covered by any site that it may use."""
        terms, positions = self._terms, dict[Cut, int]()
        level = radius if radius is not None else 0 if terms.flat else self._reach.farthest
        steps = [
            self._written(each, level, radius is not None, positions) if isinstance(each, _Priced) else each
            for each in self._steps
        ]
        if radius is None:
            return self._least, tuple(steps), tuple(positions)
        # Where someone is beyond the radius, each level up to it costs the whole weight.
        revenue, scale = (radius + 1) * terms.phi.values[-1], 1 / terms.phi.unit
        free, value = terms.facilities - len(terms.instance.study.existing), terms.bound(revenue, scale)
        beyond = Lagrangian(free, scale, (Band(radius + 1, "0"),), "0", revenue, 0), Leaf(terms.stated(value))
        return value, (CostSplit(1, radius), *steps, *beyond), tuple(positions)

    def _written(self, priced: _Priced, level: int, banded: bool, positions: dict[Cut, int]) -> Lagrangian:
        step, clients, prices, cuts, multipliers = priced
        couples, bands = [], list[Band]()
        for members, multiplier in zip(np.split(clients[cuts.indices], cuts.indptr[1:-1]), multipliers, strict=False):
            cut = Cut(tuple((client, level) for client in sorted(members.tolist())))
            couples.append(f"{positions.setdefault(cut, len(positions))} {multiplier}")
        if banded:
            # One steep level past the radius takes all that a client could save beyond it.
            bands = [Band(level, "0")] * (level > 0) + [Band(level + 1, str((prices + cuts.T @ multipliers).max()))]
        everyone = np.zeros(len(self._terms.instance.clients), np.int64)
        everyone[clients] = prices
        return replace(step, bands=tuple(bands), prices=" ".join(map(str, everyone.tolist())), cuts=" ".join(couples))
