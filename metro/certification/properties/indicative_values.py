"""Indicative values: the specimens' other properties, combined at each level."""

from collections.abc import Iterator, Sequence

import numpy as np

from metro.certification.ledger import Errors, Ledger
from metro.certification.properties.conductivity_from_biot import conductivity_from_biot
from metro.certification.properties.contact_resistance import contact_resistance
from metro.certification.properties.factors import Estimate, Factors, property_contribution
from metro.certification.properties.heat_capacity import heat_capacity
from metro.certification.results import IndicativeValue
from metro.certification.steps.thickness_set import Combination
from metro.contributions.terms import computed
from metro.gum.budget import Budget
from metro.gum.quantity import as_quantity, weighted_sum
from metro.gum.studies.consensus import consensus
from metro.languages import Phrase
from metro.measurement.finding import Finding
from metro.measurement.series import UsedShot

PROPERTIES = {
    "density": (Phrase("property.density"), "kg/m^3"),
    "heat_capacity": (Phrase("property.heat_capacity"), "J/(kg*K)"),
    "conductivity": (Phrase("property.conductivity"), "W/(m*K)"),
    "conductivity_from_biot": (Phrase("property.conductivity_from_biot"), "W/(m*K)"),
    "contact_resistance": (Phrase("property.contact_resistance"), "m^2*K/W"),
}


def indicative_values(
    ledger: Ledger, combinations: Sequence[Combination], references: Sequence[UsedShot]
) -> tuple[list[IndicativeValue], list[Finding]]:
    """The values that the campaign has evidence for, and why any that it asks for are missing."""
    values: dict[str, list[IndicativeValue]] = {name: [] for name in PROPERTIES}
    findings: list[Finding] = []
    for combination in combinations:
        estimates: dict[str, list[Estimate]] = {name: [] for name in PROPERTIES}
        for series, errors in zip(combination.series, combination.series_errors, strict=True):
            for name, estimate in _of_one_specimen(Factors(ledger, series, findings), errors, references):
                estimates[name].append(estimate)
        for name in PROPERTIES:
            if estimates[name]:
                values[name].append(_combined(ledger, combination, name, estimates[name]))
    if not combinations[0].series[0].campaign.expansion:
        del values["density"][1:]
    return [value for name in PROPERTIES for value in values[name]], list(dict.fromkeys(findings))


def _of_one_specimen(
    factors: Factors, errors: Errors, references: Sequence[UsedShot]
) -> Iterator[tuple[str, Estimate]]:
    """`errors` are those of the specimen's diffusivity."""
    specimen = factors.series.specimen
    diffusivity = Estimate(factors.series.diffusivity, errors.carried + errors.direct, not errors.missing)
    if specimen.mass or specimen.density:
        mass_per_area = factors.mass_per_area(specimen)
        stretch = factors.stretch()
        density = mass_per_area.times(factors.gauged_thickness(specimen), -1).times(stretch, -3)
        yield "density", density
        if capacity := heat_capacity(factors, mass_per_area, references):
            yield "heat_capacity", capacity
            yield "conductivity", diffusivity.times(density).times(capacity)
    if conductivity := conductivity_from_biot(factors):
        yield "conductivity_from_biot", conductivity
    if resistance := contact_resistance(factors, diffusivity):
        yield "contact_resistance", resistance


def _combined(ledger: Ledger, combination: Combination, name: str, estimates: list[Estimate]) -> IndicativeValue:
    """Weighted, and tested for agreement, as the diffusivities are."""
    values = np.array([estimate.value for estimate in estimates])
    unshared = np.array([ledger.uncertainty(estimate.error, "specimen", "series") for estimate in estimates])
    agreement = consensus(values, unshared * values.mean())
    mean = float(agreement.weights @ values)
    error = weighted_sum(agreement.weights * values / mean, (estimate.error for estimate in estimates))
    title, unit = PROPERTIES[name]
    if agreement.excess:
        term = computed(title, agreement.excess / mean, type="A", dof=len(values) - 1, scope="level")
        error += ledger.error(property_contribution("Spread between specimens"), term, combination.level)
    budget = Budget((1 + error) * as_quantity(f"1 {unit}") * mean, name=title, unit=unit)
    return IndicativeValue(
        name, combination.level.temperature, budget, all(estimate.complete for estimate in estimates)
    )
