import ast
import gc
import types
from pathlib import Path

import hypothesis
import pytest
from hypothesis import strategies as st

import okverify
from okverify.evidence.campaigns import sampling
from okverify.evidence.campaigns.sampling import independent, sample


def test_only_public_modules_of_hypothesis_are_imported():
    for path in Path(okverify.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())) if b"hypothesis" in path.read_bytes() else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("hypothesis"):
                assert node.module in ("hypothesis", "hypothesis.errors", "hypothesis.strategies"), path
                assert "configuration" not in [each.name for each in node.names], path


def gone(name):
    raise ModuleNotFoundError(name)


@pytest.mark.parametrize(
    "importer",
    [gone, types.ModuleType, lambda _: types.SimpleNamespace(storage_directory=lambda: "", _DRAW_CHOICE_DATA=0)],
    ids=["modules gone", "names gone", "names changed"],
)
def test_the_same_examples_are_drawn_without_the_private_names(importer, monkeypatch, tmp_path):
    expected = independent(st.integers(0, 99), 0, 5)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sampling, "importlib", types.SimpleNamespace(import_module=importer))
    assert independent(st.integers(0, 99), 0, 5) == expected and len(expected) == 5


def test_a_steered_run_leaves_none_of_its_examples_in_memory():
    def alive():
        gc.collect()
        return sum(type(each).__name__ == "ConjectureData" for each in gc.get_objects())

    def steer(seed):
        sample(
            st.lists(st.integers(0, 99), min_size=3), seed, lambda drawn: hypothesis.target(sum(drawn)), steered=True
        )

    steer(0)
    before = alive()
    steer(1)
    assert alive() <= before
