"""The change of α when the fit is repeated with time zero moved by its uncertainty."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, Missing, Outcome, needs_the_curves, stated
from metro.contributions.worst_cases import pulse
from metro.languages import Phrase
from metro.measurement.series import Series

TITLE = Phrase("contribution.pulse_origin")


def _evaluate(series: Series) -> Iterator[Outcome]:
    campaign = series.campaign
    if not series.refits:
        yield needs_the_curves("pulse_origin")
        return
    if origin := campaign.instrument.origin:
        yield stated(origin, series.per_second, name=Phrase("term.time_zero"))
    else:
        yield Missing("[pulse] origin in the instrument file")
    has_widths = all(campaign.pulse_width(shot.entry) for shot in series.shots)
    if not has_widths and campaign.instrument.pulse_shape not in (None, "instantaneous"):
        yield Missing('[pulse] width in the instrument file or the shots table, or shape = "instantaneous"')
    yield from pulse.unknown_pulse(series)


CONTRIBUTION = Contribution("pulse_origin", TITLE, _evaluate)
