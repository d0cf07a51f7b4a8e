"""The joint fit of all thicknesses for one timing offset, which shows as a trend in 1/L²."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.ledger import Errors, Ledger
from metro.certification.steps.thickness_set import Evaluated
from metro.contributions import DetectorResponse, PulseOrigin, TimeBase, model
from metro.contributions.examination.misfit import Misfit
from metro.contributions.terms import bounded
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.gum.quantity import restricted, weighted_sum
from metro.languages import Phrase
from metro.measurement.series import Series

_TIMING = (TimeBase.id, DetectorResponse.id, PulseOrigin.id)  # What the instrument record says of timing.
_DETECTION = 0.997  # An offset outside this interval of the stated errors is taken as real.
_LEAST_CONTRAST = 1.3  # A level whose specimens' sensitivities to a delay differ by less says nothing of it.
_LEAST_INFORMATION = 1e-9  # In s⁻². Less is what rounding leaves of none.


@dataclass(frozen=True)
class TimingOffset:
    """By how much the pulse comes later than the records' time zero, as the thicknesses alone show it.

    `detected` says that the instrument record cannot explain it. The share `applied` of it is corrected.
    """

    seconds: float
    standard_uncertainty: float
    applied: float
    detected: bool


def correct_timing(
    ledger: Ledger, levels: list[list[Evaluated]], misfit: Misfit | None
) -> tuple[list[list[Evaluated]], TimingOffset | None]:
    """Fit ln α = (a constant for each level) + sensitivity × offset, and weigh the offset against the stated one.

    The estimate is linear in the values, so every error passes through it exactly. Where the rules examine the
    `misfit`, an offset that the shots' own time zeros contradict is not one of timing, and is left alone.
    """
    everything = [evaluated for level in levels for evaluated in level]
    if not all(series.refits for series, _ in everything):
        return levels, None
    gains = _gains(ledger, levels)
    if gains is None:
        return levels, None
    logarithms = [math.log(series.diffusivity) for series, _ in everything]
    offset = float(gains @ logarithms)
    error = weighted_sum(gains, (errors.carried for _, errors in everything))

    explicable = Budget(model.for_detection(error), coverage=_DETECTION)
    detected = abs(offset) > explicable.expanded_uncertainty
    timing = {ledger.contribution(id_).title for id_ in _TIMING}
    not_from_timing = Budget(restricted(error, lambda source: timing.isdisjoint(source.path))).standard_uncertainty
    if detected and misfit and not misfit.confirms_delay((-offset, explicable.standard_uncertainty)):
        return levels, None
    share_from_timing = max(1 - (not_from_timing / Budget(error).standard_uncertainty) ** 2, 0.0)
    applied = 1.0 if detected else share_from_timing

    def corrected(series: Series, errors: Errors) -> Evaluated:
        sensitivity = applied * series.per_second
        carried = errors.carried - sensitivity * error
        if detected:  # Something else could have made the trend, so the correction is itself in doubt.
            term = bounded(Phrase("term.timing_offset"), sensitivity * offset)
            carried += ledger.error(ledger.contribution(PulseOrigin.id), term, series.level)
        return Evaluated(series.scaled(math.exp(-sensitivity * offset)), replace(errors, carried=carried))

    corrected_levels = [[corrected(series, errors) for series, errors in level] for level in levels]
    return corrected_levels, TimingOffset(-offset, not_from_timing, applied, detected)


def _gains(ledger: Ledger, levels: list[list[Evaluated]]) -> Array | None:
    """What each series' ln α is multiplied by in the least-squares offset; None if the thicknesses cannot show one."""
    contrasts = []
    all_sensitivities = []
    for level in levels:
        sensitivities = np.array([series.per_second for series, _ in level])
        weights = np.array([ledger.uncertainty(errors.carried, "specimen", "series") for _, errors in level]) ** -2
        if np.abs(sensitivities).max() > _LEAST_CONTRAST * np.abs(sensitivities).min():
            contrasts += (weights * (sensitivities - np.average(sensitivities, weights=weights))).tolist()
        else:
            contrasts += [0.0] * len(level)
        all_sensitivities += sensitivities.tolist()
    information = float(np.dot(contrasts, all_sensitivities))
    return np.array(contrasts) / information if information > _LEAST_INFORMATION else None
