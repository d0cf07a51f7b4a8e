"""Dates in their usual spellings. One that could be read two ways is refused."""

import re
from datetime import date, datetime

from metro.errors import InputError, quoted
from metro.units import normalise

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d.*$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")


def parse_date(value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", normalise(str(value)[:60]).casefold()))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    numbers = re.findall(r"[0-9]+", text)
    months = [_MONTHS.index(word[:3]) + 1 for word in re.findall(r"[a-z]{3,}", text) if word[:3] in _MONTHS]
    years = [number for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) <= 2]
    orders: set[tuple[int, int]] = set()  # (month, day)
    if len(years) == 1 and len(numbers) == len(rest) + 1:
        if len(months) == len(rest) == 1:
            orders = {(months[0], rest[0])}
        elif len(rest) == 2 and not months and numbers[0] == years[0]:
            orders = {(rest[0], rest[1])}
        elif len(rest) == 2 and not months:
            # With full stops the day comes first everywhere.
            orders = {(rest[1], rest[0])} | (set() if "." in text else {(rest[0], rest[1])})
    readings = sorted(reading for month, day in orders if (reading := _date(int(years[0]), month, day)))
    if len(readings) == 2:
        raise InputError(f"{quoted(value)} could be {readings[0]} or {readings[1]}; write the one that you mean")
    if not readings:
        raise InputError(f"{quoted(value)} is not a date with a four-digit year; write it like 2026-11-30")
    return readings[0]


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
