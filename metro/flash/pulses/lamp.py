"""The flash lamp's shape of three time constants, fitted to a trace (Blumm and Opfermann)."""

from dataclasses import dataclass

import numpy as np

from metro.flash.arrays import Array
from metro.flash.pulses.power import LinearPulse
from metro.flash.records import Flag, per_cent

_MOST_MISFIT = 0.1


@dataclass(frozen=True)
class Lamp:
    """W = (1 − e^(−t/τ₁)) e^(−t/τ₂) until `end`, then W(end) e^(−(t − end)/τ₃); t counts from the `onset`."""

    onset: float
    rise: float
    decay: float
    cut: float
    end: float
    flags: tuple[Flag, ...] = ()

    def power(self, time: Array) -> Array:
        lit = time.clip(0, self.end)
        return -np.expm1(-lit / self.rise) * np.exp(-lit / self.decay - (time - self.end).clip(0) / self.cut)

    def pulse(self) -> LinearPulse:
        steps = np.linspace(0, 1, 25)
        knots = [min(6 * self.rise, self.end) * steps**2, self.end * steps, self.end + 10 * self.cut * steps**2]
        return LinearPulse.through(time := np.unique(np.concatenate(knots)), self.power(time))


def fit_lamp(time: Array, power: Array) -> Lamp:
    """`time` counts from about the onset. The corner at the end gives local minima, so several starts are tried."""
    from scipy.optimize import least_squares

    power = power / power.max()
    scale, peak = float(time[np.flatnonzero(power > 0.1)[-1]]), float(time[power.argmax()])

    def lamp(values: Array) -> Lamp:
        return Lamp(float(values[0]) * scale, *(scale * np.exp(values[1:])).tolist())

    def residuals(values: Array) -> Array:
        shape = (trial := lamp(values)).power(time - trial.onset)
        return shape * (shape @ power) / (shape @ shape + 1e-100) - power

    rise = np.clip(peak / scale / 3, 0.01, 1)
    bounds = [-0.5, -8, -8, -8, -3], [0.5, 3, 7, 1, 1]
    starts = ([0, *np.log([rise, decay, 0.1, end])] for end in (0.4, 0.65, 0.9) for decay in (0.5, 5))
    best = min((least_squares(residuals, start, bounds=bounds) for start in starts), key=lambda found: found.cost)
    misfit = float(np.linalg.norm(best.fun) / np.linalg.norm(power))
    flag = Flag(
        "pulse_misfit",
        f"the lamp shape misses the pulse trace by {per_cent(misfit)}",
        misfit,
        remedy="use the trace itself",
    )
    found = lamp(best.x)
    return Lamp(found.onset, found.rise, found.decay, found.cut, found.end, (flag,) if misfit > _MOST_MISFIT else ())
