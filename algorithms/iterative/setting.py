"""What every stage after the reduction works with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.control import Control
from algorithms.iterative.capacity import Capacity
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Parameters, Problem
from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ONE, Integers, Q
from algorithms.reduction.function import Scaled


@dataclass(frozen=True)
class Scales:
    """The factors by which distances shrink before f is applied."""

    star: Q
    """In star costs."""
    extended: Q
    """lambda_1, in the extended LP."""
    auxiliary: Q
    """lambda_2, in the auxiliary LP."""
    ratio: Q
    """The approximation ratio that they give."""


def choose_scales(problem: Problem, parameters: Parameters) -> Scales:
    epsilon, rho, delta, tau = parameters.epsilon, parameters.rho, parameters.delta, parameters.tau
    sigma = (tau - 1) / (tau * (3 * tau - 1))
    if problem is Problem.MATROID:
        return Scales(ONE, ONE, 1 / tau, (2 + 12 * epsilon) / sigma)
    if problem is Problem.ROBUST:
        star, increase = 2 / (2 + delta), 5
        extended = min(star * delta, (1 - delta) * (4 - delta)) / (4 + 3 * delta + 2 * delta * sigma)
    else:
        star, increase = ONE, 3
        extended = min(delta, 2 * (1 - delta)) / (2 + 2 * delta * sigma)
    final = sigma * extended
    per_total = max((1 + delta) / (1 - delta), 1 / (star * sigma)) + increase * rho / final
    ratio = per_total * (1 + epsilon) * (1 + 8 * epsilon) + (1 + 4 * epsilon) / final
    return Scales(star, extended, extended / tau, ratio)


@dataclass(frozen=True, eq=False)
class Setting:
    instance: Instance
    metric: Metric
    reduction: Reduction
    scales: Scales
    control: Control

    def f(self, scale: Q = ONE) -> Scaled:
        """d -> f(scale d)."""
        return Scaled(self.reduction, scale)

    @cached_property
    def capacity(self) -> Capacity:
        return Capacity(self.instance, self.control)


@dataclass(frozen=True)
class Served:
    """Where a known solution serves its clients."""

    open: tuple[int, ...]
    """F*."""
    facility: dict[int, int]
    """kappa*, for each client of C*: the first of its nearest open facilities."""
    cost: dict[int, int]
    """c*."""


def served_by(metric: Metric, opened: Sequence[int], clients: Sequence[int]) -> Served:
    block = metric.service[np.ix_(clients, opened)]
    return Served(
        tuple(opened),
        {client: opened[column] for client, column in zip(clients, block.argmin(axis=1).tolist(), strict=True)},
        dict(zip(clients, block.min(axis=1).tolist(), strict=True)),
    )


def scaled_down(values: Integers, factor: Q) -> Integers:
    """The floor of each value times a factor of at most 1."""
    numerator, denominator = int(factor.numerator), int(factor.denominator)
    if values.dtype != object and max(int(values.max(initial=1)) * numerator, denominator) < 2**63:
        return np.asarray(values * numerator // denominator)
    return np.asarray(values.astype(object) * numerator // denominator, dtype=values.dtype)
