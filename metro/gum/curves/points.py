"""The points of a calibration, with what is stated of their uncertainties."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from metro.errors import InputError, located
from metro.gum.least_squares import Array
from metro.gum.quantity import number_and_unit
from metro.gum.statements.amounts import OF_NOTHING
from metro.gum.statements.arguments import amounts_in, is_a_list
from metro.gum.type_a import Observed, Readings
from metro.gum.type_b import Written

Amounts = float | str | Iterable[float | str]  # One for all points, or one for each.
MAX_DEGREE = 6
# A percentage of zero is refused as ambiguous. Among other points it is plainly zero, so it is taken of a tiny value.
_NEARLY_ZERO = 1e-40
_AS_GOOD_AS_ZERO = 1e-30  # Both are fractions of the largest value.


@dataclass(frozen=True)
class Points:
    """In SI. Unless `are_stated`, `y_standard` gives only the proportions, and the residuals give the size."""

    x: Observed
    y: Observed
    x_standard: Array
    y_standard: Array
    are_stated: bool
    remarks: tuple[str, ...]


def read_points(
    x: Readings,
    y: Readings,
    degree: int,
    x_standard: Amounts | None,
    y_standard: Amounts | None,
    weights: Iterable[float] | None,
) -> Points:
    if isinstance(degree, bool) or not isinstance(degree, int | np.integer) or not 1 <= degree <= MAX_DEGREE:
        raise InputError(f"the degree must be a whole number from 1 to {MAX_DEGREE}")
    xs = Observed.of(amounts_in("x", x))
    ys = Observed.of(amounts_in("y", y))
    count = len(xs.values)
    if count != len(ys.values) or count < degree + 2 or len(set(xs.values)) <= degree:
        if degree == 1:
            raise InputError("a line needs as many x as y, at least three points, and two different x")
        raise InputError(
            f"degree {degree} needs as many x as y, at least {degree + 2} points, and {degree + 1} different x"
        )
    if y_standard is None:
        if x_standard is not None:
            raise InputError("`x_standard` needs `y_standard` too")
        with located("weights"):
            proportions = np.ones(count) if weights is None else _proportions(weights, count)
        return Points(xs, ys, np.zeros(count), proportions, are_stated=False, remarks=())
    if weights is not None:
        raise InputError("give `y_standard` or `weights`, not both")

    with located("x_standard"):
        of_x, x_remarks = (np.zeros(count), []) if x_standard is None else _standards(x_standard, xs)
    with located("y_standard"):
        of_y, y_remarks = _standards(y_standard, ys)
        if not of_y.all():
            raise InputError(f"it is zero at point {of_y.argmin() + 1}, which would give that point all the weight")
    return Points(xs, ys, of_x, of_y, are_stated=True, remarks=(*x_remarks, *y_remarks))


def _one_for_each(amounts: Any, count: int) -> list[object]:
    if not is_a_list(amounts):
        return [amounts] * count
    listed = list[object](amounts)
    if len(listed) != count:
        raise InputError(f"there are {len(listed)} for {count} points")
    return listed


def _proportions(weights: Iterable[float], count: int) -> Array:
    """A weight is inversely proportional to its point's variance."""
    pairs = [number_and_unit(weight) for weight in _one_for_each(weights, count)]
    if any(unit or number <= 0 for number, unit in pairs):
        raise InputError("each must be a positive number, with no unit")
    numbers = np.array([number for number, _ in pairs])
    return np.sqrt(numbers.max() / numbers)


def _standards(amounts: Amounts, observed: Observed) -> tuple[Array, list[str]]:
    """The standard uncertainties, and how any doubtful one was read."""
    largest = max(map(abs, observed.values))
    uncertainties = [
        Written(standard=amount).uncertainty(observed.exact(value or _NEARLY_ZERO * largest), observed.text)
        for amount, value in zip(_one_for_each(amounts, len(observed.values)), observed.values, strict=True)
    ]
    standards = np.array([uncertainty.standard for uncertainty in uncertainties])
    standards[standards < _AS_GOOD_AS_ZERO * largest] = 0.0
    remarks = [remark for uncertainty in uncertainties for remark in uncertainty.remarks]
    return standards, [remark for remark in remarks if remark != OF_NOTHING]  # A point at 0 °C is no correction.
