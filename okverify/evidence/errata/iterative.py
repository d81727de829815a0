"""Faults in Section 2 and Appendices A, B and C. Each replay computes its numbers from the witness."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from algorithms.iterative.setting import served_by
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Parameters, Problem
from algorithms.model.iterative import Completion, Iteration, Preselection, Radii, Reduction, Relaxation, Splitting
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Reference, Rounding
from algorithms.reduction.faithful import raise_weights
from algorithms.reduction.function import evaluate
from checkers import constants
from checkers.auditor import audit
from checkers.iterative.state import LoopState
from okverify.evidence.errata.erratum import Erratum, Outcome, outcome
from okverify.formats.plain_text import number
from okverify.runs.running import run


def _line(sites: Sequence[int], clients: Sequence[int], costs: Sequence[int] = (), **keys: Any) -> dict[str, Any]:
    prices = [{"cost": cost} for cost in costs] or [{}] * len(sites)
    return {
        "facilities": [{"id": f"f{index}", "at": [at], **prices[index]} for index, at in enumerate(sites)],
        "clients": [{"id": f"c{index}", "at": [at]} for index, at in enumerate(clients)],
        **keys,
    }


def _hub(clients: int) -> dict[str, Any]:
    """A free facility, 1 away from a hub that the budget just misses. Each client hangs on the hub by an edge of 1."""
    return {
        "comment": f"{clients} clients, each 1 from a hub f1 and 2 from each other and from f0",
        "graph": {"vertices": clients + 2, "edges": [[1, other, 1] for other in range(2, clients + 3)]},
        "facilities": [{"id": "f0", "vertex": 2, "cost": 0}, {"id": "f1", "vertex": 1, "cost": 100}],
        "clients": [{"id": f"c{index}", "vertex": index + 3} for index in range(clients)],
        "budget": 99,
        "parameters": {"rho": f"1/{2 * clients}"},
    }


class _Run:
    """The repaired algorithm on a witness. Witnesses have whole distances, so the metric's integers are their own."""

    def __init__(self, instance: Instance, variant: str | None = None) -> None:
        self.instance, self.parameters = instance, instance.parameters
        self.result = run(instance, variant=variant)
        self.records: dict[type, Any] = {type(record): record for record in self.result.records}
        auditor = audit(instance, self.result.records)
        self.state, metric = auditor.fact(LoopState), auditor.fact(Metric)
        if metric is None or self.result.against != "optimum":
            raise RuntimeError("a witness needs a reference that is proven optimal, as the paper's is")
        self.metric = metric
        self.reference: Reference = self.records[Reference]
        self.costs = served_by(metric, self.reference.open, self.reference.served).cost
        self.f = functools.partial(evaluate, self.records[Reduction])

    @property
    def sparse(self) -> Preselection:
        record: Preselection = self.records[Preselection]
        return record

    @property
    def threshold(self) -> Q:
        return self.parameters.rho * self.sparse.total

    def total(self, distances: Iterable[int], scale: Q | int = 1) -> Q:
        return sum((self.f(Q(scale) * distance) for distance in distances), ZERO)

    def ball_weight(self, place: int, radius: Q, clients: Iterable[int]) -> Q:
        """The clients within delta times the radius, each at f((1 - delta) radius)."""
        delta, row = self.parameters.delta, self.metric.table[place]
        inside = sum(int(row[self.metric.clients[client]]) <= delta * radius for client in clients)
        return inside * self.f((1 - delta) * radius)

    def nearest(self, place: int) -> Q:
        """c*_p."""
        return Q(min(int(self.metric.table[place, self.metric.facilities[site]]) for site in self.reference.open))

    def verdict(self, id: str) -> Outcome:
        """A claim's tightest check, in a run that must violate none."""
        verdict = self.result.verdicts[id]
        # A check has no tightness, and so leaves no witness, where it allows nothing above 0.
        left, right = (number(Q(verdict.witness.get(side, 0))) for side in ("left", "right"))
        holds = verdict.status == "holds" and not self.result.violations
        return outcome(holds, f"In the repaired run, {id} has {left} <= {right}.")


def _upper_bound(instance: Instance) -> tuple[Outcome, Outcome]:
    done, delta = _Run(instance), instance.parameters.delta
    choices = itertools.combinations(range(len(instance.facilities)), instance.k or 0)
    nearest = (sorted(done.metric.service[:, list(chosen)].min(axis=1).tolist()) for chosen in choices)
    limit = (1 + instance.parameters.epsilon) * min(done.total(costs[: instance.served]) for costs in nearest)
    # S0 lies in F*, so no sparse instance has a smaller left side than the one that removes every client.
    least = done.total(done.costs.values(), (1 - delta) / (1 + delta))
    detail = f"U < {number(limit)}, and the left side of 13.3 is at least {number(least)} for every sparse instance."
    return outcome(least < limit, detail), done.verdict("theorem-13.3")


def _knapsack_ball(instance: Instance) -> tuple[Outcome, Outcome]:
    done, everyone = _Run(instance), range(len(instance.clients))
    weight = max(done.ball_weight(place, done.nearest(place), everyone) for place in done.metric.facilities)
    detail = f"A facility's ball weighs {number(weight)} whatever C' is, and rho U = {number(done.threshold)}."
    return outcome(weight < done.threshold, detail), done.verdict("theorem-23.2")


def _knapsack_radius(instance: Instance) -> tuple[Outcome, Outcome]:
    done, delta = _Run(instance), instance.parameters.delta
    client, *others = done.sparse.clients
    place = done.metric.clients[client]
    # The ball holds the client alone, until its nearest neighbour enters at this radius.
    jump = min(int(done.metric.table[place, done.metric.clients[other]]) for other in others) / delta
    before, after = done.ball_weight(place, jump, [client]), done.ball_weight(place, jump, done.sparse.clients)
    radius = done.records[Radii].radii[client]
    weight = done.ball_weight(place, Q(radius), done.sparse.clients)
    return (
        outcome(
            not before <= done.threshold < after,
            f"Below R = {number(jump)} the ball weighs at most {number(before)}, and at that R it weighs "
            f"{number(after)}. With rho U = {number(done.threshold)}, no R is the largest that qualifies.",
        ),
        outcome(
            weight <= done.threshold and done.costs[client] <= radius,
            f"R = {radius} qualifies, with weight {number(weight)}, and admits c* = {done.costs[client]}.",
        ),
    )


def _colocated_mass(instance: Instance) -> tuple[Outcome, Outcome]:
    done = _Run(instance)
    site, places = done.sparse.preselected[0], done.metric.facilities
    elsewhere = sum(int(done.metric.table[places[site], place]) > 0 for place in places)
    forced = (instance.k or 0) - elsewhere
    own = sum((copy.volume for copy in done.records[Splitting].copies if copy.facility == site), ZERO)
    return (
        outcome(forced <= 1, f"With sum y = k, the place of a preselected facility holds {forced} units, not 1."),
        outcome(own == 1, f"That facility's own copies sum to {number(own)}."),
    )


def _reduced_clients(instance: Instance) -> tuple[Outcome, Outcome]:
    done, scale = _Run(instance), constants.scale(instance.problem, instance.parameters)
    least = done.total(sorted(done.metric.service.min(axis=1).tolist())[: instance.served], scale)
    remaining = done.total(done.costs.get(client, 0) for client in done.sparse.clients)
    allowed = scale * constants.robust_stretches(done.parameters.delta, constants.sigma(done.parameters.tau))[1]
    detail = (
        f"C' keeps {len(done.sparse.clients)} of the clients, so Lemma 21 allows {number(allowed * remaining)}. "
        f"Any point of the LP on C costs at least {number(least)}."
    )
    return outcome(least <= allowed * remaining, detail), done.verdict("lemma-21")


def _first_lp_over_scale(done: _Run) -> Q:
    x, service = done.records[Relaxation].x, done.metric.service
    scale = constants.scale(done.instance.problem, done.parameters) / constants.sigma(done.parameters.tau)
    paid = (x[client][site] * done.total([int(service[client, site])], scale) for client in x for site in x[client])
    value: Q = sum(paid, ZERO) / scale
    return value


def _matroid_constant(instance: Instance) -> tuple[Outcome, Outcome]:
    parameters = dataclasses.replace(instance.parameters, delta=Parameters.default(Problem.KNAPSACK).delta)
    limit: dict[str, Any] = {"matroid": None, "costs": (ONE,) * len(instance.facilities), "budget": ONE}
    budgeted = dataclasses.replace(instance, problem=Problem.KNAPSACK, parameters=parameters, **limit)
    done, growth = _Run(instance), 1 + instance.parameters.epsilon
    values = _first_lp_over_scale(done), _first_lp_over_scale(_Run(budgeted))
    found = (
        f"The LP's optimum over lambda_1 is {number(values[0])} with the matroid and {number(values[1])} with a budget"
    )
    printed, repaired = growth * done.reference.cost, growth**2 * done.reference.cost
    return (
        outcome(min(values) <= printed, f"{found}, and (1 + eps) OPT = {number(printed)}."),
        outcome(max(values) <= repaired, f"{found}, and (1 + eps)^2 OPT = {number(repaired)}."),
    )


def _smallest_interval(instance: Instance) -> tuple[Outcome, Outcome]:
    done, epsilon = _Run(instance), instance.parameters.epsilon
    costs, weights = sorted(done.costs.values(), reverse=True), raise_weights(instance.weights, epsilon)
    small = [pair for pair in zip(costs, weights, strict=True) if pair[0] <= epsilon * costs[0] / instance.served]
    paid, printed = done.total(cost for cost, _ in small), epsilon * weights[0] * costs[0]
    repaired = (1 + epsilon) * sum((cost * weight for cost, weight in small), ZERO)
    return (
        outcome(paid <= printed, f"At lambda = 1 it contributes {number(paid)}, and eps w_1 o_1 = {number(printed)}."),
        outcome(paid <= repaired, f"1 + eps times the interval's own weighted cost is {number(repaired)}."),
    )


def _preselected_copies(instance: Instance) -> tuple[Outcome, Outcome]:
    done = _Run(instance)
    completion: Completion = done.records[Completion]
    site = done.records[Splitting].copies[completion.opened].facility
    balls = done.state.balls.items() if done.state else ()
    partial = {client: ball.outer for client, ball in balls if ball.inner is None}
    gained = [client for client, ball in partial.items() if completion.opened in ball and completion.closed not in ball]
    scale = constants.star_scale(instance.problem, instance.parameters)
    cost, limit = done.total(done.metric.service[gained, site].tolist(), scale), constants.STAR_LIMIT * done.threshold
    detail = (
        f"The {len(gained)} clients of C_1 cost {number(cost)} at a preselected copy, and 2 rho U = {number(limit)}."
    )
    return outcome(cost <= limit, detail), done.verdict("theorem-22.increase")


def _last_step_baseline(instance: Instance) -> tuple[Outcome, Outcome]:
    done, scale = _Run(instance), constants.scale(instance.problem, instance.parameters)
    copies, service = done.records[Splitting].copies, done.metric.service[list(done.sparse.clients)]
    point = [(copies[copy].facility, value) for copy, value in done.records[Iteration].values.items()]
    before = ZERO
    # Under a budget every client is served, at best from its nearest unit of volume.
    for row in service.tolist():
        wanted = ONE
        for distance, value in sorted((row[site], value) for site, value in point):
            before += min(wanted, value) * done.f(scale * distance)
            wanted -= min(wanted, value)
    after = done.total(service[:, list(done.records[Rounding].open)].min(axis=1).tolist(), scale)
    allowed = constants.KNAPSACK_INCREASE * done.threshold
    detail = (
        f"In the natural LP, y' costs {number(before)} and the integral solution {number(after)}, "
        f"while 3 rho U = {number(allowed)}."
    )
    return outcome(after <= before + allowed, detail), done.verdict("theorem-25.increase")


def _one_fractional(instance: Instance) -> tuple[Outcome, Outcome]:
    done = _Run(instance)
    fractions = [value for value in done.records[Iteration].values.values() if value != 1]
    detail = f"The fractional values at the end of the loop are: {', '.join(map(number, fractions)) or 'none'}."
    return Outcome("undefined" if len(fractions) == 1 else "holds", detail), done.verdict("theorem-22.increase")


def _knapsack_coverage(instance: Instance) -> tuple[Outcome, Outcome]:
    opened = sum(_Run(instance, "no-coverage").records[Iteration].values.values(), ZERO)
    detail = f"The loop ends with a volume of {number(opened)} open, for {len(instance.clients)} clients."
    return Outcome("holds" if opened else "undefined", detail), _Run(instance).verdict("theorem-6.knapsack")


def _zero_cost(instance: Instance) -> tuple[Outcome, Outcome]:
    done = _Run(instance)
    # A pass only ever removes clients. If its test still passes with none left, it passes for ever.
    left = max(done.ball_weight(place, done.nearest(place), ()) for place in done.metric.facilities)
    endless = left >= done.threshold
    detail = (
        f"With every client removed a ball weighs {number(left)}, and rho U = {number(done.threshold)}, "
        f"so the loop {'never ends' if endless else 'ends'}."
    )
    return Outcome("undefined" if endless else "holds", detail), done.verdict("theorem-13.2")


ERRATA = (
    Erratum(
        "upper-bound",
        "false statement",
        "wording",
        ("theorem-13",),
        "U is guessed near the minimum of the reduced problem. But 13.3 needs U to cover the sum of f over the ordered "
        "optimum's service costs, and that solution need not minimise the sum.",
        "Guess U near that solution's own sum. Lemma 4 bounds it just as well.",
        _line([0, 100], [-1, *[100] * 12], k=1, objective="center", parameters={"u_factor": "21/20"}),
        _upper_bound,
        "The statement is false only if its optimum is that of the ordered problem, as elsewhere in the paper. "
        "Its proof reads as if it were the reduced problem's, and of that solution it is true.",
    ),
    Erratum(
        "knapsack-ball",
        "false statement",
        "wording",
        ("theorem-23",),
        "23.2 counts the clients of all of C in a ball, so removing clients cannot make it true.",
        "Count the clients of C', and allow equality.",
        _line([0, 10], [0, 0, 10], [1, 1], budget=1, parameters={"rho": "1/4"}),
        _knapsack_ball,
    ),
    Erratum(
        "knapsack-radius",
        "false statement",
        "algorithm",
        ("theorem-24",),
        "24.1 defines R_j as a maximum. Balls are closed, so the set of radii that qualify can be open at the top.",
        "Take the largest distance to a facility that qualifies, or 0 if none does.",
        _line([1], [0, 2], [1], budget=1, parameters={"rho": "3/4"}),
        _knapsack_radius,
    ),
    Erratum(
        "colocated-mass",
        "false step",
        "wording",
        ("lemma-16",),
        "16.3 has one unit open at the place of each preselected facility, though other facilities may stand there. "
        "It fails for the y* that the proof builds and the later lemmas use, which keeps the LP's values.",
        "Sum over the copies of that facility only.",
        _line([0, 0], [1], k=2),
        _colocated_mass,
    ),
    Erratum(
        "reduced-clients",
        "false statement",
        "wording",
        ("lemma-21", "theorem-22"),
        "The last point is said to solve the natural LP on all of C, with sum y = k, within a multiple of U'. But U' "
        "does not pay for the removed clients, and the loop keeps only sum y <= k.",
        "Speak of the LP on C' and m', where m' may be 0, with sum y <= k.",
        _line([0], [1, 100], k=1, parameters={"rho": "1/10"}),
        _reduced_clients,
        unrefuted=("theorem-22",),
    ),
    Erratum(
        "matroid-constant",
        "false step",
        "proof",
        ("theorem-6",),
        "Appendix B bounds the first LP by lambda_1 (1 + eps) OPT, and so does Appendix C. Raising the weights and "
        "rounding them each cost a factor of 1 + eps. The witness serves for both, with a budget for its one facility.",
        "Use (1 + eps)^2. The ratios' O(eps) absorbs it.",
        _line([0], [-1, 1], objective=[4, 0], matroid={"kind": "uniform", "rank": 1}, parameters={"epsilon": "1/2"}),
        _matroid_constant,
    ),
    Erratum(
        "smallest-interval",
        "false step",
        "proof",
        ("lemma-4",),
        "The costs in the lowest interval are said to contribute at most eps lambda w_1 o_1. That overlooks that their "
        "weight was rounded up.",
        "Bound them by Chebyshev's sum inequality, like any other interval. This even gives lambda (1 + eps)^2 OPT.",
        _line([0], [10, 1, 1, 1, 1], k=1, objective=[4] * 5, parameters={"epsilon": "1/2"}),
        _smallest_interval,
    ),
    Erratum(
        "preselected-copies",
        "false step",
        "algorithm",
        ("theorem-22",),
        "The cost of C_1 is bounded by the star of i_1. The fractional variables may be copies of a preselected "
        "facility, whose star has no bound.",
        "Merge the two copies, and serve the m' nearest clients.",
        _line(
            [0],
            [5, 2, 2, 2],
            k=1,
            outliers=2,
            start={"y": {"f0": "1"}, "x": {f"c{index}": {"f0": "1/2"} for index in range(4)}},
        ),
        _preselected_copies,
        "The witness starts from a point of the LP that is feasible but not optimal, which the paper's algorithm would "
        "not. This step of the proof uses no optimality, but we know no optimal start on which it fails.",
    ),
    Erratum(
        "last-step-baseline",
        "false statement",
        "wording",
        ("theorem-22", "theorem-25"),
        "The last step is said to add at most 5 rho U, or 3 rho U under a budget, to the objective of y' in the "
        "natural LP. But there any client may use the copy that closes, and the proofs pay only for those whose ball "
        "holds it.",
        "Add to what the proof of Lemma 21 charges the clients. That bounds y', and the ratios need no more.",
        _hub(120),
        _last_step_baseline,
        "Theorem 25 is false if y' has its best assignment, and with more clients for any smaller lambda. If its "
        "objective means the bound in the proof of Lemma 21, it is true. Theorem 22 has the same step, but we have no "
        "witness against its statement.",
        unrefuted=("theorem-22",),
    ),
    Erratum(
        "one-fractional",
        "gap",
        "algorithm",
        ("theorem-22",),
        "The proof starts from two fractional variables that sum to 1. The loop can end with just one. "
        "The witness starts from an optimal point, so that it does not depend on how a solver breaks ties.",
        "Open it. The count has room, since k is whole, and its star is within 2 rho U.",
        _line(
            [0, 100], [1, 1, 102, 102], k=2, outliers=1, parameters={"rho": "9/10"}, start={"y": {"f0": 1, "f1": "1/2"}}
        ),
        _one_fractional,
    ),
    Erratum(
        "knapsack-coverage",
        "gap",
        "algorithm",
        ("theorem-25",),
        "Appendix C drops the coverage row and puts nothing in its place, so that serving no one is optimal. "
        "The proof of Theorem 25 takes it for granted that every client is fully connected.",
        "Require every client of C' to be served.",
        _line([0, 10], [1, 9], [1, 1], budget=2, parameters={"rho": "3/4"}),
        _knapsack_coverage,
    ),
    Erratum(
        "zero-cost",
        "gap",
        "algorithm",
        ("lemma-1", "theorem-13"),
        "If U = 0, the loops that run while something weighs at least rho U do not end. Nor is there a positive guess "
        "if all weights are 0, or a level for an empty outer ball.",
        "Compare strictly, take f = 0 for zero weights, and give an empty ball the level -1.",
        _line([0], [0], k=1),
        _zero_cost,
    ),
)
