"""Which files of a folder hold true shots, each once, and why the others are left out."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from metro.errors import InputError
from metro.files.disk.confinement import is_inside, require_inside
from metro.files.records.layouts import read_file
from metro.files.records.layouts.flashline_results import preference
from metro.files.records.reading import Companion, Context, Metadata, NoTimeUnit, Reading
from metro.files.tables.table import MAX_ROWS
from metro.flash.checks.checked_fit import fit_record
from metro.flash.records import Setup, Thermogram, UnusableRecord

_MOST_REASONS = 10  # For files left out, in one message.
_LEAST_ALIKE = 6  # Fewer shots of two runs may have the same numbers and temperatures by chance.
_ANY_THICKNESS = 1e-3  # m. Whether a curve is a shot's does not depend on it.


@dataclass(frozen=True)
class FoundShot:
    path: Path
    metadata: Metadata
    number: str | None  # Which shot of a result table or a workbook.
    is_curve: bool = False
    has_pulse: bool = False
    lacks_time_unit: bool = False
    is_mean: bool = False
    table_sheet: str | None = None  # Where a workbook has result tables on several sheets.

    @property
    def settings(self) -> dict[str, float | None]:
        """For its row in the shots table, by column, in SI units."""
        return {
            "temperature": self.metadata.temperature,
            "energy": self.metadata.energy if self.is_curve else None,  # A result table's may be in arbitrary units.
            "pulse_width": None if self.has_pulse else self.metadata.pulse_width,
            "gain": self.metadata.gain,
        }


@dataclass
class Survey:
    shots: list[FoundShot] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def walk(source: Path) -> list[Path]:
    """The files in a folder and below it, without hidden ones, in the order in which people number them."""
    paths: list[Path] = []
    for parent, folders, names in os.walk(source):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        if len(paths) > MAX_ROWS:
            raise InputError(f"there are more than the limit of {MAX_ROWS:,} files", source)
    return sorted(paths, key=_with_padded_numbers)


def _with_padded_numbers(path: Path) -> str:
    """So that shot 2 sorts before shot 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(path).casefold())


def survey_folder(source: Path) -> Survey:
    """The curves, or else the shots of the result tables."""
    if not require_inside(source).exists():
        raise InputError("the folder is not found", source)
    survey = Survey()
    context = Context()
    originals: dict[bytes, Path] = {}
    by_file: dict[Path, list[FoundShot]] = {}
    for path in walk(source) if source.is_dir() else [source]:
        if not is_inside(path):
            survey.skipped.append(f"{path}: a link that leads outside the given folders")
            continue
        try:
            shots = _shots_in(path, context, survey)
        except Companion:
            continue
        except InputError as error:
            survey.skipped.append(f"{path}: {error}")
            continue
        if not shots:
            continue
        original = originals.setdefault(hashlib.sha256(path.read_bytes()).digest(), path)
        if original == path:
            by_file[path] = shots
        else:
            survey.skipped.append(f"{path}: a copy of {original}")
    repeats = _not_used(by_file)
    survey.skipped += [f"{path}: {why}" for path, why in repeats.items()]
    survey.shots = [shot for path, shots in by_file.items() if path not in repeats for shot in shots]
    if not survey.shots:
        reasons = "".join(f"\n  {why}" for why in survey.skipped[:_MOST_REASONS])
        raise InputError(f"no file here is a record or a result table{reasons}", source)
    return survey


def _not_used(by_file: dict[Path, list[FoundShot]]) -> dict[Path, str]:
    """A stray curve may be any instrument's. It takes the place of results only if its file gives a thickness."""
    tables = {path: shots for path, shots in by_file.items() if not shots[0].is_curve}
    curves = [shot for path, shots in by_file.items() if path not in tables for shot in shots]
    are_vouched_for = any(curve.metadata.thickness for curve in curves)
    if are_vouched_for or 2 * len(curves) > max(map(len, tables.values()), default=0):
        return dict.fromkeys(tables, "a result table; the curves are used instead")
    strays = dict.fromkeys((curve.path for curve in curves), "one of a few curves beside many results, which are used")
    return strays | _repeats(tables)


def _shots_in(path: Path, context: Context, survey: Survey) -> list[FoundShot]:
    lacks_time_unit = False
    try:
        readings = read_file(path, context)
    except NoTimeUnit:  # Any unit will do to learn the rest.
        readings = read_file(path, Context(time_unit="s"))
        lacks_time_unit = True
    several_sheets = len({reading.sheet for reading in readings}) > 1
    shots = []
    for reading in readings:
        content = reading.content
        place = f"{path}#{reading.number}" if reading.number else path
        if isinstance(content, str):
            survey.skipped.append(f"{place}: {content}")
        elif not isinstance(content, Thermogram):
            sheet = reading.sheet if several_sheets else None
            is_mean = content.repeats > 1
            shots.append(FoundShot(path, reading.metadata, reading.number, is_mean=is_mean, table_sheet=sheet))
        elif why := _why_no_shot(content, reading):
            survey.skipped.append(f"{place}: this is no curve of a shot: {why}")
        else:
            shot = FoundShot(
                path,
                reading.metadata,
                reading.number,
                is_curve=True,
                has_pulse=content.pulse is not None,
                lacks_time_unit=lacks_time_unit,
            )
            shots.append(shot)
    return shots


def _why_no_shot(record: Thermogram, reading: Reading) -> str | None:
    """A furnace's log and a pulse's trace are tables against time too. Only a fit tells them from a shot.

    A file that gives its shot's temperature or thickness is a shot's, even if it is damaged.
    """
    if reading.metadata.temperature or reading.metadata.thickness:
        return None
    try:
        fit = fit_record(record, Setup(_ANY_THICKNESS))
    except UnusableRecord as error:
        return error.flag.message
    if fit.amplitude < 0 and any(flag.name == "misfit" for flag in fit.urgent_flags):
        return "the signal falls, and not as a shot's would with the detector's leads swapped"
    return None


def _repeats(tables: dict[Path, list[FoundShot]]) -> dict[Path, str]:
    """The tables that hold another's shots again: their means, or their values by another method."""
    repeats = {}
    used_by_specimen: dict[object, list[Path]] = {}
    for path in sorted(tables, key=lambda path: (_has_means(tables[path]), preference(path))):
        shots = tables[path]
        about = shots[0].metadata
        if not about.thickness:  # Then no vendor's heading says that the specimen is the same.
            continue
        used = used_by_specimen.setdefault((path.parent, about.specimen, about.thickness), [])
        for other in used:
            if _has_means(shots) and not _has_means(tables[other]):
                repeats[path] = f"a table of means; the single shots of {other.name} are used"
            elif _are_the_same_shots(shots, tables[other]):
                repeats[path] = f"the same shots as in {other.name}, which is used"
        if path not in repeats:
            used.append(path)
    return repeats


def _are_the_same_shots(first: list[FoundShot], second: list[FoundShot]) -> bool:
    """A method may fail on a shot, so tables of one name, such as results.clt and results.cow, need share only some."""
    ours = {(shot.number, shot.metadata.temperature) for shot in first}
    theirs = {(shot.number, shot.metadata.temperature) for shot in second}
    if first[0].path.stem == second[0].path.stem:
        return not ours.isdisjoint(theirs)
    return ours == theirs and len(ours) >= _LEAST_ALIKE


def _has_means(shots: list[FoundShot]) -> bool:
    return any(shot.is_mean for shot in shots)
