"""Findings about coats and layers."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

from metro.certification.results import Certification
from metro.certification.steps.thickness_set import Combination
from metro.contributions import model
from metro.contributions.stack import coating
from metro.flash.stack import layer_thicknesses
from metro.gum.budget import Budget
from metro.gum.least_squares import least_squares
from metro.gum.quantity import Quantity, weighted_sum
from metro.measurement.finding import Finding, hold, note
from metro.measurement.series import LEAST_UNCERTAINTY

_DISTINCT = 1.15  # Discs nearer in thickness than this ratio count as one thickness.
_DETECTION = 0.98  # A coat that is just at its bound is then held in one campaign of 100.
_WIDE_RANGE = 50.0  # K. Over more, the diffusivity of most solids changes by several per cent.


def stated_thicknesses(result: Certification) -> Iterator[Finding]:
    """The reader must know on what coat, or on what layers, the values rest."""
    coated: dict[tuple[str, float], dict[str, None]] = {}
    layered: dict[tuple[float, ...], dict[str, None]] = {}
    for series in result.series:
        construction = series.specimen.construction
        if (coat := construction.coat_at(series.temperature)) and coating.is_corrected(series):
            coated.setdefault((coat.faces, coat.thickness), {})[series.specimen_id] = None
        if layers := construction.layers_at(series.temperature):
            thicknesses = tuple(layer_thicknesses(layers, series.specimen.thickness))
            layered.setdefault(thicknesses, {})[series.specimen_id] = None
    for (faces, thickness), specimens in coated.items():
        figures: dict[str, Any] = {"coat": thickness, "specimens": tuple(specimens)}
        yield {
            "both": note("coat_on_both", **figures),
            "front": note("coat_on_front", **figures),
            "rear": note("coat_on_rear", **figures),
        }[faces]
    for thicknesses, specimens in layered.items():
        yield note("thicknesses_of_layers", thicknesses=thicknesses, specimens=tuple(specimens))


def coat_against_its_bound(result: Certification) -> Iterator[Finding]:
    """With equal coats on three or more thicknesses, 1/α = a + b/L + c/L² gives the α of an uncoated specimen."""
    estimates = []
    bounds = []
    for value in result.certified:
        combination = value.combination
        coatings = {series.specimen.construction.coating for series in combination.series}
        shared = coatings.pop()
        if coatings or not shared or shared.thickness or _thicknesses(combination) < 3:
            continue
        estimates.append(_bias_by_trend(combination))
        biases = [sum(coating.first_order_bias(series, shared)) for series in combination.series]
        bounds.append(float(combination.agreement.weights @ biases))
    if not estimates:
        return
    weights = np.array([max(Budget(estimate).standard_uncertainty, LEAST_UNCERTAINTY) ** -2 for estimate in estimates])
    weights /= weights.sum()
    bias = Budget(weighted_sum(weights, estimates), coverage=_DETECTION)
    allowed = float(weights @ bounds)
    figures: dict[str, Any] = {"bias": bias.value, "error": bias.standard_uncertainty, "allowed": allowed}
    if bias.value > allowed + bias.expanded_uncertainty:
        yield hold("coat_beyond_bound", **figures)
    elif bias.standard_uncertainty > allowed:
        yield note("coat_bound_unchecked", **figures)
    else:
        yield note("coat_within_bound", **figures)


def _thicknesses(combination: Combination) -> int:
    count = 0
    last = 0.0
    for thickness in sorted(series.thickness for series in combination.series):
        if thickness > _DISTINCT * last:
            count += 1
            last = thickness
    return count


def _bias_by_trend(combination: Combination) -> Quantity:
    """By how much the level's 1/α exceeds that of an infinitely thick disc, relatively."""
    thickness = np.array([series.thickness for series in combination.series])
    design = np.vander(fmean(thickness) / thickness, 3, increasing=True)
    to_intercept = least_squares(design, np.zeros(len(thickness)), combination.unshared).weights[0]
    inverses = []
    for series, errors in zip(combination.series, combination.series_errors, strict=True):
        error = model.for_detection(errors.carried, coating.Coating.title)  # A coat's own term may not excuse it.
        inverses.append((1 - error) * (combination.diffusivity / series.diffusivity))
    mean = weighted_sum(combination.agreement.weights, inverses)
    intercept = weighted_sum(to_intercept, inverses)
    # The intercept is the true 1/α, so the difference counts against it.
    return (mean - intercept) / max(intercept.value, 0.1)


def one_value_for_all_levels(result: Certification) -> Iterator[Finding]:
    temperatures = [value.temperature for value in result.certified]
    layers = [layer for specimen in result.campaign.specimens for layer in specimen.construction.layers]
    constant = any(layer.diffusivity and not layer.diffusivity.temperatures for layer in layers)
    if constant and max(temperatures) - min(temperatures) > _WIDE_RANGE:
        yield hold("layer_taken_as_constant", coldest=min(temperatures), hottest=max(temperatures))


def values_out_of_range(result: Certification) -> Iterator[Finding]:
    """Beyond its first and last temperature, a stated value is not known."""
    lacking: dict[str, dict[float, None]] = {}
    for series in result.series:
        construction = series.specimen.construction
        for value in construction.values if construction.coating or construction.layers else ():
            if not value.covers(series.temperature):
                lacking.setdefault(value.statement.title, {})[series.temperature] = None
    for title, temperatures in lacking.items():
        yield hold("value_out_of_range", temperatures, title=title)
