"""`okverify claims`."""

import difflib
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from algorithms.model.errors import InputError
from okverify.cli.common import Json, finish

if TYPE_CHECKING:
    from checkers.registry import Claim

_INTRODUCTION = """# Claims

Numbers are those of arXiv 2011.04289, and the statements are in our words, with the repairs of the
[errata](errata.md). A run checks them with the cost of its reference solution in the place of the optimum.
`make docs` writes this page from the checkers' registry."""


def claims(
    id: Annotated[str | None, typer.Argument(help="A claim, or a statement for all its parts: lemma-20.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown page.")] = False,
    json: Json = False,
) -> None:
    """List the claims, or explain one."""
    from checkers import catalogue, registry
    from okverify.formats.plain_text import table

    wanted = None if id is None else id.strip().lower().replace(" ", "-")
    known = catalogue.claims()
    chosen = [claim for claim in known if wanted is None or f"{claim.id.lower()}.".startswith(f"{wanted}.")]
    if not chosen:
        nearest = difflib.get_close_matches(wanted or "", [*catalogue.STATEMENTS, *(claim.id for claim in known)], n=1)
        hint = f'did you mean "{nearest[0]}"?' if nearest else "`okverify claims` lists them."
        raise InputError(f'there is no claim "{id}": {hint}')
    if json:
        entries = [{"id": each.id, "statement": each.statement, "problems": list(each.problems)} for each in chosen]
        finish({"claims": entries})

    if markdown:
        finish(_page(chosen))

    width = max(len(claim.id) for claim in chosen) + 2
    blocks = []
    for family, parts in itertools.groupby(chosen, key=lambda claim: claim.family):
        lines = [f"{family}: {catalogue.STATEMENTS[family].summary}"]
        for claim in parts:
            rows = [(claim.id, claim.statement)]
            if wanted:
                rules = (rule for rules in registry.CHECKS.values() for rule in rules if rule.claim == claim.id)
                functions = sorted({f"{rule.function.__module__}.{rule.function.__name__}" for rule in rules})
                rows += [("", f"Problems: {', '.join(claim.problems)}"), ("", f"Checked by: {', '.join(functions)}")]
            lines += table(rows, width)
        blocks.append("\n".join(lines))
    finish("\n\n".join(blocks))


def _page(chosen: Sequence["Claim"]) -> str:
    from checkers.catalogue import STATEMENTS
    from checkers.registry import ALL, PAPER
    from okverify.formats.plain_text import markdown_text

    lines = [_INTRODUCTION, "", "| Claim | Says | Problems |", "|---|---|---|"]
    for family, parts in itertools.groupby(chosen, key=lambda claim: claim.family):
        lines.append(f"| **{family}** | **{STATEMENTS[family].summary}** | |")
        for claim in parts:
            problems = {ALL: "all", PAPER: "the paper's four"}.get(claim.problems) or ", ".join(claim.problems)
            lines.append(f"| `{claim.id}` | {markdown_text(claim.statement)} | {problems} |")
    return "\n".join(lines)
