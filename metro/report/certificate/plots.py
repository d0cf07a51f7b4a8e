"""A campaign's figures, as SVG. They hold no free text of the user's."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from metro.certification.results import Certification
from metro.certification.steps.values import CertifiedValue, SpecimenValue
from metro.flash.arrays import Array
from metro.gum.rounding import tenths
from metro.languages import ENGLISH, Language, Phrase
from metro.measurement.campaign import LoadedSpecimen
from metro.measurement.series import Series
from metro.report.typesetting.figure import COLOURS, GREY, INK, house_style, new_figure, places_in_figure, saved
from metro.report.typesetting.numbers import MM2_S
from metro.report.typesetting.templates import data_url
from metro.tabular import for_notebooks

_Style = dict[str, Any]  # Matplotlib's keywords for a specimen's points.
_MARKERS = "osD^vP<>"
_ALPHA = r"$\alpha$ / (mm²/s)"
_PANELS_PER_FIGURE = 12
_LEAST_RANGE = 0.005  # Of α. The ticks of a narrower panel have so many digits that they run into its neighbour.
_LEGEND_COLUMNS = 4
_MOST_NAMED = 12  # More specimens cannot be told apart by colour and marker, so a scale of colour shows the thickness.
_MOST_NAMED_IN_PANEL = 8  # A longer legend would cover the curve.
_PALEST = 0.85  # Beyond this the scale is a yellow that hardly prints.


@dataclass(frozen=True)
class Point:
    """Its place in % of its figure, from the top left, and its shots by their index in the campaign."""

    left: float
    top: float
    shots: tuple[int, ...]


@dataclass(frozen=True)
class Figures:
    """As data URLs, with the points of each."""

    extrapolation: list[str]
    extrapolation_points: list[list[Point]]
    temperature: str | None
    temperature_points: list[Point]


def draw_figures(result: Certification, language: Language = ENGLISH) -> Figures:
    values = result.certified
    indices = {id(entry): index for index, entry in enumerate(result.campaign.shots)}
    urls = []
    points = []
    with house_style():
        for at in range(0, len(values), _PANELS_PER_FIGURE):
            levels = values[at : at + _PANELS_PER_FIGURE]
            figure = _extrapolation_plot(result, levels, language)
            urls.append(data_url(saved(figure)))
            points.append(list(_shot_points(figure, levels, indices)))
        if len(values) == 1:
            return Figures(urls, points, None, [])
        figure = _temperature_plot(result, language)
        return Figures(urls, points, data_url(saved(figure)), list(_specimen_points(figure, values, indices)))


def _shot_points(figure: Figure, levels: Sequence[CertifiedValue], indices: dict[int, int]) -> Iterator[Point]:
    for axes, level in zip(figure.axes, levels, strict=True):
        for series in level.combination.series:
            places = places_in_figure(axes, _abscissa(series), series.apparent * MM2_S)
            for shot, (left, top) in zip(series.shots, places, strict=True):
                yield Point(left, top, (indices[id(shot.entry)],))


def _specimen_points(figure: Figure, levels: Sequence[CertifiedValue], indices: dict[int, int]) -> Iterator[Point]:
    above, below = figure.axes
    for level in levels:
        for value in level.specimens:
            shots = tuple(indices[id(shot.entry)] for shot in value.series.shots)
            for axes, height in ((above, value.diffusivity * MM2_S), (below, _departure(value, level))):
                ((left, top),) = places_in_figure(axes, level.temperature, height)
                yield Point(left, top, shots)


def _abscissa(series: Series) -> Array:
    return np.ones(len(series.shots)) if series.abscissa is None else series.abscissa


def _departure(value: SpecimenValue, level: CertifiedValue) -> float:
    """In %."""
    return 100 * (value.diffusivity / level.diffusivity - 1)


def result_figure(result: Certification) -> Figure:
    """α(T); or, where there is one level, its shots."""
    with house_style():
        if len(result.certified) > 1:
            return for_notebooks(_temperature_plot(result, ENGLISH))
        return for_notebooks(_extrapolation_plot(result, result.certified, ENGLISH))


def _label(result: Certification, specimen: LoadedSpecimen) -> str:
    """The id where it is short and plain; else the specimen's place in the certificate's list."""
    plain = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]{0,5}", specimen.id)
    name = specimen.id if plain else f"No. {result.campaign.specimens.index(specimen) + 1}"
    return f"{name}: {specimen.thickness * 1e3:.3f} mm"


def _specimen_styles(specimens: Sequence[LoadedSpecimen]) -> dict[str, _Style]:
    """By id."""
    if len(specimens) > _MOST_NAMED:
        scale = _ThicknessScale.of(specimens)
        return {specimen.id: scale.style(specimen.thickness) for specimen in specimens}
    return {
        specimen.id: _style(COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)])
        for index, specimen in enumerate(specimens)
    }


def _style(colour: Any, marker: str) -> _Style:
    return {"color": colour, "marker": marker, "ms": 3, "mfc": "none", "ls": "none"}


@dataclass(frozen=True)
class _ThicknessScale:
    thinnest: float
    thickest: float

    @classmethod
    def of(cls, specimens: Sequence[LoadedSpecimen]) -> "_ThicknessScale":
        thicknesses = [specimen.thickness for specimen in specimens]
        return cls(min(thicknesses), max(thicknesses))

    def style(self, thickness: float) -> _Style:
        span = self.thickest - self.thinnest
        fraction = (thickness - self.thinnest) / span if span else 0.0
        return _style(colormaps["viridis"](_PALEST * fraction), "o")

    def legend(self) -> dict[str, _Style]:
        """Samples of the scale, by their labels."""
        samples = np.linspace(self.thinnest, self.thickest, _LEGEND_COLUMNS).tolist()
        return {f"{thickness * 1e3:.3f} mm": self.style(thickness) for thickness in samples}


def _legend(result: Certification, levels: Sequence[CertifiedValue]) -> list[Line2D]:
    """The specimens that these levels have, or the scale that stands for them."""
    specimens = result.campaign.specimens
    if len(specimens) > _MOST_NAMED:
        return [Line2D([], [], label=label, **style) for label, style in _ThicknessScale.of(specimens).legend().items()]
    styles = _specimen_styles(specimens)
    present = {series.specimen_id for level in levels for series in level.combination.series}
    shown = [specimen for specimen in specimens if specimen.id in present]
    return [Line2D([], [], label=_label(result, specimen), **styles[specimen.id]) for specimen in shown]


def _extrapolation_plot(result: Certification, levels: Sequence[CertifiedValue], language: Language) -> Figure:
    """A panel per level: each specimen's shots, and its line to zero or its mean."""
    columns = min(len(levels), 3)
    rows = math.ceil(len(levels) / columns)
    legend = _legend(result, levels)
    legend_rows = math.ceil(len(legend) / _LEGEND_COLUMNS)
    figure = new_figure(1.75 * rows + 0.6 + 0.2 * legend_rows, 0.3 + 0.2 * legend_rows, hspace=0.32, wspace=0.27)
    styles = _specimen_styles(result.campaign.specimens)
    for number, level in enumerate(levels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(f"{tenths(level.temperature)} K")
        for series in level.combination.series:
            x = _abscissa(series)
            style = styles[series.specimen_id]
            axes.plot(x, series.apparent * MM2_S, **style)
            ends = np.array([0, x.max()]) if series.line else np.array([0.85 * x.min(), 1.05 * x.max()])
            line = series.diffusivity + (series.line.slope if series.line else 0) * ends
            axes.plot(ends, line * MM2_S, color=style["color"], ls="-" if series.line else "--")
        axes.set_xlim(left=0)
        low, high = axes.get_ylim()
        if (lacking := _LEAST_RANGE * high - (high - low)) > 0:
            axes.set_ylim(low - lacking / 2, high + lacking / 2)
        axes.locator_params(nbins=5)
    figure.legend(handles=legend, loc="upper center", ncols=_LEGEND_COLUMNS, handletextpad=0.1)
    figure.supxlabel(language.text(abscissa_label(result, levels)), size=9, y=0.005)
    figure.supylabel(language.text(Phrase("plot.apparent")), size=9, x=0.005)
    return figure


def abscissa_label(result: Certification, levels: Sequence[CertifiedValue]) -> str:
    fits = [shot.fit for level in levels for shot in level.combination.level.shots]
    if result.campaign.analysis.abscissa == "none":
        return Phrase("plot.not_extrapolated")
    if all(series.abscissa is None for level in levels for series in level.combination.series):
        return Phrase("plot.no_abscissa")
    if result.campaign.analysis.abscissa == "energy":
        if all(fit.model for fit in fits):
            return Phrase("plot.energy_in_joules")
        return Phrase("plot.energy")
    if {fit.unit for fit in fits} in ({"V"}, {"K"}):
        return Phrase("plot.amplitude_in", unit=fits[0].unit)
    return Phrase("plot.amplitude")


def _temperature_plot(result: Certification, language: Language) -> Figure:
    """α(T) with its band; below, each specimen's departure from the certified value."""
    figure = new_figure(3.9, hspace=0.06)
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    kelvin, values, expanded = np.array(
        [(each.temperature, each.diffusivity, each.expanded_uncertainty) for each in result.certified]
    ).T
    if band := result.band:
        middle, half = band.diffusivity * MM2_S, band.expanded_uncertainty * MM2_S
        above.fill_between(
            band.temperature,
            middle - half,
            middle + half,
            color="#d5dce6",
            lw=0,
            label=language.text(Phrase("plot.band")),
        )
        above.plot(band.temperature, middle, color=INK, label=language.text(Phrase("plot.function")))
        below.fill_between(band.temperature, -100 * half / middle, 100 * half / middle, color="#d5dce6", lw=0)
    else:
        above.errorbar(
            kelvin,
            values * MM2_S,
            expanded * MM2_S,
            fmt="_",
            color=GREY,
            capsize=3,
            label=language.text(Phrase("plot.value_and_u")),
        )
        below.errorbar(kelvin, 0 * kelvin, 100 * expanded / values, fmt="none", color=GREY, capsize=3)
    below.axhline(0, color=INK, lw=0.5)
    specimens = result.campaign.specimens
    styles = _specimen_styles(specimens)
    points = defaultdict(list)
    for level in result.certified:
        for value in level.specimens:
            departure = _departure(value, level)
            points[value.series.specimen_id].append((level.temperature, value.diffusivity * MM2_S, departure))
    for specimen in specimens:
        if specimen.id in points:
            at, alpha, departures = np.array(points[specimen.id]).T
            label = _label(result, specimen) if len(specimens) <= _MOST_NAMED_IN_PANEL else None
            above.plot(at, alpha, label=label, **styles[specimen.id])
            below.plot(at, departures, **styles[specimen.id])
    above.legend(loc="upper right" if values[0] >= values[-1] else "upper left")
    above.set_ylabel(_ALPHA)
    below.set(
        xlabel=language.text(Phrase("plot.temperature")),
        ylabel=language.text(Phrase("plot.departure")),
    )
    return figure
