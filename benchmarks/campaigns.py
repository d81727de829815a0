"""Speed, scaling and memory of `okverify fuzz`: python -m benchmarks.campaigns [--examples N]."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from typing import Any, NamedTuple

from algorithms.model.instance import PAPER


class Measured(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    campaign: dict[str, Any]

    @property
    def examples(self) -> int:
        return sum(summary["examples"] for summary in self.campaign["problems"].values())


def fuzz(*arguments: object) -> Measured:
    """One whole command, with its start-up and its saving."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "okverify", "fuzz", "--json", "--out", folder, *map(str, arguments)]
        environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        began = time.monotonic()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"exit code {process.returncode} from okverify fuzz {' '.join(map(str, arguments))}")
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(wall, usage.ru_utime + usage.ru_stime, megabytes, json.load(output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=300, help="per problem")
    examples = parser.parse_args().examples

    print(f"{examples} examples per problem, of up to 8 sites and 16 clients")
    for problem in PAPER:
        alone = fuzz("--problem", problem, "--examples", examples)
        print(f"  {problem:<16}{alone.examples / alone.cpu:6.1f} examples per CPU second", flush=True)

    for count in (examples, 10 * examples):
        one, two = (fuzz("--examples", count, "--workers", workers) for workers in (1, 2))
        if one.campaign != two.campaign:
            raise SystemExit("two workers counted otherwise than one")
        print(f"{one.examples:,} examples in all, with the same counts from one worker and from two")
        print(f"  one worker {one.wall:.1f} s, two {two.wall:.1f} s: {one.wall / two.wall:.2f} times as fast")
        print(f"  peak memory of the one: {one.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
