"""The page of one run."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from algorithms.model.instance import Instance
from checkers.catalogue import STATEMENTS
from checkers.registry import CLAIMS
from checkers.verdicts import Verdict
from okverify.formats.plain_text import amount, counted, number, percent, short
from okverify.reports.rendering import render
from okverify.reports.run_map import map_plot
from okverify.reports.run_plots import costs_plot, progress_plot, stages
from okverify.runs import findings
from okverify.runs.results import Result
from okverify.runs.summary import guarantee_text

_MOST_ROWS = 2000
_MOST_LOADS = 20
_MOST_OUTLIERS = 40


def run_page(result: Result, files: Iterable[Path] = ()) -> str:
    """`files` are the run's inputs. The page names them, without their folders."""
    families: dict[str, list[Verdict]] = defaultdict(list)
    skipped: dict[str | None, list[str]] = defaultdict(list)
    for verdict in result.verdicts.values():
        if verdict.status == "skipped":
            skipped[verdict.reason].append(verdict.id)
        else:
            families[CLAIMS[verdict.id].family].append(verdict)
    ratio = result.rounding and result.rounding.ratio_bound
    return render(
        "run.html",
        **opening(result.instance, findings.describe(result.instance), result.notices, list(files)),
        result=result,
        tiles=list(_tiles(result)),
        guarantee=guarantee_text(result, ratio) if ratio else "",
        answer=answer_of(result),
        costs=costs_plot(result),
        progress=progress_plot(result),
        stages=list(stages(result)),
        counts=Counter(verdict.status for verdict in result.verdicts.values()),
        families=families,
        skipped=skipped,
        statements=STATEMENTS,
        most_rows=_MOST_ROWS,
    )


def opening(instance: Instance, title: str, notices: Iterable[str], files: Sequence[Path]) -> dict[str, Any]:
    """What the pages of a run and of a sweep share."""

    def without_folders(text: str) -> str:
        return functools.reduce(lambda text, file: text.replace(str(file), file.name), files, text)

    problem, _, shape = title.partition(": ")
    return {
        "files": [file.name for file in files],
        "problem": problem,
        "shape": shape,
        "read": [(part, without_folders(source)) for part, source in findings.what_was_read(instance)],
        "notices": list(map(without_folders, notices)),
        "no_lemmas": findings.NO_LEMMAS,
        "claims": CLAIMS,
        "version": metadata.version("okverify"),
    }


def answer_of(result: Result, name: str = "map") -> dict[str, Any]:
    """The map, the loads and who is left out. `name` tells several maps on one page apart."""
    instance, service = result.instance, result.service
    existing, heaviest = set(instance.study.existing), max(service.loads.values(), default=0) or 1
    sites = [
        {
            "id": instance.facilities[site],
            "existing": site in existing,
            "load": amount(load),
            "bar": int(100 * load / heaviest),
        }
        for site, load in sorted(service.loads.items(), key=lambda entry: -entry[1])
    ]
    heading, lost = findings.left_out(result)
    return {
        "map": map_plot(service, name),
        "unit": "Demand" if instance.study.demands else "Clients",
        "sites": sites[:_MOST_LOADS],
        "other_sites": sites[_MOST_LOADS:],
        "lost_heading": heading,
        "lost": lost[:_MOST_OUTLIERS],
        "more_lost": len(lost[_MOST_OUTLIERS:]),
    }


def _tiles(result: Result) -> Iterator[tuple[str, str, str]]:
    """A title, a figure and a remark for each."""
    instance, study = result.instance, result.instance.study
    written = amount if instance.general else number
    counts = findings.cost_remark(result) if instance.general else ""
    opened = f"{counted(len(result.open), 'site')} open"
    yield "Cost", written(result.cost), f"{counts}; {opened}" if counts and not study.fewest else opened
    bound = amount(result.lower_bound, down=not result.optimal) if instance.general else number(result.lower_bound)
    yield "Lower bound", bound, findings.gap_text(result)
    if study.radius is not None or (instance.general and study.allowance):
        reached, total = result.service.reached, instance.total_demand
        within = "" if study.radius is None else f" within {amount(study.radius)}"
        yield (
            "Covered" if within else "Served",
            percent(reached / total),
            f"{amount(reached)} of {amount(total)}{within}",
        )
    if result.travel:
        yield "Mean trip", short(result.travel.mean), findings.travel_text(result).partition(", ")[2]
    if (plan := result.plan) and plan.cost is None:
        yield "Your plan", "no cost", plan.reason or ""
    elif plan and plan.cost is not None:
        yield "Your plan", written(plan.cost), findings.plan_standing(result)
