"""metro compare and metro consensus"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, Out, option
from metro.cli.terminal import noted_warnings, show_lines, show_table, show_written

Results = Annotated[Path, typer.Argument(metavar="RESULTS", help="A table, a certificate.pdf or a results.json.")]
By = Annotated[list[str] | None, option("COLUMN", "A column that tells measurands apart. May be repeated.")]
Ignore = Annotated[list[str] | None, option("COLUMN", "A column that does not. May be repeated.")]


def compare(
    results: Results,
    certificate: Annotated[
        Path | None, typer.Argument(metavar="[CERTIFICATE]", help="The reference values, in any of those forms.")
    ] = None,
    lower: Annotated[str | None, option("VALUE", 'The lower limit of a specification, such as "95 mm2/s".')] = None,
    upper: Annotated[str | None, option("VALUE", "Its upper limit.")] = None,
    tolerance: Annotated[str | None, option("VALUE", 'Limits about the certified value, such as "5 %".')] = None,
    rule: Annotated[str, option("NAME", "The decision rule: simple, guarded or non-binary.")] = "guarded",
    guard_band: Annotated[float, option("N", "The guard band, as a multiple of U.")] = 1.0,
    by: By = None,
    ignore: Ignore = None,
    out: Out = Path("reports"),
    json: Json = False,
) -> None:
    """Set results against a certificate or a specification, and exit with 1 if any fails or is not compared.

    Example: metro compare ours.csv certificate.pdf --tolerance "5 %"
    """
    from metro.api.compare import compare_files
    from metro.api.written import publish_with_pdf, try_layout
    from metro.report.comparison.results import comparison_json, comparison_pdf, comparison_summary, comparison_table

    limits = {"lower": lower, "upper": upper, "tolerance": tolerance}
    with noted_warnings(results, certificate) as warned:
        comparison = compare_files(results, certificate, limits, rule, guard_band, by or (), ignore or ())
    comparison = replace(comparison, results=comparison.results.with_notes(warned))
    pdf = try_layout(comparison_pdf, comparison)
    companions = {"comparison.json": comparison_json(comparison).encode()}
    written = publish_with_pdf(out, "comparison.pdf", pdf, companions, filter(None, [results, certificate]))
    if json:
        typer.echo(comparison_json(comparison), nl=False)
    else:
        titles, rows = comparison_table(comparison)
        show_table(titles, rows, align=f"l{'r' * (len(titles) - 2)}l")
        show_lines(comparison_summary(comparison))
    show_written(written, failed=not comparison.passed, json=json)


def consensus(
    results: Annotated[Path, typer.Argument(metavar="TABLE", help="A row for each laboratory and measurand.")],
    by: By = None,
    ignore: Ignore = None,
    json: Json = False,
) -> None:
    """Combine several laboratories' values by three methods.

    Example: metro consensus laboratories.csv
    """
    from metro.api.compare import consensus_of
    from metro.report.comparison.consensus import consensus_json, consensus_table
    from metro.report.typesetting.numbers import shown_unit

    with noted_warnings(results) as warned:
        table, groups = consensus_of(results, by or (), ignore or ())
    if json:
        typer.echo(consensus_json(table.with_notes(warned), groups), nl=False)
    else:
        show_table(*consensus_table(table, groups), align="l" * len(table.by) + "rlrrrrrl")
        _, unit = shown_unit(table.unit)
        lines = [f"Values are in {unit}."] if unit else []
        show_lines([*lines, *table.notes])
