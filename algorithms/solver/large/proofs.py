"""A tree of cases, and the proof that it amounts to."""

import math
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from algorithms.model.bound import AnyStep, Bound, Cut, Enumeration, FacilitySplit, Infeasible, Lagrangian, Leaf
from algorithms.model.numbers import ZERO
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.cuts import Cuts
from algorithms.solver.terms import Terms


@dataclass
class Stage:
    step: Lagrangian
    cuts: Cuts
    bound: float
    opens: tuple[int, ...] = ()
    closes: tuple[int, ...] = ()
    excluded: float = math.inf
    """The bound on the solutions that those decisions leave out."""


@dataclass
class Node:
    bound: float
    stages: list[Stage] = field(default_factory=list)
    ending: FacilitySplit | Enumeration | None = None
    halves: list["Node"] = field(default_factory=list)
    cheapest: float = math.inf
    """What an enumeration found."""

    def least_bound(self) -> float:
        nodes, least = [self], math.inf
        for node in nodes:
            nodes += node.halves
            ending = node.bound if node.ending is None else node.cheapest
            least = min(least, ending, *(stage.excluded for stage in node.stages))
        return least


class Proof:
    def __init__(self, terms: Terms) -> None:
        self.steps: list[AnyStep] = []
        self._terms, self._positions = terms, dict[Cut, int]()

    @property
    def cuts(self) -> tuple[Cut, ...]:
        return tuple(self._positions)

    def add(self, root: Node, needed: float) -> float:
        """Write just the steps of a tree that reach a bound which it has. Returns the bound that they give."""
        least, waiting = math.inf, [(root, 0.0)]
        while waiting:
            node, proved = waiting.pop()
            for stage in node.stages if needed > 0 else ():
                if stage.bound >= needed or stage.opens or stage.closes:
                    proved = max(proved, stage.bound)
                    self.steps.append(self._step(stage, deciding=proved < needed))
                    if proved >= needed:
                        break
                    least = min(least, stage.excluded)
            if proved >= needed:
                self.steps.append(Leaf(self._terms.stated(proved)))
                least = min(least, proved)
            else:
                assert node.ending is not None, "a case without an ending has reached the bound on its way"
                self.steps.append(node.ending)
                least = min(least, node.cheapest)
                waiting += [(half, proved) for half in node.halves[::-1]]
        return least

    def _step(self, stage: Stage, *, deciding: bool) -> Lagrangian:
        cuts, couples = stage.cuts, []
        rows = list(zip(cuts.clients.tolist(), cuts.levels.astype(np.int64).tolist(), strict=True))
        for end, size, multiplier in zip(cuts.sizes.cumsum(), cuts.sizes, cuts.multipliers, strict=True):
            position = self._positions.setdefault(Cut(tuple(rows[end - size : end])), len(self._positions))
            couples.append(f"{position} {multiplier}")
        step = replace(stage.step, cuts=" ".join(couples))
        return replace(step, opens=stage.opens, closes=stage.closes) if deciding else step


def refutation(uncovered: Bound, limit: int) -> Infeasible:
    """A proof that some client is always beyond the limit, from a positive bound on the number of such clients."""

    def restated(step: AnyStep) -> AnyStep:
        if isinstance(step, Lagrangian):
            return replace(step, scale=ZERO)
        return replace(step, value=None) if isinstance(step, Leaf | Enumeration) else step

    cuts = (Cut(tuple((client, limit) for client, _ in cut.rows)) for cut in uncovered.cuts)
    return Infeasible(tuple(map(restated, uncovered.proof)), tuple(cuts))


def stranding(terms: Terms, root: Case, stranded: int) -> Infeasible:
    """The proof from a client that can use no site."""
    prices = " ".join(str(int(client == stranded)) for client in range(len(terms.instance.clients)))
    return Infeasible((Lagrangian(len(root.free), ZERO, (), prices, 1, 0), Leaf(None)))
