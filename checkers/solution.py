"""The reference, the paper's rounding and the answer: each is feasible and costs what it says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from algorithms.model.instance import Instance, Problem
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ZERO
from algorithms.model.records import Answer, Attempt, Enumerated, Reference, Rounding
from checkers.costs import client_costs, ordered_cost, solution_cost
from checkers.findings import Finding, equal, require
from checkers.matroids import rank_function
from checkers.registry import ALL, Lasting, checks, claim, view


@dataclass(frozen=True)
class History(Lasting):
    """What outlives an attempt."""

    attempts: int = 0
    best: Rounding | None = None


@view(on=MetricChoice, problems=ALL)
def empty_history() -> History:
    return History()


@view(on=Attempt, problems=ALL)
def history_with_attempt(history: History) -> History:
    return History(history.attempts + 1, history.best)


@view(on=Rounding, problems=ALL)
def history_with_rounding(history: History, rounding: Rounding) -> History:
    return history if history.best and history.best.cost <= rounding.cost else History(history.attempts, rounding)


@checks("input.records", on=Attempt, problems=ALL)
def attempts_count_up(history: History, attempt: Attempt) -> Iterator[Finding]:
    yield equal(attempt.number, history.attempts - 1, record="Attempt")


@checks("input.records", on=Enumerated, problems=ALL)
def attempts_are_all_there(history: History, enumerated: Enumerated) -> Iterator[Finding]:
    yield equal(enumerated.attempts, history.attempts, record="Enumerated")
    yield require(history.attempts and history.best, "an attempt that ends in a rounding")


def may_open(instance: Instance, opened: Sequence[int]) -> Iterator[Finding]:
    """The problem's constraint on a set of facilities."""
    yield require(list(opened) == sorted(set(opened)), "distinct facilities, in order", facilities=opened)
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
    problems=ALL,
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


@claim("solution.rounding", "The paper's output is feasible and costs what is stated.", on=Rounding, problems=ALL)
def rounding_is_a_solution(instance: Instance, rounding: Rounding) -> Iterator[Finding]:
    yield from _stated_solution(instance, rounding)
    random = instance.problem is Problem.FAULT_TOLERANT
    yield require((rounding.expected_cost is not None) == random, "an expected cost just when the rounding is random")


@claim(
    "solution.feasible",
    "The answer meets the problem's constraint, and serves the right number of clients from open facilities.",
    on=Answer,
    problems=ALL,
)
def answer_is_feasible(instance: Instance, answer: Answer) -> Iterator[Finding]:
    yield from may_open(instance, answer.open)
    if instance.k is not None and instance.matroid is None:
        yield equal(len(answer.open), instance.k, quantity="facilities open")
    yield equal(len(answer.assignments), len(instance.clients), quantity="clients listed")
    yield equal(sum(map(bool, answer.assignments)), instance.served, quantity="clients served")
    opened = set(answer.open)
    for client, assigned in enumerate(answer.assignments[: len(instance.clients)]):
        if assigned:
            enough = len(assigned) == len(opened.intersection(assigned)) == instance.requirement(client)
            yield require(enough, "as many distinct open facilities as required", client=client, facilities=assigned)


@claim(
    "solution.cost",
    "The answer's cost is the ordered cost of its assignments, and no other assignment is cheaper.",
    on=Answer,
    problems=ALL,
)
def answer_costs_what_it_says(instance: Instance, answer: Answer) -> Iterator[Finding]:
    distances, unit = instance.distances.values, instance.distances.unit
    nearest = client_costs(instance, distances, answer.open)
    paid = []
    for client, assigned in enumerate(answer.assignments):
        if assigned:
            lengths = [int(distances[client, facility]) for facility in assigned]
            paid.append(sum(lengths))
            yield require(lengths == sorted(lengths), "the nearest facility first", times=0, client=client)
            yield equal(paid[-1] * unit, nearest[client] * unit, client=client, quantity="service cost")
    yield require(sorted(paid) == sorted(nearest)[: instance.served], "the cheapest clients to be served")
    if len(paid) == instance.served:
        yield equal(answer.cost, ordered_cost(instance.weights, paid) * unit, quantity="cost")
