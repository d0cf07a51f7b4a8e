"""One spelling for signs that look alike, and a quantity's number apart from its unit."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache
from itertools import product

from metro.errors import InputError, quoted
from metro.units.symbols import LABORATORY_UNITS

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SYMBOL = re.compile(r"(?!(?<=\d)[eE][-+]?\d|x ?10)(?:[^\W\d]|°)+|%")  # Not the e of 1e-6, nor the x of x10.
# A code page is guessed from a few bytes, and no number may hang on that. These signs, as the first code pages write
# them, are known however the second ones read them.
_SIGNS = ("µs", "µm", "µV", "μs", "μm", "μV", "°C", "°F", "℃", "m²", "m³", "·K", "·°C")
_WRITTEN_IN = "cp1252 cp850 mac_roman cp932 gbk cp949 big5 utf-8"
_READ_AS = """cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp1258 cp866 cp874 koi8_u iso8859_2 iso8859_4
iso8859_5 iso8859_6 iso8859_7 iso8859_8 iso8859_13 cp932 euc_jp gb18030 cp949 cp950"""


def normalise(text: str) -> str:
    """One spelling for ℃ and °C, µ and μ, ² and ^2, full-width forms and the minus sign."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(lambda power: "^" + power[0], text.replace("º", "°").replace("˚", "°"))
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("μ", "u").replace("·", "*")
    return text.replace("**", "^").strip()


@cache
def _garbled() -> dict[str, str]:
    """The longest first. A form that two different signs give is left out."""
    meanings: dict[str, set[str]] = {}
    for sign, written, read in product(_SIGNS, _WRITTEN_IN.split(), _READ_AS.split()):
        with suppress(UnicodeError):
            meanings.setdefault(normalise(sign.encode(written).decode(read, "replace")), set()).add(normalise(sign))
    sure = {form: signs.pop() for form, signs in meanings.items() if len(signs) == 1}
    foreign = [
        form
        for form in sure
        if not form.replace("°", "").isascii() and form.strip("\ufffd") and form not in LABORATORY_UNITS
    ]
    return {form: sure[form] for form in sorted(foreign, key=len, reverse=True)}


def ungarbled(unit: str) -> str:
    """Normalised, and with the signs put right that a wrong code page has garbled."""
    unit = normalise(unit)
    if unit.isascii():
        return unit
    if not all(word.replace("°", "").isascii() or word in LABORATORY_UNITS for word in re.split(r"[ -@^]", unit)):
        for form, sign in _garbled().items():
            unit = unit.replace(form, sign)
    return unit


@cache
def _by_folded(symbols: str) -> dict[str, str]:
    return {symbol.partition("=")[0].casefold(): symbol.rpartition("=")[2] for symbol in symbols.split()}


def respelled(unit: str, symbols: str) -> str | None:
    """In the letter case of the `symbols`; None if it has any other. "y=year" lets y stand for year.

    A symbol that is right as it stands keeps its meaning, so MJ is refused where only mJ is expected.
    """
    proper = _by_folded(symbols)
    unit = ungarbled(unit[:200])
    words = _SYMBOL.findall(unit)
    if not words or any(word.casefold() not in proper for word in words):
        return None
    for word in words:
        meant = proper[word.casefold()]
        written, usual = LABORATORY_UNITS.get(word), LABORATORY_UNITS.get(meant)
        if written and usual and written.dimension == usual.dimension and written.scale != usual.scale:
            raise InputError(f"{quoted(word)} is not {meant}, and is unlikely here; write {meant} if that is meant")
    return _SYMBOL.sub(lambda word: proper[word[0].casefold()], unit)


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit's text of "2.5 mm". A decimal comma passes unless it could group thousands."""
    match = _NUMBER_AND_UNIT.fullmatch(normalise(text[:200]))
    if match is None:
        raise InputError(f'{quoted(text)} does not start with a number; write it like "2.5 mm"')
    number, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(number):
        raise InputError(
            f"in {quoted(text)} the comma could mark decimals or thousands; "
            f"write {number.replace(',', '.')} or {number.replace(',', '')}"
        )
    value = float(number.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large a number")
    return value, unit
