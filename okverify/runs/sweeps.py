"""A run for each k in a range."""

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from algorithms.control import Control
from algorithms.model.errors import InfeasibleError, InputError, OutOfTimeError
from algorithms.model.instance import Instance
from checkers.verdicts import Verdict
from okverify.formats.messages import quoted
from okverify.formats.numbers import whole
from okverify.formats.plain_text import as_html, counted
from okverify.formats.values import as_list
from okverify.runs import running
from okverify.runs.refutations import Refutation
from okverify.runs.results import Result
from okverify.runs.service import Plan, priced_plan
from okverify.runs.sweep_summary import sweep_summary


@dataclass(frozen=True)
class Unsolved:
    """A k that has no answer."""

    status: Literal["infeasible", "out-of-time"]
    reason: str
    proof: Refutation | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        nothing = dict.fromkeys(("open", "cost", "lower_bound"))
        return {"status": self.status, "reason": self.reason, **nothing, "optimal": False}


@dataclass(frozen=True, repr=False)
class Sweep:
    """The runs of one instance for several k."""

    runs: Mapping[int, Result | Unsolved]
    plan: Plan | None
    beside_plan: Result | None
    """The best with as many sites as the plan has, even if that k is outside the range."""
    notices: tuple[str, ...]
    instance: Instance = field(compare=False)

    @property
    def results(self) -> dict[int, Result]:
        """The runs that have an answer."""
        return {k: run for k, run in self.runs.items() if isinstance(run, Result)}

    @property
    def unsolved(self) -> dict[int, Unsolved]:
        return {k: run for k, run in self.runs.items() if isinstance(run, Unsolved)}

    @property
    def violations(self) -> tuple[Verdict, ...]:
        results = {id(result): result for result in (*self.results.values(), self.beside_plan) if result}
        return tuple(verdict for result in results.values() for verdict in result.violations)

    def to_json(self) -> dict[str, Any]:
        """What `okverify run -k A..B --json` prints."""
        best = self.beside_plan and self.beside_plan.to_json()
        beside = {"best": best and {key: best[key] for key in ("open", "cost", "lower_bound", "optimal")}}
        return {
            "read": dict(self.instance.read),
            "runs": [{"k": k, "status": "solved"} | run.to_json() for k, run in self.runs.items()],
            "plan": self.plan and self.plan.to_json() | beside,
            "notices": list(self.notices),
        }

    def __repr__(self) -> str:
        return sweep_summary(self)

    def _repr_html_(self) -> str:
        return as_html(repr(self))


def sweep(
    instance: Instance,
    k: str | Iterable[int],
    *,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Sweep:
    """Run an instance for each k of `range(3, 9)`, a list or "3..8", in place of its own.

    The other keywords are those of `run`; `time_limit` and `gap` are for each k. A k with no solution raises nothing.
    """
    running.require_instance(instance, "sweep")
    sizes, notices = sizes_for(instance, k)
    return execute(
        instance, sizes, running.options_of(options), time_limit, running.controlled(None, progress), notices
    )


def span(text: str) -> range | None:
    """The range that "3..8" stands for. None if the text is not meant as one."""
    if ".." not in text:
        return None
    if not (match := re.fullmatch(r"\s*(\d+)\s*\.\.\s*(\d+)\s*", text)):
        raise InputError(f"-k: expected a number or a range such as 3..8, found {quoted(text)}")
    first, last = (whole(end, "-k", least=1) for end in match.groups())
    if first > last:
        raise InputError(f"-k: the range {first}..{last} is empty; put the smaller number first")
    return range(first, last + 1)


def sizes_for(instance: Instance, k: object) -> tuple[list[int], list[str]]:
    """The values of k to run, rising, and the notices that the choice calls for."""
    if instance.budget is not None or instance.study.fewest:
        raise InputError(f"-k: {'fewest finds' if instance.study.fewest else 'a budget takes the place of'} k")
    sites = len(instance.facilities)
    k = (span(k) or [k]) if isinstance(k, str) else k
    if isinstance(k, range) and k.step > 0 and k:
        k = [*k[:sites], k[-1]]
    if not (wanted := [whole(each, "-k", least=1) for each in as_list(k, "-k")]):
        raise InputError("-k: the range is empty")
    notices = [f"With {counted(sites, 'site')} to choose from, the sweep ends at k = {sites}."] * (max(wanted) > sites)
    return sorted({min(each, sites) for each in wanted}), notices


def execute(
    instance: Instance,
    sizes: list[int],
    options: running.Options,
    time_limit: float | None,
    control: Control,
    notices: list[str],
) -> Sweep:
    """`control` has no limit of its own. When it is stopped, the run in hand ends and no other begins."""
    seconds = running.seconds_of(time_limit)
    if instance.reference or instance.start:
        notices = [*notices, "The instance's reference and start are for its own k, so a sweep does not use them."]
        instance = dataclasses.replace(instance, reference=None, start=None)

    def attempt(k: int) -> Result | Unsolved:
        if control.expired():
            return Unsolved("out-of-time", "the sweep was stopped before this k")
        part = running.Part(control, seconds, lambda activity: control.report(f"k = {k}: {activity}"))
        try:
            return running.execute(dataclasses.replace(instance, k=k), options, part)
        except InfeasibleError as error:
            return Unsolved("infeasible", str(error), error if isinstance(error, Refutation) else None)
        except OutOfTimeError as error:
            return Unsolved("out-of-time", str(error))

    runs = {k: attempt(k) for k in sizes}
    beside = (runs.get(len(instance.plan)) or attempt(len(instance.plan))) if instance.plan else None
    return Sweep(
        runs,
        priced_plan(instance),
        beside if isinstance(beside, Result) else None,
        (*instance.notices, *notices, *_own_notices(instance, runs)),
        instance,
    )


def _own_notices(instance: Instance, runs: Mapping[int, Result | Unsolved]) -> Iterator[str]:
    """Each once, with the runs that it concerns unless that is all of them."""
    results = {k: run for k, run in runs.items() if isinstance(run, Result)}
    concerned: dict[str, list[str]] = {}
    for k, result in results.items():
        for notice in result.notices[len(instance.notices) :]:
            concerned.setdefault(notice, []).append(str(k))
    for notice, sizes in concerned.items():
        yield notice if len(sizes) == len(results) else f"k = {', '.join(sizes)}: {notice}"
