"""Steps 2 to 5 in order: from judged shots to certified values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro._errors import InputError
from metro.certification._campaign import Analysis, Campaign
from metro.certification._cautions import cautions
from metro.certification._contribution import Contribution
from metro.certification._contributions import NMIJ, between_specimens, stated_terms, temperature
from metro.certification._issuing import check_issue
from metro.certification._ledger import Errors, Ledger
from metro.certification._levels import Level, UsedShot, group_levels
from metro.certification._outlying import outlying_shots
from metro.certification._properties import indicative_values
from metro.certification._results import Band, Certification, CertifiedValue, SpecimenValue
from metro.certification._series import extrapolate
from metro.certification._shot import Shot
from metro.certification._temperature_function import TemperatureFunction, fit_function, slopes_without_function
from metro.certification._thickness_set import Combination, combine_levels, overall_trend
from metro.gum._monte_carlo import monte_carlo
from metro.gum._quantity import weighted_sum

MAX_LEVELS = 200
_BAND_POINTS = 41


@dataclass(frozen=True)
class Sampling:
    """A request for Monte Carlo."""

    trials: int | None = None
    seed: int | None = None


def certify_shots(
    campaign: Campaign, shots: Sequence[Shot], extra: Sequence[Contribution] = (), sampling: Sampling | None = None
) -> Certification:
    """`shots` are in the order of the campaign's entries."""
    pairs = zip(campaign.shots, shots, strict=True)
    used = [UsedShot(entry, shot._fit) for entry, shot in pairs if shot.used and shot._fit]
    levels = group_levels(shot for shot in used if shot.entry.specimen is not campaign.reference)
    if not levels:
        listed = "".join(f"\n  {shot.file}: {shot._advice}" for shot in shots[:10])
        raise InputError(f"no shot can be used, so there is nothing to certify:{listed}")
    if len(levels) > MAX_LEVELS:
        raise InputError(f"there are {len(levels)} temperature levels, and the limit is {MAX_LEVELS}")
    built_in = [*NMIJ, between_specimens.CONTRIBUTION]
    contributions = [*stated_terms.with_stated(built_in, campaign.stated_terms), *extra]
    # dα/dT is needed to refer the shots to their level, and comes from the result: two rounds settle it.
    rough = _Round.of(campaign, levels, Ledger(built_in), [None] * len(levels))
    better = _Round.of(campaign, levels, rough.ledger, rough.slopes(campaign.analysis))
    final = _Round.of(campaign, levels, Ledger(contributions), better.slopes(campaign.analysis))
    errors = final.level_errors()
    outlying = {
        id(shot.fit): flag
        for each in final.combinations
        for series in each.series
        for shot, flag in outlying_shots(series)
    }
    result = Certification(
        certified=tuple(final.certified(index, errors) for index in range(len(levels))),
        shots=tuple(
            replace(shot, flags=(*shot.flags, flag)) if (flag := outlying.get(id(shot._fit))) else shot
            for shot in shots
        ),
        warnings=(),
        _campaign=campaign,
        _function=final.function,
        _band=final.band(errors),
        _trend=overall_trend(final.combinations),
    )
    check_issue(result)
    if sampling:
        runs = monte_carlo([value.budget for value in result.certified], sampling.trials, sampling.seed)
        values = (replace(value, monte_carlo=run) for value, run in zip(result.certified, runs, strict=True))
        result = replace(result, certified=tuple(values))
    references = [shot for shot in used if shot.entry.specimen is campaign.reference]
    indicative, notes = indicative_values(final.ledger, final.combinations, references)
    return replace(result, warnings=(*cautions(result), *notes), indicative=tuple(indicative))


@dataclass(frozen=True)
class _Round:
    ledger: Ledger
    combinations: list[Combination]
    function: TemperatureFunction | None

    @classmethod
    def of(cls, campaign: Campaign, levels: list[Level], ledger: Ledger, slopes: Sequence[float | None]) -> "_Round":
        series = []
        for level, slope in zip(levels, slopes, strict=True):
            present = {shot.entry.specimen.id for shot in level.shots}
            series.append(
                [extrapolate(campaign, level, each, slope) for each in campaign.specimens if each.id in present]
            )
        combinations = combine_levels(ledger, series)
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
        return cls(ledger, combinations, function)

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
            scatter = self.ledger.error(temperature.CONTRIBUTION, term, each.level)
            errors.append(replace(each.errors, direct=each.errors.direct + scatter))
        return errors

    def certified(self, index: int, errors: list[Errors]) -> CertifiedValue:
        combination = self.combinations[index]
        kelvin, value, own = combination.level.temperature, combination.diffusivity, errors[index]
        if self.function:
            value, smoothed = _on_function(self.function, kelvin, errors)
            own = replace(own, carried=smoothed.carried)
        specimens = tuple(
            SpecimenValue(kelvin, *self.ledger.assess(series.diffusivity, each), series)
            for series, each in zip(combination.series, combination.series_errors, strict=True)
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
