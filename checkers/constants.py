"""The constants of the analysis.

The formulas use only arithmetic, so that the run-time checkers evaluate them on rationals and the proofs on Z3 terms.
"""

from typing import Any, TypeVar

from algorithms.model.instance import Parameters, Problem
from algorithms.model.numbers import ONE, Q

N = TypeVar("N", Q, Any)

# Lemma 8 and its cases.
DANGER = 45
"""A client is dangerous if its last unit's radius exceeds this multiple of that unit's average."""
CONFLICT = 6
BALL_DIVISOR = 15
LAMINAR_DIVISOR = 10
BUNDLE_FACTOR = 3
ALPHA = Q(758, 100)
BETA = Q(951, 100)
THRESHOLD_FACTOR = Q(4356, 10)
EXPECTATION_FACTOR = Q(2267, 10)
TOP_MARGIN = Q(1001, 1000)
"""The Top-l relaxation truncates distances at this multiple of the guessed threshold."""
TOP_THRESHOLD_FACTOR = Q(4361, 10)
TOP_RATIO = BUNDLE_FACTOR + EXPECTATION_FACTOR + TOP_THRESHOLD_FACTOR
SHARPER_FACTOR = Q(1558, 10)
"""Lemma 8 also holds with this in the place of both 435.6 and 226.7: see docs/formal.md."""
SHARPER_TOP_RATIO = BUNDLE_FACTOR + SHARPER_FACTOR + TOP_MARGIN * SHARPER_FACTOR
SHARPER_HEADLINE = Q(315)
"""What the paper's 666 becomes, with the same algorithm and parameters."""
FINEST_THRESHOLD_POWERS = Q(1, 20)
"""Below this epsilon, the fault-tolerant thresholds are binary fractions and not powers of 1 + epsilon."""

# Multiples of rho U.
STAR_LIMIT = 2
ROBUST_INCREASE = 5
KNAPSACK_INCREASE = 3

HEADLINES = {
    Problem.ROBUST: (Q(127), Q(1, 7170)),
    Problem.MATROID: (Q(198, 10), Q(1, 58800)),
    Problem.KNAPSACK: (Q(416, 10), Q(1, 76969)),
    Problem.FAULT_TOLERANT: (Q(666), Q(1, 2196)),
}
"""The paper's ratio, and a value of epsilon and of rho (of delta, if fault-tolerant) that attains it."""

THRIFTY_HEADLINES = {Problem.ROBUST: Q(1131, 10), Problem.MATROID: Q(157, 10), Problem.KNAPSACK: Q(317, 10)}
"""What the paper's ratios become for the best of all guesses, with the same parameters: see docs/formal.md."""
THRIFTY_MATROID_LOSS = Q(65, 41)
"""Just above e / (e - 1)."""


def lemma_3_factor(epsilon: N) -> N:
    return (1 + epsilon) ** 2 + epsilon


def lemma_4_factor(epsilon: N) -> N:
    return (1 + epsilon) ** 3 + epsilon


def reduced_optimum_factor(epsilon: N) -> N:
    """Lemma 1, first bound."""
    return 1 + 8 * epsilon


def recovery_factor(epsilon: N) -> N:
    """Lemma 1, second bound."""
    return 1 + 4 * epsilon


def guess_factor(epsilon: N) -> N:
    """u: U is at most this multiple of the reference's cost."""
    return (1 + epsilon) * reduced_optimum_factor(epsilon)


def core_reach(tau: N) -> N:
    """A unit of volume ends within this many radii of a client that was ever in the core."""
    return (tau + 1) / (tau - 1)


def full_reach(tau: N) -> N:
    """The same for any full client."""
    return (3 * tau - 1) / (tau - 1)


def sigma(tau: N) -> N:
    return (tau - 1) / (tau * (3 * tau - 1))


def robust_gamma(delta: N, sigma: N) -> N:
    return delta * sigma / (4 + 3 * delta + delta * sigma)


def knapsack_gamma(delta: N, sigma: N) -> N:
    return delta * sigma / (2 + delta * sigma)


def robust_lambdas(delta: N, sigma: N) -> tuple[N, N]:
    """lambda is the smaller of these: one for the far clients and one for the near ones."""
    share = sigma / (4 + 3 * delta + 2 * delta * sigma)
    return share * 2 * delta / (2 + delta), share * (1 - delta) * (4 - delta)


def knapsack_lambdas(delta: N, sigma: N) -> tuple[N, N]:
    share = sigma / (2 + 2 * delta * sigma)
    return share * delta, share * 2 * (1 - delta)


def robust_stretches(delta: N, sigma: N) -> tuple[N, N]:
    """The ratio takes the larger of these: one for the removed clients and one for the others."""
    return (1 + delta) / (1 - delta), (2 + delta) / (2 * sigma)


def knapsack_stretches(delta: N, sigma: N) -> tuple[N, N]:
    return (1 + delta) / (1 - delta), 1 / sigma


def sparsified_ratio(stretch: N, increase: int, rho: N, epsilon: N, lambda_: N) -> N:
    return (stretch + increase * rho / lambda_) * guess_factor(epsilon) + recovery_factor(epsilon) / lambda_


def matroid_ratio(epsilon: N, sigma: N) -> N:
    return (reduced_optimum_factor(epsilon) + recovery_factor(epsilon)) / sigma


def fault_tolerant_ratio(epsilon: N, delta: N, expectation_factor: N, threshold_factor: N) -> N:
    return (1 + delta) * (BUNDLE_FACTOR + expectation_factor + threshold_factor * (1 + 2 * epsilon))


def sharper_ratio(parameters: Parameters) -> Q:
    """The fault-tolerant ratio from the sharper Lemma 8. Top-l has `SHARPER_TOP_RATIO` instead."""
    return fault_tolerant_ratio(parameters.epsilon, parameters.delta, SHARPER_FACTOR, SHARPER_FACTOR)


def star_scale(problem: Problem, parameters: Parameters) -> Q:
    """The factor on distances in star costs. Only the robust problem needs one."""
    return 2 / (2 + parameters.delta) if problem is Problem.ROBUST else ONE


def scale(problem: Problem, parameters: Parameters) -> Q:
    """lambda, for the three problems that use iterative rounding."""
    delta, share = parameters.delta, sigma(parameters.tau)
    if problem is Problem.MATROID:
        return share
    return min(robust_lambdas(delta, share) if problem is Problem.ROBUST else knapsack_lambdas(delta, share))


def ratio(problem: Problem, parameters: Parameters) -> Q:
    """The ratio that these parameters give. Fault-tolerant Top-l has `TOP_RATIO` instead."""
    epsilon, delta, share = parameters.epsilon, parameters.delta, sigma(parameters.tau)
    if problem is Problem.FAULT_TOLERANT:
        return fault_tolerant_ratio(epsilon, delta, EXPECTATION_FACTOR, THRESHOLD_FACTOR)
    if problem is Problem.MATROID:
        return matroid_ratio(epsilon, share)
    stretch, increase = _stretch(problem, parameters), _increase(problem)
    return sparsified_ratio(stretch, increase, parameters.rho, epsilon, scale(problem, parameters))


def sharper_iterative_ratio(problem: Problem, parameters: Parameters) -> Q:
    """The same formula, with the factors that the proofs of Lemmas 3 and 4 really give."""
    epsilon, lambda_ = parameters.epsilon, scale(problem, parameters)
    reduction, recovery = (1 + epsilon) ** 2, lemma_3_factor(epsilon)
    if problem is Problem.MATROID:
        return (reduction + recovery) / lambda_
    by_total = _stretch(problem, parameters) + _increase(problem) * parameters.rho / lambda_
    return by_total * (1 + epsilon) * reduction + recovery / lambda_


def thrifty_ratio(problem: Problem, parameters: Parameters) -> Q:
    """The ratio from a better function on Lemma 1's list than the paper's choice. Only an enumeration tries it."""
    epsilon, loss = parameters.epsilon, THRIFTY_MATROID_LOSS if problem is Problem.MATROID else ONE
    last_step = _increase(problem) * parameters.rho * (1 + epsilon) ** 3
    return ((1 + epsilon) * (loss + 2 * epsilon) + last_step) / scale(problem, parameters)


def _stretch(problem: Problem, parameters: Parameters) -> Q:
    stretches = robust_stretches if problem is Problem.ROBUST else knapsack_stretches
    return max(stretches(parameters.delta, sigma(parameters.tau)))


def _increase(problem: Problem) -> int:
    return {Problem.ROBUST: ROBUST_INCREASE, Problem.KNAPSACK: KNAPSACK_INCREASE, Problem.MATROID: 0}[problem]
