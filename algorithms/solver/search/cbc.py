"""A second opinion from CBC, on a mixed-integer model of any of the four problems.

CBC works in floats, so its answers are only candidates: each is tested and priced exactly, and nothing here shows that
an answer is optimal or that there is none.
"""

import contextlib
import json
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from algorithms import evaluation
from algorithms.control import Control, Interrupted
from algorithms.matroids import oracle
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q

_MOST_VARIABLES = 100_000
_MOST_SOLVES = 100
_NODES = 5000
"""Ends a solve when there is no time limit, so that the answer does not depend on the machine's speed."""
_INCUMBENT_COST = 10**4
"""What the incumbent costs in the model. CBC's tolerances are absolute, and near 10**-6."""
_RESCALING_GAIN = 16
"""An answer this many times cheaper than the incumbent was found at too coarse a scale, so CBC is asked again."""


class _NoAnswer(Exception):
    """Its text says why."""


@dataclass
class _Model:
    """Minimise over variables that are not negative. The first ones open the facilities."""

    wanted: int
    costs: list[float] = field(default_factory=list)
    binary: list[bool] = field(default_factory=list)
    rows: list[tuple[list[int], list[float], str, float]] = field(default_factory=list)

    def variable(self, cost: float = 0.0, binary: bool = False) -> int:
        if len(self.costs) == _MOST_VARIABLES:
            raise _NoAnswer(f"its model would have more than {_MOST_VARIABLES} variables")
        self.costs.append(cost)
        self.binary.append(binary)
        return len(self.costs) - 1

    def row(self, entries: Mapping[int, float], sense: str, limit: float) -> None:
        if entries:
            self.rows.append((list(entries), list(entries.values()), sense, limit))


class Cbc:
    """CBC in a process that starts at the first solve and can be ended at any time. A context manager."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None

    def __enter__(self) -> "Cbc":
        return self

    def __exit__(self, *_: object) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            # Leaving the block closes the pipes and reaps the process. Unsent text has nowhere to go.
            with contextlib.suppress(OSError), process:
                pass
            process.wait()

    def best(self, instance: Instance, incumbent: Sequence[int], control: Control) -> tuple[int, ...] | None:
        """As `best_by_cbc`."""
        best, cost = tuple(sorted(incumbent)), evaluation.cost(instance, incumbent)
        answered = False
        try:
            cuts = [(row, oracle(instance).rank(row)) for row in oracle(instance).known_rows()]
            for _ in range(_MOST_SOLVES):
                floor = _floor(instance)
                if cost == floor:
                    return best
                control.report("solving the mixed-integer model with CBC")
                opened = self._solve(_model(instance, cost, cuts, control), control)
                broken = _broken_limits(instance, opened)
                cuts += broken
                if broken:
                    continue
                if len(opened) < max(instance.requirements or (1,)):
                    raise _NoAnswer("its answer opens too few facilities")
                answered, before, found = True, cost, evaluation.cost(instance, opened)
                if found < cost:
                    best, cost = opened, found
                if _RESCALING_GAIN * (cost - floor) >= before - floor:
                    return best
            raise _NoAnswer(f"{_MOST_SOLVES} solves did not settle the constraint")
        except Interrupted:
            control.report("CBC stopped: time is up")
        except _NoAnswer as reason:
            control.report(f"CBC stopped: {reason}")
        return best if answered else None

    def _solve(self, model: _Model, control: Control) -> tuple[int, ...]:
        # CBC overruns its limit, and whatever it has found is lost if it is still running at ours.
        request = json.dumps({**vars(model), "nodes": _NODES, "seconds": 0.8 * control.remaining()})
        try:
            reply = json.loads(self._ask(request, control))
        except (OSError, ValueError) as error:
            self.__exit__()
            raise _NoAnswer("its process ended without an answer") from error
        if reply.get("values") is None:
            raise _NoAnswer(reply.get("error", "it found no answer"))
        return tuple(facility for facility, value in enumerate(reply["values"]) if value > 0.5)

    def _ask(self, request: str, control: Control) -> str:
        if self._process is None:
            command = [sys.executable, "-P", str(Path(__file__).with_name("cbc_worker.py"))]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        process = self._process

        def converse() -> str:
            assert process.stdin and process.stdout
            print(request, file=process.stdin, flush=True)
            return str(process.stdout.readline())

        with ThreadPoolExecutor(1) as pool:
            reply = pool.submit(converse)
            try:
                while not wait([reply], timeout=0.05).done:
                    control.check()
            except BaseException:
                self.__exit__()
                raise
            return reply.result()


def best_by_cbc(instance: Instance, incumbent: Sequence[int], control: Control) -> tuple[int, ...] | None:
    """The better of the feasible incumbent and CBC's answer, which may open fewer than k facilities.

    None if CBC gave no feasible answer in time or the model is too large; `control.report` then says which.
    """
    with Cbc() as cbc:
        return cbc.best(instance, incumbent, control)


def _offset(instance: Instance) -> int:
    """A length that can be taken off every distance without changing which answer is best."""
    return int(instance.distances.values.min()) if len(set(instance.requirements or ())) <= 1 else 0


def _floor(instance: Instance) -> Q:
    """What the offset adds to every answer's cost."""
    return sum(instance.weights, ZERO) * _offset(instance) * instance.requirement(0) * instance.distances.unit


def _model(instance: Instance, cost: Q, cuts: Sequence[tuple[Collection[int], int]], control: Control) -> _Model:
    """The answers that cost at most `cost`, and some others. Each cut limits how many of a set may open."""
    model = _Model(len(instance.facilities))
    for _ in instance.facilities:
        model.variable(binary=True)
    for members, limit in cuts:
        model.row(dict.fromkeys(sorted(members), 1.0), "<", limit)
    if instance.costs is not None and instance.budget is not None:
        budget = instance.budget
        model.row({site: 1.0 for site, price in enumerate(instance.costs) if price > budget}, "<", 0)
        model.row(
            {site: float(price / budget) for site, price in enumerate(instance.costs) if 0 < price <= budget}, "<", 1
        )
    # A longer trip would cost more than the incumbent all by itself.
    reach = (cost - _floor(instance)) / (instance.weights[0] * instance.distances.unit)
    _add_objective(model, instance.weights, _add_service(model, instance, reach, control), control)
    return model


def _add_service(model: _Model, instance: Instance, reach: Q, control: Control) -> list[int]:
    """Assign the clients, and return the variables that hold their costs. An outlier's is 0."""
    offset, paid, served = _offset(instance), [], []
    for client, distances in enumerate(instance.distances.values):
        control.check()
        paid.append(model.variable())
        shares, lengths = {}, {paid[-1]: -1.0}
        for facility in np.flatnonzero(distances <= min(offset + int(reach), int(distances.max()))).tolist():
            share = model.variable()
            model.row({share: 1.0, facility: -1.0}, "<", 0)
            shares[share] = 1.0
            if length := float((int(distances[facility]) - offset) * _INCUMBENT_COST / reach):
                lengths[share] = length
        model.row(lengths, "=", 0)
        if instance.outliers:
            served.append(model.variable(binary=True))
            model.row({**shares, served[-1]: -instance.requirement(client)}, "=", 0)
        else:
            model.row(shares, "=", instance.requirement(client))
    model.row(dict.fromkeys(served, 1.0), "=", instance.served)
    return paid


def _add_objective(model: _Model, weights: Sequence[Q], paid: Sequence[int], control: Control) -> None:
    """The sum of the drops in weight times Top-l, where Top-l is the least l t + sum of (cost - t)+."""
    for each in paid:
        model.costs[each] = float(weights[-1] / weights[0])
    for count in range(1, len(weights)):
        if drop := float((weights[count - 1] - weights[count]) / weights[0]):
            control.check()
            threshold = model.variable(drop * count)
            for each in paid:
                model.row({each: 1.0, threshold: -1.0, model.variable(drop): -1.0}, "<", 0)


def _broken_limits(instance: Instance, opened: Sequence[int]) -> list[tuple[frozenset[int], int]]:
    """Cuts that every feasible answer meets and this one does not. Empty if it is feasible."""
    matroid = oracle(instance)
    point = [Q(int(facility in opened)) for facility in range(len(instance.facilities))]
    cuts = [(members, matroid.rank(members)) for members in matroid.separate(point)]
    if (prices := instance.costs) is not None and instance.budget is not None:
        spent, cover = ZERO, []
        for facility in sorted(opened, key=prices.__getitem__, reverse=True):
            spent += prices[facility]
            cover.append(facility)
            if spent > instance.budget:
                # Any as many from these and the dearer ones are over the budget too.
                dearer = [site for site, price in enumerate(prices) if price >= prices[cover[0]]]
                return [*cuts, (frozenset(cover + dearer), len(cover) - 1)]
    return cuts
