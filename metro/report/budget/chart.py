"""A budget's charts: each source's share of the variance, largest first, and the histogram of its trials."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory

from metro.gum.monte_carlo.histogram import Histogram
from metro.gum.monte_carlo.propagation import histogram_of
from metro.report.budget.sheet import Sheet
from metro.report.budget.text_table import result_of
from metro.report.typesetting.figure import INK, house_style, saved
from metro.report.typesetting.numbers import pretty

_MOST_BARS = 20
_MOST_HISTOGRAMS = 30  # Each takes a fifth of a second to draw.
_LONGEST_LABEL = 45
_LONGEST_TITLE = 80
_LONGEST_LINE = 110
# In inches.
_LINE_HEIGHT = 0.2
_WIDTH = 6.5
_FRAME_HEIGHT = 0.9
_BAR_HEIGHT = 0.22
_HISTOGRAM_HEIGHT = 2.5
_MOST_HEIGHT = 300


def chart(sheets: Sequence[Sheet], format_: str) -> bytes:
    """Each sheet's shares, and below them the histogram of its trials, if it has any."""
    panels = []
    for sheet, histogram in zip(sheets, _histograms(sheets), strict=True):
        bars = shares_of_variance(sheet)
        panels.append(Panel(_FRAME_HEIGHT + _BAR_HEIGHT * len(bars), partial(_draw_shares, sheet, bars)))
        if histogram:
            panels.append(Panel(_HISTOGRAM_HEIGHT, partial(_draw_histogram, sheet, histogram)))
        if sheet.warnings:
            panels.append(text_panel([result_of(sheet), *sheet.warnings] if sheet.is_sampled else sheet.warnings))
    return _drawn(panels, format_)


def text_panel(sentences: Sequence[str]) -> "Panel":
    """For warnings, which must go wherever a chart of their result goes."""
    lines = [line for sentence in sentences for line in textwrap.wrap(sentence, _LONGEST_LINE)]

    def draw(axes: Axes) -> None:
        axes.set_axis_off()
        from_the_left_edge = blended_transform_factory(axes.figure.transSubfigure, axes.transAxes)
        text = axes.text(0.02, 1, "\n".join(lines), transform=from_the_left_edge, va="top", parse_math=False)
        text.set_in_layout(False)

    return Panel(_LINE_HEIGHT * (len(lines) + 2), draw)


def histogram_pictures(sheets: Sequence[Sheet], format_: str) -> list[bytes]:
    """One for each sheet; empty where it has none."""
    return [
        _drawn([Panel(_HISTOGRAM_HEIGHT, partial(_draw_histogram, sheet, histogram))], format_) if histogram else b""
        for sheet, histogram in zip(sheets, _histograms(sheets), strict=True)
    ]


def _histograms(sheets: Sequence[Sheet]) -> Iterator[Histogram | None]:
    for number, sheet in enumerate(sheets):
        histogram = histogram_of(sheet.monte_carlo) if sheet.monte_carlo and number < _MOST_HISTOGRAMS else None
        yield histogram if histogram and histogram.has_scatter else None


class Panel(NamedTuple):
    height: float
    draw: Callable[[Axes], None]


def _drawn(panels: Sequence[Panel], format_: str) -> bytes:
    heights = [panel.height for panel in panels]
    with house_style():
        figure = Figure(figsize=(_WIDTH, min(sum(heights), _MOST_HEIGHT)), layout="constrained")
        all_axes = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
        for axes, panel in zip(all_axes, panels, strict=True):
            panel.draw(axes)
        return saved(figure, format_)


def _draw_shares(sheet: Sheet, bars: "list[Bar]", axes: Axes) -> None:
    places = range(len(bars))
    drawn = axes.barh(places, [100 * bar.share for bar in bars], color=INK)
    axes.bar_label(drawn, fmt="%.1f", padding=2)
    axes.set_yticks(places, [bar.label[:_LONGEST_LABEL] for bar in bars], parse_math=False)
    axes.set_title(sheet.name[:_LONGEST_TITLE], parse_math=False)
    axes.set_xlabel("Share of the variance / %")
    axes.margins(x=0.1)
    axes.invert_yaxis()


def _draw_histogram(sheet: Sheet, histogram: Histogram, axes: Axes) -> None:
    replace(histogram, name=sheet.name[:_LONGEST_TITLE]).draw(axes, pretty(sheet.unit), sheet.scale)


class Bar(NamedTuple):
    label: str
    share: float


def shares_of_variance(sheet: Sheet) -> list[Bar]:
    bars = []
    for line in sheet.lines:
        if line.term:
            label = line.name if line.parent is None else f"{sheet.subtotal_name(line.parent)}: {line.name}"
            bars.append(Bar(label, line.share))
    bars.sort(key=lambda bar: -abs(bar.share))
    if len(bars) <= _MOST_BARS:
        return bars
    rest = bars[_MOST_BARS:]
    return [*bars[:_MOST_BARS], Bar(f"{len(rest)} others", sum(bar.share for bar in rest))]
