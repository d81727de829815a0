"""Statements 7 and 9 to 12: the fault-tolerant relaxations, and the facts on Top-l sums that they rest on."""

import functools
import itertools

import z3

from algorithms.model.numbers import ONE, Q
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import (
    Term,
    count,
    descending,
    dot,
    non_negative,
    number,
    reals,
    subset_sums,
    total,
    vector,
    when,
)

_CLIENTS, _REQUIREMENT = 4, 2
_CONNECTIONS = f"up to {_CLIENTS} clients with up to {_REQUIREMENT} connections each, and every l"
_SUMMED = 5
_CONIC = 12
_SPARSE = 20
_GROWTHS = (Q(1, 10), Q(1, 2), ONE, Q(3))


def _optimum() -> tuple[list[Term], Term, Term, Term, list[Term]]:
    """Any connection costs, an l, the l-th largest of them, any bound on Top-l, and the premises that say so."""
    clients = [vector(f"d_{client + 1}", _REQUIREMENT) for client in range(_CLIENTS)]
    links, costs = list(itertools.chain(*clients)), [total(client) for client in clients]
    size, ranked, top = reals("l xi_l top_l")
    premises = [non_negative(*links), count(link > ranked for link in links) < size]
    premises.append(count(link >= ranked for link in links) >= size)
    choices = [
        [size == whole, *(top >= part for part in subset_sums(costs, whole))] for whole in range(1, _CLIENTS + 1)
    ]
    return links, size, ranked, top, [*premises, z3.Or([z3.And(choice) for choice in choices])]


@obligation(
    "lemma-7.feasible",
    "truncated-row",
    "The optimum meets the truncated row: its connections of at least 1.001 times the l-th longest sum to at most its "
    "Top-l cost, also when that connection has length 0.",
    bounded=_CONNECTIONS,
)
def truncated_row(vary: Vary) -> Implication:
    links, _, ranked, top, premises = _optimum()
    threshold = vary(constants.TOP_MARGIN, 1) * ranked
    return Implication(premises, total(when(link >= threshold, link) for link in links) <= top)


@obligation(
    "theorem-9.rounding",
    "threshold",
    "A step: l times the l-th longest connection is at most the Top-l cost. Theorem 12 takes the same step.",
    bounded=_CONNECTIONS,
)
def threshold_is_paid(vary: Vary) -> Implication:
    _, size, ranked, top, premises = _optimum()
    product = total(when(size >= whole, ranked) for whole in range(1, _CLIENTS + 1))
    return Implication(premises, product <= vary(1, Q(99, 100)) * top)


@obligation(
    "theorem-9.rounding",
    "summation",
    "A step: if each client meets Lemma 8's bound with X_j >= 0, then Top-l is at most 3 times the LP's Top-l, plus "
    "435.6 l T, plus the sum of all X_j. The twin shows that the sign, which the paper leaves unsaid, is needed.",
    bounded=f"up to {_SUMMED} clients, and every l",
)
def summation(vary: Vary) -> Implication:
    costs, fractional, rests = vector("c", _SUMMED), vector("LP_cost", _SUMMED), vector("X", _SUMMED)
    tops, (threshold,), least = vector("R", _SUMMED), reals("T"), vary(0, -1)
    flat = number(constants.THRESHOLD_FACTOR) * threshold
    premises = [descending(costs), non_negative(threshold, *fractional), *(rest >= least for rest in rests)]
    for cost, share, rest in zip(costs, fractional, rests, strict=True):
        premises.append(cost <= constants.BUNDLE_FACTOR * share + flat + rest)
    bounds = []
    for size, top in enumerate(tops, 1):
        premises += [part <= top for part in subset_sums(fractional, size)]
        bounds.append(total(costs[:size]) <= constants.BUNDLE_FACTOR * top + size * flat + total(rests))
    return Implication(premises, z3.And(bounds))


@functools.cache
def _kept(size: int, delta: Q) -> tuple[int, ...]:
    """For each rank, the position whose weight it takes: the first kept one at or after it."""
    power, kept = ONE, {1}
    while size not in kept:
        power *= 1 + delta
        kept.add(min(-(-int(power.numerator) // int(power.denominator)), size))
    return tuple(min(place for place in kept if place >= rank) for rank in range(1, size + 1))


@obligation(
    "lemma-10.bounds",
    "prefix-sums",
    "Both inequalities, for any weights and every vector of ones and then zeros. The conic decomposition carries them "
    "over to all vectors.",
    bounded=f"up to {_SPARSE} clients, delta one of {', '.join(map(str, _GROWTHS))}",
)
def prefix_sums(vary: Vary) -> Implication:
    weights, share = vector("w", _SPARSE), vary(1, Q(1, 2))
    bounds = []
    for delta in _GROWTHS:
        factor = z3.simplify(1 + share * number(delta))
        # Most prefixes are the same for several numbers of clients.
        prefixes = {_kept(size, delta)[:end] for size in range(1, _SPARSE + 1) for end in range(1, size + 1)}
        for prefix in sorted(prefixes):
            sparse, whole = total(weights[place - 1] for place in prefix), total(weights[: len(prefix)])
            bounds += [sparse <= whole, whole <= factor * sparse]
    return Implication([descending(weights)], z3.And(bounds))


@obligation(
    "lemma-10.bounds",
    "gap",
    "A step: if l and next(l) are the ceilings of successive powers of 1 + delta, then next(l) - 1 < (1 + delta) l.",
)
def position_gap(vary: Vary) -> Implication:
    delta, power, position, following = reals("delta power l next_l")
    premises = [delta > 0, power >= 1, position >= power, following < (1 + delta) * power + 1]
    return Implication(premises, following - 1 < vary(1 + delta, 1 + delta / 2) * position)


@obligation(
    "lemma-11.thresholds",
    "threshold",
    "A step: where the longest connection is positive, a correct guess gives xi_l < T_l <= (1 + eps) xi_l + eps xi_1 "
    "/ n. The right side cannot be strict, as it is in the paper.",
)
def guessed_threshold(vary: Vary) -> Implication:
    eps, n, longest, ranked, guess = reals("eps n xi_1 xi_l guess")
    floor = eps * longest / n
    correct = z3.If(ranked >= floor, z3.And(ranked <= guess, guess < (1 + eps) * ranked), guess == 0)
    premises = [eps > 0, n >= 1, longest > 0, descending([longest, ranked]), correct]
    upper = (1 + eps) * ranked + vary(1, Q(999, 1000)) * floor
    return Implication(premises, z3.And(ranked < guess + floor, guess + floor <= upper))


@obligation(
    "lemma-11.feasible",
    "truncated-rows",
    "The optimum meets each truncated row: for any T above the l-th longest connection, its connections of at least T "
    "sum to at most its Top-l cost.",
    bounded=_CONNECTIONS,
)
def truncated_rows(vary: Vary) -> Implication:
    (links, _, ranked, top, premises), (threshold,) = _optimum(), reals("T")
    premises.append(threshold > vary(1, Q(99, 100)) * ranked)
    return Implication(premises, total(when(link >= threshold, link) for link in links) <= top)


@obligation(
    "theorem-12.conic",
    "conic",
    "The conic decomposition: for any weights and sorted costs, the ordered cost is the sum of "
    "(w_l - w_(l+1)) Top-l, with w_(n+1) = 0.",
    bounded=f"up to {_CONIC} clients",
)
def conic(vary: Vary) -> Implication:
    weights, costs = vector("w", _CONIC), vector("c", _CONIC)
    drops = [weight - following for weight, following in itertools.pairwise([*weights, vary(0, 1)])]
    difference = dot(drops, list(itertools.accumulate(costs))) - dot(weights, costs)
    return Implication([descending(weights), descending(costs)], difference == 0)
