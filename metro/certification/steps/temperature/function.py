"""The function α(T) through the levels."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.steps.temperature.forms import FORMS, Fitted, Form, polynomial
from metro.errors import InputError, Key
from metro.flash.arrays import Array
from metro.gum.least_squares import least_squares
from metro.measurement.campaign import Analysis

LEAST_LEVELS_FOR_AUTO = 4  # With fewer, no form of three coefficients can be tested.
_AUTOMATIC_DEGREES = (1, 2, 3)  # A polynomial of higher degree swings between the levels.
_RIVAL_SCATTER = 2  # A form that scatters less than twice as much as the best cannot be told from it.
_FORMULA_TOLERANCE = 1e-7  # The printed formula must give the fitted curve to this, or it is ill-conditioned.


@dataclass(frozen=True, eq=False)
class TemperatureFunction:
    form: Form
    fitted: Fitted
    temperatures: Array
    weights: Array
    residuals: Array  # Relative: measured over function, less one.
    rivals: tuple[Fitted, ...] = ()  # Other forms that the levels cannot tell from this one.

    @property
    def dof(self) -> int:
        return len(self.temperatures) - self.form.size

    @property
    def scatter(self) -> float:
        """The levels' weighted relative standard deviation about the function."""
        return math.sqrt(np.average(self.residuals**2, weights=self.weights) * len(self.weights) / self.dof)

    def __call__(self, temperatures: Array) -> Array:
        return self.fitted.value(temperatures)

    def slopes(self) -> Array:
        """d ln α/dT at the levels."""
        step = 1e-5 * self.temperatures
        return np.log(self(self.temperatures + step) / self(self.temperatures - step)) / (2 * step)

    def ambiguity(self, temperatures: Array) -> Array:
        """The relative distance to the farthest rival, beyond what it is at the neighbouring levels."""
        farthest = np.zeros(len(temperatures))
        for rival in self.rivals:
            at_levels = np.interp(
                temperatures, self.temperatures, rival.value(self.temperatures) / self(self.temperatures)
            )
            farthest = np.maximum(farthest, np.abs(rival.value(temperatures) / self(temperatures) - at_levels))
        return farthest

    def influence(self, temperatures: Array) -> Array:
        """∂ln α(T)/∂ln α(level), a row per T. Rows sum to one: an error common to all levels passes whole."""
        linearised = least_squares(self.fitted.tangents(self.temperatures), self.residuals, self.weights**-0.5)
        return self.fitted.tangents(temperatures) @ linearised.weights


def fit_function(
    analysis: Analysis, kelvin: Array, values: Array, unshared: Array, expanded: Array
) -> TemperatureFunction | None:
    """`unshared` is each level's own relative standard uncertainty, and `expanded` its whole relative U."""
    choice = analysis.temperature_function
    if choice == "none" or (choice == "auto" and len(kelvin) < LEAST_LEVELS_FOR_AUTO):
        return None
    if choice == "auto":
        candidates = candidate_functions(kelvin, values, unshared, expanded)
        return best_of(candidates, candidates, values, unshared) if candidates else None
    form = polynomial(analysis.polynomial_degree) if choice == "polynomial" else FORMS[choice]
    if form.size >= len(kelvin):
        raise InputError(
            f"'{choice}' needs {form.size + 1} temperature levels, and "
            f'there are {len(kelvin)}; choose "auto" or "none"',
            Key("analysis.temperature_function"),
        )
    if not (function := _fitted(form, kelvin, values, _weights(unshared))):
        raise InputError(
            f"'{choice}' cannot describe these levels; choose another", Key("analysis.temperature_function")
        )
    return function


def _weights(unshared: Array) -> Array:
    """The median tempers them, so that a level whose shots agree by chance cannot pin the function."""
    weights = 1 / (unshared**2 + np.median(unshared**2))
    return weights / weights.max()


def candidate_functions(kelvin: Array, values: Array, unshared: Array, expanded: Array) -> list[TemperatureFunction]:
    """Each form that "auto" tries, if it describes the levels."""
    weights = _weights(unshared)
    candidates = []
    for form in (*FORMS.values(), *map(polynomial, _AUTOMATIC_DEGREES)):
        function = _fitted(form, kelvin, values, weights) if form.size < len(kelvin) else None
        # A function that misses a level by more than its U would hide a real feature, such as a transition.
        if function and (np.abs(function.residuals) <= expanded).all():
            candidates.append(function)
    return candidates


def best_of(
    eligible: list[TemperatureFunction], candidates: list[TemperatureFunction], values: Array, unshared: Array
) -> TemperatureFunction:
    """The eligible form that best predicts each level from the others, with its rivals among the candidates."""
    best = min(
        eligible, key=lambda function: _leave_one_out(function.form, function.temperatures, values, function.weights)
    )
    limit = _RIVAL_SCATTER * max(best.scatter, float(np.median(unshared)))
    return replace(best, rivals=tuple(function.fitted for function in candidates if function.scatter <= limit))


def _fitted(form: Form, kelvin: Array, values: Array, weights: Array) -> TemperatureFunction | None:
    fitted = form.fit(kelvin, values, weights)
    if not _sound(form, fitted, kelvin):
        return None
    return TemperatureFunction(form, fitted, kelvin, weights, values / fitted.value(kelvin) - 1)


def _sound(form: Form, fitted: Fitted, kelvin: Array) -> bool:
    """Positive throughout the range, and the printed formula gives the same values."""
    grid = np.linspace(kelvin[0], kelvin[-1], 100)
    with np.errstate(all="ignore"):
        values = fitted.value(grid)
        printed = form.formula(fitted.coefficients, grid)
        return bool((values > 0).all() and np.allclose(printed, values, rtol=_FORMULA_TOLERANCE, atol=0))


def _leave_one_out(form: Form, kelvin: Array, values: Array, weights: Array) -> float:
    """The weighted squared relative error in predicting each inner level from the others.

    The end levels are not predicted: the function is never used beyond them.
    """
    total = 0.0
    with np.errstate(all="ignore"):
        for index in range(1, len(kelvin) - 1):
            others = np.arange(len(kelvin)) != index
            fitted = form.fit(kelvin[others], values[others], weights[others])
            total += weights[index] * (fitted.value(kelvin[~others])[0] / values[index] - 1) ** 2
    return math.inf if math.isnan(total) else float(total)


def slopes_without_function(analysis: Analysis, kelvin: Array, values: Array) -> list[float | None]:
    """d ln α/dT from the neighbouring levels, on logarithmic axes, where α(T) is nearly straight."""
    if len(kelvin) == 1:
        return [analysis.temperature_coefficient]
    gradient = np.gradient(np.log(values), np.log(kelvin), edge_order=2 if len(kelvin) > 2 else 1)
    return (gradient / kelvin).tolist()
