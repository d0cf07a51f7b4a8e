"""What a photon detector's band leaves uncertain. It vanishes with the rise, so an extrapolated value is free of it."""

import math
from collections.abc import Iterator

from metro.contributions.contribution import Contribution, Outcome, bounded
from metro.contributions.examination import ordinary
from metro.contributions.worst_cases.rise import per_nonlinearity
from metro.flash.planck import ENERGY, Band, nonlinearity
from metro.languages import Phrase
from metro.measurement.series import Series

# Assumed half-widths. A sensitivity depends on the face's emissivity, and a detector's response fades at its edges.
_SENSITIVITY = 0.2
_EDGE = 0.1


def _evaluate(series: Series) -> Iterator[Outcome]:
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


CONTRIBUTION = Contribution("linearisation", Phrase("contribution.linearisation"), _evaluate)
