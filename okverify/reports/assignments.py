"""A run's assignments as CSV."""

import csv
import io

from algorithms.model.numbers import ZERO
from okverify.reports.words import plain_number
from okverify.runs.results import Result

_FORMULA_MARKS = tuple("=+-@\N{FULLWIDTH EQUALS SIGN}\N{FULLWIDTH PLUS SIGN}\N{FULLWIDTH HYPHEN-MINUS}\uff20")


def assignments_csv(result: Result) -> str:
    """A row for each connection, and one for each client that has none, in the order of the clients."""
    instance, service = result.instance, result.service
    output = io.StringIO()
    # Quoted, so that a spreadsheet which splits at semicolons or tabs finds no formula inside an id.
    writer = csv.writer(output, quoting=csv.QUOTE_ALL)
    output.write(f"client,facility,rank,distance,status{',demand,unserved' if instance.general else ''}\r\n")
    for client, assigned in enumerate(service.answer.assignments):
        name, amounts = _as_text(instance.clients[client]), []
        if instance.general:
            amounts = [plain_number(instance.demand(client)), plain_number(service.unserved.get(client, ZERO))]
        if not assigned:
            writer.writerow([name, "", "", "", service.status(client), *amounts])
        for rank, (site, length) in enumerate(zip(assigned, service.lengths[client], strict=True), start=1):
            facility, distance = _as_text(instance.facilities[site]), plain_number(length * instance.distances.unit)
            writer.writerow([name, facility, rank, distance, service.status(client, site), *amounts])
    table = output.getvalue()
    # Without the mark, Excel reads UTF-8 in the local code page.
    return table if table.isascii() else f"\ufeff{table}"


def _as_text(id: str) -> str:
    """An id that starts with an apostrophe gets another, so that dropping the first always gives the id back."""
    risky = id.lstrip().startswith(_FORMULA_MARKS) or id.startswith("'") or not id[:1].isprintable()
    return f"'{id}" if risky else id
