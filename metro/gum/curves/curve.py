"""A fitted calibration curve, read from x to y or from y to x."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from metro.errors import InputError, located
from metro.gum.arithmetic.operations import FUNCTIONS
from metro.gum.curves.scatter import Scatter
from metro.gum.quantity import (
    Operand,
    Quantity,
    apply,
    as_quantity,
    difference,
    dimension_error,
    dimension_of,
    with_note,
)
from metro.gum.statements.arguments import OPERAND, require
from metro.gum.type_a import Readings, type_a
from metro.units import si_symbol

# Distances along x are in half ranges of the points, from their middle.
_END = 1 + 1e-9  # With room for rounding error, so that the last point itself is inside.
_FAR_OUTSIDE = 3.0  # One whole range beyond either end.
_NEWTON_STEPS = 7  # Each doubles the digits of a Monte Carlo trial's root.
_LARGEST_LAST_STEP = 1e-4  # A trial that still moves so far has no root nearby.
_LEAST_RISE = 1e-13  # Of y, over the range. Less is rounding error.


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """y = Σ coefficients[k] × (x − origin)ᵏ. Call it for the curve's value at any x."""

    coefficients: tuple[Quantity, ...]
    _name: str
    _origin: Quantity
    _terms: tuple[Quantity, ...]  # A polynomial's coefficients for x in half ranges, which keep their digits.
    _middle: Quantity
    _half_range: Quantity
    _scatter: Scatter

    @property
    def intercept(self) -> Quantity:
        return self.coefficients[0]

    @property
    def slope(self) -> Quantity:
        """At the origin."""
        return self.coefficients[1]

    @property
    def _is_straight(self) -> bool:
        return len(self.coefficients) == 2

    def __repr__(self) -> str:
        return f"<Curve {self._name} of degree {len(self.coefficients) - 1}>"

    def __call__(self, x: Operand) -> Quantity:
        require(OPERAND, "x", x)
        x = as_quantity(x)
        if not self._is_straight:
            return self._noted_if_outside(_horner(self._terms, difference(x, self._middle) / self._half_range), x)
        y = self.intercept + self.slope * difference(x, self._origin)
        if self._distance(x) > _FAR_OUTSIDE:
            return with_note(y, "A calibration line is used far outside the range of its points.")
        return y

    def inverse(self, y: Operand | Readings) -> Quantity:
        """The x that gives a new reading y, or the mean of a list of them. It includes the points' scatter."""
        if isinstance(y, Iterable) and not isinstance(y, str):
            readings = list(y)
            y = readings[0] if len(readings) == 1 else type_a("readings", readings)
        with located(self._name):
            require(OPERAND, "y", y)
            y = as_quantity(y)
            if dimension_of(y) != dimension_of(self.intercept):
                unit = si_symbol(dimension_of(self.intercept)) or "no unit"
                raise dimension_error(f"its inverse takes a value of y, in {unit}", y)
            if max(abs(self._rise(end)) for end in (-1, 1)) <= _LEAST_RISE * abs(self._terms[0].value):
                raise InputError("the curve is level, so it has no inverse")
            y = self._scatter.added_to(y)
            if self._is_straight:
                x = self._origin + difference(y, self.intercept) / self.slope
            else:
                x = self._middle + self._root(y) * self._half_range
        return self._noted_if_outside(x, x)

    def _rise(self, end: float) -> float:
        """From the middle to one end."""
        if self._is_straight:
            return self.slope.value * self._half_range.value * end
        return sum(term.value * end**power for power, term in enumerate(self._terms) if power)

    def _root(self, y: Quantity) -> Quantity:
        """Newton's steps from the root of the estimates. They are part of the model, so each trial finds its own."""
        differences = [difference(self._terms[0], y), *self._terms[1:]]
        derivative = [term * power for power, term in enumerate(self._terms) if power]
        root = Quantity(_root_on_the_calibrated_branch(Polynomial([term.value for term in differences])))
        for _ in range(_NEWTON_STEPS):
            step = _horner(differences, root) / _horner(derivative, root)
            root -= step
        # This adds nothing, but has no value in a trial whose curve does not reach its y.
        return root + 0 * apply(FUNCTIONS["sqrt"], _LARGEST_LAST_STEP**2 - step * step)

    def _distance(self, x: Quantity) -> float:
        return abs(x.value - self._middle.value) / self._half_range.value

    def _noted_if_outside(self, result: Quantity, x: Quantity) -> Quantity:
        if self._distance(x) <= _END:
            return result
        xs = self._scatter.points.x
        at, low, high = (f"{xs.estimate(value)[0]:.6g}" for value in (x.value, min(xs.values), max(xs.values)))
        unit = f" {xs.text}".rstrip()
        return with_note(
            result,
            f"The curve {self._name} is read at {at}{unit}, outside its calibrated range of {low} to {high}{unit}.",
        )


def holds_scatter(y: Quantity, curve: Curve) -> bool:
    """Whether y's own uncertainty is at least the scatter that the curve's inverse would give it."""
    return curve._scatter.is_held_by(y)  # noqa: SLF001 (It is no part of the public curve.)


def _horner(coefficients: Sequence[Quantity], x: Quantity) -> Quantity:
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = coefficient + total * x
    return total


def _root_on_the_calibrated_branch(polynomial: Polynomial) -> float:
    """That branch holds the points, from −1 to 1, and ends where the curve turns."""
    polynomial = polynomial.trim(_LEAST_RISE * np.abs(polynomial.coef[1:]).max())
    turns = _real_roots(polynomial.deriv())
    if any(abs(turn) <= 1 for turn in turns):
        raise InputError("the curve turns within the range of its points, so a y may have two x; narrow the range")
    low = max((turn for turn in turns if turn < 0), default=-np.inf)
    high = min((turn for turn in turns if turn > 0), default=np.inf)
    roots = [root for root in _real_roots(polynomial) if low < root < high]
    if not roots:
        raise InputError("this y is outside the calibrated range, and the curve turns before it gets there")
    return roots[0]


def _real_roots(polynomial: Polynomial) -> list[float]:
    return [float(root.real) for root in polynomial.roots() if not root.imag]
