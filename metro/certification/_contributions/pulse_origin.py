"""The change of α when the fit is repeated with time zero moved by its uncertainty."""

from collections.abc import Iterator

from metro.certification._contribution import Contribution, Finding, Missing, Remark, Term
from metro.certification._series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    campaign = series.campaign
    if origin := campaign.instrument.origin:
        per_second = series.carry(shot.fit.refits.per_second_of_origin for shot in series.shots)
        yield Term("Time zero", origin.uncertainty, per_second)
    else:
        yield Missing("[pulse] origin in the instrument file")
    if campaign.instrument.pulse_shape != "instantaneous" and not all(
        campaign.setup(shot.entry).pulse_width for shot in series.shots
    ):
        yield Remark("No pulse width is stated, so the pulse is taken as instantaneous at time zero.")


CONTRIBUTION = Contribution("pulse_origin", "Pulse origin", _evaluate)
