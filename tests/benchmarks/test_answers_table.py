import threading
from fractions import Fraction

import pytest

from benchmarks import answers, measuring, tables
from benchmarks.answers import BEGIN, END, between_markers, pending
from benchmarks.families import Case, Family, families
from benchmarks.inputs import Inputs
from benchmarks.measuring import Job, Measurement


def run(cost=100, bound=100, seconds=1.0, failure=None, name="run"):
    output = {"cost": str(cost), "lower_bound": str(bound), "optimal": cost == bound}
    return Measurement(name, seconds, seconds, 50.0, failure, {} if failure else output)


def case(name, *tools, **published):
    return Case(name, {tool: Job(f"{name}/{tool}", (), 1) for tool in tools}, 60, Fraction(100), **published)


RACE = Family("f", "Title", tuple(case(name, "okverify", "specialist", seconds=3.0) for name in "abc"))


def test_a_family_is_summed_up_and_no_failure_wins():
    results = {
        "a/okverify": run(),
        "b/okverify": run(101, 96, seconds=75),
        "c/okverify": run(seconds=0.1, failure="exit 4"),
        "a/specialist": run(seconds=16),
        "b/specialist": run(99, 99, seconds=15),
    }
    assert tables.page([RACE], results).splitlines()[4:] == [
        "| Title | okverify | 3 | 1 | 1 | 34.98% | 100.00% | 15.3 s |  | 50 MB |",
        "|  | specialist | 2 | 2 | 2 | 0 | 0 | 15.5 s | 2.0 | 50 MB |",
        "|  | published | 3 |  |  |  |  | 3.0 s |  |  |",
    ]


def test_a_case_shows_its_own_time_and_no_gap_as_none():
    results = {"a/okverify": run(10**7, 10**7 - 1, seconds=75), "a/specialist": run(failure="capped")}
    lines = tables.page([RACE], results, itemised=True).splitlines()[4:]
    assert "| < 0.001% | 75 s |" in lines[0] and "no answer in time" in lines[1] and len(lines) == 3
    assert tables.page([RACE], {}) == ""


def test_only_the_tables_are_replaced():
    assert between_markers(f"a\n{BEGIN}\nold\n{END}\nz", "new") == f"a\n{BEGIN}\nnew\n{END}\nz"
    with pytest.raises(ValueError, match="needs the lines"):
        between_markers("a", "new")


def test_a_second_call_measures_what_is_missing_or_crashed(tmp_path):
    path = tmp_path / "results.jsonl"
    measuring.append(path, run(name="a/okverify"))
    path.write_text(path.read_text() + '{"name": "b/okv')
    measuring.append(path, run(name="c/okverify", failure="exit 4"))

    def names(*choice):
        return [job.name for jobs in pending([RACE], measuring.saved(path), *choice) for job in jobs]

    assert names(["okverify"], "", False) == ["b/okverify", "c/okverify"]
    assert names(["okverify", "specialist"], "^a/", True) == ["a/okverify", "a/specialist"]


def test_a_process_is_capped_or_stopped_and_its_failure_kept():
    slow, stop = ("timeit", "import time; time.sleep(60)"), threading.Event()
    assert measuring.measure(Job("slow", slow, 0.2)).failure == "capped"
    stop.set()
    assert measuring.measure(Job("slow", slow, 30), stop).failure.startswith("exit -9")
    assert "No module named" in measuring.measure(Job("absent", ("okverify_absent",), 60)).failure


def test_every_family_has_cases_with_names_of_their_own(data, tmp_path):
    found = families(Inputs(data, tmp_path))
    names = [job.name for family in found for each in family.cases for job in each.jobs.values()]
    assert len(set(names)) == len(names) and all(family.cases for family in found)
    page = tables.page(found, {name: run() for name in names})
    assert all(family.title in page for family in found)


def test_the_command_fills_the_page(data, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"{BEGIN}\n{END}")
    options = "--only", "pmed-center", "--match", "pmed1/", "--workers", 2, "--out", tmp_path / "out.jsonl"
    answers.main(list(map(str, (data, *options, "--page", page))))
    assert all(f"| {tool} | 1 | 1 | 1 | 0 | 0 |" in page.read_text() for tool in ("okverify", "specialist"))
