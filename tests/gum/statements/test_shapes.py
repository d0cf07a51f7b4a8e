"""Inputs that are not symmetric, against SciPy's distributions; and the trapezoidal k, against a convolution."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import metro

pytestmark = pytest.mark.filterwarnings("ignore::metro.MetroWarning")
TRIALS = 400_000
LOG_VARIANCE = math.log(1 + 0.4**2)
SHAPES = {
    "unequal bounds": ({"value": 10, "plus": 3, "minus": 1}, stats.uniform(9, 4)),
    "one side": ({"value": 10, "plus": 0, "minus": -2}, stats.uniform(8, 2)),
    "triangle": ({"value": 10, "plus": 3, "minus": 1, "distribution": "triangular"}, stats.triang(0.25, 9, 4)),
    "lognormal": (
        {"value": 5, "expanded": "80 %", "k": 2, "distribution": "lognormal"},
        stats.lognorm(math.sqrt(LOG_VARIANCE), scale=5 * math.exp(-LOG_VARIANCE / 2)),
    ),
    "poisson": ({"value": 4, "distribution": "poisson"}, stats.gamma(5)),
    "no counts": ({"value": 0, "distribution": "poisson"}, stats.gamma(1)),
}


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("name", SHAPES)
def test_the_trials_have_the_distribution(name, correlated):
    """A correlated input is drawn in another way."""
    statement, expected = SHAPES[name]
    x = metro.type_b("x", **statement)
    slight = metro.type_b("slight", 0, standard=1e-9)
    budget = metro.Budget(x + slight, correlations=[(x, slight, 0.5)] if correlated else [])
    run = budget.monte_carlo(TRIALS // 2 if correlated else TRIALS)
    spread = expected.std()
    assert budget.value == approx(expected.mean(), abs=0.01 * spread)
    assert budget.first_order.value == statement["value"]
    assert budget.first_order.standard_uncertainty == approx(2 if name == "poisson" else spread)
    assert (run.mean, run.standard_uncertainty) == approx((expected.mean(), spread), abs=0.01 * spread)
    assert run.interval == approx(expected.interval(0.95), abs=0.05 * spread)
    shortest = optimize.minimize_scalar(lambda p: expected.ppf(p + 0.95) - expected.ppf(p), bounds=(0, 0.05))
    assert np.ptp(run.shortest_interval) == approx(shortest.fun, rel=0.01)


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("doubt", [0.05, 0.1])
def test_the_curvilinear_trapezoid_is_a_mixture_of_rectangles(doubt, correlated):
    x = metro.type_b("x", 10, half_width=0.1, inexact_by=doubt)
    slight = metro.type_b("slight", 0, standard=1e-9)
    budget = metro.Budget(x + slight, correlations=[(x, slight, 0.5)] if correlated else [])
    half_widths = np.linspace(0.1 - doubt, 0.1 + doubt, 10_001)[1:]
    reach = optimize.brentq(lambda size: np.minimum(size / half_widths, 1).mean() - 0.95, 0, 0.2)
    assert budget.standard_uncertainty == approx(math.sqrt(np.mean(half_widths**2) / 3), rel=1e-3)
    assert budget.monte_carlo(TRIALS).interval == approx((10 - reach, 10 + reach), abs=1e-3)


def test_skewed_inputs_get_their_stated_correlation():
    a, b = (metro.type_b(name, 1, standard=0.6, distribution="lognormal") for name in "ab")
    run = metro.Budget(a - b, correlations=[(a, b, 0.7)]).monte_carlo(TRIALS)
    assert run.standard_uncertainty == approx(0.6 * math.sqrt(2 - 2 * 0.7), rel=0.01)


def test_a_bound_of_zero_needs_no_unit():
    x = metro.type_b("x", "10 mm", plus="12 um", minus=0)
    assert metro.Budget(x, unit="um").first_order.standard_uncertainty == approx(math.sqrt(12))


def test_asymmetry_warns_only_where_it_reaches_the_result():
    a, b = (metro.type_b(name, 10, plus=3, minus=1) for name in "ab")
    assert "lies below the linear value by 0.87 times" in metro.Budget(-a).warnings[0]
    assert "skewed" in metro.Budget(metro.type_b("x", 1, standard=0.1, distribution="lognormal")).warnings[0]
    assert not metro.Budget(a - b).warnings
    assert not metro.Budget(a + metro.type_b("large", 0, standard=20)).warnings
    assert not metro.Budget(metro.type_b("x", 10_000, distribution="poisson")).warnings


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ({"value": 1, "plus": 1}, "go together"),
        ({"value": 1, "plus": -1, "minus": 2}, "between its bounds"),
        ({"value": 1, "plus": "+3", "minus": "+1"}, "between its bounds"),
        ({"value": 1, "plus": 1, "minus": 2, "standard": 1}, "exactly one"),
        ({"value": 1, "plus": 1, "minus": 2, "distribution": "normal"}, "rectangular or a triangular"),
        ({"value": -1, "standard": 1, "distribution": "lognormal"}, "positive value"),
        ({"value": "20 °C", "standard": "1 K", "distribution": "lognormal"}, "starts at zero"),
        ({"value": 1, "standard": 11, "distribution": "lognormal"}, "limited"),
        ({"value": 2.5, "distribution": "poisson"}, "whole number"),
        ({"value": "3 /s", "distribution": "poisson"}, "divide by the time"),
        ({"value": 3, "standard": 1, "distribution": "poisson"}, "follows from its value"),
        ({"value": 1, "half_width": 1, "inexact_by": 2}, "at most the half-width"),
        ({"value": "1 V", "half_width": "1 mV", "inexact_by": "0.01 %"}, "with a unit"),
    ],
)
def test_refusals(statement, message):
    with pytest.raises(metro.InputError, match=message):
        metro.type_b("x", **statement)


@pytest.mark.parametrize("coverage", [0.6, 0.95, 0.99])
@pytest.mark.parametrize("smaller", [0.01, 0.3, 1])
def test_the_trapezoidal_factor(smaller, coverage):
    a = metro.type_b("a", 0, half_width=1)
    b = metro.type_b("b", 0, half_width=smaller / 2)
    budget = metro.Budget(a - 2 * b, distribution="trapezoidal", coverage=coverage)
    shifts = np.linspace(-smaller, smaller, 20_001)
    end = optimize.brentq(lambda x: stats.uniform(-1, 2).cdf(x - shifts).mean() - (1 + coverage) / 2, 0, 2)
    assert budget.expanded_uncertainty == approx(end, rel=1e-3)


def test_the_trapezoidal_factor_needs_two_dominant_independent_centred_rectangles():
    a, b = (metro.type_b(name, 0, half_width=1) for name in "ab")
    for result, correlations in (
        (a, []),
        (a + b + metro.type_b("c", 0, standard=0.3), []),
        (a + b, [(a, b, 0.05)]),
        (a + metro.type_b("c", 0, plus=2, minus=0), []),
    ):
        with pytest.raises(metro.InputError, match="two independent rectangular"):
            metro.Budget(result, distribution="trapezoidal", correlations=correlations)
