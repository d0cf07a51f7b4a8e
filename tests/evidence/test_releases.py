"""Stored certificates of every release open and show their values, and the sound ones are confirmed."""

import io
import json
import shutil
import zipfile

import pytest
from forging import retyped, with_attachments, with_first_page_again, with_stroke_before, written
from pypdf import PdfReader, PdfWriter
from support import DATA

STORED = DATA / "certificates"
NOT_SOUND = STORED / "0.2.0/unexpanded.pdf"
EARLIER = [STORED / f"{release}/nmij.pdf" for release in ("0.1.0", "0.2.0", "0.3.0")]


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def stated(path):
    """The diffusivities in its results.json."""
    results = json.loads(PdfReader(path).attachments["results.json"][0])
    rows = [row["results"]["diffusivity"]["value"] for row in results.get("reported", [])]
    return rows or [level["diffusivity_m2_s"] for level in results["certified"]]


def first_value(path):
    return f"{stated(path)[0] * 1e6:.1f}"


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.pdf")), ids=name_of)
def test_it_shows_its_values_and_is_confirmed_if_it_is_sound(run, path):
    done = run("verify", path, "--json")
    found = json.loads(done.out)
    assert (done.status, done.err) == (int(path == NOT_SOUND), "")
    assert found["intact"] and found["recomputed"] == (path.stem != "withheld")
    assert [each["value"] for each in found["values"] if each["property"] == "diffusivity"] == stated(path)
    assert found["metro_version"] == path.parent.name


def test_a_value_that_its_release_got_wrong_is_not_confirmed(run):
    """Steel of 19e-6 per kelvin is 1.9 % thicker at 1300 K, so that 5.60 mm²/s becomes 5.82."""
    found = run("verify", NOT_SOUND)
    assert found.out.startswith("Not verified: its values are not confirmed")
    assert "at 1300.0 K: today’s rules give (5.82 ± " in found.out and "outside (5.60 ± 0.14)" in found.out
    assert "It was made by metro 0.2.0. Use that version to reproduce it exactly." in found.out


def test_only_a_hold_that_it_did_not_have_is_advice(run):
    assert "would hold this certificate: A placeholder" in run("verify", STORED / "0.2.0/placeholder.pdf").out
    assert "would hold" not in run("verify", STORED / "0.1.0/result-table.pdf").out


@pytest.mark.parametrize("path", EARLIER, ids=name_of)
def test_with_no_digest_the_headline_does_not_vouch_for_the_pages(verdict, path):
    forged = with_stroke_before(path.read_bytes(), first_value(path))
    found = verdict(forged)
    headline = found.out.splitlines()[0]
    assert "Verified" not in headline and "Not checked: what the pages draw" in headline
    assert f"at 300.0 K: ({first_value(path)} ± " in found.out
    assert verdict(forged, "--strict").status == 1


def with_a_record(content, name):
    def added(volume):
        with zipfile.ZipFile(stream := io.BytesIO(volume), "a") as zipped:
            zipped.writestr(name, b"1,2")
        return stream.getvalue()

    return with_attachments(content, raw=added)


def with_a_file(content, _):
    writer = PdfWriter(clone_from=io.BytesIO(content))
    writer.add_attachment("better.csv", b"300,120")
    return written(writer)


def edited(name, old, new):
    return lambda content, _: with_attachments(content, **{name: lambda text: text.replace(old, new, 1)})


FORGERIES = {
    "no line of the text has": lambda content, value: retyped(content, value, "101.1"),
    " pages, and had ": lambda content, value: with_first_page_again(retyped(content, value, "101.1"), content),
    "'campaign.toml' has changed": edited("campaign", b"2.0010", b"2.0110"),
    "'better.csv' was added": with_a_file,
    "is missing or has changed": lambda content, _: with_attachments(content, raw=lambda volume: volume[:500]),
    "added to the attached records": lambda content, _: with_a_record(content, "more.csv"),
    "not the one whose SHA-256 is printed": edited("evidence", b'"path": "campaign.toml"', b'"path": "other.toml"'),
    "another “number”": edited("results", b'"T-1"', b'"T-9"'),
    "leaves the folder": edited("evidence", b'"shots.csv"', b'"../shots.csv"'),
}


@pytest.mark.parametrize("named", FORGERIES)
@pytest.mark.parametrize("path", EARLIER, ids=name_of)
def test_a_forgery_is_named(verdict, path, named):
    found = verdict(FORGERIES[named](path.read_bytes(), first_value(path)))
    assert found.status == 1 and named in found.out


def test_a_forged_value_in_a_template_of_ones_own_and_in_a_test_report(verdict):
    own = STORED / "0.1.0/own-template.pdf"
    assert verdict(retyped(own.read_bytes(), first_value(own), "92.9")).status == 1
    found = verdict(retyped((STORED / "0.3.0/test-report.pdf").read_bytes(), "7.20", "7.99"))
    assert found.status == 1 and "Thermal conductivity of sample A at 323.2 K: no line of the text" in found.out
    assert verdict(retyped((STORED / "0.3.0/test-report.pdf").read_bytes(), "2000", "2900")).status == 1


def test_records_that_stayed_with_the_issuer_are_found_anywhere_below(run, tmp_path):
    path = STORED / "0.3.0/withheld.pdf"
    assert run("verify", path).out.startswith("Intact, not recomputed")
    assert "is missing from" in run("verify", path, "--data", tmp_path).out
    shutil.copytree(DATA / "format-1/shots", tmp_path / "kept/2026")
    assert run("verify", path, "--data", tmp_path).out.startswith("Confirmed within U")
    with (tmp_path / "kept/2026/A300_0.csv").open("a") as record:
        record.write("\n")
    found = run("verify", path, "--data", tmp_path)
    assert found.status == 1 and "A300_0.csv' has changed" in found.out


@pytest.mark.parametrize("release", ["0.1.0", "0.3.0"])
def test_a_signature_is_still_trusted(run, release):
    assert run("verify", STORED / release / "signed.pdf", "--trust", STORED / release / "signer.pem").status == 0
    found = run("verify", STORED / release / "nmij.pdf", "--trust", STORED / release / "signer.pem")
    assert found.status == 1 and found.out.startswith("Not verified: no signer that you trust")
