"""The iterative stages and their checks alone, with no search, bound or answer."""

from dataclasses import dataclass

from algorithms import evaluation, iterative
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.instance import GivenReference
from algorithms.model.records import Attempt, Enumerated
from algorithms.stages import Stages
from checkers.auditor import Auditor, audit
from tests.support import brute


@dataclass
class Checked:
    records: list
    auditor: Auditor

    def __post_init__(self):
        self.verdicts = {verdict.id: verdict for verdict in self.auditor.verdicts()}
        self.branches = self.auditor.branches

    @property
    def violated(self):
        """Apart from the complaint that the records end before the bound."""
        return {
            id: verdict.witness
            for id, verdict in self.verdicts.items()
            if verdict.status == "violated" and verdict.witness.get("found") != "the end"
        }

    def record(self, kind):
        return next(record for record in self.records if type(record) is kind)


def check(instance, records):
    return Checked(records, audit(instance, records))


def stage_records(instance, variant=None):
    """From the instance's reference, or else from its optimum."""
    metric, choice = make_metric(instance, Control())
    given = instance.reference or GivenReference(brute.best(instance))
    reference = evaluation.reference(instance, given.open, given.served)
    stages = Stages().replaced(variant or {}).iterating
    return [choice, reference, *iterative.from_reference(instance, metric, reference, stages, 0, Control())]


def checked(instance, variant=None):
    return check(instance, stage_records(instance, variant))


def enumerated(instance):
    metric, choice = make_metric(instance, Control())
    records, number = [choice], -1
    for number, guess in enumerate(iterative.guesses(instance, metric)):
        records += [Attempt(number), *iterative.from_guess(instance, metric, guess, iterative.Stages(), 0, Control())]
    return check(instance, [*records, Enumerated(number + 1)])
