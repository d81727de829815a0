"""Seeded runs of Hypothesis that depend on nothing but their seed.

Left to itself Hypothesis reads a profile (another one when `CI` is set), replays a database, begins each run with the
same simplest example, and from the tenth example on spends most of its time on near copies of earlier ones.
"""

import contextlib
import hashlib
import importlib
import tempfile
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st

_Example = TypeVar("_Example")

INDEPENDENT = 8
"""A run of this many examples, after the simplest, is too short for near copies."""
STEERED = 56
"""Hypothesis draws the first half of such a run and climbs from the best in the second."""

# Hypothesis's storage folder is global, and a Dask worker may run batches in several threads.
_ONE_AT_A_TIME = threading.RLock()


class Enough(BaseException):
    """Ends a run at once. Hypothesis would take an `Exception` for a failure and shrink it."""


class Found(Exception):
    """Marks an example as one to shrink."""


def derived_seed(*parts: object) -> int:
    """Below 2**53, so that any reader of JSON keeps it exact."""
    return int.from_bytes(hashlib.sha256("/".join(map(str, parts)).encode()).digest()[:6])


def _private(module: str, name: str) -> Any:
    """A name that Hypothesis does not promise to keep, or None once it is gone. No count depends on any."""
    try:
        return getattr(importlib.import_module(f"hypothesis.{module}"), name, None)
    except ImportError:
        return None


def _home() -> Any:
    """Where Hypothesis keeps its caches now. None stands for its default."""
    try:
        folder = _private("configuration", "storage_directory")(intent_to_write=False)
    except TypeError:
        return None
    return getattr(folder, "path", folder)


@contextlib.contextmanager
def _no_storage() -> Iterator[None]:
    """Keep Hypothesis's caches out of the user's folder."""
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(prefix="okverify-") as folder:
        before, move = _home(), _private("configuration", "set_hypothesis_home_dir") or (lambda _: None)
        move(folder)
        try:
            yield
        finally:
            move(before)


def sample(
    strategy: st.SearchStrategy[_Example], seed: int, visit: Callable[[_Example], None], *, steered: bool
) -> None:
    """Show `visit` the examples of one run. It may call `hypothesis.target`, and raise `Enough` or `Found`."""
    simplest = True

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=1 + (STEERED if steered else INDEPENDENT),
        phases=(Phase.generate, Phase.target, Phase.shrink),
        backend="hypothesis",
        database=None,
        derandomize=False,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        print_blob=False,
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def run(example: _Example) -> None:
        nonlocal simplest
        if simplest:
            simplest = False
        else:
            visit(example)

    with _no_storage(), contextlib.suppress(Enough, Found):
        run()
    # Hypothesis 6.177 caches by weak keys that its values refer to, so each steered example would stay for ever.
    if clear := getattr(_private("internal.conjecture.data", "_DRAW_CHOICE_DATA"), "clear", None):
        clear()


def independent(strategy: st.SearchStrategy[_Example], seed: int, count: int) -> list[_Example]:
    """Up to `INDEPENDENT` examples that owe nothing to each other."""
    examples: list[_Example] = []

    def keep(example: _Example) -> None:
        examples.append(example)
        if len(examples) == count:
            raise Enough

    sample(strategy, seed, keep, steered=False)
    return examples
