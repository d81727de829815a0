"""`okverify run`."""

import contextlib
import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from algorithms.model.errors import InputError
from okverify.cli.common import Exit, Json, Verbose, finish, notice, progress
from okverify.cli.outputs import require_outputs, save_all
from okverify.formats import plain_text
from okverify.formats.files import write_atomically

if TYPE_CHECKING:
    from okverify.runs.results import Result

Text: TypeAlias = str | None


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def run(
    file: Annotated[Path, typer.Argument(help="A JSON, CSV, TSV, xlsx, OR-Library, TSPLIB or DOMP file.")],
    k: Annotated[Text, _option("N", "Open N facilities.", "-k", "--k")] = None,
    objective: Annotated[
        Text, _option("O", "median (default), center, top:L, centdian:A, or weights such as 3,2,1.")
    ] = None,
    outliers: Annotated[Text, _option("Z", "Leave Z clients unserved.")] = None,
    redundancy: Annotated[Text, _option("R", "Give each client R distinct facilities.")] = None,
    budget: Annotated[Text, _option("W", "Keep the open facilities' total cost within W.")] = None,
    per_group: Annotated[Text, _option("N", "Open at most N from each group.")] = None,
    gap: Annotated[Text, _option("G", "Search on until (cost - bound) / cost <= G.")] = None,
    time_limit: Annotated[float | None, _option("SECONDS", "Stop then, with the best answer and a bound.")] = None,
    answer_only: Annotated[bool, typer.Option("--answer-only", help="Leave out the paper's stages.")] = False,
    seed: Annotated[int, _option("N", "The same input and seed give the same output.")] = 0,
    certificate: Annotated[Path | None, _option("PATH", "Save the certificate.")] = None,
    html: Annotated[Path | None, _option("PATH", "Save a page that shows the run.")] = None,
    csv: Annotated[Path | None, _option("PATH", "Save the assignments.")] = None,
    facilities: Annotated[Path | None, _option("FILE", "A table of sites, where they are not the clients.")] = None,
    clients: Annotated[Path | None, _option("FILE", "A table of clients.")] = None,
    clients_sheet: Annotated[Text, _option("NAME", "The sheet of the clients.")] = None,
    sites: Annotated[Text, _option("origins|destinations", "Which end of a trip is the site.")] = None,
    demand: Annotated[Text, _option("COLUMN", "How many people each client stands for.")] = None,
    existing: Annotated[Text, _option("COLUMN", "Marks the sites that stay open.")] = None,
    keep: Annotated[list[str] | None, _option("ID", "Keep this site open.")] = None,
    max_distance: Annotated[Text, _option("D", "Nobody may use a site farther than D.")] = None,
    add_costs: Annotated[bool, typer.Option("--add-costs", help="Add the open sites' costs.")] = False,
    plan: Annotated[Path | None, _option("FILE", "Price this list of sites.")] = None,
    columns: Annotated[Text, _option("ROLE=NAME,...", "Say which column is which.")] = None,
    missing: Annotated[Text, _option("D", "The distance of a pair that the table lacks.")] = None,
    format: Annotated[Text, _option("NAME", "The file's format, where it is not recognised.")] = None,
    encoding: Annotated[Text, _option("NAME", "The file's encoding, such as cp1250.")] = None,
    sheet: Annotated[Text, _option("NAME", "The sheet of a workbook.")] = None,
    facilities_sheet: Annotated[
        Text, _option("NAME", "The sheet of the sites, in this or the --facilities file.")
    ] = None,
    decimal: Annotated[Text, _option("point|comma", "The decimal mark, where a table leaves it open.")] = None,
    round: Annotated[Text, _option("up|down|nearest[:DECIMALS]", "How computed distances are rounded.")] = None,
    guess: Annotated[
        str, _option("MODE", "Where the paper's guesses come from: reference (default), optimal or enumerate.")
    ] = "reference",
    max_guesses: Annotated[int | None, _option("N", "Refuse to enumerate more guesses than this.")] = None,
    workers: Annotated[int, _option("N", "Enumerate in N processes.")] = 1,
    scheduler: Annotated[Text, _option("ADDRESS", "Enumerate on a Dask cluster.")] = None,
    epsilon: Annotated[Text, _option("Q", "The paper's epsilon (default 1/10).")] = None,
    rho: Annotated[Text, _option("Q", "The paper's rho (default 1/2).")] = None,
    delta: Annotated[Text, _option("Q", "The paper's delta (its default depends on the problem).")] = None,
    tau: Annotated[Text, _option("Q", "The paper's tau (default 20/11).")] = None,
    variant: Annotated[Text, _option("NAME|MODULE:OBJECT", "Replace stages by a seeded fault or your own.")] = None,
    verbose: Verbose = False,
    json: Json = False,
) -> None:
    """Solve an instance, check every claim, and print the answer and the verdicts."""
    from okverify import formats
    from okverify.runs import enumeration, running, summary

    require_outputs([("--certificate", certificate), ("--html", html), ("--csv", csv)], [file, facilities])
    options = running.Options(
        guess=guess,
        seed=seed,
        gap=gap,
        answer_only=answer_only,
        variant=variant,
        max_guesses=enumeration.MAX_GUESSES if max_guesses is None else max_guesses,
        workers=workers,
        scheduler=scheduler,
    )
    with progress("reading the instance") as report:
        control = running.controlled(time_limit, report)
        instance = formats.load(
            file,
            k=k,
            objective=objective,
            outliers=outliers,
            redundancy=redundancy,
            budget=budget,
            per_group=per_group,
            epsilon=epsilon,
            rho=rho,
            delta=delta,
            tau=tau,
            facilities=facilities,
            clients=clients,
            clients_sheet=clients_sheet,
            sites=sites,
            demand=demand,
            existing=existing,
            keep=keep or None,
            max_distance=max_distance,
            add_costs=add_costs or None,
            plan=plan,
            columns=columns,
            missing=missing,
            format=format,
            encoding=encoding,
            sheet=sheet,
            facilities_sheet=facilities_sheet,
            decimal=decimal,
            round=round,
        )
        for message in instance.notices:
            notice(message)
        with _on_interrupt(control.stop), _blamed_on(file):
            result = running.execute(instance, options, control)
    for message in result.notices[len(instance.notices) :]:
        notice(message)

    said = summary.run_summary(result, verbose)
    if result.violations:
        said += f"\n\nreplay: {plain_text.printable(shlex.join(['okverify', *sys.argv[1:]]))}"
    # The answer is printed even if a file cannot be saved.
    with progress("saving"):
        inputs = [path for path in (file, facilities) if path]
        unsaved = save_all(
            {
                certificate: result.save,
                csv: lambda path: _save_assignments(result, path),
                html: lambda path: _save_page(result, inputs, path),
            }
        )
    finish(result.to_json() if json else said, unsaved or (Exit.VIOLATED if result.violations else Exit.OK))


def _save_assignments(result: "Result", path: Path) -> None:
    from okverify.reports.assignments import assignments_csv

    write_atomically(path, assignments_csv(result))


def _save_page(result: "Result", inputs: list[Path], path: Path) -> None:
    from okverify.reports.run_page import run_page

    write_atomically(path, run_page(result, inputs))


@contextlib.contextmanager
def _blamed_on(file: Path) -> Iterator[None]:
    """A start is found infeasible only during the run, far from the reader that knows the file's name."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("--"):
            raise
        raise InputError(f"{file}: {error}") from error


@contextlib.contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C ends the work with what it has; the second ends the program."""

    def handle(number: int, frame: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
