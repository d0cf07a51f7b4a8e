"""The known layers. Each stated thickness and property is an input, with the sensitivity that the model gives it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from metro.certification.contribution import Contribution, Outcome, stated_input
from metro.certification.finding import note
from metro.certification.model_sensitivity import STEP, sensitivity_to, typical_setup
from metro.certification.series import Series
from metro.certification.stated import StatedValue
from metro.errors import InputError
from metro.flash.stack import Layer
from metro.phrase import Phrase

# A larger relative standard uncertainty is far from linear: the unknown could then be many times its estimate.
_MOST_UNCERTAINTY = 0.125


class LayerInput(NamedTuple):
    key: str
    name: Phrase
    value: StatedValue
    raised: tuple[Layer, ...]  # The layers, with this input larger by STEP.


def inputs_of(series: Series) -> Iterator[LayerInput]:
    layers = typical_setup(series).layers
    for at, stated in enumerate(series.specimen.construction.layers):
        for field, value in stated.inputs.items():
            raised = replace(layers[at], **{field: (1 + STEP) * getattr(layers[at], field)})
            key = f"material.layers[{at + 1}].{field}"
            yield LayerInput(key, _name(field, at + 1), value, (*layers[:at], raised, *layers[at + 1 :]))


def _name(field: str, layer: int) -> Phrase:
    return {
        "thickness": Phrase("term.layer_thickness", "Thickness of layer {layer}", layer=layer),
        "diffusivity": Phrase("term.layer_diffusivity", "Diffusivity of layer {layer}", layer=layer),
        "volumetric_heat_capacity": Phrase("term.layer_capacity", "ρc of layer {layer}", layer=layer),
        "contact_resistance": Phrase("term.layer_contact", "Contact before layer {layer}", layer=layer),
    }[field]


def _evaluate(series: Series) -> Iterator[Outcome]:
    sizes = {}
    for known in inputs_of(series):
        term = stated_input(known.name, known.value, series.temperature, sensitivity_to(series, layers=known.raised))
        sizes[known.key] = abs(term.sensitivity * term.uncertainty.standard)
        yield term
    require_determined(series, sizes)
    layers = series.specimen.construction.layers
    for number, layer in enumerate(layers, start=1):
        if layer.contact_is_unknown:
            yield note("effective_diffusivity", layers=len(layers), layer=number)
        elif not layer.diffusivity:
            yield note("diffusivity_of_a_layer", layers=len(layers), layer=number)


def require_determined(series: Series, sizes: dict[str, float]) -> None:
    """`sizes` are the relative standard uncertainties that the inputs give the unknown, by their keys."""
    if (total := math.hypot(*sizes.values())) > _MOST_UNCERTAINTY:
        worst = max(sizes, key=lambda key: sizes[key])
        raise InputError(
            f"{worst}: the records of specimen {series.specimen_id} near {series.temperature:.0f} K do not determine "
            f"the unknown. The known layers give it a standard uncertainty of {100 * total:.0f} %, and this input "
            f"alone {100 * sizes[worst]:.0f} %; measure it better, or make that layer thinner"
        )


CONTRIBUTION = Contribution("layers", Phrase("contribution.layers", "Known layers"), _evaluate)
