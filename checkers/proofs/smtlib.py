"""Standard SMT-LIB 2.6 text. The solvers read this same text, so an exported file is exactly what was proved."""

import textwrap
from collections.abc import Sequence

import z3

from checkers.proofs.terms import Term

_OPERATORS = {
    z3.Z3_OP_AND: "and",
    z3.Z3_OP_OR: "or",
    z3.Z3_OP_NOT: "not",
    z3.Z3_OP_IMPLIES: "=>",
    z3.Z3_OP_ITE: "ite",
    z3.Z3_OP_EQ: "=",
    z3.Z3_OP_DISTINCT: "distinct",
    z3.Z3_OP_LE: "<=",
    z3.Z3_OP_LT: "<",
    z3.Z3_OP_GE: ">=",
    z3.Z3_OP_GT: ">",
    z3.Z3_OP_ADD: "+",
    z3.Z3_OP_SUB: "-",
    z3.Z3_OP_UMINUS: "-",
    z3.Z3_OP_MUL: "*",
    z3.Z3_OP_DIV: "/",
    z3.Z3_OP_TRUE: "true",
    z3.Z3_OP_FALSE: "false",
}


class _Writer:
    """Z3's own printer keeps its extensions, such as powers and a conjunction of one term."""

    def __init__(self) -> None:
        self.sorts: dict[str, str] = {}
        self.linear = True
        self._written: dict[int, tuple[str, bool]] = {}

    def write(self, term: Term) -> tuple[str, bool]:
        """The text of a term, and whether it has a variable."""
        key = term.get_id()
        if key not in self._written:
            self._written[key] = self._spell(term)
        return self._written[key]

    def _spell(self, term: Term) -> tuple[str, bool]:
        kind = term.decl().kind()
        if kind == z3.Z3_OP_ANUM:
            value = term.as_fraction()
            size = f"{abs(value.numerator)}.0"
            size = f"(- {size})" if value < 0 else size
            return size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)", False
        operands = term.children()
        if kind == z3.Z3_OP_UNINTERPRETED and not operands and (z3.is_bool(term) or term.is_real()):
            self.sorts[term.decl().name()] = term.sort().name()
            return term.decl().name(), True
        if kind == z3.Z3_OP_POWER and _is_positive_whole(operands[1]):
            kind, operands = z3.Z3_OP_MUL, [operands[0]] * operands[1].numerator_as_long()
        if kind not in _OPERATORS:
            raise ValueError(f"{term} is outside real arithmetic")
        if not operands:
            return {z3.Z3_OP_AND: "true", z3.Z3_OP_OR: "false"}.get(kind, _OPERATORS[kind]), False
        texts, variable = zip(*map(self.write, operands), strict=True)
        if len(operands) == 1 and kind not in (z3.Z3_OP_NOT, z3.Z3_OP_UMINUS):
            return texts[0], variable[0]
        if (kind == z3.Z3_OP_MUL and sum(variable) > 1) or (kind == z3.Z3_OP_DIV and variable[1]):
            self.linear = False
        return f"({_OPERATORS[kind]} {' '.join(texts)})", any(variable)


def _is_positive_whole(term: Term) -> bool:
    return bool(z3.is_rational_value(term) and term.denominator_as_long() == 1 and term.numerator_as_long() > 0)


def script(assertions: Sequence[Term], comments: Sequence[str] = ()) -> str:
    """A whole file, with one assertion on each line, that asks whether all of them can hold."""
    writer = _Writer()
    asserted = [f"(assert {writer.write(assertion)[0]})" for assertion in assertions]
    lines = [
        *(f"; {line}" for comment in comments for line in textwrap.wrap(comment, 110)),
        "(set-info :smt-lib-version 2.6)",
        f"(set-logic {'QF_LRA' if writer.linear else 'QF_NRA'})",
        *(f"(declare-fun {name} () {sort})" for name, sort in writer.sorts.items()),
        *asserted,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"
