"""HiGHS on one thread, under a time limit."""

import math
import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from benchmarks.peers.spaces import Floats

Status = highspy.HighsModelStatus


class Clock:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def late(self) -> bool:
        return not self.remaining()


class Model:
    """Minimises over variables from 0 to `upper`. An integral model has a whole objective."""

    def __init__(self, clock: Clock, costs: Floats, upper: Floats | float = 1.0, *, integral: bool = False) -> None:
        self.highs, self._clock, count = highspy.Highs(), clock, len(costs)
        self.set(output_flag=False, threads=1)
        self.highs.addVars(count, np.zeros(count), np.full(count, upper))
        self.highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)
        if integral:
            self.highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
            self.set(mip_rel_gap=0.0, mip_abs_gap=0.999)
            self.highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if clock.late() else None)
        self._integral = integral

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def add(self, rows: Any, lower: Floats | float, upper: float = math.inf) -> None:
        rows = sparse.csr_matrix(rows, dtype=float)
        limits = (np.full(rows.shape[0], each, float) for each in (lower, upper))
        self.highs.addRows(rows.shape[0], *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def run(self) -> bool:
        """False if time ran out."""
        # The limit of an LP is on all of its runs together.
        self.set(time_limit=self._clock.remaining() + (0 if self._integral else self.highs.getRunTime()))
        self.highs.run()
        return self.highs.getModelStatus() not in (Status.kTimeLimit, Status.kInterrupt)

    def needs_more_than(self, count: int) -> bool | None:
        """Runs until it is known whether the objective exceeds the count. None if time ran out."""
        if self._integral:
            self.set(objective_bound=count + 0.5, objective_target=count + 0.5)
        return self.infeasible or self.value > count + 1e-6 if self.run() else None

    @property
    def infeasible(self) -> bool:
        return bool(self.highs.getModelStatus() == Status.kInfeasible)

    @property
    def value(self) -> float:
        return float(self.highs.getObjectiveValue())

    @property
    def point(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)
