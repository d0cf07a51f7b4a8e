"""What a simulated campaign is to be like: its truth, and how each shot is taken."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from metro.certification.results import Certification
from metro.errors import InputError, Key
from metro.flash.shot.acquisition import Acquisition
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign, LoadedInstrument, ShotEntry
from metro.measurement.construction import Construction
from metro.measurement.series import kelvin_rise

ASSUMED_RISE = 3.0  # K, for a level's strongest shot where the signal does not give it.


@dataclass(frozen=True)
class Truth:
    """The material at one level."""

    temperature: float
    diffusivity: float
    slope: float  # d ln α/dT
    capacity_exponent: float = 0.0  # d ln c/d ln T

    def at(self, kelvin: float) -> float:
        return self.diffusivity * math.exp(self.slope * (kelvin - self.temperature))


@dataclass(frozen=True)
class PlannedShot:
    entry: ShotEntry
    truth: Truth
    biot: float
    rise: float  # Adiabatic, in kelvin.
    per_kelvin: float
    unit: str
    acquisition: Acquisition
    capacity: float | None = None  # ρc in J/(m³ K), where the campaign states it.


@dataclass(frozen=True)
class Design:
    campaign: LoadedCampaign
    shots: tuple[PlannedShot, ...]

    @property
    def truths(self) -> list[Truth]:
        return sorted({shot.truth for shot in self.shots}, key=lambda truth: truth.temperature)


def refuse_a_ring(instrument: LoadedInstrument) -> None:
    if instrument.has_ring:
        raise InputError(
            "the virtual instrument has no ring, so an in-plane measurement cannot be simulated or planned",
            Key("detector.ring_inner_diameter"),
        )


def design_like(result: Certification) -> Design:
    """The used shots again. The truth is each level's measured value, which the temperature function need not fit."""
    campaign, shots = result.campaign, []
    refuse_a_ring(campaign.instrument)
    for value in result.certified:
        combination = value.combination
        truth = Truth(value.temperature, combination.diffusivity, combination.series[0].slope or 0.0)
        assumed = ASSUMED_RISE / (max(shot.height for shot in combination.level.shots) or 1.0)
        for series in combination.series:
            for shot in series.shots:
                traits = shot.fit.traits
                if traits and traits.fits_optics:
                    raise InputError("the virtual instrument simulates neither penetration nor a participating medium")
                if not (traits and traits.flat and traits.opaque and not traits.known_parts and shot.fit.sampling):
                    raise InputError(
                        "only opaque discs with their curves can be simulated, not spheres, "
                        "transparent, coated or layered specimens or result tables"
                    )
                rise = kelvin_rise(campaign, shot) or assumed * shot.height
                per_kelvin = abs(shot.fit.amplitude or 0.0) / rise
                capacity = shot.entry.specimen.volumetric_heat_capacity(value.temperature)
                biot = series.biot or 0.0
                shots.append(
                    PlannedShot(shot.entry, truth, biot, rise, per_kelvin, shot.fit.unit, shot.fit.sampling, capacity)
                )
    details = replace(campaign.details, status="demonstration")
    specimens = {
        each: replace(
            each, mass=None, density=None, construction=Construction(uncoated=each.construction.declares_coating)
        )
        for each in campaign.specimens
    }
    shots = [replace(shot, entry=replace(shot.entry, specimen=specimens[shot.entry.specimen])) for shot in shots]
    simple = replace(
        campaign,
        details=details,
        specimens=tuple(specimens.values()),
        reference=None,
        homogeneity=None,
        stability=None,
        checks=None,
        properties=type(campaign.properties)(),
    )
    return Design(replace(simple, shots=tuple(shot.entry for shot in shots)), tuple(shots))


def not_simulated(result: Certification) -> Iterator[str]:
    """What a campaign like this one leaves out or assumes."""
    campaign = result.campaign
    if not all(value.complete for value in result.certified):
        yield Phrase("coverage.incomplete")
    if any(series.slope is None for series in result.series):
        yield Phrase("coverage.no_slope")
    if not all(series.rises() for series in result.series):
        yield Phrase("coverage.assumed_rise", rise=f"{ASSUMED_RISE:g}")
    if any(specimen.construction.coating for specimen in campaign.specimens):
        yield Phrase("coverage.no_coat")
    if campaign.checks:
        yield Phrase("coverage.no_checks")
    if campaign.homogeneity or campaign.stability:
        yield Phrase("coverage.no_studies")
