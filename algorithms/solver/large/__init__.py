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
_LEAST_COVERING_PAIRS = 100_000
"""Coverage needs the engine's cuts much sooner."""
_LEAST_OPEN = 15
"""With fewer sites open, near pairs are most of the table, and an engine is no quicker."""


def engine_for(instance: Instance, seed: int, control: Control) -> "Engine | None":
    """None if the instance is small, or has a part that no engine knows."""
    least = LEAST_PAIRS if instance.study.radius is None else min(LEAST_PAIRS, _LEAST_COVERING_PAIRS)
    if len(instance.clients) * len(instance.facilities) < least and not instance.as_large:
        return None
    return sums_engine(instance, seed, control) if _is_sum(instance) else None


def sums_engine(instance: Instance, seed: int, control: Control) -> "Engine":
    from algorithms.solver.large.sums import Sums

    return Sums(instance, seed, control)


def may_take_over(instance: Instance, opened: int) -> bool:
    """Whether `sums_engine` is likely to do better on a small instance that has turned out hard."""
    return (opened >= _LEAST_OPEN or instance.study.radius is not None) and _is_sum(instance)


def _is_sum(instance: Instance) -> bool:
    if instance.matroid or instance.budget is not None or instance.study.allowance:
        return False
    if instance.k is not None and len(instance.study.existing) > instance.k:
        return False
    terms = Terms(instance)
    return terms.most_needed == len(terms.phi.slopes) == 1 and terms.phi.slopes[0] > 0 and _suits_floats(terms)


def _suits_floats(terms: Terms) -> bool:
    """Whether they hold every distance exactly, and the square of any cost at all."""
    longest, opening = ceiling(terms.instance.distances), 0 if terms.opening is None else terms.opening.sum()
    return bool(longest < 2**52 and terms.weighed(terms.phi.values[-1] * (longest + 1)) + opening < 10**100)
