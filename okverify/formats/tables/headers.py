"""Which column plays which role."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from algorithms.model.errors import InputError
from okverify.formats.messages import described, listed, quoted, unknown
from okverify.formats.sources.cells import is_number
from okverify.formats.sources.shapes import is_shape
from okverify.formats.sources.sheets import Row, Sheet

_FACILITY = "facility facilityid facilityname site siteid sitename candidate store storeid depot warehouse"
_CLIENT = "client clientid clientname customer customerid customername demandpoint demandid"
_ORIGIN = "origin originid originname from fromid source sourceid inputid"
_DESTINATION = "destination destinationid destinationname dest destid to toid target targetid"

# Each role's own name comes first. Of several ids the first listed wins; any other tie is the user's to settle.
SYNONYMS = {
    role: f"{role} {names}".split()
    for role, names in {
        "id": f"name label code key identifier {_FACILITY} {_CLIENT} point pointid place location city town node"
        " nodeid objectid fid index",
        "x": "xcoord xcoordinate coordx xpos posx pointx easting",
        "y": "ycoord ycoordinate coordy ypos posy pointy northing",
        "z": "",
        "geometry": "",
        "demand": "",
        "existing": "",
        "unused": "",
        "lat": "latitude latdd latitud latitudine breitengrad breedtegraad широта 緯度 纬度 위도",
        "lon": "long lng longitude londd longitud longitudine längengrad lengtegraad долгота 経度 经度 경도",
        "cost": "costs openingcost fixedcost setupcost price",
        "group": "groups region category",
        "requirement": "requirements redundancy",
        "facility": _FACILITY,
        "client": _CLIENT,
        "distance": "distances dist distancekm distancem km kilometres kilometers miles metres meters length time"
        " traveltime duration minutes seconds",
    }.items()
}
# Which end of a trip is the facility is a guess, and so is a cost that stands for the distance.
_GUESSES = {
    "facility": f"{_ORIGIN} name {_DESTINATION}".split(),
    "client": f"{_DESTINATION} {_ORIGIN} name".split(),
    "distance": ["cost", "totalcost", "weight", "value"],
}
_FACTS = ("cost", "group", "requirement", "demand", "existing")
ROLES = {
    "pairs": ("facility", "client", "distance", *_FACTS),
    "points": ("x", "y", "z", "lat", "lon", "geometry", *_FACTS, "id"),
}
_ON_REQUEST = ("z", "geometry", "demand", "existing")


def key(name: str) -> str:
    """A header without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[][^(\[]*[)\]]$", "", name).casefold())


def stated_columns(value: object) -> dict[str, str]:
    """`--columns`, as names by role. Only `unused` may repeat, and its further entries are numbered."""
    if isinstance(value, str):
        # A comma begins a new entry only before `role=`, so that a name may hold one.
        entries = [entry.partition("=")[::2] for entry in re.split(r",(?=[^,=]*=)", value)]
    elif isinstance(value, Mapping):
        entries = [(str(role), str(name)) for role, name in value.items()]
    else:
        raise InputError(f"--columns: expected role=name,..., found {described(value)}")
    columns: dict[str, str] = {}
    for given, name in entries:
        role = {"latitude": "lat", "longitude": "lon"}.get(key(given), key(given))
        if not name.strip():
            raise InputError(f"--columns: expected role=name, found {quoted(given)}")
        if role not in SYNONYMS:
            raise unknown("--columns", "role", given, SYNONYMS)
        if role == "unused" and role in columns:
            role += f" {len(columns)}"
        if columns.setdefault(role, name.strip()) != name.strip():
            raise InputError(f"--columns: the role {role} is given twice")
    return columns


@dataclass(frozen=True)
class Header:
    kind: str
    row: Row
    columns: Mapping[str, list[int]]
    """Those that fit each role best. More than one is an ambiguity."""
    stated: Collection[str]
    """The roles whose column the user named."""
    guessed: Collection[str] = ()
    invented: bool = False
    """Whether the table has no header, and this stands in for one beside its first row."""

    def name(self, role: str) -> str:
        return column_name(self.row, self.columns[role][0])


def column_name(row: Row, column: int) -> str:
    return quoted(row.cells[column]) if row.cells[column] else str(column + 1)


def named(row: Row, name: str) -> list[int]:
    """The columns that a user means by this name."""
    found = [column for column, cell in enumerate(row.cells) if cell == name.strip()]
    return found or [column for column, cell in enumerate(row.cells) if key(cell) and key(cell) == key(name)]


def match(row: Row, kind: str, stated: Mapping[str, str]) -> Header:
    keys = [key(cell) for cell in row.cells]
    columns: dict[str, list[int]] = {}

    def free(names: Collection[str]) -> list[int]:
        taken = {column for found in columns.values() for column in found}
        return [column for column, name in enumerate(keys) if name in names and column not in taken]

    def first_free(names: list[str]) -> list[int]:
        return next((found for name in names if name in keys and (found := free([name]))), [])

    columns |= {role: found for role in ROLES[kind] if role in stated and (found := named(row, stated[role]))}
    given, guessed = set(columns), set()
    for role in ROLES[kind]:
        if role not in columns and role not in _ON_REQUEST:
            names = SYNONYMS[role]
            ranked = role in ("id", "facility", "client")
            found = first_free(names) if ranked else free([role]) or free(names)
            columns |= {role: found} if found else {}
        # The guesses come before the optional roles, which would take `cost`.
        for end in _GUESSES if role == "distance" else ():
            if end not in columns and (found := first_free(_GUESSES[end])):
                columns[end] = found
                guessed.add(end)
    return Header(kind, row, columns, given, guessed)


def is_complete(header: Header) -> bool:
    roles = header.columns.keys()
    if header.kind == "pairs":
        return roles >= {"facility", "client", "distance"}
    # Points may lie on a line, but a `y` that was not recognised must not be dropped.
    on_a_line = "x" in header.stated or ("x" in roles and len(roles) == sum(map(bool, header.row.cells)))
    return roles >= {"x", "y"} or roles >= {"lat", "lon"} or "geometry" in roles or on_a_line


def match_places(sheet: Sheet, row: Row, stated: Mapping[str, str]) -> Header:
    """Shapes are known by sight, whatever their column is called."""
    header = match(row, "points", stated)
    below = [other.cells for other in sheet.sample if other.number > row.number]
    shapes = [
        column
        for column, cell in enumerate(row.cells[:200] if row.width >= sheet.usual_width else ())
        if not is_shape(cell) and is_shape(next((cells[column] for cells in below if any(cells[column:][:1])), ""))
    ]
    if sheet.word == "feature" and row.cells[-1] == "geometry":
        shapes = [len(row.cells) - 1]
    return replace(header, columns={"geometry": shapes, **header.columns}) if shapes else header


def find_header(sheet: Sheet, kinds: Collection[str], stated: Mapping[str, str]) -> Header | None:
    for row in sheet.sample[: 0 if sheet.labels == "none" else 1 if sheet.labels else None]:
        if row.width == 1 < sheet.usual_width or _mostly_numbers(row):
            continue
        found = (match_places(sheet, row, stated) if kind == "points" else match(row, kind, stated) for kind in kinds)
        if complete := list(filter(is_complete, found)):
            return max(complete, key=lambda header: (len(header.stated), not header.guessed))
    return None


def _mostly_numbers(row: Row) -> bool:
    return row.width > 100 and all(map(is_number, row.cells[1:100]))


def half_recognised(sheet: Sheet, stated: Mapping[str, str]) -> Row | None:
    """A row that begins to name the columns of points or pairs, and so is unlikely to label a matrix."""
    for row in sheet.sample[:5]:
        if row.width == 1 < sheet.usual_width:
            continue
        labels = Row(row.number, ["", *row.cells[1:]]) if sheet.usual_width > 1 else row
        points, pairs = match(labels, "points", stated), match(row, "pairs", stated)
        words = {word for cell in row.cells[:20] for word in re.split(r"[\W_]+", cell.casefold())}
        axes = sum(not words.isdisjoint(SYNONYMS[role]) for role in ("x", "y", "lat", "lon"))
        if (axes > 1 or points.columns.keys() & {"x", "y", "lat", "lon"}) and row.width >= sheet.usual_width - 1:
            return row
        keys = set(map(key, row.cells[:20]))
        if (
            keys >= {"facility", "client"}
            or keys >= {"from", "to"}
            or not {"cost", "group"}.isdisjoint(map(key, row.cells[1:20]))
        ):
            return row
        if len(pairs.columns.keys() & {"facility", "client", "distance"}) > 1 and "distance" in pairs.columns:
            return row
    return None


def missing_header(sheet: Sheet, kinds: Collection[str], stated: Mapping[str, str]) -> InputError:
    row = half_recognised(sheet, stated) or next(row for row in sheet.sample if row.width >= sheet.usual_width)
    names = [cell for cell in row.cells if cell]
    needs = {
        "points": "points need x and y, or lat and lon",
        "pairs": "pairs need facility, client and distance",
    }
    absent = [quoted(name) for role, name in stated.items() if role not in _FACTS and not named(row, name)]
    return InputError(
        f"{sheet.place(row)}: the columns are {listed(map(quoted, names))},"
        f" but {'; '.join(needs[kind] for kind in kinds)}."
        + (f" There is no column {listed(absent, 'or')}." if absent else "")
        + " Name them with --columns role=name,..."
        + (", or give --format matrix" if len(kinds) > 1 else "")
    )
