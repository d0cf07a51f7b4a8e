"""metro budget, metro cmc, metro audit and metro selftest"""

from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metro.cli.options import Campaign, Json, MonteCarlo, Out, Seed, Trials, option
from metro.cli.terminal import noted_warnings, progress_bar, show_lines, show_table, show_written, warn
from metro.errors import InputError, located, suggest

if TYPE_CHECKING:
    from metro.certification.certify import Sampling
    from metro.certification.results import Certification
    from metro.gum.studies.audit import Audit, Finding
    from metro.report.budget.sheet import Sheet
    from metro.report.budget.summary_page import Summary
    from metro.report.budget.text_table import TextTable

_WORDS = {
    "agrees": "agrees",
    "rounded-up": "agrees only if rounded up",
    "disagrees": "DISAGREES",
    "cannot-be-checked": "CANNOT BE CHECKED",
}


@dataclass(frozen=True)
class _Budgets:
    title: str
    sheets: "list[Sheet]"
    inputs: list[Path]
    warnings: list[str]
    summary: "Summary | None" = None


def budget(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A budget file, or a campaign's file or folder.")],
    monte_carlo: MonteCarlo = False,
    trials: Trials = None,
    seed: Seed = None,
    layout: Annotated[str | None, option("NAME", "ea (EA-4/02) or nmij. Default: ea, and nmij for a campaign.")] = None,
    measurand: Annotated[str | None, option("NAME", "Only this one of a budget file's measurands.")] = None,
    temperature: Annotated[str | None, option("AMOUNT", 'Only this level of a campaign, such as "300 K".')] = None,
    sweep: Annotated[
        bool, typer.Option("--sweep", help="Evaluate it over the range in the file's [sweep], and find a CMC formula.")
    ] = False,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="TABLE",
            help="A .xlsx, .csv, .docx, .tex, .md, .html, .pdf or .json table, or a .png or .svg chart. Repeatable.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Evaluate the uncertainty budget of any measurand, or those of a campaign.

    Example: metro budget budgets/gum-h1.toml --monte-carlo --out h1.xlsx
    """
    from metro.api.budget import is_campaign, write_sheets
    from metro.report.budget.export import known_format, known_layout
    from metro.report.budget.json_text import budgets_json
    from metro.report.budget.text_table import text_table

    of_a_campaign = is_campaign(file)
    if sweep and (of_a_campaign or monte_carlo or trials is not None or layout or temperature):
        raise InputError("--sweep is for a budget file, and goes only with --measurand, --out and --json")
    layout = known_layout(layout or ("nmij" if of_a_campaign else "ea"))
    for path in out or []:
        with located(path):
            known_format(path.suffix)
    if sweep:
        _sweep(file, measurand, out or [], json)
        return
    sampled = (trials, seed) if monte_carlo or trials is not None else None
    if of_a_campaign and measurand:
        raise InputError("--measurand is for a budget file; choose a campaign's level with --temperature")
    if temperature and not of_a_campaign:
        raise InputError("--temperature is for a campaign; choose a budget file's result with --measurand")
    budgets = _of_a_campaign(file, sampled, temperature) if of_a_campaign else _of_a_file(file, sampled, measurand)
    write_sheets(budgets.title, budgets.sheets, layout, out or [], budgets.inputs, budgets.summary)
    if json:
        typer.echo(budgets_json(budgets.title, budgets.sheets, budgets.warnings), nl=False)
    else:
        typer.echo(budgets.title)
        for sheet in budgets.sheets:
            _show_budget(text_table(replace(sheet, findings=()), layout), budgets.warnings)  # They follow, once.
    if of_a_campaign:
        show_lines(budgets.warnings, err=True)  # A finding names its own effect.
    else:
        for warning in budgets.warnings:
            warn(warning)
    for path in out or []:
        typer.echo(f"Wrote {path}", err=json)


def _sweep(file: Path, measurand: str | None, out: list[Path], json: bool) -> None:
    from metro.api.sweep.result import write_sweep
    from metro.api.sweep.run import read_sweep
    from metro.report.sweep.export import sweep_json
    from metro.report.sweep.table import notes_of, sweep_table

    title, result, inputs = read_sweep(file, measurand=measurand)
    write_sweep(title, result, out, inputs)
    if json:
        typer.echo(sweep_json(title, result), nl=False)
    else:
        table = sweep_table(result)
        show_lines([title])
        show_table(table.titles, [row.cells for row in table.rows], table.align)
        show_lines([table.result, *notes_of(result)])
    for warning in result.warnings:
        warn(warning)
    for path in out:
        typer.echo(f"Wrote {path}", err=json)


def _of_a_file(file: Path, sampled: tuple[int | None, int | None] | None, measurand: str | None) -> _Budgets:
    from metro.files.budgets.budget_file import Library
    from metro.gum.budget import judged_by
    from metro.gum.monte_carlo.propagation import monte_carlo
    from metro.report.budget.sheet import sheet_of

    library = Library()
    budget_file = library.read(file)
    if measurand and measurand not in budget_file.budgets:
        raise InputError(f"--measurand: {file} has no '{measurand}'; {suggest(measurand, budget_file.budgets)}")
    budgets = list(budget_file.budgets.values())
    warnings = library.warnings()
    if sampled:
        with located(file):
            runs = monte_carlo(budgets, *sampled)
            sheets = list(map(sheet_of, map(judged_by, budgets, runs), runs))
        of_cited_files = warnings[len(budget_file.warnings) :]
        warnings = [f"{sheet.name}: {warning}" for sheet in sheets for warning in sheet.warnings] + of_cited_files
    else:
        sheets = list(map(sheet_of, budgets))
    chosen = [sheet for sheet in sheets if not measurand or sheet.name == measurand]
    return _Budgets(budget_file.title, chosen, list(library.files), warnings)


def _of_a_campaign(file: Path, sampled: tuple[int | None, int | None] | None, temperature: str | None) -> _Budgets:
    from metro.certification.certify import Sampling
    from metro.files.text.quantities import TEMPERATURE
    from metro.report.budget.campaign import at_temperature, campaign_sheets, campaign_summary, campaign_title

    with located("--temperature"):
        kelvin = TEMPERATURE.parse(temperature) if temperature else None
    result, inputs, findings = _evaluated(file, Sampling(*sampled) if sampled else None)
    if kelvin is not None:
        with located("--temperature"):
            result = at_temperature(result, kelvin)
    return _Budgets(campaign_title(result), campaign_sheets(result), inputs, findings, campaign_summary(result))


def _evaluated(campaign: Path, sampling: "Sampling | None") -> "tuple[Certification, list[Path], list[str]]":
    """The result, the files that it rests on, and its findings in words."""
    from metro.api.campaign.evaluation import evaluate
    from metro.api.parallel import processes
    from metro.files.campaign.campaign_file import load_campaign
    from metro.report.findings import gravest_first, line

    files = load_campaign(campaign)
    with processes() as executor, progress_bar("Fitting shots") as progress:
        result = evaluate(files, None, sampling, progress, executor)
    # A calculation needs no number and no signatory.
    findings = [line(finding) for finding in gravest_first(result) if finding.name != "missing_item"]
    if excluded := sum(not shot.used for shot in result.shots):
        findings.append(f"{excluded} of {len(result.shots)} shots are excluded; metro certify lists them.")
    return result, list(files.inputs), findings


def cmc(
    campaign: Campaign,
    out: Annotated[Path | None, option("FILE.xlsx", "A workbook with the table and the budgets behind it.")] = None,
) -> None:
    """Derive the calibration and measurement capability from a good campaign and its instrument record.

    Example: metro cmc graphite/campaign.toml --out cmc.xlsx
    """
    from metro.api.budget import write_sheets
    from metro.api.campaign.evaluation import one_sample
    from metro.certification.capability import capability_of
    from metro.report.budget import campaign as tables

    if out and out.suffix.casefold() != ".xlsx":
        raise InputError(f"{out}: the name must end in .xlsx")
    with noted_warnings() as warned:
        result, inputs, findings = _evaluated(campaign, None)
    show_lines(findings, err=True)
    with located(campaign):
        capability = capability_of(one_sample(result))
    if out:
        title = f"CMC for thermal diffusivity, from {result.campaign.material.name}"
        summary = tables.capability_summary(result, capability, [*findings, *warned])
        write_sheets(title, tables.capability_sheets(capability), "nmij", [out], inputs, summary)
    show_table(*tables.capability_table(capability), align="rrr")
    typer.echo(tables.capability_scope(capability))
    typer.echo(f"To state it, write under [certificate]:\n{tables.capability_key(capability)}")
    if out:
        typer.echo(f"Wrote {out}")


def _show_budget(table: "TextTable", warnings: list[str]) -> None:
    """Notes that are among the `warnings` are left out, since those are printed at the end."""
    rows = []
    for row in table.rows:
        name, *numbers = row.cells
        rows.append(["  " * row.depth + name, *numbers])
    show_table(table.titles, rows, table.align)
    notes = [note for note in table.notes if f"{table.heading}: {note}" not in warnings]
    typer.echo("\n".join([table.result, *notes]).replace("\u00a0", " "))


def audit(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="A budget as CSV, xlsx, docx, Markdown, HTML or LaTeX.")
    ],
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=ROLE",
            help="Say what a column holds, by its title or number: source, estimate, value, distribution, divisor, "
            "standard, sensitivity, contribution, unit or ignore. May be repeated.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Recompute a printed budget. Exit with 1 if a row disagrees, or else with 2 if one cannot be checked.

    Example: metro audit budgets/nmij-table-1.csv
    """
    from metro.api.budget import audit_table
    from metro.report.typesetting.json_text import dump, finite

    pairs = (text.rpartition("=") for text in column or ())
    result = audit_table(table, {title.strip(): role.strip().casefold() for title, _, role in pairs})
    if json:
        rows = [vars(row) | {"computed": row.computed and list(map(finite, row.computed))} for row in result.rows]
        typer.echo(dump({"rows": rows, "notes": result.notes, "readings": result.readings}), nl=False)
    else:
        _show_audit(result)
    for note in result.notes:
        warn(note)
    if result.disagrees:
        raise typer.Exit(1)
    if result.incomplete:
        raise typer.Exit(2)


def _show_audit(result: "Audit") -> None:
    for table, findings in groupby(result.rows, key=lambda finding: finding.table):
        if table:
            typer.echo(table)
        if reading := result.readings.get(table):
            typer.echo(f"Read as {reading}.")
        rows = []
        for finding in findings:
            ends = dict.fromkeys(f"{end:.4g}" for end in finding.computed or ())  # Equal ends are shown once.
            rows.append([str(finding.line), finding.source, finding.printed, " to ".join(ends), _verdict(finding)])
        show_table(["Line", "Source", "Printed", "Recomputed", "Verdict"], rows, "rlrrl")
    verdicts = [finding.verdict for finding in result.rows if finding.checked or finding.verdict != "agrees"]
    agree, rounded_up, disagree, unchecked = map(verdicts.count, _WORDS)
    summary = f"Agree: {agree}. Agree only if rounded up: {rounded_up}. Disagree: {disagree}."
    typer.echo(f"{summary} Cannot be checked: {unchecked}." if unchecked else summary)


def _verdict(finding: "Finding") -> str:
    if finding.verdict == "agrees" and not finding.checked:
        return "nothing to recompute"
    words = _WORDS[finding.verdict]
    return f"{words}: {finding.cause}" if finding.cause else words


def selftest(out: Out = Path("reports")) -> None:
    """Replay published examples, and write a software-validation record.

    Example: metro selftest --out quality/2026
    """
    from metro.api.selftest import run_checks, write_record

    checks = run_checks()
    rows = [
        [
            check.example,
            check.result,
            f"{check.published:.10g}",
            f"{check.computed:.10g}",
            "agrees" if check.passed else "DIFFERS",
        ]
        for check in checks
    ]
    show_table(["Example", "Result", "Published", "Computed", ""], rows, "llrrl")
    typer.echo(f"{sum(check.passed for check in checks)} of {len(checks)} results agree.")
    show_written(write_record(checks, out), failed=not all(check.passed for check in checks))
