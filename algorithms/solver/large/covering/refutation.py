"""A proof that so many sites cannot cover everyone within a radius: by prices, cuts and branching."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.distances.rulers import Floats, Indices
from algorithms.model.bound import FacilitySplit
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.covering import halves
from algorithms.solver.large.covering.reach import Reach
from algorithms.solver.large.covering.relaxation import Point, Relaxation
from algorithms.solver.large.covering.steps import Steps
from algorithms.solver.large.covering.tables import Table, core_of, uncovered
from algorithms.solver.large.effort import Effort

_MARGIN = 5e-4
"""Of a site: what making the duals whole may lose."""
_TRIED = 12
"""How many sites are tried out before a split."""


class Question(NamedTuple):
    radius: int
    sites: int
    """How many, with the existing ones."""


@dataclass
class _Node:
    case: Case
    start: Point
    proved: float = 0
    depth: int = 0


class Refutation:
    """Cases are ended depth first, so the steps come in the proof's order. The work can be left and taken up again."""

    def __init__(
        self,
        question: Question,
        steps: Steps,
        root: Case,
        start: Point,
        reach: Reach,
        effort: Effort,
        offer: Callable[[Indices], object],
    ) -> None:
        """`offer` gets sites that cover all rows. Unless they cover everyone, it must add rows."""
        self.steps, self.point = steps, start
        self._question, self._reach, self._effort, self._offer = question, reach, effort, offer
        self._waiting, self._table = [_Node(root, start)], reach.table(question.radius)
        self.shortfall = math.inf
        """How many more sites the first case's relaxation would have to need. Infinite until it is solved."""
        self.cases = 0
        """How many have come to a split."""
        self.work = self._run()
        """Pauses often. It ends with the proof, or with a cover of everyone."""

    @property
    def finished(self) -> bool:
        return not self._waiting

    def _run(self) -> Iterator[None]:
        while self._waiting:
            if self._outdated:
                self._table = self._reach.table(self._question.radius)
            node = self._waiting[-1]
            table, case = self._table, node.case
            rows, vacancies = uncovered(table, case.opened), self._question.sites - len(case.opened)
            bare = np.intersect1d(rows, uncovered(table, case.free)) if vacancies else rows
            if not len(rows):
                self._offer(case.opened)
                if not self._outdated:
                    return
            elif len(bare):
                ended = self._stepped(node, bare[:1], np.ones(1), node.start.cuts[:0, :1])
                assert ended, "a row that nothing more can cover refutes the case"
                continue
            else:
                relaxation = Relaxation(core_of(table, rows, case.free, self._effort), node.start, self._effort)
                shrinking = yield from self._tighten(node, relaxation, vacancies)
                near = vacancies - relaxation.lower < 1
                if near and self._stepped(node, relaxation.core.rows, relaxation.feasible, relaxation.cuts):
                    continue
                if not (self._outdated or (shrinking and node.case is not case)):
                    yield from self._split(node, relaxation)
            yield

    @property
    def _outdated(self) -> bool:
        return bool(self._table.shape[0] < len(self._reach.clients))

    def _tighten(self, node: _Node, relaxation: Relaxation, vacancies: int) -> Generator[None, None, bool]:
        """Solve and cut while it pays. True if it stops because many sites can be closed, which shrinks the core."""
        core, lacks = relaxation.core, list[float]()
        while True:
            for number in range(5 if lacks else 12 if node.depth else 40):
                relaxation.advance()
                lack = vacancies - relaxation.lower
                if lack < -_MARGIN or (number and relaxation.upper - relaxation.lower < 0.15 * lack):
                    break
                yield
            node.start = relaxation.point()
            if not node.depth:
                self.point, looking = node.start, lack >= -_MARGIN and len(lacks) % 4 == 0 and lack < 2 + vacancies / 20
                if looking and self._reach.take_up_short_of(core.sites, relaxation.openness, self._question.radius):
                    return False
                self.shortfall = lack
            if lack < -_MARGIN:
                return False
            yield
            lacks.append(lack)
            window = 2 if node.depth or lack > 2 else 4
            if len(lacks) > window and lacks[-1 - window] - lack < 0.2 * lack + _MARGIN:
                return False
            if np.mean(relaxation.gains < 0.99 - lack) > 0.25:
                return True
            cuts = halves.violated(core.table, relaxation.openness, self._effort)
            if not cuts.shape[0] and relaxation.upper < vacancies:
                return False
            relaxation.add(cuts)
            yield

    def _stepped(self, node: _Node, rows: Indices, duals: Floats, cuts: Table) -> bool:
        """Whether these duals end the case. If not, they close what sites they can."""
        self._effort.work += 2_000_000 + 300 * len(node.case.free) + 20 * self._table.nnz
        node.case, node.proved, ended = self.steps.add(node.case, node.proved, self._table, rows, duals, cuts)
        if ended:
            self._waiting.pop()
        return ended

    def _split(self, node: _Node, relaxation: Relaxation) -> Iterator[None]:
        """On the site that raises both halves most. Closing one achieves little while others can stand in for it."""
        core, openness, case = relaxation.core, relaxation.openness, node.case
        if not len(candidates := np.flatnonzero(np.isin(core.sites, case.free))):
            return
        self.cases += 1
        yield
        shares = np.bincount(core.site_heirs[case.free], minlength=len(openness)).clip(1) ** -0.5
        doubts = np.minimum(openness, 1 - openness).clip(0) + 1e-3 * openness
        base, merits = relaxation.estimate(0, None), {}
        for each in candidates[np.argsort(-(doubts * shares)[candidates])[:_TRIED]].tolist():
            rises = (max(0.002, relaxation.estimate(each, value) - base) for value in (0, 1))
            merits[int(core.sites[each])] = shares[each] * math.prod(rises)
            yield
        site = max(merits, key=merits.__getitem__)
        self.steps.split(FacilitySplit(site))
        free = case.free[case.free != site]
        self._waiting[-1:] = [
            _Node(Case(opened, free), node.start, node.proved, node.depth + 1)
            for opened in (case.opened, np.append(case.opened, site))
        ]
