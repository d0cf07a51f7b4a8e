"""Ways of writing a curve or a sweep that could understate an uncertainty. The points are made up."""

import math
import warnings

import pytest
from GTC import type_a
from pytest import approx
from support import budget_file, read

import metro

X, Y = [0, 2, 4, 6, 8], [0.004, 0.198, 0.409, 0.596, 0.803]
LINE = f"[lines.cal]\nx = {X}\ny = {Y}\n"
INPUTS = f"a = {{ value = 0.31 }}\nb = {{ value = 0.01 }}\n{LINE}"
FIT = type_a.line_fit(X, Y)


def warnings_from(function, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("second", ["cal_inverse(a - b)", "again"])
def test_one_reading_does_not_average_out_by_being_written_twice(tmp_path, second):
    inputs = f'{INPUTS}[intermediates]\nagain = {{ model = "cal_inverse(a-b)" }}'
    budget = read(budget_file(tmp_path, f"(cal_inverse(a - b) + {second}) / 2", inputs))["y"]
    assert budget.standard_uncertainty == approx(FIT.x_from_y([0.30]).u)


def test_the_readings_of_a_correction_do_not_divide_the_scatter(tmp_path):
    inputs = f"drift = {{ readings = [0.001, 0.003, 0.001, 0.003] }}\n{INPUTS}"
    budget = read(budget_file(tmp_path, "cal_inverse(a + drift)", inputs))["y"]
    of_the_drift = 0.001 / math.sqrt(3) / FIT.slope.x
    assert budget.standard_uncertainty == approx(math.hypot(FIT.x_from_y([0.312]).u, of_the_drift))


@pytest.mark.parametrize(
    ("model", "is_by_hand"),
    [
        ("(a - cal_intercept) * b / cal_slope", True),
        ("(-cal_intercept + a) / (b * cal_slope)", True),
        ("net / cal_slope", True),
        ("a / cal_slope", True),
        ("cal_intercept / cal_slope * b", False),
        ("3.3 * b / cal_slope", False),
        ("(cal_intercept + cal_slope * a) / b", False),
    ],
)
def test_an_inverse_by_hand_is_refused_however_it_is_arranged(run, tmp_path, model, is_by_hand):
    path = budget_file(tmp_path, model, f'{INPUTS}[intermediates]\nnet = {{ model = "a - cal_intercept" }}')
    outcome = run("budget", path)
    assert (outcome.status, "by hand" in outcome.err) == (2 * is_by_hand, is_by_hand)


@pytest.mark.parametrize("unit", ["%", "°C"])
def test_a_bare_origin_is_in_the_unit_of_x(tmp_path, unit):
    path = budget_file(tmp_path, "cal_intercept", f'{LINE}x_unit = "{unit}"\norigin = 4')
    assert read(path)["y"].value == approx(sum(Y) / 5)


def test_a_point_at_0_celsius_is_not_taken_for_a_correction(tmp_path):
    line = '[lines.cal]\nx = [1, 2, 3]\ny_unit = "°C"\ny = [-50, 0, 50]\ny_standard = "0.1 K + 0.2 % of reading"'
    assert not read(budget_file(tmp_path, "cal(2)", line, "°C"))["y"].warnings


@pytest.mark.parametrize(
    ("own", "other", "warning"),
    [
        ("1 mV", 'value = "8.001 V", half_width = "0.03 % of reading + 60 uV"', "share of its own value"),
        ("1 mV", 'value = "8 V", standard = "30 ppm"', "share of its own value"),
        ("0.03 % of 8 V", 'value = "0 V"', "share of a fixed amount"),
        ("0.03 % of reading + 0.01 % of 10 V", 'value = "8 V", standard = "1 mV"', None),
    ],
)
def test_a_sweep_warns_of_a_share_that_stays_behind(tmp_path, own, other, warning):
    inputs = f'x = {{ value = "8 V", half_width = "{own}" }}\nother = {{ {other} }}\n'
    path = budget_file(tmp_path, "x - other", f'{inputs}[sweep]\ninput = "x"\nstart = 0\nstop = "100 V"', "V")
    given = warnings_from(metro.sweep, path)
    assert warning in given if warning else "does not follow" not in given


def test_a_platinum_thermometer_is_swept_through_0_celsius(tmp_path):
    path = budget_file(tmp_path, "t", 't = { value = "20 °C", half_width = "±(0.15 + 0.002|t|) °C" }', "°C")
    result = metro.sweep(path, start="-200 °C", stop="600 °C", points=5)
    assert result.standard_uncertainty * math.sqrt(3) == approx([0.55, 0.15, 0.55, 0.95, 1.35])


def test_a_count_cannot_be_swept(tmp_path):
    with pytest.raises(metro.InputError, match="only whole values"):
        metro.sweep(budget_file(tmp_path, "n", 'n = { value = 12, distribution = "poisson" }'), start=0, stop=100)
