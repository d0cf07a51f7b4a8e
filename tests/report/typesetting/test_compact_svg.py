"""A plot with its outlines joined, against Matplotlib's own SVG."""

import re

import numpy as np
import pypdfium2
import pytest
from support import campaign, evaluated

from metro.report.certificate.pages import Enclosures, Style, certificate_html
from metro.report.certificate.plots import draw_figures
from metro.report.typesetting import pdf, pdfa
from metro.report.typesetting.compact_svg import compact_svg
from metro.report.typesetting.figure import house_style, new_figure, saved
from metro.report.typesetting.templates import data_url


def plot(**band):
    """With dashes, open and filled markers, a line that is clipped, turned lettering, and a formula."""
    with house_style():
        drawn = new_figure(2.5)
        axes = drawn.add_subplot(xlim=(0, 4), ylim=(0, 9), xlabel="Time / ms", ylabel=r"$\alpha$ / (mm$^2$/s)")
        axes.fill_between([0, 4], [1, 2], [3, 5], **{"color": "#d5dce6"} | band)
        axes.plot([0, 2, 6], [0, 8, 20], "--", linewidth=2)
        axes.plot([1, 2, 3], [6, 2, 7], "o", markerfacecolor="none", markersize=9, label="Open")
        axes.plot([1, 2, 3], [2, 4, 1], "^", markersize=9, label="Filled")
        axes.legend()
        return saved(drawn)


def pixels(html):
    """Drawn finely and then reduced, since PDFium snaps a lone rectangle, such as a minus sign, to whole pixels."""
    pages = pypdfium2.PdfDocument(pdf.render_pdf(html))
    return np.array([page.render(scale=6).to_pil().reduce(3) for page in pages], dtype=int)


def assert_looks_the_same(draw, monkeypatch):
    html = draw()
    compact = pixels(html)
    monkeypatch.setattr(pdfa, "compact_svg", lambda svg: svg)
    reference = pixels(html)
    assert np.count_nonzero(reference < 128) > 5000
    assert np.abs(compact - reference).max() < 128  # Of 255. An edge may be shaded otherwise, but no ink moves.


@pytest.mark.parametrize("band", [{}, {"alpha": 0.5}, {"hatch": "//"}])
def test_a_plot(band, monkeypatch):
    assert b"use " not in compact_svg(plot(**band))
    assert_looks_the_same(lambda: f'<img src="{data_url(plot(**band))}">', monkeypatch)


@pytest.mark.slow
def test_every_plot_of_a_certificate(tmp_path, monkeypatch):
    result = evaluated(campaign(tmp_path, levels=(300, 400, 600, 900)))

    def draw():
        html = certificate_html(result, draw_figures(result), Style(), None, Enclosures(1, "0" * 64, True))
        pictures = re.findall("<img [^>]*>", html)
        assert len(pictures) == 3
        return "".join(pictures)

    assert_looks_the_same(draw, monkeypatch)
