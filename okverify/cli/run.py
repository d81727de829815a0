"""`okverify run`."""

import contextlib
import shlex
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeAlias

import typer

from algorithms.model.errors import InfeasibleError, InputError
from okverify.cli.common import Exit, finish, notice, progress
from okverify.cli.outputs import RunFiles, save_all
from okverify.formats import plain_text

if TYPE_CHECKING:
    from okverify.runs.results import Result
    from okverify.runs.sweeps import Sweep

Text: TypeAlias = str | None
File: TypeAlias = Path | None


def _group(title: str) -> Callable[..., Any]:
    def option(metavar: str | None, help: str, *names: str) -> Any:
        return typer.Option(*names, metavar=metavar, help=help, show_default=False, rich_help_panel=title)

    return option


_sites, _goal, _people = _group("Which sites may open"), _group("What to minimise"), _group("Who must be served")
_input, _output = _group("Reading the files"), _group("Output")
_effort, _paper = _group("Effort"), _group("The paper's stages")


def run(
    file: Annotated[
        Path, typer.Argument(help="Places, a matrix or a list of trips: a table, a GIS file, JSON or a benchmark.")
    ],
    k: Annotated[Text, _sites("N|A..B", "Open N sites, or compare each number from A to B.", "-k", "--k")] = None,
    budget: Annotated[Text, _sites("W", "Keep the open sites' total cost within W.")] = None,
    per_group: Annotated[Text, _sites("N", "Open at most N from each group.")] = None,
    existing: Annotated[Text, _sites("COLUMN", "Keep open the sites with a yes here. They count towards k.")] = None,
    keep: Annotated[list[str] | None, _sites("ID", "Keep this site open. May be repeated.")] = None,
    objective: Annotated[
        Text, _goal("O", "median (default), center, top:L, top:10%, centdian:A, cover:D, fewest, or weights: 3,2,1.")
    ] = None,
    add_costs: Annotated[bool, _goal(None, "Add the open sites' cost. -k is then optional.", "--add-costs")] = False,
    demand: Annotated[Text, _people("COLUMN", "How many people each client stands for.")] = None,
    outliers: Annotated[Text, _people("Z|5%", "Leave this much demand unserved, dearest first.")] = None,
    redundancy: Annotated[Text, _people("R", "Give each client R distinct sites.")] = None,
    max_distance: Annotated[Text, _people("D", "Nobody may use a site farther than D.")] = None,
    facilities: Annotated[File, _input("FILE", "A table of sites, where they are not the clients.")] = None,
    clients: Annotated[File, _input("FILE", "A table of clients, joined by id to a matrix or trips.")] = None,
    sites: Annotated[Text, _input("origins|destinations", "Which end of a trip is the site.")] = None,
    missing: Annotated[Text, _input("D|unreachable", "What a pair that the table lacks stands for.")] = None,
    columns: Annotated[Text, _input("ROLE=NAME,...", "Say which column is which.")] = None,
    format: Annotated[Text, _input("NAME", "The file's format, where it is not recognised.")] = None,
    encoding: Annotated[Text, _input("NAME", "The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[Text, _input("point|comma", "The decimal mark, where a table leaves it open.")] = None,
    sheet: Annotated[Text, _input("NAME", "The sheet of a workbook, or the layer of a GeoPackage.")] = None,
    facilities_sheet: Annotated[Text, _input("NAME", "That of the sites, in FILE or in --facilities.")] = None,
    clients_sheet: Annotated[Text, _input("NAME", "That of the clients, in FILE or in --clients.")] = None,
    plan_sheet: Annotated[Text, _input("NAME", "That of the plan, in FILE or in --plan.")] = None,
    crs: Annotated[
        Text, _input("SYSTEM", "For files that name no coordinate system: degrees, plane, or a code like EPSG:27700.")
    ] = None,
    round: Annotated[Text, _input("up|down|nearest[:DECIMALS]", "How computed distances are rounded.")] = None,
    plan: Annotated[File, _output("FILE", "Say what this list of site ids costs, beside the best.")] = None,
    html: Annotated[File, _output("PATH", "Save a page that shows the run.")] = None,
    csv: Annotated[File, _output("PATH", "Save the assignments.")] = None,
    geojson: Annotated[File, _output("PATH", "Save the sites, and each client with its site and distance.")] = None,
    certificate: Annotated[File, _output("PATH", "Save the certificate, for `okverify check`.")] = None,
    json: Annotated[bool, _output(None, "Print one JSON document and nothing else.", "--json")] = False,
    verbose: Annotated[bool, _output(None, "Show every claim, and every id.", "--verbose", "-v")] = False,
    gap: Annotated[Text, _effort("G", "Search on until (cost - bound) / cost <= G.")] = None,
    time_limit: Annotated[float | None, _effort("SECONDS", "Stop then, with the best answer and a bound.")] = None,
    seed: Annotated[int, _effort("N", "The same input and seed give the same output.")] = 0,
    answer_only: Annotated[bool, _paper(None, "Leave out the paper's stages.", "--answer-only")] = False,
    guess: Annotated[
        str, _paper("MODE", "Where the paper's guesses come from: reference (default), optimal or enumerate.")
    ] = "reference",
    max_guesses: Annotated[int | None, _paper("N", "Refuse to enumerate more guesses than this.")] = None,
    workers: Annotated[int, _paper("N", "Enumerate in N processes.")] = 1,
    scheduler: Annotated[Text, _paper("ADDRESS", "Enumerate on a Dask cluster.")] = None,
    epsilon: Annotated[Text, _paper("Q", "The paper's epsilon (default 1/10).")] = None,
    rho: Annotated[Text, _paper("Q", "The paper's rho (default 1/2).")] = None,
    delta: Annotated[Text, _paper("Q", "The paper's delta (its default depends on the problem).")] = None,
    tau: Annotated[Text, _paper("Q", "The paper's tau (default 20/11).")] = None,
    variant: Annotated[Text, _paper("NAME|MODULE:OBJECT", "Replace stages by a seeded fault or your own.")] = None,
) -> None:
    """Choose sites, prove how far from the best they can be, and check every claim that applies."""
    given = dict(locals())
    from okverify import formats
    from okverify.runs import running, sweeps

    files = RunFiles([path for path in (file, facilities, clients, plan) if path], certificate, csv, geojson, html)
    span = sweeps.span(k or "")
    files.require(None if span is None else [span[0]])
    options = running.options_of({name: given[name] for name in running.Options.__annotations__})
    with progress("reading the instance") as report:
        control = running.controlled(time_limit, report)
        # No k of a sweep may fail for the sake of another, so it is read with one that limits nothing.
        instance = formats.load(file, **instance_options(given | ({"k": sys.maxsize} if span else {})))
        sizes, notices = sweeps.sizes_for(instance, span) if span else (None, [])
        files.require(sizes, instance)
        for message in instance.notices:
            notice(message)
        if sizes:
            control = running.controlled(None, report)
            with _on_interrupt(control.stop), _blamed_on(file):
                swept = sweeps.execute(instance, sizes, options, time_limit, control, notices)
        else:
            with _on_interrupt(control.stop), _blamed_on(file), _saving_a_refutation(certificate):
                result = running.execute(instance, options, control)
    if sizes:
        _end_a_sweep(swept, files, json, verbose)
    _end_a_run(result, files, json, verbose)


def instance_options(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `load`, from the values of this command's parameters. An option that was not given is None."""
    from okverify.formats.options import Options

    options = {name: values.get(name) for name in Options.__annotations__}
    return options | {name: options[name] or None for name in ("keep", "add_costs")}


def _end_a_run(result: "Result", files: RunFiles, json: bool, verbose: bool) -> NoReturn:
    from okverify.runs.summary import run_summary

    for message in result.notices[len(result.instance.notices) :]:
        notice(message)
    # The answer is printed even if a file cannot be saved.
    with progress("saving"):
        unsaved = save_all(files.of_a_run(result))
    output = result.to_json() if json else run_summary(result, verbose) + _replay(bool(result.violations))
    finish(output, unsaved or (Exit.VIOLATED if result.violations else Exit.OK))


def _end_a_sweep(sweep: "Sweep", files: RunFiles, json: bool, verbose: bool) -> NoReturn:
    from okverify.runs.sweep_summary import sweep_summary

    for message in sweep.notices[len(sweep.instance.notices) :]:
        notice(message)
    with progress("saving"):
        unsaved = save_all(files.of_a_sweep(sweep))
    if sweep.violations or sweep.results:
        code = Exit.VIOLATED if sweep.violations else Exit.OK
    else:
        proved = all(unsolved.status == "infeasible" for unsolved in sweep.unsolved.values())
        code = Exit.INFEASIBLE if proved else Exit.OUT_OF_TIME
    output = sweep.to_json() if json else sweep_summary(sweep, verbose) + _replay(bool(sweep.violations))
    finish(output, unsaved or code)


def _replay(wanted: bool) -> str:
    return f"\n\nreplay: {plain_text.printable(shlex.join(['okverify', *sys.argv[1:]]))}" if wanted else ""


@contextlib.contextmanager
def _saving_a_refutation(certificate: Path | None) -> Iterator[None]:
    from okverify.runs.refutations import Refutation

    try:
        yield
    except InfeasibleError as error:
        if isinstance(error, Refutation):
            save_all({certificate: error.save})
        elif certificate:
            notice("No certificate is saved: the reason below took no search, and is its own proof.")
        raise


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
