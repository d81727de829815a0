"""`median` with the tools that a user would otherwise reach for."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.spaces import Space

Outcome = tuple[list[int], bool]
"""The open facilities, and whether the peer calls them optimal."""


def textbook(distances: NDArray[Any], k: int) -> Outcome:
    """The textbook model: binary y, continuous x, one row x <= y for each pair. HiGHS keeps its default options."""
    from scipy import optimize, sparse

    clients, sites = distances.shape
    is_site = np.append(np.zeros(distances.size), np.ones(sites))
    assigned = sparse.hstack(
        [sparse.kron(sparse.eye(clients), np.ones((1, sites))), sparse.csr_array((clients, sites))]
    )
    only_open = sparse.hstack([sparse.eye(distances.size), -sparse.kron(np.ones((clients, 1)), sparse.eye(sites))])
    result = optimize.milp(
        np.append(distances.ravel(), np.zeros(sites)),
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(assigned.tocsr(), 1, 1),
            optimize.LinearConstraint(only_open.tocsr(), ub=0),
            optimize.LinearConstraint(sparse.csr_array(is_site[None, :]), k, k),
        ],
    )
    return np.flatnonzero(result.x[-sites:] > 0.5).tolist(), result.status == 0


def spopt(distances: NDArray[Any], k: int) -> Outcome:
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(distances, np.ones(len(distances)), p_facilities=k)
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    opened = [site for site, variable in enumerate(model.fac_vars) if variable.value() > 0.5]
    return opened, model.problem.status == pulp.LpStatusOptimal


def fasterpam(distances: NDArray[Any], k: int) -> Outcome:
    import kmedoids

    return kmedoids.fasterpam(distances, k, random_state=0, n_cpu=1).medoids.tolist(), False


PEERS: dict[str, Callable[[NDArray[Any], int], Outcome]] = {
    "textbook": textbook,
    "spopt": spopt,
    "fasterpam": fasterpam,
}


def solve(peer: str, space: Space, k: int) -> tuple[float, float]:
    """The cost and a lower bound. Demand is not weighed."""
    opened, optimal = PEERS[peer](space.rows(np.arange(space.clients)), k)
    cost = float(space.costs(np.array(opened)).sum())
    return cost, cost * optimal
