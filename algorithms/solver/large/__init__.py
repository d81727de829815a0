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
    return suited_engine(instance, seed, control) if _is_sum(instance) or _is_covering(instance) else None


def suited_engine(instance: Instance, seed: int, control: Control) -> "Engine":
    """For an instance that some engine knows."""
    if _is_sum(instance):
        from algorithms.solver.large.sums import Sums

        return Sums(instance, seed, control)
    from algorithms.solver.large.covering.engine import Covers

    return Covers(instance, seed, control)


def may_take_over(instance: Instance, opened: int) -> bool:
    """Whether `suited_engine` is likely to do better on a small instance that has turned out hard."""
    if _is_sum(instance):
        return opened >= _LEAST_OPEN or instance.study.radius is not None
    return _is_covering(instance)


def _is_sum(instance: Instance) -> bool:
    terms = _plain_terms(instance)
    return terms is not None and len(terms.phi.slopes) == 1 and terms.phi.slopes[0] > 0 and _suits_floats(terms)


def _is_covering(instance: Instance) -> bool:
    terms = _plain_terms(instance)
    return terms is not None and (terms.is_center or instance.study.fewest) and ceiling(instance.distances) < 2**61


def _plain_terms(instance: Instance) -> Terms | None:
    """None if the instance has a part that no engine knows."""
    if instance.matroid or instance.budget is not None or instance.study.allowance:
        return None
    if instance.k is not None and len(instance.study.existing) > instance.k:
        return None
    terms = Terms(instance)
    return terms if terms.most_needed == 1 else None


def _suits_floats(terms: Terms) -> bool:
    """Whether they hold every distance exactly, and the square of any cost at all."""
    longest, opening = ceiling(terms.instance.distances), 0 if terms.opening is None else terms.opening.sum()
    return bool(longest < 2**52 and terms.weighed(terms.phi.values[-1] * (longest + 1)) + opening < 10**100)
