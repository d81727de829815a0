"""The examples in the docs run, and the generated pages are current."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.command import okverify

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Python blocks, and the `run`, `check` and `claims` lines of shell blocks, in order."""
    for language, block in re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE):
        if language == "python":
            yield block
        else:
            lines = block.replace("\\\n", " ").splitlines()
            yield from (line for line in lines if re.match(r"okverify (run|check|claims)\b", line))


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A Python block that opens with `# name.py` is saved under that name. `# exits N` gives a line's exit code."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    namespace = {}
    for example in examples(page):
        if example.startswith("okverify "):
            outcome, stated = okverify(*shlex.split(example, comments=True)[1:]), re.search(r"# exits (\d)", example)
            assert outcome.code == (int(stated[1]) if stated else 0), (example, outcome.err)
        elif name := re.match(r"# (\w+\.py)\n", example):
            Path(name[1]).write_text(example)
        else:
            exec(compile(example, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_list_of_claims_is_current():
    assert (ROOT / "docs" / "claims.md").read_text() == okverify("claims", "--markdown").out, "run `make docs`"
