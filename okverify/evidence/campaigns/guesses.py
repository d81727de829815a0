"""Whether `--guess enumerate` lists all that it should. No claim can tell: the ratio forgives a lost guess."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from algorithms import pipeline
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.fault_tolerant import ThresholdSequence, TopThreshold
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Preselection, Reduction
from algorithms.model.numbers import Q
from algorithms.model.records import Record
from algorithms.stages import Stages
from checkers.iterative.function import grid_step
from okverify.evidence.campaigns.brute_force import allowed_sets
from okverify.strategies.tiny import MOST_LISTED


def _guesses(instance: Instance, records: Iterable[Record]) -> Iterator[Hashable]:
    """What the stages after each guess go by."""
    function: Hashable = None
    for record in records:
        if isinstance(record, Reduction):
            function = record.breaks, record.slopes
            if instance.problem is Problem.MATROID:
                yield function
        elif isinstance(record, Preselection):
            yield function, record.total, record.preselected, record.clients, record.quota
        elif isinstance(record, TopThreshold | ThresholdSequence):
            # With all weights 0 there are no thresholds, and nothing is made of the longest connection.
            yield record if any(instance.weights) else None


def listed(instance: Instance, metric: Metric) -> Iterator[Record]:
    """The records with which each guess begins."""
    for guess in pipeline.guesses(instance, metric):
        yield from [guess] if isinstance(guess, Record) else filter(None, (guess.reduction, guess.sparse))


def missed(instance: Instance) -> dict[str, Any] | None:
    """A witness, if some solution's right guess is not listed, or the guesses were miscounted."""

    def on_the_grid(original: Callable[..., Q], *arguments: Any) -> Q:
        total = original(*arguments)
        return total and grid_step(total, instance.parameters.epsilon)[1]

    metric, _ = make_metric(instance, Control())
    if pipeline.count_guesses(instance, metric, MOST_LISTED) > MOST_LISTED:
        return None
    tried = list(_guesses(instance, listed(instance, metric)))
    # The count is exact up to its limit, and beyond that a lower bound above the limit.
    for limit in (len(tried), len(tried) // 2):
        counted = pipeline.count_guesses(instance, metric, limit)
        if not min(limit + 1, len(tried)) <= counted <= len(tried):
            return {"expected": "as many guesses as were counted beforehand", "counted": counted, "listed": len(tried)}
    stages, known = Stages().replaced({"guess_total": on_the_grid}), set(tried)
    for opened in allowed_sets(instance):
        if (
            next(_guesses(instance, pipeline.from_reference(instance, metric, opened, stages, 0, Control())))
            not in known
        ):
            facilities = [instance.facilities[site] for site in opened]
            return {"expected": "this solution's right guess among those listed", "facilities": facilities}
    return None
