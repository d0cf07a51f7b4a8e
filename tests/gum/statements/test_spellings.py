"""Specifications as data sheets spell them, against sums that were worked out by hand."""

import math

import pytest
from pytest import approx
from support import budget_file, read

import metro


def first_row(folder, value, text, more=""):
    """The half-width in SI, and the warnings."""
    budget = read(budget_file(folder, "x", f'x = {{ value = "{value}", half_width = "{text}"{more} }}'))["y"]
    rounding = 1e-3**2 / 12 if "resolution" in more else 0
    return math.sqrt(3 * (budget.standard_uncertainty**2 - rounding)), " ".join(budget.warnings)


DISPLAY = ', resolution = "1 mV"'
RANGE = ', range = "10 V"'


@pytest.mark.parametrize(
    ("value", "text", "more", "expected"),
    [
        ("-8 V", "0.05%+3d", DISPLAY, 7e-3),
        ("-8 V", "±(0,05 % v.M. + 3 D)", DISPLAY, 7e-3),
        ("-8 V", "± [0.05 % RD + 3 LSB]", DISPLAY, 7e-3),
        ("-8 V", "±(0.05 % of indicated value) ± (3 digits)", DISPLAY, 7e-3),
        ("-8 V", "0.05 % + ½ digit", DISPLAY, 4.5e-3),
        ("8 V", "0.1 % FSO", RANGE, 0.01),
        ("8 V", "50 µV/V rdg + 5 µV/V range", RANGE, 450e-6),
        ("8 V", "±(0.1 % + 0.2) mV", "", 8.2e-3),
        ("8 V", "±0.1", ', unit = "V"', 0.1),
        ("100 °C", "±(0.15 + 0.002|t|) °C", "", 0.35),
        ("-40 °C", "0,15 °C + 0,002 × |t|", "", 0.23),
        ("-40 °C", "(15 + 0.2|t|) mK", "", 0.023),
        ("10 d", "2 d", "", 2 * 86400),
        ("10 t", "2 t", "", 2000),
    ],
)
def test_spellings(tmp_path, value, text, more, expected):
    half_width, warnings = first_row(tmp_path, value, text, more)
    assert half_width == approx(expected)
    assert not warnings


@pytest.mark.parametrize(
    ("value", "text", "more", "cause"),
    [
        ("8 V", "0.1 % or 20 mV, whichever is greater", "", "gives alternatives"),
        ("8 V", "+0.1/-0.2 V", "", "`plus` and `minus`"),
        ("8 V", "±(0.1 % + 2 mV) typ.", "", "after the brackets"),
        ("100 mm", "(0.05 + 0.5 L) µm", "", "write it as a share"),
        ("77 K", "(0.15 + 0.002|t|) K", "", "t is in °C"),
        ("20 °C", "(0.27 + 0.002|t|) °F", "", "t is in °C"),
        ("8 mA", "0.5 % of span", ', range = "4-20 mA"', "one amount"),
        ("20 °C", "0.5 % of span", ', range = "-50 to 150 °C"', "one amount"),
        ("-10 dBm", "0.1 dB", "", "write its number in dB"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, value, text, more, cause):
    with pytest.raises(metro.InputError, match=cause):
        first_row(tmp_path, value, text, more)


@pytest.mark.parametrize(
    ("value", "text", "cause"),
    [
        ("77 K", "0.15 °C + 0.2 % of reading", "scale that the data sheet means"),
        ("0.3 dB", "2 %", "value in dB is ambiguous"),
    ],
)
def test_a_share_that_may_be_of_something_larger_is_refused(tmp_path, value, text, cause):
    with pytest.raises(metro.InputError, match=cause):
        first_row(tmp_path, value, text)


def test_a_relative_error_is_not_added_to_a_level_as_decibels(tmp_path):
    inputs = 'x = { value = 2, standard = 0.01 }\nmismatch = { value = 0, standard = "2 %" }'
    with pytest.raises(metro.InputError, match="state in dB any input"):
        read(budget_file(tmp_path, "10 * log10(x) + mismatch", inputs, "dB"))
    budget = read(budget_file(tmp_path, "10 * log10(x * (1 + mismatch)) + 30", inputs, "dB"))["y"]
    assert budget.standard_uncertainty == approx(10 / math.log(10) * math.hypot(0.005, 0.02))
