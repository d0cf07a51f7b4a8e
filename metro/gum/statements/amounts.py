"""The size of a stated amount: "2 um", "1 %", or a data sheet's "0.003 % of reading + 2 digits"."""

import math
import re
from typing import NamedTuple

from metro.errors import InputError, quoted
from metro.gum.quantity import Quantity, dimension_error, dimension_of, number_and_unit
from metro.gum.statements.spellings import (
    DIGITS,
    RANGE,
    READING,
    TIMES_CELSIUS,
    is_signed_or_bracketed,
    share_in,
    terms_in,
)
from metro.units import DECIBEL, parse_unit
from metro.units.relative import reading_of

_CELSIUS = "°C"
_FROM_TO = re.compile(r"\d[^\d]*?(?: to |\.\.+|…| [-–]) *[-+−]?\d|^[-−]?[\d.,]+[-–]\d")  # As in "4-20 mA".
_MOST_OVERRANGE = 2  # Some meters read up to twice their nominal range.
_OF_DECIBELS = (
    "a percentage of a value in dB is ambiguous. If it is a share of the power or the amplitude, state it in dB: "
    '1 % is 0.043 dB of a power, and 0.086 dB of an amplitude. If it is a share of the number, add "of reading"'
)
OF_NOTHING = (
    "A share of the reading is zero, since the value is zero. "
    'If the input is a correction, name the reading, as in "0.003 % of 8 V".'
)


class Indication(NamedTuple):
    """The value that an amount belongs to, with its unit, and its instrument's range and resolution as written."""

    exact: Quantity
    unit: str
    range: object = None
    resolution: object = None


class Amount(NamedTuple):
    """`size` is in SI. `shown` is the unit for a table, with its own size in SI."""

    size: float
    shown: tuple[str, float]
    remarks: tuple[str, ...] = ()
    specification: str | None = None  # The text that it was worked out from, unless that was one plain amount.
    is_bare_share: bool = False  # A percentage that does not say of what.
    is_of_reading: bool = False  # A percentage that says so.
    uses_range: bool = False


def amount_of(written: object, indication: Indication) -> Amount:
    """The terms of a specification are added linearly, since together they state one limit."""
    if not isinstance(written, str):
        return _plain(written, indication)
    texts = terms_in(written)
    if len(texts) == 1 and not _has_words(texts[0], indication):
        return _plain(texts[0] if is_signed_or_bracketed(written) else written, indication)

    terms = [_term(text, indication) for text in texts]
    if any(term.size < 0 for term in terms):
        raise InputError(f"no term of {quoted(written)} may be negative")
    bare_shares = sum(term.is_bare_share for term in terms)
    if bare_shares and bare_shares + sum(term.is_of_reading for term in terms) > 1:  # One may be of the range.
        raise InputError(f'say what each share in {quoted(written)} is of: "% of reading" or "% of range"')
    remarks = [remark for term in terms for remark in term.remarks]
    if any(term.is_of_reading for term in terms):
        _require_one_scale(terms, indication)
    return Amount(
        size=math.fsum(term.size for term in terms),
        shown=min((term.shown for term in terms), key=lambda shown: shown[1]),
        remarks=tuple(dict.fromkeys(remarks)),
        specification=" + ".join(texts),
        uses_range=any(term.uses_range for term in terms),
    )


def difference_of(written: object, indication: Indication, what: str) -> Amount:
    """An amount that is never relative, such as a range. `what` names it in a message."""
    number, text = number_and_unit(written)
    return _absolute(number, text, indication, what, written)


def step_of(indication: Indication) -> Amount:
    """One unit in the display's last place."""
    step = difference_of(indication.resolution, indication, "the resolution")
    if step.size <= 0:
        raise InputError("the resolution must be positive")
    return step


def in_unit_of_value(size: float, indication: Indication, remarks: tuple[str, ...] = ()) -> Amount:
    return Amount(size, (indication.unit, parse_unit(indication.unit).scale), remarks)


def _require_one_scale(terms: list[Amount], indication: Indication) -> None:
    """A data sheet that gives one term in °C means the reading in °C, which differs from that in K or °F."""
    own_zero = parse_unit(indication.unit).offset
    for unit, _ in (term.shown for term in terms):
        if parse_unit(unit, dimension_of(indication.exact)).offset not in (0, own_zero):
            raise InputError(
                f"a specification in {unit} has a share of a reading in {indication.unit}, which is ambiguous; "
                "state the value and the specification on the scale that the data sheet means"
            )


def _has_words(text: str, indication: Indication) -> bool:
    return bool(share_in(text) or _digits_in(text, indication) or _times_celsius_in(text, indication))


def _times_celsius_in(text: str, indication: Indication) -> re.Match[str] | None:
    """Beside anything but a temperature, t is the tonne."""
    is_a_temperature = dimension_of(indication.exact) == parse_unit(_CELSIUS).dimension
    return TIMES_CELSIUS.fullmatch(text) if is_a_temperature else None


def _digits_in(text: str, indication: Indication) -> re.Match[str] | None:
    """Beside a pure number with no resolution, counts are a unit, as in 100 ± 10 counts. So is d beside a time."""
    digits = DIGITS.fullmatch(text)
    if digits and len(digits["word"]) == 1:
        is_a_time = dimension_of(indication.exact) == parse_unit("d").dimension
        return None if is_a_time or indication.resolution is None or digits["word"] == indication.unit else digits
    may_be_counted = indication.resolution is None and not dimension_of(indication.exact)
    return None if digits and may_be_counted and digits["word"].startswith("count") else digits


def _term(text: str, indication: Indication) -> Amount:
    if share := share_in(text):
        return _share(share["share"], share["whole"], indication)
    if digits := _digits_in(text, indication):
        if indication.resolution is None:
            raise InputError(f'{quoted(text)} needs the size of one digit; add it, such as resolution = "1 mV"')
        count = 0.5 if digits["count"] in ("1/2", "1⁄2") else number_and_unit(digits["count"])[0]
        step = step_of(indication)
        return step._replace(size=count * step.size)
    if product := _times_celsius_in(text, indication):
        return _per_degree_celsius(product["factor"], product["unit"] or _CELSIUS, indication)

    number, unit = number_and_unit(text)
    if not unit and (indication.unit or indication.resolution is not None):
        raise InputError(f'the term {quoted(text)} needs a unit, or the word "digits"')
    if not reading_of(number, unit, indication.exact.value, indication.unit).is_relative:
        return _plain(text, indication)
    if parse_unit(indication.unit).offset:
        raise InputError(f'{quoted(text)} of a temperature is ambiguous; write "{text} of reading" if that is meant')
    if indication.exact.value:
        return _plain(text, indication)
    return in_unit_of_value(0.0, indication, (OF_NOTHING,))._replace(is_bare_share=True)


def _share(share: str, whole: str, indication: Indication) -> Amount:
    number, text = number_and_unit(share)
    unit = parse_unit(text)
    if not text or unit.dimension or unit.is_angle:
        raise InputError(f"a share of {quoted(whole)} is in % or ppm, and this is {quoted(share)}")
    fraction = number * unit.scale
    if re.fullmatch(READING, whole, re.IGNORECASE):
        reading = _displayed(indication)
        amount = in_unit_of_value(fraction * reading, indication, () if reading else (OF_NOTHING,))
        return amount._replace(is_of_reading=True)
    if re.fullmatch(RANGE, whole, re.IGNORECASE):
        base = _range(whole, indication)
    elif whole[0].isalpha():
        raise InputError(f'a share is of "reading", of "range" or of an amount such as "8 V", not of {quoted(whole)}')
    else:
        base = difference_of(whole, indication, "the amount")
    return base._replace(size=fraction * abs(base.size))


def _per_degree_celsius(factor: str, unit: str, indication: Indication) -> Amount:
    """So many of `unit` for each degree between the value and 0 °C."""
    celsius_zero = parse_unit(_CELSIUS).offset
    if parse_unit(indication.unit).offset != celsius_zero or parse_unit(unit).offset not in (0, celsius_zero):
        raise InputError("in a term such as 0.002|t|, t is in °C; state the value and the specification in °C")
    per_degree = difference_of(f"{factor} {unit}", indication, "the term")
    return per_degree._replace(size=per_degree.size * _displayed(indication), is_of_reading=True)


def _displayed(indication: Indication) -> float:
    """The size of the number on the display, in SI. A temperature counts from its own scale's zero."""
    return abs(indication.exact.value - parse_unit(indication.unit).offset)


def _range(word: str, indication: Indication) -> Amount:
    if indication.range is None:
        raise InputError(f'a share of {quoted(word)} needs the range beside it, such as range = "10 V"')
    if is_signed_or_bracketed(indication.range):
        raise InputError('for a range of ±10 V, write range = "10 V" or "20 V", as the data sheet defines it')
    if isinstance(indication.range, str) and _FROM_TO.search(indication.range):
        raise InputError('`range` is one amount; for 4 to 20 mA, write "16 mA" or "20 mA", as the data sheet says')
    amount = difference_of(indication.range, indication, "the range")._replace(uses_range=True)
    if amount.size <= 0:
        raise InputError("the range must be positive")
    # A span need not start at zero.
    if word.lower() != "span" and _displayed(indication) > _MOST_OVERRANGE * amount.size:
        raise InputError(
            f"the value is over twice its instrument’s range of {indication.range}; correct the range, "
            'or write "of span" if it does not start at zero'
        )
    return amount


def _plain(written: object, indication: Indication) -> Amount:
    """One in % or ppm is relative, unless the value is itself a fraction."""
    exact = indication.exact
    number, written_unit = number_and_unit(written)
    reading = reading_of(number, written_unit, exact.value, indication.unit)
    remarks: tuple[str, ...] = (reading.remark,) if reading.remark else ()
    if not reading.is_relative:
        amount = _absolute(number, reading.unit, indication, "the uncertainty", written)
        return amount._replace(remarks=amount.remarks + remarks) if remarks else amount
    unit = parse_unit(reading.unit, dimension_of(exact))
    if parse_unit(indication.unit).offset or not exact.value:
        raise InputError(f"{quoted(written)} of this value is ambiguous; state the uncertainty in {indication.unit}")
    if dimension_of(exact) == DECIBEL and reading.unit == written_unit and "/" not in written_unit:
        raise InputError(_OF_DECIBELS)
    amount = in_unit_of_value(number * unit.scale * abs(exact.value), indication, unit.remarks + remarks)
    return amount._replace(is_bare_share=True)


def _absolute(number: float, text: str, indication: Indication, what: str, written: object) -> Amount:
    dimension = dimension_of(indication.exact)
    unit = parse_unit(text, dimension)
    # Pint counts an angle or a percentage as a pure number, but a bare 2 beside "30°" is no 2 radians.
    lacks_its_unit = not text and number != 0 and parse_unit(indication.unit).scale != 1
    if unit.dimension != dimension or lacks_its_unit:
        complaint = f"{what} {quoted(written)} needs a unit of the same dimension as the value"
        raise dimension_error(complaint, indication.exact)
    return Amount(number * unit.scale, (text, unit.scale), unit.remarks)
