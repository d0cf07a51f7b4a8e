"""The change of α when the fit is repeated with time zero moved by its uncertainty."""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Missing, Remark, needs_the_curves, stated
from metro.certification.series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    campaign = series.campaign
    if not series.refits:
        yield needs_the_curves("pulse_origin")
        return
    if origin := campaign.instrument.origin:
        yield stated(origin, series.per_second, name="Time zero")
    else:
        yield Missing("[pulse] origin in the instrument file")
    if not all(campaign.setup(shot.entry).pulse_width for shot in series.shots):
        if campaign.instrument.pulse_shape not in (None, "instantaneous"):
            yield Missing('[pulse] width in the instrument file or the shots table, or shape = "instantaneous"')
        elif campaign.instrument.pulse_shape is None:
            yield Remark("No pulse width is stated, so the pulse is taken as instantaneous at time zero.")


CONTRIBUTION = Contribution("pulse_origin", "Pulse origin", _evaluate)
