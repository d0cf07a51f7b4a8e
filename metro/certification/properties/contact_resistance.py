"""An unknown contact resistance, from the layered specimen's effective diffusivity and its known layers."""

from dataclasses import replace
from typing import Any

from metro.certification.properties.factors import Estimate, Factors
from metro.contributions.stack import layers
from metro.contributions.stack.known_input import KnownInput, require_determined
from metro.errors import InputError, Key
from metro.flash.models.layers import Layers
from metro.measurement.model_sensitivity import STEP, typical_setup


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
            f"the known layers of specimen {series.specimen_id} are slower than its records", Key("material.layers")
        )

    def power(changed: float) -> float:
        return (changed / value - 1) / STEP

    gauged = factors.gauged_thickness(series.specimen)
    error = power(resistance(diffusivity.value * (1 + STEP))) * diffusivity.error
    power_of_gauge = power(resistance(thickness=setup.thickness * (1 + STEP)))
    error += power_of_gauge * gauged.error
    terms = []
    for key, name, stated, changes, own in layers.figures_of(series):
        term = KnownInput(key, name, stated, power(resistance(**changes(1 + STEP))), own=own).term(series)
        terms.append((key, term))
        error += factors.error(layers.Layers(), term, series.specimen)
    require_determined(series, terms, power_of_gauge)
    return Estimate(value, error, diffusivity.complete)
