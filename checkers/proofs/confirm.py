"""Z3's own opinion on a small certificate, which uses none of the certificate's duals or its proof of the bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

import z3

from algorithms.model.bound import Bound
from algorithms.model.fault_tolerant import ThresholdPoint
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Relaxation, Splitting
from algorithms.model.numbers import Q, text
from algorithms.model.program import Program
from algorithms.model.records import Attempt, Record, Rounding
from checkers.auditor import Auditor, audit
from checkers.fault_tolerant.thresholds import Objective
from checkers.iterative.auxiliary import AuxiliaryPoint
from checkers.iterative.extended import Extended
from checkers.iterative.splitting import by_facility
from checkers.iterative.state import LoopState
from checkers.proofs import programs, solutions
from checkers.proofs.solvers import solve
from checkers.proofs.terms import Term, flags, number, vector

LARGEST = 15, 30
"""The most facilities and clients that Z3 is asked about."""
LARGEST_FAULT_TOLERANT_LP = 10, 15
EFFORT = 300_000_000
LP_EFFORT = 20_000_000
"""Smaller, because each pivot on long fractions counts as few steps."""

Status: TypeAlias = Literal["confirmed", "refuted", "skipped", "unknown"]
_Opinion: TypeAlias = tuple[Status, str]

_UNDECIDED: _Opinion = "unknown", "Z3 reached its limit"
_ABSENT: _Opinion = "skipped", "the certificate holds no such point that can be read"


@dataclass(frozen=True)
class Confirmation:
    id: str
    status: Status
    detail: str

    def to_json(self) -> dict[str, str]:
        return asdict(self)


def confirm(instance: Instance, records: Iterable[Record]) -> list[Confirmation]:
    """The lower bound, the first LP's optimum and the final vertex; of an enumeration, in its cheapest attempt."""
    ids = "bound", "first-lp", "vertex"
    if instance.general:
        return [Confirmation(id, "skipped", "Z3 is asked only about the paper's four problems") for id in ids]
    if skipped := _too_large(instance, *LARGEST):
        return [Confirmation(id, *skipped) for id in ids]
    listed = list(records)
    views = audit(instance, _one_attempt(listed))
    opinions = _bound(instance, listed), _first_lp(instance, views), _vertex(instance, views)
    return [Confirmation(id, *opinion) for id, opinion in zip(ids, opinions, strict=True)]


def _too_large(instance: Instance, facilities: int, clients: int) -> _Opinion | None:
    if len(instance.facilities) <= facilities and len(instance.clients) <= clients:
        return None
    return "skipped", f"Z3 is asked this only up to {facilities} facilities and {clients} clients"


def _one_attempt(records: Sequence[Record]) -> Sequence[Record]:
    starts = [place for place, record in enumerate(records) if isinstance(record, Attempt)]
    ends = [(record.cost, place) for place, record in enumerate(records) if isinstance(record, Rounding)]
    if not starts or not ends:
        return records
    _, end = min(ends)
    start = max((place for place in starts if place < end), default=starts[0])
    return [*records[: starts[0]], *records[start : end + 1]]


def _never(assertions: Iterable[Term], confirmed: str, refuted: Callable[[dict[str, str]], str]) -> _Opinion:
    outcome = solve(assertions, EFFORT)
    if outcome.model is not None:
        return "refuted", refuted(outcome.model)
    return ("confirmed", confirmed) if outcome.answer == "unsat" else _UNDECIDED


def _infeasible(assertions: Iterable[Term]) -> _Opinion | None:
    """None if these rows can hold."""
    answer = solve(assertions, EFFORT).answer
    return None if answer == "sat" else _UNDECIDED if answer == "unknown" else ("refuted", "the point breaks a row")


def _bound(instance: Instance, records: Sequence[Record]) -> _Opinion:
    bounds = [record.value for record in records if isinstance(record, Bound)]
    if not bounds:
        return "skipped", "the certificate holds no bound"
    bound, opened = max(bounds), flags("open", len(instance.facilities))

    def cheaper(model: dict[str, str]) -> str:
        ids = (id for id, flag in zip(instance.facilities, opened, strict=True) if model.get(str(flag)) == "true")
        return f"opening {', '.join(ids)} costs less than {text(bound)}"

    assertions = [*solutions.allowed(instance, opened), *solutions.cheaper_than(instance, opened, bound)]
    return _never(assertions, f"no solution costs less than {text(bound)}", cheaper)


def _first_lp(instance: Instance, views: Auditor) -> _Opinion:
    if instance.start:
        return "skipped", "the instance gives a start, which need not be optimal"
    metric, objective, guessed = views.fact(Metric), views.fact(Objective), views.fact(ThresholdPoint)
    if metric and objective and guessed:
        return _too_large(instance, *LARGEST_FAULT_TOLERANT_LP) or _threshold_lp(instance, metric, objective, guessed)
    lp, point = views.fact(Extended), views.fact(Relaxation)
    if lp is None or point is None:
        return _ABSENT
    try:
        program, values = lp.written_out(point)
    except ValueError:
        return _ABSENT
    # The program has no column for a pair that it forbids.
    admitted = z3.BoolVal(all(lp.admits(client, site) for client, row in point.x.items() for site in row))
    return _optimal(program, values, admitted, *programs.may_open(instance, point.y))


def _threshold_lp(instance: Instance, metric: Metric, objective: Objective, point: ThresholdPoint) -> _Opinion:
    fits = (len(point.y), len(point.limits)) == (len(instance.facilities), len(objective.terms))
    if not fits or not all(1 <= term.position <= len(instance.clients) for term in objective.terms):
        return _ABSENT
    return _optimal(*programs.threshold_program(instance, metric, objective, point))


def _optimal(program: Program, values: Sequence[Q], *conditions: Term) -> _Opinion:
    if fault := _infeasible([*conditions, *programs.rows(program, list(map(number, values)))]):
        return fault
    answer = solve(programs.multipliers(program, values), LP_EFFORT).answer
    if answer == "sat":
        return "confirmed", "the point is feasible, and Z3 found duals of its own that prove it optimal"
    return ("refuted", "a cheaper point is feasible") if answer == "unsat" else _UNDECIDED


def _vertex(instance: Instance, views: Auditor) -> _Opinion:
    if instance.problem is Problem.FAULT_TOLERANT:
        return "skipped", "the fault-tolerant rounding needs no vertex"
    point, state, splitting = views.fact(AuxiliaryPoint), views.fact(LoopState), views.fact(Splitting)
    if point is None or state is None or splitting is None or not state.settled:
        return _ABSENT
    given, steps = list(map(number, point.values)), vector("step", len(point.values))
    y = by_facility(splitting, enumerate(point.values))
    if fault := _infeasible([*programs.rows(point.program, given), *programs.may_open(instance, y)]):
        return fault
    line = [z3.Or([step != 0 for step in steps])]
    for sign in (1, -1):
        line += programs.rows(point.program, [value + sign * step for value, step in zip(given, steps, strict=True)])
    return _never(
        line,
        "the final point is feasible, and is no midpoint of two others",
        lambda _: "the final point is the midpoint of two other feasible points",
    )
