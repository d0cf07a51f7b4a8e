"""Step 3: one specimen at one level, extrapolated to zero pulse energy."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from metro.certification.ledger import Ledger
from metro.certification.steps.temperature.slopes import Slope
from metro.contributions import Extrapolation, pulse_heating
from metro.contributions.examination.energy_line import has_unphysical_slope, rests_on_one_shot
from metro.errors import InputError
from metro.flash.arrays import Array
from metro.gum.line import fit_line
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign, LoadedSpecimen
from metro.measurement.finding import Finding, note
from metro.measurement.series import LEAST_UNCERTAINTY, Level, Series, UsedShot

LEAST_SHOTS = 4  # A line through fewer has at most one degree of freedom.
LEAST_SPAN = 1.5  # The strongest shot over the weakest. With less, the way to zero is over twice the shots' range.
_MANY_LEVELS = 3  # One in so many. Chance alone spoils far fewer lines.
_ROUNDING = 1e-12
_ABSCISSAS = {
    "amplitude": Phrase("abscissa.amplitude"),
    "energy": Phrase("abscissa.energy"),
}


def extrapolate_level(campaign: LoadedCampaign, ledger: Ledger, level: Level, slope: Slope) -> list[Series]:
    """A series for each specimen that has a shot at the level. `slope` is d ln α/dT there."""
    specimens = [specimen for specimen in campaign.specimens if specimen.id in level.shots_by_specimen]
    all_series = [_referred_to_level(campaign, level, specimen, slope) for specimen in specimens]
    for contribution in ledger.contributions:
        all_series = contribution.correct_shots(all_series)
    weighted = ledger.contribution(Extrapolation.id).measured
    return [_extrapolated(series, weighted=weighted) for series in all_series]


def _referred_to_level(campaign: LoadedCampaign, level: Level, specimen: LoadedSpecimen, slope: Slope) -> Series:
    shots = tuple(level.shots_by_specimen[specimen.id])
    offsets = np.array([level.temperature - shot.entry.temperature for shot in shots])
    apparent = np.array([shot.fit.diffusivity for shot in shots]) * np.exp((slope.value or 0.0) * offsets)
    abscissa = _abscissa(campaign, shots)
    return Series(campaign, level, specimen, shots, slope.value, abscissa, apparent, slope_is_smooth=slope.is_smooth)


def _extrapolated(series: Series, *, weighted: bool) -> Series:
    """The line of apparent diffusivity against amplitude or energy; failing that, the mean."""
    if reason := _why_no_line(series.campaign, series.shots, series.abscissa):
        return replace(series, not_extrapolated=reason)
    assert series.abscissa is not None
    line = fit_line(series.abscissa, series.apparent, _standard_errors(series.shots) if weighted else None)
    if line.intercept <= 0:
        return replace(series, not_extrapolated=note("no_positive_intercept"))
    return _screened(replace(series, line=line))


def corrected(ledger: Ledger, series: Series) -> Series:
    """For heating by the pulse, and then by the contributions. Each of those sees the same uncorrected value."""
    series = pulse_heating.corrected(series)
    factor = math.prod(1 + contribution.series_correction(series) for contribution in ledger.contributions)
    return series if factor == 1 else series.scaled(factor)


def _screened(series: Series) -> Series:
    """With the mean in place of a line that cannot be believed."""
    if rests_on_one_shot(series):
        return replace(series, line=None, not_extrapolated=note("line_rests_on_one_shot"))
    if has_unphysical_slope(series):
        return _rejected(series, note("slope_not_physical"))
    return series


def _rejected(series: Series, reason: Finding) -> Series:
    lift = 1 - series.diffusivity / float(series.apparent.mean())
    return replace(series, line=None, not_extrapolated=reason, doubted_lift=lift)


def reject_lines_by_specimen(levels: list[list[Series]]) -> list[list[Series]]:
    """What spoils a specimen's line at many levels spoils it at all, though heating may hide it at some."""
    everything = [series for level in levels for series in level]
    lines = Counter(series.specimen_id for series in everything if series.line or series.doubted_lift)
    doubted = Counter(series.specimen_id for series in everything if series.doubted_lift)

    def screened(series: Series) -> Series:
        if series.line and _MANY_LEVELS * doubted[series.specimen_id] >= lines[series.specimen_id]:
            return _rejected(series, note("slope_not_physical/elsewhere"))
        return series

    return [[screened(series) for series in level] for level in levels]


def _standard_errors(shots: tuple[UsedShot, ...]) -> Array:
    return np.array([max(shot.fit.standard_error, LEAST_UNCERTAINTY * shot.fit.diffusivity) for shot in shots])


def _why_no_line(campaign: LoadedCampaign, shots: tuple[UsedShot, ...], abscissa: Array | None) -> Finding | None:
    if campaign.analysis.abscissa == "none":
        return note("extrapolation_off")
    name = _ABSCISSAS[campaign.analysis.abscissa]
    if any(shot.fit.repeats > 1 for shot in shots):
        return note("only_means")
    if len(shots) < LEAST_SHOTS:
        return note("too_few_shots", least=LEAST_SHOTS)
    if abscissa is None:
        return note("no_abscissa", abscissa=name)
    if abscissa.max() < LEAST_SPAN * abscissa.min() * (1 - _ROUNDING):
        return note("narrow_abscissa", abscissa=name, least=LEAST_SPAN)
    return None


def _abscissa(campaign: LoadedCampaign, shots: tuple[UsedShot, ...]) -> Array | None:
    """Each shot's energy or amplitude; None unless every shot has one."""
    if campaign.analysis.abscissa == "none":
        return None
    if campaign.analysis.abscissa == "energy":
        values = [shot.entry.energy or 0.0 for shot in shots]
    else:
        _require_comparable_amplitudes(shots)
        values = [shot.height for shot in shots]
    return np.array(values) if all(values) else None


def _require_comparable_amplitudes(shots: tuple[UsedShot, ...]) -> None:
    no_gain = [shot.entry for shot in shots if shot.entry.gain is None]
    if 0 < len(no_gain) < len(shots):
        raise InputError(f"the gain of {no_gain[0].file} is missing, and other shots of its level have one; fill it in")
    first = shots[0]
    for shot in shots:
        if shot.fit.unit != first.fit.unit:
            raise InputError(
                f"{first.entry.file} and {shot.entry.file} give the signal in different units, so their "
                'amplitudes cannot be compared; state one unit in both, or set [analysis] abscissa = "energy"'
            )
