"""Two or three layers, of which one's diffusivity or one contact resistance is unknown.

For an unknown contact, the diffusivity that is fitted is the whole specimen's effective one: that of a uniform slab
with the same areal time. The contact resistance follows from it. The Biot number is h times the layers' resistance.
"""

import math
from dataclasses import dataclass, replace

from metro.flash.models.disc import Disc
from metro.flash.models.layered_flow import Ply, areal_time, areal_times
from metro.flash.models.protocol import Fitted, Traits
from metro.flash.models.stack_model import StackModel, coated
from metro.flash.records import Flag, Setup, per_cent
from metro.flash.stack import Coat, Layer, layer_thicknesses
from metro.languages import Phrase

# Of the areal time. With less, 1 % in the known parts moves the unknown by over 20 %, and no record is that sure.
_LEAST_SHARE = 0.05
_MOST_ERROR = 0.15  # Relative, from the record's noise alone. Beyond it the fit is too far from linear.
_MOST_UNEXPLAINED = 0.01  # Of the thinnest layer.


@dataclass(frozen=True)
class Layers(StackModel):
    layers: tuple[Layer, ...]
    thicknesses: tuple[float, ...]
    coat: Coat | None
    name = "layers"
    traits = Traits(
        Phrase("model.layers"),
        conducts_as=name,
        radial_model=name,
        measured_beam=True,
        takes_coat=True,
        known_parts=True,
        half_time_formula=False,
        uniform=False,
        comparison_rank=0,
    )

    @classmethod
    def of(cls, setup: Setup) -> "Layers":
        thicknesses = tuple(layer_thicknesses(setup.layers, setup.thickness))
        if setup.coating:
            setup.coating.require_thinner_than(setup.thickness)
        kind = cls if setup.diameter is None else _LayeredDisc
        disc = None if setup.diameter is None and not setup.beam else Disc.of(setup)
        return kind(setup.thickness, disc, setup.layers, thicknesses, setup.coating)

    @property
    def _unknown(self) -> int:
        """The layer whose diffusivity or contact it is."""
        return next(at for at, layer in enumerate(self.layers) if None in (layer.diffusivity, layer.contact_resistance))

    @property
    def _contact_is_unknown(self) -> bool:
        return self.layers[self._unknown].contact_resistance is None

    @property
    def length(self) -> float:
        return 1.0 if self._contact_is_unknown else self.thicknesses[self._unknown] / self.thickness

    def _plies(self, rate: float, contact: float) -> list[Ply]:
        return [
            Ply(
                thickness,
                rate * thickness**2 if layer.diffusivity is None else layer.diffusivity,
                layer.volumetric_heat_capacity,
                contact if layer.contact_resistance is None else layer.contact_resistance,
            )
            for layer, thickness in zip(self.layers, self.thicknesses, strict=True)
        ]

    def _contact_resistance(self, rate: float) -> tuple[float, float]:
        """The one that gives the bare specimen an areal time of 1/(6 × rate), and its derivative by that time."""
        perfect = self._plies(rate, 0.0)
        _, per_contact = areal_times(perfect)[self._unknown]
        return (1 / (6 * rate) - areal_time(perfect)) / per_contact, 1 / per_contact

    def _bare(self, rate: float) -> list[Ply]:
        contact = self._contact_resistance(rate)[0] if self._contact_is_unknown else 0.0
        return self._plies(rate, max(contact, 0.0))

    def plies(self, rate: float) -> list[Ply]:
        return coated(self._bare(rate), self.coat)

    def resistance(self, rate: float) -> float:
        return sum(ply.resistance + ply.contact_resistance for ply in self._bare(rate))

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        if not self._contact_is_unknown:
            return super().start(rate, biot)
        perfect = areal_time(self._bare(math.inf))
        of_coats = areal_time(self.plies(math.inf)) - perfect
        own_rate = 1 / (6 * max(1 / (6 * rate) - of_coats, perfect * (1 + _LEAST_SHARE)))
        return own_rate, self._start_biot(own_rate, rate, biot)

    def _rate_of(self, diffusivity: float) -> float:
        return diffusivity / (self.length * self.thickness) ** 2

    def contact_resistance(self, effective_diffusivity: float) -> float:
        return self._contact_resistance(self._rate_of(effective_diffusivity))[0]

    def derived(self, fit: Fitted) -> dict[str, float]:
        if not self._contact_is_unknown:
            return {}
        rate = self._rate_of(fit.diffusivity)
        resistance, per_time = self._contact_resistance(rate)
        error = per_time / (6 * rate) * fit.standard_error / fit.diffusivity
        return {"contact_resistance_m2K_W": resistance, "contact_resistance_error_m2K_W": error}

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        return self._undetermined(fit) + self._unexplained_thickness()

    def _unexplained_thickness(self) -> tuple[Flag, ...]:
        """Where every layer has a thickness, the specimen's own is not used."""
        rest = self.thickness - sum(self.thicknesses)
        if abs(rest) <= _MOST_UNEXPLAINED * min(self.thicknesses):
            return ()
        message = Phrase("flag.layers_mismatch", micrometres=f"{1e6 * abs(rest):.3g}")
        return (Flag("layers_mismatch", message, rest / self.thickness, remedy="check the thicknesses"),)

    def _undetermined(self, fit: Fitted) -> tuple[Flag, ...]:
        rate = self._rate_of(fit.diffusivity)
        share = self.share_of_unknown(rate)
        if share >= _LEAST_SHARE:
            error = fit.standard_error / fit.diffusivity / (share if self._contact_is_unknown else 1.0)
            if error < _MOST_ERROR or share > 0.5:  # Then the noise is to blame, and not the known layers.
                return ()
        known = self._bare(math.inf)
        times = [
            of_layer + per_contact * ply.contact_resistance
            for ply, (of_layer, per_contact) in zip(known, areal_times(known), strict=True)
        ]
        slowest = times.index(max(times)) + 1
        message = Phrase("flag.layers_dominate", share=per_cent(1 - share), layer=slowest)
        remedy = f"check layers[{slowest}].thickness and its diffusivity; if they are right, make that layer thinner"
        return (Flag("undetermined", message, share, excludes=True, remedy=remedy),)


class _LayeredDisc(Layers):
    traits = replace(Layers.traits, radial_flow=True)
