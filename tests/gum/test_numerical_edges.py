"""Angles that wrap, digits that a float does not hold, and models with no derivative."""

import json
import math
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx
from support import budget_file, campaign, certify, edit, read

from metro import Budget, InputError, MetroWarning, type_a, type_b
from metro.gum.rounding import round_result
from metro.gum.studies.consensus import estimates


@pytest.mark.parametrize("quadrature", [0.001, 0.0, -0.001])
def test_a_phase_near_half_a_turn_does_not_wrap(quadrature):
    budget = Budget(np.arctan2(type_b("q", quadrature, standard=0.01), type_b("i", -1, standard=0.01)))
    run = budget.monte_carlo(100_000)
    assert budget.warnings == ()
    assert (run.mean, run.standard_uncertainty) == approx((budget.value, 0.01), abs=2e-4)


def test_readings_of_an_angle_across_the_end_of_the_scale():
    with pytest.warns(MetroWarning, match="whole turns"):
        budget = Budget(type_a("bearing", ["0.3°", "359.9°", "0.1°"]), unit="°")
    assert (budget.value, budget.standard_uncertainty) == approx((0.1, 0.2 / 3**0.5))
    with pytest.raises(InputError, match="over half a turn"):
        type_a("bearing", ["0°", "120°", "240°"])


@pytest.mark.parametrize(
    ("model", "first", "warns"),
    [
        ("a + b", "429228004229873 Hz", True),
        ("a + b - c", "429228004229873 Hz", True),
        ("a - c + b", "429228004229873.01 Hz", True),
        ("a + b - c", "10 MHz", False),
    ],
)
def test_digits_that_a_float_does_not_hold(tmp_path, model, first, warns):
    inputs = f'a.value = "{first}"\nc.value = "{first}"\nb = {{ value = "0.13 Hz", standard = "0.02 Hz" }}'
    budget = read(budget_file(tmp_path, model, inputs))["y"]
    assert any("16 digits" in warning for warning in budget.warnings) == warns


def test_a_sixteenth_digit_is_printed_and_not_replaced_by_zero():
    assert round_result(429228004229873.4, 2.0) == (Decimal("429228004229873.4"), Decimal("2.0"))


@pytest.mark.parametrize(
    ("model", "mean", "standard"),
    [
        ("sqrt(a^2 + b^2)", math.sqrt(math.pi / 2), math.sqrt(2 - math.pi / 2)),
        ("abs(a) + b", math.sqrt(2 / math.pi), math.sqrt(2 - 2 / math.pi)),
    ],
)
def test_monte_carlo_where_there_is_no_derivative(run, tmp_path, model, mean, standard):
    path = budget_file(tmp_path, model, "a = { value = 0, standard = 1 }\nb = { value = 0, standard = 1 }")
    (result,) = json.loads(run("budget", path, "--json").out)["results"]
    assert (result["value"], result["standard_uncertainty"]) == approx((mean, standard), rel=0.01)
    assert "±" not in run("budget", path, "--trials", 10_000).out
    assert "no finite derivative" in read(path)["y"].warnings[0]


def test_a_campaign_cannot_cite_a_budget_with_no_derivative(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,), points=150)
    budget_file(tmp_path, "abs(a)", "a = { value = 0, standard = 0.01 }")
    edit(tmp_path / "instrument.toml", 'half_width = "0.01 %"', 'budget = "budget.toml"')
    with pytest.raises(InputError, match="no finite derivative"):
        certify(path, tmp_path / "out")


@pytest.mark.parametrize("middle", [0.3, 7.7, 21.0, 1013.2, 1e7 + 0.1])
def test_a_tau_that_is_only_rounding_is_zero(middle):
    uncertainties = np.full(3, 0.1)
    for estimate in estimates(middle + np.array([-0.1, 0, 0.1]), uncertainties):
        assert (estimate.tau, estimate.coverage_factor) == (0, 2)
    _, laird, mandel = estimates(middle + np.array([-0.1001, 0, 0.1001]), uncertainties)
    assert (laird.tau, mandel.tau) == approx((0.004473, 0.004473), rel=1e-3)
