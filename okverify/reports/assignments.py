"""A run's assignments as CSV."""

import csv
import io

from algorithms.model.records import Answer
from okverify.reports.words import plain_number
from okverify.runs.results import Result

_FORMULA_MARKS = tuple("=+-@\N{FULLWIDTH EQUALS SIGN}\N{FULLWIDTH PLUS SIGN}\N{FULLWIDTH HYPHEN-MINUS}\uff20")


def assignments_csv(result: Result) -> str:
    """A row for each connection, and one for each outlier, in the order of the clients."""
    instance, distances = result.instance, result.instance.distances
    answer = next(record for record in reversed(result.records) if isinstance(record, Answer))
    output = io.StringIO()
    # Quoted, so that a spreadsheet which splits at semicolons or tabs finds no formula inside an id.
    writer = csv.writer(output, quoting=csv.QUOTE_ALL)
    output.write("client,facility,rank,distance,status\r\n")
    for client, assigned in enumerate(answer.assignments):
        name = _as_text(instance.clients[client])
        if not assigned:
            writer.writerow([name, "", "", "", "outlier"])
        for rank, facility in enumerate(assigned, start=1):
            distance = plain_number(int(distances.values[client, facility]) * distances.unit)
            writer.writerow([name, _as_text(instance.facilities[facility]), rank, distance, "served"])
    table = output.getvalue()
    # Without the mark, Excel reads UTF-8 in the local code page.
    return table if table.isascii() else f"\ufeff{table}"


def _as_text(id: str) -> str:
    """An id that starts with an apostrophe gets another, so that dropping the first always gives the id back."""
    risky = id.lstrip().startswith(_FORMULA_MARKS) or id.startswith("'") or not id[:1].isprintable()
    return f"'{id}" if risky else id
