"""The certificate's figures, as SVG. They hold no text of the user's, so one bundled font serves."""

import io
import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from metro.certification._results import Certification, CertifiedValue
from metro.flash._summary import Summary
from metro.gum._rounding import tenths
from metro.report._numbers import MM2_S

_INK, _GREY = "#1b2f4b", "#777777"
_COLOURS = (_INK, "#b5541c", "#2e7d6b", "#7b4a93", "#8a7a12", "#555555")
_MARKERS = "osD^vP<>"
_WIDTH = 6.5  # Inches: the width of the text.
_ALPHA = "$\\alpha$ / (mm²/s)"
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 9,
    "axes.titlepad": 3,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "lines.linewidth": 0.8,
    "lines.markeredgewidth": 0.6,
    "legend.frameon": False,
    "svg.hashsalt": "metro",
}
_Arguments = ParamSpec("_Arguments")


def _as_svg(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, bytes]:
    @wraps(draw)
    def svg(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bytes:
        stream = io.BytesIO()
        with matplotlib.rc_context():
            matplotlib.rcdefaults()  # A user's own settings must not change a certificate.
            matplotlib.rcParams.update(_STYLE)
            draw(*args, **kwargs).savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
        return stream.getvalue()

    return svg


def _figure(height: float, top: float = 0.08, **spacing: float) -> Figure:
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(left=0.095, right=0.985, bottom=0.45 / height, top=1 - top / height, **spacing)
    return figure


def _specimen_style(index: int) -> dict[str, Any]:
    colour = _COLOURS[index % len(_COLOURS)]
    return {"color": colour, "marker": _MARKERS[index % len(_MARKERS)], "ms": 3, "mfc": "none", "ls": "none"}


@_as_svg
def extrapolation_plot(result: Certification, levels: Sequence[CertifiedValue]) -> Figure:
    """A panel per level: each specimen's shots, and its line to zero or its mean."""
    campaign = result._campaign
    columns = min(len(levels), 3)
    rows = math.ceil(len(levels) / columns)
    shown = [
        each
        for each in campaign.specimens
        if any(value._series.specimen is each for level in levels for value in level._specimens)
    ]
    legend_rows = math.ceil(len(shown) / 5) if len(shown) <= 15 else 0
    figure = _figure(1.75 * rows + 0.6 + 0.2 * legend_rows, 0.3 + 0.2 * legend_rows, hspace=0.32, wspace=0.27)
    handles = {}
    for number, level in enumerate(levels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(f"{tenths(level.temperature)} K")
        for series in level._combination.series:
            x = np.ones(len(series.shots)) if series.abscissa is None else series.abscissa
            style = _specimen_style(campaign.specimens.index(series.specimen))
            (handles[series.specimen],) = axes.plot(x, series.apparent * MM2_S, **style)
            ends = np.array([0, x.max()]) if series.line else np.array([0.85 * x.min(), 1.05 * x.max()])
            line = series.diffusivity + (series.line.slope if series.line else 0) * ends
            axes.plot(ends, line * MM2_S, color=style["color"], ls="-" if series.line else "--")
        axes.set_xlim(left=0)
        axes.locator_params(nbins=5)
    if legend_rows:
        labels = [f"{specimen.thickness * 1e3:.3f} mm" for specimen in shown]
        figure.legend([handles[specimen] for specimen in shown], labels, loc="upper center", ncols=5, handletextpad=0.1)
    units = {shot.fit.unit for level in levels for shot in level._combination.level.shots}
    unit = units.pop() if len(units) == 1 else ""
    energy = campaign.analysis.abscissa == "energy"
    figure.supxlabel(
        "Pulse energy / J" if energy else "Amplitude at unit gain" + (f" / {unit}" if unit else ""), size=9, y=0.005
    )
    figure.supylabel("Apparent " + _ALPHA, size=9, x=0.005)
    return figure


@_as_svg
def temperature_plot(result: Certification) -> Figure:
    """α(T) with its band; below, each specimen's departure from the certified value."""
    figure = _figure(3.9, hspace=0.06)
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    kelvin, values, expanded = np.array(
        [(each.temperature, each.diffusivity, each.expanded_uncertainty) for each in result.certified]
    ).T
    if band := result._band:
        middle, half = band.diffusivity * MM2_S, band.expanded_uncertainty * MM2_S
        above.fill_between(
            band.temperature, middle - half, middle + half, color="#d5dce6", lw=0, label="Expanded uncertainty"
        )
        above.plot(band.temperature, middle, color=_INK, label="Certified function")
        below.fill_between(band.temperature, -100 * half / middle, 100 * half / middle, color="#d5dce6", lw=0)
    else:
        above.errorbar(
            kelvin, values * MM2_S, expanded * MM2_S, fmt="_", color=_GREY, capsize=3, label="Certified value and U"
        )
        below.errorbar(kelvin, 0 * kelvin, 100 * expanded / values, fmt="none", color=_GREY, capsize=3)
    below.axhline(0, color=_INK, lw=0.5)
    specimens = result._campaign.specimens
    for index, specimen in enumerate(specimens):
        points = [
            (level.temperature, value.diffusivity * MM2_S, 100 * (value.diffusivity / level.diffusivity - 1))
            for level in result.certified
            for value in level._specimens
            if value._series.specimen is specimen
        ]
        if points:
            at, alpha, departure = np.array(points).T
            label = f"{specimen.thickness * 1e3:.3f} mm" if len(specimens) <= 8 else None
            above.plot(at, alpha, label=label, **_specimen_style(index))
            below.plot(at, departure, **_specimen_style(index))
    above.legend(loc="upper right" if values[0] >= values[-1] else "upper left")
    above.set_ylabel(_ALPHA)
    below.set(xlabel="Temperature / K", ylabel="Departure / %")
    return figure


@_as_svg
def fit_plot(fit: Summary) -> Figure:
    """A record with its fitted curve, and the residuals."""
    figure = _figure(3.1, hspace=0.06)
    above, below = figure.subplots(2, sharex=True, height_ratios=(5, 2))
    trace = fit.trace
    time, kept = trace.time * 1e3, trace.kept
    for axes, values in ((above, trace.signal), (below, 100 * trace.residuals / fit.amplitude)):
        axes.plot(time[kept], values[kept], color="#8d99a8", lw=0.5, label="Record")
        if not kept.all():
            limits = axes.get_ylim()
            axes.plot(
                time[~kept], values[~kept].clip(*limits), "x", color=_COLOURS[1], ms=3, label="Left out", clip_on=False
            )
            axes.set_ylim(limits)
    above.plot(time, trace.signal - trace.residuals, color=_INK, label="Fit")
    above.legend(loc="lower right" if fit.amplitude > 0 else "upper right")
    above.set_ylabel("Signal" + (f" / {fit.unit}" if fit.unit else ""))
    below.axhline(0, color=_INK, lw=0.5)
    below.set(xlabel="Time / ms", ylabel="Residual / %")
    return figure
