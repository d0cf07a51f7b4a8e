"""A slab or a disc with a thin coat, such as sprayed graphite, on one face or both."""

from dataclasses import dataclass, replace

from metro.errors import InputError, Key
from metro.flash.models.disc import Disc
from metro.flash.models.layered_flow import Ply
from metro.flash.models.protocol import Fitted, Model, Traits
from metro.flash.models.stack_model import StackModel, coated
from metro.flash.records import Flag, Setup, per_cent
from metro.flash.stack import Coat, require_a_capacity
from metro.languages import Phrase

_LEAST_SHARE = 0.2  # Of the areal time. With less, the record is mostly one of the coats.
# For a coat on both faces, α/α_fit = 1 + 4 (ρc)_c d/(ρcL) + 7.6 (d²/α_c)/(L²/α), and for one face half as much.
_CAPACITY_FACTOR = 4.0
_DELAY_FACTOR = 7.6
FIRST_ORDER_ERROR = 0.03  # Of the correction itself, against fits of exact curves.
MOST_FIRST_ORDER = 0.4  # The largest correction for which that has been tested.


def specimen_capacity(setup: Setup) -> float:
    """The ρc of a coated specimen. Raises InputError unless the setup is that of one."""
    assert setup.coating
    setup.coating.require_thinner_than(setup.thickness)
    if setup.volumetric_heat_capacity is None:
        raise InputError("it needs the specimen’s ρc; give its volumetric_heat_capacity", Key(".coating"))
    require_a_capacity("volumetric_heat_capacity", setup.volumetric_heat_capacity)
    return setup.volumetric_heat_capacity


def first_order_terms(coat: Coat, thickness: float, capacity: float, diffusivity: float) -> tuple[float, float]:
    """By how much α exceeds that of a fit which ignores the coats: for their added capacity, and for their delay."""
    added = _CAPACITY_FACTOR * coat.volumetric_heat_capacity * coat.thickness / (capacity * thickness)
    delay = _DELAY_FACTOR * (coat.thickness / thickness) ** 2 * diffusivity / coat.diffusivity
    return added * coat.count / 2, delay * coat.count / 2


@dataclass(frozen=True)
class Coated(StackModel):
    """The rate and the Biot number are the bare specimen's. The amplitude is the rise with the coats."""

    bare: Model
    coat: Coat
    volumetric_heat_capacity: float
    length = 1.0

    @property
    def name(self) -> str:
        return self.bare.name

    @property
    def traits(self) -> Traits:
        title = Phrase("model.coated", model=self.bare.traits.title)
        return replace(self.bare.traits, title=title, known_parts=True, half_time_formula=False)

    @classmethod
    def over(cls, bare: Model, setup: Setup) -> "Coated":
        assert setup.coating
        disc = bare if isinstance(bare, Disc) else None
        return cls(setup.thickness, disc, bare, setup.coating, specimen_capacity(setup))

    def _specimen(self, rate: float) -> Ply:
        return Ply(self.thickness, rate * self.thickness**2, self.volumetric_heat_capacity)

    def plies(self, rate: float) -> list[Ply]:
        return coated([self._specimen(rate)], self.coat)

    def resistance(self, rate: float) -> float:
        return self._specimen(rate).resistance

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        share = self.share_of_unknown(fit.diffusivity / self.thickness**2)
        if share >= _LEAST_SHARE:
            return ()
        message = Phrase("flag.coats_dominate", share=per_cent(1 - share))
        return (
            Flag("undetermined", message, share, excludes=True, remedy="check the coating’s thickness and diffusivity"),
        )
