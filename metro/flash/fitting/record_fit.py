"""The fit of one record, with the inside that checks, point methods and refits work on."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from metro.flash.arrays import Array, Mask
from metro.flash.fitting.least_squares import inverted, normal_matrix
from metro.flash.fitting.problem import LOG_RATE
from metro.flash.models.protocol import Model
from metro.flash.noise import sample_noise, slow_variance

RISE_HALF_TIMES = (0.4, 2.0)  # A slab's rear face climbs from 5 % to 87 % of its rise between these.
ZERO_BIOT = 1e-6  # A Biot number below this has stopped at its bound.
_QUANTUM_TO_NOISE = 3  # Rounding to a step q scatters by q/√12, which is about a third of it.
_LEAST_NOISE = 1e-5  # Of the amplitude. It keeps ratios finite for a computed record with no noise.


@dataclass(frozen=True, eq=False)
class Window:
    """The samples within reach of the fit, with the fit linearised there. Signals are over the amplitude."""

    time: Array
    signal: Array
    residuals: Array
    kept: Mask
    spike: Mask
    jacobian: Array  # A row for each of the problem's values.
    delay_response: Array  # The curve's derivative with respect to time zero.
    centroid: float
    peak: float
    peak_time: float
    quantum: float
    lag: float

    @property
    def fitted(self) -> Array:
        return self.signal - self.residuals

    @cached_property
    def kept_residuals(self) -> Array:
        return self.residuals[self.kept]

    @cached_property
    def scatter(self) -> float:
        """The RMS residual of the kept samples."""
        residuals = self.kept_residuals
        return math.sqrt(residuals @ residuals / len(residuals))

    @cached_property
    def inverse(self) -> Array:
        """(JᵀJ)⁻¹ over the kept samples."""
        return inverted(normal_matrix(self.jacobian, self.kept))

    def samples_within(self, duration: float) -> int:
        """How many samples so long a time after the pulse holds."""
        return int(self.time.searchsorted(self.centroid + duration) - self.time.searchsorted(self.centroid))


@dataclass(frozen=True, eq=False)
class RecordFit:
    """One record's apparent diffusivity, in SI units; amplitude and baseline are in the signal's unit.

    `parameters` holds what else was fitted. `residuals` and `kept` have one entry per sample of the record.
    `half_time` is that of the fitted curve, from the pulse's centroid.
    """

    heat_flow: Model
    thickness: float
    diffusivity: float
    biot: float
    amplitude: float
    baseline: float
    half_time: float
    parameters: dict[str, float]
    residuals: Array = field(repr=False)
    kept: Mask = field(repr=False)
    window: Window = field(repr=False)
    units: tuple[float, ...] = field(repr=False)  # What one unit of each row of the window's Jacobian stands for.
    held: float | None = field(default=None, kw_only=True)  # The value of a parameter that the record does not show.
    # The relative standard error of α, beyond the linear one, from the other values that it allows that parameter.
    profile_error: float = field(default=0.0, kw_only=True)
    rival: float | None = field(default=None, kw_only=True)  # A far different diffusivity that fits about as well.

    @property
    def model(self) -> str:
        return self.heat_flow.name

    @cached_property
    def covariance(self) -> Array:
        """s² (JᵀJ)⁻¹, with s² raised for correlation up to a half time.

        It is of the diffusivity, the Biot number, the `parameters`, the amplitude and the baseline.
        """
        variance = slow_variance(self.window.kept_residuals, self.samples_per_half_time, self.value_count)
        window_inverse = self.window.inverse
        covariance = variance * window_inverse * np.outer(self.units, self.units)
        if self.profile_error:  # The other values move with α as they do under noise.
            moves = self.profile_error * window_inverse[LOG_RATE] / window_inverse[LOG_RATE, LOG_RATE] * self.units
            covariance += np.outer(moves, moves)
        return covariance

    @property
    def standard_error(self) -> float:
        """Of the diffusivity, from this record's noise alone. It is not the measurement's uncertainty."""
        return math.sqrt(self.covariance[LOG_RATE, LOG_RATE])

    @property
    def derived(self) -> dict[str, float]:
        return self.heat_flow.derived(self)

    @property
    def value_count(self) -> int:
        """How many values were fitted."""
        return len(self.units)

    @property
    def half_time_diffusivity(self) -> float | None:
        """The value that ignores heat loss: for a slab, Parker's α = 0.138785 L²/t½."""
        if self.heat_flow.traits.in_plane or not self.heat_flow.traits.uniform:
            return None
        return self.heat_flow.half_fourier * (self.heat_flow.length * self.thickness) ** 2 / self.half_time

    @property
    def length_in_half_times(self) -> float:
        """From the pulse's centroid to the last fitted sample."""
        return float(self.window.time[-1] - self.window.centroid) / self.half_time

    @property
    def samples_per_half_time(self) -> int:
        return self.window.samples_within(self.half_time)

    @cached_property
    def on_the_rise(self) -> slice:
        return self.between(*RISE_HALF_TIMES)

    def between(self, start: float, stop: float) -> slice:
        """The window's samples between so many half times after the pulse's centroid."""
        centroid = self.window.centroid
        limits = [centroid + start * self.half_time, centroid + stop * self.half_time]
        return slice(*self.window.time.searchsorted(limits).tolist())

    @property
    def misfit(self) -> float:
        """The RMS residual over the peak: of all kept samples, or of those on the rise if that is larger."""
        window = self.window
        residuals = window.residuals[self.on_the_rise][window.kept[self.on_the_rise]]
        rise_scatter = math.sqrt(residuals @ residuals / max(len(residuals), 1))
        return max(window.scatter, rise_scatter) / window.peak

    @property
    def noise(self) -> float:
        """The sample-to-sample noise over the peak, which a misfit does not raise."""
        window = self.window
        return max(sample_noise(window.kept_residuals), window.quantum / _QUANTUM_TO_NOISE, _LEAST_NOISE) / window.peak

    def as_keywords(self) -> dict[str, Any]:
        """Its fields, from which to make a fit that says more."""
        return {name: getattr(self, name) for name in _FIELDS}


_FIELDS = tuple(entry.name for entry in fields(RecordFit))
