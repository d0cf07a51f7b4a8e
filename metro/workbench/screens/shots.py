"""Shots: importing a folder, and the grid of specimens, temperatures and energies."""

import asyncio
from functools import partial

from nicegui import ui
from nicegui.events import GenericEventArguments

from metro.workbench.campaign.shot_edits import NOT_EDITABLE, CellEdit, remove_rows, verdict_on_row
from metro.workbench.campaign.texts import RowId
from metro.workbench.screens.importing import ask_to_import, draw_start
from metro.workbench.screens.shots_grid import EDITABLE, Row, grid_options, grid_rows, row_id, title
from metro.workbench.screens.verdicts import give_verdict
from metro.workbench.visit import Target, Visit
from metro.workbench.widgets import FIELD, Redrawn, box, button, card, counted, heading, small_button, text

_MOST_FAULTS = 5
_PATIENCE = 30  # Seconds for the browser's answer.


class ShotsScreen:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.bench = visit.bench
        self.rows: dict[str, Row] = {}
        self._is_ready = False  # The grid takes changes only once the browser has made it.
        self._texts = self.bench.texts  # As the user sees them.
        self._saving = asyncio.Lock()
        self._seen: dict[tuple[RowId, str], str] = {}  # What a cell held when the user began to type into it.
        self._body = Redrawn("stack")
        self._grid: ui.aggrid

    def reveal(self, target: Target) -> None:
        """The whole screen is in sight."""

    def follow(self) -> None:
        texts = self._texts = self.bench.texts
        is_editable = bool(texts.shots) and texts.status != "issued"
        if not self.bench.is_started:
            self._body.show("start", partial(draw_start, self.visit))
            return
        options = grid_options(texts.shots, editable=is_editable)
        self._body.show(options, partial(self._draw, options, is_editable))
        self._faults.show(dict(self.bench.unsaved.cells), self._draw_faults)
        if self._is_ready:
            self._update_rows()

    def _draw(self, options: Row, is_editable: bool) -> None:
        self.rows = grid_rows(self.bench)
        self._is_ready = False
        with card():
            with box("line"):
                self._count = heading(counted(len(self.rows), "row"))
                search = ui.input(placeholder="Filter").props(f"{FIELD} clearable aria-label=Filter").classes("name")
                search.on_value_change(
                    lambda: self._grid.run_grid_method("setGridOption", "quickFilterText", search.value or "")
                )
                box("grow")
                if is_editable:
                    button("Import more…", partial(ask_to_import, self.visit), "folder_open")
            if is_editable:
                self._draw_tools()
            elif self.bench.texts.campaign and not self.bench.texts.shots:
                text(f"{NOT_EDITABLE}.", "help")
            self._faults = Redrawn()
            self._grid = ui.aggrid(options | {"rowData": list(self.rows.values())}, auto_size_columns=False)
            self._grid.classes("shots").on("gridReady", self._ready, [])
            self._grid.on("cellEditingStarted", self._editing_started, ["rowId", "colId"])
            self._grid.on("cellValueChanged", self._cell_changed, ["rowId", "colId", "newValue"])
            self._grid.on("cellClicked", self._cell_clicked, ["rowId", "colId"])
            text(
                "Type into a cell to change it. An empty cell takes what the shot’s file holds. "
                "Click a result to see its curve.",
                "help",
            )

    def _draw_tools(self) -> None:
        with box("line tools"):
            text("For the ticked rows, set", "label")
            names = {column: title(self.bench.texts.shots, column) for column in EDITABLE}
            self._column = (
                ui.select(names, value="specimen").props(f"{FIELD} options-dense aria-label=Column").classes("name")
            )
            self._typed = ui.textarea(placeholder="to one value, or to a pasted column").classes("name pasted")
            self._typed.props(f"{FIELD} autogrow rows=1 aria-label=Value").on(
                "keydown.enter.prevent", self._set_ticked, []
            )
            button("Set", self._set_ticked)
            box("grow")
            small_button("Exclude…", partial(self._judge, "exclude"), "block")
            small_button("Use again", partial(self._judge, ""), "undo")
            small_button("Remove…", self._remove, "delete_outline")

    def _ready(self) -> None:
        self._is_ready = True
        self._update_rows()

    def _update_rows(self) -> None:
        """Only those that differ, so that the cursor and the ticks stay."""
        rows = grid_rows(self.bench)
        if list(rows) != list(self.rows):
            self._grid.run_grid_method("setGridOption", "rowData", list(rows.values()))
        elif changed := [row for key, row in rows.items() if row != self.rows[key]]:
            self._grid.run_grid_method("applyTransaction", {"update": changed})
        self._count.set_text(counted(len(rows), "row"))
        self.rows = rows

    def _draw_faults(self) -> None:
        cells = self.bench.unsaved.cells
        for (row, column), (edit, why) in list(cells.items())[:_MOST_FAULTS]:
            words = f"Not saved. {row.name}, {EDITABLE[column]} “{edit.typed}”: {why}."
            text(words, "fault").props("role=alert")
        if cells:
            small_button(f"Discard {counted(len(cells), 'entry', 'entries')}", self._discard)

    def _discard(self) -> None:
        self.bench.unsaved.cells.clear()
        self.bench.tell_listeners()

    def _saved(self, row: RowId, column: str) -> str:
        shots = self._texts.shots
        return shots.table.cell(shots.lines[row], column) if shots and row in shots.lines else ""

    async def _editing_started(self, event: GenericEventArguments) -> None:
        row, column = row_id(event.args["rowId"]), event.args["colId"]
        async with self._saving:  # An earlier entry of the user's own is no change made outside.
            self._seen = {(row, column): self._saved(row, column)}

    async def _save(self, column: str, typed: dict[RowId, str]) -> None:
        async with self._saving:
            seen = {row: self._seen.pop((row, column), self._saved(row, column)) for row in typed}
            await self.bench.save_cells([CellEdit(row, column, cell, seen[row]) for row, cell in typed.items()])

    async def _cell_changed(self, event: GenericEventArguments) -> None:
        key, column, typed = event.args["rowId"], event.args["colId"], str(event.args.get("newValue") or "")
        if column in EDITABLE and key in self.rows:
            self.rows[key][column] = typed
            await self._save(column, {row_id(key): typed})

    def _cell_clicked(self, event: GenericEventArguments) -> None:
        place = self.rows.get(event.args["rowId"], {}).get("place")
        if event.args["colId"] == "state" and place is not None:
            self.visit.go(Target("review", shot=place))

    async def _ticked(self) -> list[RowId]:
        """Those in sight, in the order in which they are shown."""
        keys = await self.visit.client.run_javascript(
            f"""const keys = [];
            getElement({self._grid.id}).api
                .forEachNodeAfterFilterAndSort((row) => row.isSelected() && keys.push(row.id));
            return keys;""",
            timeout=_PATIENCE,
        )
        if not keys:
            self.visit.tell("Tick some rows first. The box in the title ticks all that the filter shows.", "info")
        return list(map(row_id, keys))

    async def _set_ticked(self) -> None:
        if not (rows := await self._ticked()):
            return
        self._seen.clear()
        cells = (self._typed.value or "").rstrip("\r\n").split("\n")
        if len(cells) not in (1, len(rows)):
            self.visit.tell(f"There are {len(cells)} values for {counted(len(rows), 'ticked row')}.", "warning")
            return
        if cells == [""] and not await self.visit.confirm(
            f"Empty this column in {counted(len(rows), 'row')}?", "Empty"
        ):
            return
        await self._save(
            self._column.value, dict(zip(rows, cells * len(rows) if len(cells) == 1 else cells, strict=True))
        )
        self._grid.run_grid_method("deselectAll")

    async def _judge(self, use: str) -> None:
        if rows := await self._ticked():
            texts = self.bench.texts
            subject = rows[0].name if len(rows) == 1 else f"{len(rows)} rows"
            reasons = "; ".join(dict.fromkeys(filter(None, (self._saved(row, "reason") for row in rows))))
            await give_verdict(
                self.visit,
                use,
                subject,
                lambda reason: [verdict_on_row(texts, row, use, reason) for row in rows],
                reasons,
            )

    async def _remove(self) -> None:
        guidance = "This is for files of another campaign. Exclude a bad shot instead, so that the report lists it."
        if (rows := await self._ticked()) and await self.visit.confirm(
            f"Remove {counted(len(rows), 'row')}?", "Remove", guidance
        ):
            await self.visit.attempt(self.bench.change(remove_rows, rows))
