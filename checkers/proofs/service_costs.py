"""Lemmas 8 and 27: what a client pays after the random rounding, case by case.

Throughout, `average` and `radius` belong to a client's last unit of volume, and `truncated` is the part of its LP cost
that lies at distance T or more. A name that starts with `other` belongs to the filtered client j' that stands in for j.
"""

import itertools

import z3

from algorithms.model.numbers import Q
from checkers import constants
from checkers.constants import BALL_DIVISOR, BUNDLE_FACTOR, CONFLICT, DANGER
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Space, Term, larger, non_negative, number, reals, total, vector, when

_UNITS = 12
_FACILITIES = 5


def _within_lemma(threshold_factor: Term | int, expectation_factor: Term | int) -> Term:
    return z3.And(
        number(threshold_factor) <= number(constants.THRESHOLD_FACTOR),
        number(expectation_factor) <= number(constants.EXPECTATION_FACTOR),
    )


def _random_charge(radius: Term, limit: Term) -> tuple[Term, list[Term]]:
    """The expected cost of the last connection of a filtered client, and what the rounding guarantees about it.

    It is the cost of the open facilities in the ball, which is at most `limit`, plus a trip to the last bundle when
    the ball is one short. The volume missing from the ball lies beyond its rim, so `limit` bounds that too.
    """
    inside, missing = reals("expected_cost_in_ball missing_volume")
    premises = [non_negative(inside, missing, radius), inside <= limit, missing * radius / BALL_DIVISOR <= limit]
    return inside + BUNDLE_FACTOR * radius * missing, premises


@obligation(
    "lemma-27.radius",
    "reused-bundle",
    "A step: if a client's nearest free unit meets a bundle that was made at no larger radius, all of that bundle lies "
    "within 3 times the unit's radius.",
)
def reused_bundle(vary: Vary) -> Implication:
    d, (radius,) = Space("j maker common member"), reals("radius")
    premises = [*d.axioms, d("j", "common") <= radius, d("maker", "common") <= radius, d("maker", "member") <= radius]
    return Implication(premises, d("j", "member") <= vary(BUNDLE_FACTOR, Q(299, 100)) * radius)


@obligation(
    "lemma-27.radius",
    "free-unit",
    "A step: once p - 1 units are taken from anywhere, a whole unit is still free within the radius of the p-th.",
    bounded=f"up to {_FACILITIES} facilities",
)
def free_unit(vary: Vary) -> Implication:
    y, taken, distances = (vector(name, _FACILITIES) for name in ("y", "taken", "d"))
    rank, radius = reals("p radius")
    inside = [distance <= radius for distance in distances]
    free = [volume - part for volume, part in zip(y, taken, strict=True)]
    premises = [non_negative(*taken, *free), total(map(when, inside, y)) >= rank, total(taken) <= rank - vary(1, 0)]
    return Implication(premises, total(map(when, inside, free)) >= 1)


@obligation(
    "lemma-8.witness",
    "first-connections",
    "A step of every case: the first r - 1 bundles cost at most 3 r dav, since each unit's radius is at most the next "
    "unit's average.",
    bounded=f"requirements up to {_UNITS}",
)
def first_connections(vary: Vary) -> Implication:
    averages, radii, paid = vector("average", _UNITS), vector("radius", _UNITS), vector("paid", _UNITS)
    chain = [0, *itertools.chain(*zip(averages, radii, strict=True))]
    premises = [low <= high for low, high in itertools.pairwise(chain)]
    premises += [cost <= BUNDLE_FACTOR * radius for cost, radius in zip(paid, radii, strict=True)]
    factor = vary(BUNDLE_FACTOR, Q(299, 100))
    return Implication(premises, z3.And([total(paid[:r]) <= factor * total(averages[: r + 1]) for r in range(_UNITS)]))


@obligation(
    "lemma-8.witness",
    "case-I",
    "The arithmetic of case I: a client that is not dangerous pays at most 135 T plus 135 times its truncated cost "
    "for its last connection, within the lemma's constants.",
)
def safe_client(vary: Vary) -> Implication:
    last, radius, average, threshold, truncated = reals("last_connection radius average T truncated")
    premises = [non_negative(threshold, truncated), last <= BUNDLE_FACTOR * radius, radius <= DANGER * average]
    premises.append(average <= threshold + truncated)
    factor = vary(BUNDLE_FACTOR * DANGER, 134)
    return Implication(premises, z3.And(last <= factor * (threshold + truncated), _within_lemma(factor, factor)))


@obligation(
    "lemma-8.witness",
    "case-II-A",
    "The arithmetic of case II.A: where T reaches the rim of a filtered client's ball, its last connection costs at "
    "most 45 T.",
)
def large_threshold(vary: Vary) -> Implication:
    last, radius, threshold = reals("last_connection radius T")
    premises = [radius >= 0, last <= BUNDLE_FACTOR * radius, threshold >= radius / BALL_DIVISOR]
    factor = vary(BUNDLE_FACTOR * BALL_DIVISOR, 44)
    return Implication(premises, z3.And(last <= factor * threshold, _within_lemma(factor, 0)))


@obligation(
    "lemma-8.witness",
    "case-II-B-C",
    "The arithmetic of cases II.B and II.C: where T lies inside the ball, the random charge has a mean of at most 46 "
    "times the truncated cost, beside a fixed charge of at most T.",
)
def small_threshold(vary: Vary) -> Implication:
    radius, truncated = reals("radius truncated")
    expected, premises = _random_charge(radius, truncated)
    factor = vary(1 + BUNDLE_FACTOR * BALL_DIVISOR, 45)
    return Implication(premises, z3.And(expected <= factor * truncated, _within_lemma(1, factor)))


@obligation(
    "lemma-8.witness",
    "case-III-A-1",
    "The arithmetic of case III.A.1: where j' is within alpha T and beta T reaches the rim of its ball, its last "
    "bundle is within (alpha + 45 beta) T <= 435.6 T of j.",
)
def near_stand_in(vary: Vary) -> Implication:
    d, (radius, threshold) = Space("j other open"), reals("other_radius T")
    premises = [*d.axioms, d("j", "other") < number(constants.ALPHA) * threshold]
    premises += [
        number(constants.BETA) * threshold >= radius / BALL_DIVISOR,
        d("other", "open") <= BUNDLE_FACTOR * radius,
    ]
    return Implication(premises, d("j", "open") <= vary(constants.THRESHOLD_FACTOR, Q(4355, 10)) * threshold)


@obligation(
    "lemma-8.witness",
    "case-III-A-2",
    "The arithmetic of case III.A.2: the ball of radius T around j lies within beta T of j'. With j's last unit all "
    "beyond T, and the filter in rising order of that unit's average, the mean charge is at most 46 times j's "
    "truncated cost, beside 2 alpha T.",
)
def distant_last_unit(vary: Vary) -> Implication:
    d, alpha = Space("j other i"), number(constants.ALPHA)
    radius, other_average, truncated, threshold = reals("other_radius other_average truncated T")
    expected, premises = _random_charge(radius, other_average)
    premises += [*d.axioms, d("j", "other") < alpha * threshold, d("j", "i") <= threshold]
    premises.append(other_average <= vary(1, Q(101, 100)) * truncated)
    factor = 1 + BUNDLE_FACTOR * BALL_DIVISOR
    contained = d("other", "i") < number(constants.BETA) * threshold
    return Implication(premises, z3.And(contained, expected <= factor * truncated, _within_lemma(2 * alpha, factor)))


@obligation(
    "lemma-8.witness",
    "stretch",
    "A step of case III.A.3, for any alpha > 0 and beta > alpha + 1: a facility beyond beta T of j' is beyond T of j, "
    "and at most beta / (beta - alpha) times as far from j' as from j.",
)
def stretch(vary: Vary) -> Implication:
    d, (alpha, beta, threshold) = Space("j other i"), reals("alpha beta T")
    premises = [*d.axioms, alpha > 0, beta > alpha + vary(1, Q(1, 2))]
    premises += [d("j", "other") < alpha * threshold, d("other", "i") > beta * threshold]
    return Implication(
        premises, z3.And(d("j", "i") > threshold, d("other", "i") <= beta / (beta - alpha) * d("j", "i"))
    )


@obligation(
    "lemma-8.witness",
    "case-III-A-3",
    "The arithmetic of case III.A.3: with that stretch, the mean charge is at most 46 beta / (beta - alpha) <= 226.7 "
    "times j's truncated cost, beside (alpha + beta) T.",
)
def split_last_unit(vary: Vary) -> Implication:
    alpha, beta = constants.ALPHA, constants.BETA
    radius, beyond, truncated = reals("other_radius other_cost_beyond_beta_T truncated")
    expected, premises = _random_charge(radius, beyond)
    premises.append(beyond <= number(beta / (beta - alpha)) * truncated)
    factor = vary(constants.EXPECTATION_FACTOR, Q(2266, 10))
    facts = [expected <= factor * truncated, _within_lemma(alpha + beta, factor), number(alpha) + 1 < number(beta)]
    return Implication(premises, z3.And(facts))


@obligation(
    "lemma-8.witness",
    "case-III-B",
    "The arithmetic of case III.B: where j' is alpha T or more away, the way to it costs at most 6 T plus 6 times the "
    "truncated cost, and the whole mean charge is at most 226.7 times the truncated cost.",
)
def far_stand_in(vary: Vary) -> Implication:
    radius, apart, average, other_average = reals("other_radius d_j_other average other_average")
    threshold, truncated = reals("T truncated")
    expected, premises = _random_charge(radius, other_average)
    premises += [non_negative(threshold, truncated), other_average <= average, average <= threshold + truncated]
    premises += [apart >= number(constants.ALPHA) * threshold, apart <= CONFLICT * larger(average, other_average)]
    factor = vary(constants.EXPECTATION_FACTOR, Q(2266, 10))
    facts = [apart <= CONFLICT * (threshold + truncated), CONFLICT * truncated + expected <= factor * truncated]
    return Implication(premises, z3.And(*facts, _within_lemma(CONFLICT, factor)))


@obligation(
    "lemma-8.witness",
    "case-III-B-inner",
    "The arithmetic of the case that III.B omits: r facilities open within the first r - 1 units of j'. Those units "
    "lie nearer to j than its radius. The hard step is assumed: that they then meet j's own first r - 1 units. Given "
    "that, each is within 3 T plus 3 times the truncated cost of j, which III.B has already charged.",
)
def inner_case(vary: Vary) -> Implication:
    d = Space("j other open common")
    radius, average, other_average, threshold, truncated = reals("radius average other_average T truncated")
    premises = [*d.axioms, non_negative(threshold, truncated), other_average <= average, radius > DANGER * average]
    premises += [d("j", "other") <= CONFLICT * average, average <= threshold + truncated]
    premises += [d("other", "open") <= other_average, d("other", "common") <= other_average]
    factor = vary(3, Q(299, 100))
    paid = z3.Implies(d("j", "common") <= average, d("j", "open") <= factor * (threshold + truncated))
    return Implication(premises, z3.And(d("j", "open") < radius, paid, factor <= CONFLICT))


@obligation(
    "lemma-8.bound",
    "best-constants",
    "No alpha > 6 and beta > alpha bring the sum 3 + (alpha + 45 beta) + max(46 beta / (beta - alpha), "
    "(52 alpha - 36) / (alpha - 6)), which is the limit of the paper's own analysis, down to 665. "
    "The paper's choice gives 665.3.",
)
def best_constants(vary: Vary) -> Implication:
    alpha, beta, expectation = reals("alpha beta expectation_factor")
    rim = BUNDLE_FACTOR * BALL_DIVISOR
    premises = [alpha > CONFLICT, beta > alpha, expectation >= (1 + rim) * beta / (beta - alpha)]
    premises.append(expectation >= CONFLICT + (1 + rim) * alpha / (alpha - CONFLICT))
    limit = BUNDLE_FACTOR + constants.THRESHOLD_FACTOR + constants.EXPECTATION_FACTOR
    return Implication(premises, BUNDLE_FACTOR + alpha + rim * beta + expectation > vary(665, limit))
