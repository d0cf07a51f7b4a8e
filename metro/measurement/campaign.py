"""A campaign once it is loaded: its files are read, its statements worked out, and all is in SI units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from statistics import fmean
from typing import Literal

from metro.flash.models import traits_of
from metro.flash.planck import PhotonDetector
from metro.flash.records import BeamProfile, Pulse, Setup
from metro.gum.source import Uncertainty
from metro.gum.studies.check_history import Chart, CitedHistory, charts_of
from metro.gum.studies.homogeneity import Homogeneity
from metro.gum.studies.stability import Stability
from metro.measurement.construction import Construction
from metro.measurement.expansion import Expansion
from metro.measurement.stated import RELATIVE, StatedValue, Statement

# What shares one error: everything, one specimen, one temperature level, or one specimen at one level.
Scope = Literal["all", "specimen", "level", "series"]
Cmc = tuple[tuple[float, float], ...]  # Up to each temperature, the least relative U.


@dataclass(frozen=True)
class LoadedInstrument:
    name: str | None = None
    thickness: tuple[Statement, ...] = ()
    time_base: tuple[Statement, ...] = ()
    temperature: tuple[Statement, ...] = ()
    response_time: float | None = None
    spot_diameter: float | None = None
    sensitivity: float | None = None  # V/K at a gain of one.
    pulse_shape: str | None = None
    pulse_width: float | None = None
    origin: Statement | None = None
    beam_diameter: float | None = None
    non_uniformity: Statement | None = None
    drift: Statement | None = None
    diameter: tuple[Statement, ...] = ()
    pulse_rise: float | None = None
    pulse_fall: float | None = None
    trace: tuple[float, Pulse] | None = None  # A recorded pulse for all shots, with its onset.
    beam_half_angle: float | None = None
    beam_profile: str = "uniform"
    polar_angles: tuple[float, ...] = Setup.polar_angles
    beam: BeamProfile | None = None
    profile_uncertainty: Statement | None = None
    response_uncertainty: Statement | None = None
    rim_loss: Statement | None = None
    nonlinearity: Statement | None = None
    ring_inner_diameter: float | None = None
    ring_outer_diameter: float | None = None
    ring_uncertainty: Statement | None = None
    beam_diameter_uncertainty: Statement | None = None
    band: tuple[float, float] | None = None  # A photon detector's shortest and longest wavelength.

    def photon_detector(self, kelvin: float, gain: float | None) -> PhotonDetector | None:
        if not (self.band and kelvin > 0):
            return None
        return PhotonDetector(self.band, kelvin, self.sensitivity and self.sensitivity * (gain or 1.0))

    def corrected(self, specimen: "LoadedSpecimen") -> "LoadedSpecimen":
        gauged = fmean(specimen.readings)
        corrections = (each.to_apply * (gauged if each.relative else 1.0) for each in self.thickness)
        return replace(specimen, gauge_correction=sum(corrections, 0.0))

    @property
    def temperature_correction(self) -> float:
        return sum(statement.to_apply for statement in self.temperature)

    @property
    def has_ring(self) -> bool:
        """Then the model is the in-plane one, and the diffusivity is the radial one."""
        return self.ring_inner_diameter is not None or self.ring_outer_diameter is not None

    @property
    def lag_statement(self) -> Statement | None:
        """Without one of its own, the response time may be wrong by all of itself."""
        if self.response_uncertainty or self.response_time is None:
            return self.response_uncertainty
        return _assumed("response_time", self.response_time, "s")

    @property
    def tilt_statement(self) -> Statement:
        return self.profile_uncertainty or _assumed("profile_uncertainty", 0.05, RELATIVE)

    @property
    def rim_statement(self) -> Statement:
        return self.rim_loss or _assumed("rim_loss", 0.5, RELATIVE)


def _assumed(name: str, half_width: float, unit: str) -> Statement:
    return Statement("assumed", name, Uncertainty(half_width, 3**0.5, unit, "rectangular"))


@dataclass(frozen=True)
class Properties:
    heat_transfer: StatedValue | None = None
    absorption: Statement | None = None


@dataclass(frozen=True)
class LoadedSpecimen:
    id: str
    readings: tuple[float, ...]
    diameters: tuple[float, ...] = ()
    mass: StatedValue | None = None
    density: StatedValue | None = None
    heat_capacity: StatedValue | None = None  # Only the reference for heat capacity has one.
    construction: Construction = field(default_factory=Construction)
    gauge_correction: float = 0.0  # By the gauge's calibration, where the readings do not have it yet.

    @property
    def diameter(self) -> float | None:
        return fmean(self.diameters) if self.diameters else None

    @property
    def thickness(self) -> float:
        return fmean(self.readings) + self.gauge_correction

    def volumetric_heat_capacity(self, kelvin: float) -> float | None:
        """ρc, from its own figures or else the material's."""
        heat_capacity = self.heat_capacity or self.construction.heat_capacity
        if self.mass and self.diameter:
            density = self.mass.at(None) / (math.pi / 4 * self.diameter**2 * self.thickness)
        elif stated := self.density or self.construction.density:
            density = stated.at(None)
        else:
            return None
        return density * heat_capacity.at(kelvin) if heat_capacity else None


@dataclass(frozen=True)
class ShotEntry:
    """A shot as the table's `line` and its file describe it. An excluded one may have a temperature of NaN."""

    file: str
    line: int
    specimen: LoadedSpecimen
    temperature: float
    energy: float | None = None
    pulse_width: float | None = None
    gain: float | None = None
    reason: str | None = None  # For excluding or keeping it. The certificate prints this, and never a note.
    run: str | None = None  # Such as "heating" or "cooling".
    level: str | None = None  # The shots table's name for its level.
    spot_diameter: float | None = None  # The detector's, as the shot's file states it.
    sheet_line: str | None = None  # Where the table is on several sheets, through which `line` counts on.

    @property
    def place(self) -> str:
        return self.sheet_line or f"line {self.line}"


@dataclass(frozen=True)
class StatedTerm:
    statement: Statement
    scope: Scope
    title: str | None = None


@dataclass(frozen=True)
class Analysis:
    rules: str = "nmij"
    model: str | None = None
    abscissa: str = "amplitude"
    temperature_function: str = "auto"
    polynomial_degree: int = 2
    temperature_coefficient: float | None = None
    method: str = "fit"
    free: tuple[str, ...] = ()
    anisotropy: float | None = None
    emissivity: float | None = None
    emissivity_half_width: float | None = None
    albedo: float | None = None
    albedo_half_width: float | None = None


@dataclass(frozen=True)
class Material:
    name: str
    code: str | None = None
    description: str | None = None
    intended_use: str | None = None
    homogeneity: str | None = None
    stability: str | None = None
    storage: str | None = None
    handling: str | None = None
    precautions: str | None = None
    minimum_sample: str | None = None
    transitions: tuple[float, ...] | None = None  # K, rising. None if not declared, and empty if there are none.


@dataclass(frozen=True)
class Details:
    """The administrative part of the certificate."""

    kind: str = "reference-material"
    status: str = "draft"
    language: str = "en"
    number: str | None = None
    version: str = "1"
    issuer: str | None = None
    address: str | None = None
    country: str | None = None
    contact: str | None = None
    approved_by: str | None = None
    customer: str | None = None
    place: str | None = None
    conditions: str | None = None
    deviations: str | None = None
    traceability: str | None = None
    measured: date | None = None
    issued: date | None = None
    valid_until: date | None = None
    replaces: str | None = None
    reissue_reason: str | None = None

    @property
    def lifetime(self) -> float:
        """Seconds from the measurement to the end of validity; zero without those dates."""
        start = self.measured or self.issued
        return (self.valid_until - start).total_seconds() if start and self.valid_until else 0.0


@dataclass(frozen=True)
class Sample:
    """What a test report gives values for. Only the specimens of one sample are combined."""

    name: str
    specimens: tuple[str, ...]  # Their ids.
    description: str | None = None


@dataclass(frozen=True)
class StatedRise:
    """The shots' usual temperature rise, or the most that it can be."""

    kelvin: float
    is_bound: bool


@dataclass(frozen=True)
class ReportItems:
    """What a test report states, besides the `Details` of any certificate."""

    samples: tuple[Sample, ...]
    temperatures: tuple[float, ...] = ()  # Rising. The values are stated at these, or else at the levels.
    received: date | None = None
    sampling: str | None = None
    accreditation: str | None = None
    standard: str | None = None
    atmosphere: str | None = None
    direction: str | None = None
    history: str | None = None
    surface: str | None = None
    pulse: str | None = None
    detector: str | None = None
    rise: str | None = None
    from_customer: str | None = None
    from_others: str | None = None
    stated_rise: StatedRise | None = None  # What the words of `rise` say in figures, if anything.

    @property
    def texts(self) -> dict[str, str]:
        """The items that are given in words, by their keys."""
        return {key: text for key, text in vars(self).items() if isinstance(text, str)}


@dataclass(frozen=True)
class LoadedCampaign:
    details: Details
    material: Material
    analysis: Analysis
    instrument: LoadedInstrument
    specimens: tuple[LoadedSpecimen, ...]
    shots: tuple[ShotEntry, ...]
    expansion: Expansion | None = None
    stated_terms: tuple[StatedTerm, ...] = ()
    cited_warnings: tuple[str, ...] = ()
    properties: Properties = field(default_factory=Properties)
    reference: LoadedSpecimen | None = None  # It is measured for heat capacity, and is not one of the `specimens`.
    homogeneity: Homogeneity | None = None
    stability: Stability | None = None
    report: ReportItems | None = None  # Only a test report has these.
    checks: CitedHistory | None = None
    cmc: Cmc = ()
    format: int = 1  # Of its file. It decides what must be declared before the certificate is issued.
    as_gauged: bool = False  # In place of an `expansion`, the values are declared to refer to the gauged thickness.
    accept: Mapping[str, str] = field(default_factory=dict, hash=False)  # The signatory's reasons, by a hold's name.
    # The lines of its TOML files and of its tables that were read in a guessed code page, and that page.
    guessed_keys: Mapping[str, str] = field(default_factory=dict, hash=False)
    guessed_rows: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def statements(self) -> tuple[Statement, ...]:
        instrument = self.instrument
        of_the_instrument = [
            *instrument.thickness,
            *instrument.diameter,
            *instrument.time_base,
            *instrument.temperature,
            instrument.origin,
            instrument.non_uniformity,
            instrument.drift,
            instrument.profile_uncertainty,
            instrument.response_uncertainty,
            instrument.rim_loss,
            instrument.nonlinearity,
            instrument.ring_uncertainty,
            instrument.beam_diameter_uncertainty,
        ]
        of_the_campaign = [
            self.expansion.statement if self.expansion else None,
            *(term.statement for term in self.stated_terms),
            *self._statements_of_values(),
            self.properties.absorption,
        ]
        return tuple(statement for statement in (*of_the_instrument, *of_the_campaign) if statement)

    def _statements_of_values(self) -> list[Statement]:
        """One balance serves every disc, and is named once."""
        discs = list(filter(None, (*self.specimens, self.reference)))
        values = [value for disc in discs for value in (disc.mass, disc.density, disc.heat_capacity)]
        values += [value for disc in discs for value in disc.construction.values]
        distinct = {}
        for value in filter(None, (*values, self.properties.heat_transfer)):
            statement = value.statement
            distinct[statement.name, statement.certificate, statement.valid_until, statement.note] = statement
        return list(distinct.values())

    @cached_property
    def control_charts(self) -> list[Chart]:
        """Of the cited checks, up to the measurement."""
        return charts_of(self.checks.until(self.details.measured) if self.checks else [])

    @property
    def _fit_takes_coats(self) -> bool:
        """With another model, the coats' effect is charged and not corrected."""
        return traits_of(self.analysis.model).takes_coat and not self.instrument.has_ring

    def pulse_width(self, entry: ShotEntry) -> float:
        """The shot's own, or else the instrument's; zero where neither is stated."""
        return (self.instrument.pulse_width or 0.0) if entry.pulse_width is None else entry.pulse_width

    def setup(self, entry: ShotEntry) -> Setup:
        """The conditions of a shot. An expanded thickness corrects α by (1 + ΔL/L)²."""
        stretch = self.expansion.stretch(entry.temperature) if self.expansion and entry.temperature > 0 else 1.0
        specimen, instrument = entry.specimen, self.instrument
        return Setup(
            thickness=specimen.thickness * stretch,
            diameter=specimen.diameter and specimen.diameter * stretch,
            pulse_width=self.pulse_width(entry),
            detector_lag=instrument.response_time or 0.0,
            beam_diameter=instrument.beam_diameter,
            spot_diameter=entry.spot_diameter if instrument.spot_diameter is None else instrument.spot_diameter,
            ring_inner_diameter=instrument.ring_inner_diameter,
            ring_outer_diameter=instrument.ring_outer_diameter,
            pulse_shape=None if instrument.pulse_shape == "instantaneous" else instrument.pulse_shape,
            pulse_rise=instrument.pulse_rise,
            pulse_fall=instrument.pulse_fall,
            free=self.analysis.free,
            anisotropy=self.analysis.anisotropy,
            emissivity=self.analysis.emissivity,
            albedo=self.analysis.albedo,
            beam_half_angle=instrument.beam_half_angle,
            beam_profile=instrument.beam_profile,
            polar_angles=instrument.polar_angles,
            beam=instrument.beam,
            coating=specimen.construction.coat_at(entry.temperature) if self._fit_takes_coats else None,
            volumetric_heat_capacity=specimen.volumetric_heat_capacity(entry.temperature),
            layers=specimen.construction.layers_at(entry.temperature),
            photon_detector=instrument.photon_detector(entry.temperature, entry.gain),
        )
