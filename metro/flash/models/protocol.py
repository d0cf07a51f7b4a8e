"""The protocol between heat-flow models and the fitter."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from metro.flash.arrays import Array
from metro.flash.models.curve import Curve
from metro.flash.records import Flag, Pulse, Setup
from metro.languages import Phrase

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
    fits_optics: bool = False  # How far light travels in the specimen is fitted too, from the start of the curve.
    participating: bool = False  # The specimen radiates inside, with a given emissivity and albedo.
    radial_flow: bool = False  # It allows for the rim's loss, the beam's size and the detector's spot.
    in_plane: bool = False  # α is the radial one. The ring that is seen sets its length scale, and not the thickness.
    plausible_biot: float = 2.0  # Radiation seldom gives more.
    records: int = 1  # How many records make one shot.
    measured_beam: bool = False  # It takes a measured profile of the beam.
    gaussian_beam: bool = False  # It takes a beam that is stated to be Gaussian.
    radial_model: str = "disc"  # The model against which the effects of the beam and the rim are judged.
    takes_coat: bool = False
    # Coats or layers of stated properties take part of the heat's time. Then α does not go as L²/t.
    known_parts: bool = False
    half_time_formula: bool = True  # Without heat loss, α = half_fourier × length²/t½.
    uniform: bool = True  # The specimen is of one material, so that it has a density and a heat capacity.
    # Where a record cannot tell models apart, the lowest rank is preferred. With none, the model is not compared.
    comparison_rank: int | None = None

    @property
    def one_dimensional(self) -> bool:
        """Whether it takes a flat specimen as wholly lit, and its rim as insulated."""
        return self.flat and not self.radial_flow


class Fitted(Protocol):
    """What a model may ask of a finished fit."""

    @property
    def thickness(self) -> float: ...

    @property
    def diffusivity(self) -> float: ...

    @property
    def standard_error(self) -> float: ...

    @property
    def biot(self) -> float: ...

    @property
    def parameters(self) -> dict[str, float]: ...

    @property
    def covariance(self) -> Array: ...


class BaseModel:
    """Most models derive nothing, and have no limits of their own."""

    def derived(self, fit: Fitted) -> dict[str, float]:
        return {}

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        return ()


class Model(Protocol):
    """Heat flow in one specimen. Parameters are not negative, and the first is "biot", the Biot number."""

    @property
    def name(self) -> str: ...

    @property
    def traits(self) -> Traits: ...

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

    def curve(self, rate: float, parameters: Array, pulse: Pulse, lag: float) -> Curve:
        """What a detector with this response time sees after the pulse, at the rate α/length²."""

    def derived(self, fit: Fitted) -> dict[str, float]:
        """Quantities that follow from the fitted values, under names that end in their SI unit."""

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        """What this model knows of the limits of a fit. A flag that excludes refuses the record."""


@runtime_checkable
class ProfiledModel(Model, Protocol):
    """A model whose second and last parameter may leave no trace in a record. The fitter then holds it."""

    @property
    def trial_values(self) -> Array:
        """Ascending, from one that no record can tell from zero."""

    def holding(self, value: float) -> Model:
        """The model with that parameter fixed."""

    def plausible(self, values: list[float]) -> list[float]:
        """Of values that fit a record about equally, best first, those to consider. At least one remains."""


class ModelClass(Protocol):
    """What is known of a model before there is a specimen."""

    @property
    def name(self) -> str: ...

    @property
    def traits(self) -> Traits: ...

    def of(self, setup: Setup) -> Model:
        """The model for this specimen. Raises InputError if the setup does not suit it."""
