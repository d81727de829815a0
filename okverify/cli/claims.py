"""`okverify claims`."""

import difflib
import itertools
from typing import Annotated

import typer

from algorithms.model.errors import InputError
from okverify.cli.common import Json, finish


def claims(
    id: Annotated[str | None, typer.Argument(help="A claim, or a statement for all its parts: lemma-20.")] = None,
    json: Json = False,
) -> None:
    """List the claims, or explain one."""
    from checkers import catalogue, registry
    from okverify.terminal import table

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
