"""`okverify check`."""

import inspect
import json as json_text
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from algorithms.model.errors import InputError
from okverify.cli import run
from okverify.cli.common import Exit, Json, Verbose, finish, notice, progress
from okverify.formats import plain_text

if TYPE_CHECKING:
    from algorithms.model.instance import Instance
    from okverify.runs.checked import Checked

_NOT_OF_THE_INSTANCE = ("file", "certificate", "html", "csv", "geojson", "verbose", "json")
_OF_RUN = {
    name: each for name, each in inspect.signature(run.run).parameters.items() if name not in _NOT_OF_THE_INSTANCE
}


def check(
    certificate: Annotated[Path, typer.Argument(help="A file saved by `okverify run --certificate`.")],
    instance: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Reject a certificate about any other instance. Give run's options too."),
    ] = None,
    z3: Annotated[bool, typer.Option("--z3", help="Have Z3 confirm a small certificate by itself.")] = False,
    coq: Annotated[bool, typer.Option("--coq", help="Also run the checkers that are proved sound in Coq.")] = False,
    verbose: Verbose = False,
    json: Json = False,
    **options: Any,
) -> None:
    """Check a saved run again, with no solver."""
    from okverify.runs import certificates
    from okverify.runs.checked import check_summary

    if coq:
        from checkers.formal.building import require_coq

        require_coq()
    opinions: dict[str, list[Any]] = {}
    with progress("reading the certificate") as report:
        checked = certificates.check(certificate, instance=_expected(instance, options), progress=report)
        if z3:
            from checkers.proofs.confirm import confirm

            report("asking Z3")
            opinions["Z3"] = confirm(checked._instance, checked._records) if checked._instance else []
        if coq:
            from checkers.formal.judging import judge

            opinions["Coq"] = judge(checked._instance, checked._records, report=report) if checked._instance else []
    if checked.accepted:
        _repeat_words(checked)
    refuting = [name for name, opinion in opinions.items() if any(each.status == "refuted" for each in opinion)]
    code = Exit.OK if checked.accepted and not refuting else Exit.VIOLATED
    if json:
        withdrawn = {"accepted": False, "cost": None, "lower_bound": None, "optimal": False, "infeasible": False}
        document = checked.to_json() | (withdrawn if refuting else {})
        finish(document | {name.lower(): [each.to_json() for each in said] for name, said in opinions.items()}, code)
    lines = [check_summary(checked, verbose)]
    if checked.accepted and refuting:
        lines = [f"The certificate is REJECTED: the checkers accept it, but {' and '.join(refuting)} refutes it."]
    elif checked.accepted and instance:
        lines += ["", f"It is about the instance in {plain_text.printable(str(instance))}."]
    for name, opinion in opinions.items():
        lines += ["", name, *plain_text.table((each.id, f"{each.status}: {each.detail}") for each in opinion)]
    finish("\n".join(lines), code)


def _expected(file: Path | None, options: dict[str, Any]) -> "Instance | None":
    if file:
        from okverify import formats

        return formats.load(file, **run.instance_options(options))
    for name, value in options.items():
        if value not in (_OF_RUN[name].default, []):
            raise InputError(f"{'-k' if name == 'k' else '--' + name.replace('_', '-')} needs --instance FILE")
    return None


def _repeat_words(checked: "Checked") -> None:
    """What the file says of itself is marked as that on every line. Only what was worked out again is a notice."""
    said = checked._unchecked
    read = [f"{part}: {_as_words(source)}" for part, source in said["read"].items() if source]
    for words in (*read, *said["notices"]):
        notice(plain_text.printable(words), "the file says, unchecked")
    for message in checked.result.notices[len(said["notices"]) :] if checked.result else ():
        notice(message)


def _as_words(source: object) -> str:
    return source if isinstance(source, str) else json_text.dumps(source, default=str, ensure_ascii=False)


def _take_options_of_run() -> None:
    """Typer reads a command's options from its signature. Those of `run` are explained there, and hidden here."""
    own = [each for each in inspect.signature(check).parameters.values() if each.kind is not each.VAR_KEYWORD]
    for each in _OF_RUN.values():
        kind, option = get_args(each.annotation)
        # In an annotation, typer takes the first name for the default.
        names = [name for name in (option.default, *option.param_decls) if isinstance(name, str)]
        own.append(each.replace(annotation=Annotated[kind, typer.Option(*names, hidden=True)], kind=each.KEYWORD_ONLY))
    check.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    check.__annotations__ = {each.name: each.annotation for each in own}


_take_options_of_run()
