"""A time limit that does not depend on the machine."""

from algorithms.control import Control


class Countdown(Control):
    """Expires at a given look at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def expired(self):
        self.looks -= 1
        return self.looks < 0
