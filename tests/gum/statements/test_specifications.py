"""Amounts as data sheets give them, against sums that were worked out by hand."""

import math

import pytest
from pytest import approx
from support import budget_file, read

import metro

METER = {"range": "10 V"}


def half_width(value, text, **more):
    return metro.Budget(metro.type_b("x", value, half_width=text, **more)).standard_uncertainty * math.sqrt(3)


@pytest.mark.parametrize(
    ("value", "text", "more", "expected"),
    [
        ("8 V", "0.003 % + 60 uV", {}, 300e-6),
        ("-8 V", "0.003%+60µV", {}, 300e-6),
        ("8 V", "0,003 % + 60 uV", {}, 300e-6),
        ("8 V", "0.003％＋60μV", {}, 300e-6),
        ("8 V", "3e+1 ppm + 6e-5 V", {}, 300e-6),
        ("8 V", "30 uV/V + 60 uV", {}, 300e-6),
        ("8 V", "±0.003 % rdg. ±60 uV", {}, 300e-6),
        ("8 V", "+/-(0.003 % of reading + 0.0006 % of range)", METER, 300e-6),
        ("8 V", "0.003 % + 0.0006 % FS", METER, 300e-6),
        ("0 V", "0.003 % of 8 V + 60 uV", {}, 300e-6),
        ("1000 hPa", "0.1 % of span", {"range": "200 hPa"}, 20),
        ("-100 °C", "0.1 % of reading + 0.3 °C", {}, 0.4),
        ("212 °F", "1 % of reading", {}, 2.12 / 1.8),
        ("20 °C", "0.1 % of range", {"range": "400 °C"}, 0.4),
        ("250 ppm", "50 ppm + 3 % of reading", {}, 57.5e-6),
    ],
)
def test_terms_add_linearly(value, text, more, expected):
    assert half_width(value, text, **more) == approx(expected)


def test_a_resolution_sizes_the_digits_and_is_a_source_too():
    reading = metro.type_b("x", "8 V", half_width="0.1 % + 2 digits", resolution="1 mV")
    rows = metro.Budget(reading).to_frame().set_index("source").standard_uncertainty
    assert (rows["own"], rows["resolution"]) == approx((10e-3 / math.sqrt(3), 1e-3 / math.sqrt(12)))


def test_bare_numbers_and_sources_take_the_unit_and_the_resolution_of_their_input(tmp_path):
    inputs = 'x = { unit = "mV", readings = [7, 9], resolution = 1, sources.meter = { half_width = "3 digits" } }'
    budget = read(budget_file(tmp_path, "x", inputs, "mV"))["y"]
    assert budget.standard_uncertainty == approx(math.sqrt(1 + 1 / 12 + 9 / 3))


@pytest.mark.parametrize(
    ("value", "text", "more", "message"),
    [
        ("8 V", "0.003 % + 0.0006 %", {}, "say what each share"),
        ("8 V", "0.003 % of reading + 0.0006 %", {}, "say what each share"),
        ("8 V", "0.003 % + 2", {}, "needs a unit"),
        ("8 V", "0.003 % + 2 digits", {}, "size of one digit"),
        ("8 V", "0.003 % + 60 uA", {}, "same dimension"),
        ("8 V", "0.003 % + -60 uV", {}, "negative"),
        ("8 V", "0.003 % +", {}, "term is missing"),
        ("8 V", "0.003 % of range", {}, "needs the range"),
        ("8 V", "0.003 %", METER, "no share is of it"),
        ("8 V", "0.003 % of range", {"range": "0 V"}, "positive"),
        ("8 V", "0.003 % of range", {"range": "±10 V"}, "as the data sheet defines it"),
        ("100 °C", "0.1 % + 0.3 °C", {}, "ambiguous"),
        ("8 V", "1 uV + " * 50 + "1 uV", {}, "limit"),
    ],
)
def test_what_is_unclear_is_refused(value, text, more, message):
    with pytest.raises(metro.InputError, match=message):
        half_width(value, text, **more)


def test_a_share_of_a_value_of_zero_warns():
    with pytest.warns(metro.MetroWarning, match="name the reading"):
        half_width("0 V", "0.003 % + 60 uV")


def test_a_value_far_beyond_its_range_is_refused():
    with pytest.raises(metro.InputError, match="over twice"):
        half_width("80 V", "1 % of range", **METER)
