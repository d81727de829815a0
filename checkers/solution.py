"""The reference, the paper's rounding and the answer: each is feasible and costs what it says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.model.instance import Instance, Problem
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ZERO
from algorithms.model.records import Answer, Attempt, Enumerated, Reference, Rounding
from checkers.costs import solution_cost
from checkers.findings import Finding, equal, require
from checkers.lengths import lengths_of
from checkers.matroids import rank_function
from checkers.plans import Outcome, outcome
from checkers.registry import ALL, PAPER, Lasting, checks, claim, view


@dataclass(frozen=True)
class History(Lasting):
    """What outlives an attempt."""

    attempts: int = 0
    best: Rounding | None = None


@view(on=MetricChoice, problems=PAPER)
def empty_history() -> History:
    return History()


@view(on=Attempt, problems=PAPER)
def history_with_attempt(history: History) -> History:
    return History(history.attempts + 1, history.best)


@view(on=Rounding, problems=PAPER)
def history_with_rounding(history: History, rounding: Rounding) -> History:
    return history if history.best and history.best.cost <= rounding.cost else History(history.attempts, rounding)


@checks("input.records", on=Attempt, problems=PAPER)
def attempts_count_up(history: History, attempt: Attempt) -> Iterator[Finding]:
    yield equal(attempt.number, history.attempts - 1, record="Attempt")


@checks("input.records", on=Enumerated, problems=PAPER)
def attempts_are_all_there(history: History, enumerated: Enumerated) -> Iterator[Finding]:
    yield equal(enumerated.attempts, history.attempts, record="Enumerated")
    yield require(history.attempts and history.best, "an attempt that ends in a rounding")


def may_open(instance: Instance, opened: Sequence[int]) -> Iterator[Finding]:
    """The problem's constraint on a set of facilities."""
    yield require(list(opened) == sorted(set(opened)), "distinct facilities, in order", facilities=opened)
    if instance.general:
        closed = sorted(set(instance.general.existing) - set(opened))
        yield require(not closed, "every existing facility open", closed_facilities=closed)
    else:
        needed = max(instance.requirements or (1,))
        yield require(len(set(opened)) >= needed, f"at least {needed} open", facilities=opened)
    if instance.k is not None:
        yield require(len(opened) <= instance.k, f"at most {instance.k} open", facilities=opened)
    if instance.costs is not None and instance.budget is not None:
        spent = sum((instance.costs[facility] for facility in opened), ZERO)
        yield require(spent <= instance.budget, "a total within the budget", spent=spent, budget=instance.budget)
    if instance.matroid is not None:
        independent = rank_function(instance)(frozenset(opened)) == len(opened)
        yield require(independent, "an independent set", facilities=opened)


def _stated_solution(instance: Instance, solution: Reference | Rounding) -> Iterator[Finding]:
    yield from may_open(instance, solution.open)
    yield require(list(solution.served) == sorted(set(solution.served)), "distinct clients, in order")
    yield equal(len(solution.served), instance.served, quantity="clients served")
    if len(solution.served) == instance.served and len(solution.open) >= max(instance.requirements or (1,)):
        cost = solution_cost(instance, instance.distances.values, solution.open, solution.served)
        yield equal(solution.cost, cost * instance.distances.unit, quantity="cost")


@claim(
    "solution.reference",
    "The reference is feasible, costs what is stated, and is the instance's own if that gives one.",
    on=Reference,
    problems=PAPER,
)
def reference_is_a_solution(instance: Instance, reference: Reference) -> Iterator[Finding]:
    yield from _stated_solution(instance, reference)
    if given := instance.reference:
        yield require(set(given.open) == set(reference.open), "the given facilities", facilities=reference.open)
        if given.served is not None:
            yield require(set(given.served) == set(reference.served), "the given clients", clients=reference.served)
        else:
            least = solution_cost(instance, instance.distances.values, given.open) * instance.distances.unit
            yield equal(reference.cost, least, quantity="cost, and that of serving the nearest clients")


@claim("solution.rounding", "The paper's output is feasible and costs what is stated.", on=Rounding, problems=PAPER)
def rounding_is_a_solution(instance: Instance, rounding: Rounding) -> Iterator[Finding]:
    yield from _stated_solution(instance, rounding)
    random = instance.problem is Problem.FAULT_TOLERANT
    yield require((rounding.expected_cost is not None) == random, "an expected cost just when the rounding is random")


@view(on=Answer, problems=ALL)
def outcome_of_the_answer(instance: Instance, answer: Answer) -> Outcome:
    return outcome(instance, answer.open)


@claim(
    "solution.feasible",
    "The answer meets the problem's constraint, and serves all that it must from open facilities that it may use.",
    on=Answer,
    problems=ALL,
)
def answer_is_feasible(instance: Instance, answer: Answer, true: Outcome) -> Iterator[Finding]:
    yield from may_open(instance, answer.open)
    if instance.opens_exactly_k:
        yield equal(len(answer.open), instance.k or 0, quantity="facilities open")
    yield equal(len(answer.assignments), len(instance.clients), quantity="clients listed")
    if instance.general:
        yield from _serves_whom_it_must(instance, answer, true)
    else:
        yield equal(sum(map(bool, answer.assignments)), instance.served, quantity="clients served")
        yield require(not answer.unserved, "amounts of unserved demand in a general study only", times=0)
    opened = set(answer.open)
    for client, assigned in enumerate(answer.assignments[: len(instance.clients)]):
        if assigned:
            enough = len(assigned) == len(opened.intersection(assigned)) == instance.requirement(client)
            yield require(enough, "as many distinct open facilities as required", client=client, facilities=assigned)


def _serves_whom_it_must(instance: Instance, answer: Answer, true: Outcome) -> Iterator[Finding]:
    yield require(not true.stranded, "no more unreached demand than may be left out", clients=true.stranded[:20])
    for client in sorted(answer.unserved.keys() | true.unserved.keys()):
        stated, due = answer.unserved.get(client), true.unserved.get(client)
        yield require(stated == due, "the dearest demand to be left out", client=client, stated=stated, due=due)
    for client, (assigned, trip) in enumerate(zip(answer.assignments, true.trips, strict=False)):
        served = trip is not None and true.unserved.get(client) != instance.demand(client)
        yield require(bool(assigned) == served, "facilities just for a client that is served", times=0, client=client)


@claim(
    "solution.cost",
    "The answer's cost is the ordered cost of its assignments, and no other assignment is cheaper.",
    on=Answer,
    problems=ALL,
)
def answer_costs_what_it_says(instance: Instance, answer: Answer, true: Outcome) -> Iterator[Finding]:
    pairs = [(client, facility) for client, assigned in enumerate(answer.assignments) for facility in assigned]
    distances = iter(lengths_of(instance).between(*np.array(pairs, np.intp).reshape(-1, 2).T).tolist())
    unit, paid = instance.distances.unit, []
    for client, assigned in enumerate(answer.assignments):
        lengths, nearest = [next(distances) for _ in assigned], true.trips[client]
        if assigned and nearest is None:
            yield require(False, "pairs that can be used", client=client, facilities=assigned)
        elif assigned and nearest is not None:
            paid.append(sum(lengths))
            yield require(lengths == sorted(lengths), "the nearest facility first", times=0, client=client)
            yield equal(paid[-1] * unit, nearest * unit, client=client, quantity="service cost")
    if not instance.general:
        cheapest = sorted(trip for trip in true.trips if trip is not None)[: instance.served]
        yield require(sorted(paid) == cheapest, "the cheapest clients to be served")
    if true.cost is None:
        yield require(False, "a plan that has a cost")
    else:
        yield equal(answer.cost, true.cost, quantity="cost")
