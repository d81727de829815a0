"""A run says no more of the paper's guarantee than is known, and leaves the paper's stages their time."""

import re
import sys

import pytest

from algorithms import solver
from okverify import from_matrix, load, run
from okverify.formats.plain_text import number
from okverify.reports.run_page import run_page
from tests.support.builders import on_a_line
from tests.support.pages import Page

FIGURE = re.compile(r"guarantee \d")


@pytest.mark.parametrize("options", [{"redundancy": 1}, {}])
def test_distances_that_are_no_metric_have_no_guarantee(options):
    result = run(from_matrix([[0, 0], [3, 1_000_000], [2, 2], [1_000_000, 0]], k=1, **options))
    assert result.rounding and any("not a metric" in notice for notice in result.notices)
    for text in (repr(result), Page(run_page(result)).text):
        assert "no guarantee applies" in " ".join(text.split()) and not FIGURE.search(text)


def test_the_guarantee_stands_beside_the_expected_cost_and_not_the_draw(cases):
    result = run(load(cases / "ft-lp-nested.json"))
    assert result.rounding.cost != result.rounding.expected_cost
    promised, drawn = repr(result).partition("Paper's rounding")[2].split("\n\n")[0].split("One draw of it")
    assert FIGURE.search(promised) and "expected" in promised and not re.search(r"(?<!expected )cost", promised)
    assert drawn.split() == ["cost", number(result.rounding.cost)]
    tile = Page(run_page(result).partition("<dt>The paper's rounding</dt>")[2].partition("</dd>")[0]).text
    assert FIGURE.search(tile) and tile.strip().startswith(f"{number(result.rounding.expected_cost)}expected cost")


def test_a_page_gives_the_runs_own_ratio_and_not_the_headline():
    page = Page(run_page(run(on_a_line([0, 5], [1, 4], k=1))))
    assert "with its parameters: guarantee 744.49" in page.text and "127-approximation" not in page.text


@pytest.mark.parametrize(("answer_only", "share"), [(False, 2 / 3), (True, 1)])
def test_the_search_leaves_the_papers_stages_their_time(monkeypatch, answer_only, share):
    solve = solver.solve

    def using_it_all(*arguments, control, **keywords):
        assert control.remaining() == pytest.approx(3000 * share, abs=100)
        solved = solve(*arguments, control=control, **keywords)
        control.stop()
        return solved

    monkeypatch.setattr(solver, "solve", using_it_all)
    result = run(on_a_line([0, 5], [1, 4], k=1), time_limit=3000, answer_only=answer_only)
    assert (result.rounding is None) == answer_only and "stopped early" in result.notices[-1]


def test_without_mip_the_optimum_comes_with_a_notice(monkeypatch):
    monkeypatch.setitem(sys.modules, "mip", None)
    instance = on_a_line([0, 5], [1, 4], k=1)
    result = run(instance, guess="optimal")
    assert result.optimal and result.against == "optimum" and "mip is not installed" in result.notices[0]
    assert not run(instance).notices


def test_a_run_that_violates_a_claim_has_no_guarantee():
    result = run(on_a_line([0, 5], [1, 4], k=1), variant={"is_blocked": lambda original, *given: not original(*given)})
    assert result.rounding and result.violations
    for text in (repr(result), Page(run_page(result)).text):
        assert "no guarantee applies" in " ".join(text.split()) and not FIGURE.search(text)
