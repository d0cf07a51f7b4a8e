"""The titles and cells of a printed budget."""

import math
import re
from decimal import Decimal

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
_DISTRIBUTIONS = {
    "rectangular": r"rect|uniform|rechteck|^r$|矩形|均匀|一様",
    "triangular": r"tri|dreieck|^t$|三角",
    "trapezoidal": r"trape",
    "arcsine": r"arc|^u\b|u.?shape|反正弦",
    "normal": r"norm|gau(ss|ß)|student|^t[ -]|^n\b|正規|正态",
}


def column_roles(titles: list[str]) -> dict[str, tuple[int, str]]:
    """Each role's column, and the unit in its title."""
    roles: dict[str, tuple[int, str]] = {}
    for at, text in enumerate(titles[:100]):
        title = " ".join(normalise(text[:100]).split())
        match = _TITLE_UNIT.search(title)
        unit = next(filter(None, match.groups())) if match else ""
        name = (title[: match.start()] if match and match.start() else title).strip().casefold()
        if role := next((role for role, pattern in _ROLES if re.search(pattern, name)), None):
            # A second "standard uncertainty", after the sensitivity, is the contribution.
            role = "contribution" if role == "standard" and role in roles else role
            roles.setdefault(f"other {at}" if role == "other" else role, (at, unit if unit_factor(unit, unit) else ""))
    return roles


def printed_number(cell: str, numbers: Numbers, *, exact: bool) -> Printed | None:
    """With `exact`, a round factor such as k = 2 or a sensitivity of 1 is not taken as rounded."""
    text = normalise(cell[:100]).replace("+/-", "±").removeprefix("'")
    text = re.sub(r"(?<=\d) (?=\d{1,3}\b)|\(\s*k\s*=[^)]*\)", "", text).strip()  # Digit groups, and a note of k.
    if text.casefold() in _NOTHING:
        return None
    if ratio := re.fullmatch(r"([+-]?\d{1,6}) ?/ ?(√?)([1-9]\d{0,5})", text):
        return Printed(cell, int(ratio[1]) / int(ratio[3]) ** (0.5 if ratio[2] else 1), 0.0)
    if root := _ROOT.fullmatch(text):
        return Printed(cell, int(root[1] or 1) * math.sqrt(int(root[2])), 0.0)
    if not (match := _NUMBER.fullmatch(text.replace("–", "-").removeprefix("k").lstrip("= "))):
        raise InputError(f"{quoted(cell)} is not a number")
    if re.match(r"[\d.,+*-]|/ ?\d", match[4]) and not match[4].startswith("1/"):
        raise InputError(f"{quoted(cell)} is not one number")
    exponent = int(match[2] or match[3] or 0)
    digits = numbers.parse(match[1])
    decimals = re.search(r"[.,](\d*)$", match[1])
    value, step = (
        float(Decimal(str(each)).scaleb(exponent)) for each in (digits, 10.0 ** -len(decimals[1]) if decimals else 1.0)
    )
    if abs(value) > 1e60 or 0 < abs(value) < 1e-60 or not step < 1e60:
        raise InputError(f"{quoted(cell)} is out of all range")
    if text[0] in "<≤":
        return Printed(cell, value / 2, abs(value), match[4])
    return Printed(cell, value, 0.0 if exact and abs(value) in _ROUND_FACTORS else step, match[4])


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
        given, wanted = parse_unit(unit), parse_unit(target)
    except InputError:
        return 1.0 if unit == target and not re.search(r"[ =]|^[xy]_?i?$", unit) else None
    return given.scale / wanted.scale if given.dimension == wanted.dimension else None
