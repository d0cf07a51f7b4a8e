"""Judged shots, kept in memory for as long as all that they were made from is unchanged."""

import hashlib
import os
import pickle
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from uuid import uuid4

from metro.api.campaign.shots import Judged, judge_files, rows_by_file, with_shots
from metro.api.parallel import Progress
from metro.certification.steps.shots import JudgedShot
from metro.files.campaign.campaign_file import CampaignFiles
from metro.files.campaign.shots_table import ShotRow
from metro.files.disk.read_log import Access
from metro.measurement.campaign import Details, LoadedCampaign, Material, Properties, ShotEntry
from metro.measurement.stated import Statement

Stamp = tuple[int, ...] | None


@dataclass(frozen=True)
class _Kept:
    """The shots of one file's rows. `lines` are where those rows stood."""

    judged: list[Judged]
    access: Access
    lines: list[int]

    def moved_to(self, rows: list[ShotRow]) -> list[Judged]:
        lines = [row.line for row in rows]
        if lines == self.lines:
            return self.judged
        new = dict(zip(self.lines, lines, strict=True))
        return [replace(judged, entry=replace(judged.entry, line=new[judged.entry.line])) for judged in self.judged]


class ShotMemory:
    """A record may rest on its neighbours, such as a master sheet, so a change of any file renews its whole folder."""

    def __init__(self) -> None:
        self._kept: dict[object, _Kept] = {}
        self.latest: tuple[tuple[ShotEntry, ...], tuple[JudgedShot, ...]] = ((), ())

    def judge(self, files: CampaignFiles, progress: Progress | None = None) -> tuple[LoadedCampaign, list[JudgedShot]]:
        """As `judge_campaign`. If `progress` raises, the shots that are fitted by then are kept."""
        run = uuid4().hex
        described = {files.path, files.instrument, files.shots, files.register}
        of_folder = cache(lambda folder: _digest(folder_stamp(folder, described)))
        of_specimens = cache(lambda ids: _for_fitting(files, ids))
        groups = rows_by_file(files)
        in_use: dict[object, _Kept] = {}
        all_judged: list[Judged] = []
        for done, rows in enumerate(groups, start=1):
            fitting, conditions = of_specimens(frozenset(row.specimen for row in rows))
            paths = [path for row in rows if not row.reading for path in (row.path, row.second, row.trace) if path]
            stamps = tuple((stamp(path), of_folder(path.parent)) for path in dict.fromkeys(paths))
            key = (conditions, stamps, tuple(row if row.reading else replace(row, line=0) for row in rows))
            if key not in self._kept:
                self._kept[key] = _Kept(*judge_files(fitting, run, [rows]), [row.line for row in rows])
                if progress:
                    progress(done, len(groups))
            kept = in_use[key] = self._kept[key]
            all_judged += kept.moved_to(rows)
            files.access.merge(kept.access)
        self._kept = in_use
        campaign, shots = with_shots(files, all_judged)
        self.latest = (campaign.shots, tuple(shots))
        return campaign, shots


def _for_fitting(files: CampaignFiles, specimens: Collection[str]) -> tuple[CampaignFiles, bytes]:
    """The campaign without what no fit needs, and its digest. The fit gets only this, and so can rest on no more."""
    campaign = files.campaign
    instrument = campaign.instrument
    no_statements = {name: None for name, part in vars(instrument).items() if isinstance(part, Statement)}
    instrument = replace(instrument, thickness=(), diameter=(), time_base=(), temperature=(), **no_statements)  # type: ignore[arg-type]
    campaign = replace(
        campaign,
        details=Details(),
        material=Material(""),
        instrument=instrument,
        specimens=tuple(specimen for specimen in campaign.specimens if specimen.id in specimens),
        stated_terms=(),
        cited_warnings=(),
        properties=Properties(),
        homogeneity=None,
        stability=None,
        report=None,
        checks=None,
        cmc=(),
        as_gauged=False,
        accept={},
    )
    context = files.context
    digest = _digest((campaign, context.time_unit, context.columns, files.shots))
    return replace(files, campaign=campaign, rows=(), access=files.access.branch()), digest


def _digest(value: object) -> bytes:
    return hashlib.sha256(pickle.dumps(value)).digest()


def stamp(path: Path | os.DirEntry[str]) -> Stamp:
    """It changes when the file does."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def folder_stamp(folder: Path, but: Collection[Path | None]) -> list[tuple[str, Stamp]]:
    """Without hidden files, and the lock files of office programs."""
    skipped = {path.name for path in but if path and path.parent == folder}
    try:
        with os.scandir(folder) as entries:
            files = [entry for entry in entries if entry.is_file() and not entry.name.startswith((".", "~$"))]
    except (OSError, ValueError):
        return []
    return sorted((entry.name, stamp(entry)) for entry in files if entry.name not in skipped)
