"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import contextlib
import gc
import io
import sys
import traceback
from typing import Annotated

import typer

from algorithms.model.errors import InfeasibleError, InputError, OkverifyError, OutOfTimeError
from okverify.cli.check import check
from okverify.cli.claims import claims
from okverify.cli.common import Exit, finish, notice
from okverify.cli.errata import errata
from okverify.cli.fuzz import fuzz
from okverify.cli.grouped_help import GroupedCommand
from okverify.cli.mutants import mutants
from okverify.cli.prove import prove
from okverify.cli.report import report
from okverify.cli.run import run

COMMANDS = (
    run,
    check,
    claims,
    fuzz,
    mutants,
    errata,
    prove,
    report,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in COMMANDS:
    app.command(cls=GroupedCommand)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        finish(f"okverify {version('okverify')}")


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Ordered k-median with outliers, quotas, a budget or backups: certified answers, and every lemma checked.

    Exit codes: 0 all is well, 1 a claim is violated, 2 bad input, 3 no solution exists, 4 a fault in okverify,
    5 time ran out before a solution was found.
    """


def main() -> None:
    # Looking for cycles among the imported modules, as they load and at the exit, takes a fifth of a small run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An id that the terminal's code page lacks must not lose a finished run.
        with contextlib.suppress(io.UnsupportedOperation):
            sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="okverify")
    except InputError as error:
        notice(str(error), "error")
        sys.exit(Exit.BAD_INPUT)
    except InfeasibleError as error:
        notice(str(error), "no solution")
        sys.exit(Exit.INFEASIBLE)
    except OutOfTimeError as error:
        notice(str(error), "out of time")
        sys.exit(Exit.OUT_OF_TIME)
    except OkverifyError as error:
        notice(str(error), "error")
        sys.exit(Exit.FAULT)
    except Exception:
        traceback.print_exc()
        notice("this is a fault in okverify, or in the variant if one was given; your input is not to blame", "error")
        sys.exit(Exit.FAULT)
