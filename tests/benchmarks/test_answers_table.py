from fractions import Fraction

import pytest

from benchmarks import measuring, rows
from benchmarks.answers import BEGIN, END, between_markers, pending
from benchmarks.inputs import Inputs
from benchmarks.measuring import Job, Measurement
from benchmarks.sections import SECTIONS, Row


def run(cost=100, bound=100, seconds=1.0, megabytes=50.0, failure=None, name="run", skipped=()):
    output = {"cost": str(cost), "lower_bound": str(bound), "optimal": cost == bound, "skipped": list(skipped)}
    return Measurement(name, seconds, seconds, megabytes, failure, {} if failure else output)


def test_misses_are_counted_and_named():
    runs = {"same": run(), "above": run(101), "below": run(99), "dead": run(failure="capped")}
    values = dict.fromkeys(runs, Fraction(100))
    verdict = rows.matched(runs, values, 2)
    assert verdict.met is False and verdict.misses == ("above (+1.00%)", "below (-1.00%)", "dead (capped)")
    assert rows.matched(runs, values, 2, may_beat=True).met


def test_a_late_proof_is_a_miss():
    verdict = rows.proven({"a": run(), "b": run(seconds=16), "c": run(bound=98)}, 2, seconds=15)
    assert verdict.met is False and verdict.misses == ("b (16.0 s)", "c (gap 2.00%)")


def test_gaps():
    runs = {"a": run(), "b": run(bound=96)}
    assert rows.mean_gap(runs, Fraction(2, 100)).met and not rows.mean_gap(runs, Fraction(19, 1000)).met
    assert rows.largest_gap(runs, Fraction(3, 100)).misses == ("b (4.00%)",)
    assert rows.mean_gap(runs | {"c": run(failure="exit 4")}, Fraction(1)).met is False


def test_speed_is_a_geometric_mean_and_no_failure_wins():
    rivals = {"a": run(seconds=0.5), "b": run(seconds=72, failure="capped")}
    verdict = rows.speed({"a": run(), "b": run()}, rivals, 5)
    assert verdict.met and verdict.measured.startswith("at least 6.0 times") and verdict.misses == ("a (0.50 times)",)
    assert not rows.speed({"a": run(), "b": run()}, rivals, 1, each=True).met
    assert not rows.speed({"a": run(), "b": run(failure="exit 4")}, rivals, 5).met
    assert not rows.speed({"a": run(), "b": run(bound=99)}, rivals, 5, optimal=True).met
    assert not rows.speed({"a": run()}, {"a": run(seconds=9, failure="exit 1")}, 5).met


def test_large_runs():
    assert rows.checked_at_size(run(), 600, 4096).met
    assert rows.checked_at_size(run(megabytes=5000, skipped=["x"]), 600, 4096).misses == ("x skipped", "memory")
    assert rows.near_at_size(run(101), Fraction(100), Fraction(1, 200), 4096).misses == ("cost",)


def test_start_up_does_not_hide_growth():
    verdict = rows.growth(run(), run(seconds=1.25, megabytes=60), run(seconds=51, megabytes=550), 150)
    assert verdict.misses == ("time",) and verdict.measured.startswith("time 200 times")


def test_only_the_table_is_replaced():
    table = rows.markdown([("m", "t", rows.Verdict("a|b", False, ("x", "y")))])
    assert table.endswith("| m | t | a\\|b | **no** | x, y |")
    assert between_markers(f"a\n{BEGIN}\nold\n{END}\nz", "new") == f"a\n{BEGIN}\nnew\n{END}\nz"
    with pytest.raises(ValueError, match="needs the lines"):
        between_markers("a", "new")


def test_a_second_call_measures_what_is_missing_or_crashed(tmp_path):
    path = tmp_path / "results.jsonl"
    measuring.append(path, run(name="done"))
    path.write_text(path.read_text() + '{"name": "cut')
    measuring.append(path, run(name="crashed", failure="exit 4"))
    results = measuring.saved(path)
    assert list(results) == ["done", "crashed"]
    jobs = {name: Job(name, ("okverify", "run"), 1) for name in ("done", "cut", "crashed")}
    row = Row("m", "t", rows.proven, (jobs, Job("peer", ("benchmarks.peers", "highs"), 1)))
    assert [job.name for job in pending([row, row], results, "all", "", False)] == ["cut", "crashed", "peer"]
    assert [job.name for job in pending([row], results, "peers", "", True)] == ["peer"]
    assert row.verdict(results) == rows.Verdict("not measured (2 of 4 runs missing)")


def test_a_process_is_capped_and_its_failure_kept():
    assert measuring.measure(Job("slow", ("timeit", "import time; time.sleep(60)"), 0.2)).failure == "capped"
    assert "No module named" in measuring.measure(Job("absent", ("okverify_absent",), 60)).failure


def test_every_row_can_be_judged(data, tmp_path):
    table = [row for section in SECTIONS.values() for row in section(Inputs(data, tmp_path))]
    jobs = {job for row in table for job in row.jobs()}
    assert len({job.name for job in jobs}) == len(jobs)
    failed = {job.name: run(failure="exit 4") for job in jobs}
    assert all(row.verdict(failed).met is (False if row.target else None) for row in table)
    assert all(row.verdict({name: run() for name in failed}).measured for row in table)
