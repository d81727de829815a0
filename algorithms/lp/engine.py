"""HiGHS, quiet, on one thread and ready to stop."""

from typing import Any

from algorithms.control import Control
from algorithms.lp.basis import Basis

_SMALL = 2000
"""Below this many entries a solve takes milliseconds: presolve does not pay, and nothing needs interrupting."""


def run_highs(highs: Any) -> None:
    """Run a model on one thread, and leave the calling program free to choose its own number.

    HiGHS keeps one pool for the calling thread. The first run fixes its size, and a run that asks for another fails.
    """
    import highspy

    borrowed = False
    try:
        highs.setOptionValue("threads", 1)
        if highs.run() == highspy.HighsStatus.kError:
            # The program has a pool already, and 0 takes it as it is.
            highs.setOptionValue("threads", 0)
            borrowed = highs.run() != highspy.HighsStatus.kError
    finally:
        if not borrowed:
            highspy.Highs.resetGlobalScheduler(True)


class Engine:
    def __init__(self, control: Control) -> None:
        import highspy

        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self._control = control
        self._listening = False

    def run(self) -> bool:
        """Whether HiGHS believes that it has an optimum."""
        import highspy

        highs, control = self.highs, self._control
        control.check()
        large = highs.getNumNz() >= _SMALL
        highs.setOptionValue("presolve", "on" if large else "off")
        highs.setOptionValue("simplex_iteration_limit", 1000 + 50 * (highs.getNumCol() + highs.getNumRow()))
        if large and not self._listening:
            # Python runs signal handlers only while it runs code, so this callback also lets Ctrl-C through.
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.expired()))
            self._listening = True
        run_highs(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal and large and not highs.getBasis().valid:
            # Presolve gives its verdicts without a basis, and the exact proof needs one to start from.
            control.check()
            highs.setOptionValue("presolve", "off")
            run_highs(highs)
        control.check()
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def infeasible(self) -> bool:
        """Whether HiGHS believes that there is no feasible point."""
        import highspy

        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    def basis(self) -> Basis:
        """The last run's basis; an empty one if it left none."""
        import highspy

        found = self.highs.getBasis()
        statuses = list(map(int, found.col_status + found.row_status))
        if not found.valid or len(statuses) != self.highs.getNumCol() + self.highs.getNumRow():
            return Basis(set(), set())
        basic, raised = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
        return Basis(
            {variable for variable, status in enumerate(statuses) if status == basic},
            {variable for variable, status in enumerate(statuses) if status == raised},
        )

    def start_from(self, basis: Basis) -> None:
        import highspy

        status, width = highspy.HighsBasisStatus, self.highs.getNumCol()
        basic, raised, lowered = status.kBasic, status.kUpper, status.kLower
        statuses = [
            basic if each in basis.basic else raised if each in basis.raised else lowered
            for each in range(width + self.highs.getNumRow())
        ]
        given = highspy.HighsBasis()
        given.col_status, given.row_status = statuses[:width], statuses[width:]
        given.valid, given.alien = True, False
        self.highs.setBasis(given)
