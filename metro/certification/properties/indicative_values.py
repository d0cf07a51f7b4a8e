"""Indicative values: the specimens' other properties, combined at each level."""

from collections.abc import Sequence

import numpy as np

from metro.certification.contribution import computed
from metro.certification.ledger import Ledger
from metro.certification.properties.specimen import Estimate, Evaluation, part
from metro.certification.results import IndicativeValue
from metro.certification.steps.levels import UsedShot
from metro.certification.steps.thickness_set import Combination
from metro.gum.budget import Budget
from metro.gum.quantity import as_quantity, weighted_sum
from metro.gum.studies.consensus import consensus

_PROPERTIES = {
    "density": ("Density", "kg/m^3"),
    "heat_capacity": ("Specific heat capacity", "J/(kg*K)"),
    "conductivity": ("Thermal conductivity, αρc", "W/(m*K)"),
    "conductivity_from_biot": ("Thermal conductivity, hL/Y", "W/(m*K)"),
}


def indicative_values(
    ledger: Ledger, combinations: Sequence[Combination], references: Sequence[UsedShot]
) -> tuple[list[IndicativeValue], list[str]]:
    """The values that the campaign has evidence for, and why any that it asks for are missing."""
    values, notes = [], list[str]()
    for combination in combinations:
        found: dict[str, list[Estimate]] = {name: [] for name in _PROPERTIES}
        for series, errors in zip(combination.series, combination.series_errors, strict=True):
            for name, estimate in Evaluation(ledger, series, notes).all(errors, references):
                found[name].append(estimate)
        values += [_combined(ledger, combination, name, estimates) for name, estimates in found.items() if estimates]
    order = list(_PROPERTIES)
    return sorted(values, key=lambda value: order.index(value.property)), list(dict.fromkeys(notes))


def _combined(ledger: Ledger, combination: Combination, name: str, estimates: list[Estimate]) -> IndicativeValue:
    """Weighted, and tested for agreement, as the diffusivities are."""
    values = np.array([each.value for each in estimates])
    own = np.array([ledger.uncertainty(each.error, "specimen", "series") for each in estimates])
    agreement = consensus(values, own * values.mean())
    mean = float(agreement.weights @ values)
    error = weighted_sum(agreement.weights * values / mean, (each.error for each in estimates))
    title, unit = _PROPERTIES[name]
    if agreement.excess:
        term = computed(title, agreement.excess / mean, type="A", dof=len(values) - 1, scope="level")
        error += ledger.error(part("Spread between specimens"), term, combination.level)
    budget = Budget((1 + error) * as_quantity(f"1 {unit}") * mean, name=title, unit=unit)
    return IndicativeValue(name, combination.level.temperature, budget, all(each.complete for each in estimates))
