"""The four files of a compliance report."""

import json
from collections.abc import Callable
from typing import Any

from okverify.reports.document import Compliance
from okverify.reports.junit import junit
from okverify.reports.rendering import render
from okverify.reports.report_plots import plots


def _values(report: Compliance) -> dict[str, Any]:
    rows = (*report.statements, *report.other_checks)
    return {
        "report": report,
        "claims": {claim.id: claim for claim in report.claims},
        "theorems": {each.id: each for each in report.theorems},
        "proved": {
            row.id: [each for each in report.obligations if each.id in row.obligations and each.passed] for row in rows
        },
        "obligations": {each.id: each for each in report.obligations},
        "errata": {each.id: each for each in report.errata},
        "hunted": any(not mutant.missing for mutant in report.mutants),
    }


def _page(report: Compliance) -> str:
    return render("report.html", plots=plots(report), **_values(report))


def _markdown(report: Compliance) -> str:
    return render("compliance.md", **_values(report))


def _json(report: Compliance) -> str:
    """A line for each entry of a list: indenting the instances would treble the file."""

    def lines(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f' "{key}": {lines(value)}' for key, value in report.to_json().items()) + "\n}\n"


FILES: dict[str, Callable[[Compliance], str | bytes]] = {
    "index.html": _page,
    "compliance.md": _markdown,
    "compliance.json": _json,
    "junit.xml": junit,
}
