"""The detector's lag, which the fit models.

NMIJ: R(response time / half time). Measured: the response time's own uncertainty, which acts as a delay.
"""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Missing, Term, stated
from metro.certification.series import Series
from metro.gum.source import Uncertainty, half_width_divisor


def _evaluate(series: Series) -> Iterator[Finding]:
    instrument = series.campaign.instrument
    if instrument.response_time is None:
        yield Missing("[detector] response_time in the instrument file")
    elif series.measured and series.refits and instrument.lag_statement:
        yield stated(instrument.lag_statement, series.per_second, name="Response time")
    else:
        bound = Uncertainty(instrument.response_time, half_width_divisor("rectangular"), "s", "rectangular")
        yield Term("Response time", bound, 1 / series.half_time)


CONTRIBUTION = Contribution("detector_response", "Detector response", _evaluate)
