"""Algorithm 1."""

import itertools
from collections.abc import Generator, Sequence

from algorithms.iterative.auxiliary import by_facility
from algorithms.iterative.stages import Stages
from algorithms.iterative.state import State
from algorithms.lp import NoSolution
from algorithms.model.iterative import AuxiliaryDuals, Iteration, Move
from algorithms.model.numbers import ZERO, Q


def iterate(state: State, values: Sequence[Q], stages: Stages) -> Generator[Iteration, None, Sequence[Q]]:
    """Solve, make every move that the vertex calls for, and repeat. Returns the vertex that calls for none."""
    setting = state.lp.setting
    # A client becomes full once, and then its level falls to -1 at the lowest. One spare move lets a faulty stage
    # show its fault, and the count keeps it from doing so for ever.
    allowance = {client: state.levels[client] + 3 for client in state.lp.clients}
    for number in itertools.count(1):
        setting.control.report(f"rounding, iteration {number}: {len(state.inner)} full clients")
        try:
            values, duals = stages.solve_auxiliary(state, stages.auxiliary_lp(state))
            combination = setting.capacity.combination(by_facility(state, values))
        except (NoSolution, ValueError):
            # Only a faulty stage leads here. The point stays, with no proof, for the checkers to name the fault.
            duals, combination = AuxiliaryDuals({}, {}, {}, ZERO, ()), ()
        moves = _moves(state, values, allowance, stages)
        yield Iteration({copy: value for copy, value in enumerate(values) if value}, duals, combination, tuple(moves))
        if not moves:
            break
    return values


def _moves(state: State, values: Sequence[Q], allowance: dict[int, int], stages: Stages) -> list[Move]:
    """As in the paper, clients become full before any ball shrinks."""
    moves: list[Move] = []
    for wanted in ("full", "shrink"):
        for client in state.lp.clients:
            state.lp.setting.control.check()
            if (client in state.inner) == (wanted == "full"):
                continue
            while allowance[client] > 0 and (kind := stages.due_move(state, client, values)) == wanted:
                allowance[client] -= 1
                level = stages.lower_level(state.levels[client]) if kind == "shrink" else state.levels[client]
                moves.append(state.move(client, kind, level, stages.inner_ball, stages.is_blocked, stages.evictions))
    return moves
