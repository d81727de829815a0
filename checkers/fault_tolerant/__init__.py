"""The fault-tolerant stages: Section 3 and Appendix D."""

from algorithms.model.fault_tolerant import (
    Bundling,
    Distribution,
    Draw,
    Filtering,
    LaminarFamily,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
    UnitVolumes,
)
from algorithms.model.records import Attempt, Reference, Rounding
from checkers.fault_tolerant import bundles, core, decomposition, laminar, ratio, relaxation, thresholds, turns
from checkers.registry import FAULT_TOLERANT, sequence

__all__ = ["bundles", "core", "decomposition", "laminar", "ratio", "relaxation", "thresholds", "turns"]

sequence(FAULT_TOLERANT, (Reference, Attempt), TopThreshold, ThresholdPoint)
sequence(FAULT_TOLERANT, (Reference, Attempt), SparseWeights, ThresholdSequence, ThresholdPoint)
sequence(FAULT_TOLERANT, ThresholdPoint, UnitVolumes, Bundling, Filtering, LaminarFamily, Distribution, Draw, Rounding)
