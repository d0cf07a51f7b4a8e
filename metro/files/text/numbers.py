"""Numbers in table cells, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from metro.errors import InputError, quoted
from metro.units import normalise

_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_SHORT = re.compile(r"-?\d{1,30}(?:\.\d*)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,234: decimals, or thousands?


def _tidy(cell: str) -> str:
    cell = (cell if cell.isascii() else normalise(cell).replace("–", "-")).strip().removeprefix("'")
    if cell[-1:] in ")-" and (negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", cell)):  # As in accounts.
        return "-" + (negative[1] or negative[2])
    return cell


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


@dataclass(frozen=True)
class Numbers:
    """How one table writes its numbers. `marks` are the decimal marks that it is seen to use."""

    marks: str = "."

    @classmethod
    def seen_in(cls, cells: Iterable[str], delimiter: str) -> "Numbers":
        plain = [cell for cell in map(_tidy, cells) if _PLAIN.fullmatch(cell)]
        telling = "".join(cell for cell in plain if not _EITHER.fullmatch(cell))
        marks = "".join(mark for mark in ".," if mark in telling)
        # Semicolons are used where the comma is the decimal mark.
        commas = delimiter == ";" and "," in "".join(plain) and "." not in "".join(plain)
        return cls(marks or ("," if commas else "."))

    def parse(self, cell: str) -> float:
        if self.marks == "." and _SHORT.fullmatch(cell):  # Most cells of a long table.
            return float(cell)
        text = _tidy(cell)
        if _EITHER.fullmatch(text) and text[-4] not in self.marks:
            raise InputError(
                f"{quoted(cell)} could have three decimals or be thousands; write numbers one way throughout, "
                "without a thousands separator"
            )
        if not _PLAIN.fullmatch(text):
            if not (grouped := _GROUPED.fullmatch(text)):
                raise InputError(f"{quoted(cell)} is not a number")
            text = text.replace(grouped[1], "")
        if not math.isfinite(number := float(text.replace(",", "."))):
            raise InputError(f"{quoted(cell)} is too large a number")
        return number


def last_digit(cell: str) -> float:
    """One unit of a number's last digit, as a fraction of the number."""
    digits = re.sub(r"\D", "", re.split("[^-+0-9.,' ]", _tidy(cell))[0])[:30]
    return 1 / max(int(digits or 0), 1)
