"""metro budget, metro audit and metro selftest"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, MonteCarlo, Out, Seed, Trials
from metro.cli.terminal import show_table, warn
from metro.errors import located

_WORDS = {"agrees": "agrees", "rounded-up": "agrees only if rounded up", "disagrees": "DISAGREES"}


def budget(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The budget file.")],
    monte_carlo: MonteCarlo = False,
    trials: Trials = None,
    seed: Seed = None,
    layout: Annotated[str, typer.Option(metavar="NAME", help="ea (EA-4/02) or nmij.")] = "ea",
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="TABLE",
            help="A .xlsx, .csv, .md, .tex, .html, .pdf or .json table, or a .png or .svg chart. May be repeated.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Evaluate the uncertainty budget of any measurand.

    Example: metro budget budgets/gum-h1.toml --monte-carlo --out h1.xlsx
    """
    from metro.api.budget import write_sheets
    from metro.files.budgets.budget_file import Library
    from metro.gum.monte_carlo import propagation
    from metro.report.budget.export import known_layout
    from metro.report.budget.json_text import budgets_json
    from metro.report.budget.sheet import sheet_of
    from metro.report.budget.text_table import text_table

    layout, library = known_layout(layout), Library()
    read = library.read(file)
    budgets, warnings = list(read.budgets.values()), library.warnings()
    if monte_carlo or trials is not None:
        with located(file):
            sheets = list(map(sheet_of, budgets, runs := propagation.monte_carlo(budgets, trials, seed)))
        warnings += [f"{each.name}: {text}" for each, run in zip(budgets, runs, strict=True) for text in run.warnings]
    else:
        sheets = list(map(sheet_of, budgets))
    write_sheets(read.title, sheets, layout, out or [], list(library.files))
    if json:
        typer.echo(budgets_json(read.title, sheets, warnings), nl=False)
    else:
        typer.echo(read.title)
        for sheet in sheets:
            table = text_table(sheet, layout)
            show_table(
                table.titles, [["  " * row.depth + row.cells[0], *row.cells[1:]] for row in table.rows], table.align
            )
            notes = (note for note in table.notes if f"{sheet.name}: {note}" not in warnings)
            typer.echo("\n".join([table.result, *notes]).replace("\u00a0", " "))
    for warning in warnings:
        warn(warning)
    for path in out or []:
        typer.echo(f"Wrote {path}", err=json)


def audit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A budget as CSV or xlsx.")], json: Json = False
) -> None:
    """Recompute a printed budget, and exit with 1 if any row disagrees.

    Example: metro audit budgets/nmij-table-1.csv
    """
    from metro.api.budget import audit_table
    from metro.report.typesetting.json_text import dump, finite

    result = audit_table(table)
    if json:
        rows = [vars(row) | {"computed": row.computed and list(map(finite, row.computed))} for row in result.rows]
        typer.echo(dump({"rows": rows, "notes": result.notes}), nl=False)
    else:
        cells = [
            [
                str(row.line),
                row.source,
                row.printed,
                " to ".join(dict.fromkeys(f"{end:.4g}" for end in row.computed or ())),
                _WORDS[row.verdict] + (f": {row.cause}" if row.cause else "")
                if row.checked
                else "nothing to recompute",
            ]
            for row in result.rows
        ]
        show_table(["Line", "Source", "Printed", "Recomputed", "Verdict"], cells, "rlrrl")
        counts = [sum(row.checked and row.verdict == verdict for row in result.rows) for verdict in _WORDS]
        typer.echo("Agree: {}. Agree only if rounded up: {}. Disagree: {}.".format(*counts))
    for note in result.notes:
        warn(note)
    if result.disagrees:
        raise typer.Exit(1)


def selftest(out: Out = Path("reports")) -> None:
    """Replay published examples, and write a software-validation record.

    Example: metro selftest --out quality/2026
    """
    from metro.api.selftest import run_checks, write_record

    checks = run_checks()
    rows = [
        [
            each.example,
            each.result,
            f"{each.published:.10g}",
            f"{each.computed:.10g}",
            "agrees" if each.passed else "DIFFERS",
        ]
        for each in checks
    ]
    show_table(["Example", "Result", "Published", "Computed", ""], rows, "llrrl")
    typer.echo(f"{sum(check.passed for check in checks)} of {len(checks)} results agree.")
    for path in write_record(checks, out):
        typer.echo(f"Wrote {path}")
    if not all(check.passed for check in checks):
        raise typer.Exit(1)
