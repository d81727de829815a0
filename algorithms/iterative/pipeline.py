"""The paper's outline for the robust, matroid and knapsack problems."""

import math
from collections.abc import Generator, Iterator, Sequence

from algorithms import evaluation
from algorithms.control import Control
from algorithms.iterative.enumeration import Guess
from algorithms.iterative.extended import ExtendedLP, natural_lp
from algorithms.iterative.formulation import Formulation, written_out
from algorithms.iterative.loop import iterate
from algorithms.iterative.setting import Served, Setting, served_by
from algorithms.iterative.stages import Stages
from algorithms.iterative.start import given_point
from algorithms.iterative.state import State
from algorithms.model.errors import InputError
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import (
    MOST_LEVELS,
    MOST_POWER_BITS,
    Completion,
    DeadEnd,
    Levels,
    Preselection,
    Radii,
    Reduction,
)
from algorithms.model.numbers import ZERO, text
from algorithms.model.records import Record, Reference, Rounding, Stopped


def from_reference(
    instance: Instance, metric: Metric, reference: Reference, stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    """The run whose guesses are right for the reference. Nothing here is random, so the seed goes unused."""
    lp = yield from _guess(instance, metric, reference, stages, control)
    if not (yield from _round(lp, reference.open, stages)):
        yield Stopped()


def from_guess(
    instance: Instance, metric: Metric, guess: Guess, stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    yield guess.reduction
    setting = _setting(instance, metric, guess.reduction, stages, control)
    lp = natural_lp(setting) if guess.sparse is None else (yield from _strengthen(setting, guess.sparse, None, stages))
    yield from _round(lp, (), stages)


def first_program(
    instance: Instance, metric: Metric, reference: Reference, stages: Stages, control: Control
) -> Formulation:
    """The extended LP that a start must satisfy: its `program`, `y_columns` and `x_columns`."""
    steps = _guess(instance, metric, reference, stages, control)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return written_out(end.value)


def _setting(instance: Instance, metric: Metric, reduction: Reduction, stages: Stages, control: Control) -> Setting:
    levels = math.log(max(1, int(metric.service.max()))) / math.log1p(min(1, float(instance.parameters.tau - 1)))
    if levels > MOST_LEVELS - 2:
        raise InputError(
            f"tau: {text(instance.parameters.tau)} is so close to 1 that these distances span more than "
            f"{MOST_LEVELS:,} radius levels. The best ratio needs a tau near 1.82."
        )
    if (levels + 2) * math.log2(int(instance.parameters.tau.numerator)) > MOST_POWER_BITS:
        raise InputError(
            f"tau: the exact powers of {text(instance.parameters.tau)} that span these distances are too long to save "
            "and check. Give it fewer digits, or move it away from 1. The best ratio needs a tau near 1.82."
        )
    return Setting(instance, metric, reduction, stages.choose_scales(instance.problem, instance.parameters), control)


def _guess(
    instance: Instance, metric: Metric, reference: Reference, stages: Stages, control: Control
) -> Generator[Record, None, ExtendedLP]:
    epsilon, served = instance.parameters.epsilon, served_by(metric, reference.open, reference.served)
    raised, costs = stages.raise_weights(instance.weights, epsilon), list(served.cost.values())
    reduction = stages.faithful_function(raised, costs, epsilon, stages.interval_weight, stages.round_weight)
    yield reduction
    setting = _setting(instance, metric, reduction, stages, control)
    if instance.problem is Problem.MATROID:
        return natural_lp(setting)
    control.report("preselecting")
    total = stages.guess_total(setting, served)
    threshold = instance.parameters.rho * total
    stars, balls = stages.heavy_stars(setting, served, threshold), stages.heavy_balls(setting, served, threshold)
    sparse = stages.sparse_instance(setting, served, total, stars, balls)
    return (yield from _strengthen(setting, sparse, served, stages))


def _strengthen(
    setting: Setting, sparse: Preselection, served: Served | None, stages: Stages
) -> Generator[Record, None, ExtendedLP]:
    yield sparse
    setting.control.report("setting the radii")
    robust = setting.instance.problem is Problem.ROBUST
    radii = stages.robust_radii(setting, sparse) if robust else stages.knapsack_radii(setting, sparse)
    yield Radii(radii, stages.remap(setting, served, radii) if robust and served else {})
    return stages.extended_lp(setting, sparse, stages.connection_limits(setting, radii))


def _round(lp: ExtendedLP, known: Sequence[int], stages: Stages) -> Generator[Record, None, bool]:
    """Returns whether it ended in a solution. Only a wrong guess or a faulty stage does not."""
    setting, instance = lp.setting, lp.setting.instance
    setting.control.report("extended LP")
    point = given_point(lp, instance.start) if instance.start else stages.solve_extended(lp, known)
    yield point
    if isinstance(point, DeadEnd):
        return False
    splitting = stages.split_facilities(lp, point, stages.copy_order)
    yield splitting
    balls = stages.copy_levels(lp, splitting)
    levels = {client: stages.first_level(ball.values()) for client, ball in balls.items()}
    yield Levels(levels)
    state = State(lp, splitting, balls, levels)
    values = yield from iterate(state, [copy.volume for copy in splitting.copies], stages)
    chosen = stages.choose_fractional(state, [copy for copy, value in enumerate(values) if 0 < value < 1])
    completion = Completion(*chosen, stages.merges_copies(state, *chosen))
    yield completion
    opened = stages.open_facilities(state, values, completion)
    served = stages.serve_clients(lp, opened) if opened else ()
    # A faulty stage may leave a solution that has no cost. It is recorded all the same, to be rejected.
    cost = evaluation.cost(instance, opened, served) if len(served) == instance.served else ZERO
    yield Rounding(opened, served, cost, setting.scales.ratio)
    return True
