"""One command in a process of its own, with its wall time and peak memory; and the saved results.

Import nothing large here or in the callers: a child's peak memory is never reported below its parent's.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Job:
    name: str
    arguments: tuple[str, ...]
    """After `python -m`."""
    cap: float
    """Seconds, after which the process is killed."""


@dataclass(frozen=True)
class Measurement:
    name: str
    seconds: float
    cpu_seconds: float
    megabytes: float
    failure: str | None = None
    """`capped`, or the exit code and the last line of the message."""
    output: dict[str, Any] = field(default_factory=dict)

    @property
    def cost(self) -> Fraction | None:
        return None if self.failure else Fraction(self.output["cost"])

    @property
    def optimal(self) -> bool:
        return not self.failure and bool(self.output["optimal"])

    @property
    def gap(self) -> Fraction:
        """A run with no answer has proved nothing, so its gap is 100%."""
        if (cost := self.cost) is None:
            return Fraction(1)
        return (cost - Fraction(self.output["lower_bound"])) / cost if cost else Fraction(0)


def measure(job: Job, stop: threading.Event | None = None) -> Measurement:
    """`stop` ends the process from another thread, which Ctrl-C does not reach."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.monotonic()
        process = subprocess.Popen(
            [sys.executable, "-m", *job.arguments],
            stdout=output,
            stderr=errors,
            env=os.environ | ONE_THREAD,
            start_new_session=True,
        )

        def kill() -> None:
            # The whole group, since spopt's CBC is a grandchild.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        def watch() -> None:
            while not ended.wait(0.05):
                if time.monotonic() - began >= job.cap or (stop and stop.is_set()):
                    kill()

        ended = threading.Event()
        threading.Thread(target=watch).start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            kill()
            raise
        finally:
            ended.set()
        seconds = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        used = job.name, seconds, usage.ru_utime + usage.ru_stime, megabytes
        if process.returncode and seconds >= job.cap:
            return Measurement(*used, failure="capped")
        if process.returncode:
            errors.seek(0)
            last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            return Measurement(*used, failure=f"exit {process.returncode}: {last_line[:200]}")
        output.seek(0)
        document = json.load(output)
    kept = {key: document[key] for key in ("cost", "lower_bound", "optimal", "accepted") if key in document}
    kept["skipped"] = [claim["id"] for claim in document.get("claims", ()) if claim["status"] == "skipped"]
    return Measurement(*used, output=kept)


def saved(path: Path) -> dict[str, Measurement]:
    """The latest measurement of each job. A line cut short by a crash is measured again."""
    found = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        with suppress(json.JSONDecodeError):
            measurement = Measurement(**json.loads(line))
            found[measurement.name] = measurement
    return found


def append(path: Path, measurement: Measurement) -> None:
    unfinished = path.exists() and path.read_bytes()[-1:] not in (b"", b"\n")
    with path.open("a") as file:
        file.write("\n" * unfinished + json.dumps(asdict(measurement)) + "\n")
