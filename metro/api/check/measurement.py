"""Evaluate a reference material's shots, and set each level beside the certified value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean

from metro.api.campaign.shots import judge_campaign
from metro.api.check.shots import fingerprints
from metro.certification.certify import certify_shots
from metro.certification.results import Certification
from metro.certification.rules import RULES
from metro.errors import InputError, located
from metro.files.campaign.campaign_file import CampaignFiles
from metro.gum.studies.check_history import Check, CheckedValue
from metro.gum.studies.comparison import INTERPOLATED, Reference, Results
from metro.measurement.campaign import LoadedCampaign

_SLOPE_STEP = 5.0  # K to either side, over which the certificate's d ln α/dT is taken.
_WIDENED = 1.1  # A smaller factor hardly changes En.


@dataclass(frozen=True)
class Measurement:
    """`uncertified` are the temperatures of the levels that lie outside the certificate's range.

    `widened` has, by temperature, the certificate's own U where interpolating between its values adds much to that.
    """

    check: Check
    result: Certification
    uncertified: tuple[float, ...]
    widened: Mapping[float, float]


def measure(files: CampaignFiles, certificate: Results, day: date) -> Measurement:
    reference = Reference(certificate)
    campaign, shots = judge_campaign(files, None, None)
    temperatures = [entry.temperature for entry, shot in zip(campaign.shots, shots, strict=True) if shot.used]
    if temperatures:
        campaign = _with_certified_slope(campaign, reference, fmean(temperatures))
    with located(files.path):
        result = certify_shots(campaign, shots, RULES[campaign.analysis.rules])
    values = []
    uncertified = []
    widened = {}
    for level in result.certified:
        certified = reference.at(level.temperature)
        if certified is None:
            uncertified.append(level.temperature)
            continue
        own = reference.tabulated_expanded(level.temperature, certified.value)
        if certified.label == INTERPOLATED and certified.expanded > _WIDENED * own:
            widened[level.temperature] = own
        checked = CheckedValue(
            temperature=level.temperature,
            shots=sum(len(series.shots) for series in level.combination.series),
            value=level.diffusivity,
            expanded=level.expanded_uncertainty,
            complete=level.complete,
            certified=certified.value,
            certified_standard=certified.standard,
            certified_expanded=certified.expanded,
        )
        values.append(checked)
    if not values:
        measured = ", ".join(f"{kelvin:.1f} K" for kelvin in uncertified)
        raise InputError(
            f"the shots are at {measured}, and {certificate.name} covers {reference.kelvin[0]:.1f} K to "
            f"{reference.kelvin[-1]:.1f} K; a certificate is not extrapolated, so measure within its range"
        )
    check = Check(day, tuple(values), fingerprints(files), certificate.name, certificate.sha256)
    return Measurement(check, result, tuple(uncertified), widened)


def _with_certified_slope(campaign: LoadedCampaign, reference: Reference, kelvin: float) -> LoadedCampaign:
    """A single level has no dα/dT of its own, and the budget needs one."""
    colder = max(kelvin - _SLOPE_STEP, float(reference.kelvin[0]))
    hotter = min(kelvin + _SLOPE_STEP, float(reference.kelvin[-1]))
    below = reference.at(colder)
    above = reference.at(hotter)
    if campaign.analysis.temperature_coefficient is not None or hotter <= colder or not (below and above):
        return campaign
    slope = math.log(above.value / below.value) / (hotter - colder)
    return replace(campaign, analysis=replace(campaign.analysis, temperature_coefficient=slope))
