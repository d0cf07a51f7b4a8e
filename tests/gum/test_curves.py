"""Calibration curves against GTC, NumPy, SciPy and published examples. Points that are not published are simulated."""

import math

import numpy as np
import pytest
from GTC import get_correlation
from GTC import type_a as gtc
from pytest import approx
from scipy.optimize import brentq, least_squares
from scipy.stats import chi2
from scipy.stats import t as student
from support import ROOT, budget_file, read

import metro
from metro import Budget, InputError, MetroWarning, calibration_curve

pytestmark = pytest.mark.filterwarnings("ignore:.*(scatter .* times as much|First-order):metro.MetroWarning")

# Pearson's points with York's weights, the usual test of a fit with errors in both coordinates.
PEARSON_X = [0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4]
PEARSON_Y = [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5]
YORK_UX = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]) ** -0.5
YORK_UY = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]) ** -0.5
LINE = "[lines.cal]\nx_unit = 'mg/L'\nx = [1, 2, 3, 4, 5, 6]\ny = [0.21, 0.38, 0.62, 0.79, 1.03, 1.18]\n"


def simulated(seed, coefficients=(0.5, 2.0), count=9):
    random = np.random.default_rng(seed)
    ux, uy = random.uniform(0.02, 0.1, count), random.uniform(0.05, 0.3, count)
    true_x = np.linspace(1, 10, count)
    return random.normal(true_x, ux), random.normal(np.polyval(coefficients[::-1], true_x), uy), ux, uy


def value_and_u(quantity):
    budget = Budget(quantity)
    return budget.value, budget.standard_uncertainty


def enlargement(chi_squared, dof):
    """Birge's ratio, where the points do not bear out their stated uncertainties."""
    return math.sqrt(chi_squared / dof) if chi2.sf(chi_squared, dof) < 0.05 else 1.0


def assert_agrees_with_gtc(curve, fit, *, is_stated=True):
    a, b = fit.a_b
    factor = enlargement(fit.ssr, fit.N - 2) if is_stated else 1.0
    assert value_and_u(curve.slope) == approx((b.x, factor * b.u), rel=1e-6)
    assert Budget(curve.intercept).standard_uncertainty == approx(factor * a.u, rel=1e-6)
    # GTC's search for the slope ends at 5e-8 of it, which is more than 1e-6 of an intercept near zero.
    assert curve.intercept.value == approx(a.x, abs=1e-6 * abs(b.x))
    assert Budget(curve.intercept).correlation(Budget(curve.slope)) == approx(get_correlation(a, b), rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_weighted_and_total_least_squares_agree_with_gtc(seed):
    x, y, ux, uy = (column.tolist() for column in simulated(seed))
    assert_agrees_with_gtc(calibration_curve("c", x, y, y_standard=uy), gtc.line_fit_wls(x, y, uy))
    relative = calibration_curve("c", x, y, weights=np.array(uy) ** -2)
    assert_agrees_with_gtc(relative, gtc.line_fit_rwls(x, y, uy), is_stated=False)
    assert Budget(relative(5)).dof == approx(7)
    assert_agrees_with_gtc(calibration_curve("c", x, y, x_standard=ux, y_standard=uy), gtc.line_fit_wtls(x, y, ux, uy))


def test_pearsons_points():
    curve = calibration_curve("c", PEARSON_X, PEARSON_Y, x_standard=YORK_UX, y_standard=YORK_UY)
    assert (curve.intercept.value, curve.slope.value) == approx((5.47991, -0.480533), rel=2e-6)
    assert_agrees_with_gtc(curve, gtc.line_fit_wtls(PEARSON_X, PEARSON_Y, list(YORK_UX), list(YORK_UY)))


@pytest.mark.parametrize("degree", [2, 3, 5])
@pytest.mark.parametrize("is_stated", [True, False])
def test_a_polynomial_agrees_with_numpy(degree, is_stated):
    x, y, _, uy = simulated(degree, (0.5, 2.0, 0.1), count=12)
    uy = 2 * uy  # It also covers the errors of x, which this fit does not know.
    options = {"y_standard": uy} if is_stated else {"weights": uy**-2}
    curve = calibration_curve("c", x, y, degree=degree, origin=2, **options)
    expected, covariance = np.polyfit(x - 2, y, degree, w=1 / uy, cov="unscaled" if is_stated else True)
    values, standards = np.array([value_and_u(coefficient) for coefficient in curve.coefficients[::-1]]).T
    assert values == approx(expected, rel=1e-7)
    assert standards == approx(np.sqrt(covariance.diagonal()), rel=1e-7)
    powers = np.vander([4.5], degree + 1)[0]
    assert value_and_u(curve(6.5)) == approx((powers @ expected, math.sqrt(powers @ covariance @ powers)), rel=1e-7)
    assert Budget(curve(6.5)).dof == approx(math.inf if is_stated else 11 - degree)


def test_a_total_polynomial_agrees_with_a_general_minimiser_and_its_derivatives():
    x, y, ux, uy = simulated(1, (0.5, 2.0, 0.3))

    def fitted(points):
        def residuals(unknowns):
            adjusted = unknowns[3:]
            return np.r_[(points[:9] - adjusted) / ux, (points[9:] - np.polyval(unknowns[2::-1], adjusted)) / uy]

        return least_squares(residuals, np.r_[0.5, 2, 0.3, x], "cs", xtol=1e-15, ftol=1e-15, gtol=1e-15)

    def minimum(points):
        return fitted(points).x[:3]

    points = np.r_[x, y]
    components = [(minimum(points + step) - minimum(points - step)) * 50 for step in np.diag(np.r_[ux, uy]) / 100]
    curve = calibration_curve("c", x, y, degree=2, x_standard=ux, y_standard=uy)
    values, standards = np.array(list(map(value_and_u, curve.coefficients))).T
    assert values == approx(minimum(points), rel=1e-6)
    factor = enlargement(2 * fitted(points).cost, 6)
    assert standards == approx(factor * np.linalg.norm(components, axis=0), rel=1e-4)


@pytest.mark.parametrize("readings", [[9.0], [9.0, 9.1], [15.2, 15.0, 15.1]])
def test_the_inverse_agrees_with_gtc(readings):
    x, y, _, _ = (column.tolist() for column in simulated(3))
    expected = gtc.line_fit(x, y).x_from_y(readings)
    budget = Budget(calibration_curve("c", x, y).inverse(readings))
    assert (budget.value, budget.standard_uncertainty, budget.dof) == approx((expected.x, expected.u, 7), rel=1e-9)
    expected = gtc.line_fit_wls(x, y, [0.2] * 9).x_from_y(readings, 0.2)
    assert value_and_u(calibration_curve("c", x, y, y_standard=0.2).inverse(readings)) == approx(
        (expected.x, expected.u), rel=1e-9
    )


def test_the_inverse_of_a_polynomial_by_first_order_and_monte_carlo():
    x, y, _, _ = simulated(2, (0.5, 2.0, 0.3), count=12)
    fit, covariance = np.polyfit(x, y, 2, cov=True)
    root = brentq(lambda at: np.polyval(fit, at) - 20, 1, 10)
    powers = np.vander([root], 3)[0]
    variance = powers @ covariance @ powers + np.sum((y - np.polyval(fit, x)) ** 2) / 9
    standard = math.sqrt(variance) / np.polyval(np.polyder(fit), root)
    budget = Budget(calibration_curve("c", x, y, degree=2).inverse(20))
    assert (budget.value, budget.standard_uncertainty, budget.dof) == approx((root, standard, 9))
    low, high = budget.monte_carlo(200_000).interval
    assert (high - low) / 2 == approx(student.ppf(0.975, 9) * standard, rel=0.01)


def test_the_scatter_and_the_line_share_one_t_distribution_in_monte_carlo():
    budget = read(ROOT / "budgets/eurachem-a5.toml")["c0"]
    low, high = budget.monte_carlo(400_000).interval
    assert (high - low) / 2 == approx(student.ppf(0.975, 13) * budget.standard_uncertainty, rel=0.006)


def test_a_new_reading_takes_the_scatter_of_the_points_near_it():
    x = [1, 2, 4, 8, 16]
    curve = calibration_curve("c", x, [10.0 * each for each in x], y_standard="1 %")
    for at in (1.5, 12):
        of_the_line = Budget(curve(at)).standard_uncertainty
        assert value_and_u(curve.inverse(10 * at)) == approx((at, math.hypot(of_the_line, 0.1 * at) / 10))


def test_one_set_of_readings_has_one_error_and_keeps_its_other_sources(tmp_path):
    inputs = "a = { readings = [0.500, 0.501], sources.drift = { standard = 0.02 } }\n" + LINE
    assert read(budget_file(tmp_path, "cal_inverse(a) - cal_inverse(a)", inputs))["y"].standard_uncertainty == 0
    budget = read(budget_file(tmp_path, "cal_inverse(a)", inputs, "mg/L"))["y"]
    alone = gtc.line_fit([1, 2, 3, 4, 5, 6], [0.21, 0.38, 0.62, 0.79, 1.03, 1.18])
    assert budget.standard_uncertainty == approx(math.hypot(alone.x_from_y([0.5, 0.501]).u, 0.02 / alone.slope.x))


def test_readings_that_scatter_more_than_the_points_keep_their_own_scatter(tmp_path):
    budget = read(budget_file(tmp_path, "cal_inverse(a)", "a = { readings = [0.3, 0.7] }\n" + LINE, "mg/L"))["y"]
    assert budget.standard_uncertainty > 0.2 / 0.2
    assert "both are counted" in budget.warnings[0]


@pytest.mark.parametrize(("reading", "warns"), [(0.1, True), (0.25, False), (1.15, False), (1.25, True)])
@pytest.mark.parametrize("keys", ["", "degree = 2", "y_standard = 0.02\nx_standard = '1 %'"])
def test_an_inverse_outside_the_calibrated_range_warns(run, tmp_path, reading, warns, keys):
    file = budget_file(tmp_path, "cal_inverse(a)", f"a = {{ value = {reading} }}\n{LINE}{keys}", "mg/L")
    assert ("outside its calibrated range of 1 to 6 mg/L" in run("budget", file).err) == warns


def test_points_that_miss_their_stated_uncertainties_warn():
    x, y, _, uy = simulated(0)
    with pytest.warns(MetroWarning, match="times as much as their stated uncertainties"):
        Budget(calibration_curve("c", x, y, y_standard=uy / 10)(5))


def test_a_thermometer_in_celsius_is_read_backward():
    celsius = np.array([0.0, 25, 50, 75, 100])
    ohms = 100 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2)
    curve = calibration_curve(
        "R", [f"{t} °C" for t in celsius], [f"{r} ohm" for r in ohms], degree=2, x_standard="5 mK", y_standard="1 mohm"
    )
    budget = Budget(curve.inverse(metro.type_b("reading", "115.5408 ohm", standard="1 mohm")), unit="°C")
    assert (budget.value, budget.warnings) == (approx(40), ())
    assert Budget(curve.coefficients[2], unit="ohm/K^2").value == approx(-5.775e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("degree = 5", "at least 7 points"),
        ("degree = 7", "degree"),
        ("x_standard = 0.1", "needs `y_standard` too"),
        ("y_standard = [0.1, 0.2]", "there are 2 for 6 points"),
        ("y_standard = 0", "zero at point 1"),
        ("y_standard = -1", "not negative"),
        ("y_standard = '1 V'", "same dimension"),
        ("y_standard = 0.1\nweights = [1, 1, 1, 1, 1, 1]", "not both"),
        ("weights = [1, 1, 0, 1, 1, 1]", "positive"),
        ("y_standard = { a = 1 }", "must be a finite number"),
    ],
)
def test_bad_keys_are_named(run, tmp_path, keys, message):
    done = run("budget", budget_file(tmp_path, "cal_inverse(0.5)", LINE + keys))
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("y", "degree", "reading", "message"),
    [
        ([4, 1, 0, 1, 4.1], 2, 2, "turns within the range"),
        ([1, 2, 3, 4, 5], 1, 1, "exactly on the curve"),
        ([1, 2, 1, 2, 1], 1, 1, "level"),
        ([9, 16, 21, 24, 24.9], 2, 99, "turns"),
        ([1, 2, 3, 4, 5.1], 1, "2 V", "takes a value of y"),
    ],
)
def test_a_curve_with_no_single_inverse_is_refused(y, degree, reading, message):
    with pytest.raises(InputError, match=message):
        calibration_curve("c", [1, 2, 3, 4, 5], y, degree=degree).inverse(reading)


def test_a_points_uncertainty_may_be_a_specification():
    x, y = [0, 1, 2, 3], ["0 V", "1.001 V", "1.998 V", "3.002 V"]
    standards = [f"{0.001 * float(value[:-2]) + 0.002} V" for value in y]
    specified, listed = (calibration_curve("c", x, y, y_standard=each) for each in ("0.1 % + 2 mV", standards))
    assert value_and_u(specified.slope) == approx(value_and_u(listed.slope))


def test_readings_in_groups_keep_their_own_uncertainty(tmp_path):
    inputs = "a = { groups = [[0.49, 0.50], [0.52, 0.53]] }\n" + LINE
    budget = read(budget_file(tmp_path, "cal_inverse(a)", inputs, "mg/L"))["y"]
    line = gtc.line_fit([1, 2, 3, 4, 5, 6], [0.21, 0.38, 0.62, 0.79, 1.03, 1.18])
    assert budget.standard_uncertainty == approx(math.hypot(line.x_from_y([0.51]).u, 0.015 / line.slope.x))
