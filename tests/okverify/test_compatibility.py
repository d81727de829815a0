"""What has been released keeps working. Add to `tests/released`; never change or remove what is there."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
import typer

import okverify
from algorithms.stages import Stages
from checkers import catalogue
from okverify.cli import app
from okverify.formats.instances import Keywords
from okverify.formats.options import Options
from tests.support import command

RELEASED = Path(__file__).parents[1] / "released"


def _parameters(function):
    """Each parameter as it is written in a call: by position too, unless it is keyword-only."""
    return [
        name if each.kind is each.KEYWORD_ONLY else f"{position}:{name}"
        for position, (name, each) in enumerate(inspect.signature(function).parameters.items())
        if each.kind is not each.VAR_KEYWORD
    ]


def _members(kind):
    if kind is okverify.Instance:
        return ["problem", "facilities", "clients", "notices"]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({name for name in (*fields, *vars(kind)) if not name.startswith("_")} - {"records", "service"})


def surface():
    """Every public name, grouped by where it lives."""
    found = {"okverify": okverify.__all__, "okverify.strategies": okverify.strategies.__all__}
    for module in okverify, okverify.strategies:
        for name in module.__all__:
            value = getattr(module, name)
            if callable(value):
                found[f"{module.__name__}.{name}"] = _members(value) if inspect.isclass(value) else _parameters(value)
    for name, each in typer.main.get_command(app).commands.items():
        found[f"okverify {name}"] = [flag for option in each.params for flag in option.opts if flag.startswith("-")]
    return found | {
        "options of load": list(Options.__annotations__),
        "keywords of from_matrix and from_points": list(Keywords.__annotations__),
        "stages": list(Stages().by_name()),
        "claims": [claim.id for claim in catalogue.claims()],
        "branches": list(catalogue.BRANCHES),
    }


def test_the_public_names_are_the_pinned_ones():
    """A name that is gone breaks users. A new one is a promise: pin it on purpose."""
    pinned = json.loads((RELEASED / "surface.json").read_text())
    assert {group: sorted(names) for group, names in surface().items()} == {
        group: sorted(names) for group, names in pinned.items()
    }


@pytest.mark.parametrize("path", sorted(RELEASED.glob("certificate-*.json")), ids=lambda path: path.stem)
def test_a_released_certificate_is_accepted_and_its_run_keeps_its_fields(path):
    saved, checked = json.loads(path.read_text()), okverify.check(path)
    assert checked.accepted, checked
    if checked.infeasible:
        with pytest.raises(okverify.InfeasibleError):
            okverify.run(okverify.from_document(saved["instance"]))
        return
    again = okverify.run(okverify.from_document(saved["instance"]), gap=0).to_json()
    assert again.keys() >= saved["result"].keys() and again["cost"] == saved["result"]["cost"]


@pytest.mark.parametrize("path", sorted(RELEASED.glob("instance-*.json")), ids=lambda path: path.stem)
def test_a_released_instance_opens_whole(path):
    assert okverify.to_document(okverify.load(path)) == json.loads(path.read_text())


def test_a_report_keeps_the_released_fields(tmp_path):
    def fields(value, place=""):
        if isinstance(value, list):
            return {field for entry in value for field in fields(entry, place)}
        # Instances and witnesses are data, and differ.
        inner = value.items() if isinstance(value, dict) and not place.endswith(("instance", "witness")) else ()
        return {place} | {field for key, entry in inner for field in fields(entry, f"{place}.{key}")}

    released = json.loads((RELEASED / "compliance-1.json").read_text())
    now = command.okverify("report", RELEASED / "campaign-1.json", "--out", tmp_path, "--json").json
    assert now["format"] == released["format"] and not fields(released) - fields(now)


def test_a_released_campaign_opens_whole(tmp_path):
    from okverify.evidence.campaigns import load_campaign

    path = RELEASED / "campaign-1.json"
    assert load_campaign(path).to_json() == json.loads(path.read_text())
    assert command.okverify("report", path, "--out", tmp_path).code == 0
