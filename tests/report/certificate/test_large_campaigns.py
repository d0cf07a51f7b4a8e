"""Campaigns at the limits of docs/files.md give whole and readable documents. All their data are simulated."""

import re
from dataclasses import replace

import pytest
from large_campaigns import (
    misplaced_text,
    numbered,
    printed_text,
    stated_contributions,
    tabled_campaign,
    temperatures,
    wordy_campaign,
)
from support import certify, edit, evaluated

from metro.api.verify import verify
from metro.languages import ENGLISH
from metro.report.certificate import plots


def readable_certificate(path):
    certify(path, path.parent / "out")
    pdf = path.parent / "out" / "certificate.pdf"
    assert misplaced_text(pdf) == []
    return pdf


@pytest.mark.slow
def test_two_hundred_specimens(tmp_path):
    ids = numbered(200)
    text = printed_text(readable_certificate(tabled_campaign(tmp_path, ids, levels=1, shots=2, kind="calibration")))
    assert re.findall(r"^Mean of the readings, specimen (S\d+) A ", text, re.MULTILINE) == ids
    assert re.findall(r"^300\.0 (\S+) 2 ", text, re.MULTILINE) == ids
    assert "300.0 Mean 400 " in text


@pytest.mark.slow
def test_two_hundred_levels(tmp_path, monkeypatch):
    # Annex B's seventeen figures are alike, and would take most of the time, so only the first is drawn.
    draw_figures = plots.draw_figures
    monkeypatch.setattr(
        plots, "draw_figures", lambda whole: draw_figures(replace(whole, certified=whole.certified[:12]))
    )
    path = tabled_campaign(tmp_path, ["A"], levels=200, shots=2)
    edit(path, "[analysis]", '[analysis]\ntemperature_function = "inverse-linear"')  # The choice of a form takes long.
    text = printed_text(readable_certificate(path))
    kelvins = [f"{kelvin}.0" for kelvin in temperatures(200)]
    assert re.findall(r"^(\d+\.0) \d+\.[89] \d", text, re.MULTILINE) == kelvins
    assert re.findall(r"^(\d+\.0) A 2 ", text, re.MULTILINE) == kelvins


@pytest.mark.slow
def test_levels_that_fill_half_a_page_each_may_part(tmp_path):
    """Table B1 keeps its first two levels together where it can. With thirty specimens they exceed a page."""
    more = stated_contributions(100)
    reasons = [f"Simulated fault {number}" for number in range(110)]
    pdf = readable_certificate(tabled_campaign(tmp_path, numbered(30), levels=2, more=more, excluded=reasons))
    text = printed_text(pdf)
    assert len(re.findall(r"^3(?:00|12)\.0 S\d+ 4 ", text, re.MULTILINE)) == 60
    assert re.findall(r"^Term (\d+) \S+ 0\.01$", text, re.MULTILINE) == [str(number) for number in range(100)]
    assert re.findall(r"Simulated fault \d+", text) == reasons
    assert verify(pdf).differences == []


def test_shots_that_nearly_agree_give_short_tick_labels(tmp_path):
    path = tabled_campaign(tmp_path, ["A"], levels=1)
    (tmp_path / "shots.csv").write_text("temperature/K,diffusivity/(mm^2/s),amplitude/V\n300,33.6741,1\n300,33.675,2\n")
    result = evaluated(path)
    (panel,) = plots._extrapolation_plot(result, result.certified, ENGLISH).axes
    assert panel.get_yticks() == pytest.approx(panel.get_yticks().round(2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("filler", "language", "kind", "text_length"),
    [
        ("Simulated words ", "en", "reference-material", 10_000),
        ("W", "en", "calibration", 400),  # One word, of the widest letter.
        ("模擬の文章", "ja", "calibration", 3000),  # Enough for a row that is higher than a page.
    ],
)
def test_long_names_and_texts_are_printed_whole(tmp_path, filler, language, kind, text_length):
    path, marks = wordy_campaign(tmp_path, filler, language, kind, text_length)
    pdf = readable_certificate(path)
    text = "".join(printed_text(pdf).split())
    assert [mark for mark in marks if mark not in text] == []
    assert verify(pdf).differences == []
