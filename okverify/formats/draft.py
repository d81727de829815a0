"""What a reader hands over: the places and distances, and whatever else the input said."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.control import Control
from algorithms.distances.coordinates import Coordinates, measure
from algorithms.distances.paths import graph_distances
from algorithms.model.errors import InputError
from algorithms.model.geometry import MOST_PLACES, Distances, Geometry, Graph, Norm
from algorithms.model.locations import Locations
from algorithms.model.numbers import Q
from okverify.formats.matrices import Matrix
from okverify.formats.numbers import shown
from okverify.formats.options import Rule

MOST_AXES = 1000


@dataclass
class Draft:
    facilities: tuple[str, ...]
    clients: tuple[str, ...]
    distances: Distances
    geometry: Geometry | None = None
    costs: Callable[[], Sequence[Q]] | None = None
    """This and the next two are read on demand, since a gap in a column that is not used is no error."""
    groups: Callable[[], Sequence[str | None]] | None = None
    requirements: Callable[[], Sequence[int]] | None = None
    default_k: int | None = None
    """From a benchmark file's header. It gives way to any other limit on what opens."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The document's other keys, still unread."""
    notices: list[str] = field(default_factory=list)
    demands: Sequence[Q] | None = None
    """By client, and only when asked for. None is negative."""
    existing: Sequence[int] = ()
    plan: tuple[int, ...] | None = None
    """The sites in a plan's file."""
    read: dict[str, Any] = field(default_factory=dict)
    """Where each part came from, and under "unused" the names of the other columns."""
    filled: NDArray[np.bool_] | None = None
    """By client and facility: the pairs that the input lacked, and that were given a distance."""
    locations: Locations | None = None


def check_promise(points: int, place: str, most: int = MOST_PLACES) -> None:
    """Refuse a header's number of points before anything is allocated for them."""
    if points > most:
        raise InputError(f"{place}: the header promises {points:,} points, and the limit is {most:,}")


def from_coordinates(
    facilities: Coordinates, clients: Coordinates, norm: Norm, rule: Rule | None
) -> tuple[Distances, Geometry]:
    return measure(facilities, clients, norm, rule.direction if rule else "up", rule.decimals if rule else None)


def check_on_globe(point: Sequence[Q], latitude_place: str, longitude_place: str) -> None:
    if abs(point[0]) > 90:
        raise InputError(
            f"{latitude_place}: the latitude {shown(point[0])} is not between -90 and 90;"
            " are latitude and longitude swapped?"
        )
    if not -180 <= point[1] <= 360:
        raise InputError(f"{longitude_place}: the longitude {shown(point[1])} is not between -180 and 360")


def from_edges(
    vertices: int,
    ends: Iterable[tuple[int, int]],
    lengths: Sequence[Any],
    place: Callable[[int], str],
    facilities: tuple[int, ...],
    clients: tuple[int, ...],
) -> tuple[Distances, Geometry]:
    """Shortest paths. Of the edges between two vertices the last one counts, as OR-Library has it."""
    matrix = Matrix()
    matrix.add(lengths or [0], place)
    scaled = matrix.distances()
    latest = {(a, b) if a < b else (b, a): index for index, (a, b) in enumerate(ends) if a != b}
    if len(latest) < len(lengths):
        # The unit depends on the edges that count, so that the graph reads back the same once saved.
        matrix.add([lengths[index] for index in latest.values()] or [0], place)
        scaled = matrix.distances()
    edges = tuple((a, b, length) for (a, b), length in zip(latest, scaled.values[0].tolist(), strict=False))
    graph = Graph(vertices, edges, facilities, clients)
    return Distances(graph_distances(graph, clients, facilities, Control()), scaled.unit), graph
