"""A level's drift, from the slopes before its shots' pulses and from what the instrument record states."""

import math
from dataclasses import dataclass

import numpy as np

from metro.certification.campaign import Campaign
from metro.certification.steps.levels import Level, UsedShot


@dataclass(frozen=True)
class Drift:
    """Over 20 half times, as a rise. `by_statement` says that the statement, which all levels share, sets `error`."""

    value: float
    error: float
    in_kelvin: bool
    by_statement: bool


def height(shot: UsedShot) -> float:
    """The amplitude at a gain of one. A signal that is already in kelvin has had the gain taken out."""
    return abs(shot.fit.amplitude or 0.0) / (1.0 if shot.fit.unit == "K" else shot.entry.gain or 1.0)


def kelvin_rise(campaign: Campaign, shot: UsedShot) -> float | None:
    """The adiabatic rise, where the signal or the detector's sensitivity gives it."""
    sensitivity = {"K": 1.0, "V": campaign.instrument.sensitivity}.get(shot.fit.unit)
    return height(shot) / sensitivity if sensitivity else None


def level_drift(campaign: Campaign, level: Level) -> Drift | None:
    """The weighted mean of the slopes and the statement; the slopes alone if they contradict it."""
    rises = [kelvin_rise(campaign, shot) for shot in level.shots]
    in_kelvin, statement = all(rises), campaign.instrument.drift
    stated = statement.uncertainty.standard if statement and in_kelvin else math.inf
    slopes = [
        np.array(shot.fit.refits.measured_ramp) * (rise if in_kelvin and rise else height(shot))
        for shot, rise in zip(level.shots, rises, strict=True)
        if shot.fit.refits and shot.fit.refits.measured_ramp
    ]
    if not slopes:
        return Drift(0.0, stated, True, True) if stated < math.inf else None
    values, errors = np.array(slopes).T
    weights = np.maximum(errors, 1e-12) ** -2.0
    mean = float(np.average(values, weights=weights))
    # Correlated noise makes the slopes scatter by more than their own errors say.
    scatter = float(weights @ (values - mean) ** 2) / max(len(values) - 1, 1)
    error = math.sqrt(max(scatter, 1.0) / weights.sum())
    if stated == math.inf or abs(mean) > 3.5 * math.hypot(stated, error):
        return Drift(mean, error, in_kelvin, False)
    share = stated**2 / (stated**2 + error**2)
    return Drift(share * mean, error * math.sqrt(share), True, share < 0.5)
