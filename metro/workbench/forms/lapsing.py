"""Calibrations that have lapsed, or soon will."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from metro.errors import InputError, Keys
from metro.files.editing.toml_edit import folded, value_at
from metro.files.text.dates import parse_date
from metro.workbench.campaign.texts import Texts

_NOTICE = 60  # Days: about as long as a calibration takes to order.


class Lapse(NamedTuple):
    text: str
    tone: str


def _day(value: Any) -> date | None:
    with suppress(InputError):
        return parse_date(value) if value else None
    return None


def lapse_of(statement: Any, texts: Texts, today: date) -> Lapse | None:
    if not (until := _day(value_at(statement, ("valid_until",)))):
        return None
    measured = _day(texts.value("certificate", "measured"))
    if measured and until < measured:
        return Lapse(f"Lapsed on {until}, before the measurement", "hold")
    if until < today:
        return Lapse(f"Lapsed on {until}", "charged")
    if (days := (until - today).days) <= _NOTICE:
        return Lapse(f"Lapses in {days} days" if days > 1 else f"Lapses on {until}", "charged")
    return None


def lapsing(texts: Texts, today: date) -> Iterator[Keys]:
    """Among the statements of the instrument record."""
    for name, table in texts.instrument.content.items() if texts.instrument else ():
        for key, statement in table.items() if isinstance(table, dict) else ():
            if lapse_of(statement, texts, today):
                yield folded(name), key
