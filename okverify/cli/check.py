"""`okverify check`."""

from pathlib import Path
from typing import Annotated

import typer

from okverify.cli.common import Exit, Json, Verbose, finish, notice, progress
from okverify.formats import plain_text


def check(
    certificate: Annotated[Path, typer.Argument(help="A file saved by `okverify run --certificate`.")],
    z3: Annotated[bool, typer.Option("--z3", help="Have Z3 confirm a small certificate by itself.")] = False,
    verbose: Verbose = False,
    json: Json = False,
) -> None:
    """Check a saved run again, with no solver."""
    from okverify.runs import certificates, summary

    confirmations = []
    with progress("reading the certificate") as report:
        checked = certificates.check(certificate, progress=report)
        if z3 and checked.result:
            from checkers.proofs.confirm import confirm

            report("asking Z3")
            confirmations = confirm(checked.result.instance, checked.result.records)
    if checked.accepted and checked.result:
        for message in checked.result.notices:
            notice(message)
    refuted = any(each.status == "refuted" for each in confirmations)
    code = Exit.OK if checked.accepted and not refuted else Exit.VIOLATED
    if json:
        opinion = {"z3": [each.to_json() for each in confirmations]} if z3 else {}
        finish(checked.to_json() | {"accepted": code is Exit.OK} | opinion, code)
    lines = [summary.check_summary(checked, verbose)]
    if checked.accepted and refuted:
        lines = ["The certificate is REJECTED: the checkers accept it, but Z3 refutes it."]
    if confirmations:
        lines += ["", "Z3", *plain_text.table((each.id, f"{each.status}: {each.detail}") for each in confirmations)]
    finish("\n".join(lines), code)
