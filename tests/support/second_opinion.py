"""Compares the two checkers of answers and proofs. As a plugin, it does so on whatever another test has audited."""

from unittest import mock

import pytest

from algorithms.model.bound import Bound, Infeasible
from algorithms.model.records import Answer
from checkers.auditor import Auditor, audit
from checkers.formal.judging import judge

CLAIMS = {
    Answer: {"solution.feasible", "solution.cost"},
    Bound: {"bound.steps", "bound.cases", "bound.value"},
    Infeasible: {"bound.steps", "bound.cases", "bound.infeasible"},
}
compared = []


def opinion(instance, *records):
    return next(each for each in judge(instance, records) if each.id == "bound")


def both_accept(instance, record):
    """Fails unless they agree."""
    verdicts = [each for each in audit(instance, [record]).verdicts() if each.id in CLAIMS[type(record)]]
    accepted = all(each.status in ("holds", "vacuous") for each in verdicts)
    found = opinion(instance, record)
    # An answer alone is checked, but confirms no bound.
    passed = "skipped" if isinstance(record, Answer) and "the answer is feasible" in found.detail else "confirmed"
    assert found.status == (passed if accepted else "refuted"), (found, verdicts, record)
    return accepted


@pytest.fixture(autouse=True)
def every_audited_record_is_compared():
    fed, feed = {}, Auditor.feed

    def noting(auditor, record, *rest):
        if type(record) in CLAIMS:
            fed[id(auditor.instance), repr(record)] = auditor.instance, record
        feed(auditor, record, *rest)

    with mock.patch.object(Auditor, "feed", noting):
        yield
    compared.extend(both_accept(*each) for each in fed.values())


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"both accept {sum(compared)}, both reject {len(compared) - sum(compared)}")
