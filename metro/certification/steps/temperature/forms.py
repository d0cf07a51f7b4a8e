"""The forms that α(T) can take. Each is fitted to relative residuals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
from numpy.polynomial import Polynomial

from metro.flash.arrays import Array
from metro.gum.least_squares import least_squares

# The search for an exponential's bend, which is its exponent's change over the measured range.
_WIDEST_BEND = 12.0
_LEAST_BEND = 1e-3  # At zero, a and b would be infinite.
_GRIDS = 6
_GRID_POINTS = 40
_NARROWING = 19  # Each grid spans a little more than the two cells about the best point of the last.


class Fitted(Protocol):
    """`coefficients` are those of the printed formula, in SI. `tangents` spans ∂ln α/∂(coefficients)."""

    @property
    def coefficients(self) -> tuple[float, ...]: ...

    def value(self, kelvin: Array) -> Array: ...

    def tangents(self, kelvin: Array) -> Array: ...


@dataclass(frozen=True)
class _Exponential:
    """start + height × (exp(bend × x) − 1), where x is the `argument` of T, scaled to run from 0 to 1."""

    coefficients: tuple[float, ...]
    argument: Callable[[Array], Array]
    origin: float
    span: float
    start: float
    height: float
    bend: float

    def value(self, kelvin: Array) -> Array:
        return self.start + self.height * np.expm1(self.bend * (self.argument(kelvin) - self.origin) / self.span)

    def tangents(self, kelvin: Array) -> Array:
        x = (self.argument(kelvin) - self.origin) / self.span
        columns = [np.ones_like(x), np.expm1(self.bend * x), x * np.exp(self.bend * x)]
        return np.column_stack(columns) / self.value(kelvin)[:, None]


@dataclass(frozen=True)
class _InverseLinear:
    coefficients: tuple[float, ...]

    def value(self, kelvin: Array) -> Array:
        return _inverse_linear(self.coefficients, kelvin)

    def tangents(self, kelvin: Array) -> Array:
        return np.vander(kelvin, 2) * self.value(kelvin)[:, None]


@dataclass(frozen=True)
class _Polynomial:
    """It is evaluated in T scaled to run from −1 to 1, where it is well conditioned."""

    scaled: Polynomial

    @property
    def coefficients(self) -> tuple[float, ...]:
        plain = self.scaled.convert().coef
        return tuple(np.pad(plain, (0, len(self.scaled.coef) - len(plain))).tolist())

    def value(self, kelvin: Array) -> Array:
        return np.asarray(self.scaled(kelvin), float)

    def tangents(self, kelvin: Array) -> Array:
        return _powers(kelvin, self.scaled.domain, self.scaled.degree()) / self.value(kelvin)[:, None]


@dataclass(frozen=True)
class Form:
    """`formula` takes (coefficients, T). `powers` holds each coefficient's powers of m²/s and of K."""

    name: str
    text: str
    formula: Callable[[tuple[float, ...], Array], Array]
    fit: Callable[[Array, Array, Array], Fitted]
    powers: tuple[tuple[int, int], ...]

    @property
    def size(self) -> int:
        return len(self.powers)


def _solve(columns: Array, weights: Array) -> Array:
    """The combination of the columns that is nearest to one."""
    return least_squares(columns, np.ones(len(weights)), weights**-0.5).coefficients


def _fit_exponential(argument: Callable[[Array], Array], kelvin: Array, values: Array, weights: Array) -> _Exponential:
    """a + b·exp(c·argument): linear in a and b, with c found on ever finer grids."""
    origin = argument(kelvin).min()
    span = np.ptp(argument(kelvin))
    x = (argument(kelvin) - origin) / span
    relative_weights = weights * values**-2.0

    def linear_fits(bends: Array) -> tuple[Array, Array, Array]:
        """For each bend, the best start + height × (exp(bend × x) − 1), and its sum of squares."""
        shapes = np.expm1(np.multiply.outer(bends, x))
        mean_shapes = shapes @ relative_weights / relative_weights.sum()
        mean_value = values @ relative_weights / relative_weights.sum()
        centred = shapes - mean_shapes[:, None]
        heights = centred @ (relative_weights * (values - mean_value)) / (centred**2 @ relative_weights)
        costs = (heights[:, None] * centred + mean_value - values) ** 2 @ relative_weights
        return mean_value - heights * mean_shapes, heights, costs

    bend = 0.0
    width = _WIDEST_BEND
    for _ in range(_GRIDS):
        bends = bend + width * np.linspace(-1, 1, _GRID_POINTS)
        bends = np.copysign(np.maximum(np.abs(bends), _LEAST_BEND), bends)
        starts, heights, costs = linear_fits(bends)
        best = int(costs.argmin())
        bend = float(bends[best])
        width /= _NARROWING
    start = float(starts[best])
    height = float(heights[best])
    with np.errstate(over="ignore"):
        coefficients = (start - height, float(height * np.exp(-bend * origin / span)), float(bend / span))
    return _Exponential(coefficients, argument, origin, span, start, height, bend)


def _fit_decay(kelvin: Array, values: Array, weights: Array) -> Fitted:
    fitted = _fit_exponential(np.negative, kelvin, values, weights)
    a, b, rate = fitted.coefficients
    return replace(fitted, coefficients=(a, b, 1 / rate))


def _fit_inverse_linear(kelvin: Array, values: Array, weights: Array) -> Fitted:
    return _InverseLinear(tuple(_solve(np.column_stack([values, values * kelvin]), weights).tolist()))


def _fit_polynomial(degree: int, kelvin: Array, values: Array, weights: Array) -> Fitted:
    domain = np.array([kelvin.min(), kelvin.max()])
    return _Polynomial(Polynomial(_solve(_powers(kelvin, domain, degree) / values[:, None], weights), domain))


def _powers(kelvin: Array, domain: Array, degree: int) -> Array:
    return np.vander(2 * (kelvin - domain[0]) / np.ptp(domain) - 1, degree + 1, increasing=True)


def _inverse_linear(c: tuple[float, ...], kelvin: Array) -> Array:
    return 1 / (c[0] + c[1] * kelvin)


def _exp_inverse(c: tuple[float, ...], kelvin: Array) -> Array:
    return c[0] + c[1] * np.exp(c[2] / kelvin)


def _exp_decay(c: tuple[float, ...], kelvin: Array) -> Array:
    return c[0] + c[1] * np.exp(-kelvin / c[2])


def _power_series(c: tuple[float, ...], kelvin: Array) -> Array:
    return np.asarray(np.polyval(c[::-1], kelvin), float)


def polynomial(degree: int) -> Form:
    terms = ["a", "b·T", "c·T²", "d·T³", "e·T⁴", "f·T⁵"]
    return Form(
        "polynomial",
        " + ".join(terms[: degree + 1]),
        _power_series,
        partial(_fit_polynomial, degree),
        tuple((1, -power) for power in range(degree + 1)),
    )


_OF_AN_EXPONENTIAL = ((1, 0), (1, 0), (0, 1))
FORMS = {
    form.name: form
    for form in (
        Form("inverse-linear", "1/(a + b·T)", _inverse_linear, _fit_inverse_linear, ((-1, 0), (-1, -1))),
        Form(
            "exp-inverse", "a + b·exp(c/T)", _exp_inverse, partial(_fit_exponential, np.reciprocal), _OF_AN_EXPONENTIAL
        ),
        Form("exp-decay", "a + b·exp(−T/c)", _exp_decay, _fit_decay, _OF_AN_EXPONENTIAL),
    )
}
CHOICES = ("auto", "none", *FORMS, "polynomial")
