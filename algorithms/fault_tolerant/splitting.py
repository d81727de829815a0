"""The nearest assignment, and the copies that make each client's units of volume whole."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from algorithms.control import Control
from algorithms.model.fault_tolerant import Piece, UnitVolumes
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q, over_one_denominator

Span: TypeAlias = tuple[int, int, int]
"""A facility, and the two ends of a stretch of the interval from 0 to its y, as numerators."""


def _nearest_units(instance: Instance, metric: Metric, y: Sequence[int], one: int) -> Iterator[list[list[Span]]]:
    """For each client, its r nearest units of volume."""
    support = [facility for facility, volume in enumerate(y) if volume]
    for client, row in enumerate(metric.service[:, support].tolist()):
        units: list[list[Span]] = []
        room = 0
        for _, facility in sorted(zip(row, support, strict=True)):
            begin = 0
            while begin < y[facility] and (room or len(units) < instance.requirement(client)):
                if not room:
                    units.append([])
                    room = one
                end = min(y[facility], begin + room)
                units[-1].append((facility, begin, end))
                begin, room = end, room - (end - begin)
            if not room and len(units) == instance.requirement(client):
                break
        yield units


def unit_volumes(instance: Instance, metric: Metric, y: Sequence[Q], control: Control) -> UnitVolumes:
    """Cut each facility wherever some client's unit ends."""
    spans = []
    volumes, one = over_one_denominator(y)
    marks = [{0, volume} for volume in volumes]
    for units in _nearest_units(instance, metric, volumes, one):
        control.check()
        spans.append(units)
        for facility, _, end in (unit[-1] for unit in units):
            marks[facility].add(end)
    copies: list[Piece] = []
    before: dict[tuple[int, int], int] = {}
    for facility, points in enumerate(marks):
        before[facility, 0] = len(copies)
        for begin, end in itertools.pairwise(sorted(points)):
            copies.append(Piece(facility, Q(end - begin, one)))
            before[facility, end] = len(copies)

    def whole(unit: list[Span]) -> tuple[int, ...]:
        ranges = (range(before[facility, begin], before[facility, end]) for facility, begin, end in unit)
        return tuple(itertools.chain.from_iterable(ranges))

    return UnitVolumes(tuple(copies), tuple(tuple(map(whole, units)) for units in spans))
