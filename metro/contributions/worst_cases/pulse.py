"""Where the pulse's width or shape is not known. What matters is where its centroid lies."""

from collections.abc import Iterator
from statistics import fmean

from metro.contributions.contribution import Gap, Outcome, bounded
from metro.contributions.examination import ordinary
from metro.contributions.examination.causes import TIME_ZERO
from metro.contributions.examination.stack import stacks_of
from metro.contributions.worst_cases import names
from metro.measurement.finding import charged
from metro.measurement.series import Series

_SIGMAS = 3.0
_HIDDEN_DELAY = 0.03  # Of the half time. An ordinary unevenness of the beam can hide so much of a delay.


def unknown_pulse(series: Series) -> Iterator[Outcome]:
    """A pulse that was recorded has its own centroid, and needs no shape."""
    campaign = series.campaign
    if campaign.instrument.pulse_shape or not series.refits:
        return
    assumed = [shot for shot in series.shots if not shot.fit.pulse_recorded]
    widths = [campaign.pulse_width(shot.entry) for shot in assumed]
    if not all(widths):
        term = bounded(names.PULSE, _latest(series) * series.per_second)
        yield Gap(charged("pulse_width_assumed"), (term,))
    elif widths:
        shift = ordinary.CENTROID_BY_SHAPE * fmean(widths)
        term = bounded(names.SHAPE, shift * series.per_second)
        yield Gap(charged("pulse_shape_assumed"), (term,))


def _latest(series: Series) -> float:
    """The worst ordinary centroid, unless the shots' own time zeros rule out so late a one."""
    if not (stacks := stacks_of([series])):
        return ordinary.MOST_PULSE_CENTROID
    delay, error = stacks.size_of(TIME_ZERO)
    return min(max(delay, 0.0) + _SIGMAS * error + _HIDDEN_DELAY * series.half_time, ordinary.MOST_PULSE_CENTROID)
