"""Step 5: the function α(T) through the levels."""

import math
from dataclasses import dataclass

import numpy as np

from metro._errors import InputError
from metro.certification._campaign import Analysis
from metro.certification._forms import FORMS, Fitted, Form, polynomial
from metro.flash._records import Array

LEAST_LEVELS_FOR_AUTO = 4


@dataclass(frozen=True, eq=False)
class TemperatureFunction:
    form: Form
    fitted: Fitted
    temperatures: Array
    weights: Array
    residuals: Array  # Relative: measured over function, less one.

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

    def influence(self, temperatures: Array) -> Array:
        """∂ln α(T)/∂ln α(level), a row per T. Rows sum to one: an error common to all levels passes whole."""
        root, tangents = np.sqrt(self.weights), self.fitted.tangents(self.temperatures)
        scale = np.abs(tangents).max(axis=0)
        return self.fitted.tangents(temperatures) / scale @ np.linalg.pinv(tangents / scale * root[:, None]) * root


def fit_function(analysis: Analysis, kelvin: Array, values: Array, unshared: Array) -> TemperatureFunction | None:
    """`unshared` is each level's own relative uncertainty."""
    choice = analysis.temperature_function
    if choice == "none" or (choice == "auto" and len(kelvin) < LEAST_LEVELS_FOR_AUTO):
        return None
    # The median tempers the weights, so that a level whose shots agree by chance cannot pin the function.
    weights = 1 / (unshared**2 + np.median(unshared**2))
    weights /= weights.max()
    if choice == "auto":
        forms = [form for form in (*FORMS.values(), *map(polynomial, (1, 2, 3))) if form.size < len(kelvin)]
        forms.sort(key=lambda form: _leave_one_out(form, kelvin, values, weights))
    else:
        forms = [polynomial(analysis.polynomial_degree) if choice == "polynomial" else FORMS[choice]]
        if forms[0].size >= len(kelvin):
            raise InputError(
                f"[analysis] temperature_function: '{choice}' needs {forms[0].size + 1} temperature levels, and "
                f'there are {len(kelvin)}; choose "auto" or "none"'
            )
    for form in forms:
        fitted = form.fit(kelvin, values, weights)
        if _sound(form, fitted, kelvin):
            return TemperatureFunction(form, fitted, kelvin, weights, values / fitted.value(kelvin) - 1)
    if choice == "auto":
        return None
    raise InputError(f"[analysis] temperature_function: '{choice}' cannot describe these levels; choose another")


def _sound(form: Form, fitted: Fitted, kelvin: Array) -> bool:
    """Positive throughout the range, and the printed formula gives the same values."""
    grid = np.linspace(kelvin[0], kelvin[-1], 100)
    with np.errstate(all="ignore"):
        values = fitted.value(grid)
        return bool((values > 0).all() and np.allclose(form.formula(fitted.coefficients, grid), values, 1e-7, 0))


def _leave_one_out(form: Form, kelvin: Array, values: Array, weights: Array) -> float:
    """The weighted squared relative error in predicting each level from the others."""
    errors = np.empty(len(kelvin))
    with np.errstate(all="ignore"):
        for index, others in enumerate(~np.eye(len(kelvin), dtype=bool)):
            fitted = form.fit(kelvin[others], values[others], weights[others])
            errors[index] = fitted.value(kelvin[~others])[0] / values[index] - 1
        return float(np.nan_to_num(weights @ errors**2, nan=math.inf))


def slopes_without_function(analysis: Analysis, kelvin: Array, values: Array) -> list[float | None]:
    """d ln α/dT from the neighbouring levels, on logarithmic axes, where α(T) is nearly straight."""
    if len(kelvin) == 1:
        return [analysis.temperature_coefficient]
    gradient = np.gradient(np.log(values), np.log(kelvin), edge_order=2 if len(kelvin) > 2 else 1)
    return (gradient / kelvin).tolist()
