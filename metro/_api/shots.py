"""Read shots' files and judge them, one at a time, so that no raw data accumulate."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from metro._api.parallel import Progress
from metro._errors import InputError, located, quoted
from metro.certification._campaign import Campaign, ShotEntry
from metro.certification._shot import Shot, failed_shot, fitted_shot, reported_shot
from metro.files._campaign import CampaignFiles
from metro.files._curve_table import read_curve
from metro.files._pulse_file import read_pulse, under_pulse
from metro.files._readers import read_file
from metro.files._readers.base import Context, Reading, Source
from metro.files._reconcile import conflict, reconcile
from metro.files._shots_table import ShotRow
from metro.flash._models import record_count
from metro.flash._pulse import Pulse
from metro.flash._records import Flag, Setup, Thermogram
from metro.flash._summary import summarise_reported


def judge_reading(
    file: str, reading: Reading, setup: Setup, model: str | None, flags: Sequence[Flag], method: str
) -> Shot:
    if isinstance(reading.content, str):
        return failed_shot(file, "unreadable", reading.content)
    if isinstance(reading.content, Thermogram):
        shot = fitted_shot(file, [reading.content, *filter(None, [reading.second])], setup, model, method)
    else:
        shot = reported_shot(file, summarise_reported(reading.content, setup.thickness, reading.metadata.thickness))
    return replace(shot, flags=(*shot.flags, *flags))


def label(file: str, reading: Reading) -> str:
    return f"{file}#{reading.number}" if reading.number else file


def second_record(reading: Reading, path: Path, context: Context, other: Callable[[], Path | None]) -> Reading:
    """With a sphere's second record: the file's next signal column, or else the `other` file."""
    if not isinstance(first := reading.content, Thermogram):
        return reading
    if any(flag.name == "column_assumed" for flag in first.flags):
        second = read_curve(Source(path).text, context.time_unit, channel=1)
        return replace(reading, content=replace(first, flags=()), second=replace(second, flags=()))
    if not (other_path := other()):
        raise InputError("a sphere needs two records: two signal columns, or a second file")
    with located(other_path.name):
        if not isinstance(found := read_file(other_path, context)[0].content, Thermogram):
            raise InputError("this is no record of a curve")
    return replace(reading, second=found)


def judge_campaign(files: CampaignFiles, progress: Progress | None) -> tuple[Campaign, list[Shot]]:
    """The campaign with an entry for each shot, and those shots."""
    campaign, analysis, tables = files.campaign, files.campaign.analysis, _Tables(files)
    entries, shots = [], []
    first_lines: dict[tuple[str, str | None], int] = {}
    for done, row in enumerate(files.rows, start=1):
        with located(f"{files.shots}: line {row.line}"):
            for reading in tables.readings(row):
                entry, flags = _entry(files, row, reading)
                use = reading.use if row.use is None else row.use
                key = os.path.realpath(row.path), reading.number
                if use is not False and (first := first_lines.setdefault(key, row.line)) != row.line:
                    shot = failed_shot(entry.file, "duplicate", f"line {first} of the shots table names the same file")
                else:
                    shot = judge_reading(
                        entry.file, reading, campaign.setup(entry), analysis.model, flags, analysis.method
                    )
                entries.append(entry)
                shots.append(shot._overruled(use, row.note or reading.note))
        if progress:
            progress(done, len(files.rows))
    return replace(campaign, shots=tuple(entries)), shots


class _Tables:
    """Reads files, and remembers result tables, which many rows may name."""

    def __init__(self, files: CampaignFiles) -> None:
        self.context, self.campaign = files.context, files.campaign
        self.known: dict[Path, dict[str | None, Reading]] = {}

    def readings(self, row: ShotRow) -> list[Reading]:
        if row.reading:
            return [row.reading]
        if row.path not in self.known:
            try:
                readings = read_file(row.path, self.context)
                if readings[0].number is None:
                    return [self._completed(readings[0], row)]
            except InputError as error:
                return [Reading(str(error))]
            self.known[row.path] = {reading.number: reading for reading in readings}
        table = self.known[row.path]
        if row.shot is None:
            return list(table.values())
        number = row.shot.removeprefix("'")
        return [table.get(number, Reading(f"the result table has no shot {quoted(number)}", number=number))]

    def _completed(self, reading: Reading, row: ShotRow) -> Reading:
        if record_count(self.campaign.analysis.model) == 2:
            reading = second_record(reading, row.path, self.context, lambda: row.second)
        return with_trace(
            reading, read_pulse(row.trace, self.context.time_unit) if row.trace else self.campaign.instrument.trace
        )


def with_trace(reading: Reading, trace: tuple[float, Pulse] | None) -> Reading:
    if not isinstance(reading.content, Thermogram):
        return reading
    return replace(
        reading,
        content=under_pulse(reading.content, trace),
        second=reading.second and under_pulse(reading.second, trace),
    )


def _entry(files: CampaignFiles, row: ShotRow, reading: Reading) -> tuple[ShotEntry, list[Flag]]:
    campaign = files.campaign
    specimen = next(each for each in (*campaign.specimens, campaign.reference) if each and each.id == row.specimen)
    stated = replace(row.stated, thickness=specimen.thickness, diameter=specimen.diameter)
    about, flags = reconcile(stated, reading, campaign.instrument.pulse_width)
    if not row.reading and (
        flag := conflict("thickness", specimen.thickness, row.stated.thickness, "the stated value")
    ):
        flags.append(replace(flag, message=flag.message.replace("the file", "the shots table")))
    if not isinstance(reading.content, str) and row.use is not False:
        if about.temperature is None:
            raise InputError("the temperature is missing, and the file holds none; fill it in")
        if about.energy is None and campaign.analysis.abscissa == "energy":
            raise InputError('the energy is missing, and [analysis] abscissa = "energy" needs it')
    name = row.file if row.reading and row.file else label(row.file or files.shots.name, reading)
    temperature = about.temperature or math.nan
    return ShotEntry(
        name, row.line, specimen, temperature, about.energy, about.pulse_width, about.gain, row.note
    ), flags
