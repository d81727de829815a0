"""The same seed gives the same campaign, however it is run and whatever befalls it."""

import json
import os
import signal
import subprocess
import sys

import pytest

from okverify.evidence.campaigns import load_campaign, run_campaign
from tests.support import work

SETTINGS = {"problems": "matroid", "examples": 55, "seed": 11, "max_sites": 2, "max_clients": 3}
ARGUMENTS = ["fuzz", "--problem=matroid", "--seed=11", "--max-sites=2", "--max-clients=3", "--json"]


@pytest.fixture(scope="module")
def expected():
    return run_campaign(**SETTINGS).to_json()


def start(folder, *arguments, **environment):
    command = [sys.executable, "-m", "okverify", *ARGUMENTS, "--out=out", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A job in the background ignores Ctrl-C, and would hand that on.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, cwd=folder, env=os.environ | environment, start_new_session=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def batches(folder):
    return len(list(folder.glob("out/batches/*.json")))


def test_killed_then_interrupted_then_resumed_under_ci(tmp_path, expected):
    killed = start(tmp_path, "--time=120", CI="true", PYTHONHASHSEED="1")
    work.eventually(lambda: batches(tmp_path))
    killed.kill()
    killed.communicate()
    assert not load_campaign(tmp_path / "out").complete

    before = batches(tmp_path)
    interrupted = start(tmp_path, "--time=120", "--workers=2", PYTHONHASHSEED="2")
    work.eventually(lambda: batches(tmp_path) > before)
    # A terminal sends Ctrl-C to the workers too. The pipes close only when all of them have ended.
    os.killpg(interrupted.pid, signal.SIGINT)
    out, err = interrupted.communicate(timeout=120)
    assert interrupted.returncode == 130 and "Traceback" not in err
    assert json.loads(out)["problems"]["matroid"]["examples"] >= 25 * before

    resumed = start(tmp_path, "--examples=55", CI="true", PYTHONHASHSEED="3")
    out, err = resumed.communicate(timeout=120)
    assert resumed.returncode == 0 and "resumed with" in err, err
    assert json.loads(out) == expected
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_dask_worker_killed_midway(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    with work.cluster(tmp_path, workers=2) as (address, _, workers):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2)
        reports = []

        def progress(activity):
            reports.append(activity)
            if len(reports) == 2:
                workers[0].kill()

        assert run_campaign(**SETTINGS, scheduler=address, progress=progress).to_json() == expected
        assert workers[0].poll() == -signal.SIGKILL
