"""Seeded faults in the fault-tolerant stages."""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from algorithms.control import Control
from algorithms.fault_tolerant.laminar import DANGER, Spread
from algorithms.fault_tolerant.relaxation import given_point
from algorithms.fault_tolerant.thresholds import Term, slack
from algorithms.model.fault_tolerant import (
    Distribution,
    Filtering,
    LaminarFamily,
    Member,
    Piece,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
    UnitVolumes,
)
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import ONE, ZERO, Q
from okverify.evidence.mutants.mutant import Mutant, Stage, seed_into

_found: list[Mutant] = []
_mutant = functools.partial(seed_into, _found, Problem.FAULT_TOLERANT)


@_mutant(
    "threshold-from-the-short-end",
    "top_threshold",
    "Guesses the l-th shortest connection, not the l-th longest.",
    aim="lemma-7",
)
def _short_end(original: Stage, lengths: Sequence[int], count: int) -> TopThreshold:
    return TopThreshold(lengths[-count])


@_mutant("threshold-at-the-longest", "top_threshold", "Guesses the longest connection, whatever l is.", aim="theorem-9")
def _longest(original: Stage, lengths: Sequence[int], count: int) -> TopThreshold:
    return TopThreshold(lengths[0])


@_mutant(
    "positions-too-sparse",
    "sparse_weights",
    "Lets the positions grow by 2 + 4 delta, not by 1 + delta.",
    aim="lemma-10",
)
def _too_sparse(original: Callable[..., SparseWeights], weights: Sequence[Q], delta: Q) -> SparseWeights:
    return original(weights, 1 + 4 * delta)


@_mutant("thresholds-not-raised", "threshold_sequence", "Does not add eps xi_1 / n to the thresholds.", aim="lemma-11")
def _not_raised(original: Callable[..., ThresholdSequence], instance: Instance, *rest: Any) -> ThresholdSequence:
    guess = original(instance, *rest)
    return replace(guess, thresholds=tuple(each - slack(instance, guess.longest) for each in guess.thresholds))


@_mutant("thresholds-all-the-longest", "threshold_sequence", "Guesses xi_1 at every position.", aim="theorem-12")
def _all_longest(original: Stage, instance: Instance, sparse: SparseWeights, lengths: Sequence[int]) -> Any:
    return original(instance, sparse, [lengths[0]] * len(lengths))


@_mutant("no-truncated-rows", "threshold_lp", "Leaves the rows on the truncated distances out of the relaxation.")
def _no_truncation(
    original: Callable[..., ThresholdPoint], instance: Instance, metric: Metric, terms: Sequence[Term], control: Control
) -> ThresholdPoint:
    beyond = Q(int(metric.service.max()) + 1)
    return original(instance, metric, [term._replace(threshold=beyond) for term in terms], control)


@_mutant("even-relaxation", "threshold_lp", "Spreads y evenly, a feasible point, and keeps the optimum's duals.")
def _even(
    original: Callable[..., ThresholdPoint], instance: Instance, metric: Metric, terms: Sequence[Term], control: Control
) -> ThresholdPoint:
    y = [Q(instance.k or 0, len(instance.facilities))] * len(instance.facilities)
    return replace(given_point(instance, metric, terms, y), prices=original(instance, metric, terms, control).prices)


@_mutant("units-farthest-first", "unit_volumes", "Lists each client's units of volume from the farthest.")
def _units_reversed(original: Callable[..., UnitVolumes], *arguments: Any) -> UnitVolumes:
    split = original(*arguments)
    return replace(split, units=tuple(units[::-1] for units in split.units))


@_mutant(
    "bundles-farthest-first", "bundle_priority", "Serves the client with the largest radius first.", aim="lemma-27"
)
def _farthest_first(original: Stage, radius: int) -> int:
    return -radius


@_mutant("overlapping-bundles", "bundle_to_reuse", "Reuses a bundle only if it holds the whole nearest unit.")
def _overlapping(original: Stage, holders: Sequence[int | None]) -> int | None:
    return holders[0] if len(set(holders)) == 1 else None


@_mutant("nobody-dangerous", "dangerous_clients", "Finds no client dangerous.", aim="lemma-8")
def _nobody(original: Stage, spreads: Sequence[Spread]) -> list[int]:
    return []


@_mutant("danger-by-overall-average", "dangerous_clients", "Compares the radius with dav, not the last unit's average.")
def _overall_danger(original: Stage, spreads: Sequence[Spread]) -> list[int]:
    return [client for client, each in enumerate(spreads) if each.radius > DANGER * _overall(each)]


def _overall(spread: Spread) -> Q:
    return sum(spread.averages, ZERO) / spread.requirement


@_mutant("filter-as-printed", "filter_order", "Filters by non-increasing dav, as the paper prints it.")
def printed_filter_order(original: Stage, spreads: Sequence[Spread], dangerous: Sequence[int]) -> list[int]:
    return sorted(dangerous, key=lambda client: -_overall(spreads[client]))


@_mutant("no-filtering", "filter_clients", "Keeps every dangerous client, in conflict or not.")
def _keep_all(original: Stage, metric: Metric, spreads: Sequence[Spread], order: Sequence[int]) -> Filtering:
    return Filtering({client: client for client in sorted(order)})


@_mutant("conflict-across-requirements", "filter_clients", "Lets clients with different requirements conflict.")
def _any_requirement(
    original: Callable[..., Filtering], metric: Metric, spreads: Sequence[Spread], order: Sequence[int]
) -> Filtering:
    return original(metric, [each._replace(averages=each.averages[-1:]) for each in spreads], order)


@_mutant(
    "balls-of-full-radius", "client_ball", "Gives each ball the radius dmax, not a fifteenth of it.", aim="lemma-26"
)
def _full_radius(
    original: Callable[..., frozenset[int]], metric: Metric, y: Sequence[Q], client: int, radius: int
) -> frozenset[int]:
    return original(metric, y, client, 15 * radius)


@_mutant(
    "union-with-larger-requirements", "laminar_family", "Merges in the sets of larger requirement, not of smaller."
)
def _wrong_union(
    original: Callable[..., LaminarFamily], balls: Mapping[int, frozenset[int]], requirements: Mapping[int, int]
) -> LaminarFamily:
    return original(balls, {client: -requirement for client, requirement in requirements.items()})


@_mutant("no-laminar-constraints", "decompose", "Rounds without the constraints on the laminar sets.", aim="lemma-8")
def _no_laminar(
    original: Callable[..., Distribution], copies: Any, bundles: Any, family: LaminarFamily, control: Control
) -> Distribution:
    return original(copies, bundles, LaminarFamily({}), control)


@_mutant("no-bundle-constraints", "decompose", "Rounds without opening one facility in each bundle.")
def _no_bundles(original: Callable[..., Distribution], copies: Any, bundles: Any, *rest: Any) -> Distribution:
    return original(copies, (), *rest)


@_mutant("biased-marginals", "decompose", "Makes all members of the distribution equally likely.")
def _uniform(original: Callable[..., Distribution], *arguments: Any) -> Distribution:
    members = original(*arguments).members
    return Distribution(tuple(replace(member, probability=Q(1, len(members))) for member in members))


_MOST_COINS = 10


@_mutant("independent-rounding", "decompose", "Tosses a coin of its own for each of up to ten fractional copies.")
def _independent(original: Callable[..., Distribution], copies: Sequence[Piece], *rest: Any) -> Distribution:
    # One facility stays open, so that there is an outcome to cost.
    coins = [index for index, copy in enumerate(copies) if copy.volume < 1][:_MOST_COINS]
    usual = original(copies, *rest).members[0].copies
    members = []
    for tosses in itertools.product((True, False), repeat=len(coins)):
        probability, opened = ONE, set(usual) - set(coins)
        for copy, heads in zip(coins, tosses, strict=True):
            probability *= copies[copy].volume if heads else 1 - copies[copy].volume
            opened |= {copy} if heads else set()
        members.append(Member(probability, tuple(sorted(opened)) or usual[:1]))
    return Distribution(tuple(members))


@_mutant("likeliest-member", "sampled_member", "Returns the likeliest member, whatever the seed draws.")
def _likeliest(original: Stage, distribution: Distribution, ticket: Q) -> Member:
    return max(distribution.members, key=lambda member: member.probability)


@_mutant("expectation-from-one-member", "expected_cost", "Estimates the expected cost from a single member.")
def _one_member(
    original: Callable[..., Q], instance: Instance, copies: Any, distribution: Distribution, control: Control
) -> Q:
    return original(instance, copies, Distribution((replace(distribution.members[0], probability=ONE),)), control)


MUTANTS = tuple(_found)
