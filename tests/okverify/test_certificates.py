import copy
import functools
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import okverify
from okverify.runs import certificates, saving
from okverify.runs.fingerprint import source_digest
from tests.support.builders import on_a_line

CASES = Path(__file__).parents[1] / "cases"
SAMPLES = ["robust-two-fractional", "knapsack-two-fractional", "matroid-fractional", "ft-lp-nested"]


@functools.cache
def _saved(name):
    return json.dumps(saving.to_document(okverify.run(okverify.load(CASES / f"{name}.json"))))


def certificate(name="robust-two-fractional"):
    return json.loads(_saved(name))


def objections(document):
    """The violated claims. The digest is made to fit, so that only the checkers can object."""
    document["digest"] = saving.digest(document)
    return {verdict.id for verdict in certificates.check_document(document, "test").violations}


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_every_case_passes_and_its_certificate_gives_the_same_result(path, tmp_path):
    result = okverify.run(okverify.load(path))
    result.save(tmp_path / "run.json")
    checked = okverify.check(tmp_path / "run.json")
    assert not result.violations and checked.accepted
    assert checked.result.to_json() == result.to_json()


@pytest.mark.parametrize("name", SAMPLES)
def test_the_order_of_keys_does_not_matter(name):
    backwards = json.loads(_saved(name), object_pairs_hook=lambda pairs: dict(reversed(pairs)))
    assert certificates.check_document(backwards, name).accepted


def test_check_and_help_need_no_solver(tmp_path):
    for name in SAMPLES:
        (tmp_path / f"{name}.json").write_text(_saved(name))
    script = (
        "import sys, pathlib\n"
        "sys.modules.update(dict.fromkeys(['highspy', 'mip', 'z3', 'scipy', 'hypothesis', 'algorithms.lp']))\n"
        "from okverify.cli import app\n"
        "for words in [['--help'], *(['check', str(path)] for path in pathlib.Path(sys.argv[1]).iterdir())]:\n"
        "    assert not app(words, standalone_mode=False)\n"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("is accepted") == len(SAMPLES)


@pytest.mark.parametrize(
    ("key", "value", "claim"),
    [
        ("cost", "1", "solution.cost"),
        ("service_costs", {}, "solution.cost"),
        ("lower_bound", "135", "bound.value"),
        ("optimal", 1, "bound.value"),
        ("open", ["f0", "f1"], "solution.feasible"),
        ("outliers", [], "solution.feasible"),
        ("reference", None, "solution.reference"),
        ("rounding", None, "solution.rounding"),
        ("branches", [], "input.records"),
        ("claims", [], "input.records"),
        ("problem", "matroid", "input.records"),
        ("endorsed", True, "input.records"),
    ],
)
def test_a_changed_result_is_rejected_by_name(key, value, claim):
    document = certificate()
    document["result"][key] = value
    assert objections(document) == {claim}


def test_a_changed_verdict_is_rejected_by_name():
    document = certificate()
    entry = document["result"]["claims"][10]
    entry["checks"] += 1
    assert objections(document) == {entry["id"]}


def written_by_other_checkers():
    document = certificate()
    document["checkers"] = "0" * 16
    document["result"]["claims"][10]["checks"] += 1
    document["result"]["claims"].pop()
    document["result"]["branches"] = []
    return document


def test_counts_are_compared_only_with_the_checkers_that_wrote_them():
    document = written_by_other_checkers()
    assert objections(document) == set()
    assert certificates.check_document(document, "test").result.to_json() == certificate()["result"]


@pytest.mark.parametrize(("key", "claim"), [("cost", "solution.cost"), ("optimal", "bound.value")])
def test_the_evidence_binds_whichever_checkers_wrote_it(key, claim):
    changed, lacking = written_by_other_checkers(), written_by_other_checkers()
    changed["result"][key] = "1"
    del lacking["result"][key]
    assert objections(changed) == objections(lacking) == {claim}


def test_the_version_of_the_checkers_ignores_line_endings(tmp_path, monkeypatch):
    for name, text in ("unix", b"a = 1\n"), ("windows", b"a = 1\r\n"), ("edited", b"a = 2\n"):
        (tmp_path / f"{name}_package").mkdir()
        (tmp_path / f"{name}_package" / "__init__.py").write_bytes(text)
    monkeypatch.syspath_prepend(tmp_path)
    assert source_digest("unix_package") == source_digest("windows_package") != source_digest("edited_package")


def test_the_digest_covers_what_no_claim_speaks_of():
    document = certificate()
    document["result"]["notices"].append("Approved.")
    assert [verdict.id for verdict in certificates.check_document(document, "test").violations] == ["input.records"]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_missing_repeated_or_moved_record_is_rejected(name):
    records = certificate(name)["records"]
    for at, record in enumerate(records):
        edits = [records[:at] + records[at + 1 :], [*records[:at], record, *records[at:]], records[:at]]
        if at and records[at - 1]["record"] != record["record"]:
            edits.append([*records[: at - 1], record, records[at - 1], *records[at + 1 :]])
        for edited in edits:
            assert objections(certificate(name) | {"records": edited}), (at, record["record"])


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(entry, (*path, key))
    else:
        yield path, value


def wildly_wrong(value, error):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + error
    try:
        return str(Fraction(value) + error)
    except (TypeError, ValueError):
        return "wrong"


@pytest.mark.parametrize("name", SAMPLES)
def test_every_value_in_the_records_is_checked(name):
    original = certificate(name)

    def rejected(path, value):
        document = copy.deepcopy(original)
        functools.reduce(lambda inner, key: inner[key], path[:-1], document["records"])[path[-1]] = value
        return objections(document)

    # A dual can be free in one direction: the proof then stays a proof.
    unchecked = [
        (original["records"][path[0]]["record"], *path[1:])
        for path, value in leaves(original["records"])
        if not any(rejected(path, wildly_wrong(value, error)) for error in (10**15, -(10**15)))
    ]
    assert unchecked == []


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda document: [document], "no certificate"),
        (lambda document: document["instance"], "no certificate"),
        (lambda document: document | {"format": "okverify-certificate/99"}, "upgrade okverify"),
        (lambda document: document | {"records": 3}, '"records" is missing'),
        (lambda document: document | {"remark": 3}, '"remark" is no part'),
        (lambda document: document | {"instance": {}}, '"instance"'),
        (lambda document: document | {"records": [document["records"][-1] | {"cost": "1e999999999"}]}, "record 1"),
    ],
)
def test_a_file_that_is_no_certificate_is_bad_input(edit, cause, tmp_path):
    (tmp_path / "run.json").write_text(json.dumps(edit(certificate())))
    with pytest.raises(okverify.InputError, match=f"run.json.*{cause}"):
        okverify.check(tmp_path / "run.json")


@pytest.mark.parametrize(
    "keys", [{"k": 2, "outliers": 1}, {"k": 2, "requirements": [1, 2, 1]}, {"costs": [1, 2, 2], "budget": 3}]
)
def test_an_enumeration_has_a_certificate(keys):
    instance = on_a_line([0, 4, 9], [1, 4, 8], parameters={"epsilon": 1}, **keys)
    result = okverify.run(instance, guess="enumerate")
    assert result.against == "enumeration" and result.reference is None and not result.violations
    assert certificates.check_document(json.loads(json.dumps(saving.to_document(result))), "test").accepted
