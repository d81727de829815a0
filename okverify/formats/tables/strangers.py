"""The columns of a matrix that are no sites: ids, text, facts about the clients, and numbers that are no distances."""

import itertools
import re
from collections.abc import Collection, Sequence

from algorithms.model.errors import InputError
from okverify.formats.messages import listed, quoted
from okverify.formats.sources.cells import counts_up, is_gap, is_text
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.plausibility import are_coordinates, are_counts, floats, is_summary, stands_apart, towers
from okverify.formats.tables.remarks import argument, not_used
from okverify.formats.tables.words import is_demand, is_identifier, is_measure, pattern_of

_FACTS = {"capacity", "cost", "group", "demand", "weight", "population", *SYNONYMS["requirement"]}
_FACTS |= {"shapelength", "shapeleng", "shapearea"}
_AXES = {*SYNONYMS["lat"], *SYNONYMS["lon"], "easting", "northing"}
COUNTERS = ("id", "objectid", "oid", "fid", "index", "unnamed0")
_NEAREST_OTHERS = 6
_MOST_AT_AN_EDGE = 5


def by_name(table: Columns, columns: Sequence[int]) -> set[int]:
    """A kind of name that most columns share, such as `demand_1`, is that of the places."""
    names = table.header.row.cells
    keys = {column: key(names[column]) for column in columns}
    found = {column for column in columns if keys[column] in _FACTS or is_text(table.sample(column)[1:])}
    found = {column for column in found if keys[column] in _FACTS or _mostly_words(table.sample(column))}
    found |= {column for column in columns if keys[column] in COUNTERS and len(columns) > 1}
    coded = {each for each in columns[:4] if is_identifier(names[each])}
    found |= {each for each in coded if _are_codes(table.sample(each), alone=len(coded) < len(columns[:4]))}
    counts = {column for column in columns if is_demand(names[column])}
    if len(counts) < len(columns) and len({re.sub(r"\d+", "", keys[column]) for column in counts}) > len(counts) - 3:
        found |= counts
    for axes in (_AXES, ("x", "y")):
        pair = {column for column in columns if keys[column] in axes}
        found |= pair if len(pair) == 2 and len(columns) > 3 and not {"w", "z"} & set(keys.values()) else set()
    return found


def _are_codes(cells: Sequence[str], *, alone: bool) -> bool:
    """Numbers that count the rows, or that differ and have one length, as postcodes do."""
    fixed = len(set(cells)) == len(cells) and all(cell.isdigit() and len(cell) == len(cells[0]) > 3 for cell in cells)
    return len(cells) > 2 and (counts_up(cells) or (alone and fixed))


def _mostly_words(cells: Sequence[str]) -> bool:
    """Numbers with a unit, and times of day, are distances that must be refused and not passed over."""
    return sum(bool(re.match(r"[-<>~ ]*\d", cell)) for cell in cells) * 2 < sum(not is_gap(cell) for cell in cells)


def by_structure(table: Columns, columns: Sequence[int], insist: str) -> Collection[int]:
    """Facts about the clients stand before the sites or behind them. Each is set aside, asked about or pointed out.

    `insist` is the option that has them read as sites.
    """
    _refuse_coordinates(table, columns, insist)
    rest = _without_summaries(table, columns, insist)
    _refuse_lone_column(table, rest, insist)
    kept = set(rest)
    for inwards in (1, -1):
        rest = rest[::inwards]
        for size in range(min(_MOST_AT_AN_EDGE, len(rest) - 2), 0, -1):
            others, spare = rest[size : size + _NEAREST_OTHERS], len(rest) - 2 * size
            # A broken triangle, or a name, does not say which of two groups is the odd one.
            telling = {"scale", "counts"} | ({"triangle"} if spare >= 0 else set()) | ({"name"} if spare > 0 else set())
            signs = {column: _signs(table, column, others) for column in rest[:size]}
            if all(each & telling for each in signs.values()):
                kept -= {column for column, each in signs.items() if _leaves(table, column, others, each, insist)}
                rest = rest[size:]
                break
    _refuse_scattered(table, sorted(kept), insist)
    return [column for column in columns if column not in kept]


def _like_the_sites(table: Columns, column: int, others: Sequence[int]) -> bool | None:
    """By its name. None if theirs have nothing in common."""
    names = table.header.row.cells
    pattern = pattern_of([names[other] for other in others])
    return bool(re.fullmatch(pattern, names[column])) if pattern else None


def _signs(table: Columns, column: int, others: Sequence[int]) -> set[str]:
    """What speaks against its being a site like the others."""
    name, alike = table.header.row.cells[column], _like_the_sites(table, column, others)
    if alike:
        return set()
    values = floats([table.sample(each) for each in (column, *others)])
    tests = {"triangle": stands_apart, "scale": towers, "counts": are_counts}
    signs = {sign for sign, test in tests.items() if test(values)}
    named = (alike is False and len(others) >= 3) or (is_measure(name) and len(name.split()) == 1)
    return signs | {"name"} if named else signs if len(values) >= 5 or alike is False or len(signs) > 1 else set()


def _leaves(table: Columns, column: int, others: Sequence[int], signs: set[str], insist: str) -> bool:
    """Only if both its name and its numbers speak against it. Numbers alone raise a question, or if weak a notice."""
    name, numbers = table.header.row.cells[column], signs - {"name"}
    if numbers - {"scale"} and _like_the_sites(table, column, others) is False:
        reason = "neither its name nor its numbers are like those of the sites"
        table.source.note(
            f"{not_used(name, reason)} If it is the clients' demand, give --demand {argument(name)};"
            f" if it is a site, {insist}."
        )
        return True
    rows = len(floats([table.sample(each) for each in (column, *others)]))
    if len(numbers) > 1 or (numbers - {"scale"} and rows >= 8 and len(others) >= 3):
        raise _question(table, name, f"the numbers in the column {quoted(name)} cannot be distances like", insist)
    table.source.note(f"The column {quoted(name)} was read as a site, though it is unlike the others. {_ways(name)}.")
    return False


def _refuse_scattered(table: Columns, columns: Sequence[int], insist: str) -> None:
    """The sites stand side by side, so a column beyond a fact about the clients is likely another."""
    runs = itertools.groupby(enumerate(columns), lambda entry: entry[1] - entry[0])
    sites = max(reversed([[column for _, column in run] for _, run in runs]), key=len, default=[])
    for column in sorted(set(columns) - set(sites)) if len(sites) > 1 else ():
        if not _like_the_sites(table, column, sites):
            name, between = table.header.row.cells[column], sites[0] - 1 if column < sites[0] else sites[-1] + 1
            cause = f"{table.name(between)} is no site, and it parts the column {quoted(name)} from"
            raise _question(table, name, cause, insist)


def _ways(name: str) -> str:
    unused = argument(f"unused={name}")
    return f"If it is the clients' demand, give --demand {argument(name)}; to pass over it, --columns {unused}"


def _question(table: Columns, name: str, cause: str, insist: str) -> InputError:
    place = table.sheet.place(table.header.row)
    return InputError(f"{place}: {cause} the others. {_ways(name)}; if it is a site, {insist}")


def _without_summaries(table: Columns, columns: Sequence[int], insist: str) -> list[int]:
    """A spreadsheet ends with each row's least distance, or its total."""
    for count in range(max(2, len(columns) - 4), len(columns) if len(columns) < 500 else 0):
        sites, last = columns[:count], columns[count:]
        values = floats([table.sample(column) for column in columns])
        if all(
            not _like_the_sites(table, column, sites) and is_summary(values[:, index], values[:, :count])
            for index, column in enumerate(last, count)
        ):
            for column in last:
                remark = not_used(table.header.row.cells[column], "it is worked out from the columns before it")
                table.source.note(f"{remark} If it is a site, give {insist}.")
            return list(sites)
    return list(columns)


def _refuse_coordinates(table: Columns, columns: Sequence[int], insist: str) -> None:
    """Under names that are not known, they would be opened as sites."""
    names = table.header.row.cells
    for start in sorted({*range(min(len(columns) - 1, 6)), len(columns) - 2} - {-1, -2}):
        pair = columns[start : start + 2]
        others = [table.sample(column) for column in columns[:12] if column not in pair]
        first, second = (names[column] for column in pair)
        axes = are_coordinates([table.sample(column) for column in pair], others)
        if axes and re.sub(r"\d+", "", first) != re.sub(r"\d+", "", second):
            both = argument(f"{axes[0]}={first},{axes[1]}={second}")
            raise InputError(
                f"{table.sheet.place(table.header.row)}: the columns {listed(map(table.name, pair))} look like"
                f" coordinates. Say which is which, as in --columns {both}, and add --format matrix if the other"
                f" columns are distances. If they are sites, give {insist}"
            )


def _refuse_lone_column(table: Columns, columns: Sequence[int], insist: str) -> None:
    """There is nothing to choose from one site, so such a column is likelier what its name says."""
    if len(columns) != 1:
        return
    name, width = table.header.row.cells[columns[0]], table.header.row.width
    if is_demand(name) or is_measure(name) or sum(is_text(table.sample(each)) for each in range(width)) > 1:
        raise InputError(
            f"{table.sheet.place(table.header.row)}: {quoted(name)} is the only column of numbers. {OTHER_KINDS}."
            f" If it is the only site, give {insist}"
        )


OTHER_KINDS = (
    "A table of demand goes with --clients, beside the distances; points need x and y, or lat and lon;"
    " and a list of trips needs a column for each end"
)


def are_codes(ids: Sequence[str], names: Sequence[str] | None) -> bool:
    """Whether the labels follow a pattern, as those of coordinates would not."""
    return names is not None and (len(ids) > 2 or ids[0] == "A") and pattern_of(ids) is not None
