"""The search from one start: which samples are in reach, which are left out, and least squares on the rest."""

import math

import numpy as np

from metro.flash.arrays import Array, Mask
from metro.flash.fitting.least_squares import FINE, IN_A_VALLEY, ROUGH, Tolerance, minimise
from metro.flash.fitting.outliers import screen
from metro.flash.fitting.problem import AMPLITUDE, BASELINE, BIOT, EXTRAS, LOG_RATE, Problem, unit_rise
from metro.flash.fitting.record_fit import RecordFit, Window
from metro.flash.fitting.refusals import no_rise
from metro.flash.fitting.start_values import Start
from metro.flash.models.protocol import Model
from metro.flash.noise import quantum
from metro.flash.records import MIN_SAMPLES, Pulse, Setup, Thermogram

# Half times either side of the pulse. Later samples say little of α and much of the holder and the furnace.
REACH = 20.0
_QUIET = 0.3  # Half times after the pulse's centroid, by which the rear face has risen by 1.5 %.
_LEAST_NOISE = 2e-4  # Of the amplitude. In a quieter record the fit's own small errors would pass for outliers.
_LEAST_KEPT = MIN_SAMPLES // 2  # A curve that disowns more of the shortest record has matched something else.
_MOST_SCREENINGS = 5  # A sample on the threshold could go in and out for ever.
_LEAST_AMPLITUDE = 1e-9  # Of the start's. Less is no rise, and cannot be divided by.
_LEAST_BASELINE = 4  # Samples before the pulse. Of fewer, most may be outliers by chance.


class Search:
    """The state of one fit. The signal is scaled by the start values, so any unit or polarity will do.

    `shape` is the model's own rate and parameters, where they are known better than from the start's slab.
    """

    def __init__(
        self,
        record: Thermogram,
        setup: Setup,
        heat_flow: Model,
        pulse: Pulse,
        start: Start,
        shape: tuple[float, ...] = (),
    ) -> None:
        self.record = record
        self.setup = setup
        self.heat_flow = heat_flow
        self.pulse = pulse
        self.start = start
        self.half_time = start.half_time + setup.detector_lag
        self.extras = tuple(name for name in EXTRAS if name in setup.free)
        rate, *parameters = shape or heat_flow.start(start.rate, start.biot)
        self._take_samples(unit_rise(rate, parameters, self.extras))
        self.kept, self.spike = self._screen()

    def run_clean(self) -> bool:
        """The short way, and whether it led to a fit. It gives up as soon as any sample stands out."""
        if not self._keeps_all() or not self._descend():
            return False
        reach_changed = self._settle_reach()
        if reach_changed:
            self.kept = np.ones(len(self.time), dtype=bool)
            if not self._descend():
                return False
        self.kept, self.spike = self._screen()
        return self.half_time > 0 and self._keeps_all()

    def run_screened(self) -> bool:
        """Whether it converged. A rough fit settles the reach; then screening and fitting alternate till they agree."""
        if not self._descend(ROUGH):
            return False
        self._settle_reach()
        if not self.half_time > 0:
            raise no_rise()
        for screening in range(_MOST_SCREENINGS):
            kept, spike = self._screen()
            if screening > 0 and np.array_equal(kept, self.kept):
                break
            self.kept = kept
            self.spike = spike
            if not self._descend():
                return False
        return True

    def result(self) -> RecordFit:
        """The state in the record's own units."""
        problem = self.problem
        values = self.state.values
        half_time = self.state.curve.landmarks.half_time
        has_a_rise = abs(values[AMPLITUDE]) > _LEAST_AMPLITUDE and half_time > 0
        if not has_a_rise or self._disowns_the_baseline():
            raise no_rise()

        diffusivity = math.exp(values[LOG_RATE]) * (self.heat_flow.length * self.setup.thickness) ** 2
        amplitude = values.item(AMPLITUDE) * self.start.amplitude
        baseline = values.item(BASELINE) * self.start.amplitude + self.start.baseline
        delay = problem.delay(values)
        slope = problem.extra(values, "baseline_slope") * self.start.amplitude / problem.time_scale

        parameters = dict(zip(self.heat_flow.parameters, values[problem.parameters].tolist(), strict=True))
        parameter_units = [1.0] * len(parameters)
        del parameters["biot"]  # It has a field of its own.
        if "time_zero" in self.extras:
            parameters["time_zero"] = delay
            parameter_units.append(problem.time_scale)
        if "baseline_slope" in self.extras:
            parameters["baseline_slope"] = slope
            parameter_units.append(amplitude / problem.time_scale)

        window = self._window(delay, slope)
        kept = np.zeros(len(self.record.time), dtype=bool)
        kept[self.reach] = self.kept
        return RecordFit(
            heat_flow=self.heat_flow,
            thickness=self.setup.thickness,
            diffusivity=diffusivity,
            biot=values.item(BIOT),
            amplitude=amplitude,
            baseline=baseline,
            half_time=half_time,
            parameters=parameters,
            residuals=self._record_residuals(window, amplitude, baseline, slope, delay),
            kept=kept,
            window=window,
            units=(diffusivity, *parameter_units, amplitude, amplitude),
        )

    def _samples_in_reach(self) -> slice:
        limits = [-REACH * self.half_time, self.pulse.width + REACH * self.half_time]
        return slice(*self.record.time.searchsorted(limits).tolist())

    def _take_samples(self, values: Array) -> None:
        """Pose the problem on the samples in reach, and evaluate it at these values."""
        self.reach = self._samples_in_reach()
        self.time = self.record.time[self.reach]
        if len(self.time) < MIN_SAMPLES:
            raise no_rise()
        self.signal = (self.record.signal[self.reach] - self.start.baseline) / self.start.amplitude
        self.quantum = quantum(self.signal)
        self.problem = Problem(
            model=self.heat_flow,
            pulse=self.pulse,
            lag=self.setup.detector_lag,
            time=self.time,
            extras=self.extras,
            time_scale=self.start.half_time,
        )
        self.state = self.problem.evaluate(values)

    def _settle_reach(self) -> bool:
        """Take the reach from the fitted half time, and say whether that changed it."""
        self.half_time = self.state.curve.landmarks.half_time
        changed = self.half_time > 0 and self._samples_in_reach() != self.reach
        if changed:
            self._take_samples(self.state.values)
        return changed

    def _screen(self) -> tuple[Mask, Mask]:
        """The samples to keep, and those of the flash spike."""
        outliers, spike = screen(
            self.time,
            residuals=self.signal - self.state.fitted,
            half_time=self.half_time,
            quiet_until=self.pulse.centroid + _QUIET * self.half_time,
            least_noise=max(self.quantum / 2, _LEAST_NOISE),
        )
        kept = ~(outliers | spike)
        if np.count_nonzero(kept) < _LEAST_KEPT:
            raise no_rise()
        return kept, spike

    def _keeps_all(self) -> bool:
        return bool(np.count_nonzero(self.kept) == len(self.kept))

    def _descend(self, tolerance: Tolerance | None = None) -> bool:
        if tolerance is None:
            tolerance = IN_A_VALLEY if self.heat_flow.traits.fits_optics else FINE
        self.state, converged = minimise(self.problem, self.state, self.signal, self.kept, tolerance)
        return converged

    def _disowns_the_baseline(self) -> bool:
        """A curve that leaves out most samples before the pulse has matched something else."""
        kept = self.kept[: self.time.searchsorted(0.0)]
        return len(kept) >= _LEAST_BASELINE and bool(2 * np.count_nonzero(kept) < len(kept))

    def _window(self, delay: float, slope: float) -> Window:
        """The samples in reach, over the fitted amplitude and from the fitted time zero and baseline."""
        state = self.state
        amplitude = state.values.item(AMPLITUDE)
        baseline = state.values[BASELINE]
        if slope:
            baseline = baseline + slope / self.start.amplitude * self.time
        # These rows are proportional to the amplitude. The others' values scale with the signal instead.
        jacobian = state.jacobian.copy()
        jacobian[self.problem.shape] /= amplitude
        if "time_zero" in self.extras:
            jacobian[self.problem.place_of("time_zero")] /= amplitude
        landmarks = state.curve.landmarks
        return Window(
            time=self.time - delay,
            signal=(self.signal - baseline) / amplitude,
            residuals=(self.signal - state.fitted) / amplitude,
            kept=self.kept,
            spike=self.spike,
            jacobian=jacobian,
            delay_response=state.samples.by_time_zero,
            centroid=self.pulse.centroid,
            lag=self.setup.detector_lag,
            peak=landmarks.peak,
            peak_time=landmarks.peak_time,
            quantum=self.quantum / abs(amplitude),
        )

    def _record_residuals(self, window: Window, amplitude: float, baseline: float, slope: float, delay: float) -> Array:
        """Of every sample, in the signal's unit. Before the reach the curve is zero, and after it is computed."""
        record = self.record
        residuals = record.signal - (baseline + slope * record.time if slope else baseline)
        residuals[self.reach] = window.residuals * amplitude
        if self.reach.stop < len(residuals):
            tail = slice(self.reach.stop, None)
            residuals[tail] -= amplitude * self.state.curve.at(record.time[tail] - delay).rise
        return residuals
