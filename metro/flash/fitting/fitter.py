"""Fit one thermogram: start values, screening, least squares, covariance."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from metro.flash.arrays import Array, Mask
from metro.flash.checks.diagnostics import damage, diagnose
from metro.flash.checks.misfit import misfit_and_noise
from metro.flash.fitting.fit import Fit, Window
from metro.flash.fitting.least_squares import Problem, minimise
from metro.flash.fitting.outliers import screen
from metro.flash.fitting.refusals import no_rise, require_a_record, require_a_result
from metro.flash.fitting.start_values import Start, find_starts
from metro.flash.models import build_model
from metro.flash.models.protocol import Model
from metro.flash.noise import quantum, slow_variance
from metro.flash.pulses.power import Pulse
from metro.flash.pulses.shapes import with_pulse
from metro.flash.records import MIN_SAMPLES, Setup, Thermogram, UnusableRecord

# Half times either side of the pulse. Later samples say little of α and much of the holder and the furnace.
REACH = 20.0
_QUIET = 0.3  # Half times after the pulse's centroid, by which the rear face has risen by 1.5 %.


def fit_record(record: Thermogram, setup: Setup, model: str | None = None) -> Fit:
    """The fit with its flags. Raises UnusableRecord where there is no diffusivity to be had."""
    heat_flow, (record, pulse) = build_model(model, setup), with_pulse(record, setup)
    require_a_record(record, pulse.width + setup.detector_lag)
    attempts: list[tuple[bool, Fit]] = []
    for matched, refined in find_starts(record.time, record.signal, pulse.centroid + setup.detector_lag):
        if attempts and attempts[0][0] and _plain(attempts[0][1]):
            break
        with suppress(UnusableRecord):
            search = _Search(record, setup, heat_flow, pulse, refined)
            if not (converged := search.run_clean()):  # What stands out may also have misled the refinement.
                converged = (search := _Search(record, setup, heat_flow, pulse, matched)).run()
            attempts.append((converged, search.result()))
    if not attempts:
        raise no_rise()
    converged, fit = attempts[0] if len(attempts) == 1 else min(attempts, key=lambda attempt: _badness(attempt[1]))
    require_a_result(fit, converged)
    return replace(fit, _found=found) if (found := record.flags + damage(fit, setup)) else fit


def _plain(fit: Fit) -> bool:
    """Whether a fit leaves only a little noise, from before the pulse to past the peak. No other can do better."""
    misfit, noise = misfit_and_noise(fit)
    return bool(misfit < min(1.5 * noise, 0.1) and fit._window.kept[0] and fit._window.time[7] < 0 and fit._length > 6)


def _badness(fit: Fit) -> float:
    """A tail taken for the rise is noisy for its height; a spike taken for it misfits for its noise."""
    misfit, noise = misfit_and_noise(fit)
    falling = 1.5 if fit.amplitude < 0 else 1.0  # The rarer thing must fit clearly better.
    window = fit._window
    seen = float(np.ptp((window.signal - window.residuals)[window.kept])) / window.peak  # Of the rise.
    return falling * max(misfit, noise) ** 2 / noise / max(seen, 1e-9)


class _Search:
    """The state of one fit. The signal is scaled by the start values, so any unit or polarity will do."""

    def __init__(self, record: Thermogram, setup: Setup, model: Model, pulse: Pulse, start: Start) -> None:
        self.record, self.setup, self.model, self.pulse, self.start = record, setup, model, pulse, start
        self.half_time = start.half_time + setup.detector_lag
        self.extras = tuple(name for name in ("time_zero", "baseline_slope") if name in setup.free)
        rate, *parameters = model.start(start.rate, start.biot)
        self._open(np.array([math.log(rate), *parameters, *[0.0] * len(self.extras), 1.0, 0.0]))
        self.kept, self.spike = self._screen()

    def _reach(self) -> slice:
        limits = [-REACH * self.half_time, self.pulse.width + REACH * self.half_time]
        return slice(*self.record.time.searchsorted(limits).tolist())

    def _open(self, values: Array) -> None:
        self.reach = self._reach()
        self.time = self.record.time[self.reach]
        if len(self.time) < MIN_SAMPLES:
            raise no_rise()
        self.signal = (self.record.signal[self.reach] - self.start.baseline) / self.start.amplitude
        self.quantum = quantum(self.signal)
        self.problem = Problem(
            self.model, self.pulse, self.setup.detector_lag, self.time, self.extras, self.start.half_time
        )
        self.state = self.problem.evaluate(values)

    def _screen(self) -> tuple[Mask, Mask]:
        outliers, spike = screen(
            self.time,
            self.signal - self.state.fitted,
            self.half_time,
            self.pulse.centroid + _QUIET * self.half_time,
            floor=max(self.quantum / 2, 2e-4),
        )
        kept = ~(outliers | spike)
        if np.count_nonzero(kept) < MIN_SAMPLES // 2:
            raise no_rise()
        return kept, spike

    def _descend(self, rough: bool = False) -> bool:
        self.state, converged = minimise(self.problem, self.state, self.signal, self.kept, rough)
        return converged

    def _settle_reach(self) -> bool:
        """Whether it has changed."""
        self.half_time = self.state.curve.landmarks[2]
        if changed := self.half_time > 0 and self._reach() != self.reach:
            self._open(self.state.values)
        return changed

    def run_clean(self) -> bool:
        """The short way. It gives up as soon as any sample stands out."""
        if np.count_nonzero(self.kept) < len(self.kept) or not self._descend():
            return False
        if self._settle_reach():
            self.kept = np.ones(len(self.time), dtype=bool)
            if not self._descend():
                return False
        self.kept, self.spike = self._screen()
        return self.half_time > 0 and np.count_nonzero(self.kept) == len(self.kept)

    def run(self) -> bool:
        """A rough fit settles the reach; then screening and fitting alternate until they agree."""
        if not self._descend(rough=True):
            return False
        self._settle_reach()
        if not self.half_time > 0:
            raise no_rise()
        for attempt in range(5):
            kept, spike = self._screen()
            if attempt and np.array_equal(kept, self.kept):
                break
            self.kept, self.spike = kept, spike
            if not self._descend():
                return False
        return True

    def result(self) -> Fit:
        values, scale = self.state.values, self.start.amplitude
        peak, peak_time, half_time = self.state.curve.landmarks
        before = self.kept[
            : self.time.searchsorted(0.0)
        ]  # A curve that disowns the baseline has matched something else.
        if not (abs(values[-2]) > 1e-9 and half_time > 0) or (
            len(before) >= 4 and 2 * np.count_nonzero(before) < len(before)
        ):
            raise no_rise()
        amplitude, baseline = float(values[-2] * scale), float(values[-1] * scale + self.start.baseline)
        problem, misses = self.problem, (self.signal - self.state.fitted) / values[-2]
        delay = problem.extra(values, "time_zero") * problem.time_scale
        slope = problem.extra(values, "baseline_slope") * scale / problem.time_scale
        jacobian = self.state.jacobian.copy()
        jacobian[: problem.shape.stop + ("time_zero" in self.extras)] /= values[-2]
        window = Window(
            time=self.time - delay,
            signal=(self.signal - (values[-1] + slope / scale * self.time if slope else values[-1])) / values[-2],
            residuals=misses,
            kept=self.kept,
            spike=self.spike,
            jacobian=jacobian,
            delay_response=self.state.rows[-1],
            centroid=self.pulse.centroid,
            lag=self.setup.detector_lag,
            peak=peak,
            peak_time=peak_time,
            quantum=self.quantum / abs(values[-2]),
        )
        diffusivity = math.exp(values[0]) * (self.model.length * self.setup.thickness) ** 2
        extras = {"time_zero": (delay, problem.time_scale), "baseline_slope": (slope, amplitude / problem.time_scale)}
        units = [diffusivity, *[1.0] * len(self.model.parameters), *(extras[name][1] for name in self.extras)]
        units += [amplitude, amplitude]
        residuals = self.record.signal - (baseline + slope * self.record.time if slope else baseline)
        residuals[self.reach] = window.residuals * amplitude
        if len(tail := self.record.time[self.reach.stop :]):
            residuals[self.reach.stop :] -= amplitude * self.state.curve(tail - delay)[0]
        kept = np.zeros(len(residuals), dtype=bool)
        kept[self.reach] = self.kept
        return Fit(
            model=self.model.name,
            thickness=self.setup.thickness,
            diffusivity=diffusivity,
            biot=float(values[1]),
            amplitude=amplitude,
            baseline=baseline,
            half_time=half_time,
            residuals=residuals,
            kept=kept,
            parameters=dict(zip(self.model.parameters[1:], values[2 : problem.shape.stop].tolist(), strict=True))
            | {name: extras[name][0] for name in self.extras},
            _window=window,
            _model=self.model,
            _covariance=partial(_covariance, window, half_time, units),
            _further=diagnose,
        )


def _covariance(window: Window, half_time: float, units: list[float]) -> Array:
    """s² (JᵀJ)⁻¹ over the kept samples, with s² raised for correlation up to a half time."""
    variance = slow_variance(window.kept_residuals, window.samples_within(half_time), len(window.jacobian))
    return variance * window.inverse * np.outer(units, units)
