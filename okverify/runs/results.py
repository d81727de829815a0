"""What a run found, in ids and fractions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from algorithms.model import records as model
from algorithms.model.bound import Bound
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q, text
from checkers.auditor import Auditor
from checkers.catalogue import BRANCHES
from checkers.solution import History
from checkers.verdicts import Verdict, violations
from okverify.formats.files import PathLike
from okverify.formats.plain_text import as_html
from okverify.runs import saving
from okverify.runs.service import Plan, Service, Travel, fraction, priced_plan
from okverify.runs.summary import run_summary

_OPTIMALITY = ("solution.feasible", "solution.cost", "bound.")


@dataclass(frozen=True)
class Solution:
    """The reference solution, or the paper's rounding."""

    open: tuple[str, ...]
    cost: Fraction
    ratio_bound: Fraction | None = None
    """For the rounding: the ratio that the run's parameters guarantee."""
    expected_cost: Fraction | None = None
    """For a fault-tolerant rounding: the exact mean of the distribution it was drawn from."""

    def to_json(self) -> dict[str, Any]:
        numbers = {"cost": self.cost, "ratio_bound": self.ratio_bound, "expected_cost": self.expected_cost}
        return {"open": list(self.open)} | {key: _text(value) for key, value in numbers.items() if value is not None}


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """The best answer, its lower bound, the paper's own rounding, and the verdict on every claim."""

    problem: str
    open: tuple[str, ...]
    cost: Fraction
    lower_bound: Fraction
    assignments: Mapping[str, tuple[str, ...]]
    """The facilities of each served client, nearest first."""
    service_costs: Mapping[str, Fraction]
    """For one person."""
    outliers: tuple[str, ...]
    """The clients that have demand, none of which is served."""
    plan: Plan | None = None
    reference: Solution | None
    rounding: Solution | None
    against: Literal["optimum", "reference", "enumeration"] | None
    """What the claims were checked against: a reference proven optimal, another one, or none at all."""
    verdicts: Mapping[str, Verdict]
    branches: tuple[str, ...]
    notices: tuple[str, ...]
    instance: Instance = field(compare=False)
    records: tuple[model.Record, ...] = field(compare=False)
    service: Service = field(compare=False)

    @property
    def unserved(self) -> dict[str, Fraction]:
        """The demand that is left out, by client."""
        return {self.instance.clients[client]: fraction(part) for client, part in self.service.unserved.items()}

    @property
    def loads(self) -> dict[str, Fraction]:
        """The served demand that is nearest to each open facility."""
        return {self.instance.facilities[site]: fraction(load) for site, load in self.service.loads.items()}

    @property
    def travel(self) -> Travel | None:
        """None if nobody is served."""
        return self.service.travel

    @property
    def read(self) -> Mapping[str, Any]:
        """Where each part of the instance came from, and the columns that were not used."""
        return self.instance.read

    @property
    def optimal(self) -> bool:
        """Whether the checked bound proves that no solution is cheaper."""
        proven = all(each.status != "skipped" for id, each in self.verdicts.items() if id.startswith(_OPTIMALITY))
        trusted = not any(verdict.id.startswith(("bound", "solution")) for verdict in self.violations)
        return proven and trusted and self.cost == self.lower_bound

    @property
    def gap(self) -> Fraction:
        """(cost - bound) / cost."""
        return (self.cost - self.lower_bound) / self.cost if self.cost else Fraction(0)

    @property
    def violations(self) -> tuple[Verdict, ...]:
        return violations(self.verdicts.values())

    def to_json(self) -> dict[str, Any]:
        """What `okverify run --json` prints."""
        return {
            "read": dict(self.read),
            "problem": self.problem,
            "open": list(self.open),
            "cost": _text(self.cost),
            "lower_bound": _text(self.lower_bound),
            "optimal": self.optimal,
            "assignments": {client: list(facilities) for client, facilities in self.assignments.items()},
            "service_costs": {client: _text(cost) for client, cost in self.service_costs.items()},
            "outliers": list(self.outliers),
            "unserved": {client: _text(part) for client, part in self.unserved.items()},
            "loads": {facility: _text(load) for facility, load in self.loads.items()},
            "travel": self.travel and self.travel.to_json(),
            "plan": self.plan and self.plan.to_json(),
            "reference": self.reference and self.reference.to_json(),
            "rounding": self.rounding and self.rounding.to_json(),
            "against": self.against,
            "claims": [verdict_json(verdict) for verdict in self.verdicts.values()],
            "branches": list(self.branches),
            "notices": list(self.notices),
        }

    def save(self, path: PathLike) -> None:
        """Write the certificate, which `okverify.check` reads."""
        saving.save(self, path)

    def __repr__(self) -> str:
        return run_summary(self)

    def _repr_html_(self) -> str:
        return as_html(repr(self))


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    tightness = None if verdict.tightness is None else str(verdict.tightness)
    entry: dict[str, Any] = {
        "id": verdict.id,
        "status": verdict.status,
        "checks": verdict.checks,
        "tightness": tightness,
    }
    if verdict.status == "violated":
        entry["witness"] = dict(verdict.witness)
    if verdict.reason:
        entry["reason"] = verdict.reason
    return entry


def assemble(auditor: Auditor, records: Sequence[model.Record], notices: Iterable[str]) -> Result | None:
    """The result that these records show, or None if they hold no readable answer and bound."""
    instance, answer, bound = auditor.instance, auditor.fact(model.Answer), auditor.fact(Bound)
    if answer is None or bound is None or len(answer.assignments) != len(instance.clients):
        return None
    reference, history = auditor.fact(model.Reference), auditor.fact(History) or History()
    rounding, service, unit = history.best, Service(instance, answer), instance.distances.unit

    def ids(facilities: Iterable[int]) -> tuple[str, ...]:
        return tuple(instance.facilities[facility] for facility in facilities)

    against: Literal["optimum", "reference", "enumeration"] | None = "enumeration" if history.attempts else None
    if reference:
        against = "optimum" if reference.cost == bound.value else "reference"
    served = [client for client, assigned in enumerate(answer.assignments) if assigned]
    return Result(
        problem=instance.problem.value,
        open=ids(answer.open),
        cost=fraction(answer.cost),
        lower_bound=fraction(bound.value),
        assignments={instance.clients[client]: ids(answer.assignments[client]) for client in served},
        service_costs={instance.clients[client]: fraction(sum(service.lengths[client]) * unit) for client in served},
        outliers=tuple(instance.clients[client] for client in service.unserved if not answer.assignments[client]),
        plan=priced_plan(instance),
        reference=Solution(ids(reference.open), fraction(reference.cost)) if reference else None,
        rounding=_rounded(ids(rounding.open), rounding) if rounding else None,
        against=against,
        verdicts={verdict.id: verdict for verdict in auditor.verdicts()},
        branches=tuple(branch for branch in BRANCHES if branch in auditor.branches),
        notices=tuple(notices),
        instance=instance,
        records=tuple(records),
        service=service,
    )


def _rounded(opened: tuple[str, ...], rounding: model.Rounding) -> Solution:
    expected = None if rounding.expected_cost is None else fraction(rounding.expected_cost)
    return Solution(opened, fraction(rounding.cost), fraction(rounding.ratio_bound), expected)


def _text(value: Fraction) -> str:
    return text(Q(value))
