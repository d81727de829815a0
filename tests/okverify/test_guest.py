"""okverify beside a user's own modules and scripts."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["algorithms.py", "checkers.py", "algorithms/__init__.py"])
def test_a_module_of_the_same_name_is_named_in_one_sentence(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("")
    command = python(tmp_path, "-m", "okverify", "claims")
    assert command.returncode == 2 and command.stderr.count("\n") == 1
    assert own.removesuffix("/__init__.py") + " hides" in command.stderr and "rename it" in command.stderr
    assert "rename it" in python(tmp_path, "-c", "import okverify").stderr.splitlines()[-1]


def test_a_folder_of_the_same_name_that_is_no_package_does_no_harm(tmp_path):
    (tmp_path / "algorithms").mkdir()
    assert python(tmp_path, "-m", "okverify", "--help").returncode == 0


def test_a_script_without_a_main_guard_is_told_so_once(tmp_path):
    script = "from okverify.runs.executors import executor\nwith executor(2) as pool:\n [*pool.map(abs, [1, 2])]\n"
    (tmp_path / "script.py").write_text(script)
    said = python(tmp_path, "script.py").stderr
    assert said.count("Traceback") == 1 and "__name__ == '__main__'" in said.splitlines()[-1]
