"""The claims on the lower bound: its proof is replayed, step by step, on a stack of cases."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from algorithms.model.bound import AnyStep, Bound, CostSplit, Enumeration, FacilitySplit, Lagrangian, Leaf
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.model.records import Answer
from checkers.bound.cases import Case, Setting, Unsound, cheapest_completion
from checkers.bound.relaxation import evaluate
from checkers.findings import Check, Finding, at_most, equal, require
from checkers.registry import ALL, claim, view


@dataclass
class Replay:
    """What came of following a proof."""

    waiting: list[Case]
    """Every feasible solution is in one of these cases, or else costs no less than one of `bounds`."""
    bounds: list[Q] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    spare_steps: int = 0


@view(on=Bound, problems=ALL)
def replayed(instance: Instance, bound: Bound) -> Replay:
    setting = Setting(instance)
    replay = Replay([Case(frozenset(), frozenset(range(len(instance.facilities)))).deciding(setting)])
    for number, step in enumerate(bound.proof, start=1):
        if not replay.waiting:
            replay.spare_steps += 1
            continue
        try:
            replay.checks += _follow(setting, replay, step, number)
        except Unsound as fault:
            replay.checks.append(require(False, str(fault), step=number))
            break
    return replay


def _follow(setting: Setting, replay: Replay, step: AnyStep, number: int) -> Iterator[Check]:
    """Replace the current case by what the step leaves of it."""
    case = replay.waiting[-1]
    left: list[Case] = []
    if isinstance(step, Lagrangian | Enumeration):
        yield equal(step.free, len(case.free), step=number, quantity="free facilities")
    match step:
        case FacilitySplit(facility):
            left = [case.deciding(setting, closes=[facility]), case.deciding(setting, opens=[facility])]
        case CostSplit(count, threshold):
            if not 1 <= count <= len(setting.needs):
                raise Unsound("a count from 1 to the number of clients")
            pair = count, threshold
            left = [replace(case, at_least=(*case.at_least, pair)), replace(case, fewer=(*case.fewer, pair))]
        case Lagrangian():
            narrowed = case.deciding(setting, step.opens, step.closes)
            revenue, rebate = evaluate(setting, case, step)
            yield equal(step.revenue, revenue, step=number, quantity="revenue")
            yield equal(step.rebate, rebate.total, step=number, quantity="rebate")
            if losses := [*map(rebate.loss_if_open, step.closes), *map(rebate.loss_if_closed, step.opens)]:
                excluded = setting.rounded_up((revenue - rebate.total + min(losses)) / step.scale)
                replay.bounds.append(max(case.proved, excluded))
            left = [
                replace(narrowed, proved=max(case.proved, setting.rounded_up((revenue - rebate.total) / step.scale)))
            ]
        case Enumeration(value=value):
            cheapest = cheapest_completion(setting, case)
            yield require(value == cheapest, "the cost of the cheapest completion", step=number, found=cheapest)
            if cheapest is not None:
                replay.bounds.append(max(case.proved, cheapest))
        case Leaf(value):
            yield equal(value, case.proved, step=number, quantity="bound")
            replay.bounds.append(case.proved)
    replay.waiting[-1:] = left


@claim("bound.steps", "Each step of the proof applies to its case, and gives what it states.", on=Bound, problems=ALL)
def steps_hold(replay: Replay) -> Iterator[Finding]:
    yield from replay.checks


@claim("bound.cases", "The proof ends every case that it opens, so it covers all solutions.", on=Bound, problems=ALL)
def cases_are_covered(replay: Replay) -> Iterator[Finding]:
    yield require(not replay.waiting, "an end to every case", cases_left=len(replay.waiting))
    yield require(not replay.spare_steps, "no step after the last case", steps_left=replay.spare_steps)


@claim("bound.value", "The lower bound is the least of the bounds on the proof's cases.", on=Bound, problems=ALL)
def value_is_proved(bound: Bound, replay: Replay) -> Iterator[Finding]:
    bounds = [*replay.bounds, *(case.proved for case in replay.waiting)]
    yield (
        equal(bound.value, min(bounds), quantity="lower bound") if bounds else require(False, "a case with a solution")
    )


@claim("bound.answer", "The lower bound is at most the answer's cost.", on=Answer, problems=ALL)
def bound_is_below_the_answer(bound: Bound, answer: Answer) -> Iterator[Finding]:
    yield at_most(bound.value, answer.cost)
