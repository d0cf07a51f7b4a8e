"""Heat capacity against a reference specimen: c = c_ref (ρL)_ref/(ρL) × A_ref/A (Massard et al.)."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from metro.certification.properties.factors import EXACTLY_ONE, Estimate, Factors
from metro.certification.steps.levels import group_levels
from metro.certification.steps.set_points import LEVEL_GAP
from metro.errors import InputError
from metro.gum.quantity import Quantity
from metro.measurement.campaign import LoadedSpecimen
from metro.measurement.finding import note
from metro.measurement.series import UsedShot

_LEAST_CAPACITY = 20.0  # J/(kg K). Every solid lies well inside these limits, except near absolute zero.
_MOST_CAPACITY = 2e4
_SAME_DIAMETER = 0.005  # Discs that differ by less catch the same share of the beam.
_RINGS = 2000  # Of equal area, over which the beam's flux is averaged.


def heat_capacity(factors: Factors, mass_per_area: Estimate, references: Sequence[UsedShot]) -> Estimate | None:
    series = factors.series
    reference = factors.campaign.reference
    absorption = factors.campaign.properties.absorption
    if not (reference and reference.heat_capacity and absorption):
        return None
    shots = _reference_shots(factors, references)
    if not shots or not reference.heat_capacity.covers(series.temperature):
        factors.findings.append(note("no_reference_here", [series.temperature], near=series.temperature))
        return None
    _require_comparable([*shots, *series.shots])
    if not _flux_is_known(factors, reference):
        factors.findings.append(note("unlike_the_reference", specimen=series.specimen_id))
        return None
    kelvin = fmean(shot.entry.temperature for shot in shots)
    capacity = factors.interpolated("Reference's heat capacity", reference.heat_capacity, kelvin, reference)
    capacity = capacity.times(factors.stated("Equal absorption and emission", absorption, 1.0, series.specimen))
    ratio = _response(factors, shots).times(_response(factors, series.shots), -1)
    ratio = ratio.times(_flux(factors, series.specimen)).times(_flux(factors, reference), -1)
    # A radiometer's sensitivity goes as T³, or faster; and a wholly lit face catches more as it expands.
    sensitivity_bias = 0.0 if shots[0].fit.unit == "K" else 3 * (kelvin / series.temperature - 1)
    ratio = ratio.times(factors.uncorrected("Reference at another temperature", sensitivity_bias))
    ratio = ratio.times(factors.uncorrected("Expansion of the face", 2 * (factors.stretch().value - 1)))
    coats = _share_of_coats(series.specimen, kelvin) - _share_of_coats(reference, kelvin)
    ratio = ratio.times(factors.uncorrected("Heat capacity of the coats", coats))
    capacity = capacity.times(factors.mass_per_area(reference)).times(mass_per_area, -1).times(ratio)
    if not _LEAST_CAPACITY < capacity.value < _MOST_CAPACITY:
        raise InputError(
            f"specimen {series.specimen_id}: no solid has a heat capacity of {capacity.value:.3g} J/(kg K); "
            "check the reference's value and the gains"
        )
    return capacity


def _reference_shots(factors: Factors, references: Sequence[UsedShot]) -> Sequence[UsedShot]:
    """Those near the level. Where they are of several set points, those of the nearest."""
    kelvin = factors.series.temperature
    near = [shot for shot in references if abs(shot.entry.temperature - kelvin) <= LEVEL_GAP]
    if not near:
        return near
    levels = group_levels(references)
    nearest = min(levels, key=lambda level: abs(level.temperature - kelvin))
    return [shot for shot in nearest.shots if abs(shot.entry.temperature - kelvin) <= LEVEL_GAP]


def _share_of_coats(specimen: LoadedSpecimen, kelvin: float) -> float:
    """Their heat capacity over the specimen's. They lower the rise by so much."""
    coating = specimen.construction.coating
    capacity = specimen.volumetric_heat_capacity(kelvin)
    if not (coating and capacity):
        return 0.0
    coat = coating.at(kelvin)
    return coat.count * coat.volumetric_heat_capacity * coat.thickness / (capacity * specimen.thickness)


def _require_comparable(shots: Sequence[UsedShot]) -> None:
    units = {shot.fit.unit for shot in shots}
    with_and_without_gain = {shot.entry.gain is None for shot in shots}
    if len(units) > 1 or len(with_and_without_gain) > 1:
        raise InputError(
            "the reference's and the specimens' shots need one unit of signal, and a gain for all or for none"
        )


def _flux_is_known(factors: Factors, reference: LoadedSpecimen) -> bool:
    """Whether the specimen's share of the beam can be set against the reference's."""
    instrument = factors.campaign.instrument
    diameter = factors.series.specimen.diameter
    if not (diameter and reference.diameter):
        return not (diameter or reference.diameter)
    alike = abs(reference.diameter - diameter) <= _SAME_DIAMETER * diameter
    return bool(alike or instrument.beam or instrument.beam_diameter)


def _response(factors: Factors, shots: Sequence[UsedShot]) -> Estimate:
    """The adiabatic amplitude over gain and pulse energy."""
    values = []
    for shot in shots:
        if not (shot.entry.energy and shot.fit.model):
            raise InputError(
                f"heat capacity needs the curve and the pulse energy of every shot, and {shot.entry.file} lacks one"
            )
        values.append(shot.height / shot.entry.energy)
    errors = [value * shot.fit.amplitude_error for value, shot in zip(values, shots, strict=True)]
    return factors.fitted("Amplitude per energy", shots, values, errors, "amplitude_refits")


def _flux(factors: Factors, specimen: LoadedSpecimen) -> Estimate:
    """The mean flux over the face, relative to the beam's own. A face wider than the beam spreads it thinner."""
    instrument = factors.campaign.instrument
    if specimen.diameter and instrument.beam:
        radii = specimen.diameter / 2 * np.sqrt((np.arange(_RINGS) + 0.5) / _RINGS)
        flux = instrument.beam.at(radii)
        per_diameter = 2 * float(flux[-1] / flux.mean() - 1)
        return Estimate(float(flux.mean()), per_diameter * factors.diameter(specimen).error)
    if specimen.diameter and instrument.beam_diameter and instrument.beam_diameter < specimen.diameter:
        return Estimate(instrument.beam_diameter**2, Quantity(0.0)).times(factors.diameter(specimen), -2)
    return EXACTLY_ONE
