"""Which sheets of a file are read. Every other sheet that holds anything is named in a warning."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TypeVar

from metro.errors import InputError, located, quoted
from metro.files.disk.read_log import CURRENT, warn
from metro.files.tables.workbook import Sheet, is_workbook, workbook_sheets
from metro.files.text.encoding import decode
from metro.files.text.other_formats import other_format

_MOST_NAMED = 10  # Sheets in one message.
_Content = TypeVar("_Content")


def sheets_of(content: bytes) -> list[Sheet]:
    """The sheets that hold anything, in their order. There is at least one."""
    if reason := other_format(content):
        raise InputError(reason)
    if not is_workbook(content):
        text = decode(content)
        if access := CURRENT.get():
            access.guessed_rows |= text.guessed_lines
        return [Sheet("", text.content)]
    sheets = [sheet for sheet in workbook_sheets(content) if sheet.text.strip()]
    if not sheets:
        raise InputError("the workbook's sheets are empty; if they hold formulas, open it and save it again")
    return sheets


def _rows(sheet: Sheet) -> int:
    return sheet.text.count("\n")


def only_sheet(sheets: list[Sheet]) -> Sheet:
    if len(sheets) > 1:
        raise InputError(f"the sheets {sheet_names(sheets)} each hold something; save one to a file")
    return sheets[0]


def read_sheets(sheets: list[Sheet], path: Path, read: Callable[[Sheet], _Content]) -> list[tuple[Sheet, _Content]]:
    """The sheets that `read` accepts, each with its content. Hidden ones count only if no other does.

    `read` raises InputError for a sheet of another kind. If it accepts none, the longest sheet's error is raised.
    """
    accepted: list[tuple[Sheet, _Content]] = []
    errors: dict[Sheet, InputError] = {}
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        if sheet.hidden and any(not other.hidden for other, _ in accepted):
            errors[sheet] = InputError("hidden sheets are passed over")
            continue
        try:
            accepted.append((sheet, read(sheet)))
        except InputError as error:
            errors[sheet] = error
    if not accepted:
        longest = max(sheets, key=_rows)
        with on_sheet(longest, among=sheets):
            raise errors[longest]
    by_reason: dict[str, list[Sheet]] = {}
    for sheet, refusal in errors.items():
        by_reason.setdefault(str(refusal), []).append(sheet)
    for reason, unread in by_reason.items():
        warn_unread(path, unread, reason)
    return accepted


def read_one_sheet(sheets: list[Sheet], path: Path, read: Callable[[Sheet], _Content]) -> _Content:
    """For a file that holds one table. Several may be of different temperatures or materials, and are not pooled."""
    accepted = read_sheets(sheets, path, read)
    if len(accepted) > 1:
        names = sheet_names(sheet for sheet, _ in accepted)
        raise InputError(f"the sheets {names} each hold such a table; join them on one sheet, or save one to a file")
    _, content = accepted[0]
    return content


def warn_unread(path: Path, sheets: list[Sheet], reason: str) -> None:
    if len(sheets) == 1:
        warn(f"{path}: the sheet {sheet_names(sheets)} is not read: {reason}")
    elif sheets:
        warn(f"{path}: the sheets {sheet_names(sheets)} are not read: {reason}")


def on_sheet(sheet: Sheet, among: list[Sheet]) -> AbstractContextManager[None]:
    """Names the sheet in any error, if there are several."""
    return located(sheet=sheet.name) if len(among) > 1 else nullcontext()


def sheet_names(sheets: Iterable[Sheet]) -> str:
    names = [quoted(sheet.name) for sheet in sheets]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
