"""The Japanese certificate, its catalogue, and names in other scripts."""

import ast
import pickle
import re
import subprocess
import tomllib
from collections import Counter
from datetime import date

import pytest
from matplotlib.figure import Figure
from support import ROOT, campaign, certify, curve_text, edit, pages, shot

import metro
from metro.certification.findings.shots import NOTABLE_FLAGS
from metro.contributions import HeatLoss
from metro.languages import ENGLISH, Phrase, load_language
from metro.measurement.finding import hold, note
from metro.report.findings import worded
from metro.report.typesetting import fonts
from metro.report.typesetting.figure import house_style, saved
from metro.report.typesetting.pdf import render_pdf
from metro.report.typesetting.templates import render

JAPANESE = load_language("ja")


def need_font(text):
    try:
        fonts.fallback_families(text)
    except metro.InputError as error:
        pytest.skip(str(error))


def calls(*functions):
    """The literal first arguments of all calls of these functions in the package."""
    for path in (ROOT / "metro").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions:
                yield [argument.value for argument in node.args if isinstance(argument, ast.Constant)]


def all_english():
    return {id_: text for id_, text in ENGLISH.entries.items() if not id_.startswith(("remedy.", "need."))}


def test_the_catalogue_has_exactly_the_ids_in_use():
    tables = tomllib.loads((ROOT / "metro/languages/ja.toml").read_text("utf-8"))
    del tables["language"]
    assert {f"{group}.{name}" for group, table in tables.items() for name in table} == set(all_english())
    sources = [path.read_text("utf-8") for path in (ROOT / "metro/report/templates").iterdir()]
    said = {id_ for source in sources for id_ in re.findall(r'"((?:page|annex)\.\w+)"', source)}
    findings = {arguments[0] for arguments in calls("note", "charged", "hold") if arguments}
    findings |= {f"flagged_{name}" for name in NOTABLE_FLAGS}
    catalogued = {re.sub(r"^remedy\.", "finding.", id_) for id_ in ENGLISH.entries}
    phrases = {arguments[0] for arguments in calls("Phrase") if arguments}
    phrases |= {id_ for id_ in ENGLISH.entries if id_.startswith("item.")}  # By the key of the missing item.
    assert said | phrases | {f"finding.{id_}" for id_ in findings} == catalogued


def test_only_a_note_may_stay_off_the_certificate():
    for arguments in filter(None, calls("charged", "hold")):
        assert f"finding.{arguments[0]}" in ENGLISH.entries


def test_translations_keep_placeholders_and_tags():
    def marks(text):
        return Counter(re.findall(r"\{\w+|<[^>]+>", text))

    for id_, english in all_english().items():
        assert marks(english) == marks(JAPANESE.entries[id_]), id_


def test_a_message_with_no_translation_stays():
    assert JAPANESE.entries["remedy.not_evaluated"] == ENGLISH.entries["remedy.not_evaluated"]


@pytest.mark.parametrize(
    ("english", "japanese"),
    [
        ("Heat loss", "Heat loss"),
        (Phrase("flag.by_user_with_reason", stated="Heat loss {n}"), "使用者が除外：Heat loss {n}"),
        (worded(note("specimen_absent", [300, 600], specimen="Mean")), "試験片 Mean には、300.0 K、600.0 K で"),
        (
            worded(
                note(
                    "flagged_shots", used=9, flags=(note("flagged_drift", count=2), note("flagged_mains_hum", count=1))
                )
            ),
            "ドリフト（2 件）、電源ハム（1 件）",
        ),
        (worded(note("statement_not_used", title=HeatLoss.title)), "「熱損失」"),
        (
            worded(hold("lapsed_calibration", title="B", lapsed=date(2020, 1, 2), measured=date(2021, 3, 4))),
            "2020年1月2日",
        ),
    ],
)
def test_composed_text(english, japanese):
    assert japanese in JAPANESE.text(english)
    assert japanese in JAPANESE.text(pickle.loads(pickle.dumps(english)))  # As it comes from a worker.


def test_an_unknown_language_is_refused(tmp_path):
    edit(path := campaign(tmp_path, levels=(300,), rises=(1,)), "status =", 'language = "jp"\nstatus =')
    with pytest.raises(metro.InputError, match=r"language.*ja"):
        certify(path)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "title"), [("reference-material", "標準物質認証書"), ("calibration", "校正証明書")])
def test_a_japanese_certificate(tmp_path, kind, title):
    need_font("認証書")
    path = campaign(tmp_path)
    (tmp_path / "shots/A300_0.csv").write_text(curve_text(*shot(rise=0)))
    edit(tmp_path / "instrument.toml", 'origin = { half_width = "10 us" }', "")
    edit(tmp_path / "instrument.toml", "gauge =", "curvature =")  # The user's names are words of the catalogue.
    edit(path, '"Dry."', '"Results"')
    edit(path, "status =", f'kind = "{kind}"\nstatus =')
    certify(path, tmp_path / "en")
    edit(path, "status =", 'language = "ja"\nstatus =')
    certify(path, tmp_path / "ja")
    certify(path, tmp_path / "again")
    assert (tmp_path / "ja/certificate.pdf").read_bytes() == (tmp_path / "again/certificate.pdf").read_bytes()

    english, japanese = (" ".join(pages(tmp_path / name / "certificate.pdf")) for name in ("en", "ja"))
    assert all("草案・未発行" in page.replace(" ", "") for page in pages(tmp_path / "ja/certificate.pdf"))
    for words in (title, "拡張不確かさ", "包含係数", "2026年4月1日", "雑音と区別できる", "Results"):
        assert words in japanese.replace(" ", "")
    assert japanese.count("Curvature") == english.count("Curvature") > 1
    assert Counter(re.findall(r"\d+\.\d+", japanese)) == Counter(re.findall(r"\d+\.\d+", english))
    prose = re.sub(r"Study on a.*?2005|Through the cited", "", japanese)
    assert not re.findall(r"\b(?:the|is|are|not|was|for|at)\b", prose)


def subject(name):
    page = '<style>{% include "metro/certificate.css" %}</style><p class="subject">{{ name }}</p>'
    return render_pdf(render("certificate.html", {"name": name}, page))


@pytest.mark.parametrize("name", ["山田太郎", "김민수", "Иванов", "محمد", "สมชาย"])
def test_names_in_any_script_print(name):
    need_font(name)
    assert subject(name).startswith(b"%PDF")


@pytest.mark.parametrize("character", ["の", "※", "〒", "⌀"])
def test_bold_text_has_what_only_the_regular_face_has(character):
    need_font("認")

    def ink(text):
        try:
            run = subprocess.run(["pdftoppm", "-gray", "-r", "40"], input=subject(text), capture_output=True)
        except FileNotFoundError:
            pytest.skip("needs pdftoppm, from poppler-utils")
        return sum(255 - level for level in run.stdout[20:])

    assert ink("A" + character) > 1.1 * ink("A")


@pytest.mark.parametrize(
    ("name", "packages"), [("熱", "fonts-noto-cjk.*font-noto-serif-cjk"), ("ก", "fonts-noto-core.*font-noto-sans-thai")]
)
def test_a_plot_names_the_font_to_install(monkeypatch, name, packages):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    with house_style(), pytest.raises(metro.InputError, match=packages):
        (figure := Figure()).subplots().set_yticks([0], [name])
        saved(figure)
