"""The expanded uncertainty over the range, below its formula."""

from matplotlib.figure import Figure

from metro.gum.sweeps.sweep import Swept
from metro.report.budget.chart import text_panel
from metro.report.sweep.table import formula_text, titles_of
from metro.report.typesetting.figure import COLOURS, INK, house_style, lettered

_MOST_MARKED = 60
_WIDTH, _HEIGHT = 6.5, 3.6  # Inches.


def sweep_figure(swept: Swept) -> Figure:
    checked, table = swept.checked, swept.table
    x_title, *_, expanded_title, _ = titles_of(swept)
    with house_style():
        panels = [text_panel(swept.warnings)] if swept.warnings else []
        heights = [_HEIGHT, *(panel.height for panel in panels)]
        figure = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
        axes, *below = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        for panel, its_axes in zip(panels, below, strict=True):
            panel.draw(its_axes)
        label = f"CMC: {formula_text(swept)}"
        axes.plot(checked.x, swept.formula(checked.x), color=COLOURS[1], linestyle="--", label=label)
        axes.plot(checked.x, checked.expanded, color=INK, label=f"Budget of {swept.budget.name}")
        if len(table.x) <= _MOST_MARKED:
            axes.plot(table.x, table.expanded, "o", color=INK, markersize=3, clip_on=False)
        if swept.span.is_logarithmic:
            axes.set_xscale("log")
        if swept.span.is_logarithmic and checked.expanded.all():
            axes.set_yscale("log")
        else:
            axes.set_ylim(0, 1.08 * swept.formula(checked.x).max())
        axes.set_xlabel(x_title, parse_math=False)
        axes.set_ylabel(expanded_title, parse_math=False)
        for text in axes.legend(loc="best").get_texts():
            text.set_parse_math(False)
        return lettered(figure)
