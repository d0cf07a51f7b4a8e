"""A level's drift, from the slopes before its shots' pulses and from what the instrument record states."""

import math

import numpy as np

from metro.flash.arrays import Array
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Drift, Level, kelvin_rise

_CONTRADICTION = 3.5  # Standard deviations between the slopes and the statement, which chance all but never gives.
_LEAST_ERROR = 1e-12  # Keeps weights finite where simulated records have no noise.


def level_drift(campaign: LoadedCampaign, level: Level) -> Drift | None:
    """The weighted mean of the slopes and the statement; the slopes alone if they contradict it."""
    rises = [kelvin_rise(campaign, shot) for shot in level.shots]
    in_kelvin = all(rises)
    statement = campaign.instrument.drift
    stated = statement.uncertainty.standard if statement and in_kelvin else None
    slopes = []
    for shot, rise in zip(level.shots, rises, strict=True):
        if shot.fit.refits and shot.fit.refits.measured_ramp:
            amplitude = rise if in_kelvin and rise else shot.height
            slopes.append(np.array(shot.fit.refits.measured_ramp) * amplitude)
    if not slopes:
        return None if stated is None else Drift(0.0, stated, in_kelvin=True, by_statement=True)
    mean, error = _weighted_mean(*np.array(slopes).T)
    if stated is None or abs(mean) > _CONTRADICTION * math.hypot(stated, error):
        return Drift(mean, error, in_kelvin, by_statement=False)
    # The statement says that the drift is zero, within its uncertainty.
    share_of_slopes = stated**2 / (stated**2 + error**2)
    return Drift(
        share_of_slopes * mean, error * math.sqrt(share_of_slopes), in_kelvin=True, by_statement=share_of_slopes < 0.5
    )


def _weighted_mean(values: Array, errors: Array) -> tuple[float, float]:
    """With its standard error. Correlated noise makes the slopes scatter by more than their own errors say."""
    weights = np.maximum(errors, _LEAST_ERROR) ** -2.0
    mean = float(np.average(values, weights=weights))
    reduced_chi_squared = float(weights @ (values - mean) ** 2) / max(len(values) - 1, 1)
    return mean, math.sqrt(max(reduced_chi_squared, 1.0) / weights.sum())
