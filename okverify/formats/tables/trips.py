"""Whether a table lists trips, and which of its columns hold their ends and their lengths."""

import contextlib
import itertools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from algorithms.model.errors import InputError
from okverify.formats.messages import listed, unknown
from okverify.formats.sources.cells import counts_up, is_text, is_word
from okverify.formats.sources.sheets import Row, Sheet
from okverify.formats.tables import keys
from okverify.formats.tables.headers import ROLES, Header, column_name, key, match, named
from okverify.formats.tables.labels import top_row
from okverify.formats.tables.remarks import argument
from okverify.formats.tables.request import ENDS, Request
from okverify.formats.tables.words import end_of, is_identifier, is_measure, is_rank, side_of

_PARTS = ("facility", "client", "distance")


@dataclass(frozen=True)
class Trips:
    header: Header
    """Until the ends are settled, it has the origins as the facility and the destinations as the client."""
    settled: bool
    """Whether its names, or the user, say which end is the site."""
    familiar: bool
    """Whether it needs no question, since its header has always been read with the origins as sites."""
    measures: Sequence[int] = ()
    """The columns that could be the distance, where that is open."""
    doubtful: bool = False
    """Whether another column could be an end."""


def find_trips(sheet: Sheet, header: Header | None, request: Request, *, insist: bool) -> Trips | None:
    """`header` is one that names pairs or points. With `insist`, the user said that these are trips."""
    stated = request.stated
    row, invented = (header.row, header.invented) if header else _top(sheet)
    familiar = header is not None and header.kind == "pairs"
    if header and familiar and not ("distance" in header.guessed or "name" in _guessed_names(header)):
        return Trips(header, not {"facility", "client"} <= set(header.guessed), True)
    partial = match(row, "pairs", stated)
    ends, settled = _named_ends(row, partial)
    if header and familiar and not ends:
        ends = header.columns["facility"][0], header.columns["client"][0]
    lines = header is not None and any("line" in cell[:10].lower() for cell in _first(sheet, header, "geometry"))
    axes = [] if header is None or familiar or lines else _axes(header)
    if not ends and ((header and not lines and not axes) or row.width > keys.WIDEST or row.width < 3 + len(axes)):
        return None
    columns: list[keys.Profile] = []
    # What is wrong with a ragged table is for its reader to say.
    with contextlib.suppress(*([] if ends and not header else [InputError])):
        columns = keys.profiles(sheet, row, row.number - invented)
    if not columns or not columns[0].cells:
        return Trips(header, settled, True) if header and familiar else None
    facts = [found[0] for role, found in partial.columns.items() if role in partial.stated and role not in _PARTS[:2]]
    if axes and not ends and not any(columns[axis].repeats for axis in axes):
        return None
    facts += axes[1:]
    pairs = keys.key_pairs(row.cells, columns, facts) if row.width <= keys.WIDEST else []
    repeating = ends is not None and tuple(sorted(ends)) in pairs
    if header and not familiar and not lines and not repeating:
        # Each trip may carry the position of one of its ends, and so pass for a point.
        pairs = [pair for pair in pairs if axes and keys.places_an_end(row.cells, columns, pair, axes)]
        if ends or not pairs:
            return None
    by_sight = ends is not None
    if not ends:
        ends, settled = _ends_by_structure(row, partial, pairs)
    if not ends:
        return None
    found = keys.measures(row.cells, columns, ends, facts)
    if "distance" in stated and "distance" not in partial.stated:
        raise unknown("--columns distance", "column", stated["distance"], filter(None, row.cells))
    chosen = partial.columns.get("distance", []) if familiar or "distance" in stated else []
    if chosen and "distance" in partial.guessed and found and chosen[0] not in found:
        chosen = []
    # A matrix of clients may have a site called Depot, but then neither column repeats.
    sure = repeating or insist or not by_sight or {"facility", "client"} <= set(partial.stated)
    if not chosen and not (found and (sure or any(is_measure(row.cells[index]) for index in found))):
        if by_sight:
            return None
        found = [index for index, each in enumerate(columns) if each.numeric and index not in ends]
    chosen = chosen or (found if len(found) == 1 else [])
    lengths = chosen or [index for index in found if is_measure(row.cells[index])]
    doubtful = not by_sight and keys.has_rival(row.cells, columns, ends, [*facts, *lengths])
    roles = {"facility": [ends[0]], "client": [ends[1]]} | ({"distance": chosen} if chosen else {})
    taken = {*ends, *(chosen or found)}
    rest = match(
        Row(row.number, ["" if each in taken else cell for each, cell in enumerate(row.cells)]), "pairs", stated
    )
    roles |= {role: rest.columns[role] for role in ROLES["pairs"] if role in rest.columns and role not in _PARTS}
    result = Header("pairs", row, roles, partial.stated, invented=invented)
    return Trips(result, settled, familiar, () if chosen else found, doubtful)


def _axes(header: Header) -> list[int]:
    """The columns of a table of points that give its positions, unless the user named them."""
    roles = [role for role in ("x", "y", "lat", "lon", "geometry") if role in header.columns]
    return [] if any(role in header.stated for role in roles) else [header.columns[role][0] for role in roles]


def _first(sheet: Sheet, header: Header, role: str) -> list[str]:
    below = next((row.cells for row in sheet.sample if row.number > header.row.number), [])
    return [below[column] for column in header.columns.get(role, ()) if column < len(below)]


def _guessed_names(header: Header) -> list[str]:
    return [key(header.row.cells[header.columns[role][0]]) for role in header.guessed]


def _top(sheet: Sheet) -> tuple[Row, bool]:
    """The header, or one that numbers the columns; and whether it is the latter."""
    top, rest = top_row(sheet)
    below = [[row.cells[column] for row in rest if column < len(row.cells)] for column in range(min(top.width, 100))]
    if sheet.labels != "none" and (
        sheet.labels
        or counts_up(list(itertools.dropwhile(operator.not_, top.cells)))
        or any(is_word(cell) and not is_text(cells) for cell, cells in zip(top.cells, below, strict=False))
    ):
        return top, False
    return Row(top.number, [str(column + 1) for column in range(top.width)]), True


def _named_ends(row: Row, partial: Header) -> tuple[tuple[int, int] | None, bool]:
    """The site and the client, and True; or the origin and the destination, and False."""

    def having(test: Callable[[str], int | None], value: int) -> list[int]:
        found = [column for column, cell in enumerate(row.cells[:200]) if test(cell) == value]
        return sorted(found, key=lambda column: not is_identifier(row.cells[column]))[:1]

    sides = [
        partial.columns[role][:1] if role in partial.columns and role not in partial.guessed else having(side_of, side)
        for side, role in enumerate(_PARTS[:2])
    ]
    if all(sides) and sides[0] != sides[1]:
        return (sides[0][0], sides[1][0]), True
    ends = having(end_of, 0) + having(end_of, 1)
    for side, found in enumerate(sides):
        others = [end for end in ends if end not in found]
        if found and len(others) == 1:
            return ((found[0], others[0]) if side == 0 else (others[0], found[0])), True
    if len(ends) == 2 and not any(role in partial.stated for role in _PARTS[:2]):
        return (ends[0], ends[1]), False
    return None, False


def _ends_by_structure(row: Row, partial: Header, pairs: list[tuple[int, int]]) -> tuple[tuple[int, int] | None, bool]:
    """The first column holds the origins, unless a name says otherwise."""
    for side, role in enumerate(_PARTS[:2]):
        if role in partial.stated:
            column = partial.columns[role][0]
            other = next((sum(pair) - column for pair in pairs if column in pair), None)
            return None if other is None else (column, other) if side == 0 else (other, column), True
    if not (pairs := [pair for pair in pairs if not any(is_rank(row.cells[end]) for end in pair)] or pairs):
        return None, False
    first, second = pairs[0]
    backwards = end_of(row.cells[first], loosely=True) == 1 and end_of(row.cells[second], loosely=True) != 1
    backwards |= end_of(row.cells[second], loosely=True) == 0 and end_of(row.cells[first], loosely=True) != 0
    backwards &= len(row.cells[first]) + len(row.cells[second]) > 2
    return (second, first) if backwards else (first, second), False


def question(sheet: Sheet, trips: Trips, request: Request, *, end_is_open: bool) -> InputError:
    """Ask for all that is open at once."""
    row, header = trips.header.row, trips.header
    first, second = (row.cells[header.columns[role][0]] for role in _PARTS[:2])
    for role in _PARTS[:2]:
        if role in request.stated and not named(row, request.stated[role]):
            return unknown(f"--columns {role}", "column", request.stated[role], filter(None, row.cells))
    parts = [
        f"{sheet.place(row)}: this is a list of trips between {header.name('facility')} and {header.name('client')}"
    ]
    if trips.measures:
        names = [column_name(row, column) for column in trips.measures]
        example = argument(f"distance={row.cells[trips.measures[0]]}")
        parts.append(f"Their length could be {listed(names, 'or')}: choose with --columns, as in --columns {example}")
    if trips.doubtful:
        ends = argument(f"facility={second},client={first}")
        parts.append(f"Other columns repeat like ids too, so name both ends in --columns, as in --columns {ends}")
    elif end_is_open:
        choices = (f"--sites {end} for {header.name(role)}" for end, role in zip(ENDS, _PARTS, strict=False))
        parts.append(
            f"Say which end is the site: {listed(choices, 'or')}."
            " --columns facility=NAME,client=NAME or the ids in --facilities or --clients say so too"
        )
    if not trips.settled and not trips.familiar and end_of(first) is None:
        parts.append("If it is a matrix or lists points, give --format matrix or --format points")
    return InputError(". ".join(parts))
