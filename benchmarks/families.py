"""What is measured: families of cases, and the tools that run on each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from benchmarks.inputs import Inputs, Listed
from benchmarks.measuring import Job

OKVERIFY, SPECIALIST, EARLY, CHECK = "okverify", "specialist", "early", "check"
LIBRARIES = {"textbook": "scipy", "spopt": "spopt", "fasterpam": "kmedoids"}
"""Each with the module that it needs."""
TOOLS = (OKVERIFY, SPECIALIST, *LIBRARIES, EARLY, CHECK)
_UNLIMITED_CAP = 900


@dataclass(frozen=True)
class Case:
    name: str
    jobs: Mapping[str, Job]
    """By tool. They run in this order."""
    limit: float | None = None
    value: Fraction | None = None
    """The published one, as are the seconds."""
    seconds: float | None = None
    tolerance: Fraction = Fraction(0)
    """As a share, how far the published value may be from the exact one."""


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    cases: tuple[Case, ...]
    itemised: bool = False
    """Whether the cases are too unlike to be summed up."""


def families(inputs: Inputs) -> list[Family]:
    listed: dict[str, list[Case]] = {}
    for row in inputs.listed():
        kind = _kind(row)
        listed.setdefault(kind, []).append(_listed(kind, row))
    titles = {
        "medians": "`median`, 1,304 to 5,934 points",
        "centers": "`center`, 1,323 and 3,038 points",
        "weighted": "`median` with demand, up to 6,752 clients and 320 sites",
        "opening": "Opening costs",
        "covering": "`cover:D` with demand",
    }
    pmeds = (
        Family(f"pmed-{each}", f"`{each}`, pmed1 to pmed40", tuple(_pmeds(inputs, each)))
        for each in ("median", "center")
    )
    return [
        *(Family(kind, title, tuple(listed.get(kind, ()))) for kind, title in titles.items()),
        *pmeds,
        Family("backups-center", "`center` with two sites each, pmed1 to pmed20", tuple(_backups(inputs, "center"))),
        Family("backups-top", "`top:10` with two sites each, pmed1 to pmed20", tuple(_backups(inputs, "top:10"))),
        Family("ordered", "Ordered medians: the `-half` and DOMP instances", tuple(_ordered(inputs))),
        Family("constrained", "Quotas or a budget, pmed1 to pmed5, default effort", tuple(_constrained(inputs))),
        Family("libraries", "`median`, pmed1, 2, 5 and 6", tuple(_libraries(inputs))),
        Family("large", "The largest medians", tuple(listed.get("large", ())), itemised=True),
        Family("outliers", "`top:L` with outliers", tuple(_outliers(inputs)), itemised=True),
        Family("growth", "Start-up, and growth with the number of points", tuple(_growth(inputs)), itemised=True),
        Family("checked", "Runs that save a certificate, and its check", tuple(_checked(inputs)), itemised=True),
    ]


def _job(name: str, words: Iterable[object], limit: float | None) -> Job:
    """A limit is soft: reading, checking and a solver's last step come on top."""
    return Job(name, tuple(map(str, words)), _UNLIMITED_CAP if limit is None else 1.5 * limit + 30)


def _proving(limit: float) -> tuple[object, ...]:
    return "--answer-only", "--gap", 0, "--time-limit", limit


def _race(name: str, arguments: Iterable[object], limit: float, *rivals: str) -> dict[str, Job]:
    """okverify and some rivals, each out for a proof."""
    arguments, jobs = list(arguments), {}
    for tool in (OKVERIFY, *rivals):
        if tool in (OKVERIFY, EARLY):
            words = ["okverify", "run", *arguments, *_proving(limit / 5 if tool == EARLY else limit), "--json"]
        else:
            words = ["benchmarks.peers", tool, *arguments, "--time-limit", limit]
        jobs[tool] = _job(f"{name}/{tool}", words, limit)
    return jobs


def _plain(name: str, *arguments: object) -> dict[str, Job]:
    return {OKVERIFY: _job(f"{name}/{OKVERIFY}", ["okverify", "run", *arguments, "--json"], None)}


def _kind(row: Listed) -> str:
    if row.file.suffix != ".tsp":
        return row.file.parent.name
    if row.option("--objective") == "center":
        return "centers"
    return "large" if row.file.stem in ("usa13509", "pla85900") else "medians"


def _listed(kind: str, row: Listed) -> Case:
    name = row.file.stem.removesuffix("_clients") + (f" k={row.option('-k')}" if row.option("-k") else "")
    limit = 120 if kind == "large" else 60
    rivals = {"covering": (), "opening": ()}.get(kind, (SPECIALIST, EARLY))
    # These two sources print fewer digits than their values have.
    tolerance = {"weighted": Fraction(1, 10**5), "opening": Fraction(1, 10**9)}.get(kind, Fraction(0))
    jobs = _race(f"{kind}/{name}", [row.file, *row.options], limit, *rivals)
    return Case(name, jobs, limit, row.value, row.seconds, tolerance)


def _pmeds(inputs: Inputs, objective: str) -> Iterator[Case]:
    for number, value in inputs.optima(objective).items():
        jobs = _race(f"pmed-{objective}/pmed{number}", [inputs.pmed(number), "--objective", objective], 60, SPECIALIST)
        yield Case(f"pmed{number}", jobs, 60, value)


def _backups(inputs: Inputs, objective: str) -> Iterator[Case]:
    family, rivals = ("backups-center", (SPECIALIST, EARLY)) if objective == "center" else ("backups-top", (EARLY,))
    for number in range(1, 21):
        arguments = inputs.constrained(number, "redundancy", objective)
        yield Case(f"pmed{number}", _race(f"{family}/pmed{number}", arguments, 60, *rivals), 60)


def _ordered(inputs: Inputs) -> Iterator[Case]:
    for row in inputs.published():
        if row.instance.endswith("-half") or "domp" in row.instance:
            name = f"{row.instance} {row.objective}"
            yield Case(name, _race(f"ordered/{name}", inputs.ordered(row), 15), 15, row.value)


def _constrained(inputs: Inputs) -> Iterator[Case]:
    for constraint in ("partition", "budget"):
        for objective in ("median", "top:10", "linear"):
            for number in range(1, 6):
                name, arguments = f"pmed{number} {constraint} {objective}", (number, constraint, objective)
                yield Case(name, _plain(f"constrained/{name}", *inputs.constrained(*arguments), "--answer-only"))


def _libraries(inputs: Inputs) -> Iterator[Case]:
    for number in (1, 2, 5, 6):
        jobs = _race(f"libraries/pmed{number}", [inputs.pmed(number)], 60, *LIBRARIES)
        yield Case(f"pmed{number}", jobs, 60, inputs.optima("median")[number])


def _top_with_outliers(inputs: Inputs, name: str, points: int) -> list[object]:
    return [inputs.tsplib(name), "-k", 20, "--outliers", points // 20, "--objective", f"top:{points // 10}"]


def _outliers(inputs: Inputs) -> Iterator[Case]:
    for file, points in (("rl1304", 1304), ("pcb3038", 3038)):
        name = f"{file} k=20, top:{points // 10}, {points // 20} outliers"
        yield Case(name, _race(f"outliers/{name}", _top_with_outliers(inputs, file, points), 60, EARLY), 60)


def _growth(inputs: Inputs) -> Iterator[Case]:
    for count in (10, 10_000, 100_000):
        name, arguments = f"{count} points k={count // 10}", (inputs.points(count), "-k", count // 10)
        yield Case(name, _plain(f"growth/{name}", *arguments, "--round", "nearest", "--answer-only", "--gap", 0.01))


def _checked(inputs: Inputs) -> Iterator[Case]:
    center = "--objective", "center", "--round", "nearest:2"
    runs: dict[str, list[object]] = {
        "pmed20, every lemma": [inputs.pmed(20)],
        "pmed40, every lemma": [inputs.pmed(40)],
        "rl1304 k=20, top:130, 65 outliers, every lemma": _top_with_outliers(inputs, "rl1304", 1304),
        "800 points k=10, top:10, two sites each, every lemma": [
            *(inputs.points(800), "-k", 10, "--objective", "top:10", "--redundancy", 2)
        ],
        "1500 places on the globe k=10, every lemma": [inputs.places(1500), "-k", 10],
        "rl5934 k=1500, answer only": [inputs.tsplib("rl5934"), "-k", 1500, "--round", "down:0", *_proving(60)],
        "pcb3038 k=500, center, answer only": [inputs.tsplib("pcb3038"), "-k", 500, *center, *_proving(60)],
    }
    for number, (name, arguments) in enumerate(runs.items()):
        saved = inputs.scratch / f"certificate{number}.json"
        check = _job(f"checked/{name}/{CHECK}", ["okverify", "check", saved, "--json"], None)
        yield Case(name, _plain(f"checked/{name}", *arguments, "--certificate", saved) | {CHECK: check})
