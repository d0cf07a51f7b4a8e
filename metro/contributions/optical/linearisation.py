"""The linearisation of a photon detector."""

import math
from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import ordinary
from metro.contributions.pulse_heating import per_nonlinearity
from metro.contributions.terms import Outcome, bounded
from metro.flash.planck import ENERGY, Band, nonlinearity
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Series

# Assumed half-widths. A sensitivity depends on the face's emissivity, and a detector's response fades at its edges.
_SENSITIVITY = 0.2
_EDGE = 0.1


@rule
class Linearisation(Contribution):
    """For a photon detector with a stated band: what its linearisation by Planck's law leaves uncertain.

    That is R(the change by 20 % of the sensitivity, 10 % of each edge, and a response to energy in place of photons). A
    signal that could not be linearised is charged R(its whole bias). Both vanish with the rise, so an extrapolated
    value is free of them.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["linearisation"]
        Linearisation()
    """

    id = "linearisation"
    title = Phrase("contribution.linearisation")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.instrument.band is not None

    def terms(self, series: Series) -> Iterator[Outcome]:
        band = series.campaign.instrument.band
        if series.line or not band:
            return
        corrections = [shot.fit.linearisation for shot in series.shots]
        if any(correction is not None for correction in corrections):
            correction = series.carry(correction or 0.0 for correction in corrections)
            name = Phrase("term.linearisation")
            yield bounded(name, correction * _uncertain_share(band, series.temperature))
        if not series.linearised:
            share_left_raw = series.carry(float(correction is None) for correction in corrections)
            error = nonlinearity(band, series.temperature) * assumed_rise(series) * per_nonlinearity(series)
            yield bounded(Phrase("term.not_linearised"), share_left_raw * error)


def assumed_rise(series: Series) -> float:
    """The most that it can be, where nothing gives it."""
    return series.mean_rise or ordinary.highest_rise(series)


def _uncertain_share(band: Band, kelvin: float) -> float:
    """Of the correction, as a half-width: by the sensitivity, each edge, and a response to energy and not photons."""
    shortest, longest = band
    others = (
        nonlinearity((shortest * (1 - _EDGE), longest), kelvin),
        nonlinearity((shortest, longest * (1 + _EDGE)), kelvin),
        nonlinearity(band, kelvin, ENERGY),
    )
    stated = nonlinearity(band, kelvin)
    return math.hypot(_SENSITIVITY, *(other / stated - 1 for other in others))
