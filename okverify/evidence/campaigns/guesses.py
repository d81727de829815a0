"""Whether `--guess enumerate` tried all that it should. No claim can tell: the ratio forgives a lost guess."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from algorithms import pipeline
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.fault_tolerant import ThresholdSequence, TopThreshold
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Preselection, Reduction
from algorithms.model.numbers import Q
from algorithms.model.records import Record
from algorithms.stages import Stages
from checkers.iterative.function import grid_step
from okverify.evidence.campaigns.brute_force import allowed_sets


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


def missed(instance: Instance, records: Iterable[Record]) -> dict[str, Any] | None:
    """A witness, if some solution's right guess is not among these records, or their number is not the one foretold."""

    def on_the_grid(original: Callable[..., Q], *arguments: Any) -> Q:
        total = original(*arguments)
        return total and grid_step(total, instance.parameters.epsilon)[1]

    tried, (metric, _) = list(_guesses(instance, records)), make_metric(instance, Control())
    if (foretold := pipeline.count_guesses(instance, metric, len(tried))) != len(tried):
        return {"expected": "as many guesses as were counted beforehand", "counted": foretold, "tried": len(tried)}
    stages, known = Stages().replaced({"guess_total": on_the_grid}), set(tried)
    for opened in allowed_sets(instance):
        if (
            next(_guesses(instance, pipeline.from_reference(instance, metric, opened, stages, 0, Control())))
            not in known
        ):
            facilities = [instance.facilities[site] for site in opened]
            return {"expected": "this solution's right guess among those tried", "facilities": facilities}
    return None
