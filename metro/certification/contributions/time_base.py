"""The recorder's clock: relative statements as given, statements in time units over the half time."""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Missing, stated
from metro.certification.series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    statements = series.campaign.instrument.time_base
    if not statements:
        yield Missing("a statement for the clock under [time_base] in the instrument file")
    per_second = series.per_second if series.measured and series.refits else 1 / series.half_time
    for statement in statements:
        yield stated(statement, 1.0 if statement.relative else per_second)


CONTRIBUTION = Contribution("time_base", "Time base", _evaluate)
