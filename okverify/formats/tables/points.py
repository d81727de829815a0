"""Tables with a row for each point."""

from typing import cast

import numpy as np

from algorithms.distances.coordinates import Coordinates
from algorithms.model.errors import InputError
from algorithms.model.geometry import Norm
from okverify.formats.draft import Draft, from_coordinates
from okverify.formats.messages import listed, quoted
from okverify.formats.tables import systems
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.facts import add_facts
from okverify.formats.tables.ids import free_columns, id_column, read_ids, refuse_total
from okverify.formats.tables.joins import Listing, Side
from okverify.formats.tables.plausibility import floats, grows_with_distance
from okverify.formats.tables.positions import Positions, brought_to, locations, note_degrees, read_positions
from okverify.formats.tables.request import Request
from okverify.formats.tables.words import is_demand, is_no_measure


def read_points(main: Columns, own_sites: Columns | None, own_clients: Columns | None, request: Request) -> Draft:
    """The other two are the tables of --facilities and --clients, if they have coordinates. Else they join by id."""
    for option, given in (("--missing", request.missing), ("--sites", request.site_end)):
        if given is not None:
            raise InputError(f"{option} applies to a matrix or to pairs, but this table lists points")
    client_table, site_table = own_clients or main, own_sites or main
    client_ids, client_origin = _ids(client_table, "clients")
    site_ids, site_origin = (
        (client_ids, client_origin) if site_table is client_table else _ids(site_table, "facilities")
    )
    clients = read_positions(client_table, request)
    sites = clients if site_table is client_table else read_positions(site_table, request)
    for found, ids in ((clients, client_ids), (sites, site_ids)):
        with found.table.source.errors():
            refuse_total(ids[-1], found.floats)
    sites, clients = brought_to(sites, clients)
    site_sides = [Side(site_table, np.arange(len(site_ids)))]
    client_sides = [Side(client_table, np.arange(len(client_ids)))]
    kept = list(range(len(site_ids)))
    if own_clients and site_ids == client_ids:
        client_sides += site_sides
    elif request.clients and not own_clients:
        known = set(client_ids)
        client_sides.insert(0, Listing(request.clients, "client", known, request).join(client_ids, _WHAT).side)
    if request.sites and not own_sites:
        joined = Listing(request.sites, "facility", set(site_ids), request).join(site_ids, _WHAT)
        owners, kept = np.full(len(site_ids), -1), list(joined.kept)
        owners[kept] = range(len(kept))
        site_ids, site_origin, site_sides = joined.ids, joined.origin, [joined.side, Side(site_table, owners)]

    system, client_points = clients.system, _points(clients)
    site_points = tuple(map((client_points if sites is clients else _points(sites)).__getitem__, kept))
    norm: Norm = request.options.get("metric") or ("haversine" if system.degrees else "euclidean")
    if norm == "haversine" and not system.degrees:
        raise InputError('metric: "haversine" needs columns of latitude and longitude; name them with columns=')
    draft = Draft(site_ids, client_ids, *from_coordinates(site_points, client_points, norm, request.rule))
    draft.notices = request.notices
    if len(clients.values) > 1:
        draft.locations = locations(sites.floats[kept], clients.floats, system)
    between = "; ".join(dict.fromkeys([clients.origin(), sites.origin()]))
    draft.read = {"sites": site_origin, "clients": client_origin, "distances": f"{between}: {_lengths(system, norm)}"}
    if not system.code:
        note_degrees(clients, request)
    if systems.stretches(system):
        main.source.note(
            f"{quoted(system.title)} stretches distances away from the equator, to double at 60 degrees of latitude."
            " For true lengths, save the layer in degrees or in a local system."
        )
    add_facts(draft, main, site_sides, client_sides, request)
    if client_table is main and len(clients.values) > 1 and "format" not in request.options:
        _note_distances(main, clients)
    return draft


def _note_distances(table: Columns, found: Positions) -> None:
    """A matrix may have its clients' coordinates beside it."""
    names, columns = table.header.row.cells, []
    for column in [each for each in free_columns(table) if each not in table.used and names[each]][:40]:
        values = floats([cells := table.sample(column)])[:, 0]
        if len(values) == len(cells) >= 5 and not (is_no_measure(names[column]) or is_demand(names[column])):
            columns += [column] * grows_with_distance(found.floats[: len(values)], values)
    if len(columns) > 1:
        table.source.note(
            f"The distances were worked out from the coordinates, though the columns {listed(map(table.name, columns))}"
            " look like distances to sites. --format matrix reads them so."
        )


_WHAT = "the table of points"


def _ids(table: Columns, what: str) -> tuple[tuple[str, ...], str]:
    with table.source.errors():
        return read_ids(table, id_column(table), what)


def _points(found: Positions) -> Coordinates:
    """On the globe, the latitude comes first."""
    return cast(Coordinates, tuple(zip(*found.values[:: -1 if found.system.degrees else 1], strict=True)))


def _lengths(system: systems.System, norm: str) -> str:
    if norm == "haversine":
        return "great circles in kilometres"
    unit = {"metre": "metres", "foot": "feet", "US survey foot": "US survey feet"}.get(system.unit, system.unit)
    lines = "straight lines" if norm == "euclidean" else f"{norm} distances"
    return lines + f" in {unit}" * bool(unit) + f" ({system.title})" * bool(system.title)
