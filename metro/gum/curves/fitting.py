"""From calibration points to a curve whose coefficients are inputs of a budget (GUM H.3)."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.polynomial.polynomial import polyvander
from scipy.special import chdtri

from metro.errors import InputError, located
from metro.gum.correlation import correlated
from metro.gum.curves.curve import Curve
from metro.gum.curves.points import Amounts, Points, read_points
from metro.gum.curves.polynomial import Polynomial, fit_polynomial
from metro.gum.curves.scatter import Scatter
from metro.gum.quantity import Quantity, as_quantity, dimension_of, error_of, input_of, with_note
from metro.gum.source import Source
from metro.gum.statements.arguments import OPERAND, TEXT, require, require_if_given
from metro.gum.type_a import Readings

_CHANCE_OF_MISFIT = 0.05  # With true uncertainties and the right degree, χ² exceeds its limit so often.
_ROUNDING_ERROR = 1e-13  # Of the range of y.


def straight_line(name: str, x: Readings, y: Readings, *, origin: float | str | None = None) -> Curve:
    """The least-squares line, for exact x and equally uncertain y (GUM H.3).

    Args:
        name: It starts the names of the line's rows in a budget.
        x: At least three pure numbers, or strings such as "20 °C".
        y: One for each x.
        origin: The x of the intercept. The default is zero in the unit of x.

    Returns:
        A line with a correlated `intercept` and `slope`. Call it for y, and call its `inverse` for x.

    >>> import metro
    >>> line = metro.straight_line("b", ["20 °C", "25 °C", "30 °C"], ["0.10 K", "0.21 K", "0.30 K"])
    >>> line("25 °C")
    <Quantity 0.203333333 K, u = 0.00471 K>
    """
    return calibration_curve(name, x, y, origin=origin)


def calibration_curve(
    name: str,
    x: Readings,
    y: Readings,
    *,
    degree: int = 1,
    x_standard: Amounts | None = None,
    y_standard: Amounts | None = None,
    weights: Iterable[float] | None = None,
    origin: float | str | None = None,
) -> Curve:
    """The least-squares polynomial in x − origin (ISO/TS 28037).

    Args:
        name: It starts the names of the curve's rows in a budget.
        x: At least degree + 2 pure numbers, or strings such as "20 °C".
        y: One for each x.
        degree: From 1 to 6.
        x_standard: The standard uncertainty of x: one for all points, or a list. It needs `y_standard`.
        y_standard: That of y. Without it, the residuals give the uncertainty.
        weights: How the points' inverse variances compare, where there is no `y_standard`.
        origin: The default is zero in the unit of x.

    Returns:
        A curve with correlated `coefficients`. Call it for y, and call its `inverse` for x.

    >>> import metro
    >>> curve = metro.calibration_curve("c", [0, 1, 2, 3], [0.0, 1.1, 2.4, 3.9], degree=2, y_standard=0.01)
    >>> curve.inverse(2.4)
    <Quantity 2, u = 0.00889>
    """
    require(TEXT, "name", name)
    with located(name):
        require_if_given(OPERAND, origin=origin)
        points = read_points(x, y, degree, x_standard, y_standard, weights)
        start = points.x.exact(points.x.unit.offset) if origin is None else as_quantity(origin)
        low, high = min(points.x.values), max(points.x.values)
        middle = points.x.exact((low + high) / 2)
        half_range = Quantity((high - low) / 2, dimension_of(middle))
        scaled_origin = (start - middle).value / half_range.value
        scaled_x = (np.array(points.x.values) - middle.value) / half_range.value
        y_values = np.array(points.y.values)
        fit = fit_polynomial(scaled_x, y_values, points.x_standard / half_range.value, points.y_standard, degree)

        scatter, remarks = _scatter_about(name, points, fit.chi_squared, dof=len(scaled_x) - degree - 1)
        notes = [*points.remarks, *remarks]
        if degree == 1:
            terms = _noted(_intercept_and_slope(fit, scatter, scaled_origin, half_range), notes)
            coefficients = terms
        else:
            terms = _noted(_independent_terms(fit, scatter, polyvander(scaled_x, degree)), notes)
            coefficients = _about_the_origin(terms, scaled_origin, half_range)
    return Curve(tuple(coefficients), name, start, tuple(terms), middle, half_range, scatter)


def _noted(quantities: list[Quantity], notes: list[str]) -> list[Quantity]:
    for note in dict.fromkeys(notes):
        quantities = [with_note(quantity, note) for quantity in quantities]
    return quantities


def _scatter_about(name: str, points: Points, chi_squared: float, dof: int) -> tuple[Scatter, list[str]]:
    """The stated uncertainties, if the points bear them out. Otherwise the residuals give the size (Birge's ratio)."""
    if points.are_stated and chi_squared <= chdtri(dof, _CHANCE_OF_MISFIT):
        return Scatter(name, points, factor=1.0, dof=math.inf), []
    scatter = Scatter(name, points, factor=math.sqrt(chi_squared / dof), dof=dof)
    if points.are_stated:
        return scatter, [
            f"The points of {name} scatter {scatter.factor:.1f} times as much as their stated uncertainties allow "
            f"(χ² = {chi_squared:.1f}, with {dof} degrees of freedom), so its uncertainty is taken from that scatter."
        ]
    if scatter.factor <= _ROUNDING_ERROR * np.ptp(points.y.values):
        raise InputError(
            "the points lie exactly on the curve, so their scatter gives no uncertainty; state `y_standard`, "
            "which is at least their resolution over √12"
        )
    return scatter, []


def _intercept_and_slope(fit: Polynomial, scatter: Scatter, origin: float, half_range: Quantity) -> list[Quantity]:
    """Two sources with their correlation, as GUM H.3 has them. `origin` is in half ranges from the middle."""
    xs, ys = scatter.points.x, scatter.points.y
    from_scaled = np.array([[1.0, origin], [0.0, 1 / half_range.value]])
    intercept, slope = map(float, from_scaled @ fit.coefficients)
    covariance = from_scaled @ fit.covariance @ from_scaled.T
    intercept_error, slope_error = map(math.sqrt, covariance.diagonal())
    r = float(np.clip(covariance[0, 1] / intercept_error / slope_error, -1, 1))

    def parameter(role: str, exact: Quantity, error: float, estimate: tuple[float, str], unit_size: float) -> Quantity:
        uncertainty = scatter.uncertainty(error, dimension_of(exact), shown=(estimate[1], unit_size))
        source = Source((f"{scatter.name} {role}",), uncertainty, scatter.ensemble, estimate)
        return input_of(exact, source)

    exact_slope = Quantity(slope, dimension_of(Quantity(1.0, ys.unit.dimension) / half_range))
    slope_unit = f"{ys.text or '1'}/({xs.text})" if xs.text else ys.text
    slope_unit_size = ys.unit.scale / xs.unit.scale
    first = parameter("intercept", ys.exact(intercept), intercept_error, ys.estimate(intercept), ys.unit.scale)
    second = parameter("slope", exact_slope, slope_error, (slope / slope_unit_size, slope_unit), slope_unit_size)
    return correlated([first, second], [(first, second, r)])


def _independent_terms(fit: Polynomial, scatter: Scatter, powers: np.ndarray) -> list[Quantity]:
    """The coefficients of the scaled x. Their errors are those of orthogonal polynomials, one of each degree.

    The coefficients' own errors are so strongly correlated that a rounded table of them could not be added up.
    """
    ys = scatter.points.y
    dimension = ys.unit.dimension
    constant, *others = map(float, fit.coefficients)
    terms = [ys.exact(constant), *(Quantity(value, dimension) for value in others)]
    # Covariance = root · rootᵀ, with an upper triangle, so that column k is a polynomial of degree k.
    root = np.linalg.cholesky(fit.covariance[::-1, ::-1])[::-1, ::-1]
    for degree, column in enumerate(root.T):
        size = math.sqrt(np.mean((powers @ column) ** 2))  # Its root mean square over the points, in y.
        uncertainty = scatter.uncertainty(size, dimension, shown=(ys.text, ys.unit.scale))
        source = Source((f"{scatter.name} degree {degree}",), uncertainty, scatter.ensemble)
        error = error_of(source, dimension)
        for power in range(degree + 1):
            terms[power] += error * (column[power] / size)
    return terms


def _about_the_origin(terms: list[Quantity], origin: float, half_range: Quantity) -> list[Quantity]:
    """The coefficients of x − origin, by the binomial theorem."""
    coefficients = []
    for power, term in enumerate(terms):
        for higher in range(power + 1, len(terms)):
            term += terms[higher] * (math.comb(higher, power) * origin ** (higher - power))
        coefficients.append(term / half_range**power if power else term)
    return coefficients
