"""metro certify"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metro.cli.options import Campaign, MonteCarlo, Seed, Trials, option
from metro.cli.terminal import progress_bar, show_lines, show_table, show_written, warn
from metro.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_PASSPHRASE = "METRO_PASSPHRASE"


def certify(
    campaign: Campaign,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder. Default: reports/<certificate number>.")
    ] = None,
    monte_carlo: MonteCarlo = False,
    trials: Trials = None,
    seed: Seed = None,
    validation_runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Add the coverage test, on so many simulated campaigns, as an annex."),
    ] = None,
    sign: Annotated[
        Path | None, option("KEY.p12", f"Sign the PDF. The passphrase is asked for, or read from {_PASSPHRASE}.")
    ] = None,
) -> None:
    """Fit every shot, build the budgets and write the certificate.

    Example: metro certify graphite/campaign.toml --out reports/graphite
    """
    from metro.api.parallel import processes

    with processes(1) as helper:  # It starts first, and loads the printer meanwhile.
        helper.submit(_load_printer)
        sampling = (trials, seed) if monte_carlo or trials is not None else None
        _certify(campaign, out, sampling, validation_runs, seed, sign, helper)


def _load_printer() -> None:
    from metro.report.typesetting.pdf import load_printer

    load_printer()


def _certify(
    campaign: Path,
    out: Path | None,
    sampled: tuple[int | None, int | None] | None,
    validation_runs: int | None,
    seed: int | None,
    key: Path | None,
    helper: "Executor",
) -> None:
    from metro.api.campaign.documents import Run, attached_inputs, load_writers, read_key, usual_folder, write_documents
    from metro.api.campaign.evaluation import evaluate
    from metro.api.parallel import OneRound, processes
    from metro.certification.certify import Sampling
    from metro.files.campaign.campaign_file import load_campaign
    from metro.files.disk.issued import refuse_issued
    from metro.report.attached_files import attached_files
    from metro.report.certificate.reported_table import reported_table, terminal_titles
    from metro.report.certificate.tables import certified_table, indicative_table, monte_carlo_table
    from metro.report.findings import gravest_first, line

    with processes() as pool:
        pool.submit(int)  # The workers start now. Later, each would inherit the whole shots table.
        files = load_campaign(campaign)
        out = out or usual_folder(files)
        if files.campaign.report and validation_runs is not None:
            raise InputError("--validation-runs: a test report has no annex for the coverage test; run it without")
        refuse_issued(out)
        sign, sampling = read_key(key, _passphrase) if key else None, Sampling(*sampled) if sampled else None
        with progress_bar("Fitting shots") as progress:
            result = evaluate(files, None, sampling, progress, OneRound(pool, meanwhile=load_writers))
    for shot, entry in zip(result.shots, result.campaign.shots, strict=True):
        if not shot.used:
            warn(f"{files.shots.name}, line {entry.line}: {shot.file} is excluded: {shot.advice}")
    validation = None
    if validation_runs is not None:
        from metro.api.simulate import validate, with_verdict

        with processes() as executor, progress_bar("Simulating campaigns") as progress:
            validation = validate(
                result, validation_runs, 1 if seed is None else seed, executor=executor, progress=progress
            )
        result = with_verdict(result, validation)
    written = write_documents(files, result, out, Run(sampling, validation, sign, helper))
    show_lines(map(line, gravest_first(result)), err=True)
    if result.reported:
        table = reported_table(result)
        titles = terminal_titles(table)
        for sample, rows in table.rows.items():
            show_lines([f"Sample {sample}"])
            show_table(titles, rows, align="r" * len(titles))
    else:
        show_table(*certified_table(result), align="rrrrrrl")
        if indicative := indicative_table(result):
            show_table(*indicative, align="lrrrrl")
    if intervals := monte_carlo_table(result):
        show_table(*intervals, align="rrrrrl")
    typer.echo(f"{sum(shot.used for shot in result.shots)} of {len(result.shots)} shots used.")
    if attached := attached_inputs(files):
        show_lines(attached_files(attached), err=True)
    show_written(written)


def _passphrase() -> str:
    if _PASSPHRASE in os.environ:
        return os.environ[_PASSPHRASE]
    if not sys.stdin.isatty():
        raise InputError(f"the key needs its passphrase; run this in a terminal, or set {_PASSPHRASE}")
    return str(typer.prompt("Passphrase", hide_input=True, err=True))
