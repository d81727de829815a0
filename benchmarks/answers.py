"""Measure okverify's answers beside its peers', and write the table of docs/benchmarks.md.

Results are saved as they finish, and a second call measures only what is missing.
"""

import argparse
import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

from benchmarks import measuring
from benchmarks.inputs import Inputs
from benchmarks.measuring import Job, Measurement
from benchmarks.rows import markdown
from benchmarks.sections import SECTIONS, Row

ROOT = Path(__file__).parents[1]
BEGIN, END = "<!-- answers: begin -->", "<!-- answers: end -->"


def pending(rows: Iterable[Row], results: Mapping[str, Measurement], tools: str, match: str, again: bool) -> list[Job]:
    jobs = {job.name: job for row in rows for job in row.jobs()}.values()
    chosen = [
        job
        for job in jobs
        if tools in ("all", "peers" if job.is_peer else "okverify")
        and re.search(match, job.name)
        and (again or job.name not in results or results[job.name].failure not in (None, "capped"))
    ]
    # A certificate is checked after the run that saves it.
    return sorted(chosen, key=lambda job: job.arguments[1] == "check")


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
    versions = [f"{name} {installed[name]}" for name in ("numpy", "scipy", "spopt", "kmedoids") if name in installed]
    return (
        f"Hardware: {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}.\nPython {platform.python_version()}, {', '.join(versions)}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.answers", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER", help="the public instances")
    parser.add_argument("--only", default=",".join(SECTIONS), metavar="SECTION,...", help="of %(default)s")
    parser.add_argument("--tools", choices=("all", "okverify", "peers"), default="all")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the runs with such a name")
    parser.add_argument("--again", action="store_true", help="measure the chosen runs even if they are saved")
    parser.add_argument("--out", type=Path, default=ROOT / "build/benchmarks/answers.jsonl", help="the raw results")
    parser.add_argument("--page", type=Path, default=ROOT / "docs/benchmarks.md", help="where the table goes")
    arguments = parser.parse_args()
    only = arguments.only.split(",")
    if unknown := [name for name in only if name not in SECTIONS]:
        parser.error(f"--only: no section {unknown[0]}; the sections are {', '.join(SECTIONS)}")

    inputs = Inputs(arguments.data, arguments.out.with_suffix(".files"))
    try:
        between_markers(arguments.page.read_text(), "")
        inputs.scratch.mkdir(parents=True, exist_ok=True)
        sections = {name: list(section(inputs)) for name, section in SECTIONS.items()}
        results = measuring.saved(arguments.out)
        chosen = [row for name in only for row in sections[name]]
        jobs = pending(chosen, results, arguments.tools, arguments.match, arguments.again)
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))

    for number, job in enumerate(jobs, 1):
        results[job.name] = result = measuring.measure(job)
        measuring.append(arguments.out, result)
        outcome = result.failure or " ".join(result.output.get(key, "") for key in ("cost", "lower_bound"))
        print(f"{number}/{len(jobs)} {job.name}: {result.seconds:.1f} s, {outcome}", file=sys.stderr)

    everything = [row for rows in sections.values() for row in rows]
    table = markdown((row.measure, row.target, row.verdict(results)) for row in everything)
    print(table)
    if missing := {job.name for row in everything for job in row.jobs()} - set(results):
        print(f"{arguments.page} is left as it is until the other {len(missing)} runs are measured.", file=sys.stderr)
    else:
        arguments.page.write_text(between_markers(arguments.page.read_text(), f"{table}\n\n{machine()}"))


if __name__ == "__main__":
    main()
