"""Runs an extracted checker on a tree of numbers, which Extraction/input.ml reads."""

import contextlib
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from algorithms.model.errors import InputError
from algorithms.model.geometry import Metric
from algorithms.model.numbers import Q, text
from checkers.formal.building import Report, cache, executable

Tree: TypeAlias = Any
"""An integer, a bool or a rational; a list or a tuple of trees; or a dict of them, by names without spaces."""

Oracle: TypeAlias = Callable[[frozenset[int]], bool]
"""Answers a checker's questions about sets of indices."""

Status: TypeAlias = Literal["confirmed", "refuted", "skipped", "unknown"]

MOST_PLACES = 1000
"""The checkers of the ratios test every triangle of the metric."""


class Finding(NamedTuple):
    status: Status
    detail: str


@dataclass(frozen=True)
class Opinion:
    id: str
    status: Status
    detail: str

    def to_json(self) -> dict[str, str]:
        return asdict(self)


def _words(tree: Tree) -> Iterator[str]:
    if isinstance(tree, Mapping):
        yield "{"
        for name, value in tree.items():
            yield name
            yield from _words(value)
        yield "}"
    elif isinstance(tree, list | tuple):
        yield "["
        for item in tree:
            yield from _words(item)
        yield "]"
    elif isinstance(tree, float):
        raise TypeError("the extracted checkers take no floats")
    else:
        yield str(Q(tree))


def rounded_up(factor: Q) -> str:
    """A ratio to two decimals, and still a true bound."""
    return text(Q(-(-factor * 100 // 1), 100))


def metric_tree(metric: Metric) -> Tree:
    """The record `metric` of the specification."""
    return {"between": metric.table.tolist(), "facility_place": metric.facilities, "client_place": metric.clients}


def _converse(program: Path, opening: Iterable[bytes], oracle: Oracle | None) -> subprocess.CompletedProcess[str]:
    """A checker reads all its input before it writes. Each line of it that begins with `?` is a question."""
    said = b""
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        assert running.stdin and running.stdout and running.stderr
        try:
            # One that stops reading says why.
            with contextlib.suppress(BrokenPipeError), running.stdin as pipe:
                pipe.writelines(opening)
                pipe.flush()
                while (said := running.stdout.readline()).startswith(b"?") and oracle:
                    pipe.write(b"%d\n" % oracle(frozenset(map(int, said.split()[1:]))))
                    pipe.flush()
            said, complaint = said + running.stdout.read(), running.stderr.read()
        except BaseException:
            running.kill()
            raise
    return subprocess.CompletedProcess(program, running.returncode, said.decode(), complaint.decode(errors="replace"))


def ask(
    module: str, tree: Tree, conclusion: str, report: Report, bulk: Iterable[bytes] = (), oracle: Oracle | None = None
) -> Finding:
    """What the checker of Extraction/`module`.v says. `conclusion` is what has been proved if it accepts.

    `bulk` goes before the tree, for a driver that reads it.
    """
    program = executable(module, report)
    report("running the extracted checker")
    try:
        done = _converse(program, [*bulk, " ".join(_words(tree)).encode(), b"\n"], oracle)
    except OSError as error:
        raise InputError(
            f"--coq cannot run {program}: {error.strerror}. Delete {cache()}, or set OKVERIFY_CACHE to another folder."
        ) from error
    answer, _, rest = done.stdout.strip().partition(" ")
    if done.returncode == 0 and answer == "accepted":
        return Finding("confirmed", conclusion)
    if answer == "rejected":
        return Finding("refuted", f"the records break the rule {rest}")
    if answer == "malformed":
        return Finding("refuted", f"the records do not fit together: {rest}")
    return Finding("unknown", f"the checker gave no answer: {done.stderr.strip() or f'code {done.returncode}'}")
