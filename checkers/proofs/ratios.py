"""Theorems 5, 6, 9 and 12: how the lemmas' bounds add up, and the four headline ratios."""

import z3

from algorithms.model.instance import Parameters, Problem
from algorithms.model.numbers import Q, text
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Term, between, larger, non_negative, number, reals, smaller


def _headline(problem: Problem, second: str = "") -> str:
    ratio, limit = constants.HEADLINES[problem]
    return f"is at most {text(ratio)} whenever eps{f' and {second} are' if second else ' is'} at most {limit}."


def _small(problem: Problem, *parameters: Term) -> list[Term]:
    return [z3.And(value > 0, value <= number(constants.HEADLINES[problem][1])) for value in parameters]


def _defaults(problem: Problem) -> tuple[Q, Q]:
    """delta and sigma."""
    parameters = Parameters.default(problem)
    return parameters.delta, constants.sigma(parameters.tau)


@obligation(
    "theorem-5.chain",
    "chain",
    "The final chain: 13.3, the bounds on the removed and the remaining clients, Theorem 22 and Lemma 1 together give "
    "the stated ratio, for any parameters.",
)
def chain(vary: Vary) -> Implication:
    eps, rho, scale, stretch = reals("eps rho lambda_ stretch")
    removed, remaining, guess, value, cost, optimum = reals("removed_sum remaining_sum U V cost OPT")
    premises = [eps > 0, rho > 0, scale > 0, stretch > 0, non_negative(removed, remaining, optimum)]
    premises += [
        removed + remaining <= guess,
        guess <= constants.guess_factor(eps) * optimum,
        value <= scale * stretch * (removed + remaining) + vary(constants.ROBUST_INCREASE, 6) * rho * guess,
        scale * cost <= value + constants.recovery_factor(eps) * optimum,
    ]
    ratio = constants.sparsified_ratio(stretch, constants.ROBUST_INCREASE, rho, eps, scale)
    return Implication(premises, cost <= ratio * optimum)


@obligation(
    "theorem-5",
    "headline",
    f"At the default delta and tau, the robust ratio {_headline(Problem.ROBUST, 'rho')}",
)
def robust(vary: Vary) -> Implication:
    (eps, rho), (delta, sigma) = reals("eps rho"), map(number, _defaults(Problem.ROBUST))
    stretch, scale = larger(*constants.robust_stretches(delta, sigma)), smaller(*constants.robust_lambdas(delta, sigma))
    ratio = constants.sparsified_ratio(stretch, constants.ROBUST_INCREASE, rho, eps, scale)
    allowed = vary(constants.HEADLINES[Problem.ROBUST][0], Q(1269, 10))
    return Implication(_small(Problem.ROBUST, eps, rho), ratio <= allowed)


@obligation(
    "theorem-6.matroid", "matroid-headline", f"At the default tau, the matroid ratio {_headline(Problem.MATROID)}"
)
def matroid(vary: Vary) -> Implication:
    (eps,), (_, sigma) = reals("eps"), map(number, _defaults(Problem.MATROID))
    allowed = vary(constants.HEADLINES[Problem.MATROID][0], Q(19799, 1000))
    return Implication(_small(Problem.MATROID, eps), constants.matroid_ratio(eps, sigma) <= allowed)


@obligation(
    "theorem-6.knapsack",
    "knapsack-headline",
    f"At the default delta and tau, the knapsack ratio {_headline(Problem.KNAPSACK, 'rho')}",
)
def knapsack(vary: Vary) -> Implication:
    (eps, rho), (delta, sigma) = reals("eps rho"), map(number, _defaults(Problem.KNAPSACK))
    stretch = larger(*constants.knapsack_stretches(delta, sigma))
    scale = smaller(*constants.knapsack_lambdas(delta, sigma))
    ratio = constants.sparsified_ratio(stretch, constants.KNAPSACK_INCREASE, rho, eps, scale)
    allowed = vary(constants.HEADLINES[Problem.KNAPSACK][0], Q(41599, 1000))
    return Implication(_small(Problem.KNAPSACK, eps, rho), ratio <= allowed)


@obligation(
    "theorem-6.matroid",
    "best-tau",
    "For every tau > 1, 0 < sigma <= 5 - 2 sqrt(6), so no tau brings the matroid ratio below 10 + 4 sqrt(6).",
)
def best_tau(vary: Vary) -> Implication:
    tau, eps, root = reals("tau eps sqrt_6")
    sigma = constants.sigma(tau)
    facts = [between(0, sigma, 1), sigma <= vary(5 - 2 * root, Q(101, 1000))]
    facts.append(constants.matroid_ratio(eps, sigma) >= 10 + 4 * root)
    return Implication([tau > 1, eps >= 0, root > 0, root * root == 6], z3.And(facts))


def _expected_top(top: Term, value: Term, thresholds: Term) -> Term:
    """Lemma 8, summed, and the LP's two kinds of row. `thresholds` is l times T."""
    fractional, truncated = reals("top_LP_costs truncated_LP_cost")
    paid = constants.BUNDLE_FACTOR * fractional + number(constants.EXPECTATION_FACTOR) * truncated
    summed = top <= paid + number(constants.THRESHOLD_FACTOR) * thresholds
    return z3.And(non_negative(fractional, truncated, thresholds), fractional <= value, truncated <= value, summed)


@obligation(
    "theorem-9.ratio",
    "chain",
    "The final chain: Lemmas 7 and 8, the LP's rows and l T_l <= OPT bound the expected Top-l by "
    f"{text(constants.TOP_RATIO)} OPT, which is within the headline.",
)
def top_chain(vary: Vary) -> Implication:
    top, value, guessed, optimum = reals("expected_top R l_times_T OPT")
    premises = [_expected_top(top, value, number(constants.TOP_MARGIN) * guessed), value <= optimum, guessed <= optimum]
    ratio = vary(constants.TOP_RATIO, Q(6657, 10))
    headline = number(constants.HEADLINES[Problem.FAULT_TOLERANT][0])
    return Implication(premises, z3.And(top <= ratio * optimum, ratio <= headline))


@obligation(
    "theorem-12.ratio",
    "chain",
    "The final chain: Lemmas 8, 10 and 11, and the thresholds' weighted sum of at most (1 + 2 eps) OPT, bound the "
    "expected cost by the stated ratio, for any eps and delta.",
)
def general_chain(vary: Vary) -> Implication:
    eps, delta, cost, sparse, value, thresholds, optimum = reals("eps delta cost sparse_cost LP thresholds OPT")
    premises = [eps > 0, delta > 0, _expected_top(sparse, value, thresholds), value <= optimum]
    premises += [thresholds <= vary(1 + 2 * eps, 1 + 3 * eps) * optimum, cost <= (1 + delta) * sparse]
    return Implication(premises, cost <= _fault_tolerant_ratio(eps, delta) * optimum)


@obligation("theorem-12.ratio", "headline", f"The fault-tolerant ratio {_headline(Problem.FAULT_TOLERANT, 'delta')}")
def fault_tolerant(vary: Vary) -> Implication:
    eps, delta = reals("eps delta")
    allowed = vary(constants.HEADLINES[Problem.FAULT_TOLERANT][0], Q(6659, 10))
    return Implication(_small(Problem.FAULT_TOLERANT, eps, delta), _fault_tolerant_ratio(eps, delta) <= allowed)


def _fault_tolerant_ratio(eps: Term, delta: Term) -> Term:
    factors = number(constants.EXPECTATION_FACTOR), number(constants.THRESHOLD_FACTOR)
    return constants.fault_tolerant_ratio(eps, delta, *factors)
