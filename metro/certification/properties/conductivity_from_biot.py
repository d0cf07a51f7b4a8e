"""Conductivity from the fitted Biot number: k = hL/Y (Berardi and Cuccurullo). For a sphere, L is the radius."""

from dataclasses import replace

from metro.certification.properties.factors import EXACTLY_ONE, Estimate, Factors, property_contribution
from metro.contributions.terms import stated
from metro.gum.budget import Budget
from metro.measurement.finding import note

_LEAST_BIOT_SIGMAS = 5.0  # Nearer to zero than this, 1/Y is too skewed for a linear budget.


def conductivity_from_biot(factors: Factors) -> Estimate | None:
    series = factors.series
    if not (transfer := factors.campaign.properties.heat_transfer):
        return None
    where = [series.temperature]
    if not transfer.covers(series.temperature):
        factors.findings.append(
            note("no_heat_transfer_here", where, specimen=series.specimen_id, near=series.temperature)
        )
        return None
    values = [shot.fit.biot or 0.0 for shot in series.shots]
    errors = [shot.fit.biot_error for shot in series.shots]
    biot = factors.fitted("Biot number", series.shots, values, errors, "biot_refits") if series.biot else None
    if not biot or Budget(biot.error).standard_uncertainty > 1 / _LEAST_BIOT_SIGMAS:
        factors.findings.append(
            note("too_little_heat_loss", where, specimen=series.specimen_id, near=series.temperature)
        )
        return None
    h = factors.interpolated("Heat-transfer coefficient", transfer, series.temperature, series.specimen)
    size = factors.gauged_thickness(series.specimen).times(factors.stretch())
    length = replace(size, value=size.value * series.shots[0].fit.length)
    return h.times(_rim(factors)).times(length).times(biot, -1)


def _rim(factors: Factors) -> Estimate:
    """A rim that loses as the faces do adds L/R to the fitted Biot number, unless the model has radial flow."""
    series = factors.series
    assert series.traits
    if not series.traits.flat:
        return EXACTLY_ONE
    if not series.specimen.diameter:
        factors.findings.append(note("rim_loss_unknown", specimen=series.specimen_id))
        return replace(EXACTLY_ONE, complete=False)
    aspect = 2 * series.thickness / series.specimen.diameter
    if not series.traits.radial_flow:
        return factors.uncorrected("Loss from the rim", aspect)
    if "radial_biot" in factors.campaign.analysis.free:
        return EXACTLY_ONE
    term = stated(factors.campaign.instrument.rim_statement, aspect / (1 + aspect), name="Loss from the rim")
    return Estimate(1.0, factors.error(property_contribution("Loss model"), term, series.specimen))
