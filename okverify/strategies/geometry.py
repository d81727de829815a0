"""Facilities and clients in a metric space, valid by construction.

Every integer that this package draws lies between -99 and 99. Into wider ranges Hypothesis mixes constants from
whichever local modules are imported, and a seed would no longer fix the examples.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from hypothesis import strategies as st

from algorithms.model.errors import InputError

Document: TypeAlias = dict[str, Any]
"""An instance in the JSON format, or a part of one."""

_Place = TypeVar("_Place")


class Size(NamedTuple):
    min_sites: int
    max_sites: int
    min_clients: int
    max_clients: int


def on_a_line(sites: Sequence[int], clients: Sequence[int]) -> Document:
    return at_places([(site,) for site in sites], [(client,) for client in clients])


def at_places(sites: Sequence[Sequence[int]], clients: Sequence[Sequence[int]]) -> Document:
    return {
        "facilities": [{"id": f"f{index}", "at": list(place)} for index, place in enumerate(sites)],
        "clients": [{"id": f"c{index}", "at": list(place)} for index, place in enumerate(clients)],
    }


def named(sites: int, clients: int) -> Document:
    return {
        "facilities": [{"id": f"f{index}"} for index in range(sites)],
        "clients": [{"id": f"c{index}"} for index in range(clients)],
    }


def tabulated(
    sites: Sequence[_Place], clients: Sequence[_Place], distance: Callable[[_Place, _Place], int]
) -> Document:
    places = [*sites, *clients]
    return named(len(sites), len(clients)) | {"pairwise": [[distance(a, b) for b in places] for a in places]}


def _several(draw: st.DrawFn, element: st.SearchStrategy[_Place], least: int, most: int) -> list[_Place]:
    # Lists alone are mostly short. A drawn minimum spreads the sizes, and shrinks away before the elements do.
    minimum = draw(st.integers(least, min(least + 90, (least + most) // 2)))
    return draw(st.lists(element, min_size=minimum, max_size=most))


def _places(draw: st.DrawFn, place: st.SearchStrategy[_Place], size: Size) -> tuple[list[_Place], list[_Place]]:
    sites = _several(draw, place, size.min_sites, size.max_sites)
    return sites, _several(draw, place, size.min_clients, size.max_clients)


def _coordinates(draw: st.DrawFn) -> st.SearchStrategy[int]:
    """A narrow range gives ties and coincident points."""
    return st.integers(0, draw(st.sampled_from((99, 30, 5))))


def _line(draw: st.DrawFn, size: Size) -> Document:
    return on_a_line(*_places(draw, _coordinates(draw), size))


def _plane(draw: st.DrawFn, size: Size) -> Document:
    norm = draw(st.sampled_from(("manhattan", "euclidean")))
    coordinate = _coordinates(draw)
    return at_places(*_places(draw, st.tuples(coordinate, coordinate), size)) | {"metric": norm}


def _network(draw: st.DrawFn, size: Size, max_chords: int) -> Document:
    vertex, length = st.integers(0, 99), st.integers(1, draw(st.sampled_from((9, 1, 40))))
    # Each vertex hangs from an earlier one, so the graph is connected.
    branches = _several(draw, st.tuples(vertex, length), 1, min(size.max_sites + size.max_clients, 16))
    chords = draw(st.lists(st.tuples(vertex, vertex, length), max_size=max_chords)) if max_chords else []
    count = len(branches) + 1
    table = [[0]]
    for parent, span in branches:
        row = [distance + span for distance in table[parent % len(table)]]
        table = [*([*old, new] for old, new in zip(table, row, strict=True)), [*row, 0]]
    for first, second, span in chords:
        one, other = table[first % count], table[second % count]
        table = [
            [min(table[a][b], one[a] + span + other[b], other[a] + span + one[b]) for b in range(count)]
            for a in range(count)
        ]
    return tabulated(*_places(draw, vertex, size), lambda a, b: table[a % count][b % count])


def _tree(draw: st.DrawFn, size: Size) -> Document:
    return _network(draw, size, max_chords=0)


def _graph(draw: st.DrawFn, size: Size) -> Document:
    return _network(draw, size, max_chords=8)


_WORDS = st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(0, 2))


def _ultrametric(draw: st.DrawFn, size: Size) -> Document:
    """Places are the leaves of a tree of depth three, as far apart as their common ancestor is high."""
    heights = list(itertools.accumulate(draw(st.integers(1, 9)) ** level for level in (1, 2, 3)))

    def distance(a: Sequence[int], b: Sequence[int]) -> int:
        return max((height for height, one, other in zip(heights, a, b, strict=True) if one != other), default=0)

    return tabulated(*_places(draw, _WORDS, size), distance)


def _multi_scale(draw: st.DrawFn, size: Size) -> Document:
    """Clusters of clusters on a line. The widest scale overflows 64-bit sums."""
    scale = draw(st.sampled_from((4, 10, 60, 1000, 10**9)))
    return on_a_line(*_places(draw, _WORDS.map(lambda word: word[0] + scale * word[1] + scale**2 * word[2]), size))


@st.composite
def far_clusters(draw: st.DrawFn, size: Size) -> Document:
    """A few clusters, so far apart that floats cannot tell their members apart, and 64-bit products overflow."""
    scale = draw(st.sampled_from((10**17, 10**13, 10**40, 10**17)))
    place = st.builds(lambda cluster, offset: scale * cluster + offset, st.integers(0, 3), st.integers(0, 99))
    return on_a_line(*_places(draw, place, size))


def _cover(draw: st.DrawFn, size: Size) -> Document:
    """Each client is near a pair of sites and three times as far from the rest: the source of fractional optima."""
    sites = draw(st.integers(size.min_sites, min(size.max_sites, size.min_sites + 90, 99)))
    site = st.integers(0, sites - 1)
    pairs = _several(draw, st.tuples(site, site), size.min_clients, size.max_clients)
    rows = [[1 if index in pair else 3 for index in range(sites)] for pair in pairs]
    return named(sites, len(pairs)) | {"distances": rows}


_KINDS = {
    "line": _line,
    "plane": _plane,
    "tree": _tree,
    "graph": _graph,
    "ultrametric": _ultrametric,
    "multi-scale": _multi_scale,
    "cover": _cover,
}
METRIC_KINDS = tuple(_KINDS)


@st.composite
def _of_kinds(draw: st.DrawFn, kinds: tuple[str, ...], size: Size) -> Document:
    return _KINDS[draw(st.sampled_from(kinds))](draw, size)


def metrics(
    kind: str | None = None, *, min_sites: int = 1, max_sites: int = 8, min_clients: int = 1, max_clients: int = 16
) -> st.SearchStrategy[Document]:
    """The `facilities`, `clients` and distances of a document, of one of `METRIC_KINDS` or of any."""
    if kind is not None and kind not in _KINDS:
        raise InputError(f"unknown kind of metric {kind!r}: choose from {', '.join(_KINDS)}")
    if not (1 <= min_sites <= max_sites and 1 <= min_clients <= max_clients):
        raise InputError("the numbers of sites and clients must be at least 1, and each minimum at most its maximum")
    return _of_kinds((kind,) if kind else METRIC_KINDS, Size(min_sites, max_sites, min_clients, max_clients))


@st.composite
def non_metrics(draw: st.DrawFn, size: Size) -> Document:
    """Distances that tend to break the triangle inequality: any table at all, or a plane rounded to whole numbers."""
    if draw(st.integers(0, 3)) == 3:
        coordinate = st.integers(0, 4)
        rounding = draw(st.sampled_from(("down:0", "nearest:0")))
        return at_places(*_places(draw, st.tuples(coordinate, coordinate), size)) | {"round": rounding}
    sites = draw(st.integers(size.min_sites, min(size.max_sites, 99)))
    row = st.lists(st.integers(0, 9).map(lambda root: root * root), min_size=sites, max_size=sites)
    rows = _several(draw, row, size.min_clients, size.max_clients)
    return named(sites, len(rows)) | {"distances": rows}
