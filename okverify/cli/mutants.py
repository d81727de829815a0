"""`okverify mutants`."""

from typing import Annotated

import typer

from okverify.cli.common import Exit, Json, finish, progress


def mutants(
    names: Annotated[list[str] | None, typer.Argument(help="Only these faults.", show_default=False)] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The seed of the campaigns.")] = 0,
    workers: Annotated[int, typer.Option(min=1, metavar="N", help="Use N processes.")] = 1,
    json: Json = False,
) -> None:
    """Show that each seeded fault is caught, and by which claim."""
    from okverify.evidence.mutants.hunt import hunt
    from okverify.formats.plain_text import counted, table

    with progress("seeded faults") as report:
        catches = hunt(names or (), seed=seed, workers=workers, progress=report)
    caught = sum(bool(catch.caught_by) for catch in catches)
    code = Exit.OK if caught == len(catches) and not any(catch.missed_aim for catch in catches) else Exit.VIOLATED
    if json:
        finish({"mutants": [catch.to_json() for catch in catches]}, code)
    lines, width = [], max(len(catch.id) for catch in catches) + 2
    for problem in dict.fromkeys(catch.problem for catch in catches):
        lines.append(problem)
        for catch in catches:
            if catch.problem == problem:
                examples = counted(catch.examples, "example")
                outcome = f"in {examples}: {', '.join(catch.caught_by)}" if catch.caught_by else f"SURVIVED {examples}"
                if catch.caught_by and catch.missed_aim:
                    outcome += f"; but NOT by {catch.missed_aim}"
                lines += table([(catch.id, catch.description), ("", f"-> {outcome}")], width)
        lines.append("")
    finish("\n".join([*lines, f"{caught} of {counted(len(catches), 'seeded fault')} caught by a claim."]), code)
