"""An instance of one of the four problems. Facilities and clients are indices into its lists of ids."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from algorithms.model.geometry import Distances, Geometry
from algorithms.model.matroids import Matroid
from algorithms.model.numbers import Q, text


class Problem(StrEnum):
    ROBUST = "robust"
    MATROID = "matroid"
    KNAPSACK = "knapsack"
    FAULT_TOLERANT = "fault-tolerant"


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
    """Valid and feasible by the time it is built. Only a start's feasibility for its LP is still open."""

    problem: Problem
    facilities: tuple[str, ...]
    clients: tuple[str, ...]
    distances: Distances
    geometry: Geometry | None = None
    """None if only the distances from clients to facilities were given."""
    weights: tuple[Q, ...]
    """w: non-negative and non-increasing, one for each served client."""
    parameters: Parameters
    k: int | None = None
    """From 1 to the number of facilities. None for knapsack; with a matroid it is optional, and truncates it."""
    requirements: tuple[int, ...] | None = None
    """r, by client: fault-tolerant only."""
    costs: tuple[Q, ...] | None = None
    """By facility: knapsack only."""
    budget: Q | None = None
    matroid: Matroid | None = None
    reference: GivenReference | None = None
    start: Start | None = None
    notices: tuple[str, ...] = ()
    """What the user should know about how the input was read. They are not saved with the instance."""

    def __repr__(self) -> str:
        facts = {"k": self.k, "outliers": self.outliers or None, "budget": self.budget and text(self.budget)}
        details = "".join(f", {name}={value}" for name, value in facts.items() if value is not None)
        return f"<Instance: {self.problem}, {len(self.facilities)} facilities, {len(self.clients)} clients{details}>"

    @property
    def served(self) -> int:
        """m, the number of clients to serve."""
        return len(self.weights)

    @property
    def outliers(self) -> int:
        return len(self.clients) - self.served

    def requirement(self, client: int) -> int:
        return self.requirements[client] if self.requirements else 1
