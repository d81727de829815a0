"""Engines for large instances, which work on lists of near pairs with compiled loops.

Nothing of them is imported until an instance needs one, so that small runs do not wait for numba.
"""

from typing import TYPE_CHECKING

from algorithms.control import Control
from algorithms.distances.coordinates import ceiling
from algorithms.model.instance import Instance
from algorithms.solver.terms import Terms

if TYPE_CHECKING:
    from algorithms.solver.large.engine import Engine

LEAST_PAIRS = 1_000_000
"""Of clients and facilities. With fewer, the search on the whole table tends to end before an engine has loaded."""


def engine_for(instance: Instance, seed: int, control: Control) -> "Engine | None":
    """None if the instance is small, or has a part that no engine knows."""
    if len(instance.clients) * len(instance.facilities) < LEAST_PAIRS and not instance.as_large:
        return None
    if instance.matroid or instance.budget is not None or instance.study.allowance:
        return None
    if instance.k is not None and len(instance.study.existing) > instance.k:
        return None
    terms = Terms(instance)
    if terms.most_needed > 1:
        return None
    if len(terms.phi.slopes) == 1 and terms.phi.slopes[0] and _suits_floats(terms):
        from algorithms.solver.large.sums import Sums

        return Sums(instance, seed, control)
    return None


def _suits_floats(terms: Terms) -> bool:
    """Whether they hold every distance exactly, and the square of any cost at all."""
    longest, opening = ceiling(terms.instance.distances), 0 if terms.opening is None else terms.opening.sum()
    return bool(longest < 2**52 and terms.weighed(terms.phi.values[-1] * (longest + 1)) + opening < 10**100)
