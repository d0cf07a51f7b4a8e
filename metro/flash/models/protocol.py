"""The protocol between heat-flow models and the fitter."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from metro.flash.arrays import Array
from metro.phrase import Phrase

# The rear face of an opaque specimen has risen by under 2e-10 at this Fourier number. Taking the rise as
# zero before it lets a short series be exact everywhere, inside a long pulse too.
QUIET_FOURIER = 0.01
# A Biot number of zero is computed as this, where the formulas are still well conditioned.
LEAST_BIOT = 1e-9
PARKER_CONSTANT = 0.138785


@dataclass(frozen=True)
class Traits:
    """What a model can do. Code outside this folder asks these, and never tests a model's name."""

    title: Phrase  # As a certificate names it.
    conducts_as: str  # The model whose curve stands in for this one's when a change of the setup is tried.
    flat: bool = True  # The specimen has two parallel faces and a rim.
    opaque: bool = True  # Heat crosses the specimen by conduction alone.
    radial_flow: bool = False  # It allows for the rim's loss, the beam's size and the detector's spot.
    records: int = 1  # How many records make one shot.

    @property
    def one_dimensional(self) -> bool:
        """Whether it takes a flat specimen as wholly lit, and its rim as insulated."""
        return self.flat and not self.radial_flow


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
