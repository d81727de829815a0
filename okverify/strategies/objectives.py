"""Weights, and the paper's parameters."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.instance import Problem
from checkers.constants import HEADLINES
from okverify.strategies.geometry import Document


def problem_named(name: Problem | str) -> Problem:
    try:
        return Problem(name)
    except ValueError:
        raise InputError(f"unknown problem {name!r}: choose from {', '.join(Problem)}") from None


def number(value: Fraction | int) -> int | str:
    """An exact number as a JSON value."""
    return value.numerator if value.denominator == 1 else str(value)


_SHAPES = ("median", "top", "steps", "geometric", "center", "centdian", "cliff")


@st.composite
def weights(draw: st.DrawFn, count: int) -> list[int | str]:
    """An `objective` for `count` served clients: non-negative, non-increasing, and now and then all zero."""
    if draw(st.integers(0, 49)) == 49:
        return [0] * count
    shape = draw(st.sampled_from(_SHAPES))
    if shape == "median":
        return [1] * count
    if shape in ("top", "center"):
        top = 1 + draw(st.integers(0, 99)) % count if shape == "top" else 1
        return [int(rank < top) for rank in range(count)]
    if shape == "steps":
        drops = draw(st.lists(st.integers(0, 9), min_size=1, max_size=count))
        levels = [*itertools.accumulate(drops, initial=1)][::-1]
        return [number(level) for level in (levels + [1] * count)[:count]]
    if shape == "geometric":
        factor = Fraction(draw(st.sampled_from(("1/2", "9/10", "1/10"))))
        return [number(factor**rank) for rank in range(count)]
    # A cliff's tail lies below eps w1 / n, where the reduction raises weights.
    tail = Fraction(draw(st.integers(1, 9)), 10 if shape == "centdian" else 10**5)
    return [1] + [number(tail)] * (count - 1)


@st.composite
def falling_weights(draw: st.DrawFn, count: int) -> list[int | str]:
    """Weights that all differ and lie on no grid, so that each one is rounded."""
    drops = [draw(st.integers(1, 40)) for _ in range(count)]
    return [number(Fraction(level, 7)) for level in itertools.accumulate(drops)][::-1]


# The grids change their kind at 1/20 and at a denominator of 32, and their number of digits at each power of two.
FINE_EPSILONS = st.sampled_from(("1/16", "1/64", "1/16", "1/64", "1/20", "1/21", "1/32", "1/33", "1/65", "34/35"))
_EPSILONS = st.sampled_from(("1/10", "1/2", "1", "1/4", "1/100"))
_RHOS = st.sampled_from(("1/2", "19/20", "3/4", "1/4", "1/10", "1/50"))
_DELTAS = st.sampled_from(("2/3", "16353/20000", "1/2", "1/10", "9/10"))
_GROWTHS = st.sampled_from(("1/10", "1/2", "1", "3"))
_TAUS = st.sampled_from(("20/11", "2", "11/10", "5"))


def headline_parameters(problem: Problem) -> Document:
    """Values at which the proven ratio is the paper's headline."""
    tiny = str(HEADLINES[problem][1])
    if problem is Problem.MATROID:
        return {"epsilon": tiny}
    return {"epsilon": tiny, "delta" if problem is Problem.FAULT_TOLERANT else "rho": tiny}


@st.composite
def moderate_parameters(draw: st.DrawFn, problem: Problem, rhos: st.SearchStrategy[str] = _RHOS) -> Document:
    epsilon = draw(_EPSILONS)
    if problem is Problem.FAULT_TOLERANT:
        return {"epsilon": epsilon, "delta": draw(_GROWTHS)}
    if problem is Problem.MATROID:
        return {"epsilon": epsilon, "tau": draw(_TAUS)}
    slack = Fraction(epsilon) * draw(st.sampled_from((0, 9, 5, 10))) / 10
    return {
        "epsilon": epsilon,
        "rho": draw(rhos),
        "delta": draw(_DELTAS),
        "tau": draw(_TAUS),
        "u_factor": number(1 + slack),
    }


@st.composite
def parameters(draw: st.DrawFn, problem: Problem | str) -> Document:
    """The `parameters` of a document: the defaults, the headline values, or other moderate ones."""
    problem = problem_named(problem)
    if problem is Problem.GENERAL:
        return {}
    choice = draw(st.integers(0, 9))
    if choice < 3:
        return {}
    return headline_parameters(problem) if choice == 9 else draw(moderate_parameters(problem))
