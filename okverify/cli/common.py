"""What all commands share: output, progress and exit codes."""

import contextlib
import json
import sys
import threading
import time
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import Annotated, Any, NoReturn, TypeAlias

import typer

Json: TypeAlias = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Verbose: TypeAlias = Annotated[bool, typer.Option("--verbose", "-v", help="Show every claim.")]

_QUIET_SECONDS = 2
_LOG_SECONDS = 5


class Exit(IntEnum):
    OK = 0
    VIOLATED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    FAULT = 4
    OUT_OF_TIME = 5
    INTERRUPTED = 130


def finish(output: Any, code: Exit = Exit.OK) -> NoReturn:
    """Print text as it is and anything else as JSON, then end the command."""
    print(output if isinstance(output, str) else json.dumps(output, indent=1), flush=True)
    raise typer.Exit(code)


def notice(message: str, label: str = "notice") -> None:
    """A message on standard error. Control characters in it, but for line breaks, are written out."""
    from okverify.formats.plain_text import printable

    print(f"{label}: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextlib.contextmanager
def progress(activity: str = "working") -> Iterator[Callable[[str], None]]:
    """Show the latest activity on standard error once work has taken a while.

    Meanwhile stray prints, from a user's own stage for one, go there too, so that `--json` stays clean.
    """
    latest, began, done = [activity], time.monotonic(), threading.Event()

    def report(activity: str) -> None:
        latest[0] = activity

    def line() -> str:
        return f"[{time.monotonic() - began:.0f} s] {latest[0]}"

    def show() -> None:
        if done.wait(_QUIET_SECONDS):
            return
        if not sys.stderr.isatty():
            print(line(), file=sys.stderr, flush=True)
            while not done.wait(_LOG_SECONDS):
                print(line(), file=sys.stderr, flush=True)
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(line())) as status:
            while not done.wait(0.2):
                status.update(Text(line()))

    thread = threading.Thread(target=show, daemon=True)
    with contextlib.redirect_stdout(sys.stderr):
        thread.start()
        try:
            yield report
        finally:
            done.set()
            thread.join()
