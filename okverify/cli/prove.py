"""`okverify prove`."""

import difflib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from algorithms.model.errors import InputError
from okverify.cli.common import Exit, Json, finish, progress

if TYPE_CHECKING:
    from checkers.proofs import Obligation, Proof

_SHOWN_VALUES = 16


def prove(
    ids: Annotated[
        list[str] | None, typer.Argument(help="Obligations, claims or statements to prove and explain: lemma-20.")
    ] = None,
    smt2: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write each obligation to DIR/ID.smt2.")] = None,
    cvc5: Annotated[
        bool | None, typer.Option("--cvc5/--no-cvc5", help="Ask cvc5 for a second opinion. [default: if installed]")
    ] = None,
    coq: Annotated[bool, typer.Option("--coq", help="Check the proofs of the whole statements, with Coq.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Say what each step or theorem proves.")] = False,
    json: Json = False,
) -> None:
    """Check isolated steps of the paper with Z3, or the proofs of its whole statements with Coq."""
    if coq:
        if smt2 or cvc5:
            raise InputError(f"{'--smt2' if smt2 else '--cvc5'} belongs to Z3's steps, and cannot go with --coq")
        _prove_with_coq(ids or [], verbose, json)
    from checkers.proofs import obligations, prove_all
    from checkers.proofs.solvers import has_cvc5
    from okverify.formats.files import require_writable, write_atomically

    chosen = _obligations(obligations(), ids) if ids else obligations()
    if cvc5 and not has_cvc5():
        raise InputError("--cvc5: cvc5 is not installed; `pip install cvc5` adds it")
    if smt2:
        for obligation in chosen:
            require_writable(smt2 / f"{obligation.id}.smt2")
    with progress() as report:
        proofs = prove_all(chosen, cvc5=cvc5, report=lambda id: report(f"proving {id}"))
    if smt2:
        for proof in proofs:
            write_atomically(smt2 / f"{proof.id}.smt2", proof.smt2)
    code = Exit.OK if all(proof.status == "proved" for proof in proofs) else Exit.VIOLATED
    if json:
        finish({"obligations": [proof.to_json() for proof in proofs]}, code)
    finish("\n".join([*_listing(proofs, verbose or bool(ids)), *_summary(proofs)]), code)


def _prove_with_coq(ids: Sequence[str], verbose: bool, json: bool) -> NoReturn:
    from checkers.formal import theorems
    from okverify.cli.theorems import listing

    known = {each.name: {each.name.lower(), each.claim} for each in theorems.listed()}
    names = _select(known, ids, "theorem", "`okverify prove --coq`") if ids else set(known)
    with progress() as report:
        chosen = [each for each in theorems.prove(report) if each.name in names]
    code = Exit.VIOLATED if any(each.status == "failed" for each in chosen) else Exit.OK
    if json:
        finish({"theorems": [each.to_json() for each in chosen]}, code)
    finish("\n".join(listing(chosen, verbose or bool(ids))), code)


def _obligations(known: Sequence["Obligation"], ids: Sequence[str]) -> list["Obligation"]:
    names = {
        each.id: {name.lower() for name in (each.id, each.former_id, each.claim, each.claim.partition(".")[0]) if name}
        for each in known
    }
    chosen = _select(names, ids, "obligation", "`okverify prove`")
    return [each for each in known if each.id in chosen]


def _select(names: Mapping[str, set[str]], ids: Sequence[str], noun: str, command: str) -> set[str]:
    """The keys that go by one of these ids."""
    everything = set().union(*names.values())
    wanted = {id.strip().lower().replace(" ", "-"): id for id in ids}
    for name, typed in wanted.items():
        if name not in everything:
            nearest = difflib.get_close_matches(name, sorted(everything), n=1)
            hint = f'did you mean "{nearest[0]}"?' if nearest else f"{command} lists them all."
            raise InputError(f'no {noun} belongs to "{typed}": {hint}')
    return {key for key, own in names.items() if not own.isdisjoint(wanted)}


def _listing(proofs: Sequence["Proof"], explain: bool) -> Iterator[str]:
    from okverify.formats.plain_text import table

    width = max(len(proof.id) for proof in proofs) + 2
    if not explain:
        yield from table(((proof.id, f"{_status(proof)}, {_reach(proof)}") for proof in proofs), width)
        yield ""
    for proof in proofs:
        if explain or proof.status != "proved":
            yield f"{proof.id}: {_status(proof)}"
            yield from table(_explanation(proof), width=16)
            yield ""


def _status(proof: "Proof") -> str:
    return proof.status if proof.status == "proved" else proof.status.upper()


def _reach(proof: "Proof") -> str:
    return proof.scope if proof.bounded else f"for {proof.scope}"


def _explanation(proof: "Proof") -> Iterator[tuple[str, str]]:
    yield from (("claim", proof.claim), ("says", proof.statement), ("scope", proof.scope))
    if proof.detail:
        yield "failed because", proof.detail
    if proof.counterexample:
        yield "counterexample", _values(proof.counterexample)
    refutation = "" if proof.twin_model is None else f"; refuted by {_values(proof.twin_model)}"
    yield "twin", proof.twin_change + refutation
    if proof.cvc5:
        yield "cvc5", proof.cvc5


def _values(model: dict[str, str]) -> str:
    shown = ", ".join(f"{name}={value}" for name, value in list(model.items())[:_SHOWN_VALUES])
    return shown if len(model) <= _SHOWN_VALUES else f"{shown}, ... (--json lists all)"


def _summary(proofs: Sequence["Proof"]) -> Iterator[str]:
    from okverify.formats.plain_text import counted

    proved = [proof for proof in proofs if proof.status == "proved"]
    bounded = sum(proof.bounded for proof in proved)
    statements = counted(len({proof.claim.partition(".")[0] for proof in proved}), "statement")
    yield (
        f"Z3 checked {len(proved)} of {counted(len(proofs), 'isolated step')} from written premises, on {statements}: "
        f"{len(proved) - bounded} for all real values, {bounded} bounded."
    )
    opinions = Counter(proof.cvc5 for proof in proofs if proof.cvc5)
    if opinions:
        yield (
            f"cvc5 agrees on {opinions['agrees']}, disagrees on {opinions['disagrees']} "
            f"and reached its limit on {opinions['unknown']}."
        )
    yield "It does not check that the steps join up; `okverify prove --coq` proves whole statements."
    yield "`okverify prove ID` says exactly what one step shows."
