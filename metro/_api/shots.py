"""Read shots' files and judge them, one at a time, so that no raw data accumulate."""

import os
from collections.abc import Callable
from pathlib import Path

from metro._errors import InputError
from metro.certification._shot import Shot, failed_shot, judge_shot
from metro.files._campaign import CampaignFiles
from metro.files._thermogram import read_thermogram
from metro.flash._records import Flag, Setup

Progress = Callable[[int, int], None]


def judge_file(
    name: str,
    path: Path,
    setup: Setup,
    model: str | None,
    time_unit: str | None,
    use: bool | None = None,
    note: str | None = None,
) -> Shot:
    try:
        record = read_thermogram(path, time_unit)
    except InputError as error:
        return failed_shot(name, Flag("unreadable", str(error), excludes=True), use, note)
    return judge_shot(name, record, setup, model, use, note)


def judge_campaign(files: CampaignFiles, progress: Progress | None) -> list[Shot]:
    campaign = files.campaign
    shots: list[Shot] = []
    first_lines: dict[str, int] = {}
    for entry, path, line in zip(campaign.shots, files.records, files.lines, strict=True):
        if entry.use is not False and (first := first_lines.setdefault(os.path.realpath(path), line)) != line:
            message = f"line {line} of the shots table names the same file as line {first}; a shot counts once"
            shots.append(failed_shot(entry.file, Flag("duplicate", message, excludes=True)))
        else:
            setup, model = campaign.setup(entry), campaign.analysis.model
            shots.append(judge_file(entry.file, path, setup, model, files.time_unit, entry.use, entry.note))
        if progress:
            progress(len(shots), len(campaign.shots))
    return shots
