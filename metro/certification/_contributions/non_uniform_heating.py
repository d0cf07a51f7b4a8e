"""As stated for the beam. It is one error in every shot, so no number of shots or specimens reduces it."""

from collections.abc import Iterator

from metro.certification._contribution import Contribution, Finding, Missing, stated
from metro.certification._series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    if statement := series.campaign.instrument.non_uniformity:
        yield stated(statement, 1.0, name="Beam profile")
    else:
        yield Missing("[beam] non_uniformity in the instrument file")


CONTRIBUTION = Contribution("non_uniform_heating", "Non-uniform heating", _evaluate)
