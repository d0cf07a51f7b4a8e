"""The extrapolation of one level, and the values against temperature. A click on a point reports its shot."""

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.measurement.series import Series
from metro.report.certificate.plots import abscissa_label
from metro.report.typesetting.numbers import MM2_S, diffusivity_with, digits
from metro.workbench.campaign.evaluation import Evaluation, Level
from metro.workbench.charts.chart import (
    COLOURS,
    GREY,
    INK,
    Options,
    axis,
    dots,
    legend,
    line,
    pairs,
    point,
    ring,
    two_panels,
    zoomable,
)

_MARKERS = ("circle", "rect", "diamond", "triangle")


def colour_of(sample: Certification, specimen: str) -> str:
    return COLOURS[_number_of(sample, specimen) % len(COLOURS)]


def _number_of(sample: Certification, specimen: str) -> int:
    return next((at for at, other in enumerate(sample.campaign.specimens) if other.id == specimen), -1)


def _dots_of(sample: Certification, specimen: str, data: list[list[object]]) -> Options:
    marker = _MARKERS[_number_of(sample, specimen) % len(_MARKERS)]
    return dots(data, colour_of(sample, specimen), name=specimen, symbol=marker)


def _places(evaluation: Evaluation, series: Series) -> list[int]:
    return [evaluation.places[id(shot.entry)] for shot in series.shots]


def extrapolation_options(evaluation: Evaluation, level: Level, chosen: int | None) -> Options:
    """A solid line meets the axis at the intrinsic value. A dashed one is a mean that is not extrapolated."""
    drawn = []
    marked = []
    for series in level.value.combination.series:
        abscissa = [1.0] * len(series.shots) if series.abscissa is None else series.abscissa.tolist()
        points = []
        for place, x, alpha in zip(_places(evaluation, series), abscissa, MM2_S * series.apparent, strict=True):
            referred = f"{digits(alpha, 5)} mm²/s, referred to {tenths(series.temperature)} K"
            points.append(point(x, alpha, f"{evaluation.entries[place].file}\n{referred}", place))
            if place == chosen:
                marked.append(point(x, alpha))
        ends = (0.0, max(abscissa)) if series.line else (0.85 * min(abscissa), 1.05 * max(abscissa))
        heights = [MM2_S * (series.diffusivity + (series.line.slope if series.line else 0) * x) for x in ends]
        drawn.append(line(pairs(ends, heights), colour_of(level.sample, series.specimen_id), dashed=not series.line))
        drawn.append(_dots_of(level.sample, series.specimen_id, points))
    return zoomable(1, rescales=False) | {
        "grid": {"left": 68, "right": 18, "top": 30, "bottom": 44},
        "legend": legend([series.specimen_id for series in level.value.combination.series]),
        "xAxis": axis(abscissa_label(level.sample, [level.value]), scale=False),
        "yAxis": axis("Apparent α / (mm²/s)", 52),
        "series": [*drawn, ring(marked)],
    }


def temperature_options(evaluation: Evaluation, sample: Certification, chosen: int | None) -> Options:
    """Above, α(T) with U. Below, each specimen's departure from the stated value."""
    above, below = _function(sample) if sample.band else _bars(sample)
    values: dict[str, list[list[object]]] = {}
    departures: dict[str, list[list[object]]] = {}
    marked_value, marked_departure = [], []
    for level in sample.certified:
        kelvin = level.temperature
        for value in level.specimens:
            name = value.series.specimen_id
            places = _places(evaluation, value.series)
            alpha, expanded = diffusivity_with(value.diffusivity, value.expanded_uncertainty)
            about = (f"{name} at {tenths(kelvin)} K\n{alpha} ± {expanded} mm²/s", places[0])
            values.setdefault(name, []).append(point(kelvin, MM2_S * value.diffusivity, *about))
            departures.setdefault(name, []).append(
                point(kelvin, 100 * (value.diffusivity / level.diffusivity - 1), *about)
            )
            if chosen in places:
                marked_value.append(values[name][-1][:2])
                marked_departure.append(departures[name][-1][:2])
    above += [*(_dots_of(sample, name, points) for name, points in values.items()), ring(marked_value)]
    below += [*(_dots_of(sample, name, points) for name, points in departures.items()), ring(marked_departure)]
    options = two_panels("Temperature / K", "α / (mm²/s)", "Departure / %", above, below, margin="2%")
    return options | {"legend": legend(list(values))}


def _function(sample: Certification) -> tuple[list[Options], list[Options]]:
    band = sample.band
    assert band
    middle, half = MM2_S * band.diffusivity, MM2_S * band.expanded_uncertainty
    above = [line(pairs(band.temperature, middle), INK)]
    below = [line(pairs(band.temperature, 0 * middle), INK, 1)]
    for sign in (1, -1):
        above.append(line(pairs(band.temperature, middle + sign * half), GREY, 1, dashed=True))
        below.append(line(pairs(band.temperature, sign * 100 * half / middle), GREY, 1, dashed=True))
    return above, below


def _bars(sample: Certification) -> tuple[list[Options], list[Options]]:
    above, below = [], []
    for level in sample.certified:
        at = (level.temperature, level.temperature)
        alpha, expanded = MM2_S * level.diffusivity, MM2_S * level.expanded_uncertainty
        above.append(line(pairs(at, (alpha - expanded, alpha + expanded)), GREY, 2))
        below.append(line(pairs(at, (-100 * expanded / alpha, 100 * expanded / alpha)), GREY, 2))
    return above, below
