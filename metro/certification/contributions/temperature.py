"""|d ln α/dT| × u(T), from the thermometer and the level's fluctuation; and the function's own scatter."""

import statistics
from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Missing, Term, bounded, computed, stated
from metro.certification.series import Series
from metro.certification.steps.temperature_function import TemperatureFunction
from metro.gum.source import Uncertainty


def _evaluate(series: Series) -> Iterator[Finding]:
    statements, temperatures = series.campaign.instrument.temperature, series.level.temperatures
    if not statements:
        yield Missing("a statement for the thermometer under [temperature] in the instrument file")
    if series.slope is None:
        yield Missing("a second temperature level, or [analysis] temperature_coefficient in the campaign file")
        return
    for statement in statements:
        yield stated(statement, series.slope, direct=True)
    if len(temperatures) > 1:
        fluctuation = Uncertainty(
            statistics.stdev(temperatures),
            len(temperatures) ** 0.5 if series.measured else 1.0,
            "K",
            "t",
            "A",
            len(temperatures) - 1,
        )
        yield Term("Fluctuation within the level", fluctuation, series.slope, "level", direct=True)


def function_scatter(function: TemperatureFunction, residual: float) -> Term:
    """The levels' standard deviation about the function, or this level's own residual if that is larger."""
    scatter = max(function.scatter, abs(residual))
    return computed("Scatter about the temperature function", scatter, type="A", dof=function.dof)


def function_misfit(function: TemperatureFunction, residual: float, noise: float) -> Term:
    """For the measured rules: the same, less the level's own noise, which the function has carried already."""
    kept = function.dof / len(function.temperatures)  # The share of the noise's variance that a residual keeps.
    misfit = max(function.scatter**2 - noise**2, residual**2 - kept * noise**2, 0.0) ** 0.5
    return computed("Misfit of the temperature function", misfit, type="B")


def function_choice(ambiguity: float) -> Term:
    """Between the levels, R(the distance to the farthest form that fits them as well)."""
    return bounded("Choice of the temperature function", ambiguity)


CONTRIBUTION = Contribution("temperature", "Specimen temperature", _evaluate)
