"""Progress and warnings to standard error; tables to standard output."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from metro.cli.spelling import spelled
from metro.errors import MetroWarning

if TYPE_CHECKING:
    from metro.api.written import Written


def warn(message: str) -> None:
    typer.echo(f"Warning: {message}", err=True)


@contextmanager
def noted_warnings(*inputs: Path | None) -> Iterator[list[str]]:
    """metro's warnings are shown as always, and are also listed, for the files that the command writes.

    Those files may leave the laboratory, so the list names the `inputs` without their folders.
    """
    noted: list[str] = []
    show = warnings.showwarning

    def note_and_show(message: Warning | str, *details: Any, **more: Any) -> None:
        text = str(message)
        for path in inputs:
            if path and path.name:
                text = text.replace(str(path), path.name)
        if isinstance(message, MetroWarning) and text not in noted:
            noted.append(text)
        show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = note_and_show
        yield noted


def show_lines(lines: Iterable[str], *, err: bool = False) -> None:
    for line in lines:
        typer.echo(_plain(line), err=err)


def show_written(written: "Written", *, failed: bool = False, json: bool = False) -> None:
    """End a command that writes a PDF. A check that `failed` outranks a missing PDF in the exit status."""
    for path in written.paths:
        typer.echo(f"Wrote {path}", err=json)
    if failed:
        if written.missing:
            warn(written.missing)
        raise typer.Exit(1)
    written.require_pdf()


def _plain(text: str) -> str:
    """A file's text must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2007\u2008]", " ", text)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = (description, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True))
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        task = progress.add_task(description, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


def show_table(titles: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> None:
    """`align` has an "l" or "r" for each column. No number is ever cut to fit."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    encoding = sys.stdout.encoding or "utf-8"  # A spelling is longer than its sign, so it comes before the layout.
    titles = [spelled(title, encoding) for title in titles]
    rows = [[spelled(cell, encoding) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for at, (title, side) in enumerate(zip(titles, align, strict=True)):
        table.add_column(
            Text(title),
            justify="left" if side == "l" else "right",
            overflow="fold",
            min_width=max(map(len, [*title.split(), *(row[at] for row in rows)]), default=0) if side == "r" else None,
        )
    for row in rows:
        table.add_row(*(Text(_plain(cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 400
    console.print(table, crop=False)
