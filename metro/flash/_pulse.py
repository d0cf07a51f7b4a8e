"""The heating pulse, as one decaying mode feels it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from metro.flash._records import Array


class Pulse(Protocol):
    """Power W(t) with unit area, from time zero to `width`."""

    @property
    def width(self) -> float: ...

    @property
    def centroid(self) -> float: ...

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        """∫₀ᵗ W(s) exp(−k(t − s)) ds for t up to the width, and its derivative in k; a row per rate k."""


@dataclass(frozen=True)
class RectangularPulse:
    """Constant power. A width of zero is the instantaneous pulse."""

    width: float

    @property
    def centroid(self) -> float:
        return self.width / 2

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        if self.width == 0:
            return np.ones((len(rates), len(time))), np.zeros((len(rates), len(time)))
        x = np.maximum(np.multiply.outer(rates, time), 1e-100)
        gained = -np.expm1(-x)
        mean = gained / x
        slope = np.where(x < 1e-5, x / 3 - 0.5, (1 - gained - mean) / x)
        return mean * (time / self.width), slope * (time**2 / self.width)
