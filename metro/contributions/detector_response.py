"""The detector's response."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Missing, Outcome, Term, stated
from metro.gum.source import Uncertainty, half_width_divisor
from metro.languages import Phrase
from metro.measurement.model_sensitivity import per_delay
from metro.measurement.series import Series


@rule
class DetectorResponse(Contribution):
    """The detector's lag, which the fit models.

    NMIJ's rule (Akoshima and Baba): R(response time / half time).

    The measured rule: the response time's own uncertainty, times what a delay does to the fit.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["detector_response"]
        DetectorResponse(measured=True)
    """

    id = "detector_response"
    title = Phrase("contribution.detector_response")

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        instrument = series.campaign.instrument
        name = Phrase("term.response_time")
        if instrument.response_time is None:
            yield Missing(Phrase("need.response_time"))
        elif self.measured and series.refits and instrument.lag_statement:
            yield stated(instrument.lag_statement, series.per_second, name=name)
        else:
            bound = Uncertainty(instrument.response_time, half_width_divisor("rectangular"), "s", "rectangular")
            yield Term(name, bound, per_delay(series))
