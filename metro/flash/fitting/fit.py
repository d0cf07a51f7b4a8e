"""The result of fitting one shot."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from metro.flash.arrays import Array, Mask
from metro.flash.fitting.least_squares import inverted, normal_matrix
from metro.flash.models.protocol import Model
from metro.flash.records import Flag
from metro.tabular import Tabular


@dataclass(frozen=True, eq=False)
class Window:
    """The samples within reach of the fit, with the fit linearised there. Signals are over the amplitude."""

    time: Array
    signal: Array
    residuals: Array
    kept: Mask
    spike: Mask
    jacobian: Array  # Rows: ln α, the model's parameters, amplitude, baseline.
    delay_response: Array  # The curve's derivative with respect to time zero.
    centroid: float
    peak: float
    peak_time: float
    quantum: float
    lag: float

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
class Fit(Tabular):
    """One shot's apparent diffusivity, in SI units; amplitude and baseline are in the signal's unit.

    `parameters` holds what else was fitted. `covariance` is of diffusivity, biot, those, amplitude and baseline.
    `residuals` and `kept` have one entry per
    sample of the record. `half_time` is that of the fitted curve, from the pulse's centroid.
    """

    model: str
    thickness: float
    diffusivity: float
    biot: float
    amplitude: float
    baseline: float
    half_time: float
    residuals: Array = field(repr=False)
    kept: Mask = field(repr=False)
    parameters: dict[str, float]
    _window: Window = field(repr=False)
    _model: Model = field(repr=False)
    _covariance: Callable[[], Array] = field(repr=False)
    _found: tuple[Flag, ...] = field(default=(), repr=False)  # All that exclude the shot are among these.
    _further: Callable[["Fit"], tuple[Flag, ...]] | None = field(default=None, repr=False)

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """Those that only inform cost as much as the fit, and are found when they are first asked for."""
        return self._found + (self._further(self) if self._further else ())

    @cached_property
    def covariance(self) -> Array:
        return self._covariance()

    @property
    def standard_error(self) -> float:
        """Of the diffusivity, from this record's noise alone. It is not the measurement's uncertainty."""
        return math.sqrt(self.covariance[0, 0])

    @property
    def usable(self) -> bool:
        return not any(flag.excludes for flag in self._found)

    @property
    def _parker(self) -> float:
        """The half-time value, which ignores heat loss: for a slab, Parker's α = 0.138785 L²/t½."""
        return self._model.half_fourier * (self._model.length * self.thickness) ** 2 / self.half_time

    @property
    def _length(self) -> float:
        """The half times from the pulse's centroid to the last fitted sample."""
        return float(self._window.time[-1] - self._window.centroid) / self.half_time

    @cached_property
    def _rise(self) -> slice:
        return self._span(0.4, 2.0)

    def _span(self, start: float, stop: float) -> slice:
        """The window's samples between so many half times after the pulse's centroid."""
        time, centroid = self._window.time, self._window.centroid
        return slice(*time.searchsorted([centroid + start * self.half_time, centroid + stop * self.half_time]).tolist())

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                "model": self.model,
                "diffusivity_m2_s": self.diffusivity,
                "standard_error_m2_s": self.standard_error,
                "biot": self.biot,
                "half_time_s": self.half_time,
                "amplitude": self.amplitude,
                "baseline": self.baseline,
                **self.parameters,
                "flags": ", ".join(flag.name for flag in self.flags),
            }
        ]
