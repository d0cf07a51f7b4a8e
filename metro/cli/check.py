"""metro check"""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, Out, option, quantities
from metro.cli.terminal import noted_warnings, show_lines, show_table, show_written
from metro.errors import InputError, located


def check(
    shots: Annotated[Path, typer.Argument(metavar="SHOTS", help="A folder of one disc's shots, or a campaign.")],
    certificate: Annotated[
        Path,
        typer.Argument(metavar="CERTIFICATE", help="A certificate.pdf or results.json, a table, or a polynomial.toml."),
    ],
    instrument: Annotated[Path | None, option("FILE", "The instrument record, from which U is evaluated.")] = None,
    thickness: Annotated[str | None, option("LENGTH", 'Such as "2 mm". Default: from the files.')] = None,
    diameter: Annotated[str | None, option("LENGTH", "Default: from the files.")] = None,
    pulse_width: Annotated[str | None, option("TIME", "Default: from the files or the instrument record.")] = None,
    temperature: Annotated[str | None, option("AMOUNT", 'Of all shots, such as "25 °C". Default: their own.')] = None,
    time_unit: Annotated[str | None, option("UNIT", "For files that state none.")] = None,
    history: Annotated[Path, option("FILE", "One for each instrument and material.")] = Path("check-history.json"),
    laboratory: Annotated[str | None, option("NAME", "Needed to start a history.")] = None,
    material: Annotated[str | None, option("NAME", "Needed to start a history.")] = None,
    instrument_name: Annotated[str | None, option("NAME", "Default: from the instrument record.")] = None,
    date: Annotated[str | None, option("DAY", "Of the shots. Default: a campaign's `measured`, or today.")] = None,
    correct: Annotated[str | None, option("REASON", "Replace the check that has these shots.")] = None,
    trial: Annotated[bool, typer.Option("--trial", help="Judge the shots, and leave the history as it is.")] = False,
    out: Out = Path("reports"),
    json: Json = False,
) -> None:
    """Check the instrument against a reference material, keep the history, and exit with 1 if the check fails.

    Example: metro check week-12 certified.csv --instrument instrument.toml --thickness "2 mm"
    """
    from metro.api.check.entry import Names
    from metro.api.check.run import Request, run_check, write_sheet
    from metro.api.check.shots import Conditions
    from metro.files.records.reading import Metadata
    from metro.files.text.dates import parse_date
    from metro.files.text.quantities import LENGTH, TEMPERATURE, TIME
    from metro.report.check.outcome import outcome_json, remarks, result_table, verdict_lines

    amounts = quantities(LENGTH, thickness=thickness, diameter=diameter)
    amounts |= quantities(TEMPERATURE, temperature=temperature)
    for name, amount in amounts.items():
        if amount <= 0:
            raise InputError(f"--{name}: this must be positive")
    stated = Metadata(
        thickness=amounts.get("thickness"),
        diameter=amounts.get("diameter"),
        temperature=amounts.get("temperature"),
        pulse_width=quantities(TIME, pulse_width=pulse_width).get("pulse_width"),
    )
    with located("--date"):
        day = None if date is None else parse_date(date)
    request = Request(
        shots=shots,
        certificate=certificate,
        conditions=Conditions(stated, instrument, time_unit),
        history=history,
        names=Names(laboratory, instrument_name, material),
        day=day,
        correction=correct,
        trial=trial,
    )
    with noted_warnings(shots, certificate, instrument) as warned:
        outcome, is_new = run_check(request, datetime.date.today())
    outcome = replace(outcome, warnings=tuple(warned))
    if json:
        typer.echo(outcome_json(outcome), nl=False)
    else:
        show_table(*result_table(outcome), align="rrrrrrrrll")
        show_lines([*verdict_lines(outcome), *remarks(outcome)])
    if trial:
        entered = "This is a trial, and is not entered in the history."
    elif is_new:
        entered = f"Entered in {history} as check {outcome.number} of {outcome.check.day}."
    else:
        entered = f"These shots are check {outcome.number} of {outcome.check.day}, and are not entered again."
    show_lines([entered], err=json)
    show_written(write_sheet(outcome, request, out), failed=outcome.fails, json=json)
