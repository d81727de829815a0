"""The distances that answers and bounds are checked against. From coordinates, the checkers work them out anew."""

import weakref

import numpy as np

from algorithms.model.geometry import Points
from algorithms.model.instance import Instance
from checkers.lengths.base import Indices, Lengths, Pairs, Table
from checkers.lengths.plane import Plane
from checkers.lengths.sphere import RADII, Sphere

__all__ = ["Indices", "Lengths", "Pairs", "from_coordinates", "lengths_of"]

_MOST_TABULATED = 2**17
_known: weakref.WeakKeyDictionary[Instance, Lengths] = weakref.WeakKeyDictionary()


def lengths_of(instance: Instance) -> Lengths:
    if instance not in _known:
        _known[instance] = _lengths(instance)
    return _known[instance]


def from_coordinates(points: Points) -> Lengths:
    return Sphere(points) if points.norm in RADII else Plane(points)


def _lengths(instance: Instance) -> Lengths:
    if not isinstance(points := instance.geometry, Points):
        return Table(instance.distances.values)
    placed = from_coordinates(points)
    if len(points.clients) * len(points.facilities) > _MOST_TABULATED:
        return placed
    return Table(placed.block(slice(None), np.arange(len(points.facilities))))
