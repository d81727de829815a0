"""Families of whole instances. Random ones almost never meet the paper's hard cases, so most families aim at some."""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance, Problem
from checkers.registry import SPARSIFIED
from okverify.formats import from_document
from okverify.strategies import crowds, gadgets, studies
from okverify.strategies.constraints import constrained
from okverify.strategies.fractional import starts
from okverify.strategies.geometry import Document, Size, far_clusters, metrics, non_metrics, on_a_line
from okverify.strategies.objectives import (
    FINE_EPSILONS,
    falling_weights,
    headline_parameters,
    moderate_parameters,
    parameters,
    problem_named,
    weights,
)
from okverify.strategies.solutions import references
from okverify.strategies.tiny import MOST_LISTED, MOST_TRIED, few_guesses
from okverify.strategies.towers import towers

ENUMERATED = "enumerated"
"""Campaigns run this family with `--guess enumerate` too."""
LISTED = "listed"
"""Of this one they list the guesses, which are too many to run."""


_LARGE = {"as_large": True}


class _Scope(NamedTuple):
    problem: Problem
    sites: int
    clients: int

    def metrics(self, min_sites: int = 1, min_clients: int = 1) -> st.SearchStrategy[Document]:
        return metrics(
            min_sites=min(min_sites, self.sites),
            max_sites=self.sites,
            min_clients=min(min_clients, self.clients),
            max_clients=self.clients,
        )


def _assembled(draw: st.DrawFn, scope: _Scope, chosen: Document, places: st.SearchStrategy[Document]) -> Document:
    document = draw(constrained(scope.problem, draw(places)))
    return document | {"parameters": chosen} if chosen else document


def _referenced(draw: st.DrawFn, document: Document, good: bool | None = None) -> Document:
    return document | {"reference": draw(references(document, good=good))}


def _started(draw: st.DrawFn, document: Document) -> Document:
    return document | {"start": draw(starts(document))}


def _at_times_large(draw: st.DrawFn, document: Document) -> Document:
    return document | _LARGE if draw(st.booleans()) else document


def _general(draw: st.DrawFn, scope: _Scope) -> Document:
    return _assembled(draw, scope, draw(parameters(scope.problem)), scope.metrics())


def _large(draw: st.DrawFn, scope: _Scope) -> Document:
    chosen = draw(moderate_parameters(scope.problem, st.sampled_from(("19/20", "1/2", "3/4"))))
    document = _assembled(draw, scope, chosen, scope.metrics(6, 10))
    # The solver has engines of its own for the longest trip.
    return document | _LARGE | ({"objective": "center"} if draw(st.integers(0, 2)) == 2 else {})


def _fine_grid(draw: st.DrawFn, scope: _Scope) -> Document:
    document = _assembled(draw, scope, {"epsilon": draw(FINE_EPSILONS)}, scope.metrics(1, 6))
    return document | {"objective": draw(falling_weights(len(document["objective"])))}


def _long_numbers(draw: st.DrawFn, scope: _Scope) -> Document:
    size = Size(min(5, scope.sites), scope.sites, min(6, scope.clients), min(10, scope.clients))
    return _assembled(draw, scope, {}, far_clusters(size)) | _LARGE


def _borderline(draw: st.DrawFn, scope: _Scope) -> Document:
    """A cost of just eps / n times the largest, where the guesses pass from 0 to the grid."""
    count, parts = draw(st.integers(2, min(6, scope.clients))), draw(st.sampled_from((10, 2, 1, 64)))
    least = draw(st.integers(1, 9))
    others = [least * draw(st.integers(1, min(99, count * parts))) for _ in range(count - 2)]
    line = on_a_line([0], [least, least * count * parts, *others])
    document = _assembled(draw, scope, {"epsilon": f"1/{parts}"}, st.just(line))
    return document | {"objective": draw(falling_weights(len(document["objective"])))}


def _bad_reference(draw: st.DrawFn, scope: _Scope) -> Document:
    document = _assembled(draw, scope, draw(parameters(scope.problem)), scope.metrics(2))
    return _at_times_large(draw, _referenced(draw, document, good=False))


def _headline(draw: st.DrawFn, scope: _Scope) -> Document:
    return _assembled(draw, scope, headline_parameters(scope.problem), scope.metrics(2, 2))


def _non_metric(draw: st.DrawFn, scope: _Scope) -> Document:
    places = non_metrics(Size(min(3, scope.sites), scope.sites, min(4, scope.clients), scope.clients))
    return _assembled(draw, scope, draw(parameters(scope.problem)), places)


def _sparse(draw: st.DrawFn, scope: _Scope) -> Document:
    chosen = draw(moderate_parameters(scope.problem, st.sampled_from(("1/10", "1/50", "1/5"))))
    return _referenced(draw, _assembled(draw, scope, chosen, scope.metrics(2, 4)))


def _fractional(draw: st.DrawFn, scope: _Scope) -> Document:
    # A small rho would preselect the whole reference, and leave one feasible y.
    chosen = draw(moderate_parameters(scope.problem, st.sampled_from(("19/20", "3/4", "1/2"))))
    document = _assembled(draw, scope, chosen, scope.metrics(3, 4))
    return _started(draw, _referenced(draw, document) if scope.problem in SPARSIFIED else document)


def _integrality_gap(draw: st.DrawFn, scope: _Scope) -> Document:
    chosen = draw(moderate_parameters(scope.problem, st.just("19/20")))
    document = draw(gadgets.pair_covers(scope.problem, scope.sites, scope.clients))
    return _at_times_large(draw, document | {"parameters": chosen})


def _towers(draw: st.DrawFn, scope: _Scope) -> Document:
    chosen = draw(parameters(scope.problem))
    document: Document = draw(towers(scope.sites, scope.clients))
    if draw(st.booleans()):
        document = document | {"objective": draw(weights(len(document["clients"])))}
    return document | {"parameters": chosen} if chosen else document


_Builder = Callable[[st.DrawFn, _Scope], Document]


def _shape(strategy: Callable[[int], st.SearchStrategy[Document]]) -> _Builder:
    """For a gadget that is told only how many clients it may have."""
    return lambda draw, scope: draw(strategy(scope.clients))


class _Family(NamedTuple):
    name: str
    build: _Builder
    shares: tuple[int, int, int, int, int]
    """Its share of the examples of the robust, matroid, knapsack, fault-tolerant and general problem."""
    sites: int = 1
    clients: int = 1
    """The least room that it needs."""


_FAMILIES = (
    _Family("general", _general, (1, 3, 2, 2, 0)),
    _Family("fractional", _fractional, (4, 8, 6, 4, 0)),
    _Family("towers", _towers, (0, 0, 0, 8, 0), 6, 4),
    _Family("seesaw", _shape(gadgets.seesaws), (2, 0, 0, 0, 0), 2, 6),
    _Family("budget-seesaw", _shape(gadgets.budget_seesaws), (0, 0, 2, 0, 0), 3, 3),
    _Family("sparse", _sparse, (2, 0, 3, 0, 0)),
    _Family(
        "three-stars",
        lambda draw, scope: _started(draw, draw(gadgets.three_stars(scope.clients))),
        (1, 0, 0, 0, 0),
        3,
        9,
    ),
    _Family("bad-reference", _bad_reference, (1, 2, 2, 1, 0)),
    _Family("integrality-gap", _integrality_gap, (1, 3, 2, 2, 0), 4, 6),
    _Family("crowd", _shape(crowds.crowds), (1, 0, 0, 0, 0), 1, 4),
    _Family("uneven-crowd", _shape(crowds.uneven_crowds), (1, 0, 0, 0, 0), 2, 4),
    _Family("loose-crowds", lambda draw, scope: draw(crowds.loose_crowds(*scope[1:])), (3, 0, 0, 0, 0), 1, 4),
    _Family("short-crowd", _shape(gadgets.short_crowds), (1, 0, 0, 0, 0), 2, 11),
    _Family("near-miss", _shape(gadgets.near_misses), (0, 0, 1, 0, 0), 2, 1),
    _Family("preselected-copies", lambda draw, _: draw(gadgets.preselected_copies()), (1, 0, 0, 0, 0), 1, 4),
    _Family("twin-towers", lambda draw, _: draw(gadgets.twin_towers()), (0, 0, 0, 1, 0), 5, 3),
    _Family("non-metric", _non_metric, (1, 1, 1, 1, 0), 2, 2),
    _Family("headline", _headline, (1, 1, 1, 1, 0)),
    _Family("fine-grid", _fine_grid, (1, 3, 1, 2, 0)),
    _Family("borderline", _borderline, (0, 1, 0, 1, 0), 1, 2),
    _Family("long-numbers", _long_numbers, (2, 2, 1, 1, 0)),
    _Family("large", _large, (2, 3, 3, 2, 0)),
    _Family(ENUMERATED, lambda draw, scope: draw(few_guesses(*scope, MOST_TRIED)), (1, 1, 1, 1, 0)),
    _Family(LISTED, lambda draw, scope: draw(few_guesses(*scope, MOST_LISTED)), (2, 2, 2, 3, 0)),
    _Family("study", lambda draw, scope: draw(studies.studies(scope.metrics())), (0, 0, 0, 0, 9)),
    _Family("large-study", lambda draw, scope: draw(studies.studies(scope.metrics(5, 8))) | _LARGE, (0, 0, 0, 0, 7)),
    _Family(
        "missing-pairs",
        lambda draw, scope: _at_times_large(draw, draw(studies.studies(studies.tables(*scope[1:])))),
        (0, 0, 0, 0, 5),
    ),
    _Family(
        "odd-cycles",
        lambda draw, scope: draw(studies.studies(studies.odd_cycles(*scope[1:]), studies.COVERING)) | _LARGE,
        (0, 0, 0, 0, 4),
        3,
        3,
    ),
)


@functools.cache
def allotment(problem: Problem, max_sites: int, max_clients: int) -> tuple[str, ...]:
    """The families that fit, each as often as its share, and each once before any comes twice."""
    column = list(Problem).index(problem)
    fitting = [family for family in _FAMILIES if family.sites <= max_sites and family.clients <= max_clients]
    turns = itertools.zip_longest(*([family.name] * family.shares[column] for family in fitting))
    return tuple(name for turn in turns for name in turn if name)


@st.composite
def _of_families(draw: st.DrawFn, names: tuple[str, ...], scope: _Scope) -> Document:
    name = draw(st.sampled_from(names))
    return next(family for family in _FAMILIES if family.name == name).build(draw, scope)


def documents(
    problem: Problem | str, max_sites: int = 8, max_clients: int = 16, *, family: str | None = None
) -> st.SearchStrategy[Document]:
    """Valid instances in the JSON format, from one family or from all that the problem has.

    Those of the paper's problems are feasible. A general study may have no solution.
    """
    scope = _Scope(problem_named(problem), max_sites, max_clients)
    if min(max_sites, max_clients) < 1:
        raise InputError("max_sites and max_clients must be at least 1")
    names = allotment(*scope)
    if family is not None and family not in names:
        raise InputError(
            f"no family {family!r} for {problem} at this size: choose from {', '.join(sorted(set(names)))}"
        )
    return _of_families(names if family is None else (family,), scope)


def instances(
    problem: Problem | str, max_sites: int = 8, max_clients: int = 16, *, family: str | None = None
) -> st.SearchStrategy[Instance]:
    """The same as `documents`, ready to run."""
    return documents(problem, max_sites, max_clients, family=family).map(from_document)
