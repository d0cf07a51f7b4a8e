from datetime import date

import pytest
from pytest import approx

from metro import InputError
from metro.files.tables.titles import title_of
from metro.files.text import quantities
from metro.files.text.dates import parse_date
from metro.files.text.encoding import decode
from metro.files.text.numbers import Numbers
from metro.files.text.quantities import LENGTH, TEMPERATURE
from metro.units.by_pint import as_pint_reads
from metro.units.symbols import LABORATORY_UNITS

USUAL = {
    "LENGTH": "m cm mm um nm in",
    "TIME": "s ms us ns min seconds",
    "AGE": "d weeks months year",
    "TEMPERATURE": "K mK degC degF",
    "ENERGY": "J",
    "SENSITIVITY": "V/K uV/K",
    "FRACTION": "% ppm",
    "PER_KELVIN": "1/K K^-1 ppm/K",
    "DIFFUSIVITY": "m^2/s cm^2/s mm^2*s^-1",
    "MASS": "kg g mg",
    "DENSITY": "kg/m^3 g/cm^3",
    "HEAT_CAPACITY": "J/(kg*K) J/(g*K) kJ/(kg*K)",
    "VOLUMETRIC_HEAT_CAPACITY": "J/(cm^3*K) MJ/(m^3*K)",
    "CONTACT_RESISTANCE": "mm^2*K/W",
    "CONDUCTIVITY": "W/(m*K)",
    "HEAT_TRANSFER": "W/(m^2*K)",
}


@pytest.mark.parametrize(("kind", "unit"), [(kind, unit) for kind, units in USUAL.items() for unit in units.split()])
def test_the_usual_spellings_agree_with_pint_in_any_letter_case(kind, unit):
    expected = as_pint_reads(unit, unit)
    for spelling in (unit, unit.upper(), unit.lower()):
        assert getattr(quantities, kind).usual(spelling) == approx((expected.scale, expected.offset), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("kind", "text"), [("ENERGY", "5 MJ"), ("SENSITIVITY", "5 MV/K"), ("VOLUMETRIC_HEAT_CAPACITY", "5 mJ/(m3 K)")]
)
def test_a_prefix_never_changes_its_meaning(kind, text):
    with pytest.raises(InputError, match="is unlikely here; write"):
        getattr(quantities, kind).parse(text)


def test_quantities():
    for text in ("2 mm", "2MM", "2,0 mm", "2000 µm", "2000 μm", "0.2 centimetre", "２ ｍｍ"):
        assert LENGTH.parse(text) == approx(2e-3)
    for text in ("25 °C", "25℃", "25 ºC", "25 degC", "298.15 K", "77 °F"):
        assert TEMPERATURE.parse(text) == approx(298.15)
    assert TEMPERATURE.parse("0.5 °C", difference=True) == 0.5
    with pytest.raises(InputError, match="decimals or thousands"):
        LENGTH.parse("1,402 mm")


@pytest.mark.parametrize(
    "text",
    [
        "2026-11-30",
        "2026/11/30",
        "30.11.2026",
        "11/30/2026",
        "30/11/2026",
        "30 Nov 2026",
        "November 30th, 2026",
        "2026年11月30日",
        "20261130",
        "2026-11-30T08:00:00",
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2026, 11, 30)


@pytest.mark.parametrize(
    ("text", "cause"), [("01/02/2026", "could be"), ("30.11.26", "four-digit"), ("2026-02-30", "not a date")]
)
def test_dates_that_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text)


def test_a_number_that_could_be_thousands_follows_its_table():
    assert Numbers.seen_in(["1,234", "0,5"], "\t").parse("1,234") == 1.234
    assert Numbers.seen_in(["1,234"], ";").parse("1,234") == 1.234
    assert Numbers().parse("1,234.5") == Numbers(",").parse("1.234,5") == Numbers().parse("1 234.5") == 1234.5
    for cells, cell in ((["1,234"], "1,234"), (["1,234", "0.5"], "1,234"), (["1.234", "0,5"], "1.234")):
        with pytest.raises(InputError, match="thousands"):
            Numbers.seen_in(cells, "\t").parse(cell)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1250", "gbk", "cp932", "cp949", "big5", "mac_roman", "cp850"])
@pytest.mark.parametrize(
    ("kind", "unit", "clean"),
    [
        ("TEMPERATURE", "°C", "degC"),
        ("TEMPERATURE", "℃", "degC"),
        ("TIME", "µs", "us"),
        ("TIME", "μs", "us"),
        ("LENGTH", "µm", "um"),
        ("DIFFUSIVITY", "mm²/s", "mm2/s"),
        ("HEAT_CAPACITY", "J/(g·K)", "J/(g K)"),
    ],
)
@pytest.mark.parametrize("name", ["x", "Prüfer", "温度"])
def test_no_number_hangs_on_a_guessed_code_page(encoding, kind, unit, clean, name):
    if unit.encode(encoding, "replace").decode(encoding) != unit:
        unit = clean  # The code page lacks that sign.
    title = decode(f"{name}\nx/{unit},y\n1,2\n".encode(encoding, "replace")).content.split("\n")[1].split(",")[0]
    read = getattr(quantities, kind).usual(title_of(title).unit)
    may_be_refused = (encoding, name) == ("gbk", "温度") or (encoding == "cp850" and "·" in unit)  # As punctuation.
    assert read == getattr(quantities, kind).usual(clean) or (may_be_refused and read is None)


def test_a_stated_code_page_overrules_the_guess_but_not_unicode():
    assert decode("Plzeň".encode("cp1250"), "windows-1250").content == "Plzeň"
    assert decode("Plzeň".encode(), "windows-1250").content == "Plzeň"


def test_the_laboratory_units_are_pints():
    # To Pint, "amps" are attometres per second and "mcd" is a microday; and it takes the decibel for a pure number.
    read_otherwise = {"amps", "mcd", "%RH", "mol%", "at%", "dB"}
    checked = 0
    for name, unit in LABORATORY_UNITS.items():
        try:
            other = as_pint_reads(name, name)
        except InputError:
            continue
        if name not in read_otherwise:
            assert (unit.scale, unit.offset) == pytest.approx((other.scale, other.offset), rel=1e-14, abs=0), name
            assert unit.dimension == other.dimension, name
            checked += 1
    assert checked > 700
