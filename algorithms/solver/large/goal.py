"""What is minimised, in floats: a weighted sum of levels, plus opening costs."""

from dataclasses import dataclass

from algorithms.distances.rulers import Floats, Indices
from algorithms.model.geometry import Distances
from algorithms.solver.bounds.cases import Case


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
