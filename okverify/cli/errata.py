"""`okverify errata`."""

from pathlib import Path
from typing import Annotated

import typer

from okverify.cli.common import Exit, Json, finish, progress


def errata(
    names: Annotated[list[str] | None, typer.Argument(help="Only these errata.", show_default=False)] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save each witness as an instance file.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown page.")] = False,
    json: Json = False,
) -> None:
    """Replay each erratum of the paper on its witness, as printed and as repaired."""
    from okverify.evidence.errata.catalogue import replay_all
    from okverify.evidence.errata.display import as_markdown, as_text
    from okverify.formats.instances import from_document, save

    with progress("replaying the errata"):
        replays = replay_all(names or ())
    if out:
        for replay in replays:
            save(from_document(replay.erratum.witness), out / f"{replay.erratum.id}.json")
    code = Exit.OK if all(replay.confirmed for replay in replays) else Exit.VIOLATED
    if json:
        finish({"errata": [replay.to_json() for replay in replays]}, code)
    finish(as_markdown(replays) if markdown else as_text(replays), code)
