"""The tools that okverify is compared with, on `median`: `python -m benchmarks.peers PEER FILE [-k N] [--round RULE]`.

Each reads its distances with okverify's reader, so that both sides pay the same for them.
"""

import argparse
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from okverify.formats import load

Outcome = tuple[list[int], bool]
"""The open facilities, and whether the peer calls them optimal."""


def highs(distances: NDArray[Any], k: int) -> Outcome:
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


PEERS: dict[str, Callable[[NDArray[Any], int], Outcome]] = {"highs": highs, "spopt": spopt, "fasterpam": fasterpam}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("file")
    parser.add_argument("-k")
    parser.add_argument("--round")
    arguments = parser.parse_args()
    instance = load(arguments.file, k=arguments.k, round=arguments.round)
    assert instance.k is not None
    opened, optimal = PEERS[arguments.peer](instance.distances.values.astype(float), instance.k)
    cost = sum(instance.distances.values[:, opened].min(axis=1).tolist()) * instance.distances.unit
    print(json.dumps({"cost": str(cost), "optimal": optimal}))


if __name__ == "__main__":
    main()
