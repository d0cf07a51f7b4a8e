"""The protocol between heat-flow models and the fitter."""

from typing import NamedTuple, Protocol

from metro.flash._arrays import Array

# The rear face of an opaque specimen has risen by under 2e-10 at this Fourier number. Taking the rise as
# zero before it lets a short series be exact everywhere, inside a long pulse too.
QUIET_FOURIER = 0.01
# A Biot number of zero is computed as this, where the formulas are still well conditioned.
LEAST_BIOT = 1e-9
PARKER_CONSTANT = 0.138785


class Modes(NamedTuple):
    """θ = Σ weights · exp(−rates · Fo) after `quiet`, and zero before it; plus any `prompt` part.

    Rates ascend. The slopes have a row per model parameter.
    """

    rates: Array
    weights: Array
    rate_slopes: Array
    weight_slopes: Array
    quiet: float = QUIET_FOURIER
    prompt: "Modes | None" = None  # What reaches the detector without being conducted.


class Model(Protocol):
    """The response to an instantaneous pulse. Parameters are not negative; the first is the Biot number."""

    @property
    def name(self) -> str: ...

    @property
    def parameters(self) -> tuple[str, ...]: ...

    @property
    def length(self) -> float:
        """The length in the Fourier number, over the specimen's thickness."""

    @property
    def half_fourier(self) -> float:
        """The constant of the half-time formula, which ignores heat loss."""

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        """The rate α/length² and the parameters to start from, given those of a slab that looks like the record."""

    def modes(self, parameters: Array) -> Modes: ...
