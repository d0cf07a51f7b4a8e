import math

import numpy as np
import pytest
from pytest import approx

from metro import Budget, InputError, type_a, type_b
from metro.gum.line import fit_line


def test_gum_h1_end_gauge():
    standard = type_b("l_s", "50.000623 mm", expanded="75 nm", k=3, dof=18)
    difference = (
        type_b("repeats", "215 nm", standard="5.8 nm", dof=24)
        + type_b("random", "0 nm", standard="3.9 nm", dof=5)
        + type_b("systematic", "0 nm", standard="6.7 nm", dof=8)
    )
    alpha = type_b("alpha_s", "11.5e-6 1/K", half_width="2e-6 1/K")
    theta = type_b("mean", "-0.1 K", standard="0.2 K") + type_b(
        "cycle", "0 K", half_width="0.5 K", distribution="arcsine"
    )
    d_alpha = type_b("d_alpha", "0 1/K", half_width="1e-6 1/K", dof=50)
    d_theta = type_b("d_theta", "0 K", half_width="0.05 K", dof=2)
    budget = Budget(standard + difference - standard * (d_alpha * theta + alpha * d_theta), unit="nm", coverage=0.99)
    assert budget.value == approx(50_000_838, abs=0.01)
    assert budget.standard_uncertainty == approx(31.664, abs=0.001)
    assert budget.dof == approx(16.75, abs=0.01)
    assert budget.coverage_factor == approx(2.92, abs=0.005)


def test_gum_h3_line():
    t = np.array([21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511])
    b = -np.array([171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160]) / 1000
    line = fit_line(t - 20, b)
    assert (line.intercept, line.intercept_error) == approx((-0.1712, 0.0029), abs=5e-5)
    assert (line.slope, line.slope_error) == approx((0.00218, 0.00067), abs=5e-6)


def test_readings_and_a_type_b_term():
    budget = Budget(type_a("x", [9, 10, 11, 10, 9, 11]) + type_b("b", 0, standard=1))
    assert (budget.value, budget.standard_uncertainty) == approx((10, 1.065), abs=5e-4)


def test_few_degrees_of_freedom_use_student():
    x = type_b("x", 1, standard=0.1, dof=5)
    budget = Budget(x + x)
    assert (budget.standard_uncertainty, budget.dof) == approx((0.2, 5))
    assert budget.coverage_factor == approx(2.65, abs=0.005)  # GUM table G.2, 95.45 %
    assert Budget(type_b("y", 1, standard=0.1, dof=20)).coverage_factor == 2


@pytest.mark.parametrize(("u", "r", "expected"), [(1, 0.9, math.sqrt(0.2)), (1, 1, 0), (1e-35, 0.98, 2e-36)])
def test_correlated_difference(u, r, expected):
    a, b = type_b("a", 0, standard=u), type_b("b", 0, standard=u)
    assert Budget(a - b, correlations=[(a, b, r)]).standard_uncertainty == approx(expected, rel=1e-9, abs=0)


def test_impossible_correlations_name_the_inputs():
    a, b, c = (type_b(name, 0, standard=1) for name in "abc")
    with pytest.raises(InputError, match="'a', 'b', 'c'"):
        Budget(a + b + c, correlations=[(a, b, 0.9), (a, c, 0.9), (b, c, -0.9)])
    with pytest.raises(InputError, match=r"'a', 'b' is 1\.5"):
        Budget(a + b, correlations=[(a, b, 1.5)])


def test_nested_budget_keeps_correlation_and_shows_a_subtotal():
    a, b = type_b("a", "1 m", standard="3 mm"), type_b("b", "1 m", standard="4 mm")
    length = Budget(a + b, name="length", correlations=[(a, b, 1)])
    outer = Budget(length.result**2 / length.result + type_b("c", "0 m", standard="24 mm"), unit="mm")
    rows = outer.to_frame().set_index("source")
    assert rows.contribution["length"] == approx(7)
    assert rows.part_of["a"] == "length"
    assert outer.standard_uncertainty == approx(25)
    assert "<table" in outer._repr_html_()


def test_units():
    kelvin = Budget(type_b("t", "25 °C", standard="0.5 °C"), unit="K")
    assert (kelvin.value, kelvin.standard_uncertainty) == approx((298.15, 0.5))
    assert Budget(type_b("x", -20, standard="1 %")).standard_uncertainty == approx(0.2)
    assert Budget(10 ** type_b("x", 2, standard=0.01)).standard_uncertainty == approx(2.3026, abs=1e-4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: type_b("x", "1 m", standard="1 mm") + type_b("y", "1 s", standard="1 ms"), "cannot add"),
        (lambda: type_b("x", "1 m", standard=0.1), "dimension"),
        (lambda: type_b("x", "25 °C", standard="1 %"), "ambiguous"),
        (lambda: type_b("x", 1, expanded=0.1), "go together"),
        (lambda: type_b("x", 1, standard=-1), "negative"),
        (lambda: type_b("x", "1 m^9^9^9", standard="1 %"), "not a known unit"),
        (lambda: type_a("x", [1]), "two readings"),
        (lambda: Budget(type_b("x", "1 m", standard="1 mm"), unit="s"), "cannot be reported"),
        (lambda: Budget(type_b("c", 0, standard=0.1) ** 0.5), "derivative with respect to 'c'"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
