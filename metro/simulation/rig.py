"""The virtual instrument, set up for one design: solved once, and then fired as often as needed."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import stdev

import numpy as np

from metro.flash.arrays import Array
from metro.flash.pulses.power import LinearPulse
from metro.flash.pulses.shapes import with_pulse
from metro.flash.records import Setup, Thermogram
from metro.measurement.campaign import LoadedCampaign, LoadedSpecimen
from metro.simulation.design import Design, PlannedShot
from metro.simulation.drawn_errors import Errors
from metro.simulation.faults.fault import Fault, Response, Scales, Situation, situations
from metro.simulation.finite_volumes import Disc, solve
from metro.simulation.recorder import Recorder, lagged, photon_reading

CELLS = 24  # Across the thickness. The solution then errs by 2.4·10⁻⁴ of the rise.
_MOST_SAMPLES = 4000  # Of a record. A longer one is thinned, to keep the coverage test quick.
_KEPT_STEPS = 3000  # Of a solution, between which a record is interpolated.
# The rises that are solved, as shares of a group's strongest. A parabola through them gives any other.
_RISES = np.array([0.1, 0.55, 1.0])
# The steps by which the solution is differentiated.
_TILT_STEP = 0.05
_RIM_STEP = 0.3
_PACES = np.array([0.8, 1.0, 1.25])  # Those of faults that are solved. A parabola through them gives any other.
_TIME_MARGIN = 1.15  # A solution outlasts the longest record, since the errors stretch its time axis.
FAULTY_MARGIN = 1.4  # The largest faults stretch it further.
# What a fault changes in the heat flow is solved on a coarser mesh, whose own error cancels in the difference.
_FAULT_CELLS = 12
_DEPTH_OVER_WIDTH = 0.7  # Of a cell. Narrower rings would need a shorter time step than the best one.
_DEFAULT_SPOT = 0.5  # Of the diameter, as the disc model takes it.
_DRIFT_HALF_TIMES = 20  # The instrument file states the drift over so many half times.
_HIGHEST_CORRELATION = 0.999  # At 1 the noise would be a constant.
_THINNED = 1.01  # A smaller ratio of the numbers of samples is only their rounding.
_PULSE_POINTS = 1000
_SHORTEST_PULSE = 1e-15  # s. It stands for an instantaneous one.


@dataclass(frozen=True)
class _Problem:
    """The heat flow for shots of one specimen, level and pulse."""

    disc: Disc
    setup: Setup
    temperature: float
    strongest_rise: float  # K
    rate: float  # α/L², the Fourier number per second.
    centroid: float  # s
    duration: float  # As a Fourier number.

    def variants(self) -> list[Disc]:
        """In the order of a `_Solution`'s curves: the three rises, a tilted beam, and a rim that loses more."""
        heated = [replace(self.disc, heating=share * self.strongest_rise / self.temperature) for share in _RISES]
        weakest = heated[0]
        return [*heated, replace(weakest, beam=_Beam(self.setup, _TILT_STEP)), replace(weakest, rim=1 + _RIM_STEP)]


@dataclass(frozen=True)
class _Solution:
    """Of one `_Problem`. The rows of `curves` are θ at the three rises, ∂θ/∂tilt and ∂θ/∂rim."""

    step: float  # s
    curves: Array
    strongest_rise: float  # K
    centroid: float  # s
    half_time: float  # s


class Rig:
    """Small errors of scale stretch a solution's time axis about the pulse's centroid, and need no new run."""

    def __init__(
        self, design: Design, actual: LoadedCampaign | None = None, cells: int = CELLS, margin: float = _TIME_MARGIN
    ) -> None:
        self.design = design
        self.actual = actual or design.campaign
        groups: dict[tuple[LoadedSpecimen, float, float | None], list[int]] = defaultdict(list)
        for at, shot in enumerate(design.shots):
            groups[shot.entry.specimen, shot.truth.temperature, shot.entry.pulse_width].append(at)
        by_specimen: dict[LoadedSpecimen, list[list[int]]] = defaultdict(list)
        for (specimen, _, _), indices in groups.items():
            by_specimen[specimen].append(indices)
        self._groups: list[tuple[_Solution, list[int]]] = []
        self._problems: list[_Problem] = []
        for specimen_groups in by_specimen.values():
            problems = [
                _problem([design.shots[at] for at in indices], self.actual, margin) for indices in specimen_groups
            ]
            self._groups += zip(_solve(problems, cells), specimen_groups, strict=True)
            self._problems += problems
        self.scales = Scales.of(design)
        self._situations = situations(design, self.scales)
        self._coarse: dict[tuple[Fault, ...], list[Array]] = {}

    def fire(
        self, errors: Errors, generator: np.random.Generator, faults: Sequence[Fault] = ()
    ) -> tuple[LoadedCampaign, list[Thermogram]]:
        """A campaign with fresh thickness readings, and a record for each of its shots. Faults draw no numbers."""
        shots = self.design.shots
        campaign = self.design.campaign
        records: dict[int, Thermogram] = {}
        lag = max((self.actual.instrument.response_time or 0.0) + errors.lag, 0.0)
        in_the_disc = tuple(fault for fault in faults if fault.kind.disc)
        for group, (solution, indices) in enumerate(self._groups):
            curves = lagged(solution.curves, solution.step, lag)
            at_rises = curves[: len(_RISES)]
            by_tilt, by_rim = curves[len(_RISES) :]
            departure = errors.tilt * by_tilt + errors.rim * by_rim
            if in_the_disc:
                change = self._coarse_curves(in_the_disc)[group] - self._coarse_curves(())[group]
                departure += lagged(change, solution.step, lag)
            for at in indices:
                curve = _lagrange_weights(_RISES, shots[at].rise / solution.strongest_rise) @ at_rises + departure
                response = Response(curve, solution.step)
                for fault in faults:
                    response = fault.on_shot(response, self._situations[at])
                response = self._with_its_own_pulse(response, group, lag)
                records[at] = self._record(shots[at], solution, response, errors, generator)
        specimens = {specimen: _gauged_again(specimen, generator) for specimen in campaign.specimens}
        entries = tuple(replace(shot.entry, specimen=specimens[shot.entry.specimen]) for shot in shots)
        fired = replace(campaign, specimens=tuple(specimens.values()), shots=entries)
        return fired, [records[at] for at in range(len(shots))]

    def _coarse_curves(self, faults: tuple[Fault, ...]) -> list[Array]:
        """Each group's θ with these faults, at its solution's time steps."""
        if faults not in self._coarse:
            discs = [
                _faulty(problem.disc, self._situations[indices[0]], faults)
                for problem, (_, indices) in zip(self._problems, self._groups, strict=True)
            ]
            self._coarse[faults] = self._solve_coarsely(discs)
        return self._coarse[faults]

    def _solve_coarsely(self, discs: list[Disc]) -> list[Array]:
        duration = max(problem.duration for problem in self._problems)
        rings = _ring_count(max(disc.aspect for disc in discs), _FAULT_CELLS)
        fourier, curves = solve(discs, duration, _FAULT_CELLS, rings)
        return [
            np.interp(np.arange(solution.curves.shape[1]) * solution.step * problem.rate, fourier, curve)
            for problem, (solution, _), curve in zip(self._problems, self._groups, curves, strict=True)
        ]

    @cached_property
    def _by_pulse_length(self) -> list[Array]:
        """For each group, the change of θ when the pulse is stretched about its centroid by each of `_PACES`."""
        changes: list[list[Array]] = [[] for _ in self._groups]
        for factor in _PACES:
            discs = [replace(problem.disc, pulse=_Stretched(problem.disc.pulse, factor)) for problem in self._problems]
            for group, curve in enumerate(self._solve_coarsely(discs)):
                solution, _ = self._groups[group]
                steps = np.arange(len(curve))
                later_by = (factor - 1) * solution.centroid / solution.step
                changes[group].append(np.interp(steps + later_by, steps, curve) - self._coarse_curves(())[group])
        return [np.array(rows) for rows in changes]

    def _with_its_own_pulse(self, response: Response, group: int, lag: float) -> Response:
        """A fault's pace is no small error: stretching the time axis must spare the pulse and the detector's lag."""
        if response.pace == 1:
            return response
        change = lagged(_lagrange_weights(_PACES, response.pace) @ self._by_pulse_length[group], response.step, lag)
        return replace(response, curve=response.curve + change, delay=response.delay + lag * (1 - 1 / response.pace))

    def _record(
        self, shot: PlannedShot, solution: _Solution, response: Response, errors: Errors, generator: np.random.Generator
    ) -> Thermogram:
        time = shot.acquisition.times(_MOST_SAMPLES)
        pace = self._pace(shot, errors) * response.pace
        solution_time = solution.centroid + (time - errors.delay - response.delay - solution.centroid) * pace
        curve = response.curve
        theta = np.interp(solution_time / solution.step, np.arange(len(curve)), curve, left=0.0)
        kelvin = shot.rise * theta + errors.drift * time / (_DRIFT_HALF_TIMES * solution.half_time)
        kelvin += response.drift * time
        if band := self.actual.instrument.band:
            kelvin = photon_reading(kelvin, shot.entry.temperature, band)
        signal = _recorder(shot, len(time), errors).record(kelvin, generator)
        trace = self.design.campaign.instrument.trace
        return Thermogram(time, signal, shot.unit, pulse=trace[1] if trace else None)

    def _pace(self, shot: PlannedShot, errors: Errors) -> float:
        """The shot's α/L² by the recorder's clock, over the solution's."""
        entry = shot.entry
        truth = shot.truth
        length = 1 + errors.relative_thickness + errors.thickness / entry.specimen.thickness
        if self.actual.expansion:
            length += errors.expansion * self.actual.expansion.strain_per_error(truth.temperature)
        warmer_by = entry.temperature + errors.temperature - truth.temperature
        pace = math.exp(truth.slope * warmer_by) / length**2
        direct = errors.direct.get((entry.specimen.id, truth.temperature), 0.0)
        return pace * ((1 + errors.clock) * (1 + direct))


def _faulty(disc: Disc, situation: Situation, faults: Sequence[Fault]) -> Disc:
    for fault in faults:
        disc = fault.on_disc(disc, situation)
    return disc


def _problem(shots: list[PlannedShot], actual: LoadedCampaign, margin: float) -> _Problem:
    first = shots[0]
    truth = first.truth
    setup = actual.setup(replace(first.entry, temperature=truth.temperature))
    rate = truth.diffusivity / setup.thickness**2
    times, energy = _delivery(setup, actual)
    spot = _DEFAULT_SPOT
    if setup.diameter and setup.spot_diameter is not None:
        spot = min(setup.spot_diameter / setup.diameter, 1)
    disc = Disc(
        aspect=2 * setup.thickness / setup.diameter if setup.diameter else 0.0,
        radiation=first.biot,
        conductivity_exponent=truth.slope * truth.temperature + truth.capacity_exponent,  # k = αρc
        capacity_exponent=truth.capacity_exponent,
        spot=spot,
        beam=_Beam(setup, tilt=0.0),
        pulse=_Delivery(times * rate, energy),
    )
    return _Problem(
        disc=disc,
        setup=setup,
        temperature=truth.temperature,
        strongest_rise=max(shot.rise for shot in shots),
        rate=rate,
        centroid=float(times[-1] - np.trapezoid(energy, times)),
        duration=margin * rate * max(shot.acquisition.stop for shot in shots),
    )


def _solve(problems: list[_Problem], cells: int) -> list[_Solution]:
    """One specimen's problems share a mesh, and are stepped together."""
    discs = [disc for problem in problems for disc in problem.variants()]
    duration = max(problem.duration for problem in problems)
    fourier, all_curves = solve(discs, duration, cells, _ring_count(discs[0].aspect, cells))
    stride = len(fourier) // _KEPT_STEPS + 1
    solutions = []
    for problem, curves in zip(problems, np.split(all_curves[:, ::stride], len(problems)), strict=True):
        weakest = curves[0]
        varied = slice(len(_RISES), None)
        curves[varied] = (curves[varied] - weakest) / [[_TILT_STEP], [_RIM_STEP]]
        step = float(fourier[stride]) / problem.rate
        steps_to_half = int((weakest > weakest.max() / 2).argmax())
        solutions.append(
            _Solution(
                step=step,
                curves=curves,
                strongest_rise=problem.strongest_rise,
                centroid=problem.centroid,
                half_time=step * steps_to_half - problem.centroid,
            )
        )
    return solutions


def _ring_count(aspect: float, cells: int) -> int:
    """As many as are stable at the best time step, from a third to two thirds of the cells. A slab needs one."""
    if not aspect:
        return 1
    stable = math.floor(_DEPTH_OVER_WIDTH * cells / aspect)
    return max(min(stable, cells * 2 // 3), cells // 3)


def _lagrange_weights(nodes: Array, at: float) -> list[float]:
    """Those of the solutions at the `nodes`, for one between them."""
    return [math.prod((at - other) / (node - other) for other in nodes if other != node) for node in nodes]


def _recorder(shot: PlannedShot, samples: int, errors: Errors) -> Recorder:
    """Fewer samples stand for means of more, so their noise is lowered until it gives a fit the same error."""
    acquisition = shot.acquisition
    thinning = (acquisition.before + acquisition.after) / samples
    correlation = min(max(acquisition.correlation, 0.0), _HIGHEST_CORRELATION) ** thinning
    noise = acquisition.noise
    if thinning > _THINNED:
        # The mean of n autoregressive samples has the variance σ²/n × (1 + ρ)/(1 − ρ).
        inflation = (1 + acquisition.correlation) / (1 - acquisition.correlation)
        variance_ratio = inflation * (1 - correlation) / (1 + correlation) / thinning
        noise *= min(variance_ratio, 1.0) ** 0.5
    # The acquisition's noise includes the digitiser's q²/12, which the recorder adds again.
    analogue_variance = max(noise**2 - acquisition.quantum**2 / 12, 0)
    return Recorder(
        per_kelvin=shot.per_kelvin,
        noise=analogue_variance**0.5,
        correlation=correlation,
        quantum=acquisition.quantum,
        nonlinearity=errors.nonlinearity,
    )


def _gauged_again(specimen: LoadedSpecimen, generator: np.random.Generator) -> LoadedSpecimen:
    count = len(specimen.readings)
    scatter = stdev(specimen.readings) if count > 1 else 0.0
    return replace(specimen, readings=tuple(generator.normal(specimen.thickness, scatter, count).tolist()))


def _delivery(setup: Setup, campaign: LoadedCampaign) -> tuple[Array, Array]:
    """Times, and the share of the pulse's energy that has come by each."""
    if campaign.instrument.trace:
        _, pulse = campaign.instrument.trace
    else:
        # These three describe how a pulse is analysed, and are no shape that a laser could give.
        shape = None if setup.pulse_shape in ("centroid", "lamp", "trace") else setup.pulse_shape
        no_record = Thermogram(np.zeros(1), np.zeros(1))
        _, pulse = with_pulse(no_record, replace(setup, pulse_shape=shape))
    time = np.linspace(0, max(pulse.width, _SHORTEST_PULSE), _PULSE_POINTS)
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
class _Stretched:
    pulse: Callable[[Array], Array]
    factor: float

    def __call__(self, time: Array) -> Array:
        return self.pulse(time / self.factor)


@dataclass(frozen=True)
class _Beam:
    """The flux against r/R, tilted by 1 + tilt × (r/R)²."""

    setup: Setup
    tilt: float

    def __call__(self, radii: Array) -> Array:
        setup = self.setup
        metres = radii * (setup.diameter or 0.0) / 2
        flux = setup.beam.at(metres) if setup.beam else metres <= (setup.beam_diameter or math.inf) / 2
        return np.asarray(flux * (1 + self.tilt * radii**2))
