"""The file of a plan: a list of sites."""

from collections.abc import Mapping
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.draft import Draft
from okverify.formats.given import planned
from okverify.formats.messages import quoted, unknown
from okverify.formats.sources.cells import id_text, is_word, yes_or_no
from okverify.formats.sources.opening import open_side
from okverify.formats.tables.facts import name_unused
from okverify.formats.tables.headers import key
from okverify.formats.tables.joins import Listing
from okverify.formats.tables.request import Request
from okverify.formats.tables.words import is_existing, is_identifier
from okverify.formats.values import Names

_HEADINGS = ("plan", "sites", "facilities", "ids", "names", "open", "today", "current", "existing")


def read_plan(draft: Draft, options: Mapping[str, Any]) -> None:
    source = open_side("plan", options, draft.notices)
    known, sites = set(draft.facilities), Names(draft.facilities, "facility")
    table = (listing := Listing(source, "facility", known, Request({}))).table
    sheet, header = table.sheet, table.header
    draft.read["plan"] = source.label(sheet)
    with source.errors():
        if len(sheet.sample) == 1 and (header.invented or not table.has("id")):
            place = sheet.place(sheet.sample[0])
            draft.plan = planned([(id_text(cell), place) for cell in sheet.sample[0].cells if cell], sites)
            return
        column = listing.best(known)[2] or 0
        name, others = header.row.cells[column], [each for each in range(header.row.width) if each != column]
        if header.invented and any(set(table.sample(other)) <= {"", *known} for other in others):
            raise InputError("expected one site on each line, or all on one line, or a header above the ids")
        # A mistyped first site must not pass for a heading.
        heading = table.has("id") or key(name) in _HEADINGS or is_identifier(name) or sheet.labels or others
        if not heading and quoted(name) not in draft.read.get("sites", "") and any(map(is_word, known)):
            error = unknown(sheet.place(header.row), "facility", name, draft.facilities)
            raise InputError(f'{error} (if this line is a heading, call it "id")')
        for other in others:
            if is_existing(header.row.cells[other]) and set(map(yes_or_no, table.sample(other))) == {True, False}:
                source.note(f"The column {table.name(other)} is not used: every row is a site of the plan.")
        cells = enumerate(table.column(column).cells())
        draft.plan = planned([(id_text(cell), table.row_place(row)) for row, cell in cells], sites)
    if not header.invented:
        draft.read["plan"] = table.origin(column)
        name_unused(draft, table)
