"""The contribution chart: each source's share of the variance, largest first."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from metro.report.budget.sheet import Sheet
from metro.report.typesetting.figure import INK, house_style, saved

_MOST_BARS = 20
_LONGEST_LABEL = 45
_LONGEST_TITLE = 80
# In inches.
_WIDTH = 6.5
_FRAME_HEIGHT = 0.9
_BAR_HEIGHT = 0.22
_MOST_HEIGHT = 300


def chart(sheets: Sequence[Sheet], format_: str) -> bytes:
    bars_by_sheet = [_bars(sheet) for sheet in sheets]
    heights = [_FRAME_HEIGHT + _BAR_HEIGHT * len(bars) for bars in bars_by_sheet]
    with house_style():
        figure = Figure(figsize=(_WIDTH, min(sum(heights), _MOST_HEIGHT)), layout="constrained")
        panels = figure.subplots(len(sheets), squeeze=False, height_ratios=heights)[:, 0]
        for axes, sheet, bars in zip(panels, sheets, bars_by_sheet, strict=True):
            places = range(len(bars))
            drawn = axes.barh(places, [100 * bar.share for bar in bars], color=INK)
            axes.bar_label(drawn, fmt="%.1f", padding=2)
            axes.set_yticks(places, [bar.label[:_LONGEST_LABEL] for bar in bars], parse_math=False)
            axes.set_title(sheet.name[:_LONGEST_TITLE], parse_math=False)
            axes.set_xlabel("Share of the variance / %")
            axes.margins(x=0.1)
            axes.invert_yaxis()
        return saved(figure, format_)


class _Bar(NamedTuple):
    label: str
    share: float


def _bars(sheet: Sheet) -> list[_Bar]:
    bars = []
    for line in sheet.lines:
        if line.term:
            label = line.name if line.parent is None else f"{sheet.subtotal_name(line.parent)}: {line.name}"
            bars.append(_Bar(label, line.share))
    bars.sort(key=lambda bar: -abs(bar.share))
    if len(bars) <= _MOST_BARS:
        return bars
    rest = bars[_MOST_BARS:]
    return [*bars[:_MOST_BARS], _Bar(f"{len(rest)} others", sum(bar.share for bar in rest))]
