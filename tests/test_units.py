"""Units as laboratories write them."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from metro import Budget, InputError, MetroWarning, type_a, type_b
from metro.files.text.quantities import CONDUCTIVITY, FRACTION, HEAT_CAPACITY, LENGTH, PER_KELVIN
from metro.units import parse_unit
from metro.units.by_pint import as_pint_reads

# What Pint reads rightly, and the spellings that mean the same.
SPELLINGS = {
    "W/(m*K)": "W/mK|W/(mK)|W/m K|W/m·K|W/m*K|W/m.K|W/m-K|W/m/K|W m-1 K-1|Wm⁻¹K⁻¹|W mK-1|W/m°C|W/mk|mW/mmK",
    "J/(g*K)": "J/g·K|J/gK|kJ/kgK|kJ/kg °C|J g-1 K-1|Jg-1K-1|J/g/deg C",
    "W/(m^2*K)": "W/m2K|W/m²K|W/m^2 K|Wm-2K-1",
    "W*s^0.5/(m^2*K)": "Ws^(1/2)/m2K|J/(m2 K √s)",
    "uW/(m*K^2)": "µW/mK²",
    "m^2*K/W": "m2K/W|K/W*m^2|Km2/W",
    "g/cm^3": "g/cm3|g/cc|gcm-3|g cm⁻³|t/m3|Kg/L",
    "ppm/K": "1e-6/K|10^-6/K|×10⁻⁶ K⁻¹|x10-6/°C|1E-6 1/K|µm/m·K|µm/m°C",
    "N*m": "Nm|N.m|N-m|kNmm|N ⋅ m",
    "mPa*s": "mPas|mPa.s|cP|g/m s",
    "%": "%RH|% rh|% r.h.|%rF|wt.%|vol %|mol%|% w/w|g/100g",
    "degC": "deg C|° C|degrees Celsius|oC",
    "uV/millikelvin": "µV/mK",
    "K/W": "mK/mW",
    "m/s": "mm/ms|meter per second",
    "W/(m^2*sr*nm)": "W/m²·sr·nm",
    "farad/m": "F/m",
}
REGIONAL = ["ton", "tons", "kton", "ton/h", "gal/min", "gallons", "pt", "floz", "oz", "cwt", "bbl", "hp", "mi", "therm"]


@pytest.mark.parametrize(
    ("meaning", "spelling"), [(meaning, text) for meaning, texts in SPELLINGS.items() for text in texts.split("|")]
)
def test_a_laboratorys_spelling(meaning, spelling):
    unit = parse_unit(spelling)
    expected = as_pint_reads(meaning, meaning)
    assert (unit.scale, unit.offset) == approx((expected.scale, expected.offset), rel=1e-12, abs=0)
    assert (unit.dimension, unit.remarks) == (expected.dimension, ())


@pytest.mark.parametrize(
    ("spelling", "one", "other"),
    [
        ("ms-1", "m/s", "1/millisecond"),
        ("kg/m3 s", "kg/(m^3 s)", "kg s/m^3"),
        ("µm/mK", "um/(m K)", "um/millikelvin"),
    ],
)
def test_both_readings_are_named_in_spellings_that_are_taken(spelling, one, other):
    with pytest.raises(InputError) as refusal:
        parse_unit(spelling)
    assert f"{one} or {other};" in str(refusal.value)
    assert parse_unit(one).dimension != parse_unit(other).dimension


@pytest.mark.parametrize(
    ("spelling", "strict", "loose"),
    [
        ("ms^-1", "1/millisecond", "m/s"),
        ("kg/ms", "kg/millisecond", "kg/(m s)"),
        ("mK/W", "millikelvin/W", "m K/W"),
        ("nW/mK", "nW/millikelvin", "nW/(m K)"),
        ("kg/m^3*s", "kg s/m^3", "kg/(m^3 s)"),
        ("mg/kg·d", "mg d/kg", "mg/(kg d)"),
    ],
)
def test_a_formal_spelling_with_two_readings_is_refused_unless_its_dimension_is_known(spelling, strict, loose):
    with pytest.raises(InputError, match=re.escape(f"may be {loose} or {strict}")):
        type_b("x", f"2 {spelling}", standard="1 %")
    for meant in (strict, loose):
        budget = Budget(type_b("x", f"2 {meant}", standard=f"0.1 {spelling}"), unit=spelling)
        assert (budget.value, budget.standard_uncertainty) == approx((2, 0.1))


@pytest.mark.parametrize(
    ("spelling", "meant"), [("1e-6/C", "ppm/K"), ("10^-3 ms^-1", "mm/s"), ("mg/100 g d", "1e-5/d"), ("C", "°C")]
)
def test_a_reading_that_the_dimension_settles_keeps_its_size(spelling, meant):
    expected = parse_unit(meant)
    unit = parse_unit(spelling, expected.dimension)
    assert (unit.scale, unit.offset) == approx((expected.scale, expected.offset), rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
def test_an_expected_dimension_settles_the_reading():
    assert PER_KELVIN.parse("12 µm/mK") == approx(12e-6)
    assert CONDUCTIVITY.parse("5 µW/mK") == approx(5e-6)
    speed = Budget(type_b("v", "3 m/s", standard="0.1 ms^-1"), unit="ms-1")
    assert (speed.value, speed.standard_uncertainty) == approx((3, 0.1))


@pytest.mark.parametrize("unit", ["bar(g)", "barg", "psig", "kPa (g)", "MPaG", "bar g", "bar(ü)", "psig/s", "mmH2O g"])
def test_a_gauge_pressure_is_refused(unit):
    with pytest.raises(InputError, match="is a gauge pressure"):
        parse_unit(unit)


@pytest.mark.parametrize(("unit", "plain"), [("psia", "psi"), ("bar(a)", "bar"), ("kPa abs", "kPa"), ("mbara", "hPa")])
def test_an_absolute_pressure_is_a_pressure(unit, plain):
    assert parse_unit(unit) == parse_unit(plain)


@pytest.mark.parametrize("unit", ["dB(A)", "kg(f)", "V (rms)", "mm(Hg)", "g(s)"])
def test_a_qualifier_in_brackets_is_no_factor(unit):
    with pytest.raises(InputError, match="not a known unit"):
        parse_unit(unit)


def test_an_acidity_is_no_picohenry():
    with pytest.warns(MetroWarning, match="read as an acidity, a pure number, and not as the picohenry"):
        budget = Budget(type_b("x", "7.01 pH", standard="0.02 pH"))
    assert (budget.value, budget.standard_uncertainty) == approx((7.01, 0.02))


@pytest.mark.parametrize(
    "spelling", ["mil", "ppt", "gr/cm3", "mb", "Nm3/h", "1/k", "C", "mV/C", "F", "Mm", "ML", *REGIONAL]
)
def test_a_symbol_with_two_meanings_is_refused(spelling):
    with pytest.raises(InputError, match=r"ambiguous: it may be .* or "):
        parse_unit(spelling)


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("short_ton", 907.18474),
        ("long_ton", 1016.0469),
        ("imperial_gallon", 4.54609e-3),
        ("US_liquid_gallon", 3.785412e-3),
        ("troy_ounce", 0.03110348),
        ("megameter", 1e6),
        ("Mg/m3", 1000),
    ],
)
def test_a_name_that_says_which_one_is_meant_is_taken(unit, size):
    assert parse_unit(unit).scale == approx(size)


@pytest.mark.parametrize("unit", REGIONAL[4:])
def test_the_names_that_a_refusal_offers_are_units(unit):
    with pytest.raises(InputError) as refusal:
        parse_unit(unit)
    assert len({parse_unit(name).scale for name in re.findall(r"\w+_\w+", str(refusal.value))}) > 1


@pytest.mark.parametrize(("unit", "words"), [("slug", "14.5939 kg"), ("yd", "yard"), ("mCi", "millicurie")])
def test_any_other_reading_is_said_wherever_the_unit_stands(unit, words):
    plain = f"{parse_unit(unit).scale} " + " ".join(f"{base}^{n:g}" for base, n in parse_unit(unit).dimension)
    for result, reported in (
        (type_b("x", f"2 {unit}", standard="1 %"), None),
        (type_b("x", plain, standard=f"0.1 {unit}"), None),
        (type_a("x", [plain, f"2 {unit}"]), None),
        (type_b("x", plain, standard="1 %"), unit),
    ):
        with pytest.warns(MetroWarning, match=words):
            Budget(result, unit=reported)


def test_a_campaigns_keys_use_the_same_parser():
    assert CONDUCTIVITY.parse("2 W/m·K") == 2
    assert HEAT_CAPACITY.parse("0.7 kJ/kgK") == approx(700)
    assert PER_KELVIN.parse("17 ×10⁻⁶/°C") == approx(17e-6)
    with pytest.warns(MetroWarning, match="yard"):
        assert LENGTH.parse("1 yd") == approx(0.9144)
    with pytest.raises(InputError, match="thousandth of an inch"):
        LENGTH.parse("80 mil")
    with pytest.raises(InputError, match="not a unit of relative amount"):
        FRACTION.parse("2 deg")


@pytest.mark.parametrize(
    ("value", "amount", "standard", "reading"),
    [
        ("400 ppm", "1 %", 4e-6, "relative"),
        ("400 mg/kg", "1 %", 4e-6, "relative"),
        ("400 mg/kg", "5 ppm", 5e-6, "absolute"),
        ("400 µmol/mol", "50 ppb", 5e-8, "absolute"),
    ],
)
def test_percent_of_a_fraction_says_how_it_is_read(value, amount, standard, reading):
    with pytest.warns(MetroWarning, match=f"read as {reading}"):
        budget = Budget(type_b("x", value, standard=amount))
    assert budget.standard_uncertainty * parse_unit(budget.unit).scale == approx(standard)


@pytest.mark.parametrize(
    ("value", "amount", "standard"),
    [
        ("40 %", "2 % rel", 0.008),
        ("40 %", "2 % (abs.)", 0.02),
        ("400 ppm", "5 ppm", 5e-6),
        ("400 mg/kg", "5 ppm relative", 2e-9),
        ("0 ppm", "0.1 %", 1e-3),
        (0.8, "2 %", 0.016),
        ("30°", "1 %", math.radians(0.3)),
    ],
)
def test_percent_that_is_beyond_doubt(value, amount, standard):
    budget = Budget(type_b("x", value, standard=amount))
    assert (budget.standard_uncertainty, budget.warnings) == (approx(standard), ())


@pytest.mark.parametrize(
    ("value", "amount", "cause"),
    [("50000 ppm", "2 %", '"% rel" .* "% abs"'), ("10 V", "1 deg", "same dimension"), ("10 V", "1 mV rel", "in %")],
)
def test_percent_that_is_refused(value, amount, cause):
    with pytest.raises(InputError, match=cause):
        type_b("x", value, standard=amount)


@pytest.mark.parametrize(
    ("value", "amount"),
    [("2 mV/V", "50 ppm"), ("12 ppm/K", "0.5 ppm"), ("20.9 %", "50 ppm"), ("40 %", "2 %"), ("40 %RH", "2 %")],
)
def test_percent_that_may_be_relative_or_absolute_is_refused(value, amount):
    with pytest.raises(InputError, match=f'ambiguous; write "{amount.split()[1]} rel"'):
        type_b("x", value, standard=amount)


def test_a_humidity_is_reported_as_one():
    budget = Budget(type_b("x", "40 %RH", standard="1 %RH") + type_b("drift", "0 %RH", standard="1 %RH"))
    assert (budget.value, budget.standard_uncertainty, budget.unit) == (approx(40), approx(2**0.5), "%RH")


@given(st.lists(st.sampled_from([*"mKsWgN/()*·^-.129 %°C√", "mK", "ms", "1e9", "10^", "100", "Qm"]), max_size=12))
def test_any_text_gives_a_unit_or_a_clear_error(pieces):
    try:
        assert 0 < parse_unit("".join(pieces)).scale < math.inf
    except InputError as error:
        assert "'" in str(error)
