"""The search's tables and moves, against direct evaluation."""

import dataclasses
from itertools import product

import numpy as np
import pytest

from algorithms.control import Control
from algorithms.model.instance import Problem
from algorithms.model.matroids import Group, LaminarMatroid
from algorithms.model.numbers import Q
from algorithms.solver.search import local
from algorithms.solver.search.descent import Descent
from algorithms.solver.search.iterated import Walk
from algorithms.solver.search.landscape import Landscape
from algorithms.solver.search.rules import rules_of
from algorithms.solver.search.screens import Ledger, dense_changes
from algorithms.solver.search.state import State
from tests.support import brute
from tests.support.builders import on_a_line
from tests.support.searches import SHAPES, drawn


@pytest.mark.parametrize("problem", [Problem.ROBUST, Problem.FAULT_TOLERANT])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_screen_gives_the_change_of_every_swap(problem, shape):
    landscape, random = Landscape(drawn(problem, shape, 3, sites=90, clients=40, k=40)), np.random.default_rng(0)
    # Closing a client's nearest sites puts its spare beyond its list of neighbours.
    state = State.of(landscape, np.argsort(landscape.table[:-1, 0])[-40:].tolist())
    surrogate, ledger = landscape.surrogate(state.costs, random, blur=1), Ledger(landscape, Control())
    reads = []
    for closing, opening in [(0, 0), (1, 1), (0, 1), (1, 0), (1, 1)]:
        closed = [facility for facility in range(90) if facility not in state.opened]
        if closing or opening:
            state = state.changed(state.opened[:closing], closed[-1:] * opening)
        closed = [facility for facility in range(91) if facility not in state.opened]
        reads.append(ledger.pairs_read)
        sparse, dense = ledger.changes(state, surrogate), dense_changes(state, surrogate, np.arange(91))
        for row, new in product([0, 7, len(state.opened) - 1, len(state.opened)], closed[::-10]):
            old = state.slots()[row]
            after = State.of(landscape, {*state.opened, new} - {old, landscape.nothing})
            change = surrogate(after.costs).sum() - surrogate(state.costs).sum()
            assert sparse[row, new] == pytest.approx(change, abs=1e-6)
            assert dense[row, new] == pytest.approx(change, abs=1e-2)
            assert state.values_after(old, new) == pytest.approx(after.value)
    assert np.diff(reads).min() < np.diff(reads)[0] / 2, "some call only updated the sums"


@pytest.mark.parametrize("k", [4, 26])
def test_descent_on_the_median_leaves_no_improving_swap(k):
    instance = drawn(Problem.FAULT_TOLERANT, "median", 1, sites=40, clients=30, k=k)
    instance = dataclasses.replace(instance, problem=Problem.ROBUST, requirements=None)
    opened = set(local.improve(instance, range(k)))
    swaps = [opened ^ {old, new} for old in opened for new in set(range(40)) - opened]
    assert min(brute.cost(instance, each) for each in swaps) >= brute.cost(instance, opened)


def test_a_cycle_of_exchanges_passes_quotas_that_block_every_swap():
    # Each town has a near site and a far one. The far sites use up the groups that the near ones need.
    instance = on_a_line([0, 5, 100, 105, 200, 205], [0, 100, 200], k=3)
    groups = tuple(Group(frozenset(members), 1) for members in ({1, 2}, {3, 4}, {5, 0}))
    instance = dataclasses.replace(instance, problem=Problem.MATROID, k=None, matroid=LaminarMatroid(groups))
    assert local.improve(instance, [1, 3, 5]) == (0, 2, 4)


def test_one_dear_site_is_traded_for_several_cheap_ones():
    instance = on_a_line([50, 0, 50, 100], [0, 50, 100], costs=[3, 1, 1, 1], budget=3)
    assert local.improve(instance, [0]) == (1, 2, 3)


def test_a_budget_missed_by_less_than_floats_see_is_missed():
    instance = on_a_line([0, 100], [0, 100], costs=[1, 1], budget=2)
    instance = dataclasses.replace(instance, costs=(Q(1), 1 + Q(1, 10**40)))
    assert len(local.search(instance, 0, Control())) == len(local.improve(instance, [0, 1])) == 1


def test_merging_takes_the_better_half_of_each_solution():
    instance = on_a_line([0, 5, 100, 107], [0, 100], k=2)
    landscape = Landscape(instance)
    # With no time for a descent, the gain can only come from the merge.
    walk = Walk(Descent(landscape, rules_of(instance), np.random.default_rng(0), Control(0)))
    assert sorted(walk.merged(State.of(landscape, [0, 3]), State.of(landscape, [1, 2])).opened) == [0, 2]
