"""The origin of time."""

from collections.abc import Iterator
from statistics import fmean

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import ordinary
from metro.contributions.examination.causes import TIME_ZERO
from metro.contributions.examination.stack import stacks_of
from metro.contributions.terms import Gap, Missing, Outcome, bounded, needs_the_curves, stated
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.series import Series

_SIGMAS = 3.0
_HIDDEN_DELAY = 0.03  # Of the half time. An ordinary unevenness of the beam can hide so much of a delay.


@rule
class PulseOrigin(Contribution):
    """The change of α when the fit is repeated with time zero moved by its uncertainty (Akoshima and Baba).

    Where the pulse's width or shape is not stated, R(the change by the worst ordinary centroid) is charged too.

    The measured rule charges the same, and fits one timing offset to all thicknesses, for which the values are
    corrected.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["pulse_origin"]
        PulseOrigin(measured=True)
    """

    id = "pulse_origin"
    title = Phrase("contribution.pulse_origin")

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        campaign = series.campaign
        if not series.refits:
            yield needs_the_curves(self.id)
            return
        if origin := campaign.instrument.origin:
            yield stated(origin, series.per_second, name=Phrase("term.time_zero"))
        else:
            yield Missing(Phrase("need.origin"))
        has_widths = all(campaign.pulse_width(shot.entry) for shot in series.shots)
        if not has_widths and campaign.instrument.pulse_shape not in (None, "instantaneous"):
            yield Missing(Phrase("need.pulse_width"))
        yield from _unknown_pulse(series)


def _unknown_pulse(series: Series) -> Iterator[Outcome]:
    """A pulse that was recorded has its own centroid, and needs no shape."""
    campaign = series.campaign
    if campaign.instrument.pulse_shape or not series.refits:
        return
    assumed = [shot for shot in series.shots if not shot.fit.pulse_recorded]
    widths = [campaign.pulse_width(shot.entry) for shot in assumed]
    if not all(widths):
        term = bounded(Phrase("worst_case.pulse"), _latest(series) * series.per_second)
        yield Gap(charged("pulse_width_assumed"), (term,))
    elif widths:
        shift = ordinary.CENTROID_BY_SHAPE * fmean(widths)
        term = bounded(Phrase("worst_case.shape"), shift * series.per_second)
        yield Gap(charged("pulse_shape_assumed"), (term,))


def _latest(series: Series) -> float:
    """The worst ordinary centroid, unless the shots' own time zeros rule out so late a one."""
    if not (stacks := stacks_of([series])):
        return ordinary.MOST_PULSE_CENTROID
    delay, error = stacks.size_of(TIME_ZERO)
    return min(max(delay, 0.0) + _SIGMAS * error + _HIDDEN_DELAY * series.half_time, ordinary.MOST_PULSE_CENTROID)
