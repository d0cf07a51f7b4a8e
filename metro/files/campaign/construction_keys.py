"""The keys of a campaign file for coats and layers, under [material] or for one specimen."""

import math
from dataclasses import replace
from statistics import fmean
from typing import Annotated, Any

from pydantic import Field

from metro.errors import InputError, Key, located
from metro.files.campaign.property_keys import ValueTable, stated_value
from metro.files.campaign.statements import Statements
from metro.files.records.stack_options import KINDS, UNKNOWN
from metro.files.text.quantities import DENSITY, HEAT_CAPACITY, LENGTH, Kind
from metro.files.text.toml import Section
from metro.files.text.toml_values import one_of, positive, table_or_word
from metro.flash.models import traits_of
from metro.flash.stack import FACES, layer_thicknesses, require_a_capacity
from metro.gum.type_a import uncertainty_of_mean
from metro.measurement.campaign import LoadedCampaign, LoadedSpecimen
from metro.measurement.construction import Construction, StatedCoating, StatedLayer
from metro.measurement.stated import StatedValue

_NO_COAT = ("no", "false", "uncoated", "not coated", "no coating", "bare", "なし")
_CONTRADICTION = 3.0  # Standard uncertainties.
_ROUNDING = 1e-12  # m.
_ALIKE = 1.02  # Layers within this ratio of thickness give about one effective diffusivity.


class _CoatingTable(Section):
    faces: Annotated[str, one_of(*FACES)] = "both"
    thickness: ValueTable | None = None
    thickness_below: Any = None
    diffusivity: ValueTable | None = None
    volumetric_heat_capacity: ValueTable | None = None


class _LayerTable(Section):
    thickness: ValueTable | None = None
    diffusivity: ValueTable | None = None
    volumetric_heat_capacity: ValueTable
    contact_resistance: Annotated[ValueTable, table_or_word(UNKNOWN)] | None = None


class ConstructionKeys(Section):
    """[material] has what the discs share, and a specimen may override it."""

    coating: Annotated[_CoatingTable, table_or_word("none", *_NO_COAT)] | None = None
    layers: list[_LayerTable] | None = Field(default=None, max_length=20)
    density: ValueTable | None = None
    heat_capacity: ValueTable | None = None


def of_the_material(keys: ConstructionKeys, reader: Statements) -> Construction:
    density = stated_value(keys.density, reader, "material", "density", DENSITY, by_temperature=False)
    heat_capacity = _value(keys.heat_capacity, reader, "material", "heat_capacity", HEAT_CAPACITY, "heat_capacity")
    return overridden(Construction(density=density, heat_capacity=heat_capacity), keys, reader, "material")


def overridden(shared: Construction, keys: ConstructionKeys, reader: Statements, place: str) -> Construction:
    """`place` is "material", or empty within a specimen."""
    own = not place
    if keys.coating is not None:
        coating = _coating(keys.coating, reader, f"{place}.coating")
        shared = replace(shared, coating=coating, own_coating=own, uncoated=coating is None)
    if keys.layers is not None:
        layers = (
            _layer(table, reader, f"{place}.layers[{number}]", number) for number, table in enumerate(keys.layers, 1)
        )
        shared = replace(shared, layers=tuple(layers), own_layers=own)
    return shared


def _value(
    table: ValueTable | None, reader: Statements, place: str, key: str, kind: Kind, name: str
) -> StatedValue | None:
    """One value, or values at temperatures. `name` is what a certificate calls it."""
    if table and table.readings:
        with located(Key(place, key)):
            if table.value is not None or table.values:
                raise InputError("the value is the mean of its readings; give either `readings` or a `value`")
            mean = fmean(map(positive(kind), table.readings))
        table = table.model_copy(update={"value": f"{mean!r} {kind.si}"})
    by_temperature = bool(table and kind is not LENGTH and (table.values or table.temperatures))
    value = stated_value(table, reader, place, key, kind, by_temperature=by_temperature)
    return value and replace(value, statement=replace(value.statement, table="material", name=name))


def _coating(table: _CoatingTable, reader: Statements, place: str) -> StatedCoating | None:
    if not table.model_fields_set:
        return None
    thickness, diffusivity, capacity = (
        _value(getattr(table, key), reader, place, key, KINDS[key], f"coating_{key}")
        for key in ("thickness", "diffusivity", "volumetric_heat_capacity")
    )
    if (thickness is None) == (table.thickness_below is None):
        raise InputError("state it with its uncertainty, or else a bound that it lies below", Key(f"{place}.thickness"))
    if not (diffusivity and capacity):
        key = "volumetric_heat_capacity" if diffusivity else "diffusivity"
        raise InputError("it is missing; state the coat’s value with its uncertainty", Key(place, key))
    with located(Key(f"{place}.thickness_below")):
        bound = None if thickness else positive(LENGTH)(table.thickness_below)
    return StatedCoating(table.faces, thickness, bound, diffusivity, capacity)


def _layer(table: _LayerTable, reader: Statements, place: str, number: int) -> StatedLayer:
    def value(key: str) -> StatedValue | None:
        return _value(getattr(table, key), reader, place, key, KINDS[key], f"layer_{number}_{key}")

    unknown = table.contact_resistance is not None and not table.contact_resistance.model_fields_set
    capacity = value("volumetric_heat_capacity")
    assert capacity
    contact = None if unknown else value("contact_resistance")
    return StatedLayer(capacity, value("thickness"), value("diffusivity"), contact, contact_is_unknown=unknown)


def check_construction(specimen: LoadedSpecimen, campaign: LoadedCampaign) -> None:
    """What the model itself cannot know to ask for."""
    construction = specimen.construction
    if coating := construction.coating:
        if not traits_of(campaign.analysis.model).flat:
            raise InputError("coats are evaluated for discs only", Key("material.coating"))
        coating.at(math.nan).require_thinner_than(specimen.thickness)
        if construction.layers and not coating.thickness:
            raise InputError("on layers, a bound will not do; state the thickness", Key("material.coating.thickness"))
        if coating.thickness and campaign.analysis.method != "fit":
            raise InputError("the point methods cannot allow for the stated coat; remove it", Key("analysis.method"))
        if not construction.layers:
            _require_the_specimens_capacity(specimen)
    if not construction.layers:
        return
    _require_layers_to_add_up(specimen, campaign)
    if campaign.analysis.method != "fit":
        raise InputError(
            "the point methods are for uniform specimens, and this has layers; remove it", Key("analysis.method")
        )
    for key, stated in (
        ("material.expansion", campaign.expansion),
        ("properties.heat_transfer", campaign.properties.heat_transfer),
        (".mass", specimen.mass),
        (".density", specimen.density),
    ):
        if stated:
            raise InputError("it is for a specimen of one material, and this has layers; remove it", Key(key))


def _require_layers_to_add_up(specimen: LoadedSpecimen, campaign: LoadedCampaign) -> None:
    """Where every layer has a thickness, the gauged one checks them."""
    stated = [layer.thickness for layer in specimen.construction.layers if layer.thickness]
    if len(stated) < len(specimen.construction.layers):
        return
    lengths = [(value.statement, value.at(None)) for value in stated]
    lengths += [(statement, specimen.thickness) for statement in campaign.instrument.thickness]
    errors = [statement.uncertainty.standard * (length if statement.relative else 1) for statement, length in lengths]
    if len(specimen.readings) > 1:
        errors.append(uncertainty_of_mean(specimen.readings, "m").standard)
    total = sum(value.at(None) for value in stated)
    if abs(total - specimen.thickness) > _CONTRADICTION * math.hypot(*errors) + _ROUNDING:
        raise InputError(
            f"the stated layers add up to {1e3 * total:.5g} mm, and the specimen has "
            f"{1e3 * specimen.thickness:.5g} mm. That is more than their uncertainties allow; check both",
            Key(".layers.thickness"),
        )


def _require_the_specimens_capacity(specimen: LoadedSpecimen) -> None:
    capacity = specimen.volumetric_heat_capacity(math.nan)
    if capacity is None:
        has_heat_capacity = specimen.heat_capacity or specimen.construction.heat_capacity
        key = "material.density" if has_heat_capacity else "material.heat_capacity"
        raise InputError(
            "it is missing; a coat needs the specimen’s ρc, from the material’s density and heat capacity", Key(key)
        )
    require_a_capacity("material", capacity)


def require_one_measurand(specimens: tuple[LoadedSpecimen, ...]) -> None:
    unknowns = {
        tuple((layer.diffusivity is None, layer.contact_is_unknown) for layer in specimen.construction.layers)
        for specimen in specimens
    }
    if len(unknowns) > 1:
        raise InputError(
            "the specimens are combined, so all need the same number of layers and the same unknown", Key(".layers")
        )
    if not any(contact for unknown in unknowns for _, contact in unknown):
        return
    stacks = [layer_thicknesses(each.construction.layers_at(math.nan), each.thickness) for each in specimens]
    if any(max(layer) > _ALIKE * min(layer) for layer in zip(*stacks, strict=True)):
        raise InputError(
            "with an unknown contact, specimens of different thickness have different effective "
            "diffusivities, and cannot be combined; give each thickness a campaign of its own",
            Key(".layers"),
        )
