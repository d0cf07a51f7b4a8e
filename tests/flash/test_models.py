"""The reference values were computed by Laplace inversion and finite volumes, and are good to 5e-8."""

import csv

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import erfcx, j0, j1, spherical_jn
from support import DATA, slab_rise

from metro.flash.models.disc import Disc, radial_roots
from metro.flash.models.slab import Slab, axial_roots, exact_modes
from metro.flash.models.sphere import Sphere, sphere_roots
from metro.flash.models.transparent import Transparent
from metro.flash.pulses.power import RectangularPulse


def reference(name):
    return np.loadtxt(DATA / "model-values" / f"{name}.csv", delimiter=",", skiprows=1)


def curve(model, biot, width=0.0, lag=0.0, rate=1.0):
    return model.curve(rate, np.atleast_1d(np.array(biot, float)), RectangularPulse(width), lag)


def rise(fourier, *arguments):
    return curve(*arguments).at(np.array([fourier])).rise[0]


def test_slab():
    for biot, fourier, expected in reference("slab"):
        assert rise(fourier, Slab(), biot) == approx(expected, abs=1e-7)


def test_slab_with_pulse_and_lag():
    for biot, width, lag, fourier, expected in reference("slab-pulse"):
        assert rise(fourier, Slab(), biot, width, lag) == approx(expected, abs=1e-7)


def test_disc():
    for biot, radial, aspect, beam, spot, fourier, expected in reference("disc"):
        assert rise(fourier, Disc(aspect, beam, spot, True), [biot, radial]) == approx(expected, abs=1e-7)
        if radial == approx(biot / aspect):
            assert rise(fourier, Disc(aspect, beam, spot), biot) == approx(expected, abs=1e-7)


def test_transparent():
    for biot, eta, fourier, expected in reference("transparent"):
        assert rise(fourier, Transparent(), [biot, eta * biot]) == approx(expected, abs=1e-7)
    for fourier in (1e-5, 1e-3, 0.0099, 0.0101):  # Two half-spaces, before heat is conducted across.
        early = (1.3 * erfcx(1.3 * fourier**0.5) - 0.5 * erfcx(0.5 * fourier**0.5)) / 2
        assert rise(fourier, Transparent(), [0.5, 0.4]) == approx(early, abs=1e-6)


def test_sphere():
    with (DATA / "model-values/sphere.csv").open() as table:
        for biot, beam, profile, angle, fourier, expected in list(csv.reader(table))[1:]:
            sphere = Sphere(np.radians(float(beam)), np.radians(float(angle)), profile == "gaussian")
            assert rise(float(fourier), sphere, float(biot)) == approx(float(expected), abs=1e-7)


@pytest.mark.parametrize("biot", [1e-8, 0.01, 1, 10, 50])
def test_no_root_of_the_sphere_is_lost_or_found_twice(biot):
    orders, roots = sphere_roots(biot, 60)
    for order in range(40):
        grid = np.arange(1e-5, 50, 0.01)[int(order * 90) :]
        values = grid * spherical_jn(order, grid, derivative=True) + biot * spherical_jn(order, grid)
        assert roots[(orders == order) & (roots < grid[-1])] == approx(
            grid[:-1][values[1:] * values[:-1] < 0], abs=0.011
        )


@pytest.mark.parametrize(("biot", "root"), [(0.05, 3.1731049), (0.5, 3.4310143), (1, 3.6731944), (1.5, 3.8794820)])
def test_roots_match_blumm_table_1(biot, root):
    assert axial_roots(biot)[1] == approx(root, abs=1e-7)


@pytest.mark.parametrize("biot", np.geomspace(1e-9, 5e4, 15))
def test_radial_roots_are_exact_and_distinct(biot):
    roots = radial_roots(biot, 60)
    assert (roots * j1(roots) - biot * j0(roots)) / (roots + biot) == approx(0, abs=1e-12)
    assert np.diff(roots) == approx(np.pi, abs=0.7)


@pytest.mark.parametrize(
    "model", [Slab(), Disc(0.4, 0.7, 0.3), Disc(0.05), Disc(0.4, free_rim=True), Transparent(), Sphere(0.3, 2.0)]
)
@pytest.mark.parametrize(("width", "lag"), [(0, 0), (0.08, 0), (0, 0.02), (0.08, 0.02)])
@pytest.mark.parametrize("biot", [1e-4, 0.7])
def test_derivatives_match_differences(model, width, lag, biot):
    time, h = np.linspace(-0.1, 3, 300), 1e-5
    biot = np.array([biot, 0.2][: len(model.parameters)])
    samples = curve(model, biot, width, lag).at(time)

    def at(rate=1.0, more=0.0, later=0.0):
        return curve(model, biot + more, width, lag, rate).at(time - later).rise

    assert samples.by_log_rate == approx((at(rate=np.exp(h)) - at(rate=np.exp(-h))) / (2 * h), abs=1e-4)
    for row, step in zip(samples.by_parameter, h * np.eye(len(biot)), strict=True):
        assert row == approx((at(more=step) - at(more=-step)) / (2 * h), abs=1e-4)
    assert samples.by_time_zero == approx((at(later=h) - at(later=-h)) / (2 * h), abs=2e-4)


def test_a_lag_that_equals_a_modes_time_constant():
    lag = 1 / axial_roots(0.1)[1] ** 2
    expected = quad(lambda s: slab_rise(np.array([0.3 - s]), 0.1)[0] * np.exp(-s / lag) / lag, 0, 0.3)[0]
    assert rise(0.3, Slab(), 0.1, 0.0, lag) == approx(expected, abs=1e-6)


def test_landmarks():
    assert curve(Slab(), 0).landmarks.half_time == approx(0.138785, abs=1e-6)
    peak, peak_time, _ = curve(Slab(), 0.1).landmarks
    assert peak == approx(0.8662, abs=5e-5)
    assert peak_time == approx(0.4629, rel=0.02)


def test_the_tabulated_modes_are_the_exact_ones():
    for biot in np.geomspace(1e-4, 25, 300):  # Below that, the exact formulas lose digits.
        modes = Slab().modes(np.array([biot]))
        found = np.vstack([modes.rates, modes.weights, modes.rate_slopes, modes.weight_slopes])
        assert found == pytest.approx(exact_modes(biot), rel=1e-11, abs=1e-11)
