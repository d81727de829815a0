"""Theorems 22 and 25: closing the last fraction, and the choices of gamma and lambda that pay for it."""

import z3

from algorithms.model.numbers import Q
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Space, Term, between, non_negative, reals, smaller


def _parameters() -> tuple[Term, Term, list[Term]]:
    """delta and sigma, and their ranges. Every tau > 1 gives a sigma in this one."""
    delta, sigma = reals("delta sigma")
    return delta, sigma, [between(0, delta, 1), between(0, sigma, 1)]


def _far(gamma: Term, scale: Term, star_scale: Term, ranges: list[Term]) -> Implication:
    d = Space("j closed backup")
    premises = [*ranges, *d.axioms, d("j", "closed") > gamma * d("closed", "backup")]
    return Implication(premises, scale * d("j", "backup") <= star_scale * d("j", "closed"))


@obligation(
    "theorem-22.feasible",
    "coverage",
    "A step: if the two fractions sum to 1, opening the one with more partial clients of its own serves enough "
    "clients.",
)
def coverage(vary: Vary) -> Implication:
    first, second, own, others, rest, needed = reals("y_1 y_2 C_1 C_2 served_anyway m")
    premises = [non_negative(first, second, others), first + second == vary(1, Q(3, 2)), own >= others]
    return Implication([*premises, first * own + second * others + rest >= needed], own + rest >= needed)


@obligation(
    "theorem-22.increase",
    "parameters",
    "The chosen gamma lies in (0, 1) and makes the near clients' ball the one that 14.2 counts. The two closed forms "
    "for lambda equal the proof's two limits, and the smaller meets Lemma 21's condition lambda / sigma <= 2 / (2 + "
    "delta).",
)
def robust_parameters(vary: Vary) -> Implication:
    delta, sigma, ranges = _parameters()
    gamma = vary(constants.robust_gamma(delta, sigma), delta * sigma / (4 + 3 * delta))
    far, near = constants.robust_lambdas(delta, sigma)
    facts = [
        between(0, gamma, 1),
        delta / (4 + 3 * delta) * sigma * (1 - gamma) == gamma,
        far == 2 / (2 + delta) * gamma / (1 + gamma),
        near == (1 - delta) * (1 - delta / 4) / (1 + 3 * delta / 4) * sigma * (1 - gamma) / (1 + gamma),
        between(0, smaller(far, near), sigma * 2 / (2 + delta)),
    ]
    return Implication(ranges, z3.And(facts))


@obligation(
    "theorem-22.far-clients",
    "far-client",
    "A step: for a client beyond gamma t' of the closed facility, lambda times its distance to the backup is at most "
    "2 / (2 + delta) times its distance to the closed facility, so its share of that star pays for it.",
)
def robust_far(vary: Vary) -> Implication:
    delta, sigma, ranges = _parameters()
    scale = vary(1, Q(101, 100)) * constants.robust_lambdas(delta, sigma)[0]
    return _far(constants.robust_gamma(delta, sigma), scale, 2 / (2 + delta), ranges)


@obligation(
    "theorem-22.near-clients",
    "near-radius",
    "A step: a full client within gamma t' of the closed facility has a radius of at least sigma (1 - gamma) t', by "
    "Lemma 20 and 18.3. Theorem 25 takes the same step.",
)
def near_radius(vary: Vary) -> Implication:
    d, (tau, gamma, gap, level, radius) = Space("j closed open"), reals("tau gamma t D R")
    premises = [*d.axioms, tau > 1, between(0, gamma, 1), gap >= 0, gap <= d("closed", "open")]
    premises += [d("j", "closed") <= gamma * gap, d("j", "open") <= constants.full_reach(tau) * level]
    share = vary(constants.sigma(tau), 1 / (3 * tau))
    return Implication([*premises, level <= tau * radius], radius >= share * (1 - gamma) * gap)


@obligation(
    "theorem-22.near-clients",
    "near-client",
    "A step: with t = sigma (1 - gamma) t' / (1 + 3 delta / 4), a near client lies in the ball that 14.2 counts at t, "
    "and lambda times its distance to the backup is at most (1 - delta)(1 - delta / 4) t.",
)
def robust_near(vary: Vary) -> Implication:
    d, (delta, sigma, ranges) = Space("j closed backup"), _parameters()
    gamma, gap = constants.robust_gamma(delta, sigma), d("closed", "backup")
    scale = vary(1, Q(101, 100)) * constants.robust_lambdas(delta, sigma)[1]
    t = sigma * (1 - gamma) * gap / (1 + 3 * delta / 4)
    facts = [d("j", "closed") <= delta * t / 4, scale * d("j", "backup") <= (1 - delta) * (1 - delta / 4) * t]
    return Implication([*ranges, *d.axioms, d("j", "closed") <= gamma * gap], z3.And(facts))


@obligation(
    "theorem-25.feasible",
    "budget",
    "A step: if the two fractions sum to 1, opening the lighter and closing the other keeps the budget.",
)
def budget(vary: Vary) -> Implication:
    first, second, lighter, heavier, rest, limit = reals("y_1 y_2 cost_1 cost_2 other_costs W")
    premises = [non_negative(first, second, lighter), first + second == vary(1, Q(1, 2)), lighter <= heavier]
    return Implication([*premises, first * lighter + second * heavier + rest <= limit], lighter + rest <= limit)


@obligation(
    "theorem-25.increase",
    "parameters",
    "The chosen gamma lies in (0, 1) and has delta sigma (1 - gamma) = 2 gamma. The two closed forms for lambda equal "
    "the proof's two limits, stay below sigma, and at delta = 2/3 are both sigma / (3 + 2 sigma).",
)
def knapsack_parameters(vary: Vary) -> Implication:
    delta, sigma, ranges = _parameters()
    gamma = vary(constants.knapsack_gamma(delta, sigma), delta * sigma / 2)
    far, near = constants.knapsack_lambdas(delta, sigma)
    facts = [
        between(0, gamma, 1),
        delta * sigma * (1 - gamma) == 2 * gamma,
        far == gamma / (1 + gamma),
        near == (1 - delta) * sigma * (1 - gamma) / (1 + gamma),
        between(0, far, sigma),
        between(0, near, sigma),
        z3.Implies(3 * delta == 2, z3.And(far == near, far == sigma / (3 + 2 * sigma))),
    ]
    return Implication(ranges, z3.And(facts))


@obligation(
    "theorem-25.far-clients",
    "far-client",
    "A step: for a client beyond gamma t' of the closed facility, lambda times its distance to the backup is at most "
    "its distance to the closed facility.",
)
def knapsack_far(vary: Vary) -> Implication:
    delta, sigma, ranges = _parameters()
    scale = vary(1, Q(101, 100)) * constants.knapsack_lambdas(delta, sigma)[0]
    return _far(constants.knapsack_gamma(delta, sigma), scale, 1, ranges)


@obligation(
    "theorem-25.near-clients",
    "near-client",
    "A step: if one near client's radius R is at least sigma (1 - gamma) t', every near client lies within delta R of "
    "it, and lambda times its distance to the backup is at most (1 - delta) R.",
)
def knapsack_near(vary: Vary) -> Implication:
    d, (delta, sigma, ranges), (radius,) = Space("j other closed backup"), _parameters(), reals("R")
    gamma, gap = constants.knapsack_gamma(delta, sigma), d("closed", "backup")
    scale = vary(1, Q(101, 100)) * constants.knapsack_lambdas(delta, sigma)[1]
    premises = [*ranges, *d.axioms, radius >= sigma * (1 - gamma) * gap]
    premises += [d(client, "closed") <= gamma * gap for client in ("j", "other")]
    facts = [d("j", "other") <= delta * radius, scale * d("other", "backup") <= (1 - delta) * radius]
    return Implication(premises, z3.And(facts))
