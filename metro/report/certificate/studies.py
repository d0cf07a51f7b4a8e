"""The figures and plots of the homogeneity and stability studies."""

from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from metro.gum.studies.homogeneity import Homogeneity
from metro.gum.studies.stability import YEAR, Stability
from metro.languages import Language, Phrase
from metro.report.typesetting.figure import COLOURS, GREY, INK, house_style, new_figure, saved
from metro.report.typesetting.numbers import digits, percent
from metro.report.typesetting.templates import data_url

_DEPARTURE = Phrase("plot.from_the_mean")


def homogeneity_section(study: Homogeneity, language: Language) -> dict[str, Any]:
    with house_style():
        axes = (figure := new_figure(2.1)).subplots()
        points = np.array([(at, value) for at, unit in enumerate(study.units, start=1) for value in unit])
        means = np.array([fmean(unit) for unit in study.units])
        axes.axhspan(-100 * study.uncertainty, 100 * study.uncertainty, color=INK, alpha=0.12, lw=0)
        axes.plot(points[:, 0], 100 * (points[:, 1] / study.mean - 1), "o", color=INK, ms=3, mfc="none")
        axes.plot(np.arange(len(means)) + 1, 100 * (means / study.mean - 1), "_", color=COLOURS[1], ms=12, mew=1.2)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel=language.text(Phrase("plot.units")), ylabel=language.text(_DEPARTURE))
        picture = data_url(saved(figure))
    figures = {name: percent(getattr(study, name)) for name in ("repeatability", "between", "hidden", "uncertainty")}
    return {"units": len(study.units), "results": study.results, "figure": picture, **figures}


def stability_section(study: Stability, language: Language) -> dict[str, Any]:
    times = np.array(study.times)
    with house_style():
        axes = (figure := new_figure(2.1)).subplots()
        span = np.array([times.min(), times.max()])
        axes.axhline(0, color=GREY, lw=0.5)
        axes.plot(times / YEAR, 100 * (np.array(study.values) / study.mean - 1), "o", color=INK, ms=3, mfc="none")
        axes.plot(span / YEAR, 100 * study.slope * (span - times.mean()), color=COLOURS[1])
        axes.set(xlabel=language.text(Phrase("plot.years")), ylabel=language.text(_DEPARTURE))
        picture = data_url(saved(figure))
    return {
        "results": len(times),
        "years": digits(float(np.ptp(times)) / YEAR),
        "shelf_life": digits(study.shelf_life / YEAR),
        "slope": digits(100 * study.slope * YEAR),
        "slope_error": percent(study.slope_error * YEAR),
        "significant": study.significant,
        "uncertainty": percent(study.uncertainty),
        "figure": picture,
    }
