"""What came of checking a certificate, and how that is said."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from algorithms.model.instance import Instance
from algorithms.model.records import Record, Stopped
from checkers.catalogue import STATEMENTS
from checkers.verdicts import Verdict, violations
from okverify.formats.plain_text import number, table
from okverify.runs import summary
from okverify.runs.results import Result, verdict_json

_STAGES = {
    "checked": "The paper's stages were checked.",
    "partly": "The paper's stages were checked only in part, as the run was stopped.",
    "none": "None of the paper's stages was checked.",
}


@dataclass(frozen=True, repr=False)
class Checked:
    """The outcome of checking a certificate."""

    verdicts: Mapping[str, Verdict]
    result: Result | None
    """The run that the records show, worked out again. None if they do not add up to one, or show that none exists."""
    _instance: Instance | None = field(default=None, compare=False)
    _records: tuple[Record, ...] = field(default=(), compare=False)
    _unchecked: Mapping[str, Any] = field(default_factory=dict)
    """The file's own words: its `notices`, and what it says was `read`."""

    @property
    def violations(self) -> tuple[Verdict, ...]:
        return violations(self.verdicts.values())

    @property
    def accepted(self) -> bool:
        return not self.violations

    @property
    def infeasible(self) -> bool:
        """Whether the certificate proves that its instance has no solution."""
        return self.accepted and self.result is None

    @property
    def stages(self) -> Literal["checked", "partly", "none"]:
        """How much of the paper's algorithm was checked."""
        tested = (id for id, verdict in self.verdicts.items() if verdict.status in ("holds", "violated"))
        if not any(STATEMENTS[id.partition(".")[0]].numbered for id in tested):
            return "none"
        return "partly" if any(isinstance(record, Stopped) for record in self._records) else "checked"

    def __bool__(self) -> bool:
        return self.accepted

    def to_json(self) -> dict[str, Any]:
        """What `okverify check --json` prints. A certificate that is rejected shows no cost and no bound."""
        shown = self.result.to_json() if self.accepted and self.result else {"optimal": False}
        return {
            "accepted": self.accepted,
            **{key: shown.get(key) for key in ("cost", "lower_bound", "optimal", "plan")},
            "infeasible": self.infeasible,
            "stages": self.stages,
            "claims": [verdict_json(verdict) for verdict in self.verdicts.values()],
            "unchecked": dict(self._unchecked),
        }

    def __repr__(self) -> str:
        return check_summary(self)


def check_summary(checked: Checked, verbose: bool = False) -> str:
    if not checked.accepted:
        if [dict(each.witness).keys() >= {"certificate", "given"} for each in checked.violations] == [True]:
            found = dict(checked.violations[0].witness)
            rows = [(key, str(found[key])) for key in ("at", "certificate", "given")]
            return "\n".join(
                ["The certificate is REJECTED: it is about another instance (input.instance).", *table(rows)]
            )
        lines = [f"The certificate is REJECTED. Claims: {summary.totals(checked.verdicts)}"]
        return "\n".join(lines + [line for verdict in checked.violations for line in summary.violation(verdict)])
    if (result := checked.result) is None:
        headline = "The certificate is accepted: it proves that its instance has no solution."
        return f"{headline}\n\n{summary.describe(checked._instance)}" if checked._instance else headline
    shown = "is optimal" if result.optimal else f"is feasible, and none costs less than {number(result.lower_bound)}"
    headline = f"The certificate is accepted: it proves that an answer of cost {number(result.cost)} {shown}."
    return f"{headline}\n{_STAGES[checked.stages]}\n\n{summary.run_summary(result, verbose, read=False)}"
