"""Statements 13 to 16, 23 and 24: preselection, radii, the extended LP and its split."""

import itertools

import z3

from algorithms.model.numbers import Q
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import (
    Space,
    between,
    descending,
    dot,
    flags,
    non_negative,
    reals,
    rising,
    total,
    vector,
    when,
)

_CLIENTS = 3


@obligation(
    "theorem-13.3",
    "removed-client",
    "A step: for a client j within delta c_p of p, (1 - delta) / (1 + delta) times its distance to p's facility is at "
    "most (1 - delta) c_p, which is at most j's own cost.",
)
def removed_client(vary: Vary) -> Implication:
    d, (delta,) = Space("p j nearest own"), reals("delta")
    cost = d("p", "nearest")
    premises = [*d.axioms, between(0, delta, 1), cost <= d("p", "own"), d("j", "p") <= delta * cost]
    shrunk = vary((1 - delta) / (1 + delta), 1 - delta) * d("j", "nearest")
    return Implication(premises, z3.And(shrunk <= (1 - delta) * cost, (1 - delta) * cost <= d("j", "own")))


@obligation(
    "theorem-14.1",
    "remapped-client",
    "A step: a stand-in that shares with j a ball of radius delta c_j / 4, and whose radius R is at least c_j, reaches "
    "j's facility within (1 + 3 delta / 4) R; and 2 / (2 + delta) times that distance is at most c_j.",
)
def remapped_client(vary: Vary) -> Implication:
    d, (delta, radius) = Space("p j stand_in facility"), reals("delta R")
    cost, new = d("j", "facility"), d("stand_in", "facility")
    premises = [*d.axioms, between(0, delta, 1), radius >= cost]
    premises += [d("p", client) <= delta * cost / 4 for client in ("j", "stand_in")]
    scale = vary(2 / (2 + delta), 3 / (3 + delta))
    return Implication(premises, z3.And(new <= (1 + 3 * delta / 4) * radius, scale * new <= cost))


@obligation(
    "theorem-14.1",
    "stand-in-exists",
    "A step: a client that was mapped earlier into the ball of radius delta c_j / 4 around p lies within delta c_p "
    "of p, and (1 - delta / 4) c_j <= c_p. So a ball with no free stand-in would break 13.2.",
)
def stand_in_exists(vary: Vary) -> Implication:
    d, (delta, cost, earlier_cost) = Space("p j earlier image nearest"), reals("delta c_j c_earlier")
    premises = [*d.axioms, between(0, delta, vary(1, 2)), descending([d("j", "nearest"), cost, earlier_cost])]
    premises += [d("p", "j") <= delta * cost / 4, d("p", "image") <= delta * cost / 4]
    premises.append(d("earlier", "image") <= delta * earlier_cost / 2)
    centre = d("p", "nearest")
    return Implication(premises, z3.And(d("p", "earlier") <= delta * centre, (1 - delta / 4) * cost <= centre))


@obligation(
    "lemma-15",
    "term",
    "A step: for lambda_1 <= 2 / (2 + delta), a client's term f(lambda_1 c) is at most lambda_1 (2 + delta) / 2 times "
    "f(2 c / (2 + delta)), since f's slope never falls.",
)
def extended_term(vary: Vary) -> Implication:
    delta, scale, cost, slope, star_slope = reals("delta lambda_1 c slope star_slope")
    x, star_x = scale * cost, 2 * cost / (2 + delta)
    premises = [between(0, delta, 1), scale > 0, scale <= vary(2 / (2 + delta), 1)]
    premises += [non_negative(cost, slope, star_slope), z3.Implies(x <= star_x, slope <= star_slope)]
    return Implication(premises, slope * x <= scale * (2 + delta) / 2 * star_slope * star_x)


@obligation(
    "lemma-16.5",
    "balance",
    "The induction step: if two copies' star costs differ by at most rho U, they still do after a client that costs "
    "at most rho U joins the cheaper copy, both or neither.",
)
def balance(vary: Vary) -> Implication:
    low, high, cost, limit = reals("cheaper dearer cost rho_U")
    joins_low, joins_high = flags("joins", 2)
    premises = [descending([high, low]), high - low <= limit, cost >= 0, cost <= vary(1, 2) * limit]
    premises.append(z3.Implies(joins_high, joins_low))
    gap = high + when(joins_high, cost) - low - when(joins_low, cost)
    return Implication(premises, z3.And(gap <= limit, -gap <= limit))


@obligation(
    "lemma-16.5",
    "star-limit",
    "The last step: if the copies' star costs average at most rho U by volume and differ by at most rho U, "
    "none exceeds 2 rho U.",
    bounded="up to 3 copies of a facility",
)
def star_limit(vary: Vary) -> Implication:
    volumes, stars, (limit,) = vector("y", 3), vector("star", 3), reals("rho_U")
    premises = [non_negative(*volumes, *stars), total(volumes) > 0, dot(volumes, stars) <= limit * total(volumes)]
    premises += [one - other <= limit for one, other in itertools.permutations(stars, 2)]
    factor = vary(constants.STAR_LIMIT, Q(19, 10))
    return Implication(premises, z3.And([star <= factor * limit for star in stars]))


@obligation(
    "theorem-23.2",
    "heavy-ball",
    "A step: for any non-decreasing f, the clients of a ball of radius delta c_p pay at least its size times "
    "f((1 - delta) c_p). So each heavy ball that is removed takes rho U out of U.",
    bounded=f"up to {_CLIENTS} clients",
)
def heavy_ball(vary: Vary) -> Implication:
    delta, centre = reals("delta c_p")
    costs, distances = vector("c", _CLIENTS), vector("d_p", _CLIENTS)
    (floor, *paid), monotone = rising(vary(1 - delta, 1 - delta / 2) * centre, *costs)
    premises = [between(0, delta, 1), non_negative(centre, *costs, *distances), monotone]
    premises += [centre <= distance + cost for distance, cost in zip(distances, costs, strict=True)]
    inside = [distance <= delta * centre for distance in distances]
    return Implication(premises, total(when(member, floor) for member in inside) <= total(map(when, inside, paid)))


@obligation(
    "theorem-24.2",
    "radius-admits-optimum",
    "For any non-decreasing f: if j's ball is light in the sense of 23.2, every R up to j's optimal cost meets the "
    "condition of 24.1, so j's radius admits the optimum.",
    bounded=f"up to {_CLIENTS + 1} clients",
)
def radius_admits_optimum(vary: Vary) -> Implication:
    delta, cost, radius, limit = reals("delta c_j R rho_U")
    distances = vector("d_j", _CLIENTS)
    values, monotone = rising((1 - delta) * cost, (1 - delta) * radius)
    at_cost, at_radius = (
        value + total(when(distance <= delta * reach, value) for distance in distances)
        for reach, value in zip((cost, radius), values, strict=True)
    )
    premises = [between(0, delta, 1), non_negative(radius, *distances), monotone, radius <= vary(1, 2) * cost]
    return Implication([*premises, at_cost <= limit], at_radius <= limit)
