"""The time base."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Missing, Outcome, bounded, stated
from metro.languages import Phrase
from metro.measurement.model_sensitivity import leverage, per_delay
from metro.measurement.series import Series


@rule
class TimeBase(Contribution):
    """The recorder's clock. A relative statement counts as it is given, and so does a rounded sampling interval.

    NMIJ's rule (Akoshima and Baba): a statement in units of time counts over the half time.

    The measured rule: it counts by what a delay does to the fit.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["time_base"]
        TimeBase(measured=True)
    """

    id = "time_base"
    title = Phrase("contribution.time_base")

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        per_second = series.per_second if self.measured and series.refits else per_delay(series)
        statements = series.campaign.instrument.time_base
        if not statements:
            yield Missing(Phrase("need.clock"))
        for statement in statements:
            yield stated(statement, leverage(series) if statement.relative else per_second)
        if rounding := series.carry(shot.fit.time_rounding for shot in series.shots):
            yield bounded(Phrase("term.rounded_interval"), rounding * leverage(series))
