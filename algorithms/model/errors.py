"""The errors that users meet."""


class OkverifyError(Exception):
    """The base of every error that okverify raises on purpose."""


class InputError(OkverifyError, ValueError):
    """A file, argument or option is wrong. The message names the place and the cause."""


class InfeasibleError(OkverifyError):
    """The instance is well formed and has no solution."""


class OutOfTimeError(OkverifyError):
    """The run was stopped before it had found a solution, or proved that there is none."""
