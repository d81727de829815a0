"""Lets a run's time limit reach into a long check, without every checker having to pass it on."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_listener: ContextVar[Callable[[], None]] = ContextVar("listener", default=lambda: None)


def pulse() -> None:
    """Call this in long loops. It raises if the run is to stop."""
    _listener.get()()


@contextlib.contextmanager
def pulsing(listener: Callable[[], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
