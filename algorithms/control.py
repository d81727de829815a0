"""Progress, the time limit and Ctrl-C, for long work."""

import math
import time
from collections.abc import Callable


class Interrupted(Exception):
    """Time is up, or the user asked to stop."""


class Control:
    def __init__(self, time_limit: float | None = None, progress: Callable[[str], None] | None = None) -> None:
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._progress = progress

    def stop(self) -> None:
        """End the work at its next check. Safe in a signal handler."""
        self._deadline = -math.inf

    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return max(0.0, self._deadline - time.monotonic())

    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def check(self) -> None:
        if self.expired():
            raise Interrupted

    def report(self, activity: str) -> None:
        if self._progress:
            self._progress(activity)
