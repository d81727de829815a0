"""The errata as text, and as a page of the docs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from okverify.evidence.errata.catalogue import Replay
from okverify.evidence.errata.erratum import Erratum
from okverify.formats.plain_text import markdown_text, table

_INTRODUCTION = """# Errata

Faults that we found in arXiv 2011.04289. Its authors have not confirmed them, and none changes a headline ratio.
okverify implements the repairs. Each erratum is graded by the deepest thing that its repair changes: the *algorithm*,
the *proof*, or only the *wording*. Apart from that, a *false statement* fails as stated, a *false step* is a wrong line
in the proof of a statement that survives, and a *gap* is a case that the text does not cover.

`okverify errata` computes the numbers below from the witnesses, and `--out DIR` saves those as instance files. F and C
are the positions of the facilities and the clients on a line. `make docs` writes this page."""


def witness_text(document: Mapping[str, Any]) -> str:
    """A witness in the paper's notation. One that is not on a line describes its distances in a comment."""

    def listed(side: str, key: str) -> str:
        values = (entry[key] for entry in document[side] if key in entry)
        return ", ".join(str(value[0] if key == "at" else value) for value in values)

    objective = document.get("objective", "median")
    parts = {
        "F": listed("facilities", "at"),
        "C": listed("clients", "at"),
        "costs": listed("facilities", "cost"),
        "r": listed("clients", "requirement"),
        "w": objective if isinstance(objective, str) else ", ".join(map(str, objective)),
        **{key: document.get(key, "") for key in ("k", "outliers", "budget")},
        "matroid": document.get("matroid", {}).get("kind", ""),
        **document.get("parameters", {}),
        "reference": ", ".join(document.get("reference", {}).get("open", ())),
        "start y": ", ".join(map(str, document.get("start", {}).get("y", {}).values())),
    }
    given = "; ".join(f"{name} = {value}" for name, value in parts.items() if value != "")
    return f"{document['comment']}; {given}" if "comment" in document else given


def _rows(replay: Replay) -> list[tuple[str, str]]:
    return [
        ("Fault", replay.erratum.fault),
        ("Witness", witness_text(replay.erratum.witness)),
        ("As printed", f"{replay.printed.status}: {replay.printed.detail}"),
        ("Repair", replay.erratum.repair),
        ("Repaired", f"{replay.repaired.status}: {replay.repaired.detail}"),
        *([("Caveat", replay.erratum.caveat)] if replay.erratum.caveat else []),
    ]


def graded(changes: Iterable[str]) -> str:
    """`Of the repairs, 2 change the algorithm, 1 the proof and 3 only the wording.`"""
    counts = Counter(changes)
    verb = "changes" if counts["algorithm"] == 1 else "change"
    return (
        f"Of the repairs, {counts['algorithm']} {verb} the algorithm, {counts['proof']} the proof "
        f"and {counts['wording']} only the wording."
    )


def _places(erratum: Erratum, separator: str) -> str:
    shown = separator.join(claim for claim in erratum.claims if claim not in erratum.unrefuted)
    return f"{shown}, whose step recurs in {separator.join(erratum.unrefuted)}" if erratum.unrefuted else shown


def as_text(replays: Sequence[Replay]) -> str:
    lines = []
    for replay in replays:
        erratum, doubt = replay.erratum, "" if replay.confirmed else ": NOT SHOWN by its witness"
        heading = f"{erratum.id} (changes the {erratum.changes}; a {erratum.kind} in {_places(erratum, ', ')})"
        lines += [heading + doubt, *table(_rows(replay), 12), ""]
    shown = [replay.erratum.changes for replay in replays if replay.confirmed]
    count = f"Shown by a witness: {len(shown)} of {len(replays)}."
    return "\n".join([*lines, f"{count} {graded(shown)}", "The paper's authors have not confirmed them."])


def as_markdown(replays: Sequence[Replay]) -> str:
    lines = [_INTRODUCTION, "", graded(replay.erratum.changes for replay in replays)]
    for replay in replays:
        erratum = replay.erratum
        grade = f"The repair changes the {erratum.changes}. A {erratum.kind}, in {_places(erratum, ' and ')}."
        lines += ["", f"## {erratum.id}", "", grade, ""]
        lines += [f"- **{label}.** {markdown_text(content)}" for label, content in _rows(replay)]
    return "\n".join(lines)
