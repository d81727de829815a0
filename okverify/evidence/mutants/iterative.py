"""Seeded faults in the stages that the robust, matroid and knapsack problems share."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec.structs import replace

from algorithms.iterative.auxiliary import AuxiliaryLP
from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.setting import Scales, Served, Setting
from algorithms.iterative.state import State
from algorithms.model.instance import Parameters, Problem
from algorithms.model.iterative import AuxiliaryDuals, Completion, Preselection, Relaxation, Splitting
from algorithms.model.numbers import ZERO, Q
from algorithms.model.program import Row
from algorithms.reduction.grid import BinaryFractions, Grid
from okverify.evidence.mutants.mutant import Mutant, Stage, seed_into

MUTANTS: list[Mutant] = []
_robust = functools.partial(seed_into, MUTANTS, Problem.ROBUST)
_matroid = functools.partial(seed_into, MUTANTS, Problem.MATROID)
_knapsack = functools.partial(seed_into, MUTANTS, Problem.KNAPSACK)


@_robust("weights-not-raised", "raise_weights", "Leaves the tiny weights at a thousandth of their floor.")
def _not_raised(original: Stage, weights: Sequence[Q], epsilon: Q) -> Any:
    return original(weights, epsilon / 1000)


@_matroid("weights-raised-too-far", "raise_weights", "Raises weights to eps w_1, without dividing by m.", aim="fact-2")
def _raised_too_far(original: Stage, weights: Sequence[Q], epsilon: Q) -> Any:
    return original(weights, epsilon * len(weights))


@_knapsack(
    "largest-weight-per-interval",
    "interval_weight",
    "Gives an interval its largest weight, not the average.",
    aim="lemma-4",
)
def _largest_weight(original: Stage, weights: Sequence[Q]) -> Q:
    return max(weights)


@_robust("weights-rounded-down", "round_weight", "Rounds the average weights down to the grid.", aim="lemma-1")
def _rounded_down(original: Stage, weight: Q, grid: Grid) -> Q:
    position = grid.ceiling(weight)
    return grid.value(position if grid.value(position) == weight else position - 1)


@_matroid(
    "weights-in-rising-order", "faithful_function", "Pairs the largest cost with the smallest weight.", aim="lemma-3"
)
def _rising(original: Stage, raised: Sequence[Q], *rest: Any) -> Any:
    return original(raised[::-1], *rest)


@_matroid("binary-grid-too-early", "faithful_function", "Rounds weights to binary fractions from eps = 1/16 on.")
def _binary_early(original: Stage, raised: Any, costs: Any, epsilon: Q, average: Stage, rounded: Stage) -> Any:
    def binary(weight: Q, grid: Grid) -> Any:
        return rounded(weight, BinaryFractions(epsilon) if epsilon.denominator >= 16 else grid)

    return original(raised, costs, epsilon, average, binary)


@_matroid("binary-grid-too-fine", "faithful_function", "Takes a digit too many where eps is 1/64 or a like power of 2.")
def _binary_fine(original: Stage, raised: Any, costs: Any, epsilon: Q, average: Stage, rounded: Stage) -> Any:
    def finer(weight: Q, grid: Grid) -> Any:
        off = isinstance(grid, BinaryFractions) and int(1 / epsilon).bit_count() == 1
        return rounded(weight, BinaryFractions(epsilon / 2) if off else grid)

    return original(raised, costs, epsilon, average, finer)


@_matroid("auxiliary-scale-without-tau", "choose_scales", "Uses lambda_1 in the auxiliary LP, not lambda_1 / tau.")
def _without_tau(original: Callable[..., Scales], problem: Problem, parameters: Parameters) -> Scales:
    scales = original(problem, parameters)
    return dataclasses.replace(scales, auxiliary=scales.extended)


@_robust("headline-ratio-claimed", "choose_scales", "States the ratio 127 whatever the parameters.", aim="theorem-5")
def _headline(original: Callable[..., Scales], problem: Problem, parameters: Parameters) -> Scales:
    return dataclasses.replace(original(problem, parameters), ratio=Q(127))


@_matroid("ratio-without-epsilon", "choose_scales", "States the ratio for epsilon = 0.", aim="theorem-6")
def _no_epsilon(original: Callable[..., Scales], problem: Problem, parameters: Parameters) -> Scales:
    return original(problem, dataclasses.replace(parameters, epsilon=ZERO))


@_knapsack("ratio-without-the-allowance", "choose_scales", "States the ratio as if the last step added nothing.")
def _no_allowance(original: Callable[..., Scales], problem: Problem, parameters: Parameters) -> Scales:
    return original(problem, dataclasses.replace(parameters, rho=ZERO))


@_robust(
    "total-guessed-low", "guess_total", "Rounds U down by 1 + eps, where it should be rounded up.", aim="theorem-13"
)
def _total_low(original: Callable[..., Q], setting: Setting, served: Served) -> Q:
    return original(setting, served) / (1 + setting.instance.parameters.epsilon)


@_robust("heavy-stars-ignored", "heavy_stars", "Preselects no facility for its star.")
def _no_stars(original: Stage, *arguments: Any) -> list[int]:
    return []


@_knapsack("heavy-balls-ignored", "heavy_balls", "Removes no ball.", aim="theorem-23")
def _no_balls(original: Stage, *arguments: Any) -> list[Any]:
    return []


@_robust("quota-not-reduced", "sparse_instance", "Still asks for m clients after some of them were removed.")
def _whole_quota(original: Callable[..., Preselection], setting: Setting, *rest: Any) -> Preselection:
    sparse = original(setting, *rest)
    return replace(sparse, quota=min(setting.instance.served, len(sparse.clients)))


@_robust("star-rows-too-tight", "extended_lp", "Holds each star to a tenth of rho U.", aim="lemma-15")
def _tight_stars(original: Callable[..., ExtendedLP], *arguments: Any) -> ExtendedLP:
    lp = original(*arguments)
    return dataclasses.replace(lp, star_limit=(lp.star_limit or ZERO) / 10)


@_knapsack("no-star-rows", "extended_lp", "Leaves the star rows out of the extended LP.")
def _no_star_rows(original: Callable[..., ExtendedLP], *arguments: Any) -> ExtendedLP:
    return dataclasses.replace(original(*arguments), star_limit=None)


@_knapsack("radii-ignored", "extended_lp", "Lets any client use any facility in the extended LP.")
def _any_pair(original: Callable[..., ExtendedLP], *arguments: Any) -> ExtendedLP:
    lp = original(*arguments)
    return dataclasses.replace(lp, allowed=np.ones_like(lp.allowed))


@_knapsack("no-coverage", "extended_lp", "Drops the coverage row, as Appendix C says to.")
def without_coverage(original: Callable[..., ExtendedLP], *arguments: Any) -> ExtendedLP:
    return dataclasses.replace(original(*arguments), quota=0)


@_knapsack("lp-point-through-decimals", "solve_extended", "Keeps only nine decimals of y, as a float solver would.")
def _decimals(original: Stage, lp: ExtendedLP, known: Sequence[int]) -> Any:
    point = original(lp, known)
    if not isinstance(point, Relaxation):
        return point
    return replace(point, y={site: Q(math.ceil(value * 10**9), 10**9) for site, value in point.y.items()})


@_matroid("reference-for-the-optimum", "solve_extended", "Solves the LP over the reference's facilities only.")
def _reference_only(original: Stage, lp: ExtendedLP, known: Sequence[int]) -> Any:
    return original(dataclasses.replace(lp, allowed=lp.allowed & np.isin(range(lp.allowed.shape[1]), known)), known)


@_robust("unbalanced-splitting", "copy_order", "Gives each client the heaviest copies first.", aim="lemma-16")
def _heaviest_first(original: Callable[..., list[int]], stars: Sequence[Q]) -> list[int]:
    return original(stars)[::-1]


@_robust("no-splitting", "split_facilities", "Puts whole facilities into the outer balls.", aim="lemma-16")
def _whole(original: Callable[..., Splitting], lp: ExtendedLP, point: Relaxation, order: Stage) -> Splitting:
    x = {client: {site: point.y[site] for site in amounts} for client, amounts in point.x.items()}
    return original(lp, replace(point, x=x), order)


@_knapsack("levels-rounded-down", "copy_levels", "Rounds distances down to a power of tau.", aim="lemma-19")
def _levels_down(original: Stage, lp: ExtendedLP, splitting: Splitting) -> dict[int, dict[int, int]]:
    balls: dict[int, dict[int, int]] = original(lp, splitting)
    return {client: {copy: max(level - 1, -1) for copy, level in ball.items()} for client, ball in balls.items()}


@_robust("wrong-level", "first_level", "Starts each client one level too high.", aim="property-18")
def _level_too_high(original: Callable[..., int], levels: Iterable[int]) -> int:
    return original(levels) + 1


@_knapsack("no-core-rows", "auxiliary_lp", "Does not keep a unit open in the core's outer balls.", aim="lemma-20")
def _no_core_rows(original: Callable[..., AuxiliaryLP], state: State) -> AuxiliaryLP:
    return dataclasses.replace(original(state), core={})


@_robust("no-auxiliary-coverage", "auxiliary_lp", "Leaves the coverage row out of the auxiliary LP.", aim="lemma-21")
def _no_auxiliary_coverage(original: Callable[..., AuxiliaryLP], state: State) -> AuxiliaryLP:
    return dataclasses.replace(original(state), coverage=Row({}, lower=ZERO))


@_robust(
    "non-vertex", "solve_auxiliary", "Returns the midpoint of two optimal vertices, like an interior-point solver."
)
def _midpoint(original: Stage, state: State, lp: AuxiliaryLP) -> tuple[list[Q], AuxiliaryDuals]:
    def value(point: Sequence[Q]) -> Q:
        return sum((cost * each for cost, each in zip(lp.costs, point, strict=True)), ZERO)

    values, duals = original(state, lp)
    nudged = [cost + (2 * each - 1) / 10**30 for cost, each in zip(lp.costs, values, strict=True)]
    other, _ = original(state, dataclasses.replace(lp, costs=nudged))
    if value(other) != value(values):
        return values, duals
    return [(first + second) / 2 for first, second in zip(values, other, strict=True)], duals


@_matroid("no-shrinking", "due_move", "Never shrinks a ball.", aim="lemma-20")
def _never_shrinks(original: Stage, state: State, client: int, values: Sequence[Q]) -> Any:
    return None if client in state.inner else original(state, client, values)


@_robust("full-at-half", "due_move", "Makes a client full once half a unit is open in its ball.", aim="lemma-17")
def _full_at_half(original: Stage, state: State, client: int, values: Sequence[Q]) -> Any:
    if client not in state.inner and 2 * sum((values[copy] for copy in state.outer[client]), ZERO) >= 1:
        return "full"
    return original(state, client, values)


@_knapsack("level-drops-by-two", "lower_level", "Lowers a shrinking client's level by two.")
def _two_levels(original: Stage, level: int) -> int:
    return level - 2


@_matroid("inner-ball-with-its-rim", "inner_ball", "Keeps the copies at the client's own level in its inner ball.")
def _with_rim(original: Stage, outer: Mapping[int, int], level: int) -> Any:
    return original(outer, level + 1)


@_robust("ties-do-not-block", "is_blocked", "Lets a client evict core members of its own level.", aim="property-18")
def _strictly(original: Stage, level: int, rivals: Mapping[int, int]) -> bool:
    return any(rival < level for rival in rivals.values())


@_matroid("any-rival-blocks", "is_blocked", "Keeps a client out of the core even if its rivals have higher levels.")
def _always_blocked(original: Stage, level: int, rivals: Mapping[int, int]) -> bool:
    return bool(rivals)


@_robust("no-eviction", "evictions", "Removes no one from the core.", aim="property-18")
def _no_eviction(original: Stage, level: int, rivals: Mapping[int, int]) -> list[int]:
    return []


@_robust(
    "wrong-fractional-facility",
    "choose_fractional",
    "Opens the fractional copy with fewer partial clients.",
    aim="theorem-22",
)
@_knapsack(
    "dearer-fractional-facility",
    "choose_fractional",
    "Opens the dearer of the two fractional copies.",
    aim="theorem-25",
)
def _other_fraction(original: Stage, state: State, fractional: Sequence[int]) -> Any:
    return original(state, fractional)[::-1] if len(fractional) == 2 else original(state, fractional)


@_robust(
    "fractions-called-merged",
    "merges_copies",
    "Claims that the last step needs no allowance.",
    aim="theorem-22.increase",
)
@_knapsack(
    "closing-called-free", "merges_copies", "Claims that closing a copy needs no allowance.", aim="theorem-25.increase"
)
def _always_merges(original: Stage, state: State, opened: int | None, closed: int | None) -> bool:
    return closed is not None


@_robust("copies-not-merged", "merges_copies", "Treats two copies of one facility as two facilities, as printed.")
def _never_merges(original: Stage, *arguments: Any) -> bool:
    return False


@_knapsack("all-fractions-opened", "open_facilities", "Opens every facility with a positive value.")
def _rounds_up(original: Stage, state: State, values: Sequence[Q], completion: Completion) -> Any:
    return original(state, [Q(math.ceil(value)) for value in values], completion)


@_robust("first-clients-served", "serve_clients", "Serves the first m clients, not the nearest.")
def _first_clients(original: Stage, lp: ExtendedLP, opened: Sequence[int]) -> tuple[int, ...]:
    return tuple(range(lp.setting.instance.served))
