"""The cells of a printed budget: numbers with their rounding, distributions and units."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from metro.errors import InputError, quoted
from metro.files.budgets.audit.words import first_of, folded
from metro.files.tables.vocabulary import CELLS
from metro.files.text.numbers import Numbers
from metro.gum.studies.audit import Printed
from metro.units import UnknownUnit, normalise, parse_unit

_NUMBER = re.compile(r"[±<≤~≈ ]*([+-]?[\d.,]+)(?:[eE]([+-]?\d{1,3})|\s*[x×*]\s*10\^?\(?([+-]?\d{1,3})\)?)?\s*(.*)")
_ROOT = re.compile(r"(\d{1,3})?\s*[*×]?\s*(?:√|sqrt|root)\s*\(?(\d{1,6})\)?", re.IGNORECASE)
_FACTOR = re.compile(r"(?<![a-z])k\w{0,2} ?= ?(\d{1,3}(?:[.,]\d{1,17})?)(?!\d)", re.IGNORECASE)
# What may stand beside a number without being part of it: a note of k or of a probability, or a footnote's mark.
_ASIDE = re.compile(r"\([^()]*\bk ?=[^()]*\)|\(9\d[.,\d]* ?%[^()]*\)|[,;] ?k ?=.*|[*†‡]+$|(?<=\d) ?\([a-eAB]\)$")
_ROUND_FACTORS = (0, 0.5, 1, 2, 3, 4, 10, 100, 1000)
# Numbers beyond these would overflow or vanish once they are multiplied and squared.
_LARGEST = 1e60
_SMALLEST = 1e-60
_LONGEST_CELL = 100  # No number has more characters. The bound keeps the patterns quick.
_LONGEST_STATEMENT = 300
_NO_TERM = (CELLS["empty"] - {"#n/a"}) | CELLS["negligible"]  # A lookup that has failed may hide one.


def number_style(cells: Iterable[str], delimiter: str) -> Numbers:
    """The table's decimal mark, which numbers with a unit show as well as bare ones."""
    matches = (_NUMBER.fullmatch(cell[:_LONGEST_CELL]) for cell in cells)
    return Numbers.seen_in((match[1] for match in matches if match), delimiter)


def looks_numeric(cell: str) -> bool:
    return bool(re.match(r"['±<≤~≈+\-−– ]*(√|[.,]?\d)", cell))


def is_nothing(cell: str) -> bool:
    return folded(cell) in _NO_TERM


def stated_factor(text: str) -> Printed | None:
    """The "k = 2" in a text. With decimals it is rounded, as k = 2.00 may be Student's 2.004."""
    if not (stated := _FACTOR.search(normalise(text[:_LONGEST_STATEMENT]))):
        return None
    whole, _, decimals = stated[1].replace(",", ".").partition(".")
    factor = float(f"{whole}.{decimals}")
    step = 10.0 ** -len(decimals) if decimals not in ("", "0") else 0.0
    return Printed(stated[1], factor, step) if factor else None


def number_in_label(label: str, numbers: Numbers) -> Printed | None:
    """The number that ends "Combined uncertainty: u = 0.50 %", or "Combined uncertainty 0.50 %"."""
    text = _ASIDE.sub("", normalise(label[:_LONGEST_STATEMENT])).strip().rstrip(".。")
    text = _FACTOR.sub("", text)
    ending = re.search(r"(?:[=:≈] ?|\bis |(?<=[^\W\d]|\)) +(?=±? ?\d+[.,]\d))(±? ?\d[^=:≈]*)$", text)
    try:
        return printed_number(ending[1], numbers, exact=False) if ending else None
    except InputError:
        return None


def printed_number(cell: str, numbers: Numbers, *, exact: bool) -> Printed | None:
    """With `exact`, a round factor such as k = 2 or a sensitivity of 1 is not taken as rounded."""
    if is_nothing(cell):
        return None
    if len(cell) > _LONGEST_CELL:
        raise InputError(f"{quoted(cell)} is not a number")
    text = normalise(cell).replace("+/-", "±").removeprefix("'")
    text = re.sub(r"(?<=\d) (?=\d{1,3}\b(?!/))", "", _ASIDE.sub("", text))  # Digit groups.
    text = text.rpartition("=")[2].strip()  # As in "u = 0.50 %".
    text = re.sub(r"^([<≤±~≈ ]*)(?=10\^)", r"\g<1>1×", text)  # A bare power of ten.
    if ratio := re.fullmatch(r"([+-]?\d{1,6}) ?/ ?(√?)([1-9]\d{0,5})", text):
        numerator, root_sign, denominator = ratio.groups()
        divisor = int(denominator) ** 0.5 if root_sign else int(denominator)
        return Printed(cell, int(numerator) / divisor, step=0.0)
    if root := _ROOT.fullmatch(text):
        factor, radicand = root.groups()
        return Printed(cell, int(factor or 1) * math.sqrt(int(radicand)), step=0.0)
    if not (match := _NUMBER.fullmatch(text.replace("–", "-").removeprefix("k").lstrip("= "))):
        raise InputError(f"{quoted(cell)} is not a number")
    digits, after_e, power_of_ten, unit = match.groups()
    if re.match(r"[\d.,+*^(√-]|/ ?[\d√]|.*(±|[ (]\d+[.,]\d)", unit) and not unit.startswith("1/"):
        raise InputError(f"{quoted(cell)} is not one number")
    if unit.count("(") != unit.count(")"):  # The number was that of a remark in brackets.
        raise InputError(f"{quoted(cell)} is not one number")
    if (words := unit.partition(" ")[2]) and re.match(r"\(?[^\W\d]{2}", words) and not is_unit(unit):
        unit = unit.partition(" ")[0] if is_unit(unit.partition(" ")[0]) else unit  # As in "1.5 % of reading".
    exponent = int(after_e or power_of_ten or 0)
    decimals = re.search(r"[.,](\d*)$", digits)
    value = _scaled(numbers.parse(digits), exponent)
    # The zeros that end 1200 may only fill places. Two digits are taken to be meant.
    filling_zeros = len(digits) - len(digits.rstrip("0"))
    whole_step = 10.0 ** max(min(filling_zeros, len(digits.lstrip("+-0")) - 2), 0)
    step = _scaled(10.0 ** -len(decimals[1]) if decimals else whole_step, exponent)
    if abs(value) > _LARGEST or 0 < abs(value) < _SMALLEST or not step < _LARGEST:
        raise InputError(f"{quoted(cell)} is out of all range")
    if text[0] in "<≤":  # A bound stands for anything from zero up to it.
        return Printed(cell, value / 2, step=abs(value), unit=unit)
    if exact and abs(value) in _ROUND_FACTORS:
        step = 0.0
    return Printed(cell, value, step, unit)


def _scaled(number: float, exponent: int) -> float:
    """Times a power of ten, in decimal arithmetic, so that the printed digits are kept."""
    return float(Decimal(str(number)).scaleb(exponent))


def with_unit(number: Printed, default_unit: str) -> Printed:
    return replace(number, unit=number.unit or default_unit)


def distribution_in(cell: str) -> str | None:
    if is_nothing(cell):
        return None
    if cell.strip() == "t":
        return "t"
    if name := first_of("distributions", cell):
        return name
    raise InputError(f"{quoted(cell)} is not a known distribution")


def is_unit(text: str) -> bool:
    """The x of u (x) is none, nor is the k = 1 of a title."""
    if re.search(r"=|^[xyc]_?i?$", text):
        return False
    if re.fullmatch(r"(1? ?[x×*] ?)?(10\^?-\d+|1e-\d+)", text):
        return True
    try:
        parse_unit(text)
    except InputError:
        return False
    return bool(text)


def unit_remarks(unit: str) -> tuple[str, ...]:
    """How a doubtful unit is read, or why it is not. An unknown one, such as HRC, is only compared with itself."""
    try:
        return parse_unit(unit).remarks
    except UnknownUnit:
        return ()
    except InputError as error:
        return (f"The unit {quoted(unit)} is not converted: {error}.",)


def unit_factor(unit: str, target: str) -> float | None:
    """What a number in `unit` is multiplied by to be in `target`; None if that cannot be known."""
    if not (unit and target):
        return None
    if unit == target:
        return 1.0
    try:
        given = parse_unit(unit)
        wanted = parse_unit(target)
    except InputError:
        return None
    return given.scale / wanted.scale if given.dimension == wanted.dimension else None
