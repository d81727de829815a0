"""Checking a saved run, with no solver."""

import dataclasses
import functools
import importlib
import json
import operator
import pkgutil
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import msgspec

import algorithms.model
from algorithms.model.bound import Infeasible
from algorithms.model.errors import InputError, OkverifyError
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import Q
from algorithms.model.records import Record
from checkers.auditor import RECORDS, Auditor
from checkers.findings import Check, require
from checkers.verdicts import violations
from okverify import formats
from okverify.formats.files import PathLike
from okverify.runs.checked import Checked
from okverify.runs.fingerprint import checkers_version
from okverify.runs.results import Result, assemble
from okverify.runs.saving import FIRST_FORMAT, FORMAT, digest, infeasible_json

_KEYS = ("format", "instance", "result", "records")
_LONGEST_INTEGER = 14_000
"""In bits. Python refuses to print an integer much longer, and long rationals are written as strings."""

# The claim that vouches for each field of the result. `input.records` stands for the rest.
_VOUCHERS = {
    **dict.fromkeys(("open", "assignments", "outliers", "unserved"), "solution.feasible"),
    **dict.fromkeys(("cost", "service_costs", "loads", "travel", "plan"), "solution.cost"),
    **dict.fromkeys(("lower_bound", "optimal"), "bound.value"),
    "reference": "solution.reference",
    "rounding": "solution.rounding",
}
_TALLIES = ("claims", "branches")
"""These say what the writer's checkers saw. Other checkers see other things, and report only their own."""
_IN_EVERY_RELEASE = (
    *("problem", "open", "cost", "lower_bound", "optimal", "assignments", "service_costs", "outliers"),
    *("reference", "rounding", "against", "notices"),
)


def check(
    path: PathLike, *, instance: Instance | None = None, progress: Callable[[str], None] | None = None
) -> Checked:
    """Check a saved run again. A false certificate is not `accepted`; a file that is none raises `InputError`.

    With an `instance`, a certificate about any other is not accepted either.
    """
    if instance is not None and not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, not {type(instance).__name__}: okverify.load reads one")
    return check_document(formats.read_json(path), str(path), progress, instance)


def check_document(
    document: Any, name: str, progress: Callable[[str], None] | None = None, expected: Instance | None = None
) -> Checked:
    _require_outline(document, name)
    _require_short_integers(document, name)
    try:
        instance = formats.from_document(document["instance"])
    except OkverifyError as error:
        raise InputError(f'{name}, "instance": {error}') from error

    stated = document["result"]
    notices, read = stated.get("notices"), stated.get("read")
    notices = list(map(str, notices)) if isinstance(notices, list) else []
    instance = dataclasses.replace(instance, read=read if isinstance(read, dict) else {})

    auditor, records, objections = Auditor(instance), list[Record](), list[tuple[str, Check]]()
    for position, entry in enumerate(document["records"], start=1):
        try:
            record = msgspec.convert(_in_order(entry), _any_record(), str_keys=True, dec_hook=_number)
        except (msgspec.ValidationError, UnicodeError) as error:
            if isinstance(error.__cause__, InputError):
                raise InputError(f"{name}, record {position}: {error}") from error
            auditor.object_to(RECORDS, require(False, "a well-formed record", position=position, found=str(error)))
            continue
        if progress:
            progress(f"checking record {position:,} of {len(document['records']):,}")
        auditor.feed(record)
        records.append(record)

    result, same_checkers = assemble(auditor, records, notices), document.get("checkers") == checkers_version()
    if result:
        objections += _differences(stated, result.to_json(), same_checkers, bool(result.violations))
        result, notices = _with_metric_notice(result, auditor.fact(MetricChoice))
    elif auditor.fact(Infeasible):
        objections += _differences(stated, infeasible_json(instance, notices), same_checkers, False)
    elif not violations(auditor.verdicts()):
        objections.append((RECORDS, require(False, "an answer, or a proof that there is none")))
    if expected:
        objections += _other_instance(instance, expected)
    if document.get("digest") != digest(document):
        objections.append((RECORDS, require(False, "the instance, records and notices that were saved (by digest)")))
    for id, objection in objections:
        auditor.object_to(id, objection)
    verdicts = {verdict.id: verdict for verdict in auditor.verdicts()}
    return Checked(verdicts, result, instance, tuple(records), {"notices": notices, "read": instance.read})


def _other_instance(saved: Instance, expected: Instance) -> Iterator[tuple[str, Check]]:
    # A plan poses no problem, and a run may have set the file's reference aside.
    expected = dataclasses.replace(
        expected, plan=expected.plan or saved.plan, reference=saved.reference and expected.reference
    )
    for place, theirs, ours in _departures(formats.to_document(saved), formats.to_document(expected), ""):
        found: dict[str, Any] = {"at": place, "certificate": _canonical(theirs)[:200], "given": _canonical(ours)[:200]}
        yield "input.instance", require(False, "a certificate about the instance that was given", **found)
        return


def _departures(theirs: Any, ours: Any, place: str) -> Iterator[tuple[str, Any, Any]]:
    if theirs == ours:
        return
    if isinstance(theirs, dict) and isinstance(ours, dict):
        # The version differs only along with something else, which says more.
        for key in sorted(theirs | ours, key=lambda key: key == "format"):
            yield from _departures(theirs.get(key), ours.get(key), f"{place}.{key}".lstrip("."))
    elif isinstance(theirs, list) and isinstance(ours, list) and len(theirs) == len(ours):
        for index, (one, other) in enumerate(zip(theirs, ours, strict=True)):
            yield from _departures(one, other, f"{place}[{index}]")
    else:
        yield place, theirs, ours


def _require_outline(document: Any, name: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found not in (FIRST_FORMAT, FORMAT):
        if isinstance(found, str) and found.startswith("okverify-certificate/"):
            raise InputError(f'{name}: its format is "{found}", and this release reads "{FORMAT}": upgrade okverify')
        raise InputError(f"{name}: this is no certificate; `okverify run FILE --certificate PATH` writes one")
    for key, kind in zip(_KEYS, (str, dict, dict, list), strict=True):
        if not isinstance(document.get(key), kind):
            raise InputError(f'{name}: "{key}" is missing, or is not {"a list" if kind is list else "an object"}')
    if unknown := sorted(document.keys() - {*_KEYS, "digest", *(["checkers"] if found == FORMAT else [])}):
        raise InputError(f'{name}: "{unknown[0]}" is no part of a certificate')


def _require_short_integers(document: Any, name: str) -> None:
    waiting = [document]
    while waiting:
        holder = waiting.pop()
        for value in holder.values() if isinstance(holder, dict) else holder:
            if type(value) is int:
                if value.bit_length() > _LONGEST_INTEGER:
                    raise InputError(f"{name}: the integer {str(Q(value))[:20]}... is longer than any that a run saves")
            elif isinstance(value, dict | list):
                waiting.append(value)


def _with_metric_notice(result: Result, choice: MetricChoice | None) -> tuple[Result, list[str]]:
    """Notices are the certificate's own words. The one that limits what the claims speak of cannot be left out.

    It comes last in the result, and not at all among the words that are left unchecked.
    """
    notice = choice and formats.metric_notice(result.instance, choice)
    unchecked = [each for each in result.notices if each != notice]
    return dataclasses.replace(result, notices=(*unchecked, notice)) if notice else result, unchecked


def _differences(
    stated: Mapping[str, Any], derived: Mapping[str, Any], same_checkers: bool, rejected: bool
) -> Iterator[tuple[str, Check]]:
    """Where the certificate's own result departs from what its records show."""
    for key in sorted(derived.keys() | stated.keys()):
        if not same_checkers and (key in _TALLIES or key not in {*stated, *_IN_EVERY_RELEASE}):
            continue
        if key in stated and key in derived and _canonical(stated[key]) == _canonical(derived[key]):
            continue
        if key == "claims" and rejected:
            # Already rejected, and one violation changes the counts of many claims that do hold.
            continue
        if key == "claims" and isinstance(stated.get(key), list) and len(stated[key]) == len(derived[key]):
            for theirs, ours in zip(stated[key], derived[key], strict=True):
                if _canonical(theirs) != _canonical(ours):
                    yield ours["id"], _objection(key, theirs, ours)
        else:
            yield _VOUCHERS.get(key, RECORDS), _objection(key, stated.get(key), derived.get(key))


def _objection(key: str, stated: Any, derived: Any) -> Check:
    theirs, ours = _canonical(stated)[:200], _canonical(derived)[:200]
    return require(False, f'the result\'s "{key}" to follow from the records', stated=theirs, derived=ours)


def _canonical(value: Any) -> str:
    """As text, since Python takes 1 and True for equal."""
    return json.dumps(value, sort_keys=True, default=str)


def _in_order(value: Any) -> Any:
    """JSON objects have no order, and other tools may change it. This puts keys that are indices in theirs."""
    if isinstance(value, dict):
        return {key: _in_order(value[key]) for key in sorted(value, key=lambda key: (len(key), key))}
    return [_in_order(entry) for entry in value] if isinstance(value, list) else value


def _number(kind: type, value: Any) -> Q:
    """Text that is no number makes a false record. A number past the limits makes a bad file."""
    if not isinstance(value, str) or not re.fullmatch(r"-?\d[\d./e+-]*", value):
        raise TypeError("expected a number in a string")
    return formats.exact(value, "a number")


@functools.cache
def _any_record() -> Any:
    for module in pkgutil.iter_modules(algorithms.model.__path__):
        importlib.import_module(f"algorithms.model.{module.name}")
    kinds = list(Record.__subclasses__())
    for kind in kinds:
        kinds.extend(kind.__subclasses__())
    return functools.reduce(operator.or_, (kind for kind in kinds if kind.__module__.startswith("algorithms.model.")))
