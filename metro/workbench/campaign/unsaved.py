"""Entries that are typed and not saved. They are kept until they are put right or discarded."""

from dataclasses import dataclass, field, replace
from typing import Any

from metro.errors import InputError, Keys
from metro.files.editing.text_file import ChangedOutside
from metro.workbench.campaign.faults import Fault
from metro.workbench.campaign.setting_edits import Edit, Refused, save_edits, state_of
from metro.workbench.campaign.shot_edits import CellEdit
from metro.workbench.campaign.texts import RowId, Texts, read_texts

_INTERRUPTED = "the page was loaded again while this was being typed"


@dataclass(frozen=True)
class Entry:
    """It has no `fault` while it is being typed."""

    edit: Edit
    fault: Fault | None = None
    conflicts: bool = False  # The user must choose between it and what the file holds.


@dataclass(frozen=True)
class Attempt:
    before: Texts
    after: Texts
    saved: list[Edit]
    refused: Entry | None


@dataclass
class Unsaved:
    entries: dict[Keys, Entry] = field(default_factory=dict)
    cells: dict[tuple[RowId, str], tuple[CellEdit, str]] = field(default_factory=dict)  # Each with its fault.
    is_saving: bool = False  # The files may then hold a value that the user has taken back since.

    def __len__(self) -> int:
        return len(self.entries) + len(self.cells)

    def enter(self, texts: Texts, keys: Keys, value: Any) -> None:
        if value == texts.value(*keys) and not self.is_saving:
            self.entries.pop(keys, None)
        elif earlier := self.entries.get(keys):
            self.entries[keys] = replace(earlier, edit=replace(earlier.edit, value=value))
        else:
            self.entries[keys] = Entry(Edit(keys, value, state_of(texts, keys)))

    def insist(self, texts: Texts, keys: Keys) -> None:
        """The user has seen the change made outside, and replaces it."""
        self.entries[keys] = Entry(replace(self.entries[keys].edit, seen=state_of(texts, keys)))

    def mark_interrupted(self) -> None:
        """A page was closed in the middle of these. They may be half typed, so only the user can have them saved."""
        for keys, entry in list(self.entries.items()):
            if not entry.fault:
                self.entries[keys] = Entry(entry.edit, Fault((), _INTERRUPTED), conflicts=True)

    def waiting(self, but: Keys) -> list[Edit]:
        """Those that were refused, and that another entry may make good."""
        return [
            entry.edit for keys, entry in self.entries.items() if keys != but and entry.fault and not entry.conflicts
        ]

    def settle(self, attempt: Attempt) -> None:
        """The user may have typed on meanwhile."""
        for keys, entry in list(self.entries.items()):
            if entry.edit in attempt.saved or entry.edit.value == attempt.after.value(*keys):
                del self.entries[keys]
            elif attempt.refused and entry.edit == attempt.refused.edit:
                self.entries[keys] = attempt.refused
            elif entry.edit.seen == state_of(attempt.before, keys):
                self.entries[keys] = replace(entry, edit=replace(entry.edit, seen=state_of(attempt.after, keys)))


def try_to_save(texts: Texts, edit: Edit, waiting: list[Edit]) -> Attempt:
    """Some keys are right only together, such as two dates. So an entry is tried with those that are waiting."""
    companions = [waiting] if len(waiting) > 1 else []
    companions += [[other] for other in waiting]
    refused = None
    for others in [*companions, []]:
        try:
            save_edits(texts, [edit, *others])
        except InputError as error:
            fault = error.fault if isinstance(error, Refused) else Fault((), str(error))
            refused = Entry(edit, fault, isinstance(error, ChangedOutside))
        else:
            return Attempt(texts, read_texts(texts.path, texts), [edit, *others], None)
    return Attempt(texts, texts, [], refused)
