import itertools
import math
import re
import signal
import threading
from fractions import Fraction

import pytest
import z3

from algorithms.model.numbers import Q
from checkers import catalogue, constants
from checkers.proofs import Obligation, obligations, reduction, relaxations, rounding_loop, smtlib, solvers
from checkers.proofs.proving import prove
from checkers.proofs.registry import ALL_VALUES, Implication, Vary
from checkers.proofs.terms import dot, flags, number, reals, vector

BY_ID = {each.id: each for each in obligations()}
x, y = reals("x y")


def made_up(build):
    return Obligation("made-up", "fact-2", "For a test.", ALL_VALUES, build)


def true_one(vary):
    return Implication([x >= 2], x * x >= vary(4, 5))


@pytest.mark.parametrize("id", BY_ID)
def test_each_obligation_is_proved_and_its_twin_refuted(id):
    proof = prove(BY_ID[id])
    assert (proof.status, proof.detail, proof.counterexample) == ("proved", "", None)
    assert proof.twin_model and " in place of " in proof.twin_change

    commands = [line for line in proof.smt2.splitlines() if not line.startswith(";")]
    assert commands[1] in ("(set-logic QF_LRA)", "(set-logic QF_NRA)")
    assert commands[-2].startswith("(assert (not ") and commands[-1] == "(check-sat)"
    assert "^" not in "".join(commands)


def test_obligations_belong_to_registered_claims_and_cover_every_statement():
    assert {each.claim for each in obligations()} - {claim.id for claim in catalogue.claims()} == set()
    numbered = {statement.id for statement in catalogue.STATEMENTS.values() if statement.numbered}
    assert {each.claim.partition(".")[0] for each in obligations()} == numbered
    assert all(re.fullmatch(r"[\w-]+", id) for id in BY_ID)


def test_a_false_conclusion_is_refuted_with_its_values():
    proof = prove(made_up(lambda vary: Implication([x >= 2], x > vary(2, 3))))
    assert (proof.status, proof.counterexample) == ("refuted", {"x": "2"})


def test_a_twin_s_model_breaks_the_wrong_conclusion():
    proof = prove(made_up(true_one))
    assert (proof.status, proof.twin_change) == ("proved", "5 in place of 4")
    assert 4 <= Fraction(proof.twin_model["x"]) ** 2 < 5


def test_contradictory_premises_prove_nothing():
    assert prove(made_up(lambda vary: Implication([x > 2, x < vary(1, 3)], x > 7))).status == "vacuous"


@pytest.mark.parametrize(
    "build", [lambda vary: Implication([x > 2], x > vary(1, 0)), lambda _: Implication([], x == x)]
)
def test_an_obligation_without_a_false_twin_is_not_proved(build):
    assert prove(made_up(build)).status == "insensitive"


def test_a_twin_differs_in_one_constant():
    with pytest.raises(ValueError, match="one constant"):
        prove(made_up(lambda vary: Implication([x > vary(2, 0)], x > vary(1, 3))))


@pytest.mark.parametrize("id", ["lemma-26-all-metrics", "fact-2-small-cases"])
def test_running_out_of_effort_is_not_a_proof(id):
    assert prove(BY_ID[id], effort=200).status == "unknown"


@pytest.mark.parametrize("question", range(3))
def test_no_undecided_question_passes(monkeypatch, question):
    ask, calls = solvers.ask_z3, itertools.count()
    monkeypatch.setattr(
        solvers, "ask_z3", lambda *given: ask(*given) if next(calls) != question else solvers.Outcome("unknown")
    )
    assert prove(made_up(true_one)).status == "unknown"


@pytest.mark.parametrize(
    ("answer", "status", "opinion"),
    [("unsat", "proved", "agrees"), ("sat", "disputed", "disagrees"), ("unknown", "proved", "unknown")],
)
def test_the_second_opinion_counts(monkeypatch, answer, status, opinion):
    monkeypatch.setattr(solvers, "ask_cvc5", lambda _: answer)
    proof = prove(made_up(true_one), cvc5=True)
    assert (proof.status, proof.cvc5) == (status, opinion)


def test_cvc5_tells_true_from_false():
    pytest.importorskip("cvc5")
    assert solvers.ask_cvc5(smtlib.script([x >= 2, x**2 < 4])) == "unsat"
    assert solvers.ask_cvc5(smtlib.script([x >= 2, x**2 < 5])) == "sat"


def test_cvc5_reads_every_script_in_strict_mode(monkeypatch):
    pytest.importorskip("cvc5")
    monkeypatch.setattr(solvers, "CVC5_LINEAR_EFFORT", 3000)
    monkeypatch.setattr(solvers, "CVC5_NONLINEAR_EFFORT", 3000)
    implications = (each.build(Vary(twin=False)) for each in obligations())
    answers = {solvers.ask_cvc5(smtlib.script([*premises, z3.Not(goal)])) for premises, goal in implications}
    assert answers == {"unsat", "unknown"}


@pytest.mark.parametrize(
    ("name", "value", "id"),
    [
        ("THRESHOLD_FACTOR", Q(435), "lemma-8-case-III-A-1"),
        ("ALPHA", Q(757, 100), "lemma-8-case-III-B"),
        ("BETA", Q(95, 10), "lemma-8-case-III-A-3"),
        ("ROBUST_INCREASE", 6, "theorem-5-headline"),
        ("core_reach", lambda tau: tau / (tau - 1), "lemma-20-induction"),
        ("recovery_factor", lambda epsilon: 1 + 2 * epsilon, "lemma-1-second-bound"),
    ],
)
def test_the_proofs_are_about_the_checkers_own_constants(monkeypatch, name, value, id):
    monkeypatch.setattr(constants, name, value)
    assert prove(BY_ID[id]).status == "refuted"


def test_the_script_spells_out_what_only_z3_would_read():
    lines = smtlib.script([z3.And([number(Q(-1, 3)) < x**3]), z3.Or([]), z3.And([])]).splitlines()
    assert lines[1:] == [
        "(set-logic QF_NRA)",
        "(declare-fun x () Real)",
        "(assert (< (/ (- 1.0) 3.0) (* x x x)))",
        "(assert false)",
        "(assert true)",
        "(check-sat)",
    ]
    assert "QF_LRA" in smtlib.script([3 * x / 2 > y]) and "QF_NRA" in smtlib.script([1 / x > y])


@pytest.mark.parametrize("term", [x**y > 1, z3.Int("n") > 1, z3.Function("f", z3.RealSort(), z3.RealSort())(x) > 1])
def test_the_script_refuses_other_theories(term):
    with pytest.raises(ValueError, match="outside real arithmetic"):
        smtlib.script([term])


def test_ctrl_c_stops_a_hard_question_and_is_no_answer(request):
    holes = [flags(f"pigeon_{pigeon}", 14) for pigeon in range(15)]
    clashes = (z3.And(*pair) for hole in zip(*holes, strict=True) for pair in itertools.combinations(hole, 2))
    formula = [*map(z3.Or, holes), *map(z3.Not, clashes)]
    # A job in a shell's background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solvers.solve(formula, 2**31)


def test_floats_are_refused():
    with pytest.raises(TypeError, match="not exact"):
        number(0.1)


def test_the_encoded_average_weights_are_the_paper_s():
    raised, ends = [Q(1), Q(1, 2), Q(1, 4)], [Q(1, 6) * Q(3, 2) ** power for power in range(6)]

    def interval(value):
        return sum(value > end for end in ends)

    points = [Q(1), Q(9, 10), Q(9, 16), Q(1, 2), Q(1, 6), Q(0)]
    for rest in itertools.combinations_with_replacement(points, 2):
        own, averages = [Q(1), *rest], {len(ends): raised[0]}
        for index in reversed(range(len(ends))):
            inside = [weight for weight, cost in zip(raised, own, strict=True) if interval(cost) == index]
            averages[index] = sum(inside) / len(inside) if inside else averages[index + 1]
        encoded = reduction._average_at(raised, list(map(number, own)), x, number(1))
        for point in [*points, Q(7, 10), Q(2)]:
            assert Q(z3.simplify(z3.substitute(encoded, (x, number(point)))).as_string()) == averages[interval(point)]


def test_the_encoded_positions_are_the_paper_s():
    assert relaxations._kept(10, Q(1)) == (1, 2, 4, 4, 8, 8, 8, 8, 10, 10)
    assert set(relaxations._kept(20, Q(1, 2))) == {min(math.ceil(Fraction(3, 2) ** power), 20) for power in range(9)}


def test_the_directions_that_a_vertex_forbids_keep_the_extra_row_fixed():
    row = vector("coefficient", 4)
    moved = [dot(row, direction) != 0 for direction in rounding_loop._directions(row)]
    assert solvers.ask_z3(smtlib.script([z3.Or(moved)])).answer == "unsat"
