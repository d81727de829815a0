"""Lemma 26: the balls around the filtered clients, whose proof the paper omits.

A dangerous client's `radius` and `average` belong to its last unit of volume, and its ball reaches radius / 15.
"""

import itertools
from collections.abc import Sequence

import z3

from algorithms.model.numbers import ONE, ZERO, Q
from checkers.constants import BALL_DIVISOR, CONFLICT, DANGER, LAMINAR_DIVISOR
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Space, Term, dot, larger, non_negative, reals, vector

_VOLUMES = (Q(99, 100), Q(99, 100), Q(1, 100), Q(1, 100))


@obligation(
    "lemma-26.volume",
    "volume",
    "A step: a dangerous client's ball holds its first r - 1 units, and more than 2/3 of its last unit but not that "
    "unit's farthest facility.",
)
def ball_volume(vary: Vary) -> Implication:
    radius, average, earlier, outside = reals("radius average earlier_radius volume_outside")
    rim = radius / BALL_DIVISOR
    premises = [non_negative(earlier, outside), earlier <= average, radius > vary(DANGER, DANGER - 1) * average]
    return Implication([*premises, outside * rim <= average], z3.And(earlier < rim, rim < radius, 3 * outside < 1))


def _smaller_neighbour(d: Space, danger: Term | int, other_divisor: int) -> tuple[Term, Term, Term, list[Term]]:
    """j's ball meets the set of a client with a smaller requirement, which also holds the facility `member`.

    j's first r - 1 units are enough for that client, and lie within j's last average. That bounds its radius.
    """
    radius, average, other_radius = reals("radius average other_radius")
    premises = [*d.axioms, average >= 0, radius > danger * average, other_radius <= d("j", "other") + average]
    premises.append(d("j", "common") <= radius / BALL_DIVISOR)
    premises += [d("other", facility) <= other_radius / other_divisor for facility in ("common", "member")]
    return radius, average, other_radius, premises


@obligation(
    "lemma-26.radius",
    "induction",
    "The induction step: if a set of smaller requirement lies within a tenth of its own client's radius and meets j's "
    "ball, it lies within a tenth of j's radius.",
)
def induction(vary: Vary) -> Implication:
    d = Space("j other common member")
    radius, _, _, premises = _smaller_neighbour(d, DANGER, LAMINAR_DIVISOR)
    return Implication(premises, d("j", "member") <= radius / vary(LAMINAR_DIVISOR, 12))


@obligation(
    "lemma-26.idle",
    "idle-union",
    "The arithmetic of why Algorithm 3's union adds nothing: a ball of smaller requirement that meets j's ball lies "
    "inside it. The hard step is assumed: that if it stuck out, its volume of over 2/3 would lie in j's last unit and "
    "count in that unit's average.",
)
def idle_union(vary: Vary) -> Implication:
    # `common` and `member` are the nearest and the farthest facility of the other ball, as seen from j.
    d, (volume,) = Space("j other common member"), reals("other_volume")
    radius, average, _, premises = _smaller_neighbour(d, vary(DANGER, 27), BALL_DIVISOR)
    nearest, farthest = d("j", "common"), d("j", "member")
    in_last_unit = z3.And(nearest > average, farthest < radius)
    premises += [3 * volume > 2, z3.Implies(in_last_unit, volume * nearest <= average)]
    return Implication(premises, farthest <= radius / BALL_DIVISOR)


@obligation(
    "lemma-26.laminar",
    "equal-requirements",
    "A step: two dangerous clients with the same requirement and no conflict have disjoint balls. Each has over "
    "r - 1/3 of volume within half their distance, so each finds r units within 3/2 of it.",
)
def equal_requirements(vary: Vary) -> Implication:
    d, (r,) = Space("j other i"), reals("r")
    radii, averages, outside = vector("radius", 2), vector("average", 2), vector("volume_beyond_half_way", 2)
    apart, divisor = d("j", "other"), vary(BALL_DIVISOR, 3)
    premises = [*d.axioms, r >= 1, non_negative(*averages, *outside), apart > CONFLICT * larger(*averages)]
    premises += [volume * apart / 2 <= average for volume, average in zip(outside, averages, strict=True)]
    enough = (r - outside[0]) + (r - outside[1]) >= r
    premises += [z3.Implies(enough, 2 * radius <= 3 * apart) for radius in radii]
    return Implication(premises, z3.Or(d("j", "i") > radii[0] / divisor, d("other", "i") > radii[1] / divisor))


def _last_unit(distances: Sequence[Term], requirement: int, radius: Term, average: Term) -> Term:
    """Defines the radius and average of the last unit, whichever order the facilities come in."""
    orders = []
    for order in itertools.permutations(range(len(_VOLUMES))):
        ranked = [distances[facility] for facility in order]
        reached = itertools.accumulate((_VOLUMES[facility] for facility in order), initial=ZERO)
        filled = [min(max(volume - (requirement - 1), ZERO), ONE) for volume in reached]
        shares = [after - before for before, after in itertools.pairwise(filled)]
        rising = [near <= far for near, far in itertools.pairwise(ranked)]
        orders.append(z3.And(*rising, radius == ranked[filled.index(ONE) - 1], average == dot(shares, ranked)))
    return z3.Or(orders)


@obligation(
    "lemma-26.laminar",
    "all-metrics",
    "From the definitions alone: the balls of two dangerous clients without a conflict are disjoint, or the one with "
    "the smaller requirement lies inside the other.",
    bounded=f"every metric on 2 clients and facilities of volumes {', '.join(map(str, _VOLUMES))}; requirements 1 or 2",
)
def all_metrics(vary: Vary) -> Implication:
    facilities = [f"f{index + 1}" for index in range(len(_VOLUMES))]
    d, divisor = Space(" ".join(["j", "other", *facilities])), vary(BALL_DIVISOR, 1)
    radii, averages, doubles = vector("radius", 2), vector("average", 2), z3.Bools("j_needs_two other_needs_two")
    premises, balls = list(d.axioms), []
    for client, radius, average, double in zip(("j", "other"), radii, averages, doubles, strict=True):
        distances = [d(client, facility) for facility in facilities]
        one, two = (_last_unit(distances, requirement, radius, average) for requirement in (1, 2))
        premises += [z3.If(double, two, one), radius > DANGER * average]
        balls.append([divisor * distance <= radius for distance in distances])
    equal = doubles[0] == doubles[1]
    premises += [z3.Implies(doubles[1], doubles[0]), z3.Implies(equal, d("j", "other") > CONFLICT * larger(*averages))]
    pairs = list(zip(*balls, strict=True))
    disjoint = z3.And([z3.Not(z3.And(outer, inner)) for outer, inner in pairs])
    nested = z3.And([z3.Implies(inner, outer) for outer, inner in pairs])
    return Implication(premises, z3.Or(disjoint, z3.And(z3.Not(equal), nested)))
