"""The columns and rows of the grid of shots."""

import json
from typing import Any

from metro.certification.steps.shots import JudgedShot
from metro.files.editing.shots_edit import NUMBERS
from metro.report.shots.tables import shot_numbers
from metro.report.typesetting.numbers import kelvin_text
from metro.workbench.campaign.bench import Bench
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.texts import RowId, Shots
from metro.workbench.screens.shot_panel import state_of_shot
from metro.workbench.widgets import printable

Row = dict[str, Any]
EDITABLE = {
    "specimen": "Specimen",
    "temperature": "Temperature",
    "energy": "Energy",
    "pulse_width": "Pulse width",
    "gain": "Gain",
    "run": "Run",
    "level": "Level",
    "reason": "Reason",
    "note": "Note",
}
_BY_NUMBER = "(a, b) => (parseFloat(String(a).replace(',', '.')) || 0) - (parseFloat(String(b).replace(',', '.')) || 0)"
_WIDTHS = {"specimen": 100, "temperature": 135, "energy": 95, "pulse_width": 135, "gain": 65, "run": 60, "level": 65}


def row_id(key: str) -> RowId:
    return RowId(*json.loads(key))


def title(shots: Shots | None, column: str) -> str:
    unit = shots.table.unit(column) if shots else "K" if column == "temperature" else ""
    return f"{EDITABLE[column]} / {unit}" if unit else EDITABLE[column]


def grid_options(shots: Shots | None, *, editable: bool) -> dict[str, Any]:
    """A key that starts with a colon holds JavaScript. No text of the user's stands in one."""
    as_numbers = {"type": "rightAligned", ":comparator": _BY_NUMBER}
    result = {"tooltipField": "state", ":cellClass": "(cell) => ['result', cell.data.tone]"}
    columns: list[dict[str, Any]] = [
        {"field": "file", "headerName": "File", "flex": 3, "minWidth": 170, "tooltipField": "file"},
        {"field": "state", "headerName": "Result", "flex": 3, "minWidth": 120} | result,
        {"field": "alpha", "headerName": "α / (mm²/s)", "width": 105} | as_numbers,
    ]
    for name in EDITABLE if shots else ("specimen", "temperature"):
        column = {
            "field": name,
            "headerName": title(shots, name),
            "editable": editable,
            ":cellClassRules": f"({{bad: (cell) => Boolean(cell.data.faults.{name})}})",
            ":tooltipValueGetter": f"(cell) => cell.data.faults.{name}",
        }
        column |= {"width": _WIDTHS[name]} if name in _WIDTHS else {"flex": 2, "minWidth": 90}
        columns.append(column | as_numbers if name in NUMBERS else column)
    return {
        "columnDefs": columns,
        "defaultColDef": {"cellDataType": False, "suppressMovable": True},
        "rowSelection": {"mode": "multiRow", "selectAll": "filtered"},
        "selectionColumnDef": {"width": 44},
        ":getRowId": "(row) => row.data.key",
        "rowHeight": 32,
        "headerHeight": 38,
        "animateRows": False,
        "tooltipShowDelay": 300,
        "stopEditingWhenCellsLoseFocus": True,
        "enterNavigatesVerticallyAfterEdit": True,
    }


def grid_rows(bench: Bench) -> dict[str, Row]:
    """By key. A cell that is not saved shows what was typed."""
    evaluation, shots = bench.evaluation, bench.texts.shots
    if not shots:
        return {str(place): _row_of_a_shot(evaluation, place) for place in range(len(evaluation.shots))}
    by_line: dict[int, list[int]] = {}
    for place, entry in enumerate(evaluation.entries):
        by_line.setdefault(entry.line, []).append(place)
    evaluated_lines = evaluation.texts.shots.lines if evaluation.texts.shots else {}
    rows = {}
    for row, line in shots.lines.items():
        places = by_line.get(evaluated_lines.get(row, 0), [])
        cells = {column: shots.table.cell(line, column) for column in EDITABLE}
        key = json.dumps(row)
        rows[key] = {"key": key, "file": row.name, "faults": {}, **cells, **_outcome(evaluation, places)}
    for (row, column), (edit, why) in bench.unsaved.cells.items():
        if shown := rows.get(json.dumps(row)):
            shown[column] = edit.typed
            shown["faults"][column] = why
    return rows


def _row_of_a_shot(evaluation: Evaluation, place: int) -> Row:
    entry = evaluation.entries[place]
    cells = {
        "file": printable(entry.file),
        "specimen": entry.specimen.id,
        "temperature": kelvin_text(entry.temperature),
    }
    return {"key": str(place), "faults": {}, **cells, **_outcome(evaluation, [place])}


def _outcome(evaluation: Evaluation, places: list[int]) -> Row:
    """A row may name a whole table of shots."""
    shots = [evaluation.shots[place] for place in places]
    outcome = {"place": next(iter(places), None), "alpha": "", "state": "", "tone": "good"}
    if len(shots) > 1:
        outcome["state"] = f"{sum(shot.used for shot in shots)} of {len(shots)} used"
    elif shots:
        state, tone = state_of_shot(shots[0])
        outcome |= {"alpha": shot_numbers(shots[0])[0], "state": state + _flags(shots[0], state), "tone": tone}
    return outcome


def _flags(shot: JudgedShot, state: str) -> str:
    flags = [flag for flag in shot.flags if (shot.used or flag.excludes) and flag.name != "vendor_result"]
    names = [flag.name.removeprefix("excluded_") for flag in flags]
    return "" if state == "Used" else ": " + ", ".join(dict.fromkeys(names)).replace("_", " ")
