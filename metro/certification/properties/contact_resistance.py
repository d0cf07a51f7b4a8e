"""An unknown contact resistance, from the layered specimen's effective diffusivity and its known layers."""

from dataclasses import replace
from typing import Any

from metro.certification.contribution import stated_input
from metro.certification.contributions import layers
from metro.certification.model_sensitivity import STEP, typical_setup
from metro.certification.properties.factors import Estimate, Factors
from metro.errors import InputError
from metro.flash.models.layers import Layers


def contact_resistance(factors: Factors, diffusivity: Estimate) -> Estimate | None:
    """The inputs' errors are the ledger's own, so those that α has too are counted once."""
    series = factors.series
    if not any(layer.contact_is_unknown for layer in series.specimen.construction.layers):
        return None
    setup = typical_setup(series)

    def resistance(effective: float = diffusivity.value, **changes: Any) -> float:
        return Layers.of(replace(setup, **changes)).contact_resistance(effective)

    value = resistance()
    if value <= 0:
        raise InputError(
            f"material.layers: the known layers of specimen {series.specimen_id} are slower than its records"
        )

    def power(changed: float) -> float:
        return (changed / value - 1) / STEP

    gauged = factors.gauged_thickness(series.specimen)
    error = power(resistance(diffusivity.value * (1 + STEP))) * diffusivity.error
    error += power(resistance(thickness=setup.thickness * (1 + STEP))) * gauged.error
    sizes = {}
    for known in layers.inputs_of(series):
        term = stated_input(known.name, known.value, series.temperature, power(resistance(layers=known.raised)))
        sizes[known.key] = abs(term.sensitivity * term.uncertainty.standard)
        error += factors.error(layers.CONTRIBUTION, term, series.specimen)
    layers.require_determined(series, sizes)
    return Estimate(value, error, diffusivity.complete)
