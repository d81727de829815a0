"""How far the report's evidence reaches: what is checked only per run, what goes past the paper, what is trusted."""

from collections.abc import Iterator

from algorithms.model.instance import Problem
from algorithms.model.numbers import Q, text
from checkers.constants import HEADLINES, SHARPER_HEADLINE, THRIFTY_HEADLINES
from okverify.formats.plain_text import counted
from okverify.reports.document import Compliance

SHARPER_THEOREMS = {"sharper_top_ratio", "sharper_headline_ratio"}
THRIFTY_THEOREMS = {"the_list_holds_a_thrifty_guess", "thrifty_headlines"}


def _proved(report: Compliance) -> set[str]:
    return {each.id for each in report.theorems if each.passed}


def checked_per_run(report: Compliance) -> Iterator[str]:
    unproved = "That okverify's code follows the algorithms' rules is not proved, only checked on each run"
    if not report.confirmed_by_coq:
        yield f"{unproved}. No run here was judged by the checkers that are proved sound in Coq (fuzz --coq)."
        return
    ratios, bounds = (counted(report.confirmed_by_coq.get(id, 0), "run") for id in ("ratio", "bound"))
    yield f"{unproved}. Checkers proved sound in Coq confirm the ratio of {ratios}, and the bound of {bounds}."


def better_ratios(report: Compliance) -> Iterator[str]:
    """Only those whose theorems are in the evidence."""

    def beside_the_paper(problem: Problem, ratio: Q) -> str:
        return f"{problem} {text(ratio)} ({text(HEADLINES[problem][0])})"

    if _proved(report) >= SHARPER_THEOREMS:
        yield (
            "For every run, in expectation and at the headline parameters (the paper's ratio in brackets): "
            f"{beside_the_paper(Problem.FAULT_TOLERANT, SHARPER_HEADLINE)}."
        )
    if _proved(report) >= THRIFTY_THEOREMS:
        ratios = ", ".join(beside_the_paper(problem, ratio) for problem, ratio in THRIFTY_HEADLINES.items())
        yield f"For the best of all guesses on the paper's list, at the headline parameters: {ratios}."
        yield (
            "These three do not cover a run whose guess comes from a reference solution, which is okverify's default. "
            "On okverify's binary grid they are only tested, and the checkers from Coq do not confirm them."
        )


def trusted(report: Compliance) -> Iterator[str]:
    if _proved(report):
        yield (
            "For the theorems: Coq's kernel, and that Spec.v and Theorems.v say what the paper means. Those on "
            "answers and bounds are in SpecBound.v and TheoremsBound.v."
        )
    if any(each.passed for each in report.obligations):
        yield "For Z3's steps: Z3, and the premises that we wrote."
    yield (
        "For the runs and the errata: okverify's checkers, its data model and its reader of instances, with the exact "
        "arithmetic of gmpy2 and numpy. The solvers only propose."
    )
    if report.confirmed_by_coq:
        yield (
            "For the checkers from Coq: extraction, OCaml and zarith, the drivers, and the Python that writes out "
            "the instance, its distances, a matroid's ranks and the output."
        )
