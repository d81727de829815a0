"""`okverify report`."""

import functools
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from algorithms.model.errors import InputError
from okverify.cli.common import Exit, Json, finish, notice, progress
from okverify.cli.outputs import require_outputs, save_all
from okverify.formats.files import write_atomically

if TYPE_CHECKING:
    from okverify.reports.document import Compliance
    from okverify.reports.evidence import Evidence


def report(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...",
            help="Certificates, campaigns, mutations, or the --json of mutants, errata and prove. [default: gather]",
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the four files.")] = Path("out/report"),
    gather: Annotated[bool, typer.Option("--gather", help="Add the kinds of evidence that the files lack.")] = False,
    examples: Annotated[
        int | None, typer.Option(metavar="N", help="Examples per problem in a gathered campaign. [default: 300]")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="That campaign's seed. [default: 0]")] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Gather in N processes.")] = 1,
    picture: Annotated[Path | None, typer.Option(metavar="PATH", help="Also save the plots as .png or .svg.")] = None,
    json: Json = False,
) -> None:
    """Write a compliance report: what is proved, what is only tested, and what the paper gets wrong."""
    from okverify.reports import compliance, evidence, report_files, report_plots

    files = files or []
    kind = picture.suffix.lower().removeprefix(".") if picture else "png"
    if kind not in ("png", "svg"):
        raise InputError(f"--picture {picture}: the name must end in .png or .svg")
    outputs = [*(("--out", out / name) for name in report_files.FILES), ("--picture", picture)]
    require_outputs(outputs, files)
    drawing = {option: value for option, value in (("--examples", examples), ("--seed", seed)) if value is not None}
    if workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}")

    with progress("reading the evidence") as show:
        found = evidence.read(files, show, notice)
        if drawing and files and (found.has_campaign or not gather):
            cause = "the files hold one already" if found.has_campaign else "with files that needs --gather"
            raise InputError(f"{next(iter(drawing))} is for a campaign that the report runs itself, and {cause}")
        if gather or not files:
            evidence.gather(found, examples=examples, seed=seed or 0, workers=workers, progress=show, notice=notice)
        show("writing the report")
        assessed = compliance.assess(found, _command(found, gather, drawing))

        def save(path: Path) -> None:
            make = (
                functools.partial(report_plots.picture, kind=kind) if path == picture else report_files.FILES[path.name]
            )
            write_atomically(path, make(assessed))

        unsaved = save_all({path: save for _, path in outputs})
    summary = _summary(assessed) + ("" if unsaved else f"\n\nThe report: {out / 'index.html'}")
    finish(assessed.to_json() if json else summary, unsaved or _exit_code(assessed))


def _command(found: "Evidence", gather: bool, options: dict[str, int]) -> str:
    """This command again, less what does not change the report."""
    pieces = *found.campaigns, *found.certificates, *filter(None, [found.mutation]), *found.listings
    names = dict.fromkeys(name for name, _ in pieces if name)
    words = [word for option, value in options.items() for word in (option, str(value))]
    return shlex.join(["okverify", "report", *names, *["--gather"] * gather, *words])


def _summary(assessed: "Compliance") -> str:
    from okverify.formats.plain_text import table

    conclusion = assessed.conclusion
    rows = [("FAILED", failure) for failure in conclusion.failures]
    sections = {
        "Proved": conclusion.proved,
        "Only tested": conclusion.tested,
        "Wrong in paper": conclusion.wrong,
        "Better ratios": conclusion.beyond,
        "Trusted": conclusion.trusted,
        "Missing": conclusion.missing,
    }
    rows += [(label, " ".join(sentences)) for label, sentences in sections.items() if sentences]
    return "\n".join([conclusion.headline, "", *table(rows)])


def _exit_code(assessed: "Compliance") -> Exit:
    if assessed.passed:
        return Exit.OK
    crashes = sum(failure.kind == "crash" for failure in assessed.failures)
    return Exit.FAULT if crashes == len(assessed.conclusion.failures) else Exit.VIOLATED
