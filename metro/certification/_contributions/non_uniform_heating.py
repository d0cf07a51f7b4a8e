"""As stated for the beam. It is one error in every shot, so no number of shots or specimens reduces it."""

from collections.abc import Iterator

from metro.certification._contribution import Contribution, Finding, Missing, Term
from metro.certification._series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    if statement := series.campaign.instrument.non_uniformity:
        yield Term("Beam profile", statement.uncertainty, 1.0)
    else:
        yield Missing("[beam] non_uniformity in the instrument file")


CONTRIBUTION = Contribution("non_uniform_heating", "Non-uniform heating", _evaluate)
