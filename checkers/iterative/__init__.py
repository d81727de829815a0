"""The claims of the robust, matroid and knapsack problems: Section 2 and Appendices A, B and C."""

from algorithms.model.iterative import (
    Completion,
    DeadEnd,
    Iteration,
    Levels,
    Preselection,
    Radii,
    Reduction,
    Relaxation,
    Splitting,
)
from algorithms.model.records import Attempt, Enumerated, Reference, Rounding
from checkers.iterative import (
    auxiliary,
    ending,
    extended,
    finish,
    loop,
    preselecting,
    radii,
    ratio,
    reduction,
    sparse,
    splitting,
)
from checkers.registry import ITERATIVE, MATROID, SPARSIFIED, sequence

__all__ = [
    "auxiliary",
    "ending",
    "extended",
    "finish",
    "loop",
    "preselecting",
    "radii",
    "ratio",
    "reduction",
    "sparse",
    "splitting",
]

sequence(ITERATIVE, (Reference, Attempt), Reduction)
sequence(SPARSIFIED, Reduction, Preselection, Radii, (Relaxation, DeadEnd))
sequence(SPARSIFIED, DeadEnd, (Attempt, Enumerated))
sequence(MATROID, Reduction, Relaxation)
sequence(ITERATIVE, Relaxation, Splitting, Levels, Iteration, (Iteration, Completion))
sequence(ITERATIVE, Completion, Rounding)
