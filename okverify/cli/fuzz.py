"""`okverify fuzz`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from okverify.cli.common import Exit, Json, Verbose, finish, notice, progress

if TYPE_CHECKING:
    from okverify.evidence.campaigns import Campaign


def fuzz(
    problem: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="robust, matroid, knapsack, fault-tolerant or general; may be repeated. [default: the first four]",
        ),
    ] = None,
    examples: Annotated[
        int | None, typer.Option(metavar="N", help="Examples per problem. [default: 300, or unlimited with --time]")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop drawing examples after this long.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same counts, however it is run.")] = 0,
    workers: Annotated[int, typer.Option(metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME|MODULE:OBJECT", help="Replace stages with a seeded fault or your own.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the campaign here, or resume it.")] = None,
    max_sites: Annotated[int, typer.Option(metavar="N", help="The most facilities in an example.")] = 8,
    max_clients: Annotated[int, typer.Option(metavar="N", help="The most clients in an example.")] = 16,
    shrink: Annotated[bool, typer.Option("--shrink/--no-shrink", help="Simplify counterexamples.")] = True,
    require_coverage: Annotated[bool, typer.Option("--require-coverage", help="Exit with 1 if a gap is left.")] = False,
    coq: Annotated[bool, typer.Option("--coq", help="Have the checkers that are proved in Coq judge too.")] = False,
    verbose: Verbose = False,
    json: Json = False,
) -> None:
    """Check every claim on generated instances."""
    from okverify.evidence.campaigns import run_campaign
    from okverify.evidence.campaigns.display import describe

    with progress("starting") as report:
        campaign = run_campaign(
            problem,
            examples=examples,
            seconds=time,
            seed=seed,
            variant=variant,
            workers=workers,
            scheduler=scheduler,
            out=out,
            max_sites=max_sites,
            max_clients=max_clients,
            shrink=shrink,
            coq=coq,
            progress=report,
            notice=notice,
        )
    if not campaign.complete:
        advice = "the same command resumes it" if out else "with --out DIR a campaign can be resumed"
        notice(f"the campaign was interrupted; {advice}")
    gaps = require_coverage and any(summary.gaps for summary in campaign.problems.values())
    if gaps:
        notice("--require-coverage: some claims or branches were not exercised enough", "error")
    finish(campaign.to_json() if json else describe(campaign, verbose=verbose), _exit_code(campaign, gaps))


def _exit_code(campaign: "Campaign", gaps: bool) -> Exit:
    kinds = {failure.kind for failure in campaign.failures}
    if kinds:
        return Exit.VIOLATED if "violation" in kinds else Exit.FAULT
    if not campaign.complete:
        return Exit.INTERRUPTED
    return Exit.VIOLATED if gaps else Exit.OK
