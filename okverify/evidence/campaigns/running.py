"""Hands out batches, adds up what they find, and shrinks the failures."""

import contextlib
import itertools
import math
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import msgspec

from algorithms.control import Control, Interrupted
from algorithms.model.errors import InputError
from algorithms.model.instance import PAPER, Problem
from checkers import catalogue
from checkers.formal.building import build_checkers
from okverify.evidence.campaigns.batches import Source, run_batch, size
from okverify.evidence.campaigns.judging import Variant
from okverify.evidence.campaigns.sampling import Enough
from okverify.evidence.campaigns.storage import Folder
from okverify.evidence.campaigns.summary import ENOUGH, Campaign, ClaimCounts, Failure, Gaps, Settings, Summary
from okverify.evidence.campaigns.versions import versions
from okverify.runs.executors import Executor, executor
from okverify.runs.variants import stages_for
from okverify.strategies.objectives import problem_named

DEFAULT_EXAMPLES = 300
_SAVE_SECONDS = 5
_SHRINK_SECONDS = 10
"""How long a campaign with a time limit may go on to shrink."""


class _Order(NamedTuple):
    source: Source
    number: int
    examples: int
    seconds: float
    versions: dict[str, str]


def _work(order: _Order) -> tuple[Problem, int, Summary]:
    if (own := versions(None, coq=order.source.coq)) != order.versions:
        differing = ", ".join(
            f"{key} {own[key]}, not {want}" for key, want in order.versions.items() if own[key] != want
        )
        raise InputError(f"a worker runs other code ({differing}): install the same okverify on all machines")
    # A worker may lack the variant's module, or Coq.
    stages_for(order.source.variant)
    if order.source.coq:
        build_checkers()
    return order.source.problem, order.number, run_batch(order.source, order.number, order.examples, order.seconds)


def _shrink(order: tuple[Source, Failure]) -> tuple[Problem, Failure]:
    source, failure = order
    return source.problem, source.shrink(failure)


@contextlib.contextmanager
def _interrupts_remembered() -> Iterator[Callable[[], None]]:
    """Give a function that raises Ctrl-C again.

    Python drops an exception raised in a finaliser or in a callback of the garbage collector, and Hypothesis has one.
    An import may turn it into another error, and the batch that met that must not be saved as a crash.
    """
    pressed = False

    def recall() -> None:
        if pressed:
            raise KeyboardInterrupt

    def remember(*_: object) -> None:
        nonlocal pressed
        pressed = True
        recall()

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, remember)
    try:
        yield recall
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _completed(problem: Problem, summary: Summary) -> Summary:
    """List all that the problem has, in the paper's order, whether or not an example came near it."""
    found = {claim.id: claim for claim in summary.claims}
    claims = [found.get(claim.id) or ClaimCounts(id=claim.id) for claim in catalogue.claims(problem)]
    statements = {claim.family: summary.statements.get(claim.family, 0) for claim in catalogue.claims(problem)}
    branches = {name: 0 for name, problems in catalogue.BRANCHES.items() if problem in problems} | summary.branches
    gaps = Gaps(
        claims=[claim.id for claim in claims if not claim.exercised],
        branches=[name for name, count in branches.items() if not count],
        statements=[name for name, count in statements.items() if count < ENOUGH],
    )
    reached = {name: count for name, count in branches.items() if count}
    return msgspec.structs.replace(summary, claims=claims, statements=statements, branches=reached, gaps=gaps)


@dataclass
class _Ledger:
    settings: Settings
    sources: dict[Problem, Source]
    examples: int | None
    folder: Folder
    progress: Callable[[str], None]

    def __post_init__(self) -> None:
        self.totals = {problem: Summary() for problem in self.sources}
        self.counted: set[tuple[Problem, int]] = set()
        self.saved: dict[tuple[Problem, int], int] = {}
        self.shrunk: dict[tuple[Problem, str], Failure] = {}

    def report(self, activity: str = "") -> None:
        done = sum(total.examples for total in self.totals.values())
        goal = f" of {self.examples * len(self.sources):,}" if self.examples else ""
        failing = sorted({failure.id for total in self.totals.values() for failure in total.failures})
        found = f"failing: {', '.join(failing[:3])}{', ...' if failing[3:] else ''}" if failing else "no violation"
        self.progress(f"{done:,}{goal} examples, {activity or found}")

    def add(self, problem: Problem, summary: Summary) -> None:
        # Into a copy, so that Ctrl-C never leaves a batch half counted.
        total = Summary()
        total.absorb(self.totals[problem])
        total.absorb(summary)
        self.totals[problem] = total

    def resume(self, notice: Callable[[str], None]) -> None:
        for problem, number, summary in self.folder.batches(notice):
            self.saved[problem, number] = summary.examples
            if self.examples is None or summary.examples == size(number, self.examples):
                self.add(problem, summary)
                self.counted.add((problem, number))
        for problem, summary in self.folder.earlier.problems.items() if self.folder.earlier else ():
            self.shrunk |= {(problem, failure.id): failure for failure in summary.failures if failure.shrunk}
        if resumed := sum(total.examples for total in self.totals.values()):
            notice(f"resumed with {resumed} examples from {len(self.counted)} saved batches")

    def orders(self, control: Control) -> Iterator[_Order]:
        """Round by round, so that the problems share the time."""
        ours = versions(None, coq=bool(self.settings.coq))
        for number in itertools.count():
            count = size(number, self.examples)
            if not count or (number and control.expired()):
                return
            waiting = [problem for problem in self.sources if (problem, number) not in self.counted]
            for place, problem in enumerate(waiting):
                seconds = control.remaining() / (len(waiting) - place)
                yield _Order(self.sources[problem], number, count, seconds, ours)

    def count(self, pool: Executor, control: Control, recall: Callable[[], None]) -> None:
        self.report()
        saved_at = time.monotonic()
        for problem, number, summary in pool.map(_work, self.orders(control), ordered=False, pulse=recall):
            recall()
            if summary.examples > self.saved.get((problem, number), 0):
                self.folder.save_batch(problem, number, summary)
            self.add(problem, summary)
            self.report()
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                self.folder.save_campaign(self.campaign(complete=False))
                saved_at = time.monotonic()

    def simplest(self, problem: Problem, failure: Failure) -> Failure:
        known = self.shrunk.get((problem, failure.id))
        best = known if known and known.position == failure.position else failure
        return msgspec.structs.replace(best, examples=failure.examples, file=None)

    def shrink(self, pool: Executor, control: Control, recall: Callable[[], None]) -> None:
        orders = [
            (self.sources[problem], failure)
            for problem, total in self.totals.items()
            for failure in total.failures
            if not self.simplest(problem, failure).shrunk
        ]
        self.report(f"0 of {len(orders)} failures shrunk" if orders else "")
        with contextlib.suppress(Interrupted):
            for done, (problem, failure) in enumerate(pool.map(_shrink, orders, ordered=False, pulse=control.check)):
                recall()
                self.shrunk[problem, failure.id] = failure
                self.report(f"{done + 1} of {len(orders)} failures shrunk")

    def campaign(self, *, complete: bool) -> Campaign:
        problems = {problem: _completed(problem, total) for problem, total in self.totals.items()}
        for problem, summary in problems.items():
            summary.failures = [self.simplest(problem, failure) for failure in summary.failures]
        return Campaign(settings=self.settings, complete=complete, problems=problems)

    def close(self, *, complete: bool) -> Campaign:
        campaign = self.campaign(complete=complete)
        for problem, summary in campaign.problems.items():
            for failure in summary.failures:
                failure.file = self.folder.save_failure(problem, failure)
                campaign.counterexamples.append(failure.file)
        self.folder.save_campaign(campaign)
        self.folder.save_tightest(campaign)
        return campaign


def _problems(names: Iterable[Problem | str] | str | None) -> list[Problem]:
    chosen = {problem_named(name) for name in ([names] if isinstance(names, str) else names or PAPER)}
    return [problem for problem in Problem if problem in chosen]


def run_campaign(
    problems: Iterable[Problem | str] | str | None = None,
    *,
    examples: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    variant: Variant = None,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    max_sites: int = 8,
    max_clients: int = 16,
    shrink: bool = True,
    coq: bool = False,
    progress: Callable[[str], None] = lambda _: None,
    notice: Callable[[str], None] = lambda _: None,
) -> Campaign:
    """Check `examples` instances of each problem, or go on for `seconds`, whichever ends first.

    After Ctrl-C it returns the finished batches, with `complete` false.
    """
    for option, value in (("--examples", examples), ("--max-sites", max_sites), ("--max-clients", max_clients)):
        if value is not None and value < 1:
            raise InputError(f"{option} must be at least 1, not {value}")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--time must be a positive number of seconds, not {seconds}")
    if not 0 <= seed < 2**64:
        raise InputError(f"--seed must be from 0 to 2**64 - 1, not {seed}")
    # An unknown variant is an error here, and not a crash in every example.
    stages_for(variant)
    if workers > 1:
        try:
            pickle.dumps(variant)
        except (pickle.PicklingError, AttributeError, TypeError) as fault:
            raise InputError(f"the variant cannot be sent to workers ({fault}): name it as module:object") from None
    if examples is None and seconds is None:
        examples = DEFAULT_EXAMPLES
    settings = Settings(
        problems=_problems(problems),
        seed=seed,
        versions=versions(variant, coq=coq),
        variant=variant if variant is None or isinstance(variant, str) else f"<{', '.join(sorted(variant))}>",
        max_sites=max_sites,
        max_clients=max_clients,
        coq=coq or msgspec.UNSET,
    )
    if coq:
        # Before the clock starts, and where a fault of the tools is not taken for an example's crash.
        build_checkers(progress)
    control = Control(seconds)
    sources = {problem: Source(problem, seed, variant, max_sites, max_clients, coq) for problem in settings.problems}
    ledger = _Ledger(settings, sources, examples, Folder(None if out is None else Path(out), settings), progress)
    ledger.resume(notice)
    complete = False
    with executor(workers, scheduler) as pool, _interrupts_remembered() as recall:
        # A folder that cannot be written should fail now, not after the work.
        ledger.folder.save_campaign(ledger.campaign(complete=False))
        try:
            ledger.count(pool, control, recall)
            if shrink:
                allowance = None if seconds is None else control.remaining() + _SHRINK_SECONDS
                ledger.shrink(pool, Control(allowance), recall)
            complete = True
        except KeyboardInterrupt:
            pass
        finally:
            campaign = ledger.close(complete=complete)
    return campaign


class Probe(NamedTuple):
    examples: int
    violated: dict[str, Failure]
    """By claim."""
    crashes: list[Failure]


def probe(
    problem: Problem | str, variant: Variant, *, examples: int = 100, seed: int = 0, until: Iterable[str] = ()
) -> Probe:
    """The start of a campaign, in this process, with nothing shrunk or saved.

    It ends at the first violation, or once each claim or statement in `until` has been violated.
    """
    source, total, wanted = Source(problem_named(problem), seed, variant), Summary(), set(until)

    def violated() -> dict[str, Failure]:
        return {failure.id: failure for failure in total.failures if failure.kind == "violation"}

    def finished() -> bool:
        ids = violated().keys()
        return bool(ids) and wanted <= ids | {id.partition(".")[0] for id in ids}

    def add(summary: Summary) -> None:
        total.absorb(summary)
        if finished():
            raise Enough

    stages_for(variant)
    for number in itertools.count():
        if finished() or not size(number, examples):
            break
        source.examples(number, size(number, examples), add)
    return Probe(total.examples, violated(), [failure for failure in total.failures if failure.kind == "crash"])
