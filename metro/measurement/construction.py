"""How a specimen is built, as stated: its coats, its layers, and the ρc that a coat is set against."""

from dataclasses import dataclass

from metro.flash.stack import Coat, Layer
from metro.measurement.stated import StatedValue


@dataclass(frozen=True)
class StatedCoating:
    """It has a `thickness`, or else only a `bound` that its thickness lies below."""

    faces: str
    thickness: StatedValue | None
    bound: float | None
    diffusivity: StatedValue
    volumetric_heat_capacity: StatedValue

    def at(self, kelvin: float) -> Coat:
        """As thick as its bound, if that is all that is known."""
        thickness = self.thickness.at(None) if self.thickness else self.bound
        assert thickness
        return Coat(thickness, self.diffusivity.at(kelvin), self.volumetric_heat_capacity.at(kelvin), self.faces)


@dataclass(frozen=True)
class StatedLayer:
    """As a Layer, with uncertainties. With no contact resistance stated, the contact is perfect or is the unknown."""

    volumetric_heat_capacity: StatedValue
    thickness: StatedValue | None = None
    diffusivity: StatedValue | None = None
    contact_resistance: StatedValue | None = None
    contact_is_unknown: bool = False

    @property
    def inputs(self) -> dict[str, StatedValue]:
        """By the name of the Layer's field."""
        stated = {
            "thickness": self.thickness,
            "diffusivity": self.diffusivity,
            "volumetric_heat_capacity": self.volumetric_heat_capacity,
            "contact_resistance": self.contact_resistance,
        }
        return {name: value for name, value in stated.items() if value}

    def at(self, kelvin: float) -> Layer:
        values = {name: value.at(kelvin) for name, value in self.inputs.items()}
        return Layer(
            volumetric_heat_capacity=values["volumetric_heat_capacity"],
            thickness=values.get("thickness"),
            diffusivity=values.get("diffusivity"),
            contact_resistance=None if self.contact_is_unknown else values.get("contact_resistance", 0.0),
        )


@dataclass(frozen=True)
class Construction:
    """`density` and `heat_capacity` are the material's."""

    coating: StatedCoating | None = None
    layers: tuple[StatedLayer, ...] = ()
    density: StatedValue | None = None
    heat_capacity: StatedValue | None = None
    own_coating: bool = False  # It is stated for this specimen alone.
    own_layers: bool = False
    uncoated: bool = False  # It is declared to have no coat, which is more than having none stated.

    @property
    def declares_coating(self) -> bool:
        return self.uncoated or self.coating is not None

    @property
    def values(self) -> list[StatedValue]:
        values = [self.density, self.heat_capacity]
        if self.coating:
            values += [self.coating.thickness, self.coating.diffusivity, self.coating.volumetric_heat_capacity]
        values += [value for layer in self.layers for value in layer.inputs.values()]
        return [value for value in values if value]

    def coat_at(self, kelvin: float) -> Coat | None:
        """The coat that values are corrected for. One of unknown thickness is only charged."""
        return self.coating.at(kelvin) if self.coating and self.coating.thickness else None

    def layers_at(self, kelvin: float) -> tuple[Layer, ...]:
        return tuple(layer.at(kelvin) for layer in self.layers)
