"""A script that solves mixed-integer models with CBC: one JSON line in, one JSON line out.

It is a process of its own because CBC cannot be interrupted, writes to the C library's standard output, and aborts on
some numerically hard models. It imports nothing of the project, so that it starts quickly.
"""

import json
import math
import os
import queue
import sys
import threading
from typing import Any


def _solve(request: dict[str, Any]) -> list[float] | None:
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 1e-9
    variables = [
        model.add_var(obj=cost, var_type=mip.BINARY if binary else mip.CONTINUOUS)
        for cost, binary in zip(request["costs"], request["binary"], strict=True)
    ]
    for columns, entries, sense, limit in request["rows"]:
        model.add_constr(mip.LinExpr([variables[column] for column in columns], entries, -limit, sense))
    limits = {"max_nodes": request["nodes"]} if math.isinf(request["seconds"]) else {"max_seconds": request["seconds"]}
    if model.optimize(**limits) not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        return None
    return [variable.x for variable in variables[: request["wanted"]]]


def _listen(requests: queue.SimpleQueue[str]) -> None:
    for line in sys.stdin:
        requests.put(line)
    # The parent is gone, and a solve in progress must not outlive it.
    os._exit(0)


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        try:
            reply: dict[str, object] = {"values": _solve(json.loads(requests.get()))}
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
