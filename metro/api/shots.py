"""From what a file holds to a judged shot."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from metro.certification.steps.shots import JudgedShot, failed_shot, fitted_shot, reported_shot
from metro.errors import InputError, located
from metro.files.records.layouts import read_file
from metro.files.records.layouts.pulse_trace import under_pulse
from metro.files.records.reading import Context, Reading
from metro.flash.records import Flag, Pulse, Setup, Thermogram
from metro.flash.shot.summary import summarise_reported
from metro.flash.shot.trace import DRAWN
from metro.languages import Phrase

_LAYERED = Flag(
    "layered",
    Phrase("flag.layered"),
    excludes=True,
    remedy="state each with --layer, or in a campaign under [[material.layers]]",
)


def judge_reading(
    file: str, reading: Reading, setup: Setup, model: str | None, flags: Sequence[Flag], method: str, drawn: int = DRAWN
) -> JudgedShot:
    if isinstance(reading.content, str):
        return failed_shot(file, "unreadable", reading.content)
    if isinstance(reading.content, Thermogram):
        if reading.metadata.layered and not (setup.layers or setup.coating):
            return JudgedShot(file, False, (_LAYERED,))
        shot = fitted_shot(file, [reading.content, *filter(None, [reading.second])], setup, model, method, drawn)
    elif setup.has_ring:
        raise InputError("the in-plane model needs the shots’ curves, and cannot take values from a result table")
    else:
        shot = reported_shot(
            file, summarise_reported(reading.content, setup.thickness, reading.metadata.thickness), setup
        )
    return replace(shot, flags=(*shot.flags, *flags))


def label(file: str, reading: Reading) -> str:
    return f"{file}#{reading.number}" if reading.number else file


def second_record(reading: Reading, path: Path, context: Context, other: Callable[[], Path | None]) -> Reading:
    """With a sphere's second record: the file's next signal column, or else the `other` file."""
    if not isinstance(reading.content, Thermogram) or reading.second:
        return reading
    if not (other_path := other()):
        raise InputError("a sphere needs two records: two signal columns, or a second file")
    with located(other_path.name):
        if not isinstance(found := only_shot(read_file(other_path, context)).content, Thermogram):
            raise InputError("this is no record of a curve")
    return replace(reading, second=found)


def only_shot(readings: list[Reading]) -> Reading:
    """One of a sphere's records."""
    if len({reading.sheet for reading in readings}) > 1:
        raise InputError("the workbook has shots on several sheets; save each of a sphere's records to a file")
    return readings[0]


def with_trace(reading: Reading, trace: tuple[float, Pulse] | None) -> Reading:
    if not isinstance(reading.content, Thermogram):
        return reading
    return replace(
        reading,
        content=under_pulse(reading.content, trace),
        second=reading.second and under_pulse(reading.second, trace),
    )
