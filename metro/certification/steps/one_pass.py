"""Steps 3 to 5, once through: extrapolate, combine the thicknesses, fit the temperature function."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metro.certification.ledger import Errors, Ledger, budget_of
from metro.certification.steps.temperature.curvature import curvature_biases
from metro.certification.steps.temperature.function import TemperatureFunction
from metro.certification.steps.temperature.slopes import Slope, level_slopes
from metro.certification.steps.temperature.support import Verdict, supported_function
from metro.certification.steps.thickness_set import Combination, Evaluated, combine_levels
from metro.certification.steps.timing_offset import TimingOffset, correct_timing
from metro.certification.steps.undeclared_faults import Examination, examine, with_odd_level
from metro.certification.steps.values import Band, CertifiedValue, SpecimenValue
from metro.certification.steps.zero_energy import corrected, extrapolate_level, reject_lines_by_specimen
from metro.contributions import PulseOrigin, Temperature
from metro.contributions.examination.misfit import misfit_of
from metro.contributions.temperature import (
    Departure,
    function_choice,
    function_misfit,
    function_scatter_or_misfit,
    level_curvature,
)
from metro.contributions.terms import Term
from metro.gum.quantity import weighted_sum
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import Finding, note
from metro.measurement.series import Level

_BAND_POINTS = 41
# A level is much worse with a function if its U grows by more than both of these.
_MOST_GROWTH = 0.25  # Of the level's own U.
_NOTICEABLE_GROWTH = 0.01  # Of the value. Where U is about 1 %, chance alone widens it by a quarter.


def one_pass(
    campaign: LoadedCampaign,
    ledger: Ledger,
    levels: Sequence[Level],
    slopes: Sequence[Slope],
    *,
    rough: bool = False,
) -> "Pass":
    """`slopes` are d ln α/dT at the levels, from an earlier pass.

    A `rough` pass only settles those. It does not look for undeclared faults, whose charges move no value.
    """
    extrapolated = [extrapolate_level(campaign, ledger, *pair) for pair in zip(levels, slopes, strict=True)]
    by_level = [[corrected(ledger, series) for series in level] for level in reject_lines_by_specimen(extrapolated)]
    evaluated = [[Evaluated(series, ledger.evaluate(series)) for series in level] for level in by_level]
    misfit = None if rough else misfit_of([series for level in evaluated for series, _ in level])
    timing = examination = None
    if ledger.contribution(PulseOrigin.id).measured:
        evaluated, timing = correct_timing(ledger, evaluated, misfit)
    if not rough:
        evaluated, examination = examine(ledger, evaluated, misfit)
    combinations = _with_curvature(ledger, combine_levels(ledger, evaluated))
    if not rough:
        combinations = with_odd_level(ledger, combinations, campaign.material.transitions or ())
    verdict = _function_through(campaign, ledger, combinations)
    whole = Pass(ledger, combinations, verdict.function, timing, examination, verdict.objection)
    return _unless_it_widens_u(whole) if campaign.analysis.temperature_function == "auto" else whole


def _unless_it_widens_u(whole: "Pass") -> "Pass":
    """A function that nobody asked for must not make a level much worse than it is alone."""
    if not whole.function:
        return whole
    growths = {}
    for number, level in enumerate(whole.combinations):
        smoothed, alone = (budget_of(1.0, each.errors).expanded_uncertainty for each in (whole.at_level(number), level))
        if smoothed - alone > max(_MOST_GROWTH * alone, _NOTICEABLE_GROWTH):
            growths[level.level.temperature] = smoothed / alone - 1
    if not growths:
        return whole
    return replace(whole, function=None, no_function=note("no_function/widens", growths, share=max(growths.values())))


def _with_curvature(ledger: Ledger, combinations: Sequence[Combination]) -> list[Combination]:
    charged = []
    for combination, bias in zip(combinations, curvature_biases(combinations), strict=True):
        errors = combination.errors
        if bias:
            error = ledger.error(ledger.contribution(Temperature.id), level_curvature(bias), combination.level)
            errors = replace(errors, direct=errors.direct + error)
        charged.append(replace(combination, errors=errors))
    return charged


def _function_through(campaign: LoadedCampaign, ledger: Ledger, levels: Sequence[Combination]) -> Verdict:
    kelvin = np.array([combination.level.temperature for combination in levels])
    values = np.array([level.diffusivity for level in levels])
    unshared = np.array([np.hypot(_noise(ledger, level), level.excess) for level in levels])
    expanded = np.array([budget_of(1.0, level.errors).expanded_uncertainty for level in levels])
    return supported_function(campaign, kelvin, values, unshared, expanded)


def _noise(ledger: Ledger, combination: Combination) -> float:
    """The relative standard uncertainty that a level shares with no other."""
    return ledger.uncertainty(combination.errors.carried, "level", "series")


@dataclass(frozen=True)
class Point:
    """A diffusivity with its errors, and the level that it belongs to or lies nearest to."""

    temperature: float
    diffusivity: float
    errors: Errors
    combination: Combination


@dataclass(frozen=True)
class Pass:
    ledger: Ledger
    combinations: list[Combination]
    function: TemperatureFunction | None
    timing: TimingOffset | None
    examination: Examination | None
    no_function: Finding | None  # The reason.

    def slopes(self, campaign: LoadedCampaign) -> list[Slope]:
        """d ln α/dT at the levels."""
        return level_slopes(campaign, self.combinations, self.function)

    def certified(self, *, by_specimen: bool = True) -> list[CertifiedValue]:
        values = []
        for point in map(self.at_level, range(len(self.combinations))):
            specimens = self._specimen_values(point.combination) if by_specimen else ()
            budget, shares = self.ledger.assess(point.diffusivity, point.errors)
            values.append(CertifiedValue(point.temperature, budget, shares, point.combination, specimens))
        return values

    def at_level(self, number: int) -> Point:
        """The function's value at the level; without a function, the level's own."""
        combination = self.combinations[number]
        errors = self._level_errors[number]
        kelvin = combination.level.temperature
        if not self.function:
            return Point(kelvin, combination.diffusivity, errors, combination)
        diffusivity, smoothed = self._on_function(self.function, kelvin)
        return Point(kelvin, diffusivity, replace(errors, carried=smoothed.carried), combination)

    def between_levels(self, kelvin: float, nearest: int) -> Point:
        """The function's value with the errors of its band. What any level's budget lacks, this lacks too."""
        assert self.function
        combination = self.combinations[nearest]
        diffusivity, errors = self._on_function(self.function, kelvin)
        ambiguity = float(self.function.ambiguity(np.array([kelvin]))[0])
        errors = self.with_term(errors, function_choice(ambiguity), combination.level)
        missing = tuple(dict.fromkeys(item for level in self._level_errors for item in level.missing))
        return Point(kelvin, diffusivity, replace(errors, missing=missing), combination)

    def band(self) -> Band | None:
        if not self.function:
            return None
        levels = self.function.temperatures
        grid = np.union1d(np.linspace(levels[0], levels[-1], _BAND_POINTS), levels)
        expanded = []
        for kelvin, ambiguity in zip(grid, self.function.ambiguity(grid), strict=True):
            diffusivity, errors = self._on_function(self.function, kelvin)
            errors = self.with_term(errors, function_choice(float(ambiguity)), self.combinations[0].level)
            expanded.append(budget_of(diffusivity, errors).expanded_uncertainty)
        return Band(grid, self.function(grid), np.array(expanded))

    def _specimen_values(self, combination: Combination) -> tuple[SpecimenValue, ...]:
        values = []
        for series, errors in zip(combination.series, combination.series_errors, strict=True):
            budget, shares = self.ledger.assess(series.diffusivity, errors)
            values.append(SpecimenValue(series.temperature, budget, shares, series))
        return tuple(values)

    @cached_property
    def _level_errors(self) -> list[Errors]:
        """Each level's errors, with what its departure from the function costs."""
        if not (function := self.function):
            return [combination.errors for combination in self.combinations]
        measured = self.ledger.contribution(Temperature.id).measured
        errors = []
        for combination, residual in zip(self.combinations, function.residuals.tolist(), strict=True):
            noise = _noise(self.ledger, combination)
            departure = Departure(residual, function.scatter, noise, function.dof, len(function.temperatures))
            term = function_misfit(departure) if measured else function_scatter_or_misfit(departure)
            errors.append(self.with_term(combination.errors, term, combination.level))
        return errors

    def with_term(self, errors: Errors, term: Term, level: Level) -> Errors:
        """The function's own terms are listed under the specimen's temperature."""
        error = self.ledger.error(self.ledger.contribution(Temperature.id), term, level)
        return replace(errors, direct=errors.direct + error)

    def _on_function(self, function: TemperatureFunction, kelvin: float) -> tuple[float, Errors]:
        """The function's value and errors. Direct errors are interpolated between the neighbouring levels."""
        at = np.array([kelvin])
        levels = self._level_errors
        numbers = np.arange(len(levels))
        place = np.interp(kelvin, function.temperatures, numbers)  # 2.5 is midway between levels 2 and 3.
        neighbours = np.maximum(1 - np.abs(numbers - place), 0.0)
        carried = weighted_sum(function.influence(at)[0], (errors.carried for errors in levels))
        direct = weighted_sum(neighbours, (errors.direct for errors in levels))
        return float(function(at)[0]), Errors(carried, direct)
