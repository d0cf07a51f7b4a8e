"""What a specimen is made of besides the material that is measured: coats, and known layers. All is SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from metro.errors import InputError, Key, suggest

FACES = ("both", "front", "rear")
_MOST_COAT = 0.25  # Of the specimen's thickness, on one face. Anything thicker is a layer, or a slip of the unit.
_THICKNESS_SLACK = 0.02  # By which stated layers may fail to add up to the gauged specimen.
# A value outside these ranges is a slip of the unit.
_LEAST_CAPACITY = 1e4  # J/(m³ K), from the lightest foam
_MOST_CAPACITY = 1e7  # to beyond water.
_DIFFUSIVITIES = (1e-9, 1e-2)  # m²/s, from far below any polymer to beyond cold diamond.
_CONTACTS = (1e-10, 0.1)  # m² K/W, from the best atomic bond to some millimetres of air.


@dataclass(frozen=True)
class Coat:
    """On each of the `faces`. The specimen's thickness is the bare one."""

    thickness: float
    diffusivity: float
    volumetric_heat_capacity: float
    faces: str = "both"

    def __post_init__(self) -> None:
        if self.faces not in FACES:
            raise InputError(f"unknown faces '{self.faces}'; {suggest(str(self.faces), FACES)}", Key(".coating.faces"))
        _require_positive(".coating.thickness", self.thickness)
        _require_within(".coating.diffusivity", self.diffusivity, _DIFFUSIVITIES, "m²/s")
        require_a_capacity(".coating.volumetric_heat_capacity", self.volumetric_heat_capacity)

    @property
    def count(self) -> int:
        return 2 if self.faces == "both" else 1

    def require_thinner_than(self, thickness: float) -> None:
        if self.thickness > _MOST_COAT * thickness:
            raise InputError(
                f"{1e3 * self.thickness:.3g} mm is no coat on a specimen of "
                f"{1e3 * thickness:.3g} mm; check its unit, or state it under layers",
                Key(".coating.thickness"),
            )


@dataclass(frozen=True)
class Layer:
    """A thickness of None is the specimen's less the others'. A diffusivity or contact of None is the unknown."""

    volumetric_heat_capacity: float
    thickness: float | None = None
    diffusivity: float | None = None
    contact_resistance: float | None = 0.0  # To the layer before.


def layer_thicknesses(layers: Sequence[Layer], thickness: float) -> list[float]:
    """Each layer's, from the heated face. Raises InputError unless they make a specimen with one unknown."""
    if len(layers) not in (2, 3):
        raise InputError(
            f"the model takes two or three, from the heated face, and there are {len(layers)}", Key(".layers")
        )
    for number, layer in enumerate(layers, start=1):
        _check_layer(f".layers[{number}]", layer)
    if layers[0].contact_resistance != 0:
        raise InputError(
            "it is to the layer before, and the first has none; move it", Key(".layers[1].contact_resistance")
        )
    _require_one_unknown(layers)
    lacking = [f"layers[{number}].thickness" for number, layer in enumerate(layers, 1) if layer.thickness is None]
    if len(lacking) > 1:
        raise InputError(f"{' and '.join(lacking)}: only one may be left out, to be the specimen’s less the others’")
    stated = sum(layer.thickness or 0.0 for layer in layers)
    rest = thickness - stated
    if (rest <= 0) if lacking else (abs(rest) > _THICKNESS_SLACK * thickness):
        raise InputError(
            f"the stated layers add up to {1e3 * stated:.4g} mm, and the specimen has "
            f"{1e3 * thickness:.4g} mm; check both",
            Key(".layers.thickness"),
        )
    return [rest if layer.thickness is None else layer.thickness for layer in layers]


def _check_layer(key: str, layer: Layer) -> None:
    require_a_capacity(f"{key}.volumetric_heat_capacity", layer.volumetric_heat_capacity)
    if layer.thickness is not None:
        _require_positive(f"{key}.thickness", layer.thickness)
    if layer.diffusivity is not None:
        _require_within(f"{key}.diffusivity", layer.diffusivity, _DIFFUSIVITIES, "m²/s")
    if layer.contact_resistance:
        _require_within(f"{key}.contact_resistance", layer.contact_resistance, _CONTACTS, "m² K/W")


def _require_one_unknown(layers: Sequence[Layer]) -> None:
    unknowns = []
    for number, layer in enumerate(layers, start=1):
        if layer.contact_resistance is None:
            unknowns.append(f"layers[{number}].contact_resistance")
        if layer.diffusivity is None:
            unknowns.append(f"layers[{number}].diffusivity")
    if not unknowns:
        raise InputError(
            'nothing is unknown; leave out one diffusivity, or set a contact_resistance to "unknown"', Key(".layers")
        )
    if len(unknowns) > 1:
        raise InputError(f"{' and '.join(unknowns)}: a record determines only one unknown; state all but one")


def _require_positive(key: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"it must be positive, and it is {value:g}", Key(key))


def _require_within(key: str, value: float, limits: tuple[float, float], unit: str) -> None:
    least, most = limits
    if not least <= value <= most:
        raise InputError(f"it is {value:.3g} {unit}, and must lie from {least:g} to {most:g}; check its unit", Key(key))


def require_a_capacity(key: str, capacity: float) -> None:
    if not _LEAST_CAPACITY <= capacity <= _MOST_CAPACITY:
        raise InputError(f"no solid or liquid has a ρc of {capacity:.3g} J/(m³ K); check its unit", Key(key))
