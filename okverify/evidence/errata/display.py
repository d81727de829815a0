"""The errata as text, and as a page of the docs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from okverify.evidence.errata.catalogue import Replay
from okverify.formats.plain_text import counted, markdown_text, table

_INTRODUCTION = """# Errata

Faults that we found in arXiv 2011.04289. Its authors have not confirmed them, and none changes a headline ratio.
okverify implements the repairs. A *false statement* fails as stated, a *false step* is a wrong line in the proof of a
statement that survives, and a *gap* is a case that the text does not cover.

`okverify errata` computes the numbers below from the witnesses, and `--out DIR` saves those as instance files. F and C
are the positions of the facilities and the clients on a line. `make docs` writes this page."""


def witness_text(document: Mapping[str, Any]) -> str:
    """A witness on a line, in the paper's notation."""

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
    return "; ".join(f"{name} = {value}" for name, value in parts.items() if value != "")


def _rows(replay: Replay) -> list[tuple[str, str]]:
    return [
        ("Fault", replay.erratum.fault),
        ("Witness", witness_text(replay.erratum.witness)),
        ("As printed", f"{replay.printed.status}: {replay.printed.detail}"),
        ("Repair", replay.erratum.repair),
        ("Repaired", f"{replay.repaired.status}: {replay.repaired.detail}"),
    ]


def as_text(replays: Sequence[Replay]) -> str:
    lines = []
    for replay in replays:
        erratum, doubt = replay.erratum, "" if replay.confirmed else ": NOT SHOWN by its witness"
        lines += [f"{erratum.id} ({erratum.kind}; {', '.join(erratum.claims)}){doubt}", *table(_rows(replay), 12), ""]
    kinds = Counter(replay.erratum.kind for replay in replays if replay.confirmed)
    shown = ", ".join(counted(count, kind) for kind, count in kinds.items())
    return "\n".join([*lines, f"Shown by a witness: {shown or 'none'}. The paper's authors have not confirmed them."])


def as_markdown(replays: Sequence[Replay]) -> str:
    lines = [_INTRODUCTION]
    for replay in replays:
        erratum = replay.erratum
        lines += ["", f"## {erratum.id}", "", f"A {erratum.kind}, in {' and '.join(erratum.claims)}.", ""]
        lines += [f"- **{label}.** {markdown_text(content)}" for label, content in _rows(replay)]
    return "\n".join(lines)
