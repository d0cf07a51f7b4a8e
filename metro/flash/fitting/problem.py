"""What is fitted: signal = baseline + amplitude × θ(t), and the order of the values that are sought.

The values are ln(rate), the model's parameters, the extras, the amplitude and the baseline. A Jacobian's rows and a
covariance are in the same order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.curve import Curve, Samples
from metro.flash.models.protocol import Model
from metro.flash.records import Pulse

# The places that are the same in every problem.
LOG_RATE = 0
BIOT = 1
AMPLITUDE = -2
BASELINE = -1
RATE_AND_BIOT = slice(LOG_RATE, BIOT + 1)
_AMPLITUDE_AND_BASELINE = slice(AMPLITUDE, None)

EXTRAS = ("time_zero", "baseline_slope")  # What may be freed with any model.


class State(NamedTuple):
    """One point of the search. `samples` are the curve's own, before the amplitude and the baseline."""

    values: Array
    curve: Curve
    samples: Samples
    fitted: Array
    jacobian: Array


@dataclass(frozen=True)
class Problem:
    """`extras` are those of EXTRAS that are fitted. Their unit of time is the `time_scale`."""

    model: Model
    pulse: Pulse
    lag: float
    time: Array
    extras: tuple[str, ...] = ()
    time_scale: float = 1.0

    @property
    def parameters(self) -> slice:
        """The places of the model's parameters."""
        return slice(BIOT, BIOT + len(self.model.parameters))

    @property
    def shape(self) -> slice:
        """The places of ln(rate) and the model's parameters, which fix θ."""
        return slice(LOG_RATE, BIOT + len(self.model.parameters))

    def place_of(self, extra: str) -> int:
        return self.shape.stop + self.extras.index(extra)

    def extra(self, values: Array, name: str) -> float:
        """Zero where it is not fitted."""
        return values.item(self.place_of(name)) if name in self.extras else 0.0

    def delay(self, values: Array) -> float:
        """The fitted time zero, in seconds."""
        return self.extra(values, "time_zero") * self.time_scale

    def evaluate(self, values: Array) -> State:
        amplitude = values.item(AMPLITUDE)
        curve = self.model.curve(math.exp(values[LOG_RATE]), values[self.parameters], self.pulse, self.lag)
        samples = curve.at(self.time - self.delay(values) if self.extras else self.time)
        jacobian = np.empty((len(values), len(self.time)))
        np.multiply(samples.by_shape, amplitude, out=jacobian[self.shape])
        jacobian[AMPLITUDE] = samples.rise
        jacobian[BASELINE] = 1.0
        fitted = values[_AMPLITUDE_AND_BASELINE] @ jacobian[_AMPLITUDE_AND_BASELINE]
        if "time_zero" in self.extras:
            jacobian[self.place_of("time_zero")] = (amplitude * self.time_scale) * samples.by_time_zero
        if "baseline_slope" in self.extras:
            slope = self.place_of("baseline_slope")
            jacobian[slope] = self.time / self.time_scale
            fitted += values[slope] * jacobian[slope]
        return State(values, curve, samples, fitted, jacobian)


def unit_rise(rate: float, parameters: Sequence[float], extras: Sequence[str] = ()) -> Array:
    """The values for an amplitude of one on a baseline of zero, with every extra at zero."""
    no_extras = [0.0] * len(extras)
    return np.array([math.log(rate), *parameters, *no_extras, 1.0, 0.0])
