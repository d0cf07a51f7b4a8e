"""Certificates of this release: what is intact, what follows from its archive, and what is neither."""

import io
import json
import random
import shutil
import zipfile
from dataclasses import replace

import pypdfium2
import pytest
from forging import pasted_over, resealed, retyped, with_attachments, with_stroke_before, written
from pypdf import PdfReader, PdfWriter
from pypdf.actions import JavaScript
from pypdf.annotations import FreeText
from pypdf.generic import DictionaryObject, NameObject, NumberObject
from support import campaign, certify, edit

import metro
from metro import languages
from metro.api.campaign import shots as campaign_shots
from metro.certification.own_contribution import OwnContribution
from metro.certification.rules import RULES, Rules
from metro.evidence.seal import Seal
from metro.files.disk.written import digest
from metro.report.typesetting import pdf


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """An issued certificate in its output folder. Its inputs are no longer where they were."""
    folder = tmp_path_factory.mktemp("made")
    edit(path := campaign(folder / "input", points=150), '"draft"', '"issued"')
    certify(path, folder / "out")
    shutil.move(folder / "input", folder / "moved")
    return folder / "out" / "certificate.pdf"


@pytest.fixture
def first_value(made):
    return f"{json.loads(made.with_name('results.json').read_text())['certified'][0]['diffusivity_m2_s'] * 1e6:.1f}"


def test_with_its_archive_it_is_verified_and_the_values_are_printed(made, run, first_value):
    found = run("verify", made, "--strict")
    assert found.status == 0 and found.out.startswith("Verified: ") and "Not checked" not in found.out
    assert f"at 300.0 K: ({first_value} ± " in found.out and "(19 files)" in found.out
    assert "Anyone can make an unsigned file, digest and all" in found.out


def test_without_it_it_is_intact_and_fails_a_strict_check(made, verdict, first_value):
    found = verdict(made.read_bytes())
    assert found.status == 0 and found.out.startswith("Intact, not recomputed") and first_value in found.out
    strict = verdict(made.read_bytes(), "--strict", "--json")
    about = json.loads(strict.out)
    assert (strict.status, about["verified"], about["intact"], about["recomputed"]) == (1, False, True, False)


def test_the_archive_is_found_under_any_name_below_the_folder(made, verdict, tmp_path):
    (kept := tmp_path / "kept/2026").mkdir(parents=True)
    (kept / "evidence.zip").write_bytes(b"other")
    missed = verdict(made.read_bytes(), "--data", kept.parent)
    assert missed.status == 1 and "not confirmed" in missed.out
    shutil.copy(made.with_name("evidence.zip"), kept / "T-1.ZIP")
    for data in (kept.parent, kept / "T-1.ZIP"):
        assert verdict(made.read_bytes(), "--data", kept / "evidence.zip", "--data", data, "--strict").status == 0
    assert verdict(made.read_bytes(), "--data", tmp_path / "misspelt").status == 2


def test_an_archive_that_came_with_the_pdf_does_not_stand_in_for_the_laboratorys(made, run, tmp_path):
    path = campaign(tmp_path / "job", thicknesses=(2.0,), levels=(300,), points=150)
    (path.parent / "shots/A300_0.csv").rename(path.with_name("A 300 ü.csv"))
    edit(path.with_name("shots.csv"), "shots/A300_0.csv", "A 300 ü.csv")
    certify(path, tmp_path / "inbox")
    (tmp_path / "inbox/evidence.zip").rename(tmp_path / "inbox/renamed.zip")
    received = tmp_path / "inbox/certificate.pdf"
    assert run("verify", received, "--data", made.parent).status == 1
    assert run("verify", received, "--data", path.parent, "--strict").status == 0  # That folder has no archive.


def test_the_archive_has_every_input_as_it_was(made):
    inputs = made.parents[1] / "moved"
    files = {path.relative_to(inputs).as_posix(): path.read_bytes() for path in inputs.rglob("*") if path.is_file()}
    with zipfile.ZipFile(made.with_name("evidence.zip")) as archive:
        assert {name: archive.read(f"inputs/{name}") for name in files} == files
        assert archive.read("results.json") == made.with_name("results.json").read_bytes()


def test_it_is_pdf_a_3b_and_the_bytes_repeat_from_another_folder(made, tmp_path, monkeypatch):
    monkeypatch.chdir(made.parents[1] / "moved")
    certify("campaign.toml", tmp_path)
    for path in made.parent.iterdir():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name
    reader = PdfReader(made)
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert set(reader.attachments) == {"evidence.json", "results.json", "certificate.xml"}


def edited(change):
    def forge(content, _value):
        change(writer := PdfWriter(clone_from=io.BytesIO(content)))
        return written(writer)

    return forge


def first_font(writer):
    return next(iter(writer.pages[0]["/Resources"]["/Font"].values())).get_object()["/DescendantFonts"][0].get_object()


def redraw_a_letter(writer):
    program = first_font(writer)["/FontDescriptor"]["/FontFile2"]
    program.set_data(program.get_data()[:-1] + b"\x55")


def swap_two_pages(writer):
    kids = writer.root_object["/Pages"]["/Kids"]
    kids[1], kids[2] = kids[2], kids[1]


DRAWINGS = {
    "a stroke before a value": with_stroke_before,
    "another value": lambda content, value: retyped(content, value, "101.1"),
    "another date": lambda content, _: retyped(content, "2031-04", "2041-04"),
    "a picture": pasted_over,
    "an annotation": edited(lambda writer: writer.add_annotation(0, FreeText(text="9", rect=(250, 500, 290, 515)))),
    "a redrawn letter": edited(redraw_a_letter),
    "other widths": edited(lambda writer: first_font(writer).update({NameObject("/DW"): NumberObject(1)})),
    "a page turned": edited(lambda writer: writer.pages[-1].rotate(180)),
    "a page cropped": edited(lambda writer: setattr(writer.pages[0].cropbox, "bottom", 300)),
    "a page added": edited(lambda writer: writer.add_blank_page()),
    "a page removed": edited(lambda writer: writer.remove_page(1)),
    "two pages swapped": edited(swap_two_pages),
    "a script": edited(lambda writer: writer.add_open_action(JavaScript("this.pageNum = 2"))),
    "a layer": edited(lambda writer: writer.root_object.update({NameObject("/OCProperties"): DictionaryObject()})),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_change_to_what_the_pages_draw_is_an_alteration(made, verdict, first_value, name):
    found = verdict(DRAWINGS[name](made.read_bytes(), first_value))
    assert found.status == 1 and found.out.startswith("Not verified: the file is altered")
    assert "What is drawn on" in found.out or " pages, and had " in found.out
    assert f"({first_value} ± " in found.out


def test_the_page_that_changed_is_named(made, verdict, first_value):
    assert "What is drawn on page 1 has changed" in verdict(with_stroke_before(made.read_bytes(), first_value)).out


def saved_by_pdfium(content):
    pypdfium2.PdfDocument(content).save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("save", [with_attachments, saved_by_pdfium], ids=["pypdf", "PDFium"])
def test_saving_it_again_is_no_change(made, verdict, save):
    assert save(made.read_bytes()) != made.read_bytes()
    assert verdict(save(made.read_bytes()), "--data", made.parent, "--strict").status == 0


def changed(name, old, new):
    return lambda content, _: with_attachments(content, **{name: lambda text: text.replace(old, new, 1)})


def without(name):
    return edited(lambda writer: next(each for each in writer.attachment_list if each.name == name).delete())


ATTACHMENTS = {
    "'results.json' has changed": changed("results", b'factor": 2.0', b'factor": 2.1'),
    "results.json is damaged": changed("results", b"{", b"["),
    "'certificate.xml' has changed": changed("certificate", b"T-1", b"T-9"),
    "'evidence.json' has changed": changed("evidence", metro.__version__.encode(), b"0.3.0"),
    "evidence.json is damaged": changed("evidence", b'"pages"', b'"sheets"'),
    "'certificate.xml' is missing": without("certificate.xml"),
    "evidence.json is missing": without("evidence.json"),
    "'better.csv' was added": edited(lambda writer: writer.add_attachment("better.csv", b"300,120")),
    "'results.json (again)' was added": edited(lambda writer: writer.add_attachment("results.json", b"{}")),
}


@pytest.mark.parametrize("named", ATTACHMENTS)
def test_a_changed_attachment_is_named(made, verdict, named):
    found = verdict(ATTACHMENTS[named](made.read_bytes(), None))
    assert found.status == 1 and named in found.out


def test_whoever_holds_the_archive_can_tell_a_forgery_whose_hashes_were_made_anew(made, verdict, first_value):
    forged = resealed(with_stroke_before(made.read_bytes(), first_value))
    assert verdict(forged).status == 0
    found = verdict(forged, "--data", made.parent)
    assert found.status == 1 and "not those that the archive records" in found.out


def rezipped(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return stream.getvalue()


def test_a_changed_archive_confirms_nothing(made, verdict, tmp_path):
    archive = rezipped(made.with_name("evidence.zip").read_bytes(), "inputs/shots.csv", lambda text: text + b"\n")
    (tmp_path / "evidence.zip").write_bytes(archive)
    found = verdict(made.read_bytes())
    assert found.status == 1 and "evidence.zip has changed, or is another certificate’s" in found.out


@pytest.fixture
def with_archive(made, verdict, tmp_path):
    """The verdict on a forger's PDF that is sealed to an archive with one file changed. `listed` lists its hash."""

    def with_archive(name, old, new, *, listed=True):
        archive = made.with_name("evidence.zip").read_bytes()
        before = zipfile.ZipFile(io.BytesIO(archive)).read(name)
        after = before.replace(old, new, 1)
        archive = rezipped(archive, name, lambda _: after)
        if listed:
            hashes = (digest(before).encode(), digest(after).encode())
            archive = rezipped(archive, "manifest.json", lambda text: text.replace(*hashes))
        (tmp_path / "evidence.zip").write_bytes(archive)

        def reseal(text):
            return Seal.model_validate_json(text).model_copy(update={"archive_sha256": digest(archive)}).text()

        return verdict(with_attachments(made.read_bytes(), evidence=reseal))

    return with_archive


def test_values_and_names_must_follow_from_the_archive(with_archive, tmp_path):
    (own := tmp_path / "private.toml").write_text("not for verify")
    for said, found in {
        "'shots.csv' has changed in": with_archive("inputs/shots.csv", b"300", b"301", listed=False),
        "which differs by": with_archive("inputs/campaign.toml", b"3.0010", b"3.0310"),
        "another number, date, name or text": with_archive("inputs/campaign.toml", b"T-1", b"T-9"),
        "It cannot be issued: The calibration": with_archive("inputs/instrument.toml", b"2030", b"2020"),
        "leaves the folder": with_archive("manifest.json", b'"shots.csv"', b'"../shots.csv"'),
        "is not found": with_archive("inputs/campaign.toml", b"instrument.toml", own.as_posix().encode()),
    }.items():
        assert found.status == 1 and "not confirmed" in found.out and said in found.out, found.out


@pytest.fixture
def fitter(monkeypatch):
    """Sets a later fitter, which multiplies each shot's diffusivity by what a function gives."""
    judge = campaign_shots.judge_reading
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0}, raising=False)

    def fitter(factor):
        def moved(*arguments):
            shot = judge(*arguments)
            return replace(shot, fit=replace(shot.fit, diffusivity=shot.fit.diffusivity * factor()))

        monkeypatch.setattr(campaign_shots, "judge_reading", moved)

    return fitter


@pytest.mark.parametrize(
    ("later", "shift", "status"), [(False, 0.015, 0), (False, 0.025, 1), (True, 0.95, 0), (True, 1.05, 1)]
)
def test_the_same_release_agrees_within_a_fiftieth_of_u_and_another_within_u(
    made, run, fitter, monkeypatch, later, shift, status
):
    levels = json.loads(made.with_name("results.json").read_text())["certified"]
    least = min(level["expanded_uncertainty_m2_s"] / level["diffusivity_m2_s"] for level in levels)
    fitter(lambda: 1 + shift * least)
    if later:
        monkeypatch.setattr("metro.evidence.verdict.__version__", "9.0.0")
    found = run("verify", made, "--json")
    about = json.loads(found.out)
    assert found.status == status and about["largest_difference"] == pytest.approx(shift, rel=0.02)
    assert any(f"metro {metro.__version__}. Use that version" in note for note in about["notes"]) == later


def test_other_libraries_other_words_and_no_pango_raise_no_false_alarm(made, run, fitter, monkeypatch):
    def absent():
        raise pdf.NoPango("the PDF needs Pango")

    chance = random.Random(1)
    fitter(lambda: 1 + chance.uniform(-1e-4, 1e-4))
    monkeypatch.setattr(pdf, "_weasyprint", absent)
    monkeypatch.setattr("metro.evidence.packing.version", lambda _: "99")
    monkeypatch.setitem(languages.ENGLISH.entries, "page.certified_values", "Other words")
    found = run("verify", made, "--strict")
    assert found.status == 0 and "other versions: numpy" in found.out


def test_a_wider_u_and_a_new_hold_of_later_rules_are_advice(made, run, monkeypatch):
    stricter = [
        metro.Contribution("model", "Model", lambda series: 0.02),
        metro.Contribution("coating", "Coating", lambda series: None),
    ]
    monkeypatch.setitem(RULES, "nmij", Rules([*RULES["nmij"].contributions, *map(OwnContribution.of, stricter)]))
    assert run("verify", made).status == 1
    monkeypatch.setattr("metro.evidence.verdict.__version__", "9.0.0")
    found = run("verify", made)
    assert found.status == 0 and found.out.startswith("Confirmed within U") and "See the advice" in found.out
    assert "Advice: Today’s rules would hold this certificate: Coating is not evaluated" in found.out
    assert "Advice: Thermal diffusivity at 300.0 K: today’s rules would widen U" in found.out


def test_what_is_no_certificate_of_a_known_format_is_refused(made, verdict):
    (blank := PdfWriter()).add_blank_page(100, 100)
    later = changed("evidence", b'"format": 2', b'"format": 3')(made.read_bytes(), None)
    for content, said in (
        (made.read_bytes()[:5000], "no readable PDF"),
        (written(blank), "no certificate of metro's"),
        (later, "upgrade metro"),
    ):
        found = verdict(content)
        assert found.status == 2 and said in found.err


@pytest.mark.slow
def test_with_raw_data_the_pdf_alone_is_enough_and_the_terminal_lists_them(made, run, verdict, tmp_path):
    edit(path := campaign(tmp_path / "job", thicknesses=(2.0,), points=150), "status", "raw_data = true\nstatus")
    done = run("certify", path, "--out", tmp_path / "out")
    assert all(name in done.err for name in ("The PDF carries", "instrument.toml", "shots.csv", "shots/A600_3.csv"))
    content = (tmp_path / "out/certificate.pdf").read_bytes()
    assert PdfReader(io.BytesIO(content)).attachments["evidence.zip"] == [(tmp_path / "out/evidence.zip").read_bytes()]
    assert verdict(content, "--strict").status == 0
    assert verdict(content, "--data", made.parent).status == 1
    found = verdict(with_attachments(content, **{"evidence.zip": lambda zipped: zipped[:500]}))
    assert found.status == 1 and "'evidence.zip' has changed" in found.out


@pytest.mark.slow
def test_files_elsewhere_options_and_own_contributions(run, tmp_path):
    path = campaign(tmp_path / "input", thicknesses=(2.0,))
    shutil.move(path.with_name("shots"), tmp_path / "archive")
    table = path.with_name("shots.csv")
    table.write_text(table.read_text().replace("shots/A3", "../archive/A3").replace("shots/", f"{tmp_path}/archive/"))
    own = metro.Contribution("coating", "Coating", lambda series: 1e-5 * series.temperature)
    certify(path, tmp_path / "out", contributions=[own], trials=20_000, seed=5)
    shutil.rmtree(tmp_path / "archive")
    found = json.loads(run("verify", tmp_path / "out/certificate.pdf", "--json").out)
    assert found["recomputed"] and found["differences"] == [] and "Coating" in found["unchecked"][0]["why"]


@pytest.mark.slow
def test_a_shot_named_twice_through_a_link_and_a_folder_for_a_shot(run, tmp_path):
    path = campaign(tmp_path / "input", thicknesses=(2.0,))
    path.with_name("link").symlink_to("shots")
    table = path.with_name("shots.csv")
    table.write_text(table.read_text() + f"link/A300_0.csv,A,300,1\n{tmp_path},A,300,1\n")
    assert [shot.flags[0].name for shot in certify(path, tmp_path / "out").shots[-2:]] == ["duplicate", "unreadable"]
    assert run("verify", tmp_path / "out/certificate.pdf", "--strict").status == 0


WATERMARK = (
    '{% extends "metro/certificate.html" %}{% block style %}body::after { content: "COPY"; position: fixed; top: 30%; '
    "font-size: 150pt; opacity: .2 }{% endblock %}"
    '{% block title %}<h1 id="top" style="background: linear-gradient(red, blue)"><a href="#top">Top</a></h1>'
    "{% endblock %}"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "template"),
    [
        ("عينة أولى", None),
        ("דגימה ראשונה", WATERMARK),
        ("पहला नमूना ตัวอย่าง 試料", "{% for row in certified %}<p>{{ row.diffusivity }}{% endfor %}"),
    ],
    ids=["Arabic", "Hebrew, with a watermark and a link", "Asian scripts, with a template of one's own"],
)
def test_any_script_and_any_template_is_checked_in_full(run, tmp_path, name, template):
    edit(path := campaign(tmp_path, thicknesses=(2.0,), points=150), 'id = "A"', f'id = "{name}"')
    table = path.with_name("shots.csv")
    table.write_text(table.read_text().replace(",A,", f",{name},"), encoding="utf-8")
    if template:
        edit(path, "status", 'template = "own.html"\nstatus')
        (tmp_path / "own.html").write_text(template)
    certify(path, tmp_path / "out")
    assert run("verify", tmp_path / "out/certificate.pdf", "--strict").status == 0
