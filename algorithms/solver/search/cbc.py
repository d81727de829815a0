"""A second opinion from CBC, on a mixed-integer model of any study.

CBC works in floats, so its answers are only candidates: each is tested and priced exactly, and nothing here shows that
an answer is optimal or that there is none.
"""

import contextlib
import importlib.util
import json
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from algorithms import evaluation
from algorithms.control import Control, Interrupted
from algorithms.matroids import oracle
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.search.cbc_model import Model, NoAnswer, floor_of, model_of

_MOST_SOLVES = 100
_NODES = 5000
"""Ends a solve when there is no time limit, so that the answer does not depend on the machine's speed."""
_RESCALING_GAIN = 16
"""An answer this many times cheaper than the incumbent was found at too coarse a scale, so CBC is asked again."""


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
                floor = floor_of(instance)
                if cost == floor:
                    return best
                control.report("solving the mixed-integer model with CBC")
                opened = self._solve(model_of(instance, cost, cuts, control), control)
                broken = _broken_limits(instance, opened)
                cuts += broken
                if broken:
                    continue
                enough = instance.general or len(opened) >= max(instance.requirements or (1,))
                if (found := evaluation.cost_if_feasible(instance, opened) if enough else None) is None:
                    raise NoAnswer("its answer reaches too few clients")
                answered, before = True, cost
                if found < cost:
                    best, cost = opened, found
                if _RESCALING_GAIN * (cost - floor) >= before - floor:
                    return best
            raise NoAnswer(f"{_MOST_SOLVES} solves did not settle the constraint")
        except Interrupted:
            control.report("CBC stopped: time is up")
        except NoAnswer as reason:
            control.report(f"CBC stopped: {reason}")
        return best if answered else None

    def _solve(self, model: Model, control: Control) -> tuple[int, ...]:
        # CBC overruns its limit, and whatever it has found is lost if it is still running at ours.
        request = json.dumps({**vars(model), "nodes": _NODES, "seconds": 0.8 * control.remaining()})
        try:
            reply = json.loads(self._ask(request, control))
        except (OSError, ValueError) as error:
            self.__exit__()
            raise NoAnswer("its process ended without an answer") from error
        if reply.get("values") is None:
            raise NoAnswer(reply.get("error", "it found no answer"))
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


def installed() -> bool:
    return importlib.util.find_spec("mip") is not None


def best_by_cbc(instance: Instance, incumbent: Sequence[int], control: Control) -> tuple[int, ...] | None:
    """The better of the feasible incumbent and CBC's answer, which may open fewer than k facilities.

    None if CBC is missing, gave no feasible answer in time or the model is too large; `control.report` says which.
    """
    if not installed():
        control.report("CBC is not installed, so the bound alone finds the optimum")
        return None
    with Cbc() as cbc:
        return cbc.best(instance, incumbent, control)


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
