"""How a record was sampled and how noisy it was: enough to simulate another like it."""

from dataclasses import dataclass

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.fit import Fit


@dataclass(frozen=True)
class Acquisition:
    """`noise` and `quantum` are in the signal's unit; `correlation` is that of neighbouring samples."""

    start: float
    stop: float
    before: int
    after: int
    noise: float
    correlation: float = 0.0
    quantum: float = 0.0

    def times(self, most: int) -> Array:
        """Evenly spaced on either side of time zero, and thinned alike to at most about so many."""
        thinning = max((self.before + self.after) / most, 1.0)
        before = np.linspace(self.start, 0, round(self.before / thinning), endpoint=False)
        return np.concatenate([before, np.linspace(max(self.start, 0), self.stop, round(self.after / thinning))])


def acquisition_of(fit: Fit) -> Acquisition:
    window, height = fit._window, abs(fit.amplitude)
    residuals, before = window.kept_residuals, int(window.time.searchsorted(0.0))
    correlation = float(residuals[1:] @ residuals[:-1]) / (float(residuals @ residuals) + 1e-300)
    span = float(window.time[0]), float(window.time[-1]), before, len(window.time) - before
    return Acquisition(*span, window.scatter * height, correlation, window.quantum * height)
