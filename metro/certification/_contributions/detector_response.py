"""The detector's lag: R(response time / half time), although the fit also models it."""

from collections.abc import Iterator

from metro.certification._contribution import Contribution, Finding, Missing, Term
from metro.certification._series import Series
from metro.gum._source import Uncertainty, half_width_divisor


def _evaluate(series: Series) -> Iterator[Finding]:
    response_time = series.campaign.instrument.response_time
    if response_time is None:
        yield Missing("[detector] response_time in the instrument file")
    else:
        bound = Uncertainty(response_time, half_width_divisor("rectangular"), "s", "rectangular")
        yield Term("Response time", bound, 1 / series.half_time)


CONTRIBUTION = Contribution("detector_response", "Detector response", _evaluate)
