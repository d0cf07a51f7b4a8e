"""Steps 3 to 5, once through: extrapolate, combine the thicknesses, fit the temperature function."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.campaign import Analysis, Campaign
from metro.certification.contributions import temperature
from metro.certification.ledger import Errors, Ledger
from metro.certification.results import Band, CertifiedValue, SpecimenValue
from metro.certification.series import extrapolate
from metro.certification.steps.levels import Level
from metro.certification.steps.temperature_function import TemperatureFunction, fit_function, slopes_without_function
from metro.certification.steps.thickness_set import Combination, combine_levels
from metro.certification.steps.timing_offset import TimingOffset, correct_timing
from metro.gum.quantity import weighted_sum

_BAND_POINTS = 41


@dataclass(frozen=True)
class Round:
    ledger: Ledger
    combinations: list[Combination]
    function: TemperatureFunction | None
    timing: TimingOffset | None

    @classmethod
    def of(cls, campaign: Campaign, levels: list[Level], ledger: Ledger, slopes: Sequence[float | None]) -> "Round":
        series = []
        for level, slope in zip(levels, slopes, strict=True):
            present = {shot.entry.specimen.id for shot in level.shots}
            series.append(
                [extrapolate(campaign, level, each, slope) for each in campaign.specimens if each.id in present]
            )
        evaluated, timing = [[(each, ledger.evaluate(each)) for each in level] for level in series], None
        if campaign.analysis.rules == "measured":
            evaluated, timing = correct_timing(ledger, evaluated)
        combinations = combine_levels(ledger, evaluated)
        function = fit_function(
            campaign.analysis,
            np.array([level.temperature for level in levels]),
            np.array([each.diffusivity for each in combinations]),
            np.array(
                [
                    np.hypot(ledger.uncertainty(each.errors.carried, "level", "series"), each.excess)
                    for each in combinations
                ]
            ),
            np.array([ledger.assess(1.0, each.errors)[0].expanded_uncertainty for each in combinations]),
        )
        return cls(ledger, combinations, function, timing)

    def slopes(self, analysis: Analysis) -> list[float | None]:
        if self.function:
            return self.function.slopes().tolist()
        kelvin, values = np.array([(each.level.temperature, each.diffusivity) for each in self.combinations]).T
        return slopes_without_function(analysis, kelvin, values)

    def level_errors(self) -> list[Errors]:
        """Each level's errors, with the scatter about the function."""
        if not self.function:
            return [each.errors for each in self.combinations]
        errors = []
        for each, residual in zip(self.combinations, self.function.residuals, strict=True):
            term = temperature.function_scatter(self.function, float(residual))
            if each.series[0].measured:
                noise = self.ledger.uncertainty(each.errors.carried, "level", "series")
                term = temperature.function_misfit(self.function, float(residual), noise)
            scatter = self.ledger.error(temperature.CONTRIBUTION, term, each.level)
            errors.append(replace(each.errors, direct=each.errors.direct + scatter))
        return errors

    def certified(self, index: int, errors: list[Errors], *, by_specimen: bool = True) -> CertifiedValue:
        combination = self.combinations[index]
        kelvin, value, own = combination.level.temperature, combination.diffusivity, errors[index]
        if self.function:
            value, smoothed = _on_function(self.function, kelvin, errors)
            own = replace(own, carried=smoothed.carried)
        specimens = tuple(
            SpecimenValue(kelvin, *self.ledger.assess(series.diffusivity, each), series)
            for series, each in zip(combination.series, combination.series_errors, strict=True)
            if by_specimen
        )
        return CertifiedValue(kelvin, *self.ledger.assess(value, own), combination, specimens)

    def band(self, errors: list[Errors]) -> Band | None:
        if not self.function:
            return None
        levels = self.function.temperatures
        kelvin = np.union1d(np.linspace(levels[0], levels[-1], _BAND_POINTS), levels)
        budgets = []
        for each, ambiguity in zip(kelvin, self.function.ambiguity(kelvin), strict=True):
            value, own = _on_function(self.function, each, errors)
            term = temperature.function_choice(float(ambiguity))
            choice = self.ledger.error(temperature.CONTRIBUTION, term, self.combinations[0].level)
            budgets.append(self.ledger.assess(value, replace(own, direct=own.direct + choice))[0])
        return Band(kelvin, self.function(kelvin), np.array([budget.expanded_uncertainty for budget in budgets]))


def _on_function(function: TemperatureFunction, kelvin: float, errors: list[Errors]) -> tuple[float, Errors]:
    """The function's value and errors. Direct errors are interpolated between the neighbouring levels."""
    at = np.array([kelvin])
    neighbours = [float(np.interp(kelvin, function.temperatures, unit)) for unit in np.eye(len(errors))]
    carried = weighted_sum(function.influence(at)[0], (each.carried for each in errors))
    return float(function(at)[0]), Errors(carried, weighted_sum(neighbours, (each.direct for each in errors)))
