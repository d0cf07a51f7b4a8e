"""The Japanese certificate, its catalogue, and names in other scripts."""

import re
import subprocess
from collections import Counter

import pytest
from matplotlib.figure import Figure
from support import ROOT, campaign, certify, curve_text, edit, pages, shot

import metro
from metro.report.typesetting import fonts
from metro.report.typesetting.figure import house_style, saved
from metro.report.typesetting.language import PLACEHOLDER, load_language
from metro.report.typesetting.pdf import render_pdf
from metro.report.typesetting.template_messages import messages, translated
from metro.report.typesetting.templates import render

JAPANESE = load_language("ja")


def need_font(text):
    try:
        fonts.fallback_families(text)
    except metro.InputError as error:
        pytest.skip(str(error))


def test_the_catalogue_has_exactly_the_templates_messages():
    sources = [(ROOT / f"metro/report/templates/{name}.html").read_text("utf-8") for name in ("certificate", "annexes")]
    assert {message for source in sources for message in messages(source)} == set(JAPANESE.template)


def test_translations_keep_placeholders_and_tags():
    def marks(text):
        return Counter(found[0] for found in re.finditer(rf"{PLACEHOLDER.pattern}|%d|<[^>]+>", text))

    for english, japanese in (*JAPANESE.template.items(), *JAPANESE.composed.items()):
        assert marks(english) == marks(japanese), english


def test_a_message_with_no_translation_stays():
    source = '<p class="a{% if b > 1 %} c{% endif %}">New <i>words</i> {{ x or "Not known" }}.</p><h2>Results</h2>'
    assert translated(source, JAPANESE.template.get) == source.replace("Results", "校正結果")


@pytest.mark.parametrize(
    ("english", "japanese"),
    [
        ("Something new (3)", "Something new (3)"),
        ("excluded by the user: Heat loss {n}", "使用者が除外：Heat loss {n}"),
        ("Specimen Mean has no usable shot at 300.0 K, 600.0 K.", "試験片 Mean には、300.0 K、600.0 K で"),
        ("Of the 9 shots used, some are flagged for: drift (2), hum (1).", "ドリフト（2 件）、電源ハム（1 件）"),
        ("Where the records give heat loss, the stated value is not used.", "「熱損失」"),
        ("The calibration of [a] b lapsed on 2020-01-02, before the measurement on 2021-03-04.", "2020年1月2日"),
    ],
)
def test_composed_text(english, japanese):
    assert japanese in JAPANESE.text(english)


def test_an_unknown_language_is_refused(tmp_path):
    edit(path := campaign(tmp_path, levels=(300,), rises=(1,)), "status =", 'language = "jp"\nstatus =')
    with pytest.raises(metro.InputError, match=r"language.*ja"):
        certify(path)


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
