"""Temperature drift."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import ordinary
from metro.contributions.terms import Missing, Outcome, computed, needs_the_curves, stated
from metro.flash.arrays import Array
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Level, LevelDrift, Series, kelvin_rise

_CONTRADICTION = 3.5  # Standard deviations between the slopes and the statement, which chance all but never gives.
_LEAST_ERROR = 1e-12  # Keeps weights finite where simulated records have no noise.


@rule
class Drift(Contribution):
    """The change of α when the specimen's temperature drifts, as a ramp over 20 half times.

    Each shot's fit has been repeated with a ramp added, which gives the change of α per ramp of one rise.

    NMIJ's rule (Akoshima and Baba): nothing is corrected. The instrument's stated `drift`, over the shots' rises in
    kelvin, is one shared error. Without the statement or the rises, the slopes before the pulses are charged in full,
    with their standard error. A stated drift whose rises are unknown is also charged as on the weakest ordinary rise.

    The measured rule: a level's drift is the weighted mean of those slopes and of the statement, which says that it is
    zero. Slopes that contradict the statement by 3.5 σ count alone. The shots are corrected for that drift, and its
    uncertainty is charged.

    Without curves, or with neither slopes nor a statement that can be used, drift is not evaluated.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["drift"]
        Drift(measured=True)
    """

    id = "drift"
    title = Phrase("contribution.drift")

    measured: bool = False

    def correct_shots(self, level: list[Series]) -> list[Series]:
        drift = _level_drift(level[0].campaign, level[0].level) if self.measured else None
        if not drift:
            return level
        return [
            replace(series, apparent=series.apparent * (1 - drift.value * _per_drift(series, drift)), drift=drift)
            for series in level
        ]

    def terms(self, series: Series) -> Iterator[Outcome]:
        if not series.refits:
            yield needs_the_curves(self.id)
        elif series.drift:
            yield _after_correction(series, series.drift)
        else:
            yield from _uncorrected(series)
            if not self.measured:
                yield from _on_a_weak_rise(series)


def _per_ramp(series: Series) -> Array:
    """Each shot's relative change of α, per ramp of its own rise. It is zero for a shot without a curve."""
    return np.array([shot.fit.refits.per_ramp if shot.fit.refits else 0.0 for shot in series.shots])


def _uncorrected(series: Series) -> Iterator[Outcome]:
    """`series.carry` takes each shot's relative change to that of the value at zero energy."""
    statement = series.campaign.instrument.drift
    rises = series.rises()
    per_ramp = _per_ramp(series)
    slopes = [refit.measured_ramp for refit in series.refits or () if refit.measured_ramp]
    if statement and rises:
        yield stated(statement, series.carry(per_ramp / rises), name=Phrase("term.stated_drift"))
    elif len(slopes) == len(series.shots):
        ramps, errors = np.array(slopes).T
        # One signed variable: through the later steps it adds up to the bias that the slopes imply.
        yield computed(Phrase("term.baseline_slope"), series.carry(per_ramp * ramps), type="A")
        error = float(np.linalg.norm(series.influence * per_ramp * errors))
        yield computed(Phrase("term.baseline_slope_error"), error, type="A", scope="series")
    else:
        yield Missing(Phrase("need.drift"))


def _on_a_weak_rise(series: Series) -> Iterator[Outcome]:
    statement = series.campaign.instrument.drift
    if statement and not series.rises():
        heights = np.array([shot.height for shot in series.shots])
        rises = ordinary.LEAST_RISE * heights / heights.min()
        yield stated(statement, series.carry(_per_ramp(series) / rises), name=Phrase("worst_case.drift"))


def _after_correction(series: Series, drift: LevelDrift) -> Outcome:
    change = drift.error * series.carry(_per_drift(series, drift))
    if drift.by_statement:
        return computed(Phrase("term.blended_drift"), change, scope="all")
    return computed(Phrase("term.measured_drift"), change, scope="level")


def _per_drift(series: Series, drift: LevelDrift) -> Array:
    """Each shot's relative change per unit of the level's drift."""
    rises = [kelvin_rise(series.campaign, shot) if drift.in_kelvin else shot.height for shot in series.shots]
    return np.array([change / rise if rise else 0.0 for change, rise in zip(_per_ramp(series), rises, strict=True)])


def _level_drift(campaign: LoadedCampaign, level: Level) -> LevelDrift | None:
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
        return None if stated is None else LevelDrift(0.0, stated, in_kelvin=True, by_statement=True)
    mean, error = _weighted_mean(*np.array(slopes).T)
    if stated is None or abs(mean) > _CONTRADICTION * math.hypot(stated, error):
        return LevelDrift(mean, error, in_kelvin, by_statement=False)
    # The statement says that the drift is zero, within its uncertainty.
    share_of_slopes = stated**2 / (stated**2 + error**2)
    return LevelDrift(
        share_of_slopes * mean, error * math.sqrt(share_of_slopes), in_kelvin=True, by_statement=share_of_slopes < 0.5
    )


def _weighted_mean(values: Array, errors: Array) -> tuple[float, float]:
    """With its standard error. Correlated noise makes the slopes scatter by more than their own errors say."""
    weights = np.maximum(errors, _LEAST_ERROR) ** -2.0
    mean = float(np.average(values, weights=weights))
    reduced_chi_squared = float(weights @ (values - mean) ** 2) / max(len(values) - 1, 1)
    return mean, math.sqrt(max(reduced_chi_squared, 1.0) / weights.sum())
