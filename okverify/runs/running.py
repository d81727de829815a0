"""A checked run: the search, the paper's stages, and the checkers that watch them."""

import dataclasses
import importlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from algorithms import pipeline, solver
from algorithms.control import Control, Interrupted
from algorithms.metric import make_metric
from algorithms.model.bound import Infeasible
from algorithms.model.errors import InfeasibleError, InputError
from algorithms.model.instance import Instance
from algorithms.model.matroids import OracleMatroid
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import Q
from algorithms.model.records import Record, Stopped
from algorithms.stages import Stages, Variant
from checkers.auditor import Auditor
from checkers.verdicts import violations
from okverify import formats
from okverify.formats.messages import quoted
from okverify.formats.obstacles import obstacle
from okverify.formats.options import given_options
from okverify.runs import enumeration
from okverify.runs.refutations import refutation
from okverify.runs.results import Result, assemble
from okverify.runs.variants import stages_for

Guess: TypeAlias = Literal["reference", "optimal", "enumerate"]
Number: TypeAlias = int | float | str | Fraction | Decimal

_SEARCH_SHARE = 2 / 3
"""Of a time limit, where the paper's stages follow. They get the rest, and whatever the search does not use."""
_WITHOUT_MIP = (
    "The package mip is not installed, so --guess optimal finds the optimum from the exact bound alone, which can take"
    " longer. `pip install mip` adds CBC."
)


class Part(Control):
    """So many seconds of a longer piece of work. It also ends when the whole does."""

    def __init__(self, whole: Control, seconds: float | None, progress: Callable[[str], None]) -> None:
        super().__init__(seconds, progress)
        self._whole = whole

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())

    def expired(self) -> bool:
        return super().expired() or self._whole.expired()


@dataclass(frozen=True, kw_only=True)
class Options:
    guess: str = "reference"
    seed: int = 0
    gap: Number | None = None
    answer_only: bool = False
    variant: str | Variant | None = None
    max_guesses: int = enumeration.MAX_GUESSES
    workers: int = 1
    scheduler: str | None = None


def run(
    instance: Instance,
    *,
    guess: Guess = "reference",
    seed: int = 0,
    gap: Number | None = None,
    time_limit: float | None = None,
    answer_only: bool = False,
    variant: str | Variant | None = None,
    max_guesses: int = enumeration.MAX_GUESSES,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Solve an instance and check every claim. The keywords are the options of `okverify run`.

    A violated claim raises nothing: look at `Result.violations`. `progress` is called with a line of text as the work
    goes on. Raises `InputError` for a bad option, a start that is not feasible, or too many guesses;
    `InfeasibleError` if it is proved that no solution exists; and `OutOfTimeError` if time ran out before either.
    """
    require_instance(instance, "run")
    options = Options(
        guess=guess,
        seed=_plain(seed),
        gap=gap,
        answer_only=answer_only,
        variant=variant,
        max_guesses=_plain(max_guesses),
        workers=_plain(workers),
        scheduler=scheduler,
    )
    return execute(instance, options, controlled(time_limit, progress))


def require_instance(instance: object, function: str) -> None:
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise InputError(f"{function} takes an Instance, not {kind}: okverify.load reads one from a file")


def options_of(keywords: Mapping[str, Any]) -> Options:
    return Options(**{name: _plain(value) for name, value in given_options(keywords, Options).items()})


def _plain(value: Any) -> Any:
    """A numpy integer as Python's own. Anything else is left for the validation to name."""
    return int(value) if isinstance(value, np.integer) else value


def controlled(time_limit: float | None, progress: Callable[[str], None] | None) -> Control:
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function of a line of text, such as print, not {progress!r}")
    return Control(seconds_of(time_limit), progress)


def seconds_of(time_limit: float | None) -> float | None:
    try:
        seconds = None if time_limit is None else float(time_limit)
    except (TypeError, ValueError, OverflowError):
        seconds = math.nan
    if seconds is not None and not seconds >= 0:
        raise InputError(f"--time-limit: {time_limit} is not a number of seconds from 0 up")
    return seconds


def execute(instance: Instance, options: Options, control: Control) -> Result:
    gap = _validated_gap(instance, options)
    stages = stages_for(options.variant)
    notices = list(instance.notices)
    if cause := obstacle(instance):
        raise InfeasibleError(cause)
    if instance.reference and options.guess != "reference":
        notices.append(f"The instance's reference is not used with --guess {options.guess}.")
        instance = dataclasses.replace(instance, reference=None)
    if options.guess == "enumerate":
        enumeration.require_few_guesses(instance, options.max_guesses)
    if options.guess == "optimal" and not _has_mip():
        notices.append(_WITHOUT_MIP)

    staged = not (options.answer_only or instance.general)
    searching = Part(control, control.remaining() * _SEARCH_SHARE, control.report) if staged else control
    find = solver.optimum if options.guess == "optimal" else solver.solve
    solved = find(instance, stages.searching, seed=options.seed, gap=gap, control=searching)
    if isinstance(solved, Infeasible):
        control.report("checking the proof that there is no solution")
        raise refutation(instance, solved, notices)

    auditor, records = Auditor(instance), list[Record]()

    def emit(record: Record, pulse: Callable[[], None] = lambda: None) -> None:
        control.report(f"checking {type(record).__name__}")
        auditor.feed(record, pulse)
        records.append(record)

    search_cut, cut_short = searching.expired(), control.expired()
    finished = False
    try:
        if staged:
            for record in _paper_stages(instance, solved.open, options, stages, control):
                emit(record, control.check)
            finished = True
    except Interrupted:
        cut_short = True
    except Exception as error:
        # A stage that was handed a wrong record may well fail. The violation is the finding, and must not be lost.
        if auditor.sound():
            raise
        notices.append(f"After a violation, a later stage failed with {type(error).__name__}: {error}")
    if not finished and not instance.general:
        emit(Stopped())
    if cut_short:
        skipped = "" if instance.general else "; claims not reached are skipped"
        notices.append(f"The run was stopped early. The answer and its bound are valid{skipped}.")
    elif search_cut:
        notices.append(
            "The search was stopped early, to leave the paper's stages their time. --answer-only gives it all."
        )
    if (choice := auditor.fact(MetricChoice)) and (notice := formats.metric_notice(instance, choice)):
        notices.append(notice)

    sound = auditor.sound()
    emit(solved.bound)
    emit(pipeline.best_answer(instance, solved.open, records if sound else (), stages))
    result = assemble(auditor, records, notices)
    if result is None:
        raise RuntimeError(f"the answer or the bound cannot be read: {violations(auditor.verdicts())}")
    if instance.filled is not None and (stuck := result.service.on_filled_pairs):
        notice = (
            f"Clients assigned by a pair that does not exist, at the distance of --missing: {len(stuck):,}, such as"
            f" {quoted(instance.clients[stuck[0]])}. With --missing unreachable such pairs cannot be used."
        )
        return dataclasses.replace(result, notices=(*result.notices, notice))
    return result


def _has_mip() -> bool:
    try:
        importlib.import_module("mip")
    except (ImportError, OSError):
        return False
    return True


def _paper_stages(
    instance: Instance, best: tuple[int, ...], options: Options, stages: Stages, control: Control
) -> Iterator[Record]:
    control.check()
    metric, choice = make_metric(instance, control)
    yield choice
    if options.guess == "enumerate":
        yield from enumeration.attempts(
            instance, metric, options.variant, options.seed, options.workers, options.scheduler, control
        )
    else:
        yield from pipeline.from_reference(instance, metric, best, stages, options.seed, control)


def _validated_gap(instance: Instance, options: Options) -> Q | None:
    """Refuse options that are wrong or do not go together."""
    if options.guess not in get_args(Guess):
        raise InputError(f'--guess: "{options.guess}" is none of {", ".join(get_args(Guess))}')
    for name, value, least in (
        ("seed", options.seed, 0),
        ("max-guesses", options.max_guesses, 1),
        ("workers", options.workers, 1),
    ):
        if type(value) is not int or value < least:
            raise InputError(f"--{name}: {value!r} is not a whole number from {least} up")
    if options.guess == "enumerate" and instance.general:
        raise InputError("--guess enumerate runs the paper's stages, which do not apply to this study")
    if options.guess == "enumerate" and options.answer_only:
        raise InputError("--guess enumerate runs the paper's stages, which --answer-only leaves out: give one of them")
    if options.guess == "enumerate" and instance.start:
        raise InputError("--guess enumerate solves a different LP for each guess, so it cannot round a given start")
    if options.guess != "enumerate" and (options.workers > 1 or options.scheduler):
        raise InputError("--workers and --scheduler share out guesses, so they need --guess enumerate")
    if isinstance(instance.matroid, OracleMatroid) and (options.workers > 1 or options.scheduler):
        raise InputError("--workers and --scheduler cannot be sent a rank function; enumerate in one process")
    gap = None if options.gap is None else formats.exact(options.gap, "--gap")
    if gap is not None and not 0 <= gap <= 1:
        raise InputError(f"--gap: {options.gap} is not between 0 and 1; 1% is 0.01")
    return gap
