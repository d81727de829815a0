"""The fault-tolerant stages and their checks, without the search and the bound around them."""

from algorithms import evaluation, fault_tolerant, solver
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.bound import Bound, Leaf
from algorithms.model.numbers import ZERO
from algorithms.model.records import Attempt, Enumerated
from algorithms.solver.search import local
from checkers.auditor import audit
from tests.support import brute


def staged(instance, seed=0):
    """The records up to the rounding, from the instance's own reference or else from the optimum if that is quick."""
    metric, choice = make_metric(instance, Control())
    if instance.reference:
        opened = instance.reference.open
    else:
        opened = brute.best(instance) if len(instance.facilities) <= 8 else local.search(instance, 0, Control())
    reference = evaluation.reference(instance, opened)
    stages = fault_tolerant.Stages()
    return [choice, reference, *fault_tolerant.from_reference(instance, metric, reference, stages, seed, Control())]


def enumerated(instance):
    metric, choice = make_metric(instance, Control())
    records, guesses = [choice], list(fault_tolerant.guesses(instance, metric))
    for number, guess in enumerate(guesses):
        records += [Attempt(number)]
        records += fault_tolerant.from_guess(instance, metric, guess, fault_tolerant.Stages(), 0, Control())
    return [*records, Enumerated(len(guesses))]


def judged(instance, records):
    """The verdicts by id, and the branches. A trivial bound and any answer make the records a whole run."""
    answer = solver.Stages().final_answer(instance, tuple(range(instance.k)))
    auditor = audit(instance, [*records, Bound(ZERO, (Leaf(ZERO),)), answer])
    return {each.id: each for each in auditor.verdicts()}, auditor.branches


def faults(instance, records):
    return {id for id, verdict in judged(instance, records)[0].items() if verdict.status == "violated"}


def only(records, kind):
    (record,) = (each for each in records if type(each) is kind)
    return record
