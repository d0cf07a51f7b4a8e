"""To and from the `uncertainties` package, against its own covariances and GTC's."""

import copy
import gc
import math
import pickle
import weakref

import GTC
import numpy as np
import pytest
from pytest import approx
from uncertainties import correlated_values, correlation_matrix, covariance_matrix, ufloat, umath

import metro
from metro.gum.quantity import as_quantity, sensitivities_of

READINGS = {  # GUM H.2
    "V": [5.007, 4.994, 5.005, 4.990, 4.999],
    "I": [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3],
    "phi": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
}


def pair():
    return metro.type_b("a", 2, standard=0.03), metro.type_b("b", 5, standard=0.04)


def summed(a, b, r):
    return metro.Budget(a + b, correlations=[(a, b, r)]).result


def test_a_ufloat_is_in_si_and_shares_its_errors_across_calls():
    length = metro.type_b("length", "2 mm", half_width="3 um")
    assert (length.ufloat.n, length.ufloat.s) == approx((2e-3, 3e-6 / math.sqrt(3)))
    assert ((length**2).ufloat - length.ufloat**2).s == approx(0, abs=1e-22)
    assert [str(variable.tag) for variable in length.ufloat.derivatives] == ["length"]
    assert as_quantity("3 mm").ufloat.s == 0
    assert repr(length) == "<Quantity 0.002 m, u = 1.73e-06 m>"


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (1, 3, 0, 2)])
def test_readings_taken_together_in_any_order(order):
    v, i, phi = metro.read_together(READINGS)
    ours = [v, i, phi, v / i * np.cos(phi)]
    v, i, phi = GTC.type_a.multi_estimate_real(list(READINGS.values()))
    theirs = [v, i, phi, v / i * GTC.cos(phi)]
    expected = [[GTC.get_covariance(theirs[row], theirs[column]) for column in order] for row in order]
    assert np.array(covariance_matrix([ours[at].ufloat for at in order])) == approx(np.array(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize("degree", [1, 3])
def test_a_curves_coefficients(degree):
    x, y = np.arange(8.0) + 20, [0.1, 0.35, 0.4, 0.8, 0.85, 1.3, 1.35, 1.9]
    curve = metro.calibration_curve("c", x, y, degree=degree)
    ours = covariance_matrix([coefficient.ufloat for coefficient in curve.coefficients[::-1]])
    assert np.array(ours) == approx(np.polyfit(x, y, degree, cov=True)[1], rel=1e-5)


@pytest.mark.parametrize("r", [-1, -0.5, 0.9, 1])
@pytest.mark.parametrize("input_first", [False, True])
def test_a_stated_correlation(r, input_first):
    a, b = pair()
    earlier = b.ufloat if input_first else None
    total = summed(a, b, r).ufloat
    assert total.s**2 == approx(0.03**2 + 0.04**2 + 2 * r * 0.03 * 0.04)
    assert covariance_matrix([total, earlier or b.ufloat])[0][1] == approx(0.04**2 + r * 0.03 * 0.04)


def test_correlations_that_are_stated_one_after_the_other():
    a, b = pair()
    c = metro.type_b("c", 1, standard=2)
    for first, second, r in ((a, b, 0.5), (b, c, -0.6)):
        assert summed(first, second, r).ufloat.s == approx(metro.Budget(summed(first, second, r)).standard_uncertainty)
    expected = [[1, 0.5, 0], [0.5, 1, -0.6], [0, -0.6, 1]]
    assert correlation_matrix([a.ufloat, b.ufloat, c.ufloat]) == approx(np.array(expected))


def test_what_no_ufloat_can_hold_is_refused():
    a, b = pair()
    _ = a.ufloat, b.ufloat
    with pytest.raises(metro.InputError, match="used earlier"):
        _ = summed(a, b, 0.5).ufloat
    a, b = pair()
    _ = summed(a, b, 0.5).ufloat
    for contradiction in (summed(a, b, 0.4), a + b):
        with pytest.raises(metro.InputError, match="used earlier"):
            _ = contradiction.ufloat
    with pytest.raises(metro.InputError, match="contradict"):
        _ = summed(b, metro.type_b("c", 1, standard=2), 0.99).ufloat
    with pytest.raises(metro.InputError, match="no finite derivative"):
        _ = abs(a - 2).ufloat


def test_a_ufloat_stands_on_either_side_and_is_one_source():
    x = ufloat(3, 0.01, "x")
    a, _ = pair()
    models = (lambda p, q: p + q, lambda p, q: p - q, lambda p, q: p * q, lambda p, q: p / q, lambda p, q: p**q)
    for model in models:
        for ours, theirs in ((model(x, a), model(x, a.ufloat)), (model(a, x), model(a.ufloat, x))):
            first_order = metro.Budget(ours).first_order
            assert (first_order.value, first_order.standard_uncertainty) == approx((theirs.n, theirs.s))
            assert (ours.ufloat - theirs).s == approx(0, abs=1e-14)
    budget = metro.Budget(a + 2 * x - x - x)
    assert budget.standard_uncertainty == approx(0.03)
    assert budget.to_frame().source.tolist() == ["a", "x", "result"]
    with pytest.raises(metro.InputError, match="cannot add"):
        metro.type_b("length", "2 mm", standard="1 um") + x


def test_a_ufloat_that_comes_back_has_the_value_of_the_model():
    x = ufloat(1e12, 0.01)
    small = (as_quantity(x) - 1e12 + 1e-9).ufloat
    assert (small.n, small.s, (small - x).s) == (1e-9, 0.01, 0)


def test_correlated_ufloats_keep_their_correlation():
    x, y = correlated_values([1, 2], [[0.04, -0.03], [-0.03, 0.09]])
    assert metro.Budget(x).correlation(metro.Budget(y)) == approx(-0.5)
    assert metro.Budget(umath.sin(x) * y).standard_uncertainty == approx((umath.sin(x) * y).s)
    x, y = ufloat(1, 0.3), ufloat(1, 0.4)
    assert metro.Budget(x + y, correlations=[(x, y, 1)]).standard_uncertainty == approx(0.7)


def test_a_round_trip_keeps_the_sources():
    v, i, phi = metro.read_together(READINGS)
    for quantity in (v, i, phi, v / i, v * phi):
        there, back = metro.Budget(quantity), metro.Budget(quantity.ufloat)
        assert back.first_order[:5] == approx(there.first_order[:5])
        assert back.to_frame().source.tolist() == there.to_frame().source.tolist()
        assert back.correlation(metro.Budget(i)) == approx(there.correlation(metro.Budget(i)))


def test_a_ufloat_that_was_changed_or_copied():
    x = ufloat(3, 0.1)
    held = as_quantity(x)
    x.std_dev = 0.2
    for crossing in (lambda: held + x, lambda: held.ufloat):
        with pytest.raises(metro.InputError, match="ufloat"):
            crossing()
    for unusable in (ufloat(math.nan, 1), ufloat(1, math.nan), ufloat(0, 1) ** 0.5, 1 / ufloat(math.inf, 1)):
        with pytest.raises(metro.InputError, match="finite"):
            metro.Budget(unusable)
    a, _ = pair()
    assert metro.Budget(a - copy.deepcopy(a.ufloat)).standard_uncertainty == approx(0.03 * math.sqrt(2))


def test_a_ufloat_and_its_quantity_that_are_pickled_together():
    x = ufloat(3, 0.1)
    v, i, _ = metro.read_together(READINGS)
    x, product, i, of_v = pickle.loads(pickle.dumps((x, v * x, i, v.ufloat)))
    assert metro.Budget(product - x * of_v).first_order.standard_uncertainty == approx(0)
    assert correlation_matrix([i.ufloat, of_v])[0, 1] == approx(np.corrcoef(READINGS["V"], READINGS["I"])[0, 1])


def test_nothing_is_kept_of_a_ufloat_that_is_no_longer_used():
    source = weakref.ref(next(iter(sensitivities_of(as_quantity(ufloat(1, 0.1))))))
    gc.collect()
    assert source() is None
