"""The figure of one shot: its record, fit and residuals."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from metro.certification.steps.shots import JudgedShot
from metro.flash.shot.trace import Trace
from metro.languages import ENGLISH, Language, Phrase
from metro.report.shots.tables import shot_numbers
from metro.report.typesetting.figure import COLOURS, INK, house_style, lettered, new_figure, saved
from metro.tabular import for_notebooks

_POINTS: dict[str, Any] = {"color": "#aab4c0", "ls": "none", "marker": "o", "ms": 3.2, "mew": 0}
_LINE: dict[str, Any] = {"color": "#8d99a8", "lw": 0.5}


def fit_svg(trace: Trace, amplitude: float | None, language: Language = ENGLISH) -> bytes:
    with house_style():
        return saved(_draw(trace, amplitude, language=language))


def fit_figure(trace: Trace, amplitude: float) -> Figure:
    with house_style():
        return for_notebooks(_draw(trace, amplitude))


def shot_figures(shots: Sequence[JudgedShot], format_: str) -> list[bytes]:
    """A captioned figure for each shot, which must have a record; as PDF, one file with a page for each."""
    with house_style():
        figures = (_captioned(shot, shot.trace) for shot in shots if shot.trace)
        if format_ != "pdf":
            return [saved(figure, format_) for figure in figures]
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(stream := io.BytesIO(), metadata={"CreationDate": None}) as pages:
            for figure in figures:
                pages.savefig(lettered(figure))
        return [stream.getvalue()]


def _captioned(shot: JudgedShot, trace: Trace) -> Figure:
    value, error, biot, half_time = (number.strip() for number in shot_numbers(shot))
    symbol = "Radial (in-plane) α" if shot.fit and shot.fit.traits and shot.fit.traits.in_plane else "α"
    result = (
        f"{symbol} = {value} mm²/s, fit error {error}, Biot number {biot}, half time {half_time} ms"
        if shot.used
        else "Not used"
    )
    caption = [
        shot.file[-100:],
        result,
        *(line for flag in shot.flags for line in textwrap.wrap(f"{flag.name}: {flag.message}", 115)),
    ]
    figure = _draw(trace, shot.fit.amplitude if shot.fit else None, 0.18 + 0.19 * len(caption))
    figure.text(0.095, 1 - 0.1 / figure.get_figheight(), "\n".join(caption), va="top", parse_math=False)
    return figure


def _draw(trace: Trace, amplitude: float | None, top: float = 0.08, language: Language = ENGLISH) -> Figure:
    figure = new_figure(3.02 + top, top, hspace=0.06)
    time, kept = trace.time * 1e3, trace.kept
    if trace.residuals is None or not amplitude:
        above = below = figure.subplots()
        above.plot(time, trace.signal, color="#8d99a8", lw=0.5)
    else:
        above, below = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        for axes, values in ((above, trace.signal), (below, 100 * trace.residuals / amplitude)):
            # As points above, so that a fit that follows them closely does not hide them.
            style = _POINTS if axes is above else _LINE
            axes.plot(time[kept], values[kept], label=language.text(Phrase("plot.record")), **style)
            if not kept.all():
                limits = axes.get_ylim()
                axes.plot(
                    time[~kept],
                    values[~kept].clip(*limits),
                    "x",
                    color=COLOURS[1],
                    ms=3,
                    label=language.text(Phrase("plot.left_out")),
                    clip_on=False,
                )
                axes.set_ylim(limits)
        above.plot(time, trace.signal - trace.residuals, color=INK, lw=0.6, label=language.text(Phrase("plot.fit")))
        above.legend(loc="lower right" if amplitude > 0 else "upper right")
        below.axhline(0, color=INK, lw=0.5)
        below.set_ylabel(language.text(Phrase("plot.residual")))
    if trace.unit:
        above.set_ylabel(language.text(Phrase("plot.signal_in", unit=trace.unit)))
    else:
        above.set_ylabel(language.text(Phrase("plot.signal")))
    below.set_xlabel(language.text(Phrase("plot.time")))
    return figure
