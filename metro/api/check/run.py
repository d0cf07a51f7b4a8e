"""One check, from its files to the history and the sheet."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from metro.api.check.entry import Names, enter, open_history
from metro.api.check.measurement import Measurement, measure
from metro.api.check.shots import Conditions, campaign_of
from metro.api.written import Written, publish_with_pdf, try_layout
from metro.errors import InputError, located
from metro.files.comparisons.reference_material import read_reference_material
from metro.files.comparisons.stored_results import require_valid_reference
from metro.report.check.outcome import Outcome, findings_of_a_check, outcome_json
from metro.report.check.sheet import sheet_pdf
from metro.report.findings import line

_NOT_STATED = "not stated"


@dataclass(frozen=True)
class Request:
    """`correction` is the reason for which the check with these shots is replaced. A `trial` is not entered."""

    shots: Path
    certificate: Path
    conditions: Conditions
    history: Path
    names: Names
    day: date | None = None
    correction: str | None = None
    trial: bool = False


def run_check(request: Request, today: date) -> tuple[Outcome, bool]:
    """The outcome, and whether it is new to the history."""
    if request.correction is not None and not request.correction.strip():
        raise InputError("--correct: give the reason in words; the sheet prints it")
    certificate = read_reference_material(request.certificate)
    files = campaign_of(request.shots, request.conditions)
    campaign = files.campaign
    names = Names(
        laboratory=request.names.laboratory or campaign.details.issuer,
        instrument=request.names.instrument or campaign.instrument.name,
        material=request.names.material or campaign.material.name,
    )
    if request.trial and not request.history.exists():
        names = Names(names.laboratory or _NOT_STATED, names.instrument or _NOT_STATED, names.material or _NOT_STATED)
    stated_day = request.day or campaign.details.measured
    if stated_day and stated_day > today:  # It would bar every check until that day.
        raise InputError(f"the check's date, {stated_day}, is in the future; give the day of the shots with --date")
    with located(request.certificate):
        require_valid_reference(certificate, stated_day or today)
    open_history(request.history, names)  # So that a fault of the history is told before the shots are fitted.
    measurement = measure(files, certificate, stated_day or today)
    _require_a_sound_pass(measurement, request.shots)
    entry = enter(
        request.history,
        names,
        measurement.check,
        dated=stated_day is not None,
        correction=request.correction,
        trial=request.trial,
    )
    outcome = Outcome(
        history=entry.history,
        number=entry.number,
        result=measurement.result,
        uncertified=measurement.uncertified,
        widened=measurement.widened,
        certificate_notes=certificate.notes,
        trial=request.trial,
    )
    return outcome, entry.is_new


def _require_a_sound_pass(measurement: Measurement, shots: Path) -> None:
    """A value that could not be certified vouches for no instrument. A failure stands, so that none is lost."""
    holds = [line(finding) for finding in findings_of_a_check(measurement.result) if finding.blocks]
    if holds and all(checked.agrees for checked in measurement.check.values):
        cause = f"{shots}: the check cannot pass until these are put right, or accepted in a campaign:"
        raise InputError("\n  ".join([cause, *holds]))


def write_sheet(outcome: Outcome, request: Request, out: Path) -> Written:
    """Each check has files of its own, named after its history, so that no sheet replaces another check's."""
    label = "trial" if outcome.trial else f"{outcome.number:03d}"
    stem = f"{request.history.stem.removesuffix('-history')}-{label}-{outcome.check.day}"
    pdf = try_layout(sheet_pdf, outcome)
    companions = {f"{stem}.json": outcome_json(outcome).encode()}
    return publish_with_pdf(out, f"{stem}.pdf", pdf, companions, [request.certificate, request.history])
