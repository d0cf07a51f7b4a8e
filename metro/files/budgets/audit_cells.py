"""The titles and cells of a printed budget."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from metro.errors import InputError, quoted
from metro.files.text.numbers import Numbers
from metro.gum.studies.audit import Printed
from metro.units import normalise, parse_unit

# The first pattern that a title matches gives its role.
_ROLES = (
    ("part_of", r"^(part of|parent|belongs to|subtotal of)"),
    ("measurand", r"^measurand$"),
    ("type", r"^(evaluation )?type( of evaluation| a/b| \(a/b\))?$"),
    (
        "other",
        r"share|index|percent(age)? |degrees|\bdof\b|^[νv]_?i?$|estimate|variance|squared|"
        r"\^2$|^(no|nr|#|symbol)\.?$|^type|comment|remark|^notes?$",
    ),
    ("sensitivity", r"sensitiv|empfindlich|^c_?i?$|感度|灵敏"),
    ("divisor", r"divisor|divider|teiler|coverage factor|^k(_?i| factor)?$|^factor$|除数"),
    ("distribution", r"distrib|^pdf$|^dist\b|verteilung|分布"),
    (
        "source",
        r"source|^(input )?(quantity|component|factor|parameter|influence|item|name|description|input|größe)\b|"
        r"(component|factor)s?$|^x_?i$|要因|来源",
    ),
    ("combined", r"^combined"),
    ("contribution", r"contribution|beitrag|^u_?i ?\(\w+\)|^u_?i$|^\|?c_?i?\|? ?\*? ?u|^relative|寄与"),
    ("standard", r"standard ?u|std\.? ?u|^u ?\(x_?i?\)|^u$|標準不確かさ|标准不确定度"),
    ("value", r"^value|half.?(width|range)|semi.?range|limit|tolerance|^±|uncertainty|^magnitude|^wert|^a$"),
    ("unit", r"^(units?|einheit|単位|单位)$"),
)
_TITLE_UNIT = re.compile(r"(?:\[([^\]]+)\]|\s\(([^)]+)\)|/\s*\(?([^\s()]+)\)?|\s(?:in )?(%|ppm)|\sin (\S+))$")
_NUMBER = re.compile(r"[±<≤~≈ ]*([+-]?[\d.,]+)(?:[eE]([+-]?\d{1,3})|\s*[x×*]\s*10\^?\(?([+-]?\d{1,3})\)?)?\s*(.*)")
_ROOT = re.compile(r"(\d{1,3})?\s*[*×]?\s*(?:√|sqrt|root)\s*\(?(\d{1,6})\)?", re.IGNORECASE)
_NOTHING = ("", "-", "–", "—", "--", "---", "n/a", "na", "negligible", "neg.", "none", "nil")
_ROUND_FACTORS = (0, 0.5, 1, 2, 3, 4, 10, 100, 1000)
# Numbers beyond these would overflow or vanish once they are multiplied and squared.
_LARGEST = 1e60
_SMALLEST = 1e-60
# No budget has more columns, nor a title or a number more characters. The bounds keep the patterns quick.
_MOST_COLUMNS = 100
_LONGEST_CELL = 100
_DISTRIBUTIONS = {
    "rectangular": r"rect|uniform|rechteck|^r$|矩形|均匀|一様",
    "triangular": r"tri|dreieck|^t$|三角",
    "trapezoidal": r"trape",
    "arcsine": r"arc|^u\b|u.?shape|反正弦",
    "normal": r"norm|gau(ss|ß)|student|^t[ -]|^n\b|正規|正态",
}


class Column(NamedTuple):
    at: int
    unit: str  # In its title.


def column_roles(titles: list[str]) -> dict[str, Column]:
    """The first column of each role."""
    roles: dict[str, Column] = {}
    for at, title in enumerate(titles[:_MOST_COLUMNS]):
        name, unit = _name_and_unit(title)
        role = next((role for role, pattern in _ROLES if re.search(pattern, name)), None)
        if role is None:
            continue
        if role == "standard" and role in roles:
            role = "contribution"  # A second "standard uncertainty", after the sensitivity.
        elif role == "other":
            role = f"other {at}"
        is_unit = bool(unit_factor(unit, unit))
        roles.setdefault(role, Column(at, unit if is_unit else ""))
    return roles


def _name_and_unit(text: str) -> tuple[str, str]:
    title = " ".join(normalise(text[:_LONGEST_CELL]).split())
    match = _TITLE_UNIT.search(title)
    if not match:
        return title.casefold(), ""
    name = title[: match.start()] or title
    return name.strip().casefold(), next(filter(None, match.groups()))


def printed_number(cell: str, numbers: Numbers, *, exact: bool) -> Printed | None:
    """With `exact`, a round factor such as k = 2 or a sensitivity of 1 is not taken as rounded."""
    text = normalise(cell[:_LONGEST_CELL]).replace("+/-", "±").removeprefix("'")
    text = re.sub(r"(?<=\d) (?=\d{1,3}\b)|\(\s*k\s*=[^)]*\)", "", text).strip()  # Digit groups, and a note of k.
    if text.casefold() in _NOTHING:
        return None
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
    if re.match(r"[\d.,+*-]|/ ?\d", unit) and not unit.startswith("1/"):
        raise InputError(f"{quoted(cell)} is not one number")
    exponent = int(after_e or power_of_ten or 0)
    decimals = re.search(r"[.,](\d*)$", digits)
    value = _scaled(numbers.parse(digits), exponent)
    step = _scaled(10.0 ** -len(decimals[1]) if decimals else 1.0, exponent)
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


def distribution_in(cell: str) -> str | None:
    if (text := normalise(cell).casefold()) in _NOTHING:
        return None
    if cell.strip() == "t":
        return "t"
    for name, pattern in _DISTRIBUTIONS.items():
        if re.search(pattern, text.replace("distribution", "")):
            return name
    raise InputError(f"{quoted(cell)} is not a known distribution; use one of: {', '.join(_DISTRIBUTIONS)}")


def unit_factor(unit: str, target: str) -> float | None:
    """What a number in `unit` is multiplied by to be in `target`; None if that cannot be known."""
    if not (unit and target):
        return None
    try:
        given = parse_unit(unit)
        wanted = parse_unit(target)
    except InputError:
        return 1.0 if unit == target and not re.search(r"[ =]|^[xy]_?i?$", unit) else None
    return given.scale / wanted.scale if given.dimension == wanted.dimension else None
