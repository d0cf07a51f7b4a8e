"""Findings in every output, and holds that a signatory accepts."""

import json
import re

import pytest
from forging import retyped, with_attachments
from support import campaign, certify, edit, pages

import metro
from metro.languages import ENGLISH

REASON = "Recalibrated afterwards, with no change."


def lapsed(folder, status="issued", accept=None):
    """Its one hold is a lapsed calibration."""
    path = campaign(folder, thicknesses=(2.0,), points=120)
    edit(folder / "instrument.toml", "2030-01-01", "2025-01-01")
    edit(path, 'status = "draft"', f'status = "{status}"' + (f"\naccept = {accept}" if accept else ""))
    return path


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted")
    certify(lapsed(folder, accept=f'{{ Lapsed-Calibration = "{REASON}" }}'), folder / "out")
    return folder / "out"


def test_a_draft_shows_its_hold_first_and_keeps_remedies_off_the_certificate(run, tmp_path):
    edit(path := lapsed(tmp_path, "draft"), "[analysis]", '[analysis]\ntemperature_coefficient = "-0.3 %/K"')
    done = run("certify", path, "--out", tmp_path / "out")
    assert done.status == 0 and done.err.startswith("Hold (lapsed_calibration): The calibration “Gauge” lapsed")
    first, *others = json.loads((tmp_path / "out/results.json").read_text())["findings"]
    assert (first["id"], first["effect"], first["accepted"]) == ("lapsed_calibration", "hold", None)
    assert "stated_slope_not_used" in {finding["id"] for finding in others}
    report = (tmp_path / "out/report.html").read_text()
    printed = " ".join(pages(tmp_path / "out/certificate.pdf"))
    xml = (tmp_path / "out/certificate.xml").read_text()
    assert "Hold: The calibration “Gauge” lapsed" in printed and "Hold: The calibration" in xml
    for remedy in ("[thickness] gauge", "temperature_coefficient"):
        assert remedy in done.err and remedy in report
        assert remedy not in printed and remedy not in xml


def test_the_refusal_gives_the_cause_the_remedy_and_how_to_accept(run, tmp_path):
    done = run("certify", lapsed(tmp_path), "--out", tmp_path / "out")
    assert done.status == 2 and not (tmp_path / "out").exists()
    for words in ("lapsed on 2025-01-01", "Under [thickness] gauge", 'accept = { lapsed_calibration = "<reason>" }'):
        assert words in done.err


@pytest.mark.slow
def test_an_accepted_hold_is_printed_with_its_reason(run, accepted):
    printed = " ".join(pages(accepted / "certificate.pdf"))
    assert re.search(f"lapsed on 2025-01-01.*accepted.*{REASON}", printed) and "Hold:" not in printed
    assert REASON in (accepted / "certificate.xml").read_text() and REASON in (accepted / "report.html").read_text()
    assert json.loads((accepted / "results.json").read_text())["findings"][0]["accepted"] == REASON
    assert run("verify", accepted / "certificate.pdf", "--strict").status == 0


def without_remarks(text):
    return json.dumps(json.loads(text) | {"warnings": []}).encode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("forge", "named"),
    [
        (lambda content: retyped(content, "no change", "one change"), "What is drawn on"),
        (lambda content: with_attachments(content, results=without_remarks), "'results.json' has changed"),
        (lambda content: with_attachments(content, certificate=lambda xml: xml.replace(b"no change", b"")), ".xml"),
    ],
)
def test_verify_checks_the_acceptance(run, accepted, tmp_path, forge, named):
    (tmp_path / "forged.pdf").write_bytes(forge((accepted / "certificate.pdf").read_bytes()))
    found = run("verify", tmp_path / "forged.pdf")
    assert found.status == 1 and named in found.out


@pytest.mark.parametrize(
    ("accept", "cause"),
    [
        ('{ lapsed_calibration = " " }', "accept.lapsed_calibration: give the reason"),
        ("{ lapsed_calibration = true }", "accept.lapsed_calibration: give the reason"),
        ('["lapsed_calibration"]', "with a reason"),
        ('{ lapsed_calibrations = "Fine." }', "did you mean 'lapsed_calibration'"),
        ('{ all = "Fine." }', "no finding is named 'all'"),
        ('{ not_evaluated = "Small." }', "cannot be accepted"),
        ('{ not_declared = "Obvious." }', "cannot be accepted"),
        ('{ outlived_study = "Another hold." }', "lapsed on 2025-01-01"),
    ],
)
def test_an_acceptance_that_is_refused(tmp_path, accept, cause):
    with pytest.raises(metro.InputError, match=cause):
        certify(lapsed(tmp_path, accept=accept))


def test_an_acceptance_of_nothing_is_noted_for_the_operator(tmp_path):
    result = certify(lapsed(tmp_path, accept=f'{{ lapsed_calibration = "{REASON}", outlived_study = "Unused." }}'))
    assert (result.findings[0].effect, result.findings[0].accepted) == ("hold", REASON)
    (noted,) = (finding for finding in result.findings if finding.id == "nothing_to_accept")
    assert noted.effect == "note" and "outlived_study" in noted.message
    assert not any("outlived_study" in remark or "Unused" in remark for remark in result.warnings)


def test_the_customers_sentences_name_no_key():
    sentences = [text for id_, text in ENGLISH.entries.items() if id_.startswith("finding.")]
    assert not [text for text in sentences if re.search(r"[\[_]", re.sub(r"\{.*?\}", "", text))]
