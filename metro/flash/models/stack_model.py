"""What the coated and the layered model share: a stack with one unknown, as a slab or as a disc."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

from metro.flash.arrays import Array
from metro.flash.models.curve import Curve, time_scale
from metro.flash.models.disc import Disc
from metro.flash.models.laplace import Complex, laplace_curve, with_slopes
from metro.flash.models.layered_flow import Ply, areal_time, disc_transform, radial_mode_count, slab_transform
from metro.flash.models.protocol import PARKER_CONSTANT, BaseModel
from metro.flash.records import Pulse
from metro.flash.stack import Coat

_LEAST_START_SHARE = 0.02  # Of the areal time, for the unknown to start from where the known parts explain all.


def coated(plies: list[Ply], coat: Coat | None) -> list[Ply]:
    if not coat:
        return plies
    ply = Ply(coat.thickness, coat.diffusivity, coat.volumetric_heat_capacity)
    front = [] if coat.faces == "rear" else [ply]
    rear = [] if coat.faces == "front" else [ply]
    return [*front, *plies, *rear]


@dataclass(frozen=True)
class StackModel(BaseModel, ABC):
    thickness: float
    disc: Disc | None  # The beam, the spot and the rim; None for one-dimensional flow.
    parameters = ("biot",)
    half_fourier = PARKER_CONSTANT

    @abstractmethod
    def plies(self, rate: float) -> list[Ply]:
        """The whole stack, with its unknown at this rate."""

    @abstractmethod
    def resistance(self, rate: float) -> float:
        """The Biot number is the heat-transfer coefficient times this."""

    def share_of_unknown(self, rate: float) -> float:
        """Of the areal time. Its inverse is the factor by which an error of the curve's time scale grows in α."""
        return 1 - areal_time(self.plies(math.inf)) / areal_time(self.plies(rate))

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        """The stack with the areal time of the slab that looks like the record. That time is linear in 1/rate."""
        wanted = 1 / (6 * rate)
        of_known = areal_time(self.plies(math.inf))
        per_inverse_rate = (areal_time(self.plies(rate)) - of_known) * rate
        own_rate = per_inverse_rate / max(wanted - of_known, _LEAST_START_SHARE * wanted)
        return own_rate, self._start_biot(own_rate, rate, biot)

    def _start_biot(self, rate: float, slab_rate: float, slab_biot: float) -> float:
        """With the slab's final decay, which is 2h/ΣC."""
        capacity = sum(ply.capacity for ply in self.plies(rate))
        biot = slab_biot * slab_rate * capacity * self.resistance(rate)
        return biot / (1 + self.disc.aspect) if self.disc else biot

    def curve(self, rate: float, parameters: Array, pulse: Pulse, lag: float) -> Curve:
        scale = time_scale(1 / (6 * areal_time(self.plies(rate))), pulse, lag)
        return laplace_curve(with_slopes(self._transform, rate, parameters), pulse, lag, scale)

    @cached_property
    def _radial_modes(self) -> int:
        return radial_mode_count(self.disc) if self.disc else 1

    def _transform(self, p: Complex, rate: float, parameters: Array) -> Complex:
        (biot,) = parameters.tolist()
        transfer = biot / self.resistance(rate)
        if not self.disc:
            return slab_transform(p, self.plies(rate), transfer)
        radius = self.thickness / self.disc.aspect
        return disc_transform(p, self.plies(rate), transfer, self.disc, radius, self._radial_modes)
