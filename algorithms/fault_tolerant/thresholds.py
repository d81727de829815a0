"""What the algorithm guesses: the lengths of the optimum's longest connections, at a few positions."""

import bisect
import functools
from collections.abc import Sequence
from typing import NamedTuple

import gmpy2
import numpy as np

from algorithms.model.fault_tolerant import SparseWeights, ThresholdSequence, TopThreshold
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q

TOP_MARGIN = Q(1001, 1000)
FINEST_POWERS = Q(1, 20)
"""Below this epsilon the powers of 1 + epsilon grow long, and binary fractions take their place."""


class Term(NamedTuple):
    """One Top-l in the objective of the relaxation."""

    position: int
    step: Q
    """The drop in the weights after this position."""
    threshold: Q
    """Shorter distances count as 0 in the truncated row."""


def top_count(weights: Sequence[Q]) -> int:
    """l if the weights are l ones and then zeros, else 0."""
    return weights.count(ONE) if set(weights) <= {ZERO, ONE} else 0


def connections(instance: Instance, metric: Metric, opened: Sequence[int]) -> list[int]:
    """xi: the length of every single connection to these facilities, longest first."""
    rows = np.sort(metric.service[:, list(opened)], axis=1)
    lengths = (length for client, row in enumerate(rows) for length in row[: instance.requirement(client)].tolist())
    return sorted(lengths, reverse=True)


def top_threshold(lengths: Sequence[int], count: int) -> TopThreshold:
    return TopThreshold(lengths[count - 1])


@functools.lru_cache(maxsize=64)
def positions(clients: int, delta: Q) -> tuple[int, ...]:
    """POS: the ceilings of the powers of 1 + delta, up to the number of clients."""
    if delta * clients <= 1:
        return tuple(range(1, clients + 1))
    growth, found = 1 + delta, [1]
    numerator, denominator = growth.numerator, growth.denominator
    while found[-1] < clients:
        if numerator > found[-1] * denominator:
            found.append(min(int(-(-numerator // denominator)), clients))
        numerator, denominator = numerator * growth.numerator, denominator * growth.denominator
    return tuple(found)


def sparse_weights(weights: Sequence[Q], delta: Q) -> SparseWeights:
    """Lower each weight to that of the next position."""
    kept = positions(len(weights), delta)
    lowered = (weights[kept[bisect.bisect_left(kept, rank)] - 1] for rank in range(1, len(weights) + 1))
    return SparseWeights(kept, tuple(lowered))


def steps(sparse: SparseWeights) -> dict[int, Q]:
    """The positions after which the weights drop, each with its drop."""
    at = [sparse.weights[position - 1] for position in sparse.positions]
    drops = zip(sparse.positions, at, [*at[1:], ZERO], strict=True)
    return {position: weight - following for position, weight, following in drops if weight > following}


def slack(instance: Instance, longest: int) -> Q:
    """eps xi_1 / n. Shorter connections are guessed as 0, and every threshold is raised by it."""
    return instance.parameters.epsilon * longest / len(instance.clients)


def on_grid(instance: Instance, longest: int, length: int) -> Q:
    """T': the length, rounded up by a factor of less than 1 + epsilon."""
    epsilon = instance.parameters.epsilon
    if length == 0 or length < slack(instance, longest):
        return ZERO
    share = Q(length, longest)
    if epsilon >= FINEST_POWERS:
        powers = _powers(epsilon, len(instance.clients))
        return longest * powers[bisect.bisect_left(powers, share)]
    # Scaled to at least 1 / epsilon, the share grows by less than a factor of 1 + epsilon when rounded up.
    digits = (int(-(-1 // epsilon)) - 1).bit_length()
    scale = gmpy2.mpz(2) ** (digits + (-(-longest // length) - 1).bit_length())
    return longest * Q(-(-share * scale // 1), scale)


@functools.lru_cache(maxsize=64)
def _powers(epsilon: Q, clients: int) -> tuple[Q, ...]:
    """The paper's grid for xi_1 = 1, ascending."""
    powers = [ONE]
    while powers[-1] / (1 + epsilon) >= epsilon / clients:
        powers.append(powers[-1] / (1 + epsilon))
    return tuple(reversed(powers))


def threshold_sequence(instance: Instance, sparse: SparseWeights, lengths: Sequence[int]) -> ThresholdSequence:
    longest = lengths[0]
    rounded = (on_grid(instance, longest, lengths[position - 1]) for position in steps(sparse))
    return ThresholdSequence(longest, tuple(value + slack(instance, longest) for value in rounded))


def top_terms(count: int, guess: TopThreshold) -> list[Term]:
    return [Term(count, ONE, TOP_MARGIN * guess.connection)]


def sparse_terms(sparse: SparseWeights, guess: ThresholdSequence) -> list[Term]:
    return [Term(*step, threshold) for step, threshold in zip(steps(sparse).items(), guess.thresholds, strict=True)]
