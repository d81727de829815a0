"""Run one peer, and print its result as JSON: `python -m benchmarks.peers PEER FILE [options as for okverify run]`."""

import argparse
import json
import math
from pathlib import Path

from benchmarks.peers import backups, center, libraries, median, spaces
from benchmarks.peers.models import Clock


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    parser.add_argument("peer", choices=["specialist", *libraries.PEERS])
    parser.add_argument("file", type=Path)
    parser.add_argument("-k", type=int)
    parser.add_argument("--objective", choices=("median", "center"), default="median")
    parser.add_argument("--redundancy", type=int, choices=(1, 2), default=1)
    parser.add_argument("--round", default="nearest:2")
    parser.add_argument("--facilities", type=Path)
    parser.add_argument("--demand")
    parser.add_argument("--time-limit", type=float, default=math.inf)
    options = parser.parse_args()
    clock = Clock(options.time_limit)
    space, k = spaces.read(options.file, options.facilities, options.demand, options.round)
    if not (k := options.k or k):
        parser.error("this file needs -k")
    problem = options.objective, options.redundancy
    if options.peer != "specialist" and problem == ("median", 1):
        cost, bound = libraries.solve(options.peer, space, k)
    elif options.peer == "specialist" and problem != ("median", 2):
        solve = {("median", 1): median.solve, ("center", 1): center.solve, ("center", 2): backups.solve}[problem]
        cost, bound = solve(space, k, clock)
    else:
        parser.error("this peer does not solve that problem")
    bound = cost if bound >= cost * (1 - 1e-10) else bound
    exact = {"cost": f"{round(cost)}/{space.scale}", "lower_bound": f"{round(bound)}/{space.scale}"}
    print(json.dumps(exact | {"optimal": bool(bound == cost)}))


if __name__ == "__main__":
    main()
