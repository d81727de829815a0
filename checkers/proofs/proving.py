"""Discharges obligations, and makes sure that each one says something."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import z3

from checkers.proofs import smtlib, solvers
from checkers.proofs.registry import ALL_VALUES, Obligation, Vary, obligations
from checkers.proofs.solvers import Answer, Outcome

Status: TypeAlias = Literal["proved", "refuted", "vacuous", "insensitive", "disputed", "unknown"]
Opinion: TypeAlias = Literal["agrees", "disagrees", "unknown"]

_OPINIONS: dict[Answer, Opinion] = {"unsat": "agrees", "sat": "disagrees", "unknown": "unknown"}


@dataclass(frozen=True)
class Proof:
    id: str
    claim: str
    statement: str
    scope: str
    status: Status
    detail: str
    """Why it is not proved; empty if it is."""
    counterexample: dict[str, str] | None
    twin_change: str
    twin_model: dict[str, str] | None
    """Values that refute the twin."""
    cvc5: Opinion | None
    """None if cvc5 was not asked."""
    smt2: str

    @property
    def bounded(self) -> bool:
        return self.scope != ALL_VALUES

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "claim": self.claim,
            "statement": self.statement,
            "scope": self.scope,
            "status": self.status,
            "detail": self.detail,
            "counterexample": self.counterexample,
            "twin": {"change": self.twin_change, "model": self.twin_model},
            "cvc5": self.cvc5,
        }


def prove(obligation: Obligation, *, cvc5: bool = False, effort: int = solvers.Z3_EFFORT) -> Proof:
    premises, conclusion = obligation.build(Vary(twin=False))
    comments = [
        f"{obligation.id}, for the claim {obligation.claim}. Scope: {obligation.scope}.",
        obligation.statement,
        "The last assertion is the negated conclusion, so unsat proves it.",
    ]
    script = smtlib.script([*premises, z3.Not(conclusion)], comments)
    negation = solvers.ask_z3(script, effort)
    consistent = solvers.ask_z3(smtlib.script(premises), effort)

    vary = Vary(twin=True)
    wrong = obligation.build(vary)
    twin = solvers.ask_z3(smtlib.script([*wrong.premises, z3.Not(wrong.conclusion)]), effort)

    opinion = _OPINIONS[solvers.ask_cvc5(script)] if cvc5 and negation.answer == "unsat" else None
    status, detail = _judge(negation, consistent, twin, opinion)
    return Proof(
        id=obligation.id,
        claim=obligation.claim,
        statement=obligation.statement,
        scope=obligation.scope,
        status=status,
        detail=detail,
        counterexample=negation.model,
        twin_change=vary.change,
        twin_model=twin.model,
        cvc5=opinion,
        smt2=script,
    )


def _judge(negation: Outcome, premises: Outcome, twin: Outcome, opinion: Opinion | None) -> tuple[Status, str]:
    if negation.answer == "sat":
        return "refuted", "Z3 found values that meet the premises and break the conclusion"
    if opinion == "disagrees":
        return "disputed", "Z3 finds no counterexample, but cvc5 does"
    if premises.answer == "unsat":
        return "vacuous", "the premises contradict each other"
    if twin.answer == "unsat":
        return "insensitive", "it also holds with the wrong constant"
    for outcome, question in ((negation, "the conclusion"), (premises, "the premises"), (twin, "the twin")):
        if outcome.answer == "unknown":
            return "unknown", f"Z3 did not decide {question} within its limit"
    return "proved", ""


def prove_all(
    chosen: Iterable[Obligation] | None = None,
    *,
    cvc5: bool | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> list[Proof]:
    """Prove these obligations, or all. By default cvc5 is asked if installed. `report` gets each id as it starts."""
    second = solvers.has_cvc5() if cvc5 is None else cvc5
    proofs = []
    for obligation in obligations() if chosen is None else chosen:
        report(obligation.id)
        proofs.append(prove(obligation, cvc5=second))
    return proofs
