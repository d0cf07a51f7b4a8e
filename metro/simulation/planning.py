"""Plan a measurement: simulate it at several thicknesses, and evaluate it as a real one."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.certify import certify_shots
from metro.certification.rules import RULES
from metro.certification.steps.shots import fitted_shot
from metro.certification.steps.values import CertifiedValue
from metro.flash.arrays import Array
from metro.flash.fitting.precision import Precision, precision_study
from metro.flash.fitting.problem import Problem
from metro.flash.models import build_model
from metro.flash.pulses.shapes import with_pulse
from metro.flash.records import Setup, Thermogram
from metro.measurement.campaign import (
    Analysis,
    Details,
    LoadedCampaign,
    LoadedInstrument,
    LoadedSpecimen,
    Material,
    ShotEntry,
)
from metro.measurement.series import EFFECTIVE_RISE
from metro.simulation.design import refuse_a_ring

STEFAN_BOLTZMANN = 5.670374419e-8
RECORD_HALF_TIMES = 12.0  # What the budget's fit windows need.
MOST_RISE = 10.0  # K
_SHOTS, _SAMPLES = 12, 1000
_GAUGING = 1e-6  # The scatter of the thickness readings, in m.


@dataclass(frozen=True)
class Request:
    """Rough properties and settings, in SI. `energy` is what the face absorbs, and `noise` is in kelvin."""

    diffusivity: float
    capacity: float  # ρc
    temperature: float
    diameter: float
    energy: float
    noise: float
    emissivity: float
    convection: float
    temperature_coefficient: float
    instrument: LoadedInstrument
    thickness: float | None = None
    seed: int = 1


@dataclass(frozen=True)
class Option:
    """One thickness. `limits` are why it is not usable."""

    thickness: float
    biot: float
    half_time: float
    peak_time: float
    rise: float
    limits: tuple[str, ...]
    prediction: CertifiedValue | None = None

    @property
    def record_length(self) -> float:
        return max(RECORD_HALF_TIMES * self.half_time, 3 * min(self.peak_time, 6 * self.half_time))


@dataclass(frozen=True)
class Plan:
    """`sensitivities` has the rows time, θ, α ∂θ/∂α and Y ∂θ/∂Y, for the chosen thickness."""

    request: Request
    sweep: list[Option]
    options: list[Option]
    chosen: Option | None
    sensitivities: Array | None = None
    precision: Precision | None = None

    @property
    def usable(self) -> tuple[float, float] | None:
        usable = [option.thickness for option in self.sweep if not option.limits]
        return (usable[0], usable[-1]) if usable else None


def plan(request: Request) -> Plan:
    refuse_a_ring(request.instrument)
    sweep = [_option(request, thickness) for thickness in np.geomspace(1e-3, 0.6, 140) * request.diameter]
    draft = Plan(request, sweep, [], None)
    thicknesses = (
        {float(f"{each:.2g}") for each in np.geomspace(draft.usable[0] * 1.05, draft.usable[1] / 1.05, 6)}
        if draft.usable
        else set()
    )
    thicknesses |= {request.thickness} if request.thickness else set()
    options = [_predicted(request, _option(request, thickness)) for thickness in sorted(thicknesses)]
    predicted = [option for option in options if option.prediction and request.thickness in (None, option.thickness)]
    if not predicted:
        return replace(draft, options=options)
    chosen = min(predicted, key=lambda option: option.prediction.expanded_uncertainty if option.prediction else 0)
    peak_time = min(chosen.peak_time, 6 * chosen.half_time)
    step = (chosen.record_length + 2 * chosen.half_time) / _SAMPLES
    problem = _problem(request, chosen.thickness, np.arange(-2 * chosen.half_time, 6 * peak_time, step))
    truth = np.array([math.log(request.diffusivity / chosen.thickness**2), chosen.biot, 1, 0])
    samples = problem.evaluate(truth).samples
    study = precision_study(
        problem, truth, peak_time, request.noise / _adiabatic(request, chosen.thickness), request.seed
    )
    return Plan(
        request,
        sweep,
        options,
        chosen,
        np.array([problem.time, samples.rise, samples.by_log_rate, chosen.biot * samples.by_biot]),
        study,
    )


def _campaign(request: Request, thickness: float) -> LoadedCampaign:
    specimen = LoadedSpecimen(
        "planned", tuple(thickness + _GAUGING * step for step in (-1.3, -0.6, 0, 0.6, 1.3)), (request.diameter,)
    )
    entries = tuple(ShotEntry(f"shot {number}", number, specimen, request.temperature) for number in range(_SHOTS))
    analysis = Analysis(temperature_coefficient=request.temperature_coefficient)
    return LoadedCampaign(Details(), Material("planned"), analysis, request.instrument, (specimen,), entries)


def _setup(request: Request, thickness: float) -> Setup:
    campaign = _campaign(request, thickness)
    return campaign.setup(campaign.shots[0])


def _problem(request: Request, thickness: float, time: Array) -> Problem:
    setup = _setup(request, thickness)
    pulse = with_pulse(Thermogram(time, time, pulse=request.instrument.trace and request.instrument.trace[1]), setup)[1]
    return Problem(build_model(None, setup), pulse, setup.detector_lag, time)


def _adiabatic(request: Request, thickness: float) -> float:
    return request.energy / (request.capacity * thickness * math.pi * request.diameter**2 / 4)


def _option(request: Request, thickness: float) -> Option:
    """The limits are those at which a real shot would be flagged."""
    transfer = 4 * request.emissivity * STEFAN_BOLTZMANN * request.temperature**3 + request.convection
    biot = max(transfer * thickness / (request.diffusivity * request.capacity), 1e-6)
    problem = _problem(request, thickness, np.zeros(1))
    rate = request.diffusivity / thickness**2
    peak, peak_time, half_time = problem.model.curve(
        rate, np.array([min(biot, 50)]), problem.pulse, problem.lag
    ).landmarks
    rise = peak * _adiabatic(request, thickness)
    limits = {
        "the pulse is over 20 % of the half time": 2 * problem.pulse.centroid > 0.2 * half_time,
        "the detector's response time is over 5 % of the half time": problem.lag > 0.05 * half_time,
        f"the rise is over {MOST_RISE:g} K even at a quarter of the energy": rise / 4 > MOST_RISE,
        "the rise is under 50 times the noise": rise < 50 * request.noise,
        "the Biot number is over 1": biot > 1,
        "the disc is thicker than its radius": thickness > request.diameter / 2,
    }
    return Option(
        float(thickness), biot, half_time, peak_time, rise, tuple(why for why, holds in limits.items() if holds)
    )


def _predicted(request: Request, option: Option) -> Option:
    """Twelve shots from a quarter of the energy to all of it, less where that would heat the disc too much."""
    campaign, generator = _campaign(request, option.thickness), np.random.default_rng(request.seed)
    time = np.linspace(-2 * option.half_time, 1.05 * option.record_length, _SAMPLES)
    problem, shots = _problem(request, option.thickness, time), []
    most = _adiabatic(request, option.thickness) * min(MOST_RISE / option.rise, 1)
    for entry, rise in zip(campaign.shots, np.linspace(most / 4, most, _SHOTS), strict=True):
        log_rate = (
            math.log(request.diffusivity / option.thickness**2)
            + request.temperature_coefficient * EFFECTIVE_RISE * rise
        )
        signal = problem.evaluate(np.array([log_rate, min(option.biot, 50), rise, 0])).fitted
        record = Thermogram(time, signal + generator.normal(0, request.noise, _SAMPLES), "K", pulse=problem.pulse)
        shots.append(
            fitted_shot(
                entry.file, [record], replace(campaign.setup(entry), pulse_shape=None, photon_detector=None), None
            )
        )
    return (
        replace(option, prediction=certify_shots(campaign, shots, RULES[campaign.analysis.rules]).certified[0])
        if any(shot.used for shot in shots)
        else option
    )
