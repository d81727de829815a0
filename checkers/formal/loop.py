"""The records of the robust, matroid and knapsack problems from splitting on, as the fields of Loop/Decide.v."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.iterative import MOST_LEVELS, MOST_POWER_BITS, Completion, Iteration, Levels, Splitting
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Record, Rounding
from checkers.formal.records import get
from checkers.formal.sparse import first_stages, priced_scopes, shares


def all_stages(instance: Instance, metric: Metric, records: Sequence[Record]) -> dict[str, Any]:
    """The input of the extracted checker. The records must reach a `Rounding`."""
    splitting, rounding = get(records, Splitting), get(records, Rounding)
    iterations = [_iteration(instance, splitting, record) for record in records if isinstance(record, Iteration)]
    if not iterations:
        raise ValueError("there is no Iteration record")
    later: dict[str, Any] = {
        "splitting": _splitting(instance, metric, splitting, get(records, Levels)),
        "earlier_iterations": iterations[:-1],
        "last_iteration": iterations[-1],
    }
    if (chosen := get(records, Completion).opened) is not None:
        later["opened_copy"] = chosen
    return first_stages(instance, metric, records) | {
        "output": {"opened": sorted(rounding.open), "served": sorted(rounding.served)},
        "stated_ratio": rounding.ratio_bound,
        "given_start": instance.start is not None,
        "loop": later,
    }


def _splitting(instance: Instance, metric: Metric, splitting: Splitting, record: Levels) -> dict[str, Any]:
    clients, sites = range(len(instance.clients)), [copy.facility for copy in splitting.copies]
    radii = _whole_radii(instance.parameters.tau, int(metric.service.max()))
    return {
        "site": sites,
        "volume": [copy.volume for copy in splitting.copies],
        # Each copy of a ball comes with the level of its distance. That is a hint, which the checker tests.
        "balls": [
            [
                [copy, bisect_left(radii, metric.service[client, sites[copy]]) - 1]
                for copy in splitting.balls.get(client, ())
            ]
            for client in clients
        ],
        "first_level": [record.levels.get(client, -1) for client in clients],
    }


def _whole_radii(tau: Q, longest: int) -> list[int]:
    """The floors of D_-1, D_0, and so on up to the longest distance."""
    radii, power = [0], ONE
    while radii[-1] < longest:
        if len(radii) > 2 * MOST_LEVELS or power.numerator.bit_length() > MOST_POWER_BITS:
            raise ValueError("tau gives more radius levels, or longer powers, than any run can have")
        radii.append(int(power))
        power *= tau
    return radii


def _iteration(instance: Instance, splitting: Splitting, record: Iteration) -> dict[str, Any]:
    """A preselected facility's virtual client is numbered after the real clients."""
    duals, clients = record.duals, range(len(instance.clients))
    virtual = [duals.virtual.get(site, ZERO) for site in range(len(instance.facilities))]
    return {
        "values": [record.values.get(copy, ZERO) for copy in range(len(splitting.copies))],
        "ball_price": [-duals.balls.get(client, ZERO) for client in clients],
        "core_price": [duals.core.get(client, ZERO) for client in clients] + virtual,
        "quota_price": duals.coverage,
        "scope_prices": priced_scopes(duals.limits),
        "combination": shares(record.combination),
        "moves": [
            {
                "mover": move.client,
                "level_after": move.level,
                "enters": int(move.in_core),
                "evicted": [*move.evicted, *(len(clients) + site for site in move.evicted_virtual)],
            }
            for move in record.moves
        ],
    }
