"""The claims on the lower bound: its proof is replayed, step by step, on a stack of cases."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from algorithms.model.bound import AnyStep, Bound, CostSplit, Enumeration, FacilitySplit, Infeasible, Lagrangian, Leaf
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Answer, Record
from checkers.bound.cases import Case
from checkers.bound.enumeration import cheapest_completion
from checkers.bound.relaxation import Relaxations
from checkers.bound.setting import Setting, Unsound
from checkers.findings import Check, Finding, at_most, equal, require
from checkers.pulse import pulse
from checkers.registry import ALL, GENERAL, claim, view

_PROOFS = Bound, Infeasible


@dataclass
class Replay:
    """What came of following a proof."""

    waiting: list[Case]
    """Every feasible solution is in one of these cases, or else costs no less than one of `ended`."""
    ended: list[Q | None] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    spare_steps: int = 0

    @property
    def bounds(self) -> list[Q]:
        """Those of the parts that may hold a solution."""
        return [bound for bound in (*self.ended, *(case.proved for case in self.waiting)) if bound is not None]


@view(on=_PROOFS, problems=ALL)
def replayed(instance: Instance, record: Record) -> Replay:
    assert isinstance(record, _PROOFS)
    setting = Setting(instance)
    replay, number = Replay([Case.of_all_solutions(setting)]), 0
    try:
        relaxations = Relaxations(setting, record.cuts)
        for number, step in enumerate(record.proof, start=1):
            pulse()
            if replay.waiting:
                replay.checks += _follow(relaxations, replay, step, number)
            else:
                replay.spare_steps += 1
    except Unsound as fault:
        replay.checks.append(require(False, str(fault), step=number))
    return replay


def _follow(relaxations: Relaxations, replay: Replay, step: AnyStep, number: int) -> Iterator[Check]:
    """Replace the current case by what the step leaves of it."""
    setting, case = relaxations.setting, replay.waiting[-1]
    left: list[Case] = []
    if isinstance(step, Lagrangian | Enumeration):
        yield equal(step.free, len(case.free), step=number, quantity="free facilities")
    match step:
        case FacilitySplit(facility):
            left = [case.deciding(setting, closes=[facility]), case.deciding(setting, opens=[facility])]
        case CostSplit(count, threshold):
            if not 1 <= count <= setting.total:
                raise Unsound("a count from 1 to the whole demand")
            pair = count, threshold
            left = [replace(case, at_least=(*case.at_least, pair)), replace(case, fewer=(*case.fewer, pair))]
        case Lagrangian():
            narrowed = case.deciding(setting, step.opens, step.closes)
            revenue, rebate = relaxations.evaluate(case, step, alone=len(replay.waiting) == 1)
            yield equal(step.revenue, revenue, step=number, quantity="revenue")
            yield equal(step.rebate, rebate.total, step=number, quantity="rebate")
            surplus = revenue - rebate.total
            if losses := [*map(rebate.loss_if_open, step.closes), *map(rebate.loss_if_closed, step.opens)]:
                replay.ended.append(case.raised_to(implied_bound(setting, step.scale, surplus + min(losses))))
            left = [replace(narrowed, proved=case.raised_to(implied_bound(setting, step.scale, surplus)))]
        case Enumeration(value=value):
            cheapest = cheapest_completion(setting, case)
            yield require(value == cheapest, "the cost of the cheapest completion", step=number, found=cheapest)
            replay.ended.append(case.raised_to(cheapest))
        case Leaf(value):
            if value is None or case.proved is None:
                yield require(value == case.proved, "no bound just if there is no solution", step=number)
            else:
                yield equal(value, case.proved, step=number, quantity="bound")
            replay.ended.append(case.proved)
    replay.waiting[-1:] = left


def implied_bound(setting: Setting, scale: Q, surplus: int) -> Q | None:
    """From scale * cost >= surplus. None if no cost meets that."""
    if scale:
        return setting.rounded_up(surplus / scale)
    return None if surplus > 0 else ZERO


@claim("bound.steps", "Each step of the proof applies to its case, and gives what it states.", on=_PROOFS, problems=ALL)
def steps_hold(replay: Replay) -> Iterator[Finding]:
    yield from replay.checks


@claim("bound.cases", "The proof ends every case that it opens, so it covers all solutions.", on=_PROOFS, problems=ALL)
def cases_are_covered(replay: Replay) -> Iterator[Finding]:
    yield require(not replay.waiting, "an end to every case", cases_left=len(replay.waiting))
    yield require(not replay.spare_steps, "no step after the last case", steps_left=replay.spare_steps)


@claim("bound.value", "The lower bound is the least of the bounds on the proof's cases.", on=Bound, problems=ALL)
def value_is_proved(bound: Bound, replay: Replay) -> Iterator[Finding]:
    bounds = replay.bounds
    yield (
        equal(bound.value, min(bounds), quantity="lower bound") if bounds else require(False, "a case with a solution")
    )


@claim("bound.infeasible", "A study said to have no solution has none in any case.", on=Infeasible, problems=GENERAL)
def no_case_has_a_solution(replay: Replay) -> Iterator[Finding]:
    yield require(not replay.bounds, "no case that may hold a solution", cases=len(replay.bounds))


@claim("bound.answer", "The lower bound is at most the answer's cost.", on=Answer, problems=ALL)
def bound_is_below_the_answer(bound: Bound, answer: Answer) -> Iterator[Finding]:
    yield at_most(bound.value, answer.cost)
