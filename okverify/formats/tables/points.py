"""Tables with a row for each point."""

from algorithms.distances.coordinates import Coordinates
from algorithms.model.errors import InputError
from algorithms.model.geometry import Norm
from okverify.formats.draft import Draft, check_on_globe, from_coordinates
from okverify.formats.messages import in_file
from okverify.formats.numbers import number
from okverify.formats.options import Rule
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import Header
from okverify.formats.tables.sheets import Sheet


def axes_of(sheet: Sheet, header: Header) -> tuple[str, ...]:
    plane = tuple(role for role in ("x", "y", "z") if role in header.columns)
    if not header.columns.keys() >= {"lat", "lon"}:
        return plane
    wants_plane, wants_globe = (any(role in header.stated for role in roles) for roles in (plane, ("lat", "lon")))
    if plane[:2] == ("x", "y") and wants_plane == wants_globe:
        raise InputError(
            f"{sheet.place(header.row)}: there are both {header.name('x')}, {header.name('y')} and"
            f" {header.name('lat')}, {header.name('lon')}; choose with --columns x=NAME,y=NAME or lat=NAME,lon=NAME"
        )
    return plane if wants_plane and "x" in plane else ("lat", "lon")


def read_points(clients: Columns, sites: Columns | None, rule: Rule | None) -> Draft:
    client_ids, (client_points, axes) = clients.ids("clients"), _coordinates(clients)
    site_ids, site_points = client_ids, client_points
    if sites:
        with in_file(sites.file):
            site_ids, (site_points, site_axes) = sites.ids("facilities"), _coordinates(sites)
            if site_axes != axes:
                raise InputError(f"the sites have {', '.join(site_axes)}, but the clients have {', '.join(axes)}")
    norm: Norm = "haversine" if "lat" in axes else "euclidean"
    site_rows = [[row] for row in range(len(site_ids))]
    return Draft(
        site_ids,
        client_ids,
        *from_coordinates(site_points, client_points, norm, rule),
        costs=(sites or clients).costs(site_rows),
        groups=(sites or clients).groups(site_rows),
        requirements=clients.requirements([[row] for row in range(len(client_ids))]),
    )


def _coordinates(table: Columns) -> tuple[Coordinates, list[str]]:
    axes: list[str] = [role for role in ("x", "y", "z", "lat", "lon") if role in table.cells]
    marks, points = table.convention(axes), []
    for row, cells in enumerate(zip(*(table.cells[role] for role in axes), strict=True)):
        places = [table.place(role, row) for role in axes]
        points.append(tuple(number(marks.plain(*cell), cell[1]) for cell in zip(cells, places, strict=True)))
        if "lat" in axes:
            check_on_globe(points[-1], *places)
    return tuple(points), axes
