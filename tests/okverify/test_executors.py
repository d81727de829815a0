import functools
import itertools
import multiprocessing
import os
import socket
import sys

import pytest

from algorithms.control import Control, Interrupted
from algorithms.model.errors import InputError
from okverify.runs import executors
from okverify.runs.executors import WorkerError, executor
from tests.support import work


@pytest.mark.parametrize("workers", [1, 2])
def test_results_come_in_order_from_few_items_ahead(workers):
    taken = itertools.count()
    with executor(workers) as pool:
        assert list(itertools.islice(pool.map(work.square, taken), 10)) == [n * n for n in range(10)]
        assert next(taken) <= 10 + 2 * workers
        assert list(pool.map(work.nap, [0.2, 0, 0.01])) == [0.2, 0, 0.01]
        assert sorted(pool.map(work.square, range(20), ordered=False)) == [n * n for n in range(20)]
        assert (os.getpid() in set(pool.map(work.process_id, range(4)))) == (workers == 1)
        with pytest.raises(ValueError, match="no square of -1"):
            list(pool.map(work.square, [1, -1]))


def test_a_dead_worker_is_replaced(tmp_path):
    with executor(2) as pool:
        squares = list(pool.map(functools.partial(work.die_once, tmp_path / "died"), range(8)))
    assert (tmp_path / "died").exists()
    assert squares == [n * n for n in range(8)]


def test_work_that_always_kills_is_reported():
    with executor(2) as pool, pytest.raises(WorkerError, match="died 3 times"):
        list(pool.map(work.die, [0]))


def test_a_time_limit_abandons_running_work():
    before = set(multiprocessing.active_children())
    with pytest.raises(Interrupted), executor(2) as pool:
        list(pool.map(work.nap, [3600] * 5, pulse=Control(0.5).check))
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize(
    ("workers", "scheduler", "message"), [(0, None, "at least 1"), (2, "x", "not both"), (1, " ", "needs an address")]
)
def test_bad_options(workers, scheduler, message):
    with pytest.raises(InputError, match=message), executor(workers, scheduler):
        pass


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"), executor(scheduler="unused"):
        pass


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"), executor(scheduler=address):
            pass


def test_a_cluster_without_workers_and_a_lost_scheduler_are_reported(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    with work.cluster(tmp_path, workers=0) as (address, scheduler, _), executor(scheduler=address) as pool:
        with monkeypatch.context() as patch:
            patch.setattr(executors, "_NO_WORKER_SECONDS", 0.5)
            with pytest.raises(WorkerError, match="no worker"):
                list(pool.map(work.square, [1]))
        scheduler.kill()
        with pytest.raises(WorkerError, match="was lost"):
            list(pool.map(work.square, [1]))
