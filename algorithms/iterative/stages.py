"""The replaceable steps of the robust, matroid and knapsack algorithms, in the order in which they run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from algorithms.iterative import auxiliary, extended, finish, preselect, radii, relaxation, setting, split, state
from algorithms.iterative.auxiliary import AuxiliaryLP
from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.setting import Scales, Served, Setting
from algorithms.iterative.state import Kind, State
from algorithms.model.instance import Parameters, Problem
from algorithms.model.iterative import (
    AuxiliaryDuals,
    Completion,
    DeadEnd,
    Preselection,
    Reduction,
    Relaxation,
    Splitting,
)
from algorithms.model.numbers import Q
from algorithms.reduction import faithful
from algorithms.reduction.grid import Grid


@dataclass(frozen=True)
class Stages:
    raise_weights: Callable[[Sequence[Q], Q], list[Q]] = faithful.raise_weights
    interval_weight: Callable[[Sequence[Q]], Q] = faithful.interval_weight
    round_weight: Callable[[Q, Grid], Q] = faithful.round_weight
    faithful_function: Callable[..., Reduction] = faithful.faithful_function
    choose_scales: Callable[[Problem, Parameters], Scales] = setting.choose_scales

    guess_total: Callable[[Setting, Served], Q] = preselect.guess_total
    heavy_stars: Callable[[Setting, Served, Q], list[int]] = preselect.heavy_stars
    heavy_balls: Callable[[Setting, Served, Q], list[tuple[int, int, list[int]]]] = preselect.heavy_balls
    sparse_instance: Callable[..., Preselection] = preselect.sparse_instance

    robust_radii: Callable[[Setting, Preselection], dict[int, int]] = radii.robust_radii
    knapsack_radii: Callable[[Setting, Preselection], dict[int, int]] = radii.knapsack_radii
    remap: Callable[[Setting, Served, dict[int, int]], dict[int, int]] = radii.remap
    connection_limits: Callable[[Setting, dict[int, int]], dict[int, int]] = radii.connection_limits

    extended_lp: Callable[[Setting, Preselection, dict[int, int]], ExtendedLP] = extended.extended_lp
    solve_extended: Callable[[ExtendedLP, Sequence[int]], Relaxation | DeadEnd] = relaxation.solve_extended
    copy_order: Callable[[Sequence[Q]], list[int]] = split.copy_order
    split_facilities: Callable[..., Splitting] = split.split_facilities

    copy_levels: Callable[[ExtendedLP, Splitting], dict[int, dict[int, int]]] = state.copy_levels
    first_level: Callable[[Iterable[int]], int] = state.first_level
    auxiliary_lp: Callable[[State], AuxiliaryLP] = auxiliary.auxiliary_lp
    solve_auxiliary: Callable[[State, AuxiliaryLP], tuple[list[Q], AuxiliaryDuals]] = auxiliary.solve_auxiliary
    due_move: Callable[[State, int, Sequence[Q]], Kind | None] = state.due_move
    lower_level: Callable[[int], int] = state.lower_level
    inner_ball: Callable[[Mapping[int, int], int], dict[int, int]] = state.inner_ball
    is_blocked: Callable[[int, Mapping[int, int]], bool] = state.is_blocked
    evictions: Callable[[int, Mapping[int, int]], list[int]] = state.evictions

    choose_fractional: Callable[[State, Sequence[int]], tuple[int | None, int | None]] = finish.choose_fractional
    merges_copies: Callable[[State, int | None, int | None], bool] = finish.merges_copies
    open_facilities: Callable[[State, Sequence[Q], Completion], tuple[int, ...]] = finish.open_facilities
    serve_clients: Callable[[ExtendedLP, Sequence[int]], tuple[int, ...]] = finish.serve_clients
