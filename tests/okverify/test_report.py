"""`okverify report`."""

import functools
import json
import re
from xml.etree import ElementTree

import pytest

import checkers.proofs
from checkers import catalogue
from checkers.formal.theorems import listed
from okverify import run
from okverify.evidence.campaigns import run_campaign
from okverify.evidence.campaigns.versions import versions
from okverify.evidence.errata.catalogue import ERRATA, replay_all
from okverify.evidence.mutants import hunt
from okverify.evidence.mutants.catalogue import MUTANTS
from okverify.reports import compliance, evidence, report_files, words
from tests.support.builders import on_a_line
from tests.support.command import okverify
from tests.support.pages import AWKWARD, Page, assert_sound, in_chromium

FAULT = "filter-as-printed"


def save(path, document):
    path.write_text(json.dumps(document))
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Real evidence of each kind, and little of it."""
    folder = tmp_path_factory.mktemp("evidence")
    run_campaign(["matroid", "fault-tolerant"], examples=4, out=folder / "campaign")
    run(on_a_line([0, 10, 30], [1, 2, 11, 29, 90], k=2, outliers=1)).save(folder / "run.json")
    forged = json.loads((folder / "run.json").read_text())
    forged["result"]["cost"] = "1"
    save(folder / "forged.json", forged)
    save(folder / "errata.json", {"errata": [each.to_json() for each in replay_all(["closed-ball", "knapsack-ball"])]})
    chosen = [each for each in checkers.proofs.obligations() if each.claim == "fact-2"]
    proofs = checkers.proofs.prove_all(chosen, cvc5=False)
    save(folder / "prove.json", {"obligations": [proof.to_json() for proof in proofs]})
    save(folder / "mutants.json", {"mutants": [{"id": FAULT, "problem": "robust", "caught_by": ["lemma-8.filter"]}]})
    return folder


@pytest.fixture
def campaign(folder):
    return json.loads((folder / "campaign" / "campaign.json").read_text())


def assess(*paths):
    return compliance.assess(evidence.read(paths, lambda text: None, lambda text: None), "okverify report")


def row(report, id):
    return next(each for each in (*report.statements, *report.other_checks) if each.id == id)


def outcomes(xml):
    root = ElementTree.fromstring(xml)
    for element in (root, *root):
        counted = [len(element.findall(f".//{tag}")) for tag in ("testcase", "failure", "error", "skipped")]
        assert counted == [int(element.get(name)) for name in ("tests", "failures", "errors", "skipped")]
    return {
        (case.get("classname"), case.get("name")): case[0].tag if len(case) else "passed"
        for case in root.iter("testcase")
    }


def fail(campaign, kind, id, detail, clients=()):
    """Turn one example's verdict on a claim into a violation, or add a crash."""
    summary = campaign["problems"]["matroid"]
    if kind == "crash":
        summary["examples"], summary["crashed"] = summary["examples"] + 1, 1
    else:
        claim = next(claim for claim in summary["claims"] if claim["id"] == id)
        claim["holds"], claim["violated"] = claim["holds"] - 1, 1
    origin = {"family": "general", "seed": 0, "steered": False}
    failure = {"kind": kind, "id": id, "examples": 1, "detail": detail, "position": [0, 0], "origin": origin}
    summary["failures"].append(
        failure | {"instance": {"facilities": [], "clients": clients}, "file": "/home/someone/failure.json"}
    )
    return campaign


@pytest.fixture(scope="module")
def written(folder):
    names = ("campaign", "run.json", "errata.json", "prove.json", "mutants.json")
    out = folder / "report"
    outcome = okverify("report", *(folder / name for name in names), "--out", out, "--picture", out / "a.png", "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json, {name: (out / name).read_text(encoding="utf-8") for name in report_files.FILES}


def test_the_files_agree_and_name_no_folder(written, folder):
    document, files = written
    assert json.loads(files["compliance.json"]) == document and document["format"] == "okverify-compliance/1"
    assert len(document["statements"]) == 27
    page = Page(files["index.html"])
    for statement in document["statements"]:
        assert statement["summary"] in page.text and f"| {statement['id']} |" in files["compliance.md"]
    assert all(document["conclusion"]["headline"] in text for text in (page.text, files["compliance.md"]))
    assert not any(str(folder.parent) in text for text in files.values())
    assert (folder / "report" / "a.png").read_bytes().startswith(b"\x89PNG")


def test_every_link_stays_in_the_page(written):
    page = Page(written[1]["index.html"])
    ids = page.values("id")
    assert len(ids) == len(set(ids)) and page.tags.count("svg") == 3
    assert set(page.values("href", "xlink:href", "src")) <= {f"#{id}" for id in ids}
    assert "http" not in written[1]["index.html"].replace("http-equiv", "")


def test_junit_has_a_case_for_everything_and_skips_what_is_missing(written):
    found = outcomes(written[1]["junit.xml"].encode())
    expected = {
        "claims": [claim.id for claim in catalogue.claims()],
        "mutants": MUTANTS,
        "errata": ERRATA,
        "obligations": [each.id for each in checkers.proofs.obligations()],
        "runs": ["run.json"],
    }
    assert set(found) == {(suite, id) for suite, ids in expected.items() for id in ids}
    assert found["claims", "fact-2"] == found["mutants", FAULT] == found["errata", "closed-ball"] == "passed"
    assert found["claims", "theorem-23.1"] == found["obligations", "theorem-5-chain"] == "skipped"


def test_the_conclusion_follows_from_the_evidence(written):
    conclusion = {key: " ".join(value) for key, value in written[0]["conclusion"].items()}
    total = len(checkers.proofs.obligations())
    assert f"Z3 checks 2 of {total} isolated steps from written premises" in conclusion["proved"]
    assert "1 for all real values, 1 only up to" in conclusion["proved"]
    assert "shows no statement proved whole" in conclusion["proved"] and "In 9 runs" in conclusion["tested"]
    assert conclusion["wrong"].startswith("Of the repairs, 0 change the algorithm, 1 the proof and 1 only the wording.")
    assert "1 false step and 1 false statement" in conclusion["wrong"] and "not confirmed" in conclusion["wrong"]
    assert "False as printed: Theorem 23." in conclusion["wrong"]
    assert all("read from a file, not rerun" in conclusion[key] for key in ("proved", "tested", "wrong"))
    assert "Problems with no run: knapsack." in conclusion["missing"]
    assert f"Obligations with no result: {total - 2} of {total}." in conclusion["missing"]


def test_each_statement_gets_its_own_evidence(written, campaign):
    rows = {each["id"]: each for each in written[0]["statements"]}
    assert (rows["fact-2"]["holds"], rows["fact-2"]["obligations"]) == (5, ["fact-2-term", "fact-2-small-cases"])
    assert rows["lemma-8"]["catches"] == [FAULT] and "closed-ball" in rows["lemma-8"]["errata"]
    assert rows["lemma-26"]["holds"] + rows["lemma-26"]["vacuous"] == 4
    assert rows["theorem-23"]["status"] == "missing"
    tightest = next(claim["tightest"] for claim in written[0]["claims"] if claim["id"] == "theorem-5")
    assert tightest["certificate"] == "run.json"


def test_a_statement_counts_as_its_main_claim(campaign, tmp_path):
    counts = {claim["id"]: claim for claim in campaign["problems"]["fault-tolerant"]["claims"]}
    for id, holds, tightness in ("theorem-9.ratio", 1, "1/500"), ("theorem-9.rounding", 4, "1"):
        tightest = counts["bound.answer"]["tightest"] | {"value": tightness}
        counts[id] |= {"holds": holds, "vacuous": 0, "skipped": 4 - holds, "tightest": tightest}
    found = row(assess(save(tmp_path / "campaign.json", campaign)), "theorem-9")
    assert (found.holds, found.vacuous, found.tightest_claim) == (1, 3, "theorem-9.ratio")


def test_each_statement_has_a_main_claim_and_counts_no_run_twice():
    for statement in catalogue.STATEMENTS.values():
        parts = [claim for claim in catalogue.claims() if claim.family == statement.id]
        covered = [problem for claim in parts if claim.id in statement.main_claims for problem in claim.problems]
        assert len(covered) == len(set(covered)) and bool(covered) == statement.numbered


def test_only_a_theorem_in_coq_makes_a_statement_proved(folder, tmp_path):
    theorems = [
        {"claim": "fact-2", "name": "raised_weights", "statement": "It holds.", "status": "proved", "assumes": []},
        {"claim": "lemma-3", "name": "recovery", "statement": "", "status": "partial", "assumes": ["lemma-1.guess"]},
    ]
    report = assess(folder / "prove.json", save(tmp_path / "coq.json", {"theorems": theorems}))
    assert report.passed and report.conclusion.headline.startswith("With our repairs, Coq proves 1 of the 27")
    page, markdown = report_files.FILES["index.html"](report), report_files.FILES["compliance.md"](report)
    assert "Coq: proved; Z3: 2 steps" in markdown and "Coq: partial" in Page(page).text and "lemma-1.guess" in page


@pytest.mark.parametrize("lacking", [None, "the_list_holds_a_thrifty_guess", "sharper_headline_ratio"])
def test_a_better_ratio_needs_its_theorems_and_comes_with_its_limits(tmp_path, lacking):
    theorems = [each.to_json() | ({"status": "partial"} if each.name == lacking else {}) for each in listed()]
    report = assess(save(tmp_path / "coq.json", {"theorems": theorems}))
    for text in (Page(report_files.FILES["index.html"](report)).text, report_files.FILES["compliance.md"](report)):
        thrifty = lacking != "the_list_holds_a_thrifty_guess"
        assert ("robust 113.1 (127)" in text) == ("do not cover a run whose guess" in text) == thrifty
        assert ("fault-tolerant 315 (666)" in text) == (lacking != "sharper_headline_ratio")
        assert (
            "Z3: missing" in text
            and "running time aside" in text
            and "What must be trusted" in text
            and "Coq's kernel" in text
        )


def test_a_campaign_with_coq_is_counted_and_repeated_as_one(campaign, tmp_path):
    assert "No run here was judged" in " ".join(assess(save(tmp_path / "plain.json", campaign)).conclusion.tested)
    campaign["settings"] |= {"coq": True, "versions": versions(None, coq=True)}
    for summary in campaign["problems"].values():
        summary["coq"] = {"ratio": {"accepted": 3, "skipped": 1}, "bound": {"accepted": 4}}
    report = assess(save(tmp_path / "judged.json", campaign))
    assert "the ratio of 6 runs, and the bound of 8 runs" in " ".join(report.conclusion.tested)
    assert "--coq" in report.sources[0].command and "has changed" not in " ".join(report.conclusion.missing)
    campaign["settings"]["versions"]["source"] = "older"
    assert "has changed" in " ".join(assess(save(tmp_path / "older.json", campaign)).conclusion.missing)


def test_a_statement_that_only_shares_a_faulty_step_is_not_called_false(tmp_path):
    replays = [each.to_json() for each in replay_all(["last-step-baseline", "reduced-clients"])]
    report = assess(save(tmp_path / "errata.json", {"errata": replays}))
    assert "False as printed: Lemma 21." in report.conclusion.wrong
    assert "False under one of two readings: Theorem 25." in report.conclusion.wrong
    assert "A false step or a gap bears on Theorem 22." in report.conclusion.wrong
    assert report_files.FILES["index.html"](report).count("false under one reading") == 1


def test_the_rate_of_mutations_is_given_and_a_survivor_needs_a_reason(tmp_path):
    outcomes = ["violation", "violation", "crash", "survived"]
    mutants = [{"id": f"m{index}", "outcome": each, "detail": "", "examples": 1} for index, each in enumerate(outcomes)]
    sample = {"format": "okverify-mutation/1", "seed": 0, "possible": 9, "examples": 5, "source": "old"}
    report = assess(save(tmp_path / "sample.json", sample | {"mutants": mutants}))
    assert not report.passed and "m3 survives" in report.conclusion.failures[0]
    mutants[3]["reason"] = "It only breaks a tie."
    report = assess(save(tmp_path / "sample.json", sample | {"mutants": mutants}))
    assert report.passed and "has changed since it was mutated" in " ".join(report.conclusion.missing)
    assert "catches 3: 2 by a violation, 1 by a crash" in " ".join(report.conclusion.tested)


def test_general_studies_bear_on_no_statement(tmp_path):
    run_campaign(["general"], examples=3, out=tmp_path / "studies")
    report = assess(tmp_path / "studies")
    assert report.studies == 3 and {each.status for each in report.statements} == {"missing"}
    assert row(report, "bound").status == "holds" and all(make(report) for make in report_files.FILES.values())


def test_an_obligation_saved_under_its_former_id_counts_as_that_one(folder, tmp_path):
    saved = json.loads((folder / "prove.json").read_text().replace("small-cases", "whole"))
    assert row(assess(save(tmp_path / "old.json", saved)), "fact-2").obligations == [
        "fact-2-term",
        "fact-2-small-cases",
    ]


def test_a_forged_certificate_is_rejected_and_supports_nothing(folder, tmp_path):
    outcome = okverify("report", folder / "forged.json", "--out", tmp_path)
    assert outcome.code == 1 and "forged.json is rejected" in outcome.out
    assert outcome.out.startswith("The evidence does not pass: it has 1 rejected certificate.")
    document = json.loads((tmp_path / "compliance.json").read_text())
    assert not document["passed"] and {claim["status"] for claim in document["claims"]} == {"missing"}
    assert [each["id"] for each in document["other_checks"] if each["rejects"]] == ["solution"]
    assert outcomes((tmp_path / "junit.xml").read_bytes())["runs", "forged.json"] == "failure"
    assert "rejected forged.json" in Page((tmp_path / "index.html").read_text(encoding="utf-8")).text


def test_the_same_evidence_counts_once(folder, campaign, tmp_path):
    copied = save(tmp_path / "copy.json", json.loads((folder / "run.json").read_text()))
    given = [folder / "run.json", folder / "run.json", copied, folder / "campaign", save(tmp_path / "c.json", campaign)]
    report = assess(*given)
    assert [problem.runs for problem in report.problems.values()] == [1, 4, 0, 4] and len(report.sources) == 2


def test_campaigns_add_up_unless_they_share_a_seed(folder, campaign, tmp_path):
    shorter = save(tmp_path / "shorter.json", run_campaign("matroid", examples=2).to_json())
    report = assess(shorter, folder / "campaign")
    assert report.problems["matroid"].runs == 4 and report.sources[0].status == "left out"
    campaign["settings"]["seed"] = 1
    assert assess(folder / "campaign", save(tmp_path / "other.json", campaign)).problems["matroid"].runs == 8


def test_a_campaign_on_other_code_is_flagged(campaign, tmp_path):
    current = assess(save(tmp_path / "old.json", campaign)).conclusion
    campaign["settings"]["versions"]["source"] = "0" * 16
    stale = assess(save(tmp_path / "old.json", campaign)).conclusion
    assert stale.missing == [*current.missing, "The code has changed since old.json was made."]
    assert "A generated example has at most 8 sites and 16 clients." in stale.tested


def test_a_repeated_seed_hides_no_violation(folder, campaign, tmp_path):
    report = assess(folder / "campaign", save(tmp_path / "bad.json", fail(campaign, "violation", "lemma-3", {})))
    assert not report.passed and row(report, "lemma-3").status == "violated"


def test_a_variant_is_no_evidence_on_the_paper(campaign, tmp_path):
    campaign["settings"]["variant"] = FAULT
    report = assess(save(tmp_path / "variant.json", fail(campaign, "violation", "lemma-3", {})))
    assert report.passed and {each.status for each in report.statements} == {"missing"}
    assert "no evidence on the paper. Failures: lemma-3." in report.conclusion.missing[-1]
    assert report.conclusion.headline.endswith(f"{FAULT}, which is no evidence on the paper, fails lemma-3.")


def test_counts_that_a_campaign_cannot_give_are_lower_bounds(campaign, tmp_path):
    once = row(assess(save(tmp_path / "a.json", fail(campaign, "violation", "lemma-1.guess", {}))), "lemma-1")
    assert (once.holds, once.violated, once.exact) == (3, 1, True)
    twice = row(assess(save(tmp_path / "b.json", fail(campaign, "violation", "lemma-1.optimum", {}))), "lemma-1")
    assert (twice.holds, twice.violated, twice.exact) == (2, 1, False)


def test_a_crash_exits_4_and_leaves_its_traceback_out(campaign, tmp_path):
    crashed = fail(campaign, "crash", "crash-KeyError-move", {"traceback": 'File "/home/someone/loop.py"'})
    assert okverify("report", save(tmp_path / "crashed.json", crashed), "--out", tmp_path).code == 4
    assert outcomes((tmp_path / "junit.xml").read_bytes())["runs", "matroid: crash-KeyError-move"] == "error"
    assert not any(b"/home/someone" in (tmp_path / name).read_bytes() for name in report_files.FILES)


@pytest.mark.parametrize(
    ("file", "suite", "change"),
    [
        ("mutants.json", "mutants", {"caught_by": []}),
        ("errata.json", "errata", {"printed": "holds"}),
        ("errata.json", "errata", {"repaired": "violated"}),
        ("prove.json", "obligations", {"status": "unknown"}),
    ],
)
def test_a_failed_entry_fails_the_report_whatever_another_file_says(folder, tmp_path, file, suite, change):
    entry = json.loads((folder / file).read_text())[suite][0] | change
    failed = save(tmp_path / file, {suite: [entry]})
    for report in (assess(failed, folder / file), assess(folder / file, failed)):
        assert not report.passed and entry["id"] in report.conclusion.failures[0]
        assert outcomes(report_files.junit(report))[suite, entry["id"]] == "failure"


@pytest.fixture(scope="module")
def awkward(folder):
    campaign = json.loads((folder / "campaign" / "campaign.json").read_text())
    fail(campaign, "violation", "lemma-3", {f"client_{at}": id for at, id in enumerate(AWKWARD)}, AWKWARD)
    renamed = json.loads((folder / "forged.json").read_text())
    listing = {"mutants": [{"id": id, "problem": "robust", "description": id, "caught_by": []} for id in AWKWARD]}
    paths = [
        save(folder / "bad.json", campaign),
        save(folder / "<u>$a$.json", renamed),
        save(folder / "m.json", listing),
    ]
    report = assess(*paths)
    return {name: make(report) for name, make in report_files.FILES.items()}


def test_ids_stay_text_in_every_file(awkward):
    page = Page(awkward["index.html"])
    assert not {"script", "img", "u"} & set(page.tags) and AWKWARD[0] in page.text and AWKWARD[7] in page.text
    found = outcomes(awkward["junit.xml"])
    assert found["claims", "lemma-3"] == found["mutants", r"bell\x07 escape\x1b[31m\nline"] == "failure"
    assert json.loads(awkward["compliance.json"])["failures"][0]["instance"]["clients"] == list(AWKWARD)
    prose = re.sub(r"(?ms)^```\w+\n[^\n]*\n```$", "", awkward["compliance.md"])
    assert not re.search(r"[<\x07\x1b]|(?<!\\)[$`]", prose)
    assert r"a\|b \[c\](d) \`e\` \*f\* &amp;amp;" in prose
    faults = prose.partition("## Seeded faults")[2].strip().splitlines()
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in faults} == {5}


def test_the_pages_in_chromium(written, awkward, tmp_path):
    seen = in_chromium({"plain": written[1]["index.html"], "awkward": awkward["index.html"]}, [375, 850], tmp_path)
    assert len(seen) == 4
    assert_sound(seen)
    assert AWKWARD[1] in seen["awkward at 375"]["text"]


@pytest.fixture
def small(monkeypatch):
    """The real hunt and the real prover, on one case each."""
    monkeypatch.setattr(hunt, "hunt", functools.partial(hunt.hunt, ["inflated-bound"]))
    first = checkers.proofs.obligations()[:1]
    monkeypatch.setattr(checkers.proofs, "prove_all", functools.partial(checkers.proofs.prove_all, first, cvc5=False))


def test_with_no_file_it_gathers_everything(small, tmp_path):
    document = okverify("report", "--examples", 2, "--seed", 7, "--out", tmp_path, "--json").json
    assert [source["status"] for source in document["sources"]] == ["gathered"] * 4
    assert [problem["runs"] for problem in document["problems"].values()] == [2] * 4
    assert document["sources"][0]["command"].startswith("okverify fuzz --examples 2 --seed 7")
    assert document["passed"] and document["command"] == "okverify report --examples 2 --seed 7"
    assert "not rerun" not in json.dumps(document)


def test_gather_adds_only_what_is_missing(small, folder, tmp_path):
    files = [folder / name for name in ("campaign", "errata.json", "mutants.json")]
    document = okverify("report", *files, "--gather", "--out", tmp_path, "--json").json
    statuses = {source["kind"]: source["status"] for source in document["sources"]}
    assert statuses == {"campaign": "read", "errata": "read", "mutants": "read", "obligations": "gathered"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("[1", [], "not valid JSON"),
        ("[]", [], "this is no evidence"),
        ('{"format": "okverify-compliance/1", "errata": []}', [], "this is no evidence"),
        ('{"format": "okverify-certificate/99"}', [], "upgrade okverify"),
        ('{"mutants": [{"id": "a"}]}', [], "missing required field `problem`"),
        ('{"mutants": [{"id": "a", "problem": "robust", "caught_by": ["lemma-99"]}]}', [], "no statement"),
        ('{"mutants": []}', ["--examples", 5], "needs --gather"),
        ('{"mutants": []}', ["--picture", "a.gif"], "must end in .png or .svg"),
        ('{"mutants": []}', ["--workers", 0], "at least 1"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, content, options, message):
    (tmp_path / "given.json").write_text(content)
    outcome = okverify("report", tmp_path / "given.json", "--out", tmp_path / "out", *options)
    assert outcome.code == 2 and message in outcome.err and not (tmp_path / "out").exists()


def test_no_input_is_overwritten_and_a_folder_must_be_a_campaign(tmp_path):
    given = save(tmp_path / "compliance.json", {"mutants": []})
    assert "would overwrite an input" in okverify("report", given, "--out", tmp_path).err
    assert "holds no campaign.json" in okverify("report", tmp_path, "--out", tmp_path / "out").err


@pytest.mark.parametrize(
    ("value", "shown"),
    [("1", "1"), ("0", "0"), ("99999/100000", "just under 1"), ("1.00001", "just over 1"), ("20431.7", "20,430")],
)
def test_no_figure_passes_for_a_tight_bound(value, shown):
    assert words.figure(value) == shown
