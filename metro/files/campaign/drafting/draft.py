"""Draft a campaign from a folder of instrument files."""

import csv
import io
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from metro.files.campaign.drafting.folder_survey import FoundShot, survey_folder
from metro.files.campaign.drafting.starter_files import campaign_starter, packaged, with_register, write_new
from metro.files.records.reading import Metadata

_SPECIMEN_BLOCK = re.compile(r"\[\[specimens\]\].*?\n\n", re.DOTALL)
_CURVE_TERMS = "pulse_origin, heat_loss, drift and fit_window"
_LONGEST_ID = 40
FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet takes a cell that starts so for a formula.


@dataclass
class Draft:
    """`skipped` says why each other file is not in the shots table."""

    paths: list[Path] = field(default_factory=list)
    shots: int = 0
    specimens: int = 0
    skipped: list[str] = field(default_factory=list)
    to_do: list[str] = field(default_factory=list)


def draft_campaign(
    folder: Path, source: Path, kind: str = "reference-material", *, has_instrument: bool = False
) -> Draft:
    starter = campaign_starter(kind).decode()
    survey = survey_folder(source)
    draft = Draft(skipped=survey.skipped)
    shots = survey.shots
    specimens = by_specimen(shots)
    draft.shots = len(shots)
    draft.specimens = len(specimens)
    draft.to_do = list(still_to_do(specimens, kind))
    if count := sum(shot.lacks_time_unit for shot in shots):
        draft.to_do.append(
            f'campaign.toml: time_unit under [analysis], such as "ms", for {count} records that state none'
        )
    checklist = "".join(f"#   {item}\n" for item in draft.to_do)
    blocks = "".join(_specimen_block(name, group[0].metadata) for name, group in specimens.items())
    campaign = _SPECIMEN_BLOCK.sub(lambda _: blocks, starter)
    contents = {
        "campaign.toml": f"# Still to be filled in:\n{checklist}\n{campaign}".encode(),
        "instrument.toml": packaged("instrument.toml"),
        "shots.csv": _shots_table(specimens, folder),
    }
    if has_instrument:
        del contents["instrument.toml"]
    draft.paths = write_new(folder, with_register(folder, contents))
    return draft


def by_specimen(shots: list[FoundShot]) -> dict[str, list[FoundShot]]:
    """Specimens are told apart by the name and thickness in their files, or else by name, folder and sheet."""
    groups: dict[object, list[FoundShot]] = {}
    for shot in shots:
        key = (shot.metadata.specimen, shot.metadata.thickness or (shot.path.parent, shot.table_sheet))
        groups.setdefault(key, []).append(shot)
    specimens: dict[str, list[FoundShot]] = {}
    for number, group in enumerate(groups.values(), start=1):
        name = re.sub(r"^\W+|[^\w .+-]", "", group[0].metadata.specimen or group[0].table_sheet or "")[
            :_LONGEST_ID
        ].strip()
        if not name:
            name = f"S-{number}"
        elif name.casefold() in map(str.casefold, specimens):
            name = f"{name}-{number}"
        specimens[name] = group
    return specimens


def still_to_do(specimens: dict[str, list[FoundShot]], kind: str) -> Iterator[str]:
    shots = [shot for group in specimens.values() for shot in group]
    if names := [name for name, group in specimens.items() if group[0].metadata.thickness]:
        yield f"campaign.toml: your own thickness readings of {_listed(names)}, in place of the files' value"
    if names := [name for name, group in specimens.items() if not group[0].metadata.thickness]:
        yield f"campaign.toml: the thickness of {_listed(names)}, which the files do not hold"
        yield f"shots.csv: the specimen column, if the shots given to {_listed(names)} are of other discs too"
    if names := [name for name, group in specimens.items() if group[0].is_curve and not group[0].metadata.diameter]:
        yield f"campaign.toml: the diameter of {_listed(names)}, for the disc model"
    if names := [name for name, group in specimens.items() if group[0].is_curve and group[0].metadata.layered]:
        yield f"campaign.toml: the layers of {_listed(names)}, which the files give as layered"
    if kind == "test":
        yield "campaign.toml: density and heat_capacity, if the report is to give the conductivity"
    elif len(specimens) > 1:
        yield "campaign.toml and shots.csv: remove any specimen that is of another material"
    if count := sum(shot.metadata.temperature is None for shot in shots):
        yield f"shots.csv: the temperature of {count} shots"
    if not shots[0].is_curve:
        yield f"campaign.toml: {_CURVE_TERMS} under [contributions], since a result table cannot give them"
    else:
        if count := sum(not (shot.has_pulse or shot.metadata.pulse_width) for shot in shots):
            yield f"shots.csv or instrument.toml: the pulse width of {count} shots"
        if not all(shot.metadata.gain for shot in shots):
            yield "shots.csv: the gain, if it changed between shots; else the extrapolation is wrong"
    yield "campaign.toml: the material's name, and the items marked *"
    yield "campaign.toml: coating, expansion and transitions, which no record can show"
    yield "instrument.toml: the calibration records of thickness, time base and temperature"
    yield "instrument.toml: the detector’s response_time and the beam’s non_uniformity"


def _listed(names: list[str]) -> str:
    *first, last = names
    return f"specimens {', '.join(first)} and {last}" if first else f"specimen {last}"


def _specimen_block(name: str, metadata: Metadata) -> str:
    readings = f'["{metadata.thickness * 1e3:.6g} mm"]' if metadata.thickness else "[]"
    diameter = f'diameter = "{metadata.diameter * 1e3:.6g} mm"' if metadata.diameter else '# diameter = "10 mm"'
    return f"[[specimens]]\nid = {json.dumps(name, ensure_ascii=False)}\nthickness = {readings}\n{diameter}\n\n"


def _shots_table(specimens: dict[str, list[FoundShot]], folder: Path) -> bytes:
    stream = io.StringIO()
    table = csv.writer(stream)
    table.writerow(
        ("file", "shot", "specimen", "temperature/K", "energy/J", "pulse_width/ms", "gain", "use", "reason", "note")
    )
    for name, group in specimens.items():
        table.writerows(_shot_row(shot, name, folder) for shot in group)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _shot_row(shot: FoundShot, specimen: str, folder: Path) -> list[str]:
    def cell(value: float | None, scale: float = 1.0) -> str:
        return "" if value is None else f"{value * scale:.7g}"

    settings = [cell(value, 1e3 if column == "pulse_width" else 1.0) for column, value in shot.settings.items()]
    left_to_the_user = ["", "", ""]
    return [relative_name(shot.path, folder), shot_cell(shot), specimen, *settings, *left_to_the_user]


def shot_cell(shot: FoundShot) -> str:
    number = shot.number or ""
    return "'" + number if number.startswith(FORMULA_STARTS) else number


def relative_name(path: Path, folder: Path) -> str:
    try:
        name = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return path.resolve().as_posix()
    if name.startswith((*FORMULA_STARTS, "#")):  # A row that starts with # is a comment.
        return "./" + name
    return name
