"""The map of one run."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from algorithms.model.geometry import Points
from algorithms.model.locations import Locations
from algorithms.model.numbers import Q
from okverify.formats.plain_text import number, printable
from okverify.reports.drawing import BLUE, GREY, INK, ORANGE, Plot, legend_above, scaled
from okverify.runs.service import Service

_MOST_LABELS = 20
_LONGEST_LABEL = 16
_MOST_SHAPES = 1500
"""Beyond this many points, clients and connections become one image, which keeps the page small and quick."""


@dataclass(frozen=True)
class _Layout:
    places: NDArray[np.float64]
    """A row for each facility, then one for each client. NaN where the place is not known."""
    labels: tuple[str, str]
    aspect: float | None
    note: str = ""
    longitudes: bool = False


def map_plot(service: Service, name: str) -> Plot | None:
    """None where there are no coordinates."""
    if not (layout := _layout(service)):
        return None
    width, height = np.nanmax(layout.places, axis=0) - np.nanmin(layout.places, axis=0)
    inches = 3.0 if layout.aspect is None else 0.9 + 3.9 * min(1.0, max(0.45, layout.aspect * height / (width or 1e-9)))
    return Plot(name, "Map", _caption(service, layout), round(inches, 2), functools.partial(_draw, service, layout))


def _layout(service: Service) -> _Layout | None:
    points, locations = service.instance.geometry, service.instance.locations
    if not isinstance(points, Points):
        return _as_located(locations) if locations else None
    if points.norm in ("haversine", "geo"):
        return _on_the_globe(points)
    return _on_a_line(service, points) if len(points.clients[0]) == 1 else _in_the_plane(points)


def _caption(service: Service, layout: _Layout) -> str:
    instance = service.instance
    sites, clients = np.split(np.isnan(layout.places).any(axis=1), [len(instance.facilities)])
    if clients.all():
        return "The clients have no coordinates, so only the sites are drawn."
    if sites.all():
        sentences = ["The sites have no coordinates, so each is named amid its clients, who share a colour."]
    else:
        sentences = [f"A line joins each served client to its {'facilities' if instance.requirements else 'facility'}."]
    if instance.study.demands:
        sentences.append("A client's area shows its demand.")
    if unknown := int(clients.sum()) + (0 if sites.all() else int(sites.sum())):
        sentences.append(f"Places left off for want of coordinates: {unknown:,}.")
    return " ".join([*sentences, layout.note]).strip()


def _as_located(locations: Locations) -> _Layout | None:
    places = np.concatenate([locations.facilities, locations.clients])
    places[~np.isfinite(places).all(axis=1)] = np.nan
    if np.isnan(places).all():
        return None
    layout = _in_degrees(places[:, 1], places[:, 0]) if locations.degrees else _Layout(places, ("x", "y"), 1)
    return dataclasses.replace(layout, note="Distances come from the table, not from the map.")


def _from_origin(values: list[Q], name: str) -> tuple[list[Q], str]:
    """Floats cannot tell apart points that are close together and far out."""
    least, most = min(values), max(values)
    if (most - least) * 10**6 < abs(least):
        return [value - least for value in values], f"{name} {'-' if least > 0 else '+'} {number(abs(least))}"
    return values, name


def _in_the_plane(points: Points) -> _Layout:
    places = [*points.facilities, *points.clients]
    (xs, x_name), (ys, y_name) = (_from_origin([place[axis] for place in places], "xy"[axis]) for axis in (0, 1))
    values, unit = scaled(xs + ys)
    note = f"Only the first two of {len(places[0])} coordinates are drawn." if len(places[0]) > 2 else ""
    return _Layout(np.reshape(values, (2, -1)).T, (x_name + unit, y_name + unit), 1, note)


def _on_a_line(service: Service, points: Points) -> _Layout:
    positions, name = _from_origin([place[0] for place in (*points.facilities, *points.clients)], "position")
    instance, sites = service.instance, np.array(service.answer.open or range(len(points.facilities)))
    costs = [
        sum(lengths) if lengths else int(instance.distances.between(np.array([client]), sites).min())
        for client, lengths in enumerate(service.lengths)
    ]
    xs, x_unit = scaled(positions)
    ys, y_unit = scaled([Q(0)] * len(points.facilities) + [cost * instance.distances.unit for cost in costs])
    note = "All points lie on one line, so each client is raised by what it costs to serve."
    return _Layout(np.array([xs, ys]).T, (name + x_unit, f"service cost{y_unit}"), None, note)


def _on_the_globe(points: Points) -> _Layout:
    degrees = np.array([[float(value) for value in place] for place in (*points.facilities, *points.clients)])
    if points.norm == "geo":
        # TSPLIB writes minutes after the point.
        degrees = np.trunc(degrees) + (degrees - np.trunc(degrees)) * 5 / 3
    return _in_degrees(*degrees.T)


def _in_degrees(latitudes: NDArray[np.float64], longitudes: NDArray[np.float64]) -> _Layout:
    known = longitudes[~np.isnan(longitudes)]
    if np.ptp(known % 360) < np.ptp(known) - 1:
        # The points lie on both sides of the date line.
        longitudes = longitudes % 360
    stretch = 1 / max(0.1, math.cos(math.radians((np.nanmin(latitudes) + np.nanmax(latitudes)) / 2)))
    return _Layout(np.array([longitudes, latitudes]).T, ("longitude", "latitude"), stretch, longitudes=True)


def _draw(service: Service, layout: _Layout, axes: Axes) -> None:
    instance, answer = service.instance, service.answer
    sites, clients = np.split(layout.places, [len(instance.facilities)])
    crowded = len(layout.places) > _MOST_SHAPES
    size = min(4.0, max(0.5, 60 / math.sqrt(len(layout.places))))
    pairs = np.array([(client, site) for client, assigned in enumerate(answer.assignments) for site in assigned], int)
    lines = np.stack([clients[pairs[:, 0]], sites[pairs[:, 1]]], axis=1) if len(pairs) else np.empty((0, 2, 2))
    drawn = list(lines[~np.isnan(lines).any(axis=(1, 2))])
    axes.add_collection(
        LineCollection(drawn, colors="#aab4c2", linewidths=0.2 if crowded else 0.6, zorder=1, rasterized=crowded)
    )
    _draw_clients(service, clients, size, axes, by_site=bool(np.isnan(sites).all()))
    opened, existing, taken = set(answer.open), set(instance.study.existing), set(map(tuple, clients))
    closed = [each for each, site in enumerate(sites) if each not in opened and tuple(site) not in taken]
    large = 8 if len(opened) <= 60 else 4 if len(opened) <= 2000 else 1.5
    layers = (
        ("closed site", closed, "s", size + 1, GREY, "white", 1.5),
        ("existing", sorted(opened & existing), "s", 0.9 * large, "white", INK, 3),
        ("new" if existing else "open", sorted(opened - existing), "^", large, INK, "#ffd666", 3),
    )
    for label, members, marker, markersize, edge, face, zorder in layers:
        if len(places := sites[members][~np.isnan(sites[members, 0])]):
            (line,) = axes.plot(*places.T, marker, label=label, ms=markersize, color=edge, mfc=face, zorder=zorder)
            line.set(markeredgewidth=min(1, markersize / 5), rasterized=len(places) > _MOST_SHAPES / 10 and crowded)
    axes.margins(0.07)
    if layout.aspect:
        axes.set_aspect(layout.aspect, adjustable="datalim")
    else:
        top = layout.places[:, 1].max() or 1
        axes.set_ylim(-0.07 * top, 1.07 * top)
    axes.set(xlabel=layout.labels[0], ylabel=layout.labels[1])
    axes.xaxis.set_major_locator(MaxNLocator(5))
    if layout.longitudes:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x - 360 if x > 180 else x:.8g}"))
    if entries := len(axes.get_legend_handles_labels()[0]):
        legend_above(axes, 4 if entries <= 4 else 3)
    if len(answer.open) <= _MOST_LABELS:
        if np.isnan(sites).all():
            sites = _amid_their_clients(service, clients)
        known = [site for site in answer.open if not np.isnan(sites[site, 0])]
        _label(axes, {instance.facilities[site]: sites[site] for site in known}, layout)


def _amid_their_clients(service: Service, clients: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where to name sites that have no place of their own."""
    nearest = np.array([assigned[0] if assigned else -1 for assigned in service.answer.assignments])
    places = np.full((len(service.instance.facilities), 2), np.nan)
    for site in service.answer.open:
        if len(own := clients[(nearest == site) & ~np.isnan(clients[:, 0])]):
            places[site] = np.median(own, axis=0)
    return places


def _draw_clients(service: Service, places: NDArray[np.float64], size: float, axes: Axes, *, by_site: bool) -> None:
    instance, assignments = service.instance, service.answer.assignments
    areas = np.full(len(places), size**2)
    if demands := instance.study.demands:
        most = max(demands)
        areas = np.maximum(np.array([float(demand / most) for demand in demands]) * (3.5 * size) ** 2, size**2 / 6)
    lost = np.array([not assigned for assigned in assignments])
    lost[[*service.uncovered, *service.unserved]] = True
    known, image = ~np.isnan(places[:, 0]), len(places) > _MOST_SHAPES
    if len(served := np.flatnonzero(known & ~lost)):
        rank = {site: position for position, site in enumerate(service.answer.open)}
        shades = colormaps["tab20"]([2 * rank[assignments[each][0]] % 19 for each in served]) if by_site else BLUE
        xs, ys = places[served].T
        axes.scatter(xs, ys, areas[served], shades, alpha=0.7 if demands else 1, lw=0, zorder=2, rasterized=image)
        axes.plot([], [], "o", ms=size, color=BLUE, mew=0, label="client")
    if len(left := np.flatnonzero(known & lost)):
        name = "not covered" if instance.study.radius is not None else "left out" if instance.general else "outlier"
        xs, ys = places[left].T
        if demands:
            axes.scatter(xs, ys, areas[left], facecolors="none", edgecolors=ORANGE, zorder=2, rasterized=image)
            axes.plot([], [], "o", ms=6, color=ORANGE, mfc="none", label=name)
        else:
            axes.plot(xs, ys, "x", ms=size + 2, color=ORANGE, label=name, rasterized=image)


def _label(axes: Axes, places: dict[str, NDArray[np.float64]], layout: _Layout) -> None:
    """Labels point inwards. One that would cover an earlier one is left out; the page lists all open facilities."""
    middle = (np.nanmin(layout.places[:, 0]) + np.nanmax(layout.places[:, 0])) / 2
    labels = []
    for id, (x, y) in places.items():
        text, leftwards = printable(id), x > middle
        labels.append(
            axes.annotate(
                text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}\N{HORIZONTAL ELLIPSIS}",
                (x, y),
                xytext=(-5 if leftwards else 5, 6),
                textcoords="offset points",
                ha="right" if leftwards else "left",
                fontsize=8,
                bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
                in_layout=False,
            )
        )
    axes.figure.figure.draw_without_rendering()
    boxes: list[Bbox] = []
    for label in labels:
        box = label.get_window_extent()
        if any(map(box.overlaps, boxes)):
            label.remove()
        else:
            boxes.append(box)
