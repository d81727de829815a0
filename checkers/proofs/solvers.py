"""Z3 and cvc5. Effort is counted in the solvers' own steps, so a busy machine gives the same answers."""

import importlib.util
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple, TypeAlias

import z3

from algorithms.model.numbers import Q, text
from checkers.proofs.terms import Term

Answer: TypeAlias = Literal["sat", "unsat", "unknown"]

Z3_EFFORT = 20_000_000
Z3_SECONDS = 120
"""A last resort, for pivots so slow that the count of steps would not end them."""
CVC5_LINEAR_EFFORT = 400_000
CVC5_NONLINEAR_EFFORT = 50_000
"""Smaller, because these steps get slower as they go on."""

_NONLINEAR = "(set-logic QF_NRA)"


class Outcome(NamedTuple):
    answer: Answer
    model: dict[str, str] | None = None


def ask_z3(script: str, effort: int = Z3_EFFORT) -> Outcome:
    return solve(z3.parse_smt2_string(script), effort, linear=_NONLINEAR not in script)


def solve(assertions: Iterable[Term], effort: int, *, linear: bool = True) -> Outcome:
    """Whether all of these can hold. A model counts only if they evaluate to true in it."""
    # In a context of its own, the search does not depend on what was asked before.
    context = z3.Context()
    formula = z3.And(list(assertions)).translate(context)
    # The default strategy for nonlinear arithmetic switches methods by the clock.
    solver = z3.SimpleSolver(context) if linear else z3.Tactic("qfnra-nlsat", context).solver()
    # Left to itself, Z3 catches Ctrl-C and lets it pass for a hard problem. So this thread listens for that.
    solver.set(rlimit=effort, timeout=Z3_SECONDS * 1000, ctrl_c=False)
    solver.add(formula)
    with ThreadPoolExecutor(1) as pool:
        try:
            answer = pool.submit(solver.check).result()
        except KeyboardInterrupt:
            context.interrupt()
            raise
    if answer != z3.sat:
        return Outcome("unsat" if answer == z3.unsat else "unknown")
    model = solver.model()
    if not z3.is_true(model.eval(formula, model_completion=True)):
        return Outcome("unknown")
    return Outcome("sat", dict(sorted((name.name(), _value(model[name])) for name in model if not name.arity())))


def _value(term: Term) -> str:
    """A rational as `Fraction` reads it; a truth value or an irrational root as SMT-LIB writes it."""
    return text(Q(term.as_string())) if z3.is_rational_value(term) else " ".join(term.sexpr().split())


def has_cvc5() -> bool:
    return importlib.util.find_spec("cvc5") is not None


def ask_cvc5(script: str) -> Answer:
    import cvc5

    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("strict-parsing", "true")
    solver.setOption("incremental", "false")
    solver.setOption("rlimit-per", str(CVC5_NONLINEAR_EFFORT if _NONLINEAR in script else CVC5_LINEAR_EFFORT))
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed = command.invoke(solver, symbols).strip()
        if printed.startswith("(error"):
            raise ValueError(f"cvc5 refused the script: {printed}")
    return "sat" if printed == "sat" else "unsat" if printed == "unsat" else "unknown"
