"""A campaign is cut into batches. What a batch finds depends on its number and the seed, not on where it runs."""

import contextlib
import itertools
import json
import math
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import hypothesis
import msgspec
from hypothesis import strategies as st
from hypothesis.errors import Flaky

from algorithms.model.instance import Problem
from algorithms.model.numbers import Q
from okverify.evidence.campaigns.judging import Judge, Variant
from okverify.evidence.campaigns.pruning import pruned
from okverify.evidence.campaigns.sampling import INDEPENDENT, Enough, Found, derived_seed, independent, sample
from okverify.evidence.campaigns.summary import Failure, Origin, Position, Summary
from okverify.strategies.families import ENUMERATED, LISTED, allotment, documents
from okverify.strategies.geometry import Document
from okverify.strategies.solutions import Unbuilt

_CYCLE = (25, 25, 25, 25, 50)
"""The sizes of successive batches. Four explore every family; the fifth steers one family towards a bound."""
_SHRINKING_RUNS = 80
"""For Hypothesis, and as many again for pruning."""
_RATIO = "ratio"

_Example = Document | Unbuilt


def size(number: int, examples: int | None) -> int:
    """How many examples a batch has in a campaign of `examples`. A short batch is a prefix of the full one."""
    cycles, place = divmod(number, len(_CYCLE))
    before = cycles * sum(_CYCLE) + sum(_CYCLE[:place])
    return _CYCLE[place] if examples is None else max(0, min(_CYCLE[place], examples - before))


def _steers(number: int) -> bool:
    return number % len(_CYCLE) == len(_CYCLE) - 1


@dataclass(frozen=True)
class Source:
    """The examples of one problem under one seed."""

    problem: Problem
    seed: int = 0
    variant: Variant = None
    max_sites: int = 8
    max_clients: int = 16
    coq: bool = False

    def examples(self, number: int, count: int, visit: Callable[[Summary], None]) -> None:
        """Judge the first `count` examples of a batch, until `visit` raises `Enough`."""
        try:
            if _steers(number):
                self._steer(number, count, visit)
            else:
                for place, (origin, example) in enumerate(self._explore(number, count)):
                    visit(self._judge(origin)(example, (number, place)))
        except Enough:
            pass

    def unsteered(self, examples: int) -> Iterator[tuple[Origin, _Example]]:
        """Those of a campaign's examples that can be drawn without running any."""
        for number in itertools.takewhile(lambda number: size(number, examples), itertools.count()):
            if not _steers(number):
                yield from self._explore(number, size(number, examples))

    def _judge(self, origin: Origin) -> Judge:
        return Judge(self.variant, origin, self.coq)

    def _strategy(self, family: str) -> st.SearchStrategy[_Example]:
        return _or_unbuilt(documents(self.problem, self.max_sites, self.max_clients, family=family))

    def _families(self, number: int) -> Iterator[str]:
        """Each batch goes on where the last one left off."""
        turns = allotment(self.problem, self.max_sites, self.max_clients)
        before = (number - number // len(_CYCLE)) * _CYCLE[0]
        return itertools.islice(itertools.cycle(turns), before % len(turns), None)

    def _explore(self, number: int, count: int) -> Iterator[tuple[Origin, _Example]]:
        def stream(family: str, wanted: int) -> Iterator[tuple[Origin, _Example]]:
            for attempt in itertools.count():
                seed = derived_seed(self.seed, self.problem, number, family, attempt)
                drawn = independent(self._strategy(family), seed, min(wanted, INDEPENDENT))
                wanted -= len(drawn)
                yield from ((Origin(family=family, seed=seed, steered=False), example) for example in drawn)

        families = list(itertools.islice(self._families(number), count))
        streams = {family: stream(family, wanted) for family, wanted in Counter(families).items()}
        return (next(streams[family]) for family in families)

    def _steer(self, number: int, count: int, visit: Callable[[Summary], None]) -> None:
        # A whole batch of enumerations would take longer than all the rest.
        families = [
            name
            for name in allotment(self.problem, self.max_sites, self.max_clients)
            if name not in (ENUMERATED, LISTED)
        ]
        family = families[derived_seed(self.seed, self.problem, number) % len(families)]
        counted, stopped = 0, False

        def tell(summary: Summary) -> None:
            nonlocal counted, stopped
            # The run swallows `Enough`, and no further run may follow it.
            stopped = True
            visit(summary)
            counted += 1
            if counted == count:
                raise Enough
            stopped = False

        for attempt in itertools.count():
            origin = Origin(family=family, seed=derived_seed(self.seed, self.problem, number, attempt), steered=True)
            climb = _Climb(self._judge(origin), lambda: (number, counted), tell)
            sample(self._strategy(family), origin.seed, climb, steered=True)
            if stopped:
                return

    def shrink(self, failure: Failure) -> Failure:
        """A simpler instance that fails alike, as far as a bounded number of runs finds one."""
        judge, best, runs = self._judge(failure.origin), self._redrawn(failure), 0

        def still_fails(document: Document) -> bool:
            nonlocal best, runs
            runs += 1
            found = _alike(judge(document, failure.position), failure) if runs <= _SHRINKING_RUNS else None
            best = min(found or best, best, key=_bulk)
            return found is not None

        pruned(best.instance, still_fails)
        return msgspec.structs.replace(
            failure, instance=best.instance, detail=best.detail, guess=best.guess, shrunk=True
        )

    def _redrawn(self, failure: Failure) -> Failure:
        """Repeat the run that found a failure, and this time let Hypothesis shrink it."""
        origin, judge = failure.origin, self._judge(failure.origin)
        climb = _Climb(judge, lambda: failure.position, lambda _: None)
        best, runs = failure, 0
        known: dict[str, Failure | None] = {}

        def attempt(example: _Example) -> None:
            nonlocal best, runs
            key, climbing = _key(example), origin.steered and not runs
            if key not in known:
                if runs > _SHRINKING_RUNS:
                    raise Enough
                known[key] = _alike(climb.judged(example) if climbing else judge(example, failure.position), failure)
                # The runs count from the first failure on.
                runs += bool(runs or known[key])
            if found := known[key]:
                best = min(found, best, key=_bulk)
                raise Found
            if climbing:
                climb(example)

        # A variant may have randomness of its own. Whatever failed once is still worth saving.
        with contextlib.suppress(Flaky):
            sample(self._strategy(origin.family), origin.seed, attempt, steered=origin.steered)
        return best


def _alike(summary: Summary, failure: Failure) -> Failure | None:
    return next((found for found in summary.failures if found.id == failure.id), None)


def _bulk(failure: Failure) -> tuple[int, int]:
    document = failure.instance
    return len(document["facilities"]) + len(document["clients"]), len(json.dumps(document))


def _key(example: _Example) -> str:
    return json.dumps(example.document if isinstance(example, Unbuilt) else example)


@st.composite
def _or_unbuilt(draw: st.DrawFn, strategy: st.SearchStrategy[Document]) -> _Example:
    try:
        return draw(strategy)
    except Unbuilt as fault:
        return fault


class _Climb:
    """Steers one run towards the ratio or towards one claim's bound. An instance that comes again is not counted."""

    def __init__(self, judge: Judge, position: Callable[[], Position], visit: Callable[[Summary], None]) -> None:
        self._judge, self._position, self._visit = judge, position, visit
        self._seen: dict[str, Summary] = {}
        self._aim: str | None = None

    def judged(self, example: _Example) -> Summary:
        key = _key(example)
        if key not in self._seen:
            self._seen[key] = self._judge(example, self._position())
            self._visit(self._seen[key])
        return self._seen[key]

    def __call__(self, example: _Example) -> None:
        summary = self.judged(example)
        scores = {claim.id: Q(claim.tightness) for claim in summary.claims if claim.tightness is not None}
        # With one aim, since the run is too short to climb towards several.
        aims = [id for id, score in scores.items() if 0 < score < 1]
        if ratio := summary.over_reference.maximum:
            scores[_RATIO] = Q(ratio.value)
            aims += [_RATIO] * (len(aims) // 3)
        if self._aim is None and aims:
            self._aim = random.Random(self._judge.origin.seed).choice(aims)
        if self._aim:
            hypothesis.target(float(min(scores.get(self._aim, 0), 10**9)))


def run_batch(source: Source, number: int, count: int, seconds: float = math.inf) -> Summary:
    """Sum up `count` examples, or as many as the time allows, but at least one."""
    total, deadline = Summary(), time.monotonic() + seconds

    def add(summary: Summary) -> None:
        total.absorb(summary)
        if time.monotonic() >= deadline:
            raise Enough

    source.examples(number, count, add)
    return total
