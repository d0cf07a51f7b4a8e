"""The detector's lag, which the fit models."""

from collections.abc import Iterator
from dataclasses import replace

from metro.contributions.contribution import Contribution, Missing, Outcome, Term, stated
from metro.gum.source import Uncertainty, half_width_divisor
from metro.languages import Phrase
from metro.measurement.model_sensitivity import per_delay
from metro.measurement.series import Series

TITLE = Phrase("contribution.detector_response")
_RESPONSE_TIME = Phrase("term.response_time")


def _over_half_time(series: Series) -> Iterator[Outcome]:
    """R(response time / half time)."""
    response_time = series.campaign.instrument.response_time
    if response_time is None:
        yield Missing("[detector] response_time in the instrument file")
    else:
        bound = Uncertainty(response_time, half_width_divisor("rectangular"), "s", "rectangular")
        yield Term(_RESPONSE_TIME, bound, per_delay(series))


def _as_a_delay(series: Series) -> Iterator[Outcome]:
    """The response time's own uncertainty, times what a delay does to the fit. That needs the curves."""
    instrument = series.campaign.instrument
    if instrument.response_time is not None and series.refits and instrument.lag_statement:
        yield stated(instrument.lag_statement, series.per_second, name=_RESPONSE_TIME)
    else:
        yield from _over_half_time(series)


OVER_HALF_TIME = Contribution("detector_response", TITLE, _over_half_time)
AS_A_DELAY = replace(OVER_HALF_TIME, evaluate=_as_a_delay)
