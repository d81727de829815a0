"""The peers' own readers, and distances as whole numbers in floats."""

import csv
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class Space(ABC):
    def __init__(self, demands: Floats, sites: int, scale: int) -> None:
        self.demands, self.clients, self.sites, self.scale = demands, len(demands), sites, scale

    @abstractmethod
    def rows(self, clients: Indices) -> Floats:
        """From these clients to every site."""

    @abstractmethod
    def columns(self, sites: Indices) -> Floats:
        """From these sites to every client."""

    @abstractmethod
    def costs(self, sites: Indices) -> Floats:
        """From each client to the nearest of these sites."""

    @abstractmethod
    def nearest(self, count: int) -> tuple[Indices, Floats]:
        """Each client's nearest sites, and their rising distances."""


class Plane(Space):
    def __init__(self, clients: Floats, sites: Floats, demands: Floats, rounding: str) -> None:
        from scipy.spatial import KDTree

        self._direction, _, digits = rounding.partition(":")
        super().__init__(demands, len(sites), 10 ** int(digits or 0))
        self._clients, self._sites, self._tree_of, self._tree = clients, sites, KDTree, KDTree(sites)

    def rows(self, clients: Indices) -> Floats:
        return self._between(self._clients[clients], self._sites)

    def columns(self, sites: Indices) -> Floats:
        return self._between(self._sites[sites], self._clients)

    def costs(self, sites: Indices) -> Floats:
        return self._whole(self._tree_of(self._sites[sites]).query(self._clients)[0])

    def nearest(self, count: int) -> tuple[Indices, Floats]:
        lengths, sites = self._tree.query(self._clients, count)
        return sites.reshape(-1, count), self._whole(lengths.reshape(-1, count))

    def _between(self, ones: Floats, others: Floats) -> Floats:
        return self._whole(np.sqrt((ones[:, :1] - others[:, 0]) ** 2 + (ones[:, 1:] - others[:, 1]) ** 2))

    def _whole(self, lengths: Floats) -> Floats:
        if self._direction == "up":
            return np.asarray(np.ceil(lengths * self.scale))
        return np.asarray(np.floor(lengths * self.scale + 0.5 * (self._direction == "nearest")))


class Table(Space):
    def __init__(self, table: Floats) -> None:
        super().__init__(np.ones(len(table)), table.shape[1], 1)
        self._table = table

    def rows(self, clients: Indices) -> Floats:
        return self._table[clients]

    def columns(self, sites: Indices) -> Floats:
        return self._table.T[sites]

    def costs(self, sites: Indices) -> Floats:
        return np.asarray(self._table[:, sites].min(axis=1))

    def nearest(self, count: int) -> tuple[Indices, Floats]:
        sites = self._table.argsort(axis=1)[:, :count]
        return sites, np.take_along_axis(self._table, sites, 1)


def read(path: Path, sites: Path | None, demand: str | None, rounding: str) -> tuple[Space, int | None]:
    """Planar TSPLIB, CSV with `x` and `y`, or OR-Library. Also the file's own k, if it has one."""
    if path.suffix == ".tsp":
        lines = path.read_text().split("NODE_COORD_SECTION")[1].split("EOF")[0].splitlines()
        points = np.array([line.split()[1:3] for line in lines if line.strip()], float)
        return Plane(points, points, np.ones(len(points)), rounding), None
    if path.suffix == ".csv":
        points = _columns(path, "x", "y")
        demands = _columns(path, demand)[:, 0] if demand else np.ones(len(points))
        return Plane(points[demands > 0], _columns(sites or path, "x", "y"), demands[demands > 0], rounding), None
    from scipy.sparse.csgraph import shortest_path

    vertices, _, k, *numbers = map(int, path.read_text().split())
    edges = np.zeros((vertices, vertices))
    for one, other, length in zip(*[iter(numbers)] * 3, strict=True):
        edges[one - 1, other - 1] = edges[other - 1, one - 1] = length
    return Table(shortest_path(edges, "D")), k


def _columns(path: Path, *names: str) -> Floats:
    return np.array([[row[name] for name in names] for row in csv.DictReader(path.read_text().splitlines())], float)
