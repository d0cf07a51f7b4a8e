"""Deep models and many sources, and their pickles."""

import copy
import math
import pickle

import numpy as np
import pytest
from pytest import approx

import metro


def pickled(*things):
    return pickle.loads(pickle.dumps(things))


def inputs(count):
    return [metro.type_b(f"x{at}", 1.0, standard=1e-6) for at in range(count)]


def test_a_term_that_is_used_twice_at_each_of_many_steps():
    (x,) = inputs(1)
    y = x
    for _ in range(5000):
        y = np.sqrt(y * y)
    x, budget = pickled(x, metro.Budget(y))
    assert budget.standard_uncertainty == approx(1e-6)
    assert budget.correlation(metro.Budget(x)) == approx(1)
    assert metro.Budget(budget.result * 2).standard_uncertainty == approx(2e-6)


def test_thousands_of_sources():
    terms = inputs(3000)
    total, first, budget = pickled(sum(terms), terms[0], metro.Budget(math.prod(terms)))
    assert metro.Budget(total - first).standard_uncertainty == approx(1e-6 * math.sqrt(2999))
    assert budget.correlation(metro.Budget(total)) == approx(1)


def test_many_correlated_ufloats():
    readings = np.random.default_rng(1).normal(size=(120, 5))
    means = metro.read_together({f"x{at}": row for at, row in enumerate(readings)})
    last, total = pickled(means[-1].ufloat, sum(means))
    assert (total.ufloat - last).s == approx(readings[:-1].sum(axis=0).std(ddof=1) / math.sqrt(5))


def test_a_pickled_budget_gives_the_same_trials():
    volts, amperes = metro.read_together({"V": ["5.0 V", "4.9 V", "5.2 V"], "I": ["19.6 A", "19.7 A", "19.8 A"]})
    budget = metro.Budget(volts / amperes * metro.type_b("gain", 1, half_width=0.01), unit="ohm")
    run = budget.monte_carlo(10_000)
    for loaded, loaded_run in (pickled(budget, run), copy.deepcopy((budget, run))):
        assert loaded.to_frame().equals(budget.to_frame())
        assert loaded.monte_carlo(10_000) == loaded_run == run
    assert copy.deepcopy(budget).correlation(budget) == approx(1)


@pytest.mark.parametrize("degree", [1, 2])
def test_a_pickled_curve_keeps_the_scatter_of_a_reading(degree):
    curve = metro.calibration_curve("c", [0, 1, 2, 3, 4], [0.1, 1.0, 2.2, 3.1, 4.3], degree=degree)
    reading = metro.type_b("y", 2.0, standard=0.01)
    curve, reading, x = pickled(curve, reading, curve.inverse(reading))
    assert metro.Budget(curve.inverse(reading) - x).first_order.standard_uncertainty == approx(0)


def test_a_pickled_temperature_is_still_in_celsius():
    (temperature,) = pickled(metro.type_b("t", "20 °C", standard="0.1 K") + "1 K")
    with pytest.raises(metro.InputError, match="in °C is multiplied"):
        temperature * temperature


def test_a_sweep():
    sweep = metro.sweep(lambda x: metro.Budget(metro.type_b("x", x, standard="1 %") ** 2), start="1 m", stop="2 m")
    (loaded,) = pickled(sweep)
    assert loaded.to_frame().equals(sweep.to_frame())
