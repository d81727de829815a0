"""The map of one run."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from algorithms.model.geometry import Points
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.model.records import Answer
from okverify.formats.plain_text import number, printable
from okverify.reports.drawing import BLUE, GREY, INK, ORANGE, Plot, legend_above, scaled

_MOST_LABELS = 20
_LONGEST_LABEL = 16
_MOST_SHAPES = 1500
"""Beyond this many points, clients and connections become one image, which keeps the page small and quick."""


@dataclass(frozen=True)
class _Layout:
    places: NDArray[np.float64]
    """A row for each facility, then one for each client."""
    labels: tuple[str, str]
    aspect: float | None
    note: str = ""
    longitudes: bool = False


def map_plot(instance: Instance, answer: Answer) -> Plot | None:
    """None where there are no coordinates."""
    points = instance.geometry
    if not isinstance(points, Points):
        return None
    if points.norm in ("haversine", "geo"):
        layout = _on_the_globe(points)
    else:
        layout = _on_a_line(instance, points, answer) if len(points.clients[0]) == 1 else _in_the_plane(points)
    width, height = np.ptp(layout.places, axis=0)
    inches = 3.0 if layout.aspect is None else 0.9 + 3.9 * min(1.0, max(0.45, layout.aspect * height / (width or 1e-9)))
    caption = f"A line joins each served client to its {'facilities' if instance.requirements else 'facility'}."
    draw = functools.partial(_draw, instance, answer, layout)
    return Plot("map", "Map", f"{caption} {layout.note}".strip(), round(inches, 2), draw)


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


def _on_a_line(instance: Instance, points: Points, answer: Answer) -> _Layout:
    positions, name = _from_origin([place[0] for place in (*points.facilities, *points.clients)], "position")
    everywhere = range(len(points.facilities))
    table = instance.distances.values
    costs = [
        sum(map(int, table[client, list(assigned)]))
        if assigned
        else int(table[client, list(answer.open or everywhere)].min())
        for client, assigned in enumerate(answer.assignments)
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
    latitudes, longitudes = degrees.T
    if np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:
        # The points lie on both sides of the date line.
        longitudes = longitudes % 360
    stretch = 1 / max(0.1, math.cos(math.radians((latitudes.min() + latitudes.max()) / 2)))
    return _Layout(np.array([longitudes, latitudes]).T, ("longitude", "latitude"), stretch, longitudes=True)


def _draw(instance: Instance, answer: Answer, layout: _Layout, axes: Axes) -> None:
    sites, clients = np.split(layout.places, [len(instance.facilities)])
    crowded = len(layout.places) > _MOST_SHAPES
    served = np.array([bool(assigned) for assigned in answer.assignments])
    lines = [(clients[client], sites[each]) for client, assigned in enumerate(answer.assignments) for each in assigned]
    axes.add_collection(
        LineCollection(lines, colors="#aab4c2", linewidths=0.2 if crowded else 0.6, zorder=1, rasterized=crowded)
    )
    taken = set(map(tuple, clients))
    closed = [site for each, site in enumerate(sites) if each not in answer.open and tuple(site) not in taken]
    size = min(4.0, max(1.2, 60 / math.sqrt(len(layout.places))))
    layers = (
        ("closed site", np.reshape(closed, (-1, 2)), "s", size + 1, GREY, "white"),
        ("client", clients[served], "o", size, BLUE, BLUE),
        ("outlier", clients[~served], "x", size + 3, ORANGE, ORANGE),
        ("open", sites[list(answer.open)], "^", 8 if len(answer.open) <= 60 else 4, INK, "#ffd666"),
    )
    for label, places, marker, markersize, edge, face in layers:
        if len(places):
            image = crowded and len(places) > _MOST_SHAPES / 10
            width = 0 if marker == "o" else 1
            axes.plot(*places.T, marker, ms=markersize, color=edge, mfc=face, mew=width, label=label, rasterized=image)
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
    legend_above(axes, 4)
    if len(answer.open) <= _MOST_LABELS:
        _label(axes, {instance.facilities[each]: sites[each] for each in answer.open}, layout)


def _label(axes: Axes, places: dict[str, NDArray[np.float64]], layout: _Layout) -> None:
    """Labels point inwards. One that would cover an earlier one is left out; the page lists all open facilities."""
    middle = (layout.places[:, 0].min() + layout.places[:, 0].max()) / 2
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
