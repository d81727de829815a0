import itertools
import pickle
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.control import Control, Interrupted
from algorithms.lp import NoSolution, Solver, Unbounded, simplex, solve
from algorithms.lp.basis import Basis, Form
from algorithms.lp.refinement import refined
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from checkers import linear


def assert_proved(program, found):
    findings = [
        *linear.feasible(program, found.values),
        *linear.optimal(program, found.values, found.duals),
        *linear.vertex(program, found.values),
    ]
    assert [finding for finding in findings if not finding.holds] == []
    assert found.objective == linear.dual_bound(program, found.duals)
    assert all(type(number) is Q for number in (*found.values, *found.duals, found.objective))


def simplex_from(program, basic=(), raised=()):
    form = Form()
    form.add_columns(program.costs, program.upper, [{}] * len(program.costs))
    form.add_rows(program.rows)
    return simplex.Simplex(form, Basis(set(basic), set(raised)), Control())


def fraction(number):
    return Fraction(int(number.numerator), int(number.denominator))


def meeting_point(planes):
    table = [[*normal, offset] for normal, offset in planes]
    for place in range(len(table)):
        pivot = next((row for row in range(place, len(table)) if table[row][place]), None)
        if pivot is None:
            return None
        table[place], table[pivot] = table[pivot], table[place]
        lead = [entry / table[place][place] for entry in table[place]]
        table = [[entry - row[place] * each for entry, each in zip(row, lead, strict=True)] for row in table]
        table[place] = lead
    return [row[-1] for row in table]


def cheapest_corner(program):
    count = len(program.costs)
    halves = []
    for row in [*program.rows, *(Row({each: ONE}, ZERO, program.upper[each]) for each in range(count))]:
        for sign, limit in ((-1, row.lower), (1, row.upper)):
            if limit is not None:
                normal = [sign * fraction(row.coefficients.get(each, ZERO)) for each in range(count)]
                halves.append((normal, sign * fraction(limit)))

    def dot(first, second):
        return sum(a * b for a, b in zip(first, second, strict=True))

    corners = (meeting_point(planes) for planes in itertools.combinations(halves, count))
    inside = [x for x in corners if x is not None and all(dot(normal, x) <= offset for normal, offset in halves)]
    return min((dot(map(fraction, program.costs), x) for x in inside), default=None)


def brute_force(program):
    best = cheapest_corner(program)
    if best is None:
        return "infeasible"
    cone = [Row(row.coefficients, row.lower and ZERO, row.upper and ZERO) for row in program.rows]
    directions = Program(program.costs, [ONE if upper is None else ZERO for upper in program.upper], cone)
    return "unbounded" if cheapest_corner(directions) < 0 else best


def outcome(program, attempt):
    try:
        found = attempt()
    except NoSolution as error:
        ray = error.ray
    except Unbounded:
        return "unbounded"
    else:
        assert_proved(program, found)
        return fraction(found.objective)
    assert all(finding.holds for finding in linear.refuted(program, ray))
    return "infeasible"


SMALL = st.integers(-3, 3).map(Q)
CLOSE = st.builds(lambda whole, part: whole + part / 10**20, SMALL, SMALL)
SPREAD = st.builds(lambda digit, power: digit * Q(10) ** power, SMALL, st.integers(-30, 30))
VAST = st.builds(lambda digit, power: digit * Q(7) ** power, SMALL, st.sampled_from([-400, -370, 0, 370, 400]))


@st.composite
def programs(draw, numbers):
    count = draw(st.integers(0, 3))
    rows = []
    for _ in range(draw(st.integers(0, 4))):
        low, high = sorted([draw(numbers), draw(numbers)])
        limits = draw(st.sampled_from([(low, None), (None, high), (low, high), (low, low), (None, None)]))
        rows.append(Row({each: draw(numbers) for each in range(count)}, *limits))
    upper = [draw(st.none() | numbers.map(abs)) for _ in range(count)]
    return Program([draw(numbers) for _ in range(count)], upper, rows)


@pytest.mark.parametrize("numbers", [SMALL, CLOSE, SPREAD, VAST], ids=["small", "close", "spread", "vast"])
@settings(max_examples=40)
@given(data=st.data())
def test_solve_agrees_with_brute_force_from_any_basis(numbers, data):
    program = data.draw(programs(numbers))
    expected = brute_force(program)
    assert outcome(program, lambda: solve(program, Control())) == expected
    variables = range(len(program.costs) + len(program.rows))
    basic, raised = ([each for each in variables if data.draw(st.booleans())] for _ in range(2))
    assert outcome(program, simplex_from(program, basic, raised).optimise) == expected


def median_program(costs, k):
    """y first, then x by client."""
    sites = len(costs[0])
    rows = [Row(dict.fromkeys(range(sites), ONE), upper=Q(k))]
    for client in range(len(costs)):
        first = sites * (client + 1)
        rows.append(Row(dict.fromkeys(range(first, first + sites), ONE), ONE, ONE))
        rows.extend(Row({first + site: ONE, site: -ONE}, upper=ZERO) for site in range(sites))
    objective = [ZERO] * sites + [cost for row in costs for cost in row]
    return Program(objective, [ONE] * len(objective), rows)


def random_costs(size, cost):
    generator = random.Random(size)
    return [[cost(generator) for _ in range(size)] for _ in range(size)]


COSTS = {
    "ties": lambda generator: Q(generator.randint(1, 2)),
    "one part in 10^20": lambda generator: 1 + Q(generator.randint(0, 99), 10**20),
    "10^-30 to 10^30": lambda generator: Q(10) ** generator.randint(-30, 30),
    "beyond floats": lambda generator: Q(10**400 * generator.randint(1, 9) + generator.randint(0, 99), 3**200),
}


@pytest.mark.parametrize("kind", COSTS)
def test_degenerate_median_programs_are_solved_exactly(kind):
    program = median_program(random_costs(14, COSTS[kind]), 3)
    found = solve(program, Control())
    assert_proved(program, found)
    unaided = simplex_from(program)
    assert unaided.optimise().objective == found.objective
    assert unaided.pivots > 0


@pytest.mark.parametrize(
    ("kind", "k"), [("one part in 10^20", 3), ("10^-30 to 10^30", 3), ("beyond floats", 3), ("ties", 2 - Q(1, 10**20))]
)
def test_refinement_repairs_a_wrong_basis_without_exact_pivots(kind, k):
    solver = Solver(median_program(random_costs(20, COSTS[kind]), k), Control())
    solver.propose()
    proposed = simplex.Simplex(solver._form, solver._proposer.basis(), Control())
    assert proposed.outside or proposed.improving
    repaired = refined(proposed, solver._form, solver._proposer, Control())
    assert not (repaired.outside or repaired.improving)


def test_a_matrix_that_floats_cannot_hold():
    size = 14
    lengths = random_costs(size, lambda generator: Q(generator.choice([0, 10**17]) + generator.randint(1, 9)))
    median = median_program(lengths, 3)
    largest = len(median.costs)
    rows = [
        Row({largest: -ONE, **dict(enumerate(row, size * (client + 1)))}, upper=ZERO)
        for client, row in enumerate(lengths)
    ]
    program = Program([*[ZERO] * largest, ONE], [*median.upper, None], [*median.rows, *rows])
    assert_proved(program, solve(program, Control()))


@pytest.mark.parametrize("cheaper", range(3))
def test_costs_that_floats_cannot_tell_apart(cheaper):
    costs = [ONE - Q(each == cheaper, 10**20) for each in range(3)]
    found = solve(Program(costs, [None] * 3, [Row(dict.fromkeys(range(3), ONE), ONE, ONE)]), Control())
    assert list(found.values) == [each == cheaper for each in range(3)]


@pytest.mark.parametrize(("room", "expected"), [(Q(-1, 10**25), "infeasible"), (ZERO, 1), (Q(1, 10**25), 1)])
def test_feasibility_that_floats_cannot_decide(room, expected):
    program = Program([ONE, ONE], [None, None], [Row({0: ONE, 1: ONE}, ONE), Row({0: ONE, 1: ONE}, upper=1 + room)])
    assert outcome(program, lambda: solve(program, Control())) == expected


def textbook(costs, *rows):
    rows = [Row(dict(enumerate(map(Q, row[:-1]))), upper=Q(row[-1])) for row in rows]
    return Program(list(map(Q, costs)), [None] * len(costs), rows)


CYCLING = {
    "Beale": (
        textbook(["-3/4", 20, "-1/2", 6], ["1/4", -8, -1, 9, 0], ["1/2", -12, "-1/2", 3, 0], [0, 0, 1, 0, 1]),
        Q(-5, 4),
    ),
    "Chvatal": (
        textbook([-10, 57, 9, 24], ["1/2", "-11/2", "-5/2", 9, 0], ["1/2", "-3/2", "-1/2", 1, 0], [1, 0, 0, 0, 1]),
        -1,
    ),
}


@pytest.mark.parametrize("name", CYCLING)
def test_programs_that_cycle_under_the_steepest_cost(name):
    program, optimum = CYCLING[name]
    method = simplex_from(program)
    assert method.optimise().objective == optimum
    assert method.pivots > simplex._PATIENCE


def test_blands_rule_alone_solves_both_phases(monkeypatch):
    monkeypatch.setattr(simplex, "_PATIENCE", 0)
    program = median_program(random_costs(8, lambda generator: Q(generator.randint(-2, 2))), 2)
    assert_proved(program, simplex_from(program).optimise())


def test_empty_programs_and_rows():
    assert solve(Program([], [], []), Control()).objective == 0
    assert solve(Program([-ONE], [Q(3)], [Row({}, ZERO, ONE), Row({0: ZERO})]), Control()).objective == -3
    with pytest.raises(NoSolution) as raised:
        solve(Program([], [], [Row({}, ONE)]), Control())
    assert pickle.loads(pickle.dumps(raised.value)).ray == (1,)


def test_a_large_infeasible_program_is_refuted():
    program = median_program(random_costs(30, COSTS["ties"]), Q(9, 10))
    assert outcome(program, lambda: solve(program, Control())) == "infeasible"


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (Program([ONE], [-ONE], []), "variable 0 has a negative upper bound"),
        (Program([ONE], [ONE], [Row({0: ONE}, ONE, ZERO, "odd")]), "row odd has its lower limit above"),
        (Program([ONE], [ONE], [Row({-1: ONE})]), "index is not from 0 to 0"),
    ],
)
def test_malformed_programs_are_refused(program, message):
    with pytest.raises(ValueError, match=message):
        solve(program, Control())


@given(programs(SMALL | SPREAD), st.integers(0, 3), st.integers(0, 4))
def test_a_program_can_grow_between_solves(program, width, height):
    def corner(height):
        rows = [
            Row({key: entry for key, entry in row.coefficients.items() if key < width}, row.lower, row.upper)
            for row in program.rows[:height]
        ]
        return Program(program.costs[:width], program.upper[:width], rows)

    solver = Solver(corner(height), Control())
    outcome(corner(height), solver.solve)
    solver.add_rows(corner(None).rows[height:])
    outcome(corner(None), solver.solve)
    late = range(width, len(program.costs))
    columns = [{number: row.coefficients[each] for number, row in enumerate(program.rows)} for each in late]
    solver.add_columns(program.costs[width:], program.upper[width:], columns)
    assert outcome(program, solver.solve) == brute_force(program)


def test_proposals_are_in_the_programs_own_scale():
    program = Program([Q(10**40), Q(3 * 10**20)], [Q(10**5), None], [Row({0: Q(10**12), 1: Q(1, 10**8)}, Q(10**18))])
    solver = Solver(program, Control())
    proposal, found = solver.propose(), solver.solve()
    assert list(proposal.values) == pytest.approx([float(value) for value in found.values])
    assert list(proposal.duals) == pytest.approx([float(dual) for dual in found.duals])
    solver.add_rows([Row({1: ONE}, upper=ONE)])
    with pytest.raises(NoSolution):
        solver.propose()


def test_a_stop_reaches_highs_in_the_middle_of_a_solve():
    class StopsSoon(Control):
        asked = 0

        def expired(self):
            self.asked += 1
            return self.asked > 1

    solver = Solver(median_program(random_costs(30, lambda generator: Q(generator.randint(1, 99))), 4), StopsSoon())
    with pytest.raises(Interrupted):
        solver.propose()
    assert solver._proposer.highs.getModelStatus().name == "kInterrupt"
