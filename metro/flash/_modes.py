"""The protocol between heat-flow models and the fitter."""

from dataclasses import dataclass
from typing import Protocol

from metro.flash._arrays import Array

# The rear face of an opaque specimen has risen by under 2e-10 at this Fourier number. Taking the rise as
# zero before it lets a short series be exact everywhere, inside a long pulse too.
QUIET_FOURIER = 0.01
# A Biot number of zero is computed as this, where the formulas are still well conditioned.
LEAST_BIOT = 1e-9


@dataclass(frozen=True)
class Modes:
    """θ = Σ weights · exp(−rates · Fo), rates ascending. The slopes have a row per model parameter."""

    rates: Array
    weights: Array
    rate_slopes: Array
    weight_slopes: Array


class Model(Protocol):
    """The response to an instantaneous pulse. Parameters are not negative; the first is the Biot number."""

    @property
    def name(self) -> str: ...

    def start(self, biot: float) -> tuple[float, ...]:
        """Start values for the parameters, given the Biot number of a slab that looks like the record."""

    def modes(self, parameters: Array) -> Modes: ...
