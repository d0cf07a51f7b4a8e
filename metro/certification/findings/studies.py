"""Whether a study of the batch bears out the certificate."""

from collections.abc import Iterator

import numpy as np

from metro.certification.results import Certification
from metro.certification.steps.set_points import LEVEL_GAP
from metro.gum.studies.homogeneity import Homogeneity
from metro.gum.studies.stability import Stability
from metro.measurement.finding import Finding, hold

_CALENDAR_SLACK = 1.01  # Five years on the calendar may be a day or two more than five mean years.


def outlived_study(result: Certification) -> Iterator[Finding]:
    study = result.campaign.stability
    if study and result.campaign.details.lifetime > _CALENDAR_SLACK * study.shelf_life:
        yield hold("outlived_study")


def means_disagree(result: Certification) -> Iterator[Finding]:
    """U is said to hold for every unit at any time, so it must hold their mean."""
    if departure := _departure(result.campaign.homogeneity, result):
        yield hold("study_disagrees/homogeneity", change=departure)
    if departure := _departure(result.campaign.stability, result):
        yield hold("study_disagrees/stability", change=departure)


def _departure(study: Homogeneity | Stability | None, result: Certification) -> float | None:
    """Of its mean from the certified value, if that is beyond U. Without a temperature, any level may be meant."""
    if not (study and study.is_absolute):
        return None
    kelvin = np.array([value.temperature for value in result.certified])
    values = np.array([value.diffusivity for value in result.certified])
    expanded = np.array([value.expanded_uncertainty for value in result.certified]) / values
    if study.temperature:
        nearest = int(np.abs(kelvin - study.temperature).argmin())
        offset = study.temperature - kelvin[nearest]
        if result.function and kelvin[0] <= study.temperature <= kelvin[-1]:
            values = result.function(np.array([study.temperature]))
        elif abs(offset) <= LEVEL_GAP:
            slope = result.certified[nearest].combination.series[0].slope or 0.0
            values = values[[nearest]] * np.exp(slope * offset)
        else:
            return None
        expanded = expanded[[nearest]]
    departures = np.abs(study.mean / values - 1)
    return float(departures.min()) if (departures > expanded).all() else None
