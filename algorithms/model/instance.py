"""An instance of one of the paper's problems, or a general study. Facilities and clients are indices into its ids."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.model.geometry import Distances, Geometry
from algorithms.model.locations import Locations
from algorithms.model.matroids import Matroid
from algorithms.model.numbers import ONE, ZERO, Q, text
from algorithms.model.study import Study, tiers_of


class Problem(StrEnum):
    ROBUST = "robust"
    MATROID = "matroid"
    KNAPSACK = "knapsack"
    FAULT_TOLERANT = "fault-tolerant"
    GENERAL = "general"
    """Any other study. The paper's stages and lemmas do not apply."""


PAPER = (Problem.ROBUST, Problem.MATROID, Problem.KNAPSACK, Problem.FAULT_TOLERANT)


@dataclass(frozen=True)
class Parameters:
    epsilon: Q
    """In (0, 1]."""
    rho: Q
    """In (0, 1)."""
    delta: Q
    """In (0, 1). For the fault-tolerant problem it is the growth of the positions, and any positive value will do."""
    tau: Q
    """Above 1."""
    u_factor: Q
    """U over the reference's sum, from 1 to 1 + epsilon."""

    @staticmethod
    def default(problem: Problem) -> "Parameters":
        delta = {Problem.KNAPSACK: Q(2, 3), Problem.FAULT_TOLERANT: Q(1, 10)}.get(problem, Q(81765, 100000))
        return Parameters(epsilon=Q(1, 10), rho=Q(1, 2), delta=delta, tau=Q(20, 11), u_factor=Q(1))


@dataclass(frozen=True)
class GivenReference:
    open: tuple[int, ...]
    served: tuple[int, ...] | None = None
    """None for the nearest clients."""


@dataclass(frozen=True)
class Start:
    """A fractional point to round in place of the first LP's optimum."""

    y: tuple[Q, ...]
    x: Mapping[int, Mapping[int, Q]] | None = None
    """By client, then facility. None for the cheapest assignment that y allows."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """Valid by the time it is built, and feasible unless it is general. A start's feasibility is still open."""

    problem: Problem
    facilities: tuple[str, ...]
    clients: tuple[str, ...]
    distances: Distances
    geometry: Geometry | None = None
    """None if only the distances from clients to facilities were given."""
    weights: tuple[Q, ...]
    """w: non-negative and non-increasing, one for each served client. Empty if general: see `study`."""
    parameters: Parameters
    k: int | None = None
    """From 1 to the number of facilities. None with a budget; with a matroid it is optional, and truncates it.

    A study of opening costs or of the fewest sites may have no limit at all.
    """
    requirements: tuple[int, ...] | None = None
    """r, by client: with backups only."""
    costs: tuple[Q, ...] | None = None
    """By facility: with a budget or opening costs only."""
    budget: Q | None = None
    matroid: Matroid | None = None
    general: Study | None = None
    """Present just when the problem is general."""
    plan: tuple[int, ...] | None = None
    """Facilities, in order, whose cost is reported beside the best. They need not meet the limit."""
    reference: GivenReference | None = None
    start: Start | None = None
    as_large: bool = False
    """Take the paths of a large instance, whatever the size. Campaigns set it, so that small examples test them."""
    notices: tuple[str, ...] = ()
    """What the user should know about how the input was read. They are not saved with the instance."""
    read: Mapping[str, Any] = field(default_factory=dict)
    """Where each part came from, and the columns not used, as JSON values. Not saved with the instance either."""
    locations: Locations | None = None
    """Coordinates for maps, also where they do not give the distances. Not saved."""
    filled: NDArray[np.bool_] | None = None
    """By client and facility: the pairs that the input lacked, and that were given a distance. Not saved."""

    def __repr__(self) -> str:
        facts = {
            "k": self.k,
            "outliers": text(self.study.allowance) if self.study.allowance else None,
            "budget": self.budget and text(self.budget),
        }
        details = "".join(f", {name}={value}" for name, value in facts.items() if value is not None)
        return f"<Instance: {self.problem}, {len(self.facilities)} facilities, {len(self.clients)} clients{details}>"

    @property
    def served(self) -> int:
        """m, the number of clients to serve, in the paper's problems."""
        return len(self.weights)

    @property
    def outliers(self) -> int:
        """In the paper's problems."""
        return len(self.clients) - self.served

    @cached_property
    def study(self) -> Study:
        """Any problem in the general terms."""
        return self.general or Study(allowance=Q(self.outliers), tiers=tiers_of(self.weights))

    @cached_property
    def total_demand(self) -> Q:
        return sum(self.study.demands, ZERO) if self.study.demands else Q(len(self.clients))

    @property
    def opens_exactly_k(self) -> bool:
        return self.k is not None and (self.matroid is None or self.study.add_costs)

    @property
    def longest_usable(self) -> int | None:
        """A pair with a greater value in `distances` cannot be used. None if all can."""
        limit, absent = self.study.max_distance, self.distances.absent
        limits = [] if limit is None else [int(limit // self.distances.unit)]
        return min(limits if absent is None else [*limits, absent - 1], default=None)

    def demand(self, client: int) -> Q:
        return self.study.demands[client] if self.study.demands else ONE

    def requirement(self, client: int) -> int:
        return self.requirements[client] if self.requirements else 1
