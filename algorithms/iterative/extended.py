"""The extended LP, as the data that its rows are made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from algorithms.iterative.setting import Setting
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import Integers, Q
from algorithms.reduction.function import Scaled


@dataclass(frozen=True, eq=False)
class ExtendedLP:
    setting: Setting
    clients: tuple[int, ...]
    """C'. The arrays here have a row for each, in this order, and a column per facility."""
    quota: int
    preselected: frozenset[int]
    allowed: NDArray[np.bool_]
    """Where x_ij may be positive."""
    star_limit: Q | None
    """rho U. None for no star rows."""

    @cached_property
    def distances(self) -> Integers:
        service = self.setting.metric.service
        return service if len(self.clients) == len(service) else service[list(self.clients)]

    @cached_property
    def cost(self) -> Scaled:
        return self.setting.f(self.setting.scales.extended)

    @cached_property
    def star_cost(self) -> Scaled:
        return self.setting.f(self.setting.scales.star)


def extended_lp(setting: Setting, sparse: Preselection, limits: dict[int, int]) -> ExtendedLP:
    distances = setting.metric.service[list(sparse.clients)]
    top, threshold = int(distances.max(initial=0)), setting.instance.parameters.rho * sparse.total
    reach = np.array([min(top, limits[client]) for client in sparse.clients], dtype=distances.dtype)
    light = distances <= setting.f(setting.scales.star).largest_within(threshold, top)
    light[:, list(sparse.preselected)] = True
    allowed = light & (distances <= reach[:, None])
    return ExtendedLP(setting, sparse.clients, sparse.quota, frozenset(sparse.preselected), allowed, threshold)


def natural_lp(setting: Setting) -> ExtendedLP:
    """The matroid problem needs no strengthening."""
    clients, sites = setting.metric.service.shape
    return ExtendedLP(setting, tuple(range(clients)), clients, frozenset(), np.ones((clients, sites), dtype=bool), None)
