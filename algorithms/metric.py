"""The metric that the paper's stages run on: the user's own numbers if they allow it, else one made from them."""

import dataclasses

import numpy as np

from algorithms.control import Control
from algorithms.distances.arrays import finished
from algorithms.distances.coordinates import point_distances
from algorithms.distances.paths import closure, graph_distances, two_sided_closure
from algorithms.distances.rulers import RADII
from algorithms.model.errors import InputError
from algorithms.model.geometry import MOST_PLACES, Direction, Graph, Metric, Pairwise, Points
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice, Shortcut
from algorithms.model.numbers import Integers, Q


def make_metric(instance: Instance, control: Control) -> tuple[Metric, MetricChoice]:
    control.report("making the metric")
    geometry, unit = instance.geometry, instance.distances.unit
    clients, facilities = instance.distances.shape
    shared = _points_are_both(instance)
    places = facilities if shared else facilities + clients
    needed = max(places, geometry.vertices) if isinstance(geometry, Graph) else places
    if needed > MOST_PLACES:
        raise InputError(
            f"the paper's stages need the distances among all {needed:,} places, and the limit is {MOST_PLACES:,};"
            " use --answer-only"
        )
    choice, service = MetricChoice(), instance.distances.values
    if isinstance(geometry, Graph):
        vertices = geometry.facilities + geometry.clients
        table = service if shared else graph_distances(geometry, vertices, vertices, control)
    elif isinstance(geometry, Points) and geometry.norm not in RADII:
        table, choice = _from_points(geometry, service, unit, control)
    elif isinstance(geometry, Points) and geometry.direction == "up" and geometry.facilities == geometry.clients:
        # Great circles are a metric, and rounding up keeps them one.
        table = service
    elif isinstance(geometry, Pairwise) or shared:
        given = geometry.table if isinstance(geometry, Pairwise) else service
        table = closure(given, control)
        choice = _worst_shortening(given, table, 0, unit)
        table = table if choice.worst else given
    else:
        table = two_sided_closure(service, control)
        choice = _worst_shortening(service, table, facilities, unit)
    return Metric(finished(table), tuple(range(facilities)), tuple(range(places - clients, places)), unit), choice


def _points_are_both(instance: Instance) -> bool:
    """Whether each client stands on the facility of the same index."""
    geometry, (clients, facilities) = instance.geometry, instance.distances.shape
    if isinstance(geometry, Graph) or (isinstance(geometry, Points) and geometry.norm not in RADII):
        return geometry.facilities == geometry.clients
    if clients != facilities or isinstance(geometry, Pairwise):
        return False
    return not instance.distances.between(np.arange(clients), np.arange(clients)).any()


def _from_points(points: Points, service: Integers, unit: Q, control: Control) -> tuple[Integers, MetricChoice]:
    shared = points.facilities == points.clients
    everything = points.facilities if shared else points.facilities + points.clients

    def rounded(direction: Direction) -> Integers:
        if shared and direction == points.direction:
            return service
        square = dataclasses.replace(points, facilities=everything, clients=everything, direction=direction)
        return point_distances(square, control)

    # Rounding up keeps the triangle inequality.
    upward = rounded("up")
    if points.direction == "up":
        return upward, MetricChoice()
    if np.array_equal(upward[-len(points.clients) :, : len(points.facilities)], service):
        return service if shared else upward, MetricChoice()
    given = rounded(points.direction)
    # Rounding breaks a triangle by at most one unit, so the first violation is among the worst.
    for via, row in enumerate(given):
        control.check()
        for source in range(len(given)):
            broken = given[source] > row[source] + row
            if broken[target := int(broken.argmax())]:
                direct, detour = int(given[source, target]), int(row[source] + row[target])
                return upward, MetricChoice("rounded-up", Shortcut(source, target, via, direct * unit, detour * unit))
    return given, MetricChoice()


def _worst_shortening(given: Integers, table: Integers, first_row: int, unit: Q) -> MetricChoice:
    """Compare the user's numbers with their closure, in which they begin at `first_row`."""
    excess = given - table[first_row:, : given.shape[1]]
    row, target = divmod(int(excess.argmax()), given.shape[1])
    if not excess[row, target]:
        return MetricChoice()
    source = first_row + row
    detour = int(table[source, target])
    via = None
    if first_row or (source != target and given[target, source] != detour):
        on_the_way = np.flatnonzero(table[source].astype(object) + table[target] == detour).tolist()
        via = next(place for place in on_the_way if place not in (source, target))
    return MetricChoice("closure", Shortcut(source, target, via, int(given[row, target]) * unit, detour * unit))
