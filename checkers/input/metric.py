"""The checkers build the metric for themselves, and hold the record against it.

A table of shortest paths is a metric, and so is a norm's table rounded up. Any other table of the user's is used
only after a search of all its triangles.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.model.geometry import MOST_PLACES, Graph, Metric, Pairwise, Points
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice, Shortcut
from algorithms.model.numbers import Integers, Q
from checkers.findings import Finding, equal, require
from checkers.input import tables
from checkers.lengths import lengths_of
from checkers.pulse import pulse
from checkers.registry import PAPER, claim, view


@dataclass(frozen=True)
class Rebuilt:
    table: Integers
    """Facilities first and clients last; the two ranges coincide where the points are both."""
    choice: MetricChoice
    """The one record that fits the instance."""


@view(on=MetricChoice, problems=PAPER)
def rebuild(instance: Instance) -> Rebuilt:
    geometry, service, unit = instance.geometry, instance.distances.values, instance.distances.unit
    if isinstance(geometry, Graph):
        shared = geometry.facilities == geometry.clients
        vertices = geometry.facilities + (() if shared else geometry.clients)
        _within_limit(max(geometry.vertices, len(vertices)))
        return Rebuilt(tables.graph_paths(geometry, vertices), MetricChoice())
    if isinstance(geometry, Points) and geometry.norm in ("euclidean", "manhattan", "att"):
        return _from_coordinates(geometry, service, unit)
    if isinstance(geometry, Points) and geometry.direction == "up" and geometry.facilities == geometry.clients:
        return Rebuilt(tables.among(geometry, geometry.clients, "up"), MetricChoice())
    # Other great circles are repaired like any table.
    if isinstance(geometry, Points):
        service = lengths_of(instance).block(slice(None), np.arange(len(geometry.facilities)))
    if isinstance(geometry, Pairwise):
        return _closed(geometry.table, tables.shortest_paths(geometry.table), unit)
    if service.shape[0] == service.shape[1] and not service.diagonal().any():
        return _closed(service, tables.shortest_paths(service), unit)
    _within_limit(sum(service.shape))
    return _closed(service, tables.two_sided_paths(service), unit)


def _within_limit(places: int) -> None:
    if places > MOST_PLACES:
        raise ValueError(f"no run makes a metric on {places} places")


def _from_coordinates(points: Points, service: Integers, unit: Q) -> Rebuilt:
    places = points.facilities + (() if points.facilities == points.clients else points.clients)
    _within_limit(len(places))
    upward = tables.among(points, places, "up")
    if points.direction == "up" or np.array_equal(_service_part(upward, service), service):
        return Rebuilt(upward, MetricChoice())
    given = tables.among(points, places, points.direction)
    # Three roundings, each in the same half-open range of one unit, break a triangle by less than 2. So any broken
    # triangle is broken by exactly 1, and the first is among the worst.
    for via, onward in enumerate(given):
        pulse()
        for source, row in enumerate(given):
            for target in np.flatnonzero(row > row[via] + onward).tolist():
                direct, detour = int(row[target]) * unit, int(row[via] + onward[target]) * unit
                return Rebuilt(upward, MetricChoice("rounded-up", Shortcut(source, target, via, direct, detour)))
    return Rebuilt(given, MetricChoice())


def _service_part(table: Integers, service: Integers) -> Integers:
    return table[-service.shape[0] :, : service.shape[1]]


def _closed(given: Integers, paths: Integers, unit: Q) -> Rebuilt:
    savings = given - _service_part(paths, given)
    if not savings.any():
        return Rebuilt(paths, MetricChoice())
    row, target = np.argwhere(savings == savings.max())[0].tolist()
    source = len(paths) - len(given) + row
    length = int(paths[source, target])
    turned_round = given.shape == paths.shape and (source == target or given[target, source] == length)
    stops = set(np.flatnonzero(paths[source] + paths[target] == length).tolist()) - {source, target}
    worst = Shortcut(
        source, target, None if turned_round else min(stops), int(given[row, target]) * unit, length * unit
    )
    return Rebuilt(paths, MetricChoice("closure", worst))


@view(on=MetricChoice, problems=PAPER)
def metric_of(instance: Instance, rebuilt: Rebuilt) -> Metric:
    places = range(len(rebuilt.table))
    facilities, clients = places[: len(instance.facilities)], places[-len(instance.clients) :]
    return Metric(rebuilt.table, tuple(facilities), tuple(clients), instance.distances.unit)


@claim(
    "input.metric",
    "The stages run on a metric: the user's own numbers if they are one, else the stated repair of them.",
    on=MetricChoice,
    problems=PAPER,
)
def construction_fits(rebuilt: Rebuilt, choice: MetricChoice) -> Iterator[Finding]:
    right = rebuilt.choice.construction
    yield require(choice.construction == right, f"the construction {right}", found=choice.construction)


@claim(
    "input.violation",
    "The violation of the triangle inequality that the run reports is real, and none is larger.",
    on=MetricChoice,
    problems=PAPER,
)
def violation_is_the_worst(rebuilt: Rebuilt, choice: MetricChoice) -> Iterator[Finding]:
    stated, worst = choice.worst, rebuilt.choice.worst
    if stated and worst:
        ends = (worst.source, worst.target, worst.via)
        found = (stated.source, stated.target, stated.via)
        yield require(found == ends, f"the source, target and stop {ends}", found=str(found))
        yield equal(stated.direct, worst.direct, quantity="the direct distance")
        yield equal(stated.detour, worst.detour, quantity="the shorter way")
    elif stated or worst:
        yield require(False, "a violation to be reported just when there is one")


@claim(
    "input.tie",
    "The metric equals the user's distances, or is their closure and no larger, or is at most one unit larger.",
    on=MetricChoice,
    problems=PAPER,
)
def metric_is_tied_to_the_input(instance: Instance, metric: Metric, choice: MetricChoice) -> Iterator[Finding]:
    given, unit = instance.distances.values, instance.distances.unit
    if isinstance(instance.geometry, Points) and choice.construction != "given":
        # The metric is not the distances, so it cannot vouch for them.
        for rows, own in lengths_of(instance).blocks(np.arange(len(instance.facilities))):
            yield require(np.array_equal(own, given[rows]), "the distances that the coordinates give", times=own.size)
    for client, (row, own) in enumerate(zip(given, _service_part(metric.table, given), strict=True)):
        gain = own - row
        if choice.construction == "closure":
            wrong, expected = gain > 0, "a metric no larger than the input"
        elif choice.construction == "rounded-up":
            wrong, expected = (gain < 0) | (gain > 1), "a metric within one unit above the input"
        else:
            wrong, expected = gain != 0, "a metric equal to the input"
        site = int(wrong.argmax())
        lengths = {"given": int(row[site]) * unit, "metric": int(own[site]) * unit}
        yield require(not wrong[site], expected, times=len(row), client=client, facility=site, **lengths)
