"""A shot's record with its fit and residuals, alone or laid over others."""

from collections.abc import Mapping

from metro.certification.steps.shots import JudgedShot
from metro.flash.shot.trace import Trace
from metro.workbench.charts.chart import AMBER, COLOURS, GREY, INK, Options, legend, line, pairs, two_panels

_MS = 1e3
_ZERO_EVERY = 4  # Samples. The residuals’ zero needs points within any zoom, or it is not drawn.


def curve_options(shot: JudgedShot, trace: Trace) -> Options:
    time = _MS * trace.time
    kept = trace.kept
    above = [_samples(pairs(time[kept], trace.signal[kept]), GREY, "Record")]
    below = []
    if not kept.all():
        above.append(_samples(pairs(time[~kept], trace.signal[~kept]), AMBER, "Left out"))
    if trace.residuals is not None and shot.fit and shot.fit.amplitude:
        above.append(line(pairs(time, trace.signal - trace.residuals), COLOURS[0], 2, name="Fit", z=5))
        below.append(_samples(pairs(time[kept], 100 * trace.residuals[kept] / shot.fit.amplitude), GREY))
        below.append(line(pairs(time[::_ZERO_EVERY], 0 * time[::_ZERO_EVERY]), COLOURS[0], 1))
    signal = f"Signal / {trace.unit}" if trace.unit else "Signal"
    options = two_panels("Time / ms", signal, "Residual / %", above, below)
    return options | {"legend": legend([series["name"] for series in above])}


def _samples(data: list[list[float]], colour: str, name: str = "") -> Options:
    large = {"large": True, "largeThreshold": 1, "progressive": 0}  # All are drawn as one shape.
    return {"type": "scatter", "data": data, "color": colour, "symbolSize": 3, "silent": True, "name": name} | large


def overlay_options(shots: Mapping[int, JudgedShot], colours: Mapping[int, str], chosen: int) -> Options:
    """By their places in the campaign. Each is scaled by its own fit, so that unlike discs can be compared."""
    above, below = [], []
    for place, shot in shots.items():
        trace, fit = shot.trace, shot.fit
        if not (trace and fit and fit.amplitude) or trace.residuals is None:
            continue
        baseline = trace.signal[0] - trace.residuals[0]
        ages = trace.time / fit.half_time
        is_chosen = place == chosen
        style = {"color": INK, "width": 2} if is_chosen else {"color": colours[place], "width": 1, "opacity": 0.45}
        more = {"lineStyle": style, "silent": False, "triggerLineEvent": True, "z": 6 if is_chosen else 2}
        above.append(line(pairs(ages, (trace.signal - baseline) / fit.amplitude), GREY, id=f"{place} record") | more)
        below.append(line(pairs(ages, 100 * trace.residuals / fit.amplitude), GREY, id=f"{place} residuals") | more)
    return two_panels("Time / half time", "Rise / amplitude", "Residual / %", above, below)
