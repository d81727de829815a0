"""The paper's own search over all guesses, in one process or many."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from algorithms import pipeline
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.errors import InputError
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.model.records import Attempt, Enumerated, Record
from algorithms.stages import Variant
from okverify.runs.variants import stages_for

MAX_GUESSES = 100_000
_BATCH = 16


def require_few_guesses(instance: Instance, limit: int) -> None:
    metric, _ = make_metric(instance, Control())
    count = pipeline.count_guesses(instance, metric, limit)
    if count > limit:
        digits = str(Q(count))
        shown = f"{count:,}" if len(digits) <= 15 else f"10^{len(digits) - 1}"
        raise InputError(
            f"--guess enumerate would try at least {shown} guesses, and --max-guesses is {limit:,}. Use --guess "
            "reference or --guess optimal, or raise --epsilon (up to 1), --rho or --max-guesses."
        )


def attempts(
    instance: Instance,
    metric: Metric,
    variant: str | Variant | None,
    seed: int,
    workers: int,
    scheduler: str | None,
    control: Control,
) -> Iterator[Record]:
    """The records of every guess, in the same order however the work is shared out."""
    from okverify.runs.executors import executor

    guesses = pipeline.guesses(instance, metric)
    batches = iter(lambda: list(itertools.islice(guesses, _BATCH)), [])
    done = 0
    with executor(workers, scheduler) as pool:
        work = functools.partial(_try_guesses, instance, metric, variant, seed)
        for batch in pool.map(work, batches, pulse=control.check):
            for records in batch:
                control.check()
                yield Attempt(done)
                yield from records
                done += 1
                control.report(f"guess {done:,}")
    yield Enumerated(done)


def _try_guesses(
    instance: Instance, metric: Metric, variant: str | Variant | None, seed: int, guesses: Sequence[Any]
) -> list[list[Record]]:
    stages = stages_for(variant)
    return [list(pipeline.from_guess(instance, metric, guess, stages, seed, Control())) for guess in guesses]
