"""The contribution chart: each source's share of the variance, largest first."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from metro.report.budget.sheet import Line, Sheet
from metro.report.typesetting.figure import INK, house_style, saved

_MOST_BARS = 20


def chart(sheets: Sequence[Sheet], format_: str) -> bytes:
    bars = [_bars(sheet) for sheet in sheets]
    heights = [0.9 + 0.22 * len(each) for each in bars]
    with house_style():
        figure = Figure(figsize=(6.5, min(sum(heights), 300)), layout="constrained")
        panels = figure.subplots(len(sheets), squeeze=False, height_ratios=heights)[:, 0]
        for axes, sheet, own in zip(panels, sheets, bars, strict=True):
            drawn = axes.barh(range(len(own)), [100 * share for _, share in own], color=INK)
            axes.bar_label(drawn, fmt="%.1f", padding=2)
            axes.set_yticks(range(len(own)), [name[:45] for name, _ in own], parse_math=False)
            axes.set_title(sheet.name[:80], parse_math=False)
            axes.set_xlabel("Share of the variance / %")
            axes.margins(x=0.1)
            axes.invert_yaxis()
        return saved(figure, format_)


def _bars(sheet: Sheet) -> list[tuple[str, float]]:
    def name(line: Line) -> str:
        return line.name if line.parent is None else f"{sheet.lines[line.parent].name}: {line.name}"

    bars = sorted(((name(line), line.share) for line in sheet.lines if line.term), key=lambda bar: -abs(bar[1]))
    rest = bars[_MOST_BARS:]
    return bars[:_MOST_BARS] + ([(f"{len(rest)} others", sum(share for _, share in rest))] if rest else [])
