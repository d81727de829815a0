"""What is minimised, in floats: a weighted sum of levels, plus opening costs."""

from dataclasses import dataclass

import numpy as np

from algorithms.distances.coordinates import ceiling
from algorithms.distances.rulers import Floats, Indices
from algorithms.model.geometry import Distances
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.plans import usable_limit
from algorithms.solver.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Goal:
    distances: Distances
    clients: Indices
    """Those that count. Every array by client is in this order."""
    weights: Floats
    opening: Floats
    k: int | None
    """So many sites open. None for any number."""
    limit: float
    """No longer pair can be used."""
    flat: bool
    """Whether all usable pairs are at level 0."""
    penalties: Floats
    """The level of a client that is unreached. Where none may be, it is dearer than a whole plan."""

    def vacancies(self, case: Case) -> int:
        """Negative if any number of sites may open."""
        return -1 if self.k is None else min(self.k - len(case.opened), len(case.free))


def goal_of(terms: Terms) -> Goal:
    instance = terms.instance
    limit = min(usable_limit(instance), ceiling(instance.distances))
    weights = terms.demands.astype(float) * float(terms.phi.slopes[0] * terms.phi.unit * terms.level_cost)
    opening = np.zeros(terms.facilities) if terms.opening is None else terms.opening.astype(float)
    dearest = 2 * (weights.sum() * (limit + 1) + opening.sum())
    return Goal(
        distances=instance.distances,
        clients=terms.counted,
        weights=weights,
        opening=opening,
        k=instance.k,
        limit=limit,
        flat=terms.flat,
        penalties=np.ones(terms.clients) if terms.flat else np.ceil(dearest / weights),
    )
