"""The page of one run."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from algorithms.model.records import Answer
from checkers.catalogue import STATEMENTS
from checkers.registry import CLAIMS
from checkers.verdicts import Verdict
from okverify.reports.rendering import render
from okverify.reports.run_map import map_plot
from okverify.reports.run_plots import costs_plot, progress_plot, stages
from okverify.runs.results import Result
from okverify.runs.summary import describe, gap_text, guarantee_text

_MOST_ROWS = 2000
_MOST_OUTLIERS = 40


def run_page(result: Result, files: Iterable[Path] = ()) -> str:
    """`files` are the run's inputs. The page names them, without their folders."""
    files = list(files)
    answer = next(record for record in reversed(result.records) if isinstance(record, Answer))
    families: dict[str, list[Verdict]] = defaultdict(list)
    skipped: dict[str | None, list[str]] = defaultdict(list)
    for verdict in result.verdicts.values():
        if verdict.status == "skipped":
            skipped[verdict.reason].append(verdict.id)
        else:
            families[CLAIMS[verdict.id].family].append(verdict)
    served = Counter(facility for assigned in result.assignments.values() for facility in assigned)
    problem, _, shape = describe(result.instance).partition(": ")
    return render(
        "run.html",
        result=result,
        files=[file.name for file in files],
        problem=problem,
        shape=shape,
        gap=gap_text(result),
        guarantee=guarantee_text,
        notices=[
            functools.reduce(lambda text, file: text.replace(str(file), file.name), files, notice)
            for notice in result.notices
        ],
        map=map_plot(result.instance, answer),
        costs=costs_plot(result),
        progress=progress_plot(result),
        stages=list(stages(result)),
        served=served,
        counts=Counter(verdict.status for verdict in result.verdicts.values()),
        families=families,
        skipped=skipped,
        statements=STATEMENTS,
        claims=CLAIMS,
        most_rows=_MOST_ROWS,
        most_outliers=_MOST_OUTLIERS,
        version=metadata.version("okverify"),
    )
