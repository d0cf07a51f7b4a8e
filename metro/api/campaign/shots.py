"""Judge a campaign's shots in chunks. Each record is let go once it is fitted, so that no raw data accumulate."""

import hashlib
import math
import os
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from statistics import fmean
from uuid import uuid4

from metro.api.parallel import Progress, in_chunks
from metro.api.shots import judge_reading, label, second_record, with_trace
from metro.certification.steps.shots import JudgedShot, failed_shot
from metro.errors import InputError, Key, located
from metro.files.campaign.campaign_file import CampaignFiles
from metro.files.campaign.shots_table import ShotRow
from metro.files.disk.read_log import Access, warn, watched
from metro.files.records.conflicts import SHOTS_TABLE, STATED_VALUE, conflict, reconcile
from metro.files.records.layouts import read_file
from metro.files.records.layouts.pulse_trace import read_pulse
from metro.files.records.reading import Columns, Context, Reading
from metro.files.records.workbook_shots import named_shots
from metro.flash.models import record_count
from metro.flash.records import Flag, Thermogram
from metro.flash.shot.trace import DRAWN
from metro.measurement.campaign import LoadedCampaign, ShotEntry

_FILES_PER_CHUNK = 20
_Identity = tuple[str, str | None, int | None]  # The file, and which shot or channel of it.


@dataclass(frozen=True)
class Judged:
    entry: ShotEntry
    shot: JudgedShot
    identity: _Identity
    use: bool | None
    note: str | None  # For the operator alone.


def judge_campaign(
    files: CampaignFiles, progress: Progress | None, executor: Executor | None
) -> tuple[LoadedCampaign, list[JudgedShot]]:
    """The campaign with an entry for each shot, and those shots."""
    work = partial(judge_files, replace(files, rows=(), keys=None, access=files.access.branch()), uuid4().hex)
    all_judged: list[Judged] = []
    for chunk, access in in_chunks(work, rows_by_file(files), _FILES_PER_CHUNK, executor, progress):
        all_judged += chunk
        files.access.merge(access)
    return with_shots(files, all_judged)


def rows_by_file(files: CampaignFiles) -> list[list[ShotRow]]:
    """Many rows may name one result table, which is then read once."""
    groups: dict[Path | int, list[ShotRow]] = defaultdict(list)
    for row in files.rows:
        groups[row.line if row.reading else row.path].append(row)
    return list(groups.values())


def with_shots(files: CampaignFiles, all_judged: list[Judged]) -> tuple[LoadedCampaign, list[JudgedShot]]:
    campaign = files.campaign
    specimens = {specimen.id: specimen for specimen in (*campaign.specimens, campaign.reference) if specimen}
    entries = []
    shots = []
    first_entries: dict[_Identity, ShotEntry] = {}
    for judged in sorted(all_judged, key=lambda judged: judged.entry.line):
        entry = judged.entry
        shot = judged.shot
        if judged.use is not False:
            first = first_entries.setdefault(judged.identity, entry)
            if first.line != entry.line:
                cause = f"{first.place} of the shots table names the same file, or has the same arrays"
                shot = failed_shot(entry.file, "duplicate", cause)
        entries.append(replace(entry, specimen=specimens[entry.specimen.id]))  # A worker's is a copy.
        shot = replace(shot, specimen=entry.specimen.id, temperature=entry.temperature)
        shots.append(shot.overruled(judged.use, entry.reason or judged.note))
    return replace(campaign, shots=tuple(entries), guessed_rows=dict(files.access.guessed_rows)), shots


@lru_cache(maxsize=2)
def _context(run: str, time_unit: str | None) -> Context:
    """A worker searches a folder once in a run, and not once for each chunk."""
    return Context(time_unit)


def judge_files(
    files: CampaignFiles, run: str, groups: Sequence[list[ShotRow]], drawn: int = DRAWN
) -> tuple[list[Judged], Access]:
    campaign = files.campaign
    analysis = campaign.analysis
    columns = replace(files.context.columns, paired=record_count(analysis.model) == 2)
    judged = []
    with watched(access := files.access.branch()):
        for rows in groups:
            file = _File(campaign, _context(run, files.context.time_unit), columns)
            for row in rows:
                with located(files.shots, row.place):
                    for reading in file.readings(row):
                        entry, flags = _entry(files, row, reading)
                        reading = _with_gauged_thickness(reading, entry)
                        setup = campaign.setup(entry)
                        identity = _identity(row, reading)
                        shot = judge_reading(entry.file, reading, setup, analysis.model, flags, analysis.method, drawn)
                        use = reading.use if row.use is None else row.use
                        judged.append(Judged(entry, shot, identity, use, row.note or reading.note))
    return judged, access


class _File:
    """The readings that rows take from one file."""

    def __init__(self, campaign: LoadedCampaign, context: Context, columns: Columns) -> None:
        self.campaign = campaign
        self.context = context
        self.columns = columns
        self.tables: dict[Columns, dict[str | None, Reading]] = {}  # Rows may name other columns of one workbook.

    def readings(self, row: ShotRow) -> list[Reading]:
        if row.reading:
            return [self._completed(row.reading, row, self.context) if _is_curve(row.reading) else row.reading]
        try:
            context = self._context_of(row)
            if context.columns not in self.tables:
                readings = read_file(row.path, context)
                if readings[0].number is None and not _names_another_sheet(row, readings[0]):
                    return [self._completed(readings[0], row, context)]
                self.tables[context.columns] = {reading.number: reading for reading in readings}
        except InputError as error:
            return [Reading(str(error))]
        table = self.tables[context.columns]
        if row.shot is None:
            readings = list(table.values())
            _check_whole_workbook(readings, row)
        elif row.shot in table:
            readings = [table[row.shot]]
        else:
            readings = named_shots(list(table.values()), row.shot)
        try:
            return [self._completed(reading, row, context) if _is_curve(reading) else reading for reading in readings]
        except InputError as error:
            return [Reading(str(error), number=row.shot)]

    def _context_of(self, row: ShotRow) -> Context:
        columns = row.columns.over(self.columns)
        has_trace = row.trace or self.campaign.instrument.trace
        return replace(self.context, columns=columns.beside_a_trace() if has_trace else columns)

    def _completed(self, reading: Reading, row: ShotRow, context: Context) -> Reading:
        if record_count(self.campaign.analysis.model) == 2:
            reading = second_record(reading, row.path, context, lambda: row.second)
        elif row.reading and reading.second:
            raise InputError('two rows are for a sphere; give one, or the analysis the model "sphere"', Key("signal"))
        if row.trace:
            return with_trace(reading, read_pulse(row.trace, context.time_unit))
        return with_trace(reading, self.campaign.instrument.trace)


def _identity(row: ShotRow, reading: Reading) -> _Identity:
    """A record in memory has no file, and is known by its samples."""
    if row.reading and isinstance(record := reading.content, Thermogram):
        return hashlib.sha256(record.time.tobytes() + record.signal.tobytes()).hexdigest(), None, None
    return os.path.realpath(row.path), reading.number, reading.column


def _with_gauged_thickness(reading: Reading, entry: ShotEntry) -> Reading:
    """A result that names no thickness was evaluated with the gauged one, from which its expansion is reckoned."""
    if _is_curve(reading) or reading.metadata.thickness:
        return reading
    return replace(reading, metadata=replace(reading.metadata, thickness=fmean(entry.specimen.readings)))


def _is_curve(reading: Reading) -> bool:
    return isinstance(reading.content, Thermogram)


def _names_another_sheet(row: ShotRow, reading: Reading) -> bool:
    """Such as a hidden one, for which the only curve that was read must not stand in. A number only counts shots."""
    if not (row.shot and reading.sheet) or row.shot.isdigit():
        return False
    return row.shot.casefold() != reading.sheet.casefold()


def _check_whole_workbook(readings: list[Reading], row: ShotRow) -> None:
    """A row with no `shot` gives its specimen and its temperature to every sheet."""
    sheets = {reading.sheet for reading in readings}
    if len(sheets) == 1 or row.use is False:
        return
    if any(_is_curve(reading) and reading.metadata.temperature is None for reading in readings):
        raise InputError(
            f"{row.file} has curves on {len(sheets)} sheets, which may differ in temperature; "
            "give each a row, with the sheet's name in the column shot"
        )
    warn(f"{row.path}: all {len(sheets)} sheets are read as specimen {row.specimen}; the column shot can name one")


def _entry(files: CampaignFiles, row: ShotRow, reading: Reading) -> tuple[ShotEntry, list[Flag]]:
    campaign = files.campaign
    specimen = next(each for each in (*campaign.specimens, campaign.reference) if each and each.id == row.specimen)
    gauged = fmean(specimen.readings)  # The files have the readings, without the gauge's correction.
    stated = replace(row.stated, thickness=gauged, diameter=specimen.diameter)
    stated = replace(stated, spot_diameter=campaign.instrument.spot_diameter)
    about, flags = reconcile(stated, reading, campaign.instrument.pulse_width)
    if not row.reading and (
        flag := conflict("thickness", gauged, row.stated.thickness, STATED_VALUE, source=SHOTS_TABLE)
    ):
        flags.append(flag)
    if not isinstance(reading.content, str) and row.use is not False:
        if about.temperature is None:
            raise InputError("the temperature is missing, and the file holds none; fill it in")
        if about.energy is None and campaign.analysis.abscissa == "energy":
            raise InputError('the energy is missing, and [analysis] abscissa = "energy" needs it')
    name = row.file if row.reading and row.file else label(row.file or files.shots.name, reading)
    temperature = (about.temperature or math.nan) + campaign.instrument.temperature_correction
    reason = row.reason or reading.reason
    entry = ShotEntry(
        name, row.line, specimen, temperature, about.energy, about.pulse_width, about.gain, reason, row.run, row.level
    )
    recorded_spot = None if campaign.instrument.has_ring else reading.metadata.spot_diameter
    return replace(entry, spot_diameter=recorded_spot, sheet_line=row.sheet_line), flags
