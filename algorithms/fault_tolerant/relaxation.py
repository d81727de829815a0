"""Top-LP and FT(w), in a compact form that needs neither the ellipsoid method nor a variable per pair.

Top-l of the service costs is the least l t + sum of (c_j - t)+. And the nearest assignment is the best for every row,
so x is not needed. For any radius D, a client pays at least r D less what it saves on the volume nearer than D, and
it pays just that at the radius where its demand is met. The same goes for truncated distances. These cuts are added as
y breaks them, until y's true value is that of the program.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms import lp
from algorithms.control import Control
from algorithms.fault_tolerant.thresholds import Term
from algorithms.model.fault_tolerant import Prices, ThresholdPoint
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q, over_one_denominator
from algorithms.model.program import Program, Row, Vertex

_FLOAT_SLACK = 1e-8
"""Only steers the float rounds: the last round is exact."""
_LARGEST_FLOAT = 10**280


class _Tangent(NamedTuple):
    """A cut: this variable is at least what the client pays, reckoned from this radius."""

    variable: int
    client: int
    radius: int
    shortest: int
    """Shorter distances count as 0."""


class _Served:
    """The nearest assignment, in rationals or in floats as y is."""

    def __init__(self, instance: Instance, metric: Metric, y: NDArray[Any], slack: float = 0) -> None:
        support = np.flatnonzero(y > 0)
        order = np.argsort(metric.service[:, support], axis=1, kind="stable")
        self._exact = y.dtype == object
        shares, self._one = over_one_denominator(list(map(Q, y[support]))) if self._exact else (y[support], 1)
        volumes = np.array(shares, y.dtype)
        missing = np.array([instance.requirement(client) * self._one for client in range(len(order))], y.dtype)
        last, taken = np.zeros(len(order), np.intp), []
        for depth, column in enumerate(order.T):
            last[missing > slack] = depth
            taken.append(np.minimum(volumes[column], missing))
            missing = missing - taken[-1]
            if not (missing > slack).any():
                break
        self.lengths = np.take_along_axis(metric.service[:, support], order[:, : len(taken)], axis=1)
        self.radii: list[int] = self.lengths[np.arange(len(last)), last].tolist()
        lengths = np.minimum(self.lengths, _LARGEST_FLOAT) if slack and self.lengths.dtype == object else self.lengths
        self._paid = np.stack(taken, axis=1) * lengths.astype(y.dtype)

    def costs(self, shortest: int = 0) -> NDArray[Any]:
        """By client, without the distances below this one."""
        costs: NDArray[Any] = np.where(self.lengths >= shortest, self._paid, 0).sum(axis=1)
        return np.array([Q(cost, self._one) for cost in costs], object) if self._exact else costs

    def limits(self, terms: Sequence[Term]) -> list[Any]:
        """The least R_l."""
        tops = np.cumsum(np.sort(self.costs())[::-1])
        return [max(tops[term.position - 1], self.costs(_shortest(term)).sum()) for term in terms]


def _shortest(term: Term) -> int:
    return int(-(-term.threshold // 1))


class _Relaxation:
    """Variables: y, each R_l, each c_j, each client's truncated cost by term, then the rest.

    Rows: the truncated one of each term, then the rest, then the cuts.
    """

    def __init__(self, instance: Instance, metric: Metric, terms: Sequence[Term], control: Control) -> None:
        self.instance, self.metric, self.terms, self.control = instance, metric, terms, control
        self.sites, self.clients = len(instance.facilities), len(instance.clients)
        self.cuts: dict[_Tangent, int] = {}
        """The row of each."""
        costs = [ZERO] * self.sites + [term.step for term in terms] + [ZERO] * (self.clients * (1 + len(terms)))
        k = instance.k or 0
        rows = [
            Row({self.sites + index: ONE} | dict.fromkeys(self._block(index), -ONE), ZERO)
            for index in range(len(terms))
        ]
        rows.append(Row(dict.fromkeys(range(self.sites), ONE), Q(k), Q(k)))
        for index in range(len(terms)):
            control.check()
            rows += self._top_rows(index, costs)
        self.height = len(rows)
        # If y were spread evenly, a client would need r |F| / k facilities.
        seeds = []
        for client, (variable, row) in enumerate(zip(self._block(), metric.service, strict=True)):
            lengths, even = np.sort(row), instance.requirement(client) * self.sites // k
            for count in (even // 2, even, 3 * even // 2):
                seeds.append(_Tangent(variable, client, int(lengths[min(count, self.sites - 1)]), 0))
        upper = [ONE if variable < self.sites else None for variable in range(len(costs))]
        self.solver = lp.Solver(Program(costs, upper, rows + self._rows(seeds)), control)

    def _block(self, term: int = -1) -> range:
        """The clients' truncated costs for a term; by default their whole costs."""
        first = self.sites + len(self.terms) + (term + 1) * self.clients
        return range(first, first + self.clients)

    def _top_rows(self, index: int, costs: list[Q]) -> list[Row]:
        """R_l is at least Top-l of the service costs. The variables that this takes are appended to `costs`."""
        position, limit, services = self.terms[index].position, self.sites + index, self._block()
        if position == self.clients:
            return [Row({limit: ONE} | dict.fromkeys(services, -ONE), ZERO)]
        cutoff = len(costs)
        excesses = range(cutoff + 1, cutoff + 1 + self.clients)
        costs += [ZERO] * (1 + self.clients)
        return [
            Row({limit: ONE, cutoff: Q(-position)} | dict.fromkeys(excesses, -ONE), ZERO),
            *(Row({over: ONE, cutoff: ONE, cost: -ONE}, ZERO) for over, cost in zip(excesses, services, strict=True)),
        ]

    def _rows(self, cuts: Iterable[_Tangent]) -> list[Row]:
        """The rows of those cuts that are new."""
        rows = []
        for cut in cuts:
            if cut not in self.cuts and cut.radius >= max(1, cut.shortest):
                self.control.check()
                lengths = self.metric.service[cut.client]
                near = np.flatnonzero(lengths < cut.radius)
                savings = cut.radius - np.where(lengths[near] >= cut.shortest, lengths[near], 0)
                coefficients = dict(zip(near.tolist(), map(Q, savings.tolist()), strict=True)) | {cut.variable: ONE}
                rows.append(Row(coefficients, Q(self.instance.requirement(cut.client) * cut.radius)))
                self.cuts[cut] = self.height
                self.height += 1
        return rows

    def tighten(self, values: NDArray[Any], slack: float = 0) -> bool:
        """Add the cuts that this point breaks, unless it has its true value already. Say whether any were added."""
        served = _Served(self.instance, self.metric, values[: self.sites], slack)
        allowed = values * (1 + slack)
        limits = allowed[self.sites : self.sites + len(self.terms)]
        if all(true <= limit for true, limit in zip(served.limits(self.terms), limits, strict=True)):
            return False
        blocks = [(self._block(), 0)]
        for index, term in enumerate(self.terms):
            # With l = n, the row on the whole costs implies the truncated one.
            if term.position < self.clients and served.costs(_shortest(term)).sum() > limits[index]:
                blocks.append((self._block(index), _shortest(term)))
        rows = self._rows(
            _Tangent(block[client], client, served.radii[client], shortest)
            for block, shortest in blocks
            for client in np.flatnonzero(served.costs(shortest) > allowed[block]).tolist()
        )
        if rows:
            self.solver.add_rows(rows)
        return bool(rows)

    def point(self, vertex: Vertex) -> ThresholdPoint:
        """A client's prices are what its cuts' duals add up to."""
        service, demand = [ZERO] * self.clients, [ZERO] * self.clients
        for cut, row in self.cuts.items():
            demand[cut.client] += vertex.duals[row] * cut.radius
            if cut.variable in self._block():
                service[cut.client] += vertex.duals[row]
        count = len(self.terms)
        y, limits = vertex.values[: self.sites], vertex.values[self.sites : self.sites + count]
        return ThresholdPoint(
            tuple(y), tuple(limits), Prices(tuple(vertex.duals[:count]), tuple(service), tuple(demand))
        )


def threshold_lp(instance: Instance, metric: Metric, terms: Sequence[Term], control: Control) -> ThresholdPoint:
    """An optimal point, with the duals that prove it."""
    relaxation = _Relaxation(instance, metric, terms, control)
    while True:
        control.report(f"solving the fault-tolerant relaxation, {relaxation.height} rows")
        if relaxation.tighten(relaxation.solver.propose().values, _FLOAT_SLACK):
            continue
        vertex = relaxation.solver.solve()
        if not relaxation.tighten(np.array(vertex.values, dtype=object)):
            return relaxation.point(vertex)


def given_point(instance: Instance, metric: Metric, terms: Sequence[Term], y: Sequence[Q]) -> ThresholdPoint:
    """The point with this y, the nearest assignment and the least limits."""
    limits = _Served(instance, metric, np.array(y, dtype=object)).limits(terms)
    return ThresholdPoint(tuple(y), tuple(map(Q, limits)), None)
