"""The paper's statements, the claims that make them up, and the branches that runs can reach."""

import functools
import importlib
from dataclasses import dataclass

from algorithms.model.instance import PAPER, Problem
from checkers import registry
from checkers.registry import FAULT_TOLERANT, ITERATIVE, ROBUST, SPARSIFIED, Claim, Problems

# Importing a module registers its claims.
_MODULES = ("shared", "solution", "input", "bound", "iterative", "fault_tolerant")


@dataclass(frozen=True)
class Statement:
    id: str
    stage: str
    summary: str

    @property
    def numbered(self) -> bool:
        """Whether it is one of the paper's 27."""
        return self.id[-1].isdigit()

    @property
    def main_claims(self) -> tuple[str, ...]:
        """What a report counts as the statement, at most one to a problem. The rest are parts, steps and rules."""
        parts = _MAIN_PARTS.get(self.id)
        return tuple(f"{self.id}.{part}" for part in parts.split()) if parts else (self.id,) * self.numbered


_MAIN_PARTS = {
    "lemma-1": "recovery",
    "theorem-6": "matroid knapsack",
    "lemma-7": "value",
    "lemma-8": "bound",
    "theorem-9": "ratio",
    "lemma-10": "bounds",
    "lemma-11": "value",
    "theorem-12": "ratio",
    "theorem-13": "3",
    "theorem-14": "1",
    "lemma-16": "5",
    "property-18": "2",
    "lemma-20": "radius",
    "theorem-22": "increase",
    "theorem-23": "3",
    "theorem-24": "2",
    "theorem-25": "increase",
    "lemma-26": "laminar",
    "lemma-27": "radius",
}


STATEMENTS = {
    id: Statement(id, stage, summary)
    for id, stage, summary in [
        ("input", "input", "The stages run on a metric tied to the input, and all their records are present."),
        ("lemma-1", "reduction", "Some enumerated function f turns the ordered cost into a sum, losing little."),
        ("fact-2", "reduction", "Raising the tiny weights changes any cost by a factor of at most 1 + eps."),
        ("lemma-3", "reduction", "A solution's sum under f bounds its ordered cost, up to a multiple of the optimum."),
        ("lemma-4", "reduction", "The optimum's sum under f at scale lambda is about lambda times its cost, or less."),
        ("theorem-5", "ratio", "The robust rounding is within its parameters' ratio, which small ones bring to 127."),
        ("theorem-6", "ratio", "Likewise under a matroid or a budget, where small parameters give 19.8 and 41.6."),
        ("lemma-7", "relaxation", "The Top-l relaxation admits the optimum, so its value is no larger."),
        ("lemma-8", "service costs", "A client pays 3 times its LP cost, 435.6 T, and a random rest of small mean."),
        ("theorem-9", "ratio", "The fault-tolerant Top-l rounding is within 666 in expectation."),
        ("lemma-10", "reduction", "Keeping weights at geometric positions only loses a factor of at most 1 + delta."),
        ("lemma-11", "relaxation", "The general fault-tolerant relaxation admits the optimum, so is no dearer."),
        ("theorem-12", "ratio", "With any weights its mean is within its parameters' ratio; small ones give 666."),
        ("theorem-13", "preselection", "A few preselected facilities and removed balls leave no heavy star or ball."),
        ("theorem-14", "radii", "Clients get radii that admit a good solution, and few close clients have large ones."),
        ("lemma-15", "relaxation", "The extended LP costs at most a fixed share of the optimum's remaining sum."),
        ("lemma-16", "splitting", "Facilities split into copies that keep the LP point and have balanced stars."),
        ("lemma-17", "rounding loop", "Each move leaves the current point feasible and no dearer."),
        ("property-18", "rounding loop", "Five invariants survive each move of the rounding loop."),
        ("lemma-19", "rounding loop", "The split point is feasible for the auxiliary LP and no dearer there."),
        ("lemma-20", "rounding loop", "The loop leaves at most two fractions, and a unit open near each full client."),
        ("lemma-21", "rounding loop", "The loop's last point is a cheap solution of the natural LP."),
        ("theorem-22", "last step", "Making the robust point integral adds at most 5 rho U."),
        ("theorem-23", "preselection", "The knapsack problem also has a sparse instance with no heavy star or ball."),
        ("theorem-24", "radii", "Knapsack clients get radii, set by local density, that admit the optimum."),
        ("theorem-25", "last step", "Making the knapsack point integral keeps the budget and adds at most 3 rho U."),
        ("lemma-26", "laminar family", "The sets around the filtered clients stay small and form a laminar family."),
        ("lemma-27", "bundles", "A client's p-th bundle is within 3 times the radius of its p-th unit of volume."),
        ("lp", "linear programs", "Each LP point is feasible and optimal, and a vertex where that is needed."),
        ("decomposition", "decomposition", "The distribution has the right marginals and only feasible members."),
        ("solution", "answer", "Each reported solution is feasible and costs what is stated."),
        ("bound", "answer", "No solution costs less than the lower bound."),
    ]
}

_CORE_CASES = ("I", "II.A", "II.B", "II.C", "III.A.1", "III.A.2", "III.A.3", "III.B", "III.B.inner")

BRANCHES: dict[str, Problems] = {
    **dict.fromkeys(("preselect.star", "preselect.ball"), SPARSIFIED),
    "radii.remap": ROBUST,
    "lp.fractional": PAPER,
    **dict.fromkeys(("round.full", "round.shrink", "round.evict", "round.blocked", "finish.integral"), ITERATIVE),
    **dict.fromkeys(("finish.one-fractional", "finish.two-fractional"), SPARSIFIED),
    **dict.fromkeys(("finish.far-clients", "finish.near-clients", "finish.allowance"), SPARSIFIED),
    "finish.preselected-copies": ROBUST,
    **dict.fromkeys(("bundle.new", "bundle.reused", "bundle.split"), FAULT_TOLERANT),
    **dict.fromkeys(("filter.conflict", "laminar.nested"), FAULT_TOLERANT),
    **dict.fromkeys((f"core.{case}" for case in _CORE_CASES), FAULT_TOLERANT),
}
"""Each branch, and the problems that have it."""


@functools.cache
def claims(problem: Problem | None = None) -> tuple[Claim, ...]:
    """The claims of one problem, or of all, in the paper's order."""
    order = list(STATEMENTS)
    chosen = (claim for claim in registry.CLAIMS.values() if problem is None or problem in claim.problems)
    return tuple(sorted(chosen, key=lambda claim: (order.index(claim.family), claim.id)))


for _name in _MODULES:
    importlib.import_module(f"checkers.{_name}")
