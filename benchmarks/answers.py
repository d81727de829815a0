"""Measure okverify beside its peers, and print the tables of docs/benchmarks.md.

Results are saved as they finish, and a second call measures only what is missing.
"""

import argparse
import os
import platform
import re
import sys
import threading
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from benchmarks import measuring, tables
from benchmarks.families import EARLY, LIBRARIES, TOOLS, Family, families
from benchmarks.inputs import Inputs
from benchmarks.measuring import Job, Measurement

ROOT = Path(__file__).parents[1]
BEGIN, END = "<!-- answers: begin -->", "<!-- answers: end -->"


def pending(
    chosen: Iterable[Family], results: tables.Results, tools: Collection[str], match: str, again: bool
) -> list[list[Job]]:
    """By case, since a certificate is checked after the run that saves it."""

    def wanted(job: Job) -> bool:
        missing = job.name not in results or results[job.name].failure not in (None, "capped")
        return (again or missing) and bool(re.search(match, job.name))

    cases = (case for family in chosen for case in family.cases)
    return [
        jobs for case in cases if (jobs := [job for tool, job in case.jobs.items() if tool in tools and wanted(job)])
    ]


def measure_all(cases: Sequence[Sequence[Job]], out: Path, workers: int) -> None:
    lock, stop, total, done = threading.Lock(), threading.Event(), sum(map(len, cases)), list[Measurement]()

    def measure_case(jobs: Sequence[Job]) -> None:
        for job in jobs:
            result = measuring.measure(job, stop)
            if stop.is_set():
                return
            outcome = result.failure or " ".join(str(result.output.get(key, "")) for key in ("cost", "lower_bound"))
            with lock:
                measuring.append(out, result)
                done.append(result)
                print(f"{len(done)}/{total} {job.name}: {result.seconds:.1f} s, {outcome}", file=sys.stderr)

    with ThreadPoolExecutor(workers) as pool:
        try:
            list(pool.map(measure_case, cases))
        finally:
            stop.set()


def between_markers(page: str, text: str) -> str:
    before, begin, rest = page.partition(BEGIN)
    _, end, after = rest.partition(END)
    if not (begin and end):
        raise ValueError(f"the page needs the lines {BEGIN} and {END}")
    return f"{before}{BEGIN}\n{text}\n{END}{after}"


def machine() -> str:
    processors = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", processors.read_text()) if processors.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    names = "numpy", "scipy", "numba", "highspy", "spopt", "kmedoids"
    versions = [f"{name} {installed[name]}" for name in names if name in installed]
    return (
        f"Hardware: {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}.\nPython {platform.python_version()}, {', '.join(versions)}."
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.answers", description=__doc__)
    usual = [tool for tool in TOOLS if tool != EARLY and find_spec(LIBRARIES.get(tool, "okverify"))]
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER", help="the public instances")
    parser.add_argument("--only", metavar="FAMILY,...", help="by default, all")
    parser.add_argument("--tools", default=",".join(usual), metavar="TOOL,...", help=f"of {', '.join(TOOLS)}")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the runs with such a FAMILY/CASE/TOOL")
    parser.add_argument("--again", action="store_true", help="measure the chosen runs even if they are saved")
    parser.add_argument("--workers", type=int, default=1, help="runs at a time; each needs a core of its own")
    parser.add_argument("--list", action="store_true", help="name the runs that would be measured, and stop")
    parser.add_argument("--cases", action="store_true", help="print a line for each case, not for each family")
    parser.add_argument("--out", type=Path, default=ROOT / "build/benchmarks/answers.jsonl", help="the raw results")
    parser.add_argument("--page", type=Path, help="put the tables of all saved results into this page")
    return parser


def main(words: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(words)
    inputs = Inputs(options.data, options.out.with_suffix(".files"))
    try:
        if options.page:
            between_markers(options.page.read_text(), "")
        if options.workers < 1:
            raise ValueError("--workers: at least 1")
        inputs.scratch.mkdir(parents=True, exist_ok=True)
        known = {family.name: family for family in families(inputs)}
        chosen = [known[name] for name in _among("--only", options.only or ",".join(known), known)]
        tools = _among("--tools", options.tools, TOOLS)
        cases = pending(chosen, measuring.saved(options.out), tools, options.match, options.again)
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))
    if options.list:
        print("\n".join(job.name for jobs in cases for job in jobs))
        return
    measure_all(cases, options.out, options.workers)
    results = measuring.saved(options.out)
    print(tables.page(chosen, results, itemised=options.cases))
    if options.page:
        text = f"{tables.page(known.values(), results)}\n\n{machine()}"
        options.page.write_text(between_markers(options.page.read_text(), text))


def _among(option: str, text: str, known: Collection[str]) -> list[str]:
    names = list(dict.fromkeys(text.split(",")))
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"{option}: there is no {unknown[0]}; choose from {', '.join(known)}")
    return names


if __name__ == "__main__":
    main()
