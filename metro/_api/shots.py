"""Read shots' files and judge them, one at a time, so that no raw data accumulate."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from metro._errors import InputError, located, quoted
from metro.certification._campaign import Campaign, ShotEntry
from metro.certification._shot import Shot, failed_shot, fitted_shot, reported_shot
from metro.files._campaign import CampaignFiles
from metro.files._draft import walk
from metro.files._readers import read_file
from metro.files._readers.base import Companion, Context, Metadata, Reading
from metro.files._reconcile import conflict, reconcile
from metro.files._shots_table import ShotRow
from metro.flash._records import Flag, Setup, Thermogram
from metro.flash._summary import summarise_reported

Progress = Callable[[int, int], None]


def _judge(file: str, reading: Reading, setup: Setup, model: str | None, flags: Sequence[Flag]) -> Shot:
    if isinstance(reading.content, str):
        return failed_shot(file, "unreadable", reading.content)
    if isinstance(reading.content, Thermogram):
        shot = fitted_shot(file, reading.content, setup, model)
    else:
        shot = reported_shot(file, summarise_reported(reading.content, setup.thickness, reading.metadata.thickness))
    return replace(shot, flags=(*shot.flags, *flags))


def _label(file: str, reading: Reading) -> str:
    return f"{file}#{reading.number}" if reading.number else file


def judge_files(
    paths: Sequence[Path], stated: Metadata, settings: dict[str, float], model: str | None, time_unit: str | None
) -> Iterator[tuple[Shot, Metadata]]:
    """Shots outside any campaign. `settings` are the Setup's fields that no file holds."""
    context = Context(time_unit)
    companion = None
    anything = False
    for path in (file for each in paths for file in (walk(each) if each.is_dir() else [each])):
        try:
            readings = read_file(path, context)
        except Companion as error:
            companion = companion or f"{path}: {error}"
            continue
        except InputError as error:
            readings = [Reading(str(error))]
        for reading in readings:
            about, flags = reconcile(stated, reading)
            anything = True
            with located(path):
                if about.thickness is None and isinstance(reading.content, Thermogram):
                    raise InputError('the file holds no thickness; give it, such as --thickness "2 mm"')
                thickness = 1e-3 if about.thickness is None else about.thickness  # A table's values need none.
                setup = Setup(thickness, about.diameter, about.pulse_width or 0.0, **settings)
                yield (
                    _judge(_label(str(path), reading), reading, setup, model, flags)._overruled(
                        reading.use, reading.note
                    ),
                    about,
                )
    if not anything:
        raise InputError(companion or f"{paths[0]}: the folder holds no files")


def judge_campaign(files: CampaignFiles, progress: Progress | None) -> tuple[Campaign, list[Shot]]:
    """The campaign with an entry for each shot, and those shots."""
    campaign, tables = files.campaign, _Tables(files.context)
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
                    shot = _judge(entry.file, reading, campaign.setup(entry), campaign.analysis.model, flags)
                entries.append(entry)
                shots.append(shot._overruled(use, row.note or reading.note))
        if progress:
            progress(done, len(files.rows))
    return replace(campaign, shots=tuple(entries)), shots


class _Tables:
    """Reads files, and remembers result tables, which many rows may name."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.known: dict[Path, dict[str | None, Reading]] = {}

    def readings(self, row: ShotRow) -> list[Reading]:
        if row.reading:
            return [row.reading]
        if row.path not in self.known:
            try:
                readings = read_file(row.path, self.context)
            except InputError as error:
                return [Reading(str(error))]
            if readings[0].number is None:
                return readings
            self.known[row.path] = {reading.number: reading for reading in readings}
        table = self.known[row.path]
        if row.shot is None:
            return list(table.values())
        number = row.shot.removeprefix("'")
        return [table.get(number, Reading(f"the result table has no shot {quoted(number)}", number=number))]


def _entry(files: CampaignFiles, row: ShotRow, reading: Reading) -> tuple[ShotEntry, list[Flag]]:
    campaign = files.campaign
    specimen = next(each for each in campaign.specimens if each.id == row.specimen)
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
    name = row.file if row.reading and row.file else _label(row.file or files.shots.name, reading)
    temperature = about.temperature or math.nan
    return ShotEntry(
        name, row.line, specimen, temperature, about.energy, about.pulse_width, about.gain, row.note
    ), flags
