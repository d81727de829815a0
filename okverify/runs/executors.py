"""One interface over this process, local worker processes and a Dask cluster."""

import contextlib
import itertools
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from algorithms.model.errors import InputError, OkverifyError

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 30
_NO_WORKER_SECONDS = 30
_ATTEMPTS = 3
_UNGUARDED = 86
"""The exit code of a worker that was asked for workers of its own while it imported the user's script."""


class WorkerError(OkverifyError):
    """Workers keep dying, or the cluster has gone."""


def _idle() -> None:
    pass


class Executor:
    """Runs everything in this process. The others need a function, items and results that can be pickled."""

    def map(
        self,
        function: Callable[[_Item], _Value],
        items: Iterable[_Item],
        *,
        ordered: bool = True,
        pulse: Callable[[], None] = _idle,
    ) -> Iterator[_Value]:
        """Apply the function to each item, taking only a few items ahead of the results.

        Results come in the items' order, or else as they finish. `pulse` is called while waiting, and may raise to
        stop. An item is run again if its worker dies, so the function must be safe to repeat.
        """
        for item in items:
            pulse()
            yield function(item)


@dataclass(eq=False)
class _Task:
    item: Any
    future: Future[Any]
    attempts: int = 1


class _Parallel(Executor, ABC):
    @abstractmethod
    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]: ...

    @abstractmethod
    def slots(self) -> int:
        """How many items can run at once."""

    @abstractmethod
    def recover(self, function: Callable[[Any], Any], tasks: list[_Task]) -> None:
        """Submit again the tasks that were lost with their workers, or raise `WorkerError`."""

    @abstractmethod
    def close(self) -> None:
        """Abandon all work."""

    def map(
        self,
        function: Callable[[_Item], _Value],
        items: Iterable[_Item],
        *,
        ordered: bool = True,
        pulse: Callable[[], None] = _idle,
    ) -> Iterator[_Value]:
        waiting = iter(items)
        tasks: list[_Task] = []
        while True:
            pulse()
            # Twice the slots, so that no worker waits for its next item.
            room = max(0, 2 * self.slots() - len(tasks))
            tasks += [_Task(item, self.submit(function, item)) for item in itertools.islice(waiting, room)]
            if not tasks:
                return
            wanted = tasks[:1] if ordered else tasks
            done, _ = wait([task.future for task in wanted], _POLL_SECONDS, FIRST_COMPLETED)
            self.recover(function, tasks)
            for task in [task for task in wanted if task.future in done]:
                tasks.remove(task)
                yield task.future.result()


def _serve_until_closed(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A stray print must not land in the parent's JSON.
    sys.stdout = sys.stderr

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started within this inherits the mask, so Ctrl-C cannot hit it before it is ready."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Processes(_Parallel):
    def __init__(self, workers: int) -> None:
        frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
        if any(
            (frame.f_globals.get("__name__"), frame.f_code.co_name) == ("__mp_main__", "<module>") for frame in frames
        ):
            # Silently: the parent says what is wrong, once.
            os._exit(_UNGUARDED)
        self._workers = workers
        self._children: set[BaseProcess] = set()
        self._start()

    def _start(self) -> None:
        # A forked child would inherit the locks of the solver's and the progress bar's threads.
        context = multiprocessing.get_context("spawn")
        self._their_end, self._our_end = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self._workers, context, _serve_until_closed, (self._their_end,))

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        with _interrupts_held():
            try:
                return self._pool.submit(function, item)
            except BrokenProcessPool:
                self.close()
                self._start()
                return self._pool.submit(function, item)
            finally:
                self._children.update(multiprocessing.active_children())

    def slots(self) -> int:
        return self._workers

    def recover(self, function: Callable[[Any], Any], tasks: list[_Task]) -> None:
        for task in tasks:
            if task.future.done() and isinstance(task.future.exception(), BrokenProcessPool):
                for child in self._children:
                    child.join(_POLL_SECONDS)
                    if child.exitcode == _UNGUARDED:
                        raise WorkerError("a script that starts workers must do so under `if __name__ == '__main__':`")
                if task.attempts == _ATTEMPTS:
                    raise WorkerError(
                        f"a worker process died {_ATTEMPTS} times on the same work. It may be short of memory"
                    )
                task.future, task.attempts = self.submit(function, task.item), task.attempts + 1

    def close(self) -> None:
        self._our_end.close()
        self._pool.shutdown()
        self._their_end.close()


class _Cluster(_Parallel):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        self._address = address
        # Dask logs tracebacks for the faults that are reported here in one line.
        self._log = logging.getLogger("distributed")
        self._log_level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as fault:
            # Whatever else listens at a wrong address can fail the handshake in any way.
            self._log.setLevel(self._log_level)
            raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {fault}") from None
        self._pool = self._client.get_executor(pure=False)
        self._staffed_at = time.monotonic()

    def _gone(self) -> WorkerError:
        return WorkerError(f"the connection to the Dask scheduler at {self._address} was lost")

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        if self._client.status != "running":
            raise self._gone()
        future: Future[Any] = self._pool.submit(function, item)
        return future

    def slots(self) -> int:
        if self._client.status != "running":
            raise self._gone()
        try:
            threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except OSError:
            raise self._gone() from None
        if threads:
            self._staffed_at = time.monotonic()
        elif time.monotonic() - self._staffed_at > _NO_WORKER_SECONDS:
            raise WorkerError(
                f"the Dask scheduler has had no worker for {_NO_WORKER_SECONDS} seconds: "
                f"start one with `dask worker {self._address}`"
            )
        return max(1, int(threads))

    def recover(self, function: Callable[[Any], Any], tasks: list[_Task]) -> None:
        # The scheduler itself gives a dead worker's tasks to another, up to a limit.
        from distributed import KilledWorker

        for task in tasks:
            if task.future.cancelled():
                raise self._gone()
            if task.future.done() and isinstance(task.future.exception(), KilledWorker):
                raise WorkerError(
                    "several Dask workers died on the same work. They may be short of memory, or lack okverify"
                )

    def close(self) -> None:
        self._client.close()
        self._log.setLevel(self._log_level)


@contextlib.contextmanager
def executor(workers: int = 1, scheduler: str | None = None) -> Iterator[Executor]:
    """Work in this process, on `workers` local processes, or on the Dask cluster at `scheduler`.

    Leaving the context abandons whatever still runs.
    """
    if workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}")
    if scheduler is not None and workers > 1:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    if scheduler is None and workers == 1:
        yield Executor()
        return
    with contextlib.closing(_Processes(workers) if scheduler is None else _Cluster(scheduler)) as parallel:
        yield parallel
