"""Top-LP and FT(w), in a compact form that needs neither the ellipsoid method nor a variable per pair.

Top-l of the service costs is the least l t + sum of (c_j - t)+. And since the nearest assignment is the best for
every row, x gives way to a variable per client and distance: the demand that is still unmet within that distance.
Each client starts with its nearest distances only. Unmet demand pays for the next distance and no more, so this is a
relaxation, and its optimum is the true one as soon as y meets every demand within the distances present.
"""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from algorithms import lp
from algorithms.control import Control
from algorithms.fault_tolerant.thresholds import Term
from algorithms.model.fault_tolerant import Prices, ThresholdPoint
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row, Vertex

_FLOAT_SLACK = 1e-7
"""Only steers the float rounds: the last round is exact."""


@dataclass
class _Client:
    requirement: int
    order: list[int]
    """The facilities, nearest first."""
    levels: list[int]
    """The distinct distances, ascending, as far as any feasible y can make the client go."""
    ends: list[int]
    """How many facilities lie within each level."""
    unmet: list[int] = field(default_factory=list)
    """The variable of each level that is present."""
    first_row: int | None = None

    def level_of(self, count: int) -> int:
        """The first level that holds this many facilities, or else the last."""
        return min(bisect.bisect_left(self.ends, count), len(self.levels) - 1)

    def reach(self, y: Sequence[Q] | Sequence[float], slack: float) -> int:
        """The level at which y meets the demand."""
        volumes: Iterator[Any] = itertools.accumulate(y[facility] for facility in self.order)
        needed = self.requirement - slack if slack else self.requirement
        return self.level_of(next((count for count, met in enumerate(volumes, 1) if met >= needed), len(y)))


def _clients(instance: Instance, metric: Metric) -> list[_Client]:
    clients = []
    closed = len(instance.facilities) - (instance.k or 0)
    for client, row in enumerate(metric.service):
        levels, counts = np.unique(row, return_counts=True)
        ends = np.cumsum(counts).tolist()
        last = bisect.bisect_left(ends, closed + instance.requirement(client)) + 1
        order = np.argsort(row, kind="stable").tolist()
        clients.append(_Client(instance.requirement(client), order, levels[:last].tolist(), ends[:last]))
    return clients


def _truncated(distance: int, term: Term) -> int:
    return distance if distance >= term.threshold else 0


class _Relaxation:
    """Variables: y, each R_l, each c_j, then the rest. Rows: each truncated one, each c_j, then the rest."""

    def __init__(self, instance: Instance, metric: Metric, terms: Sequence[Term], control: Control) -> None:
        self.terms, self.sites, self.clients = terms, len(instance.facilities), _clients(instance, metric)
        k = instance.k or 0
        costs = [ZERO] * self.sites + [term.step for term in terms] + [ZERO] * len(self.clients)
        rows = self._cost_rows()
        rows.append(Row(dict.fromkeys(range(self.sites), ONE), Q(k), Q(k)))
        for index in range(len(terms)):
            control.check()
            rows += self._top_rows(index, costs)
        upper: list[Q | None] = [ONE if variable < self.sites else None for variable in range(len(costs))]
        self.width, self.height = len(costs), len(rows)

        # If y were spread evenly, a client would need r |F| / k facilities.
        depths = [client.level_of(3 * client.requirement * self.sites // (2 * k) + 2) for client in self.clients]
        bounds, columns, chains = self._deepen(depths)
        entries = [dict(row.coefficients) for row in rows]
        for variable, column in enumerate(columns, len(costs)):
            for row, coefficient in column.items():
                entries[row][variable] = coefficient
        rows = [Row(each, row.lower, row.upper) for each, row in zip(entries, rows, strict=True)]
        self.solver = lp.Solver(Program(costs + [ZERO] * len(bounds), [*upper, *bounds], rows + chains), control)

    def _cost_rows(self) -> list[Row]:
        """Each demand pays for the nearest level here. The unmet demand will add the rest."""
        rows = []
        for index, term in enumerate(self.terms):
            least = sum(client.requirement * _truncated(client.levels[0], term) for client in self.clients)
            rows.append(Row({self.sites + index: ONE}, Q(least)))
        for index, client in enumerate(self.clients, len(self.terms)):
            rows.append(Row({self.sites + index: ONE}, Q(client.requirement * client.levels[0])))
        return rows

    def _top_rows(self, index: int, costs: list[Q]) -> list[Row]:
        """R_l is at least Top-l of the service costs. The variables that this takes are appended to `costs`."""
        position, limit = self.terms[index].position, self.sites + index
        services = range(self.sites + len(self.terms), self.sites + len(self.terms) + len(self.clients))
        if position == len(self.clients):
            return [Row({limit: ONE} | dict.fromkeys(services, -ONE), ZERO)]
        cutoff = len(costs)
        excesses = range(cutoff + 1, cutoff + 1 + len(services))
        costs += [ZERO] * (1 + len(services))
        return [
            Row({limit: ONE, cutoff: Q(-position)} | dict.fromkeys(excesses, -ONE), ZERO),
            *(Row({over: ONE, cutoff: ONE, cost: -ONE}, ZERO) for over, cost in zip(excesses, services, strict=True)),
        ]

    def _deepen(self, depths: Sequence[int]) -> tuple[list[Q], list[dict[int, Q]], list[Row]]:
        """The bounds, columns and rows that give each client this many levels."""
        bounds, columns, rows = [], [], []
        for cost_row, (client, depth) in enumerate(zip(self.clients, depths, strict=True), len(self.terms)):
            for level in range(len(client.unmet), depth):
                near, far = client.levels[level : level + 2]
                rises = (_truncated(far, term) - _truncated(near, term) for term in self.terms)
                columns.append({row: Q(-rise) for row, rise in enumerate(rises) if rise} | {cost_row: Q(near - far)})
                # This bound never earns a dual. It tells the solver the variable's scale.
                bounds.append(Q(client.requirement + 1))
                facilities = client.order[client.ends[level - 1] if level else 0 : client.ends[level]]
                meets = dict.fromkeys([self.width, *facilities], ONE)
                if level:
                    rows.append(Row(meets | {client.unmet[-1]: -ONE}, ZERO))
                else:
                    client.first_row = self.height
                    rows.append(Row(meets, Q(client.requirement)))
                client.unmet.append(self.width)
                self.width, self.height = self.width + 1, self.height + 1
        return bounds, columns, rows

    def grow(self, y: Sequence[Q] | Sequence[float], slack: float = 0) -> bool:
        """Add levels for the clients whose demand y leaves unmet, and say whether there were any."""
        depths = []
        for client in self.clients:
            depth, reach = len(client.unmet), client.reach(y, slack)
            if reach > depth:
                depth = max(depth + 1, min(reach + 1, client.level_of(2 * client.ends[depth])))
            depths.append(depth)
        bounds, columns, rows = self._deepen(depths)
        if rows:
            self.solver.add_columns([ZERO] * len(bounds), bounds, columns)
            self.solver.add_rows(rows)
        return bool(rows)

    def point(self, vertex: Vertex) -> ThresholdPoint:
        count = len(self.terms)
        truncation, service = vertex.duals[:count], vertex.duals[count : count + len(self.clients)]
        demand = []
        for client, price in zip(self.clients, service, strict=True):
            nearest = client.levels[0]
            paid = sum(
                (dual * _truncated(nearest, term) for dual, term in zip(truncation, self.terms, strict=True)), ZERO
            )
            demand.append(paid + price * nearest + (0 if client.first_row is None else vertex.duals[client.first_row]))
        y, limits = vertex.values[: self.sites], vertex.values[self.sites : self.sites + count]
        return ThresholdPoint(tuple(y), tuple(limits), Prices(tuple(truncation), tuple(service), tuple(demand)))


def threshold_lp(instance: Instance, metric: Metric, terms: Sequence[Term], control: Control) -> ThresholdPoint:
    """An optimal point, with the duals that prove it."""
    relaxation = _Relaxation(instance, metric, terms, control)
    while True:
        control.report(f"solving the fault-tolerant relaxation, {relaxation.height} rows")
        if relaxation.grow(relaxation.solver.propose().values[: relaxation.sites].tolist(), _FLOAT_SLACK):
            continue
        vertex = relaxation.solver.solve()
        if not relaxation.grow(vertex.values[: relaxation.sites]):
            return relaxation.point(vertex)
