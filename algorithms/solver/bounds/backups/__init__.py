"""Bounds for clients that need several facilities: LPs whose rows are found as needed, and whose duals are ladders."""

from algorithms.solver.bounds.backups.covering import SumCover
from algorithms.solver.bounds.backups.hinges import Hinges
from algorithms.solver.bounds.backups.ladders import MOST_NEEDED
from algorithms.solver.bounds.backups.program import Start

__all__ = ["MOST_NEEDED", "Hinges", "Start", "SumCover"]
