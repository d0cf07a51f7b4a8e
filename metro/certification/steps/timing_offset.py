"""The joint fit of all thicknesses for one timing offset, which shows as a trend in 1/L²."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.contribution import bounded
from metro.certification.contributions import detector_response, fit_window, pulse_origin, time_base
from metro.certification.ledger import Errors, Ledger
from metro.certification.series import Series
from metro.gum.budget import Budget
from metro.gum.quantity import restricted, weighted_sum

_TIMING = {each.CONTRIBUTION.title for each in (time_base, detector_response, pulse_origin)}
_DETECTION = 0.997
_LEAST_CONTRAST = 1.3  # Between the sensitivities of the specimens at a level.
Evaluated = list[tuple[Series, Errors]]


@dataclass(frozen=True)
class TimingOffset:
    """By how much the pulse comes later than the records' time zero, as the thicknesses alone show it.

    `detected` says that the instrument record cannot explain it. The share `applied` of it is corrected.
    """

    seconds: float
    standard_uncertainty: float
    applied: float
    detected: bool


def correct_timing(ledger: Ledger, levels: Sequence[Evaluated]) -> tuple[list[Evaluated], TimingOffset | None]:
    """Fit ln α = (a constant for each level) + sensitivity × offset, and weigh the offset against the stated one.

    The estimate is linear in the values, so every error passes through it exactly.
    """
    pairs = [pair for level in levels for pair in level]
    if not all(series.refits for series, _ in pairs):
        return list(levels), None
    contrasts, slopes = [], []
    for level in levels:
        own = np.array([series.per_second for series, _ in level])
        weights = np.array([ledger.uncertainty(errors.carried, "specimen", "series") for _, errors in level]) ** -2
        differ = np.abs(own).max() > _LEAST_CONTRAST * np.abs(own).min()
        contrasts += (differ * weights * (own - np.average(own, weights=weights))).tolist()
        slopes += own.tolist()
    if not (information := float(np.dot(contrasts, slopes))) > 1e-9:
        return list(levels), None
    gains = np.array(contrasts) / information
    found = float(gains @ [math.log(series.diffusivity) - (series.heating or 0.0) for series, _ in pairs])
    error = weighted_sum(gains, (errors.carried for _, errors in pairs))
    # An offset makes every curve misfit, so the misfit must not excuse it.
    explained = restricted(error, lambda source: fit_window.CONTRIBUTION.title not in source.path)
    whole = Budget(error)
    other = Budget(restricted(error, lambda source: _TIMING.isdisjoint(source.path))).standard_uncertainty
    detected = abs(found) > Budget(explained, coverage=_DETECTION).expanded_uncertainty
    applied = 1.0 if detected else max(1 - (other / whole.standard_uncertainty) ** 2, 0.0)

    def corrected(series: Series, errors: Errors) -> tuple[Series, Errors]:
        change = applied * series.per_second
        carried = errors.carried - change * error
        if detected:  # Something else could have made the trend, so the correction is itself in doubt.
            term = bounded("Offset found from the thicknesses", change * found)
            carried += ledger.error(pulse_origin.CONTRIBUTION, term, series.level)
        return series.scaled(math.exp(-change * found)), replace(errors, carried=carried)

    return [[corrected(*pair) for pair in level] for level in levels], TimingOffset(-found, other, applied, detected)
