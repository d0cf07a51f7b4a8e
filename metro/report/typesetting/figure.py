"""The style and the saving that all figures share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike

from metro.report.typesetting.compact_svg import OWN_PLOT
from metro.report.typesetting.fonts import fallback_families

INK, GREY = "#1b2f4b", "#777777"
COLOURS = (INK, "#b5541c", "#2e7d6b", "#7b4a93", "#8a7a12", "#555555")
_WIDTH = 6.5  # Inches: the width of the text.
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


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # A user's own settings must not change a certificate.
        matplotlib.rcParams.update(_STYLE)
        yield


def new_figure(height: float, top: float = 0.08, **spacing: float) -> Figure:
    """As wide as the text. `height` and the margin at the `top` are in inches."""
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(left=0.095, right=0.985, bottom=0.45 / height, top=1 - top / height, **spacing)
    return figure


def places_in_figure(axes: Axes, x: ArrayLike, y: ArrayLike) -> list[list[float]]:
    """Where data lie in a drawn figure: in % of its width from the left, and of its height from the top."""
    fractions = (axes.transData - axes.figure.transSubfigure).transform(np.column_stack([x, y]))
    return [[100 * across, 100 * (1 - up)] for across, up in fractions.tolist()]


def lettered(figure: Figure) -> Figure:
    """Give each label the fonts that it needs: Matplotlib would draw empty boxes."""
    for label in figure.findobj(Text):
        if families := fallback_families(label.get_text()):
            label.set_fontfamily([*families, *label.get_fontfamily()])
    return figure


def saved(figure: Figure, format_: str = "svg") -> bytes:
    stream = io.BytesIO()
    figure.set_gid(OWN_PLOT)
    lettered(figure).savefig(
        stream, format=format_, dpi=170, metadata={"Date": None, "Creator": None} if format_ == "svg" else None
    )
    return stream.getvalue()
