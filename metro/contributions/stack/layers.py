"""Known layers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from metro.contributions.contribution import Contribution, rule
from metro.contributions.stack.known_input import Changes, KnownInput, modelled, require_determined
from metro.contributions.terms import Outcome
from metro.flash.records import Setup
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import note
from metro.measurement.model_sensitivity import power_of_thickness, typical_setup
from metro.measurement.series import Series
from metro.measurement.stated import StatedValue


@rule
class Layers(Contribution):
    """For layered specimens. Each stated thickness and property counts with the sensitivity that the model gives it.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["layers"]
        Layers()
    """

    id = "layers"
    title = Phrase("contribution.layers")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return any(specimen.construction.layers for specimen in campaign.specimens)

    def terms(self, series: Series) -> Iterator[Outcome]:
        terms = [(known.key, known.term(series)) for known in inputs_of(series)]
        require_determined(series, terms, power_of_thickness(series))
        yield from (term for _, term in terms)
        layers = series.specimen.construction.layers
        for number, layer in enumerate(layers, start=1):
            if layer.contact_is_unknown:
                yield note("effective_diffusivity", layers=len(layers), layer=number)
            elif not layer.diffusivity:
                yield note("diffusivity_of_a_layer", layers=len(layers), layer=number)


class Figure(NamedTuple):
    key: str
    name: Phrase
    value: StatedValue
    changes: Changes
    own: bool


def figures_of(series: Series) -> Iterator[Figure]:
    construction = series.specimen.construction
    for at, stated in enumerate(construction.layers):
        for field, value in stated.inputs.items():
            changes = partial(_changes, typical_setup(series), at, field)
            own = construction.own_layers and field == "thickness"
            yield Figure(f"material.layers[{at + 1}].{field}", _name(field, at + 1), value, changes, own)


def inputs_of(series: Series) -> list[KnownInput]:
    return [modelled(series, *figure) for figure in figures_of(series)]


def _changes(setup: Setup, at: int, field: str, factor: float) -> dict[str, Any]:
    layers = list(setup.layers)
    before = getattr(layers[at], field)
    layers[at] = replace(layers[at], **{field: factor * before})
    # Where every thickness is stated, the specimen is their sum.
    grows = field == "thickness" and all(layer.thickness for layer in layers)
    return {"layers": tuple(layers), "thickness": setup.thickness + (factor - 1) * before * grows}


def _name(field: str, layer: int) -> Phrase:
    return {
        "thickness": Phrase("term.layer_thickness", layer=layer),
        "diffusivity": Phrase("term.layer_diffusivity", layer=layer),
        "volumetric_heat_capacity": Phrase("term.layer_capacity", layer=layer),
        "contact_resistance": Phrase("term.layer_contact", layer=layer),
    }[field]
