"""results.json: SI, unrounded, and never NaN or Infinity. The PDF carries only the part that its pages print."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from metro.certification.best_improvement import best_improvement
from metro.certification.ledger import Share
from metro.certification.results import Certification, IndicativeValue
from metro.certification.steps.values import CertifiedValue, SpecimenValue, Value
from metro.gum.budget import Budget
from metro.gum.studies.homogeneity import Homogeneity
from metro.gum.studies.stability import Stability
from metro.measurement.finding import Finding
from metro.report.budget.json_text import monte_carlo_json, result_json
from metro.report.budget.sheet import sheet_of
from metro.report.certificate.coverage_test import coverage_json
from metro.report.certificate.printed_texts import printed_details, printed_material
from metro.report.findings import gravest_first, message, remarks
from metro.report.shots.json_text import shot_json
from metro.report.typesetting.json_text import dump, finite
from metro.version import __version__

if TYPE_CHECKING:
    from metro.simulation.coverage_test import Validation

FORMAT = 1
_Object = dict[str, Any]


def results_json(result: Certification, validation: "Validation | None" = None) -> bytes:
    campaign = result.campaign
    return dump(
        {
            "format": FORMAT,
            "metro_version": __version__,
            "certificate": asdict(campaign.details),
            "material": asdict(campaign.material),
            "rules": result.rules.name,
            "abscissa": campaign.analysis.abscissa,
            **({"direction": "radial"} if campaign.instrument.has_ring else {}),
            "expansion_corrected": campaign.expansion is not None,
            "certified": [_certified(value) for value in result.certified],
            "covariance_m4_s2": [list(map(finite, row)) for row in result.covariance.tolist()],
            **(_test_report(result) if campaign.report else {}),
            "indicative": [_indicative(value) for value in result.indicative],
            "temperature_function": _function(result),
            "thickness_trend": _trend(result.trend),
            "timing_offset": asdict(result.timing) if result.timing else None,
            "best_improvement": asdict(best_improvement(result.certified)),
            **({"validation": coverage_json(validation)} if validation else {}),
            "homogeneity": campaign.homogeneity and _homogeneity(campaign.homogeneity),
            "stability": campaign.stability and _stability(campaign.stability),
            "findings": [_finding(finding) for finding in gravest_first(result)],
            "warnings": remarks(result),
            "shots": [
                {**shot_json(shot), "specimen": shot.specimen, "temperature_K": finite(shot.temperature)}
                for shot in result.shots
            ],
        }
    ).encode()


def printed_json(result: Certification) -> bytes:
    """For the customer. It is built from what belongs in it, so a new key of results.json stays with the laboratory."""
    campaign = result.campaign
    if campaign.report:
        values = _test_report(result)
    else:
        values = {
            "certified": [_printed_level(value) for value in result.certified],
            "indicative": [_printed_indicative(value) for value in result.indicative],
            "temperature_function": _function(result),
        }
    return dump(
        {
            "format": FORMAT,
            "metro_version": __version__,
            "certificate": asdict(printed_details(campaign)),
            "material": asdict(printed_material(campaign)),
            **({"direction": "radial"} if campaign.instrument.has_ring else {}),
            "complete": all(value.complete for value in result.certified),
            **values,
            "warnings": remarks(result),
        }
    ).encode()


def _printed_level(value: CertifiedValue) -> _Object:
    return {
        "temperature_K": value.temperature,
        "diffusivity_m2_s": value.diffusivity,
        "standard_uncertainty_m2_s": value.standard_uncertainty,
        "coverage_factor": value.coverage_factor,
        "expanded_uncertainty_m2_s": value.expanded_uncertainty,
        "extrapolated": value.extrapolated,
    }


def _printed_indicative(value: IndicativeValue) -> _Object:
    budget = value.budget
    return {
        "property": value.property,
        "temperature_K": value.temperature,
        "complete": value.complete,
        "unit": budget.unit,
        "value": budget.value,
        "coverage_factor": budget.coverage_factor,
        "expanded_uncertainty": budget.expanded_uncertainty,
    }


def _test_report(result: Certification) -> _Object:
    assert result.campaign.report
    rows = [
        {
            "sample": row.sample,
            "temperature_K": row.temperature,
            "results": {
                name: {
                    "value": quantity.value,
                    "standard_uncertainty": quantity.budget.standard_uncertainty,
                    "coverage_factor": quantity.coverage_factor,
                    "expanded_uncertainty": quantity.expanded_uncertainty,
                }
                for name, quantity in row.results.items()
            },
        }
        for row in result.reported
    ]
    items = {key: item for key, item in asdict(result.campaign.report).items() if key != "stated_rise"}
    return {"test": items, "reported": rows}


def _finding(finding: Finding) -> _Object:
    return {
        "id": finding.name,
        "effect": finding.effect,
        "temperatures_K": [float(kelvin) for kelvin in finding.temperatures],
        "message": message(finding),
        "accepted": finding.accepted,
    }


def _value(value: Value) -> _Object:
    return {
        "diffusivity_m2_s": value.diffusivity,
        "standard_uncertainty_m2_s": value.standard_uncertainty,
        "dof": finite(value.budget.dof),
        "coverage_factor": value.coverage_factor,
        "expanded_uncertainty_m2_s": value.expanded_uncertainty,
        "budget": [_share(share) for share in value.shares],
    }


def _share(share: Share) -> _Object:
    entry = {"id": share.id, "type": share.type, "relative": share.relative}
    return entry | {"needs": share.needs, "included": share.included} if share.needs else entry


def _certified(value: CertifiedValue) -> _Object:
    combination = value.combination
    agreement = combination.agreement
    return {
        "temperature_K": value.temperature,
        **_value(value),
        **({"monte_carlo": monte_carlo_json(value.monte_carlo)} if value.monte_carlo else {}),
        **({"below_cmc_m2_s": value.budget.expanded_uncertainty} if value.floor else {}),
        "extrapolated": value.extrapolated,
        "measured_diffusivity_m2_s": combination.diffusivity,
        "consistency": {
            "chi_squared": agreement.chi_squared,
            "dof": len(value.specimens) - 1,
            "p_value": agreement.p_value,
            "consistent": agreement.consistent,
        }
        if len(value.specimens) > 1
        else None,
        "specimens": [_specimen(*pair) for pair in zip(value.specimens, agreement.weights.tolist(), strict=True)],
    }


def _specimen(value: SpecimenValue, weight: float) -> _Object:
    series = value.series
    return {
        "id": series.specimen_id,
        "thickness_m": series.thickness,
        "shots": len(series.shots),
        "extrapolated": series.line is not None,
        "weight": weight,
        **_value(value),
    }


def _function(result: Certification) -> _Object | None:
    function, band = result.function, result.band
    if not (function and band):
        return None
    return {
        "name": function.form.name,
        "formula": function.form.text,
        "coefficients": dict(zip("abcdef", function.fitted.coefficients, strict=False)),
        "range_K": function.temperatures[[0, -1]].tolist(),
        "relative_scatter": function.scatter,
        "band": {
            "temperature_K": band.temperature.tolist(),
            "diffusivity_m2_s": band.diffusivity.tolist(),
            "expanded_uncertainty_m2_s": band.expanded_uncertainty.tolist(),
        },
    }


def _trend(trend: Budget | None) -> _Object | None:
    return {"relative": trend.value, "standard_uncertainty": trend.standard_uncertainty} if trend else None


def _indicative(value: IndicativeValue) -> _Object:
    result = result_json(sheet_of(value.budget))
    return {"property": value.property, "temperature_K": value.temperature, "complete": value.complete, **result}


def _homogeneity(study: Homogeneity) -> _Object:
    return {
        "units": len(study.units),
        "results": study.results,
        "repeatability": study.repeatability,
        "s_bb": study.between,
        "u_bb_star": study.hidden,
        "relative": study.uncertainty,
    }


def _stability(study: Stability) -> _Object:
    return {
        "results": len(study.times),
        "shelf_life_s": study.shelf_life,
        "slope_per_s": study.slope,
        "slope_error_per_s": study.slope_error,
        "significant": study.significant,
        "relative": study.uncertainty,
    }
