"""The rows of a test report: α, and k = αρc from a stated density and heat capacity.

α keeps the ledger's own errors, and so does a density that is weighed. The thickness therefore counts once in k:
as L² with a stated density, and as L with a weighed one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import stdev

from metro.certification.ledger import Ledger, components_by_title
from metro.certification.properties.factors import Estimate, Factors, property_contribution
from metro.certification.properties.indicative_values import PROPERTIES
from metro.certification.results import ReportedValue
from metro.certification.steps.cmc_floor import floored
from metro.certification.steps.one_pass import Pass
from metro.certification.steps.round_temperatures import at_temperature
from metro.certification.steps.values import CertifiedValue
from metro.contributions import thickness
from metro.contributions.terms import computed
from metro.errors import InputError, Key, located
from metro.gum.budget import Budget, propagation_of
from metro.gum.correlation import combined
from metro.gum.quantity import as_quantity, weighted_sum
from metro.gum.rounding import tenths
from metro.gum.source import Source
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import Finding, charged, hold
from metro.measurement.stated import StatedValue

_WIDE_RANGE = 50.0  # K. Over more, the heat capacity of most solids changes by several per cent.
_NOTABLE_BEND = 0.01  # Less hardly shows beside the few per cent of a calorimeter.
_DENSITY, _ = PROPERTIES["density"]
_HEAT_CAPACITY, _ = PROPERTIES["heat_capacity"]
_DIFFUSIVITY = Phrase("budget.other_than_thickness")
_CMC = Phrase("budget.raised_to_cmc")


def reported_values(campaign: LoadedCampaign, final: Pass) -> tuple[list[ReportedValue], list[Finding]]:
    """For a campaign of one sample: at the temperatures that it asks for, or else at its levels."""
    assert campaign.report
    (sample,) = campaign.report.samples
    if campaign.report.temperatures:
        with located(Key("test.temperatures")):
            points = [at_temperature(campaign, final, kelvin) for kelvin in campaign.report.temperatures]
    else:
        points = [final.at_level(number) for number in range(len(final.combinations))]
    findings: list[Finding] = []
    capacity = campaign.specimens[0].construction.heat_capacity
    temperatures = [point.temperature for point in points]
    if capacity:
        _require_span(capacity, temperatures)
        if not capacity.temperatures and temperatures[-1] - temperatures[0] > _WIDE_RANGE:
            findings.append(hold("one_heat_capacity", coldest=temperatures[0], hottest=temperatures[-1]))
        bends = {kelvin: bend for kelvin in temperatures if (bend := capacity.bend_at(kelvin)) > _NOTABLE_BEND}
        if bends:
            findings.append(charged("sparse_heat_capacity", list(bends), change=max(bends.values())))

    rows = []
    for point in points:
        budget, shares = final.ledger.assess(point.diffusivity, point.errors)
        value = floored(
            CertifiedValue(point.temperature, budget, shares, point.combination, (), sample.name), campaign.cmc
        )
        row = ReportedValue(sample.name, value)
        discs = [Factors(final.ledger, series, findings) for series in point.combination.series]
        density = _density(discs, point.combination.agreement.weights.tolist(), point.temperature)
        if density:
            row = replace(row, density=_budget("density", density))
        if density and capacity:
            diffusivity = Estimate(point.diffusivity, point.errors.carried + point.errors.direct)
            heat_capacity = _heat_capacity(discs[0], capacity, point.temperature)
            product = diffusivity.times(density).times(heat_capacity)
            product = product.times(discs[0].uncorrected(_CMC, _shortfall(value)))
            conductivity = _budget("conductivity", product)
            row = replace(
                row,
                heat_capacity=_budget("heat_capacity", heat_capacity),
                conductivity=conductivity,
                conductivity_shares=_shares(final.ledger, conductivity),
            )
        if density and not density.complete:
            findings.append(hold("missing_item", key=Key("diameter")))
        rows.append(row)
    return rows, list(dict.fromkeys(findings))


def _require_span(capacity: StatedValue, temperatures: Sequence[float]) -> None:
    if outside := [f"{tenths(kelvin)} K" for kelvin in temperatures if not capacity.covers(kelvin)]:
        raise InputError(
            f"it is stated from {tenths(capacity.temperatures[0])} K to "
            f"{tenths(capacity.temperatures[-1])} K, and the report needs it at {', '.join(outside)} too; "
            "extend it, or list only temperatures within its range in [test] temperatures",
            Key("heat_capacity"),
        )


def _density(discs: Sequence[Factors], weights: Sequence[float], kelvin: float) -> Estimate | None:
    """ρ(T) = ρ₀/(1 + ΔL/L)³. The discs of a sample have the weights that their diffusivities have."""
    estimates = [estimate for disc in discs if (estimate := _gauged_density(disc))]
    if len(estimates) < len(discs):
        return None
    values = [estimate.value for estimate in estimates]
    mean = sum(weight * value for weight, value in zip(weights, values, strict=True))
    shares = [weight * value / mean for weight, value in zip(weights, values, strict=True)]
    error = weighted_sum(shares, (estimate.error for estimate in estimates))
    first = discs[0]
    if len(set(values)) > 1:
        scatter = stdev(values) / mean / math.sqrt(len(values))
        spread = computed("Spread between specimens", scatter, type="A", dof=len(values) - 1)
        error += first.error(property_contribution(_DENSITY), spread, first.series.specimen)
    density = Estimate(mean, error, all(estimate.complete for estimate in estimates))
    if expansion := first.campaign.expansion:
        term = thickness.expansion_term(expansion, kelvin, power=1.0)
        stretch = Estimate(expansion.stretch(kelvin), first.error(thickness.Thickness(), term, first.series.specimen))
        return density.times(stretch, -3)
    return density


def _gauged_density(disc: Factors) -> Estimate | None:
    """At the temperature at which the disc was gauged."""
    specimen = disc.series.specimen
    if specimen.mass:
        mass_per_area = disc.mass_per_area(specimen)
        # A gauge without a statement is held by the diffusivity already.
        return replace(mass_per_area.times(disc.gauged_thickness(specimen), -1), complete=mass_per_area.complete)
    if stated := specimen.density or specimen.construction.density:
        return disc.stated(_DENSITY, stated.statement, stated.at(None), specimen)
    return None


def _heat_capacity(disc: Factors, stated: StatedValue, kelvin: float) -> Estimate:
    """Just beyond its ends, the last value holds, and what the last slope would add is charged."""
    capacity = disc.interpolated(_HEAT_CAPACITY, stated, kelvin, disc.series.specimen)
    if not stated.temperatures:
        return capacity
    end = min(max(kelvin, stated.temperatures[0]), stated.temperatures[-1])
    as_far_inside = 2 * end - kelvin
    return capacity.times(disc.uncorrected(_HEAT_CAPACITY, abs(stated.at(as_far_inside) / capacity.value - 1)))


def _shortfall(value: CertifiedValue) -> float:
    """The relative standard uncertainty that takes α's budget to the CMC. k may not rest on a better α."""
    claimed = value.expanded_uncertainty / value.coverage_factor
    if not value.floor:
        return 0.0
    return math.sqrt(max(claimed**2 - value.standard_uncertainty**2, 0.0)) / value.diffusivity


def _budget(name: str, estimate: Estimate) -> Budget:
    title, unit = PROPERTIES[name]
    return Budget((1 + estimate.error) * as_quantity(f"1 {unit}") * estimate.value, name=title, unit=unit)


def _shares(ledger: Ledger, conductivity: Budget) -> tuple[tuple[str, float], ...]:
    """The relative standard uncertainties of k, by the groups that a report prints."""
    groups: dict[str, str] = {contribution.title: _DIFFUSIVITY for contribution in ledger.contributions}
    groups |= {title: title for title in (thickness.Thickness.title, _HEAT_CAPACITY, _CMC)}
    order = (thickness.Thickness.title, _DIFFUSIVITY, _CMC, _DENSITY, _HEAT_CAPACITY)
    components: dict[str, dict[Source, float]] = {title: {} for title in order}
    for title, sources in components_by_title(conductivity).items():
        components[groups.get(title, _DENSITY)] |= sources  # Mass and diameter belong to the density.
    correlations = propagation_of(conductivity).correlations
    return tuple(
        (title, combined(sources, correlations) / conductivity.value)
        for title, sources in components.items()
        if sources
    )
