"""The virtual instrument, set up for one design: solved once, and then fired as often as needed."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import stdev

import numpy as np

from metro.certification.campaign import Campaign, Specimen
from metro.flash.arrays import Array
from metro.flash.pulses.power import LinearPulse
from metro.flash.pulses.shapes import with_pulse
from metro.flash.records import Setup, Thermogram
from metro.simulation.design import Design, PlannedShot
from metro.simulation.drawn_errors import Errors
from metro.simulation.finite_volumes import Disc, solve
from metro.simulation.recorder import Recorder, lagged

CELLS = 24
_MOST_SAMPLES = 4000
_KEPT_STEPS = 3000
_RISES = np.array([0.1, 0.55, 1.0])  # Of a group's strongest shot.
_TILT, _RIM = 0.05, 0.3  # The steps by which the solution is differentiated.


@dataclass(frozen=True)
class _Solution:
    """For shots of one specimen, level and pulse. Rows: θ at the three rises, ∂θ/∂tilt and ∂θ/∂rim."""

    step: float  # s
    curves: Array
    rise: float
    centroid: float
    half_time: float


class Rig:
    """Small errors of scale stretch a solution's time axis about the pulse's centroid, and need no new run."""

    def __init__(self, design: Design, actual: Campaign | None = None, cells: int = CELLS) -> None:
        self.design, self.actual = design, actual or design.campaign
        groups: dict[tuple[Specimen, float, float | None], list[int]] = defaultdict(list)
        for at, shot in enumerate(design.shots):
            groups[shot.entry.specimen, shot.truth.temperature, shot.entry.pulse_width].append(at)
        self._groups: list[tuple[_Solution, list[int]]] = []
        for specimen in dict.fromkeys(key[0] for key in groups):
            own = [indices for key, indices in groups.items() if key[0] is specimen]
            solutions = self._solve([[design.shots[at] for at in indices] for indices in own], cells)
            self._groups += zip(solutions, own, strict=True)

    def _solve(self, groups: list[list[PlannedShot]], cells: int) -> list[_Solution]:
        discs, rates, centroids, ends = [], [], [], []
        for shots in groups:
            first, strongest = shots[0], max(shot.rise for shot in shots)
            setup, truth = self.actual.setup(replace(first.entry, temperature=first.truth.temperature)), first.truth
            rates.append(rate := truth.diffusivity / setup.thickness**2)
            knots, energy = _delivery(setup, self.actual)
            centroids.append(float(knots[-1] - np.trapezoid(energy, knots)))
            ends.append(1.15 * rate * max(shot.acquisition.stop for shot in shots))
            disc = Disc(
                aspect=2 * setup.thickness / setup.diameter if setup.diameter else 0.0,
                radiation=first.biot,
                conductivity_exponent=truth.slope * truth.temperature + truth.capacity_exponent,
                capacity_exponent=truth.capacity_exponent,
                spot=min((setup.spot_diameter or 0.0) / setup.diameter, 1)
                if setup.diameter and setup.spot_diameter is not None
                else 0.5,
                beam=_Beam(setup, 0.0),
                pulse=_Delivery(knots * rate, energy),
            )
            weakest, *others = (replace(disc, heating=share * strongest / truth.temperature) for share in _RISES)
            discs += [weakest, *others, replace(weakest, beam=_Beam(setup, _TILT)), replace(weakest, rim=1 + _RIM)]
        # As many rings as are stable at the best time step; a slab needs next to none.
        rings = min(math.floor(0.7 * cells / discs[0].aspect), cells * 2 // 3) if discs[0].aspect else 1
        time, curves = solve(discs, max(ends), cells, max(rings, cells // 3) if discs[0].aspect else 1)
        stride = len(time) // _KEPT_STEPS + 1
        solutions = []
        for shots, rate, centroid, rows in zip(
            groups, rates, centroids, np.split(curves[:, ::stride], len(groups)), strict=True
        ):
            rows[3:] = (rows[3:] - rows[0]) / [[_TILT], [_RIM]]
            step = float(time[stride]) / rate
            half_time = step * int((rows[0] > rows[0].max() / 2).argmax()) - centroid
            solutions.append(_Solution(step, rows, max(shot.rise for shot in shots), centroid, half_time))
        return solutions

    def fire(self, errors: Errors, generator: np.random.Generator) -> tuple[Campaign, list[Thermogram]]:
        """A campaign with fresh thickness readings, and a record for each of its shots."""
        design, campaign = self.design, self.design.campaign
        records: dict[int, Thermogram] = {}
        lag = max((self.actual.instrument.response_time or 0.0) + errors.lag, 0.0)
        for solution, indices in self._groups:
            curves = lagged(solution.curves, solution.step, lag)
            departure = errors.tilt * curves[3] + errors.rim * curves[4]
            for at in indices:
                records[at] = self._record(design.shots[at], solution, curves[:3], departure, errors, generator)
        specimens = {specimen: _gauged_again(specimen, generator) for specimen in campaign.specimens}
        entries = tuple(replace(shot.entry, specimen=specimens[shot.entry.specimen]) for shot in design.shots)
        return replace(campaign, specimens=tuple(specimens.values()), shots=entries), [
            records[at] for at in range(len(entries))
        ]

    def _record(
        self,
        shot: PlannedShot,
        solution: _Solution,
        curves: Array,
        departure: Array,
        errors: Errors,
        generator: np.random.Generator,
    ) -> Thermogram:
        entry, truth, acquisition, expansion = shot.entry, shot.truth, shot.acquisition, self.actual.expansion
        share = shot.rise / solution.rise
        weights = [math.prod((share - other) / (node - other) for other in _RISES if other != node) for node in _RISES]
        length = 1 + errors.relative_thickness + errors.thickness / entry.specimen.thickness
        length += errors.expansion * (truth.temperature - expansion.reference) if expansion else 0.0
        pace = math.exp(truth.slope * (entry.temperature + errors.temperature - truth.temperature)) / length**2
        pace *= (1 + errors.clock) * (1 + errors.direct.get((entry.specimen.id, truth.temperature), 0.0))
        time = acquisition.times(_MOST_SAMPLES)
        own_time = solution.centroid + (time - errors.delay - solution.centroid) * pace
        rise = np.interp(own_time / solution.step, np.arange(len(departure)), weights @ curves + departure, left=0.0)
        kelvin = shot.rise * rise + errors.drift * time / (20 * solution.half_time)
        # Fewer samples stand for means of more.
        thinning = (acquisition.before + acquisition.after) / len(time)
        correlation = min(max(acquisition.correlation, 0.0), 0.999) ** thinning
        gain = (
            (1 + acquisition.correlation)
            / (1 - acquisition.correlation)
            * (1 - correlation)
            / (1 + correlation)
            / thinning
        )
        noise = acquisition.noise * (min(gain, 1.0) ** 0.5 if thinning > 1.01 else 1.0)
        recorder = Recorder(
            shot.per_kelvin,
            max(noise**2 - acquisition.quantum**2 / 12, 0) ** 0.5,
            correlation,
            acquisition.quantum,
            errors.nonlinearity,
        )
        trace = self.design.campaign.instrument.trace
        return Thermogram(time, recorder.record(kelvin, generator), shot.unit, pulse=trace and trace[1])


def _gauged_again(specimen: Specimen, generator: np.random.Generator) -> Specimen:
    count = len(specimen.readings)
    scatter = stdev(specimen.readings) if count > 1 else 0.0
    return replace(specimen, readings=tuple(generator.normal(specimen.thickness, scatter, count).tolist()))


def _delivery(setup: Setup, campaign: Campaign) -> tuple[Array, Array]:
    """Times, and the share of the pulse's energy that has come by each."""
    trace, shape = (
        campaign.instrument.trace,
        None if setup.pulse_shape in ("centroid", "lamp", "trace") else setup.pulse_shape,
    )
    pulse = (
        trace[1] if trace else with_pulse(Thermogram(np.zeros(1), np.zeros(1)), replace(setup, pulse_shape=shape))[1]
    )
    time = np.linspace(0, max(pulse.width, 1e-15), 1000)
    middles = (time[1:] + time[:-1]) / 2
    power = np.interp(middles, pulse.knots, pulse.power) if isinstance(pulse, LinearPulse) else np.ones(len(middles))
    return time, np.concatenate([[0], np.cumsum(power) / power.sum()])


@dataclass(frozen=True)
class _Delivery:
    fourier: Array
    energy: Array

    def __call__(self, time: Array) -> Array:
        return np.interp(time, self.fourier, self.energy)


@dataclass(frozen=True)
class _Beam:
    setup: Setup
    tilt: float

    def __call__(self, radii: Array) -> Array:
        setup, metres = self.setup, radii * (self.setup.diameter or 0.0) / 2
        flux = setup.beam.at(metres) if setup.beam else metres <= (setup.beam_diameter or math.inf) / 2
        return np.asarray(flux * (1 + self.tilt * radii**2))
