"""The search comes down from above and the bound goes up from below, in turns."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from algorithms.control import Control
from algorithms.distances.near import Finder
from algorithms.distances.rulers import Indices
from algorithms.model.bound import Bound, Infeasible, Lagrangian, Leaf
from algorithms.model.errors import OutOfTimeError
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.solver.large.covering.reach import Reach, worst_of_each
from algorithms.solver.large.covering.refutation import Question, Refutation
from algorithms.solver.large.covering.relaxation import Point
from algorithms.solver.large.covering.steps import Steps
from algorithms.solver.large.covering.tables import Core, core_of, uncovered
from algorithms.solver.large.covering.weighting import Walk
from algorithms.solver.large.engine import Engine
from algorithms.solver.large.plans import Plan

_TURN = 1e7
"""The search's work between two pauses."""
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.15, 0.001
"""As shares of the best size."""
_FIRST_CASES = 64
_ANY_LENGTH = 2**62


class Covers(Engine):
    """A plan's *size* is its radius, or for `fewest` its number of sites. Having no plan is the largest size."""

    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        super().__init__(instance, seed, control)
        self._fewest, self._usable = instance.study.fewest, int(min(self.limit, _ANY_LENGTH))
        self._largest = self.terms.facilities if self._fewest else self._usable
        self._refuted = len(self.root.opened) - 1 if self._fewest else -1
        """No plan has this size or less."""
        self._proof: Steps | None = None
        self._gap, self._hopeful = ZERO, True
        """Whether the proof of that gap looks within reach."""
        self._settled = False
        """Whether the search has met a size just below the best that it cannot reach soon."""
        self._point = Point.nowhere(self.terms.clients, self.terms.facilities)
        self._searching, self._spent = self._search(), {"search": 0.0, "bound": 0.0}

    def start(self) -> tuple[int, ...]:
        if self._fewest:
            self.compete(self.compete(range(self.terms.facilities)).nearest.tolist())
        else:
            self._spread()
        while not (self._settled or self._closed() or self.effort.spent() or self._spent["search"] > self._scale):
            self._turn("search", self._searching)
        return self.best

    def prove(self, gap: Q | None) -> Bound | Infeasible:
        effort, self._gap, credit = self.effort, gap or ZERO, 0.0
        bounding, end = self._bound(), effort.work + 5 * self._scale if gap is None else math.inf
        if self.plan.cost == math.inf and not self._closed():
            # This turn is taken in any event, since it shows the plain causes of having no plan.
            self._turn("bound", bounding)
        while not (self._closed() or effort.spent() or (effort.work > end and self.plan.cost < math.inf)):
            if credit >= 0:
                credit -= self._turn("bound", bounding) / (3 if self._hopeful and self._settled else 0.3)
            else:
                credit += self._turn("search", self._searching)
        return self._bound_so_far()

    @property
    def _size(self) -> int:
        if self.plan.cost == math.inf:
            return self._largest + 1
        return len(self.plan.sites) if self._fewest else int(self.plan.lengths.max())

    @property
    def _scale(self) -> float:
        """Work in proportion to the instance."""
        return 2e7 + min(2e4 * self.terms.clients * self.terms.facilities, 3e8 + 1e5 * self.terms.clients)

    @cached_property
    def _reach(self) -> Reach:
        radius = self._question(self._size - 1).radius
        reach = Reach(self.instance.distances, self.terms.counted, radius, self.effort)
        reach.take_up(self.plan.lengths + 1, self.plan.nearest % 16 if self._fewest else self.plan.nearest)
        return reach

    def _question(self, size: int) -> Question:
        return (
            Question(self._usable, size) if self._fewest else Question(size, self.instance.k or self.terms.facilities)
        )

    def _wanted(self) -> int:
        """The size that must be refuted for the gap."""
        return self._largest if self.plan.cost == math.inf else -int(self._size * (self._gap - 1) // 1) - 1

    def _closed(self) -> bool:
        return self._refuted >= self._wanted()

    def _turn(self, name: str, process: Iterator[None]) -> float:
        began = self.effort.work
        next(process)
        self.effort.work += 20_000
        self._spent[name] += self.effort.work - began
        self.control.report(f"covering: {name}, gap {1 - (self._refuted + 1) / max(1, self._size):.3%}")
        return self.effort.work - began

    def _spread(self) -> None:
        """Farthest first, in batches: the worst-off client of each of the worst-off sites gets its nearest one."""
        k, sites = self._question(0).sites, self.root.opened if len(self.root.opened) else self.root.free[:1]
        finder = Finder(self.instance.distances, np.arange(self.terms.facilities))
        while len(sites) < k and not self.effort.spent():
            nearest, lengths = (
                each[self.terms.counted, 0] for each in Finder(self.instance.distances, sites).nearest(1)
            )
            worst = self.terms.counted[worst_of_each(lengths, nearest)]
            own = np.concatenate([found[:, 0] for _, found, _ in finder.batches(worst[: 1 + len(sites) // 2], 1)])
            if not len(new := own[~np.isin(own, sites)][: k - len(sites)]):
                break
            sites = np.union1d(sites, new)
        self.compete(sites.tolist())

    def _offer(self, sites: Indices, radius: int) -> Plan:
        """Sites that cover all rows compete, and clients that they leave out become rows."""
        plan = self.compete(sites.tolist())
        self._reach.take_up(plan.lengths - radius, plan.nearest)
        return plan

    def _core(self, radius: int) -> Core | None:
        """None if some row has no site."""
        table, root = self._reach.table(radius), self.root
        return (
            None
            if len(uncovered(table, root.alive))
            else core_of(table, uncovered(table, root.opened), root.free, self.effort)
        )

    def _search(self) -> Iterator[None]:
        """Aims well below the best size. The stride shrinks when that takes long, and grows when it does not."""
        effort, opened, stride = self.effort, self.plan.sites, _LONGEST_STRIDE
        weights, built, core = np.ones(self.terms.clients, np.uint32), (-1, -1), None
        while True:
            best, began = self._size, effort.work
            self._reach.lower(self._question(best - 1).radius)
            size = max(self._refuted + 1, best - 1 - int(stride * best)) if self.plan.cost < math.inf else best - 1
            radius, count = self._question(size)
            if built != (radius, len(self._reach.clients)):
                built, core = (radius, len(self._reach.clients)), self._core(radius)
            if core is None:
                stride, self._settled = stride / 3, size == best - 1
                effort.work += _TURN * self._settled
                yield
                continue
            walk = Walk(core, count - len(self.root.opened), opened, weights, effort)
            patience, tried = 3 * (effort.work - began) + 0.05 * self._spent["search"], 0.0
            last = size == best - 1 or (not self._fewest and self._reach.alike(radius)[1] >= best - 1)
            while not (covered := walk.advance(min(_TURN, patience))):
                tried += min(_TURN, patience)
                self._settled |= last and tried > patience
                yield
                if self._size != best or size <= self._refuted or tried > patience * (6 if last else 1):
                    break
            opened, self._settled = walk.opened, last and not covered and self._size == best
            if covered:
                self._offer(np.append(self.root.opened, opened), radius)
            if not covered:
                # Weights that have grown on a size out of reach mislead the next walk.
                stride, weights[:] = stride / 3 * (stride > 1.5 * _SHORTEST_STRIDE), 1
            elif self._size <= size:
                stride = min(_LONGEST_STRIDE, max(1.5 * stride, _SHORTEST_STRIDE))
            yield

    def _bound(self) -> Iterator[None]:
        """Tries the size that is wanted and then bisects, again and again: without cuts, then with ever more cases."""
        cases, wanted, main = 0, -1, None
        while True:
            if main is None or wanted != self._wanted():
                main = self._attempt(wanted := self._wanted())
            attempt, size, high = main, wanted, wanted
            while True:
                yield from self._pursue(attempt, size, cases if attempt is main else cases // _FIRST_CASES)
                yield
                if not attempt.finished:
                    high = (size if self._fewest else self._reach.alike(size)[0]) - 1
                high, low = min(high, self._wanted()), self._refuted
                # Sizes that differ by a small part of the gap are not worth telling apart.
                if high - low <= (self._wanted() - low) // 8 or self.plan.cost == math.inf:
                    break
                if self._hopeful and low >= 0.95 * self._wanted() and (not cases or wanted != self._wanted()):
                    break
                size = min(high, max((low + high + 1) // 2, 0 if attempt.finished else self._guess(size, attempt)))
                if not self._fewest:
                    size = min(self._reach.alike(size)[1], self._wanted())
                attempt = self._attempt(size)
            if self._wanted() == wanted or not cases:
                cases = max(_FIRST_CASES, 8 * cases)

    def _guess(self, size: int, failed: Refutation) -> int:
        """A size that the same effort may refute. In the plane, the sites needed go with 1 / radius^2."""
        lack, wanted = failed.shortfall if failed.shortfall < math.inf else 0, self._wanted()
        likely = size - lack - 0.5 if self._fewest else size * (1 - 0.6 * lack / self._question(size).sites)
        # On a plateau the shortfall says nothing, so each failure at least triples the distance.
        return int(min(likely, size - 2 * max(0, wanted - size) - size // 500))

    def _attempt(self, size: int) -> Refutation:
        question = self._question(size)
        steps, offer = Steps(self.terms, self._reach, question.sites), partial(self._offer, radius=question.radius)
        return Refutation(question, steps, self.root, self._point, self._reach, self.effort, offer)

    def _pursue(self, attempt: Refutation, size: int, cases: int) -> Iterator[None]:
        """Until it ends or comes to so many cases, or its first case falls too far short for those."""
        for _ in attempt.work:
            yield
            lack = attempt.shortfall
            if size == self._wanted() and lack < math.inf:
                # Cuts tend to close a few hundredths of the sites.
                self._hopeful = lack < 1 + 0.03 * self._question(size).sites * (not attempt.cases)
            if size > self._wanted() or (lack < math.inf and not cases):
                break
            if attempt.cases and (attempt.cases >= cases or lack > 0.15 * math.log2(cases)):
                break
        self._point = attempt.point
        if attempt.finished and size > self._refuted:
            self._refuted, self._proof = size, attempt.steps

    def _bound_so_far(self) -> Bound | Infeasible:
        found = self.plan.cost < math.inf
        if not found and not (self._proof and self._closed()):
            raise OutOfTimeError("the run was stopped before it had found a solution, or proved that there is none")
        if self._proof is None:
            # Existing sites count among the fewest, at any prices.
            paid, free = len(self.root.opened) * self._fewest, len(self.root.free)
            return Bound(Q(paid), (Lagrangian(free, ONE, (), "0", 0, -paid), Leaf(Q(paid))))
        value, steps, cuts = self._proof.proof(self._refuted if found and not self._fewest else None)
        return Bound(int(value) * self.terms.unit, steps, cuts) if found else Infeasible(steps, cuts)
