"""Statements 1 to 4: from the ordered cost to a sum under f."""

import itertools
from collections.abc import Iterator, Sequence

import z3

from algorithms.model.numbers import ONE, ZERO, Q
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Term, descending, dot, larger, non_negative, number, reals, total, vector

_CLIENTS = 4
_WEIGHTS = (4, 1, 0)
_EPSILON = Q(1, 2)
_SMALL_INSTANCES = f"up to {_CLIENTS} clients, eps = {_EPSILON}, each weight 0, 1/4 or 1 times the first, OPT > 0"


@obligation(
    "lemma-1.optimum",
    "first-constant",
    "For 0 < eps <= 1, Lemma 4's factor (1 + eps)^3 + eps is at most the 1 + 8 eps of the first bound.",
)
def first_constant(vary: Vary) -> Implication:
    (eps,) = reals("eps")
    allowed = vary(constants.reduced_optimum_factor(eps), 1 + 7 * eps)
    return Implication([eps > 0, eps <= 1], constants.lemma_4_factor(eps) <= allowed)


@obligation(
    "lemma-1.recovery",
    "second-bound",
    "For 0 < eps <= 1, Fact 2 and Lemma 3 give the second bound: a solution of value V costs at most "
    "(V + (1 + 4 eps) OPT) / lambda.",
)
def second_bound(vary: Vary) -> Implication:
    eps, scale, cost, raised, value, optimum = reals("eps lambda_ cost raised_cost V OPT")
    premises = [eps > 0, eps <= 1, scale > 0, scale <= 1, non_negative(cost, value, optimum), cost <= raised]
    premises.append(scale * raised <= value + constants.lemma_3_factor(eps) * optimum)
    return Implication(premises, cost <= (value + vary(constants.recovery_factor(eps), 1 + 3 * eps) * optimum) / scale)


@obligation(
    "lemma-1.monotone",
    "shape",
    "If f(x) is x times a non-negative slope that never falls as x grows, then f(a x) <= a f(x) <= f(x) "
    "for 0 <= a <= 1.",
)
def shape(vary: Vary) -> Implication:
    a, x, low, high = reals("a x slope_at_ax slope_at_x")
    premises = [non_negative(a, x, low), a <= vary(1, 2), low <= high]
    return Implication(premises, z3.And(low * (a * x) <= a * (high * x), a * (high * x) <= high * x))


@obligation(
    "fact-2",
    "term",
    "A step: raising one weight to at least eps w_1 / m adds between 0 and eps w_1 v_1 / m to its term.",
)
def raised_term(vary: Vary) -> Implication:
    eps, m, first_weight, weight, first, cost = reals("eps m w_1 w v_1 v")
    premises = [eps > 0, m >= 1, descending([first_weight, weight]), descending([first, cost])]
    added = larger(weight, eps * first_weight / m) * cost - weight * cost
    return Implication(premises, z3.And(added >= 0, added <= vary(eps, eps / 2) * first_weight * first / m))


@obligation(
    "fact-2",
    "small-cases",
    "For any weights, costs and eps > 0, the raised weights give between 1 and 1 + eps times the cost.",
    formerly="whole",
    bounded="up to 3 clients",
)
def raised_cost(vary: Vary) -> Implication:
    (eps,) = reals("eps")
    weights, costs, factor = vector("w", 3), vector("v", 3), vary(1 + eps, 1 + eps / 2)
    bounds = []
    for m in range(1, len(weights) + 1):
        cost = dot(weights[:m], costs[:m])
        raised = dot([larger(weight, eps * weights[0] / m) for weight in weights[:m]], costs[:m])
        bounds += [cost <= raised, raised <= factor * cost]
    return Implication([eps > 0, descending(weights), descending(costs)], z3.And(bounds))


@obligation(
    "lemma-3",
    "term",
    "A step: in each of the proof's three cases, a rank's term lambda w c is at most "
    "f(lambda c) + (1 + eps) w o + eps OPT / m.",
)
def rank_term(vary: Vary) -> Implication:
    eps, m, first_weight, weight, first, own, x, slope, optimum = reals("eps m w_1 w o_1 o lambda_c slope OPT")
    premises = [eps > 0, m >= 1, descending([first_weight, weight]), descending([first, own]), non_negative(x, slope)]
    premises += [optimum >= first_weight * first, z3.Or(slope >= weight, m * x <= eps * first, x <= (1 + eps) * own)]
    return Implication(premises, weight * x <= slope * x + vary(1 + eps, 1) * weight * own + eps * optimum / m)


def _weight_vectors() -> Iterator[tuple[list[Q], list[Q]]]:
    """Each small vector of weights, and its raised form."""
    for m in range(1, _CLIENTS + 1):
        for rest in itertools.combinations_with_replacement(_WEIGHTS, m - 1):
            weights = [ONE, *(Q(weight, _WEIGHTS[0]) for weight in rest)]
            yield weights, [max(weight, _EPSILON / m) for weight in weights]


def _average_at(raised: Sequence[Q], own: Sequence[Term], x: Term, factor: Term) -> Term:
    """`factor` times the average weight of x's interval, for sorted optimal costs `own` of which the first is 1.

    An empty interval takes the average of the next one up, so the costs that count are those that share an interval
    with the smallest cost that is not in a lower interval than x.
    """
    m = len(raised)
    ends = [_EPSILON / m]
    while ends[-1] <= 1:
        ends.append(ends[-1] * (1 + _EPSILON))

    def not_lower(one: Term, other: Term) -> Term:
        return z3.And([z3.Implies(other > end, one > end) for end in map(number, ends)])

    average = number(raised[0]) * factor
    for last in range(m):
        shared = number(raised[last]) * factor
        for first in reversed(range(last)):
            mean = sum(raised[first : last + 1], ZERO) / (last + 1 - first)
            shared = z3.If(not_lower(own[last], own[first]), number(mean) * factor, shared)
        average = z3.If(not_lower(own[last], x), shared, average)
    return average


@obligation(
    "lemma-3",
    "small-cases",
    "Special cases, for all costs and every lambda, with f built from the optimum's intervals and at the least slopes "
    "allowed. They are too few to test the lemma's constant: they hold with a factor of 1 in its place.",
    formerly="whole",
    bounded=_SMALL_INSTANCES,
)
def recovery(vary: Vary) -> Implication:
    own, scaled = vector("o", _CLIENTS), vector("lambda_c", _CLIENTS)
    factor = vary(constants.lemma_3_factor(_EPSILON), Q(1, 10))
    bounds = []
    for weights, raised in _weight_vectors():
        m = len(weights)
        value = total(_average_at(raised, own[:m], x, x) for x in scaled[:m])
        bounds.append(dot(raised, scaled[:m]) <= value + factor * dot(weights, own[:m]))
    # Both sides grow in proportion to the costs, so o_1 = 1 loses nothing.
    return Implication([own[0] == 1, descending(own), descending(scaled)], z3.And(bounds))


@obligation(
    "lemma-4",
    "small-cases",
    "Special cases, for all costs and every lambda, at the greatest slopes allowed and with the sharper factor "
    "(1 + eps)^2.",
    formerly="whole",
    bounded=_SMALL_INSTANCES,
)
def reduced_optimum(vary: Vary) -> Implication:
    # f(lambda o) / lambda is o times the slope at lambda o. Any point up to o in that place keeps the formula linear.
    own, scaled = vector("o", _CLIENTS), vector("lambda_o", _CLIENTS)
    factor = vary((1 + _EPSILON) ** 2, 1 + _EPSILON)
    premises = [own[0] == 1, descending(own), *(descending(pair) for pair in zip(own, scaled, strict=True))]
    bounds = [factor <= number(constants.lemma_4_factor(_EPSILON))]
    for weights, raised in _weight_vectors():
        m = len(weights)
        value = total(_average_at(raised, own[:m], scaled[rank], own[rank]) for rank in range(m))
        bounds.append(number(1 + _EPSILON) * value <= factor * dot(weights, own[:m]))
    return Implication(premises, z3.And(bounds))


@obligation(
    "lemma-4.sharp",
    "chebyshev",
    "The induction step of Chebyshev's sum inequality, which repairs the bound on the smallest interval: if the "
    "average weight times the summed cost is at most the weighted cost, it stays so when a smallest weight and cost "
    "join.",
)
def chebyshev(vary: Vary) -> Implication:
    n, weights, costs, weighted, weight, cost = reals("n weight_sum cost_sum weighted_sum w o")
    premises = [n >= 1, non_negative(weight, cost), weights >= n * weight, costs >= n * cost]
    premises.append(weights * costs <= n * weighted)
    return Implication(premises, (weights + weight) * (costs + cost) <= vary(n + 1, n) * (weighted + weight * cost))
