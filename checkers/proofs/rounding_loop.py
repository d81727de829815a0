"""Statements 17 to 21: the iterative rounding loop."""

import itertools
from collections.abc import Iterator, Sequence

import z3

from algorithms.model.numbers import Q
from checkers import constants
from checkers.proofs.registry import Implication, Vary, obligation
from checkers.proofs.terms import Space, Term, between, count, flags, non_negative, reals, rising, total, vector, when

_BALL = 4
_CORE = 4
_VARIABLES = 5


@obligation(
    "lemma-17",
    "move",
    "A step: if a ball has volume 1, its client's term is the same whether each facility is priced by itself, or only "
    "the inner ball's are and the rest at the level's radius; and the inner ball's volume is at most 1. "
    "Both moves make this change.",
    bounded=f"up to {_BALL} facilities in the ball",
)
def move(vary: Vary) -> Implication:
    y, prices, inner, (rim,) = vector("y", _BALL), vector("f", _BALL), flags("inner", _BALL), reals("f_rim")
    premises = [non_negative(*y), total(y) == vary(1, Q(1, 2))]
    premises += [z3.Or(inside, price == rim) for inside, price in zip(inner, prices, strict=True)]
    terms = [volume * price for volume, price in zip(y, prices, strict=True)]
    volume = total(map(when, inner, y))
    return Implication(
        premises, z3.And(total(map(when, inner, terms)) + (1 - volume) * rim == total(terms), volume <= 1)
    )


@obligation(
    "property-18.1",
    "virtual-clients-stay",
    "A step: since no level is below -1, a client that enters the core never evicts a virtual client, whose level "
    "is -1.",
)
def virtual_clients_stay(vary: Vary) -> Implication:
    (level, virtual), (meets, enters, evicts) = reals("level virtual_level"), z3.Bools("meets enters evicts")
    premises = [level >= vary(-1, -2), virtual == -1, z3.Implies(z3.And(meets, virtual <= level), z3.Not(enters))]
    return Implication([*premises, evicts == z3.And(enters, meets)], z3.Not(evicts))


@obligation(
    "property-18.2",
    "disjoint-core",
    "A step: if the core's balls are disjoint, they stay so when a client is either blocked by a ball of no higher "
    "level or evicts those of higher levels that it meets.",
    bounded=f"up to {_CORE} core clients and {_BALL} facilities",
)
def disjoint_core(vary: Vary) -> Implication:
    def meet(one: Sequence[Term], other: Sequence[Term]) -> Term:
        return z3.Or(list(map(z3.And, one, other)))

    balls = [flags(f"core_{index + 1}_has", _BALL) for index in range(_CORE)]
    new, levels, (level,), margin = flags("new_has", _BALL), vector("level", _CORE), reals("new_level"), vary(0, 1)
    premises = [z3.Not(meet(*pair)) for pair in itertools.combinations(balls, 2)]
    core = list(zip(balls, levels, strict=True))
    enters = z3.Not(z3.Or([z3.And(meet(ball, new), own <= level) for ball, own in core]))
    after = [(new, enters)]
    after += [(ball, z3.Not(z3.And(enters, meet(ball, new), own > level + margin))) for ball, own in core]
    pairs = itertools.combinations(after, 2)
    clashes = [z3.And(one_stays, other_stays, meet(one, other)) for (one, one_stays), (other, other_stays) in pairs]
    return Implication(premises, z3.Not(z3.Or(clashes)))


@obligation(
    "property-18.3",
    "level",
    "A step: a distance of at most R, which is 0 or at least 1, rounds up to a level of at most tau R.",
)
def level(vary: Vary) -> Implication:
    tau, distance, rounded, radius = reals("tau d rounded R")
    premises = [*_rounded_up(tau, distance, rounded, least=vary(1, Q(1, 2))), distance <= radius]
    return Implication(premises, rounded <= tau * radius)


def _rounded_up(tau: Term, distance: Term, rounded: Term, least: Term | int = 1) -> list[Term]:
    """`rounded` is 0, 1 or a higher level, and the level below it does not reach the distance."""
    zero = z3.And(distance == 0, rounded == 0)
    positive = z3.And(distance >= least, distance <= rounded, z3.Or(rounded == 1, rounded < tau * distance))
    return [tau > 1, z3.Or(zero, positive)]


@obligation(
    "lemma-19",
    "term",
    "A step: for any non-decreasing f, a connection costs no more at the rounded distance and lambda_1 / tau than at "
    "the true distance and lambda_1.",
)
def auxiliary_term(vary: Vary) -> Implication:
    tau, distance, rounded, scale = reals("tau d rounded lambda_1")
    (auxiliary, extended), monotone = rising(scale / vary(tau, (1 + tau) / 2) * rounded, scale * distance)
    return Implication([*_rounded_up(tau, distance, rounded), scale > 0, monotone], auxiliary <= extended)


def _meeting(d: Space, tau: Term, radius: Term, other_radius: Term) -> list[Term]:
    """The balls of j and another client share a facility, and the facility `open` is within the other's reach."""
    reached = d("other", "open") <= constants.core_reach(tau) * other_radius
    return [*d.axioms, tau > 1, d("j", "common") <= radius, d("other", "common") <= other_radius, reached]


@obligation(
    "lemma-20.core-radius",
    "induction",
    "The induction step: what lies within (tau + 1) / (tau - 1) radii of a client lies within as many radii of a "
    "higher-level client that it evicts. That factor is at least 1, which is the base case.",
)
def induction(vary: Vary) -> Implication:
    d, (tau, radius, other_radius) = Space("j other common open"), reals("tau D_j D_other")
    reach = vary(constants.core_reach(tau), tau / (tau - 1))
    premises = [*_meeting(d, tau, radius, other_radius), tau * other_radius <= radius]
    return Implication(premises, z3.And(d("j", "open") <= reach * radius, reach >= 1))


@obligation(
    "lemma-20.radius",
    "blocked-client",
    "The last step: what lies within (tau + 1) / (tau - 1) radii of a core client lies within (3 tau - 1) / (tau - 1) "
    "radii of a client that it blocks. The second factor is the larger.",
)
def blocked_client(vary: Vary) -> Implication:
    d, (tau, radius, other_radius) = Space("j other common open"), reals("tau D_j D_other")
    reach = vary(constants.full_reach(tau), (3 * tau - 2) / (tau - 1))
    premises = [*_meeting(d, tau, radius, other_radius), other_radius <= radius]
    return Implication(premises, z3.And(d("j", "open") <= reach * radius, constants.core_reach(tau) <= reach))


@obligation(
    "lemma-20.two-fractional",
    "counting",
    "The counting step: if t fractions need t independent tight rows, and all rows but one take two fractions each, "
    "then t <= 2.",
)
def counting(vary: Vary) -> Implication:
    fractions, laminar, others = reals("t laminar_rows other_rows")
    premises = [non_negative(laminar, others), 2 * laminar <= fractions, others <= vary(1, 2)]
    return Implication([*premises, fractions <= laminar + others], fractions <= 2)


def _directions(row: Sequence[Term]) -> Iterator[list[Term]]:
    """Directions that keep `row` fixed: a transfer of volume that does so alone, or two that cancel on it."""
    size = len(row)
    # The position past the end takes or gives volume for free.
    transfers = list(itertools.combinations(range(size + 1), 2))
    padded = [*row, z3.RealVal(0)]
    for (one, other), (third, fourth) in itertools.combinations(transfers, 2):
        first, second = padded[one] - padded[other], padded[third] - padded[fourth]
        parts = ((one, second), (other, -second), (third, -first), (fourth, first))
        yield [total(amount for place, amount in parts if place == index) for index in range(size)]
    for one, other in transfers:
        amount = when(padded[one] == padded[other])
        yield [amount if index == one else -amount if index == other else z3.RealVal(0) for index in range(size)]


@obligation(
    "lemma-20.two-fractional",
    "vertex",
    "Take disjoint sets of volume 1, a whole-number limit on the total, and one more row with any real coefficients. "
    "A point that cannot move both ways along any line has at most two fractions, and two sum to 1.",
    bounded=f"up to {_VARIABLES} variables",
)
def vertex(vary: Vary) -> Implication:
    y, row, (k,) = vector("y", _VARIABLES), vector("coefficient", _VARIABLES), reals("k")
    fractional = [between(0, value, 1) for value in y]
    # The variables can be numbered so that each set is a run of neighbours.
    runs = {
        (start, end): z3.Bool(f"set_{start + 1}_to_{end}")
        for start, end in itertools.combinations(range(_VARIABLES + 1), 2)
    }
    premises = [z3.And(value >= 0, value <= 1) for value in y]
    premises += [z3.Or([k == whole for whole in range(_VARIABLES + 1)]), total(y) <= k]
    premises += [z3.Implies(chosen, total(y[start:end]) == 1) for (start, end), chosen in runs.items()]
    premises += [
        z3.Not(z3.And(runs[one], runs[other])) for one, other in itertools.combinations(runs, 2) if other[0] < one[1]
    ]
    # Being a vertex forbids every direction. Forbidding only these is a weaker premise, and needs no quantifier.
    for direction in _directions(row):
        free = [z3.Or(inside, step == 0) for inside, step in zip(fractional, direction, strict=True)]
        free += [z3.Implies(chosen, total(direction[start:end]) == 0) for (start, end), chosen in runs.items()]
        free.append(z3.Or(total(y) < k, total(direction) == 0))
        premises.append(z3.simplify(z3.Implies(z3.And(free), z3.And([step == 0 for step in direction]))))
    paired = z3.Implies(count(fractional) == 2, total(map(when, fractional, y)) == 1)
    return Implication(premises, z3.And(count(fractional) <= vary(2, 1), paired))


@obligation(
    "lemma-21",
    "term",
    "A step: with lambda_1 = lambda / sigma and lambda_2 = lambda_1 / tau, volume within (3 tau - 1) / (tau - 1) radii "
    "of a full client costs no more in the natural LP than the auxiliary LP charged for it.",
)
def natural_term(vary: Vary) -> Implication:
    tau, scale, distance, radius = reals("tau lambda_ d D")
    auxiliary_scale = scale / vary(constants.sigma(tau), 1 / (3 * tau)) / tau
    (natural, auxiliary), monotone = rising(scale * distance, auxiliary_scale * radius)
    premises = [tau > 1, scale > 0, non_negative(distance, radius), distance <= constants.full_reach(tau) * radius]
    return Implication([*premises, monotone], natural <= auxiliary)
