"""Choosing a folder of instrument files, to start a campaign or to add to it."""

import os
from collections.abc import Callable
from pathlib import Path

from nicegui import ui

from metro.errors import InputError
from metro.files.campaign.drafting.draft import Draft
from metro.workbench.campaign.importing import add_shots, start_campaign
from metro.workbench.visit import Visit
from metro.workbench.widgets import FIELD, box, button, card, counted, heading, printable, text
from metro.workbench.wording.fields import words_of

_KINDS = ("test", "calibration", "reference-material")
_MOST_LISTED = 200


def draw_start(visit: Visit) -> None:
    with card("Start from your instrument’s files", classes="start"):
        text(
            "metro reads the curves, or the vendor’s table of results, and takes from them what they hold. "
            "Your files are never changed.",
            "help",
        )
        _draw_import(visit, lambda: None)


def ask_to_import(visit: Visit) -> None:
    with visit.dialog() as dialog, box("card dialog"):
        heading("Import more shots")
        text("Shots that are listed already are passed over.", "help")
        _draw_import(visit, dialog.close)


def _draw_import(visit: Visit, done: Callable[[], object]) -> None:
    bench = visit.bench
    contents = visit.contents(afresh=True)
    with_files = {above for folder, names in contents.items() if names for above in (folder, *folder.parents)}
    folders = [folder for folder in contents if folder in with_files]

    async def start() -> None:
        go_on.props("loading").disable()
        try:
            if bench.is_started:
                draft = await bench.change(add_shots, folders[source.value])
            else:
                draft = await bench.change(start_campaign, folders[source.value], kind.value)
        except InputError as error:
            fault.set_text(visit.worded(error))
            go_on.props(remove="loading").enable()
        else:
            done()
            _report(visit, draft, folders[source.value])

    if not folders:
        text(f"There are no files in {bench.path.parent} yet. Copy them there, and load this page again.")
        return
    text("Folder, with all that lies below it", "label")
    names = {place: _name(folder, len(contents[folder]), bench.folders) for place, folder in enumerate(folders)}
    fullest = max(names, key=lambda place: len(contents[folders[place]]))
    source = ui.select(names, value=fullest).props(f"{FIELD} options-dense aria-label=Folder")
    text("For a folder elsewhere, start the workbench with --also and that folder.", "help")
    if not bench.is_started:
        text("What is to be issued", "label")
        words = words_of(("certificate", "kind"))
        kind = ui.radio({name: words.choice(name) for name in _KINDS}, value=_KINDS[0]).props("dense")
    fault = text("", "fault").props("role=alert")
    with box("line end"):
        go_on = button("Import", start, "folder_open", main=True)


def _name(folder: Path, files: int, roots: list[Path]) -> str:
    root = next(root for root in roots if folder.is_relative_to(root))
    name = Path(root.name, folder.relative_to(root)).as_posix()
    return printable(f"{name}  ({counted(files, 'file')})" if files else name)


def _report(visit: Visit, draft: Draft, source: Path) -> None:
    """The rest of what is to do will be said by holds."""
    to_check = [item.partition(": ")[2] for item in draft.to_do if "shots.csv" in item or "thickness readings" in item]
    with visit.dialog() as dialog, box("card dialog broad"):
        heading(f"Imported {counted(draft.shots, 'shot')}, and {counted(draft.specimens, 'new specimen')}")
        for title, lines in (("Still to fill in or check", to_check), ("Left out", draft.skipped[:_MOST_LISTED])):
            if lines:
                text(title, "label")
                with box("listing"):
                    for line in lines:
                        text(visit.worded(line.replace(f"{source}{os.sep}", "")))
        if len(draft.skipped) > _MOST_LISTED:
            text(f"{len(draft.skipped) - _MOST_LISTED} more are left out.", "help")
        with box("line end"):
            button("Close", dialog.close, main=True)
