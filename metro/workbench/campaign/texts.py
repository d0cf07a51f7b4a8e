"""The three files that describe a campaign, as they stand on the disk. They are read even if they hold faults."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from metro.errors import InputError, Keys
from metro.files.campaign.instrument_file import Instrument
from metro.files.disk.confinement import OutsideFolders
from metro.files.disk.paths import resolve
from metro.files.editing.shots_edit import ShotsText
from metro.files.editing.text_file import TextFile
from metro.files.editing.toml_edit import value_at
from metro.files.text.toml import parsed


class RowId(NamedTuple):
    """A row of the shots table, wherever it has moved. `repeat` counts the earlier rows that name the same shot."""

    file: str
    shot: str
    repeat: int

    @property
    def name(self) -> str:
        return f"{self.file}#{self.shot}" if self.shot else self.file


@dataclass(frozen=True)
class Settings:
    file: TextFile
    content: dict[str, Any]


@dataclass(frozen=True)
class Shots:
    file: TextFile
    table: ShotsText
    lines: dict[RowId, int]


@dataclass(frozen=True)
class Texts:
    """A part is None if its file is missing or cannot be edited here."""

    path: Path
    campaign: Settings | None = None
    instrument: Settings | None = None
    shots: Shots | None = None

    def settings_of(self, keys: Keys) -> Settings | None:
        return self.instrument if is_of_the_instrument(keys) else self.campaign

    def value(self, *keys: str | int) -> Any:
        settings = self.settings_of(keys)
        return value_at(settings.content, keys) if settings else None

    @property
    def specimens(self) -> list[str]:
        blocks = self.value("specimens")
        return [str(value_at(block, ("id",))).strip() for block in blocks] if isinstance(blocks, list) else []

    @property
    def kind(self) -> str:
        return "-".join(
            str(self.value("certificate", "kind") or "reference-material").casefold().replace("_", " ").split()
        )

    @property
    def status(self) -> str:
        return str(self.value("certificate", "status") or "draft").strip().casefold()

    def require_unissued(self) -> None:
        if self.status == "issued":
            raise InputError("this campaign is issued; to change it, start a new version on the screen Issue")


def is_of_the_instrument(keys: Keys) -> bool:
    """Besides their format and encoding, the two files have no first key in common."""
    return keys[0] in Instrument.model_fields


def read_texts(path: Path, known: Texts | None = None) -> Texts:
    """The evaluation says what is wrong with a file that is left out. A table that is `known` is not parsed again."""
    campaign = instrument = shots = None
    with suppress(InputError, OutsideFolders):
        campaign = _settings(path)
    if campaign:
        code_page = value_at(campaign.content, ("encoding",))
        with suppress(InputError, OutsideFolders):
            instrument = _settings(resolve(path.parent, str(value_at(campaign.content, ("instrument",)))), code_page)
        with suppress(InputError, OutsideFolders):
            file = TextFile.read(resolve(path.parent, str(value_at(campaign.content, ("shots",)))), code_page)
            shots = known.shots if known and known.shots and known.shots.file == file else _shots(file)
    return Texts(path, campaign, instrument, shots)


def _settings(path: Path, code_page: str | None = None) -> Settings:
    file = TextFile.read(path, code_page)
    return Settings(file, parsed(file.text)[1])


def _shots(file: TextFile) -> Shots | None:
    table = ShotsText(file.text)
    if not table.is_editable:
        return None
    counts: Counter[tuple[str, str]] = Counter()
    lines = {}
    for line in table.rows:
        named = (table.cell(line, "file"), table.cell(line, "shot"))
        lines[RowId(*named, counts[named])] = line
        counts[named] += 1
    return Shots(file, table, lines)
