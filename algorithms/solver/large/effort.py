"""The work that an engine may do. It is counted, not timed, so that runs repeat."""

import math

import numpy as np

from algorithms.control import Control

MODULUS, MULTIPLIER = 2**31 - 1, 48271
"""Park and Miller's random numbers, which a kernel can draw without touching a generator of the caller's."""


class Effort:
    """A unit of work is a visit to one pair: a nanosecond or two."""

    def __init__(self, seed: int, control: Control) -> None:
        self.control, self.random = control, np.random.default_rng([abs(seed), int(seed < 0)])
        self.work, self.budget = 0.0, math.inf
        self.reserve = 0.0
        """Seconds of a time limit that are left for checking the proof."""

    @property
    def seconds(self) -> float:
        return self.control.remaining() - self.reserve

    def spent(self) -> bool:
        return self.work >= self.budget or self.seconds <= 0 or self.control.expired()

    def seed(self) -> int:
        return int(self.random.integers(1, MODULUS))
