"""What is measured, and against which target. A job that several rows need runs once."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from benchmarks import rows
from benchmarks.inputs import Inputs
from benchmarks.measuring import Job, Measurement
from benchmarks.rows import Verdict

Jobs: TypeAlias = Mapping[str, Job]

PEER_CAP = 60
_MEMORY = 4 * rows.GIGABYTE
_ALL, _RACED, _SMALL = range(1, 41), range(11, 31), (1, 2, 5, 6)


@dataclass(frozen=True)
class Row:
    measure: str
    target: str
    judge: Callable[..., Verdict]
    """Takes the measurement of each of `needs`: one, or several by label."""
    needs: tuple[Job | Jobs, ...]

    def jobs(self) -> list[Job]:
        return [job for need in self.needs for job in ([need] if isinstance(need, Job) else need.values())]

    def verdict(self, results: Mapping[str, Measurement]) -> Verdict:
        if missing := sum(job.name not in results for job in self.jobs()):
            return Verdict(f"not measured ({missing} of {len(self.jobs())} runs missing)")
        return self.judge(
            *(
                results[need.name]
                if isinstance(need, Job)
                else {label: results[job.name] for label, job in need.items()}
                for need in self.needs
            )
        )


def _run(name: str, *arguments: object, cap: float = 300) -> Job:
    return Job(name, ("okverify", "run", *map(str, arguments), "--json"), cap)


def _peer(peer: str, label: str, *arguments: object) -> Job:
    return Job(f"{peer}/{label}", ("benchmarks.peers", peer, *map(str, arguments)), PEER_CAP)


def _peers(inputs: Inputs, peer: str, numbers: Iterable[int]) -> Jobs:
    return {f"pmed{number}": _peer(peer, f"pmed{number}", inputs.pmed(number)) for number in numbers}


def _pmeds(inputs: Inputs, name: str, numbers: Iterable[int], *options: object) -> Jobs:
    return {f"pmed{number}": _run(f"{name}/pmed{number}", inputs.pmed(number), *options) for number in numbers}


def _proofs(inputs: Inputs, objective: str, numbers: Iterable[int]) -> Jobs:
    options = "--objective", objective, "--answer-only", "--gap", 0, "--time-limit", 120
    return _pmeds(inputs, f"proven/{objective}", numbers, *options)


def _optima(inputs: Inputs, objective: str) -> dict[str, Fraction]:
    return {f"pmed{number}": value for number, value in inputs.optima(objective).items()}


def default(inputs: Inputs) -> Iterator[Row]:
    for objective, needed in (("median", 38), ("center", 36)):
        jobs = _pmeds(inputs, f"default/{objective}", _ALL, "--objective", objective, "--answer-only")
        judge = partial(rows.matched, values=_optima(inputs, objective))
        measure = f"pmed1 to pmed40, `{objective}`, default effort"
        yield Row(measure, f"the optimum on {needed}", partial(judge, needed=needed), (jobs,))
        if objective == "median":
            yield Row("their gaps", "each at most 1.5%", partial(rows.largest_gap, limit=Fraction(15, 1000)), (jobs,))
            yield Row("FasterPAM on the same", "", partial(judge, needed=None), (_peers(inputs, "fasterpam", _ALL),))


def proven(inputs: Inputs) -> Iterator[Row]:
    for objective in ("median", "center"):
        judge = partial(rows.proven, needed=35, seconds=math.inf)
        measure = f"pmed1 to pmed40, `{objective}`, `--gap 0 --time-limit 120`"
        yield Row(measure, "35 proven optimal", judge, (_proofs(inputs, objective, _ALL),))


def published(inputs: Inputs) -> Iterator[Row]:
    chosen = {
        f"{row.instance} {row.objective}": row
        for row in inputs.published()
        if row.instance.endswith("-half") or "domp" in row.instance
    }
    options = "--answer-only", "--gap", 0, "--time-limit", 15
    jobs = {label: _run(f"published/{label}", *inputs.ordered(row), *options) for label, row in chosen.items()}
    values = {label: row.value for label, row in chosen.items()}
    matched = partial(rows.matched, values=values, needed=len(jobs), may_beat=True)
    yield Row("the `-half` and DOMP instances", "every value matched or beaten", matched, (jobs,))
    within = partial(rows.proven, seconds=15)
    yield Row("the same", "85% proven within 15 s", partial(within, needed=math.ceil(0.85 * len(jobs))), (jobs,))
    left_open = {label: job for label, job in jobs.items() if not chosen[label].proven}
    yield Row("those that the source left open", "some proven", partial(within, needed=1), (left_open,))


def constrained(inputs: Inputs) -> Iterator[Row]:
    titles = {"redundancy": "`--redundancy 2`", "partition": "partition matroid", "budget": "budget"}
    for constraint, title in titles.items():
        for objective in ("median", "centdian:0.5", "top:10", "linear"):
            jobs = {
                f"pmed{number}": _run(
                    f"{constraint}/{objective}/pmed{number}",
                    *inputs.constrained(number, constraint, objective),
                    "--answer-only",
                )
                for number in range(1, 11)
            }
            limit = Fraction(3, 100) if objective in ("median", "centdian:0.5") else None
            weights = "linearly falling weights" if objective == "linear" else f"`{objective}`"
            target = "mean gap at most 3%" if limit else ""
            yield Row(f"pmed1 to pmed10, {title}, {weights}", target, partial(rows.mean_gap, limit=limit), (jobs,))


def speed(inputs: Inputs) -> Iterator[Row]:
    highs, files = _peers(inputs, "highs", _RACED), {f"pmed{number}": inputs.pmed(number) for number in _RACED}
    race = partial(rows.speed, factor=5, optimal=True)
    measure = "pmed11 to pmed30, `--answer-only --gap 0`, against HiGHS"
    yield Row(measure, "5 times as fast", race, (_proofs(inputs, "median", _RACED), highs))
    saved = {label: inputs.scratch / f"{label}.certificate.json" for label in files}
    runs = {label: _run(f"checked/{label}", file, "--certificate", saved[label]) for label, file in files.items()}
    yield Row(
        "the fully checked run, against HiGHS", "no slower", partial(rows.speed, factor=1, each=True), (runs, highs)
    )
    checks = {label: Job(f"check/{label}", ("okverify", "check", str(saved[label]), "--json"), 300) for label in files}
    yield Row(
        "`okverify check`, against that run", "no slower", partial(rows.speed, factor=1, each=True), (checks, runs)
    )
    measure = f"pmed{', '.join(map(str, _SMALL))}, `--answer-only --gap 0`, against spopt with CBC"
    needs = _proofs(inputs, "median", _SMALL), _peers(inputs, "spopt", _SMALL)
    yield Row(measure, "", partial(race, factor=None), needs)


def large(inputs: Inputs) -> Iterator[Row]:
    for name, points in (("rl1304", 1304), ("pcb3038", 3038)):
        options = "-k", 20, "--outliers", points // 20, "--objective", f"top:{points // 10}"
        job = _run(f"large/{name}", inputs.tsplib(name), *options, cap=900)
        judge = partial(rows.checked_at_size, seconds=600, megabytes=_MEMORY)
        yield Row(
            f"{name}, `{' '.join(map(str, options))}`", "every claim checked in 10 minutes and 4 GB", judge, (job,)
        )


def largest(inputs: Inputs) -> Iterator[Row]:
    for row in inputs.published():
        if (row.instance, row.objective) == ("rl5934", "median") and row.k in (10, 200):
            label, arguments = f"rl5934-{row.k}", (inputs.tsplib(row.instance), "-k", row.k, "--round", "down:0")
            judge = partial(rows.near_at_size, value=row.value, megabytes=_MEMORY)
            job = _run(f"largest/{label}", *arguments, "--answer-only", cap=900)
            target = "within 0.5% of the optimum, under 4 GB"
            yield Row(f"rl5934, k = {row.k}, `--answer-only`", target, partial(judge, limit=Fraction(1, 200)), (job,))
            yield Row("FasterPAM on the same", "", partial(judge, limit=None), (_peer("fasterpam", label, *arguments),))


def scaling(inputs: Inputs) -> Iterator[Row]:
    for name, options in (("answer only", ("--answer-only",)), ("fully checked", ())):
        jobs = tuple(
            _run(f"scaling/{name}/{count}", inputs.points(count), "-k", 10, *options, cap=900)
            for count in (11, 300, 3000)
        )
        target = "growth about that of the matrix (100 times): at most 150"
        yield Row(f"300 against 3,000 points, {name}", target, partial(rows.growth, limit=150), jobs)


SECTIONS = {each.__name__: each for each in (default, proven, published, constrained, speed, large, largest, scaling)}
