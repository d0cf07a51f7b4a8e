"""Changing the campaign and instrument files. A change is tried on the readers before it is saved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from metro.errors import InputError, Keys
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_file import load_campaign
from metro.files.campaign.instrument_file import read_instrument
from metro.files.disk.confinement import OutsideFolders
from metro.files.disk.read_log import Access, watched
from metro.files.editing.shots_edit import ShotsText
from metro.files.editing.text_file import ChangedOutside, TextFile, save_together
from metro.files.editing.toml_edit import value_at, with_value
from metro.workbench.campaign.faults import Fault, faults_in
from metro.workbench.campaign.texts import Texts

Changes = dict[TextFile, str]  # The new text of each file.


class Refused(InputError):
    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.cause)
        self.fault = fault


@dataclass(frozen=True)
class Edit:
    """`seen` is what `state_of` gave when the user began. A `value` of None removes the key."""

    keys: Keys
    value: Any
    seen: object


def state_of(texts: Texts, keys: Keys) -> object:
    """A specimen is found by its place in the file, so its name is part of what the user saw."""
    name = texts.value(*keys[:2], "id") if keys[0] == "specimens" else None
    return name, texts.value(*keys)


def save_edits(texts: Texts, edits: Sequence[Edit]) -> None:
    """All or none. `texts` are fresh from the disk, so that a change made elsewhere in the file is kept."""
    texts.require_unissued()
    changes: Changes = {}
    for edit in edits:
        if state_of(texts, edit.keys) != edit.seen:
            raise ChangedOutside("another program or window has changed this since you began")
        put(changes, texts, edit.keys, edit.value)
        if edit.keys[0] == "specimens" and edit.keys[2:] == ("id",) and edit.value:
            rename_specimen(changes, texts, str(texts.value(*edit.keys)).strip(), edit.value)
    _require_no_new_fault(texts, changes, [edit.keys for edit in edits])
    save_together(changes)


def put(changes: Changes, texts: Texts, keys: Keys, value: Any) -> None:
    if not (settings := texts.settings_of(keys)):
        raise InputError("its file cannot be read; see the message at the top of the page")
    changes[settings.file] = with_value(changes.get(settings.file, settings.file.text), keys, value)


def rename_specimen(changes: Changes, texts: Texts, old: str, new: str) -> None:
    """Wherever the shots table or a sample names it."""
    if texts.shots:
        table = ShotsText(changes.get(texts.shots.file, texts.shots.file.text))
        for line in table.rows:
            if table.cell(line, "specimen").casefold() == old.casefold():
                table.set(line, "specimen", table.checked("specimen", new))
        changes[texts.shots.file] = table.text
    for place, sample in enumerate(texts.value("samples") or ()):
        members = [str(name) for name in value_at(sample, ("specimens",)) or [value_at(sample, ("name",))]]
        if old in members:
            put(changes, texts, ("samples", place, "specimens"), [new if name == old else name for name in members])


def add_specimen(texts: Texts) -> None:
    texts.require_unissued()
    taken = [name.casefold() for name in texts.specimens]
    name = next(name for number in range(1, len(taken) + 2) if (name := f"S-{number}").casefold() not in taken)
    changes: Changes = {}
    put(changes, texts, ("specimens", len(taken)), {"id": name, "thickness": []})
    save_together(changes)


def remove_specimen(texts: Texts, place: int, name: str) -> None:
    texts.require_unissued()
    if texts.specimens[place : place + 1] != [name]:
        raise ChangedOutside("another program or window has just changed the specimens; look at them again")
    table = texts.shots.table if texts.shots else None
    named = [table.cell(line, "specimen").casefold() for line in table.rows] if table else []
    if name.casefold() in named or len(texts.specimens) == 1:
        raise InputError(f"specimen “{name}” has shots; first give them to another specimen, or remove their rows")
    changes: Changes = {}
    put(changes, texts, ("specimens", place), None)
    _require_no_new_fault(texts, changes, [])
    save_together(changes)


def _require_no_new_fault(texts: Texts, changes: Changes, edited: Sequence[Keys]) -> None:
    """A draft may lack something else, and is then filled in key by key. Only a fault of these keys counts there."""
    if not (faults := _faults(texts, changes)):
        return
    before = _faults(texts, {})
    for fault in faults:
        is_own = any(fault.keys[: len(keys)] == keys for keys in edited)
        is_new = fault not in before and any(map(fault.concerns, edited))
        if is_own or is_new or not before:
            raise Refused(fault)


def _faults(texts: Texts, changes: Changes) -> list[Fault]:
    """The instrument file is read by itself too, since a fault of the campaign file would hide its own."""
    proposed = {file.path: file.encoded(text) for file, text in changes.items()}
    faults = []
    try:
        if texts.instrument:
            with watched(Access(proposed=proposed)):
                read_instrument(texts.instrument.file.path, Library())
    except (InputError, OutsideFolders) as error:
        faults += faults_in(error, texts)
    try:
        load_campaign(texts.path, Access(proposed=proposed))
    except (InputError, OutsideFolders) as error:
        faults += faults_in(error, texts)
    return faults
