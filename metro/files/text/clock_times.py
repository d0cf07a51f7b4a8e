"""A logger's column of times of day, such as 10:00:00.25 or 2026-01-05T10:00:00.25."""

import re

import numpy as np

from metro.flash.arrays import Array

_CLOCK = re.compile(
    r"(?:[\w ,./-]{6,24}[ T])?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d{1,24})?)"
    r"(?: ?([ap]m))?(?:Z|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_DAY = 86400.0


def is_clock_time(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def elapsed(of_day: Array) -> Array:
    """Seconds from the first time that is known. No shot lasts half a day, so dates are not needed."""
    known = of_day[~np.isnan(of_day)]
    seconds = of_day - (known[0] if len(known) else 0.0)
    return np.where(seconds < -_DAY / 2, seconds + _DAY, seconds)


def seconds_of_day(cell: str) -> float:
    if not (clock := _CLOCK.fullmatch(cell)):
        return np.nan
    hours = int(clock[1])
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].casefold() == "pm" else 0)
    return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
