"""Starting a campaign from a folder of instrument files, and adding further shots to it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from metro.api.campaign.documents import REPORTS
from metro.errors import InputError
from metro.files.campaign.drafting.draft import (
    Draft,
    by_specimen,
    draft_campaign,
    relative_name,
    shot_cell,
    still_to_do,
)
from metro.files.campaign.drafting.folder_survey import FoundShot, survey_folder
from metro.files.disk.confinement import is_inside
from metro.files.disk.paths import resolve
from metro.files.editing.shots_edit import ShotsText
from metro.files.editing.text_file import save_together
from metro.workbench.campaign.setting_edits import Changes, put
from metro.workbench.campaign.shot_edits import editable_shots, name_the_only_specimen
from metro.workbench.campaign.texts import Shots, Texts

_MOST_FOLDERS = 1000


def contents(folders: Sequence[Path]) -> dict[Path, list[str]]:
    """The names of the files in each of these folders and below them. No link is followed."""

    def walk() -> Iterator[tuple[Path, list[str]]]:
        for folder in folders:
            for parent, inner, names in os.walk(folder):
                inner[:] = sorted(name for name in inner if not name.startswith((".", "__pycache__")))
                yield Path(parent), sorted(name for name in names if not name.startswith((".", "~$")))

    return dict(islice(walk(), _MOST_FOLDERS))


def start_campaign(texts: Texts, source: Path, kind: str) -> Draft:
    """As `metro init --from`. An instrument record that lies in the folder already is used."""
    folder = texts.path.parent
    return draft_campaign(folder, source, kind, has_instrument=(folder / "instrument.toml").exists())


def add_shots(texts: Texts, source: Path) -> Draft:
    """Those that the table does not list yet."""
    shots = editable_shots(texts)
    survey = survey_folder(source)
    listed = _listed(shots)
    reports = (texts.path.parent / REPORTS).resolve()  # metro’s own tables may look like an instrument’s.
    new = []
    for shot in survey.shots:
        path = shot.path.resolve()
        if not ({(path, ""), (path, shot.number)} & listed or path.is_relative_to(reports)):
            new.append(shot)
    if not new:
        raise InputError("every shot in this folder is in the table already")
    table = ShotsText(shots.file.text)
    changes: Changes = {}
    specimens = texts.specimens
    name_the_only_specimen(table, specimens)
    groups = {}
    for name, group in by_specimen(new).items():
        name = _specimen_for(name, group[0], specimens)
        groups[name] = group
        if name not in specimens:
            put(changes, texts, ("specimens", len(specimens)), _block(name, group[0]))
            specimens.append(name)
        table.append([_row(table, shot, name, shots.file.path.parent) for shot in group])
    save_together(changes | {shots.file: table.text})
    added = len(specimens) - len(texts.specimens)
    return Draft(shots=len(new), specimens=added, skipped=survey.skipped, to_do=list(still_to_do(groups, texts.kind)))


def _listed(shots: Shots) -> set[tuple[Path, str | None]]:
    listed: set[tuple[Path, str | None]] = set()
    for row in shots.lines:
        with suppress(InputError):
            if is_inside(shots.file.path.parent / row.file):
                listed.add((resolve(shots.file.path.parent, row.file).resolve(), row.shot))
    return listed


def _specimen_for(name: str, shot: FoundShot, specimens: Sequence[str]) -> str:
    """Shots join a specimen only if their files name it. Otherwise they may be of another disc."""
    by_name = {specimen.casefold(): specimen for specimen in specimens}
    if name.casefold() == (shot.metadata.specimen or "").strip().casefold() or name.casefold() not in by_name:
        return by_name.get(name.casefold(), name)
    return next(f"S-{number}" for number in range(1, len(by_name) + 2) if f"s-{number}" not in by_name)


def _block(name: str, shot: FoundShot) -> dict[str, object]:
    thickness, diameter = shot.metadata.thickness, shot.metadata.diameter
    block: dict[str, object] = {"id": name, "thickness": [f"{thickness * 1e3:.6g} mm"] if thickness else []}
    if diameter:
        block["diameter"] = f"{diameter * 1e3:.6g} mm"
    return block


def _row(table: ShotsText, shot: FoundShot, specimen: str, folder: Path) -> dict[str, str]:
    cells = {"file": relative_name(shot.path, folder), "shot": shot_cell(shot), "specimen": specimen}
    return cells | {column: table.in_own_unit(column, value) for column, value in shot.settings.items()}
