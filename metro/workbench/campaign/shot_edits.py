"""Changing the shots table: its cells, the verdict on a shot, and which rows it has."""

from collections.abc import Sequence
from dataclasses import dataclass

from metro.errors import InputError
from metro.files.editing.shots_edit import ShotsText
from metro.files.editing.text_file import ChangedOutside, save_together
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.setting_edits import Changes, put, rename_specimen
from metro.workbench.campaign.texts import RowId, Shots, Texts

NOT_EDITABLE = (
    "This campaign’s list of shots is a workbook or a table of results, which the workbench never writes. "
    "Change it in its own program, and this page will follow"
)


@dataclass(frozen=True)
class CellEdit:
    row: RowId
    column: str
    typed: str
    seen: str


@dataclass(frozen=True)
class Verdict:
    """`use` is "exclude", "keep", or empty to leave it to the checks. `seen` is the row's use and reason before.

    A row may name a whole table. Its shots are then `numbers`, and the verdict is on the `chosen` one.
    """

    row: RowId
    use: str
    reason: str
    seen: tuple[str, str]
    numbers: tuple[str, ...] = ()
    chosen: str = ""


def editable_shots(texts: Texts) -> Shots:
    texts.require_unissued()
    if not texts.shots:
        raise InputError(NOT_EDITABLE)
    return texts.shots


def _line(shots: Shots, row: RowId) -> int:
    if row not in shots.lines:
        raise ChangedOutside("another program or window has removed this row")
    return shots.lines[row]


def save_cells(texts: Texts, edits: Sequence[CellEdit]) -> dict[CellEdit, str]:
    """The good cells are saved. Returns why each other is not."""
    shots = editable_shots(texts)
    table = ShotsText(shots.file.text)
    refused = {}
    named: dict[int, str] = {}
    for edit in edits:
        try:
            line = _line(shots, edit.row)
            cell = _checked(shots.table, line, edit, texts.specimens)
        except InputError as error:
            refused[edit] = str(error)
            continue
        table.set(line, edit.column, cell)
        if edit.column == "specimen":
            named[line] = cell
    changes: Changes = {shots.file: table.text}
    if named:
        _follow_specimens(changes, texts, shots, named)
    save_together(changes)
    return refused


def _checked(table: ShotsText, line: int, edit: CellEdit, specimens: Sequence[str]) -> str:
    now = table.cell(line, edit.column)
    if now != edit.seen:
        raise ChangedOutside(f"another program or window has changed it to “{now}”; enter yours again to replace that")
    cell = table.checked(edit.column, edit.typed)
    if edit.column == "specimen":
        if not cell:
            raise InputError("every shot needs its specimen")
        return next((name for name in specimens if name.casefold() == cell.casefold()), cell)
    if edit.column == "reason" and not cell and table.cell(line, "use"):
        raise InputError("this is the reason for excluding or keeping the shot, and the report prints it")
    return cell


def _follow_specimens(changes: Changes, texts: Texts, shots: Shots, named: dict[int, str]) -> None:
    """A new name for all shots of a specimen renames it. Any other new name starts a specimen."""
    specimens = texts.specimens
    before = {line: shots.table.cell(line, "specimen") or "".join(specimens[:1]) for line in shots.table.rows}
    table = ShotsText(changes[shots.file])
    name_the_only_specimen(table, specimens)
    changes[shots.file] = table.text
    for new in {name.casefold(): name for name in named.values() if name not in specimens}.values():
        lines = {line for line, name in named.items() if name.casefold() == new.casefold()}
        for place, old in enumerate(specimens):
            if lines == {line for line, name in before.items() if name.casefold() == old.casefold()}:
                put(changes, texts, ("specimens", place, "id"), new)
                rename_specimen(changes, texts, old, new)
                break
        else:
            put(changes, texts, ("specimens", len(specimens)), {"id": new, "thickness": []})
            specimens.append(new)


def name_the_only_specimen(table: ShotsText, specimens: Sequence[str]) -> None:
    """Before a second one is added. Until then, the table need not have named it."""
    for line in table.rows if len(specimens) == 1 else ():
        if not table.cell(line, "specimen"):
            table.set(line, "specimen", specimens[0])


def verdict_on_row(texts: Texts, row: RowId, use: str, reason: str) -> Verdict:
    shots = editable_shots(texts)
    line = _line(shots, row)
    return Verdict(row, use, reason, (shots.table.cell(line, "use"), shots.table.cell(line, "reason")))


def verdict_on_shot(evaluation: Evaluation, shot: int, use: str, reason: str) -> Verdict:
    entry = evaluation.entries[shot]
    row = next(row for row, line in editable_shots(evaluation.texts).lines.items() if line == entry.line)
    verdict = verdict_on_row(evaluation.texts, row, use, reason)
    names = [other.file for other in evaluation.entries if other.line == entry.line]
    if len(names) == 1:
        return verdict
    numbers = tuple(name.removeprefix(f"{row.file}#") for name in names)
    return Verdict(row, use, reason, verdict.seen, numbers, numbers[names.index(entry.file)])


def save_verdicts(texts: Texts, verdicts: Sequence[Verdict]) -> None:
    shots = editable_shots(texts)
    table = ShotsText(shots.file.text)
    for verdict in verdicts:
        line = _line(shots, verdict.row)
        if (table.cell(line, "use"), table.cell(line, "reason")) != verdict.seen:
            raise ChangedOutside("another program or window has just changed this shot; look at it again")
        if not (verdict.use or verdict.seen[0]):
            continue  # There is nothing to undo.
        if verdict.use and not any(sign.isalpha() for sign in verdict.reason):
            raise InputError("give the reason in words; the report prints it")
        cells = {"use": verdict.use, "reason": table.checked("reason", verdict.reason)}
        if verdict.numbers:
            table.part(line, verdict.numbers, verdict.chosen, cells)
        else:
            for column, cell in cells.items():
                table.set(line, column, cell)
    save_together({shots.file: table.text})


def remove_rows(texts: Texts, rows: Sequence[RowId]) -> None:
    """The records stay where they are."""
    shots = editable_shots(texts)
    if set(rows) >= set(shots.lines):
        raise InputError("a campaign needs at least one shot; import the right ones first")
    table = ShotsText(shots.file.text)
    for row in rows:
        table.remove(_line(shots, row))
    save_together({shots.file: table.text})
