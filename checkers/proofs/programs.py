"""Linear programs as formulas. Z3 is given the rows and the point, never the duals."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from algorithms.model.fault_tolerant import ThresholdPoint
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from checkers.fault_tolerant.thresholds import Objective
from checkers.iterative.limits import WHOLE, limit_row
from checkers.matroids import rank_function
from checkers.proofs.terms import Term, dot, number, total, vector


def rows(program: Program, point: Sequence[Term]) -> Iterator[Term]:
    """The point meets every bound and row."""
    for value, upper in zip(point, program.upper, strict=True):
        yield from _within(value, 0, upper)
    for row in program.rows:
        activity = dot(list(row.coefficients.values()), [point[column] for column in row.coefficients])
        yield from _within(activity, row.lower, row.upper)


def _within(value: Term, lower: Q | int | None, upper: Q | None) -> Iterator[Term]:
    if lower is not None:
        yield value >= number(lower)
    if upper is not None:
        yield value <= number(upper)


def may_open(instance: Instance, y: Mapping[int, Q]) -> Iterator[Term]:
    """y meets the count, the budget or every rank inequality, and not just those that a certificate lists."""
    support = sorted(facility for facility, volume in y.items() if volume)
    if instance.matroid is None:
        row = limit_row(instance, WHOLE)
        used = dot([row.coefficients[facility] for facility in support], [y[facility] for facility in support])
        yield from _within(used, None, row.upper)
        return
    subsets = (frozenset(each) for size in range(len(support) + 1) for each in itertools.combinations(support, size))
    rank = rank_function(instance)
    ranks = {subset: rank(subset) for subset in subsets}
    for subset, limit in ranks.items():
        # The row of a set that can grow at the same rank follows from that of the larger set.
        if all(ranks[subset | {other}] > limit for other in support if other not in subset):
            yield total(y[facility] for facility in sorted(subset)) <= limit


def multipliers(program: Program, values: Sequence[Q]) -> Iterator[Term]:
    """Some multipliers on the tight rows prove this feasible point optimal. By duality they exist just if it is.

    Z3 finds these far sooner than it rules out a cheaper point directly, since no row has to hold the whole objective.
    """
    columns: list[list[Term]] = [[] for _ in values]
    for row, dual in zip(program.rows, vector("dual", len(program.rows)), strict=True):
        activity = sum((entry * values[column] for column, entry in row.coefficients.items()), ZERO)
        if activity in (row.lower, row.upper):
            yield from _within(dual, None if activity == row.upper else 0, None if activity == row.lower else ZERO)
            for column, entry in row.coefficients.items():
                columns[column].append(dual if entry == ONE else number(entry) * dual)
    for cost, value, upper, parts in zip(program.costs, values, program.upper, columns, strict=True):
        yield from _within(total(parts), cost if value else None, None if value == upper else cost)


def threshold_program(
    instance: Instance, metric: Metric, objective: Objective, point: ThresholdPoint
) -> tuple[Program, list[Q]]:
    """Top-LP or FT(w), with Top-l as l t plus the excesses over t; and the point, completed in the cheapest way."""
    sites, limits = range(len(point.y)), range(len(point.y), len(point.y) + len(point.limits))
    values = [*point.y, *point.limits]

    def column(value: Q) -> int:
        values.append(value)
        return len(values) - 1

    listed = [Row(dict.fromkeys(sites, ONE), Q(instance.k or 0), Q(instance.k or 0))]
    links: list[dict[int, Q]] = []
    for client, lengths in enumerate(metric.service.tolist()):
        missing = needed = Q(instance.requirement(client))
        links.append({})
        for length, site in sorted(zip(lengths, sites, strict=True)):
            share = column(min(missing, point.y[site]))
            missing -= values[share]
            links[-1][share] = Q(length)
            listed.append(Row({share: ONE, site: -ONE}, upper=ZERO))
        listed.append(Row(dict.fromkeys(links[-1], ONE), needed, needed))
    paid = [sum((length * values[share] for share, length in own.items()), ZERO) for own in links]
    for (position, _, threshold), limit in zip(objective.terms, limits, strict=True):
        long = {share: length for own in links for share, length in own.items() if length >= threshold}
        cut = column(sorted(paid)[-position])
        excesses = [column(max(ZERO, cost - values[cut])) for cost in paid]
        listed += [
            Row(own | {cut: -ONE, excess: -ONE}, upper=ZERO) for own, excess in zip(links, excesses, strict=True)
        ]
        listed.append(Row(dict.fromkeys(excesses, ONE) | {cut: Q(position), limit: -ONE}, upper=ZERO))
        listed.append(Row(long | {limit: -ONE}, upper=ZERO))
    steps = {limit: term.step for limit, term in zip(limits, objective.terms, strict=True)}
    places = range(len(values))
    costs, upper = [steps.get(place, ZERO) for place in places], [ONE if place in sites else None for place in places]
    return Program(costs, upper, listed), values
