"""The one linear least squares, against NumPy's and GTC's."""

import GTC
import numpy as np
from pytest import approx

from metro.gum.least_squares import least_squares
from metro.gum.line import fit_line

X = np.array([300.0, 450, 600, 800, 1000, 1250, 1500])
Y = np.array([9.9, 7.1, 5.2, 4.4, 3.1, 2.9, 2.2])
ERRORS = np.array([0.2, 0.1, 0.1, 0.3, 0.1, 0.05, 0.2])


def test_a_weighted_cubic_whose_columns_differ_by_thirty_powers_of_ten():
    expected, covariance = np.polyfit(X, Y, 3, w=1 / ERRORS, cov="unscaled")
    units = np.array([1e21, 1, 1e-9, 1])
    fit = least_squares(np.vander(X, 4) * units, Y, ERRORS)
    assert fit.coefficients * units == approx(expected, rel=1e-9, abs=0)
    assert fit.weights @ Y * units == approx(expected, rel=1e-9, abs=0)
    assert fit.standard_errors * units == approx(np.sqrt(covariance.diagonal()), rel=1e-9, abs=0)
    assert (fit.chi_squared, fit.dof) == approx((np.sum(((Y - np.polyval(expected, X)) / ERRORS) ** 2), 3))


def test_coefficients_that_the_design_leaves_open_have_no_finite_error():
    fit = least_squares(np.column_stack([np.ones(7), X, 2 * X, 0 * X]), Y)
    line = least_squares(np.column_stack([np.ones(7), X]), Y)
    assert fit.standard_errors == approx([line.standard_errors[0], np.inf, np.inf, np.inf])
    assert (fit.coefficients[0], fit.chi_squared, fit.dof) == approx((line.coefficients[0], line.chi_squared, 5))


def test_no_more_observations_than_coefficients():
    for count in (1, 2, 3):
        fit = least_squares(np.vander(X[:count], 3), Y[:count])
        assert (fit.chi_squared, fit.dof) == approx((0, 0))
        assert np.isfinite(fit.standard_errors).all() == (count == 3)


def test_a_weighted_line_far_from_its_origin():
    line = fit_line(X + 2e9, Y, ERRORS)
    intercept, slope = GTC.type_a.line_fit_rwls(X, Y, ERRORS).a_b
    intercept -= 2e9 * slope
    assert (line.slope, line.slope_error) == approx((slope.x, slope.u), rel=1e-8, abs=0)
    assert (line.intercept, line.intercept_error) == approx((intercept.x, intercept.u), rel=1e-8)
