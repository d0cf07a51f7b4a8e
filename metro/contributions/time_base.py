"""The recorder's clock. A relative statement counts as it is given."""

from collections.abc import Iterator
from dataclasses import replace

from metro.contributions.contribution import Contribution, Missing, Outcome, bounded, stated
from metro.languages import Phrase
from metro.measurement.model_sensitivity import leverage, per_delay
from metro.measurement.series import Series

TITLE = Phrase("contribution.time_base")


def _over_half_time(series: Series) -> Iterator[Outcome]:
    """A statement in units of time counts over the half time."""
    return _terms(series, per_second=per_delay(series))


def _as_a_delay(series: Series) -> Iterator[Outcome]:
    """A statement in units of time counts by what a delay does to the fit. That needs the curves."""
    return _terms(series, series.per_second) if series.refits else _over_half_time(series)


def _terms(series: Series, per_second: float) -> Iterator[Outcome]:
    statements = series.campaign.instrument.time_base
    if not statements:
        yield Missing("a statement for the clock under [time_base] in the instrument file")
    for statement in statements:
        yield stated(statement, leverage(series) if statement.relative else per_second)
    if rounding := series.carry(shot.fit.time_rounding for shot in series.shots):
        yield bounded(Phrase("term.rounded_interval"), rounding * leverage(series))


OVER_HALF_TIME = Contribution("time_base", TITLE, _over_half_time)
AS_A_DELAY = replace(OVER_HALF_TIME, evaluate=_as_a_delay)
