"""Findings about how the shots fall into levels."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from metro.certification.results import Certification
from metro.certification.steps.levels import group_readings, reading_of
from metro.certification.steps.set_points import FEW_KELVIN, ROUNDING, WIDEST_LEVEL
from metro.certification.steps.temperature.curvature import curvature_biases
from metro.measurement.finding import Finding, charged, hold, note

_NOTICEABLE = 0.1  # Of U.


def wide_levels(result: Certification) -> Iterator[Finding]:
    """Only the shots table's `level` column can make a level that is too wide."""
    biases = curvature_biases([value.combination for value in result.certified])
    curved = {}
    widths = {}
    for value, bias in zip(result.certified, biases, strict=True):
        readings = value.combination.level.temperatures
        width = float(np.ptp(readings))
        if width > WIDEST_LEVEL + ROUNDING:
            yield hold(
                "wide_level/too_wide",
                [value.temperature],
                coldest=min(readings),
                hottest=max(readings),
                gap=WIDEST_LEVEL,
            )
        elif abs(bias) * value.diffusivity > _NOTICEABLE * value.expanded_uncertainty:
            curved[value.temperature] = abs(bias)
        elif width > FEW_KELVIN + ROUNDING:
            widths[value.temperature] = width
    if curved:
        yield charged("wide_level/curved", curved, change=max(curved.values()))
    if widths:
        yield note("wide_level/referred", widths, span=max(widths.values()))


def lost_levels(result: Certification) -> Iterator[Finding]:
    """Set points at which shots were taken, and none is used."""
    campaign = result.campaign
    readings = []
    used = []
    for entry, shot in zip(campaign.shots, result.shots, strict=True):
        if entry.temperature > 0 and entry.specimen is not campaign.reference:
            readings.append(reading_of(entry, shot.fit.repeats if shot.fit else 1))
            used.append(shot.used)
    groups = group_readings(readings)
    lost = [group for group in groups if not any(used[reading.place] for reading in group)]
    if lost:
        yield note("lost_levels", lost=tuple(fmean(reading.kelvin for reading in group) for group in lost))
