"""One mutation against the examples of a campaign, in a process of its own."""

import contextlib
import functools
import importlib
import importlib.machinery
import itertools
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from types import CodeType, FrameType
from typing import Any, NamedTuple, TypeAlias

from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.errors import OkverifyError
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from okverify.evidence.campaigns.judging import Judge
from okverify.evidence.campaigns.summary import Failure, Origin
from okverify.evidence.mutation.operators import PACKAGES, Mutation, modules, source_file
from okverify.evidence.mutation.results import Kind
from okverify.formats import from_document
from okverify.runs.running import run
from okverify.strategies.families import ENUMERATED, LISTED
from okverify.strategies.geometry import Document
from okverify.strategies.tiny import MOST_LISTED

_JUDGING = "okverify.evidence.campaigns.judging"
_GUESSES = "okverify.evidence.campaigns.guesses"
_RELOADED = (*PACKAGES, "algorithms.stages", "algorithms.pipeline", "okverify.runs", "okverify.evidence.campaigns")
"""The mutated packages, and all that holds on to a part of them."""
_CPU_SECONDS = 6
"""For one example: some ten times what the slowest needs."""
_MEMORY = 2**32


@dataclass(frozen=True)
class Example:
    document: Document
    origin: Origin
    instance: Instance
    metric: Metric
    best: tuple[int, ...]
    """The search's answer, which no mutation can change."""

    @functools.cached_property
    def failures(self) -> list[Failure]:
        """Of the unchanged code."""
        return Judge(None, self.origin)(self.document, (0, 0)).failures


_Part: TypeAlias = Callable[[Example], list[Any]]
"""Gives all that a campaign takes from the paper's algorithms in one step, by whichever code is loaded now."""


class Baseline(NamedTuple):
    """What the unchanged code does in one part of an example's work."""

    example: Example
    part: _Part
    outputs: list[Any]
    lines: frozenset[tuple[str, int]]


class Outcome(NamedTuple):
    kind: Kind
    detail: str
    """The claim or the crash. For a survivor, whether it changed any record."""
    examples: int


def _from_reference(example: Example) -> list[Any]:
    pipeline, stages = sys.modules["algorithms.pipeline"], sys.modules["algorithms.stages"].Stages()
    found = list(pipeline.from_reference(example.instance, example.metric, example.best, stages, 0, Control()))
    return [*found, pipeline.best_answer(example.instance, example.best, found, stages)]


def _listed(example: Example) -> list[Any]:
    count = sys.modules["algorithms.pipeline"].count_guesses(example.instance, example.metric, MOST_LISTED)
    return [count, sys.modules[_GUESSES].missed(example.instance)]


def _from_guesses(example: Example) -> list[Any]:
    pipeline, stages = sys.modules["algorithms.pipeline"], sys.modules["algorithms.stages"].Stages()
    instance, metric, found = example.instance, example.metric, []
    for guess in pipeline.guesses(instance, metric):
        found += pipeline.from_guess(instance, metric, guess, stages, 0, Control())
    return [*found, pipeline.best_answer(instance, example.best, found, stages)]


def _example(document: Document, origin: Origin) -> Example:
    instance = from_document(document)
    best = tuple(map(instance.facilities.index, run(instance, answer_only=True).open))
    return Example(document, origin, instance, make_metric(instance, Control())[0], best)


def baselines(drawn: Sequence[tuple[Document, Origin]]) -> list[Baseline]:
    """The cheap parts come first."""
    watched = {str(source_file(module)): module for module in modules()}
    values = [value for module in watched.values() for value in vars(sys.modules[module]).values()]
    caches = [value for value in values if hasattr(value, "cache_clear")]
    lines: set[tuple[str, int]] = set()

    def on_line(frame: FrameType, event: str, _: object) -> Callable[..., Any] | None:
        if frame.f_code.co_filename not in watched:
            return None
        lines.add((watched[frame.f_code.co_filename], frame.f_lineno))
        return on_line

    def traced(example: Example, part: _Part) -> Baseline:
        # A function that answers from its cache shows no lines.
        for cache in caches:
            cache.cache_clear()
        lines.clear()
        before = sys.gettrace()
        sys.settrace(on_line)
        try:
            return Baseline(example, part, part(example), frozenset(lines))
        finally:
            sys.settrace(before)

    examples = list(itertools.starmap(_example, drawn))
    return [
        *(traced(each, _from_reference) for each in examples),
        *(traced(each, _listed) for each in examples if each.origin.family in (ENUMERATED, LISTED)),
        *(traced(each, _from_guesses) for each in examples if each.origin.family == ENUMERATED),
    ]


def _load(mutation: Mutation) -> None:
    """Import everything again, with the change in place. No file is written."""
    file, original = str(source_file(mutation.module)), importlib.machinery.SourceFileLoader.get_code
    code = compile(mutation.applied(), file, "exec")

    def get_code(loader: importlib.machinery.SourceFileLoader, name: str) -> CodeType | None:
        return code if name == mutation.module else original(loader, name)

    importlib.machinery.SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]
    for name in sorted((name for name in sys.modules if name.startswith(_RELOADED)), reverse=True):
        package, _, own = name.rpartition(".")
        vars(sys.modules[package]).pop(own, None)
        del sys.modules[name]
    importlib.import_module(_JUDGING)


def _in_child(mutation: Mutation, known: Sequence[Baseline], sender: Connection) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    # What a mutation makes numpy warn of is of no interest.
    warnings.simplefilter("ignore")
    sender.send(_outcome(mutation, known, sender))


def _outcome(mutation: Mutation, known: Sequence[Baseline], sender: Connection) -> Outcome:
    signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
    try:
        _load(mutation)
    except Exception as fault:
        return Outcome("crash", f"crash-{type(fault).__name__}-import", 0)
    changed = False
    for count, (example, part, outputs, _) in enumerate(known, 1):
        # The signal ends the process even inside compiled code, so the outcome in that case is sent beforehand.
        sender.send(Outcome("timeout", "", count))
        signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
        # These are the unchanged code's own records. A crash comes again, for the judge to name.
        with contextlib.suppress(Exception):
            if part(example) == outputs:
                continue
        changed = True
        for failure in sys.modules[_JUDGING].Judge(None, example.origin)(example.document, (0, 0)).failures:
            return Outcome(failure.kind, failure.id, count)
    return Outcome("survived", "other records" if changed else "the same records", len(known))


def tried(mutation: Mutation, known: Sequence[Baseline], most: int | None = None) -> Outcome:
    """Up to the first failure, on at most so many of those examples that execute the changed statement."""
    wanted = {(mutation.module, line) for line in mutation.lines}
    reaching = [each for each in known if not wanted or not wanted.isdisjoint(each.lines)][:most]
    if not reaching:
        return Outcome("survived", "never executed", 0)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_in_child, args=(mutation, reaching, sender), daemon=True)
    child.start()
    sender.close()
    outcome = Outcome("timeout", "", 0)
    with receiver, contextlib.suppress(EOFError):
        while True:
            outcome = receiver.recv()
    child.join()
    if outcome.kind != "survived" and outcome.examples:
        for failure in reaching[outcome.examples - 1].example.failures:
            raise OkverifyError(f"the unchanged code fails with {failure.id}: see `okverify fuzz`")
    if outcome.kind == "timeout" and child.exitcode != -signal.SIGPROF:
        return Outcome("crash", f"crash-exit-{abs(child.exitcode or 0)}", outcome.examples)
    return outcome
