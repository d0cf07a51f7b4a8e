"""The sizes from which faults are noticed, as a table, in words and as JSON."""

from collections.abc import Iterable
from typing import Any

from metro.languages import Phrase
from metro.measurement.finding import Finding
from metro.simulation.faults.fault import Fault
from metro.simulation.faults.kinds import kind_named
from metro.simulation.faults.search import Detection, FaultTest, Outcome, Trial

# For each SI unit, those in which a size is shown, largest first.
_UNITS = {
    "": (("%", 1e-2),),
    "s": (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)),
    "m": (("mm", 1e-3), ("µm", 1e-6)),
    "Hz": (("Hz", 1.0), ("mHz", 1e-3)),
    "K": (("K", 1.0),),
    "1/K": (("%/K", 1e-2),),
    "K/s": (("K/s", 1.0), ("mK/s", 1e-3)),
    "W/(m^2*K)": (("kW/(m² K)", 1e3), ("W/(m² K)", 1.0)),
}


def size_text(size: float, unit: str) -> str:
    units = _UNITS[unit]
    name, scale = next(((name, scale) for name, scale in units if size >= scale), units[-1])
    return f"{size / scale:g} {name}"


def fault_text(fault: Fault) -> str:
    return f"{fault.kind.id} = {size_text(fault.size, fault.kind.unit)}. {fault.kind.words}."


def faults_table(test: FaultTest) -> tuple[list[str], list[list[str]]]:
    titles = ["Fault", "Noticed from", "Unnoticed up to", "Its error of α/%", "Truth within U", "Named as"]
    return titles, [_row(detection) for detection in test.detections]


def _row(detection: Detection) -> list[str]:
    unit = kind_named(detection.kind).unit
    noticed = detection.noticed_from
    unnoticed = detection.unnoticed
    error = detection.unnoticed_error
    wrong = detection.wrong_from
    return [
        detection.kind,
        size_text(noticed.size, unit) if noticed else "never",
        size_text(unnoticed.size, unit) if unnoticed else "",
        "" if error is None else _signed_percent(error),
        f"not at {size_text(wrong.size, unit)}" if wrong else "yes",
        _named_briefly(noticed.typical) if noticed else "",
    ]


def _signed_percent(fraction: float) -> str:
    return f"{100 * fraction:+.1f}".replace("-", "−")


def _rivals(findings: Iterable[Finding]) -> list[Phrase]:
    return list(dict.fromkeys(rival for finding in findings for rival in finding.figures.get("rivals", ())))


def _cause_ids(findings: Iterable[Finding]) -> list[str]:
    return list(dict.fromkeys(rival.id.removeprefix("cause.") for rival in _rivals(findings)))


def _named_briefly(outcome: Outcome) -> str:
    return ", ".join(_cause_ids(outcome.findings) or dict.fromkeys(finding.name for finding in outcome.findings))


def _named_in_full(outcome: Outcome) -> str:
    names = ", ".join(dict.fromkeys(finding.name for finding in outcome.findings))
    sentence = f"It is first {'held' if outcome.held else 'charged'} as {names}"
    if rivals := _rivals(outcome.findings):
        return f"{sentence}, and put down to: {'; '.join(rivals)}."
    return f"{sentence}."


def faults_verdict(test: FaultTest) -> list[str]:
    lines = ["What each size measures, and what metro makes of the fault:"]
    for detection in test.detections:
        lines.append(f"  {detection.kind}: {' '.join(_in_words(detection))}")
    expanded = [100 * level.expanded_uncertainty for level in test.faultless.levels]
    lines.append(
        f"A fault is noticed if it brings a charge or a hold in most of {test.runs} simulated campaigns "
        f"(seed {test.seed}, {test.rules} rules). The sizes that are tried differ by factors of 1.6."
    )
    lines.append(
        f"Without a fault, U is {min(expanded):.1f} to {max(expanded):.1f} %. The instrument’s stated errors and "
        "the noise’s are left out here, so a fault that takes up most of U leaves no room for them."
    )
    if charges := [finding for finding in test.faultless.findings if finding.effect == "charged"]:
        names = ", ".join(dict.fromkeys(finding.name for finding in charges))
        lines.append(f"Charged without a fault, and so counted only where U grows by a quarter: {names}.")
    return [*lines, *test.limits, "These are simulations. They do not say that the campaign has any of these faults."]


def _in_words(detection: Detection) -> list[str]:
    kind = kind_named(detection.kind)
    sentences = [f"{kind.words}."]
    wrong = detection.wrong_from
    if detection.noticed_from:
        sentences.append(_named_in_full(detection.noticed_from.typical))
    else:
        largest = size_text(detection.trials[-1].size, kind.unit)
        sentences.append(f"It is never noticed in this campaign, up to the {largest} that was tried.")
    if wrong:
        outcome = next(outcome for outcome in wrong.outcomes if outcome.wrong)
        level = max(outcome.levels, key=lambda level: abs(level.error) / level.expanded_uncertainty)
        sentences.append(
            f"At {size_text(wrong.size, kind.unit)} it is {'charged too little' if outcome.noticed else 'unnoticed'}, "
            f"and α at {level.temperature:.0f} K errs by {_signed_percent(level.error)} % "
            f"with U = {100 * level.expanded_uncertainty:.1f} %."
        )
    if wrong or not detection.noticed_from:
        sentences.append(f"It would be revealed by {kind.revealed_by}.")
    return sentences


def faults_json(test: FaultTest) -> dict[str, Any]:
    return {
        "rules": test.rules,
        "runs": test.runs,
        "seed": test.seed,
        "limits": test.limits,
        "faultless": _outcome_json(test.faultless),
        "faults": [_detection_json(detection) for detection in test.detections],
    }


def _detection_json(detection: Detection) -> dict[str, Any]:
    kind = kind_named(detection.kind)
    noticed = detection.noticed_from
    return {
        "kind": kind.id,
        "description": kind.words,
        "unit": kind.unit or "1",
        "noticed_from": _size(noticed),
        "unnoticed_up_to": _size(detection.unnoticed),
        "unnoticed_error": detection.unnoticed_error,
        "outside_u_at": _size(detection.wrong_from),
        "named_as": [_finding_json(finding) for finding in noticed.typical.findings] if noticed else [],
        "revealed_by": kind.revealed_by,
        "trials": [
            {"size": trial.size, "runs": [_outcome_json(outcome) for outcome in trial.outcomes]}
            for trial in detection.trials
        ],
    }


def _size(trial: Trial | None) -> float | None:
    return trial.size if trial else None


def _outcome_json(outcome: Outcome) -> dict[str, Any]:
    levels = [
        {"temperature_K": level.temperature, "error": level.error, "expanded_uncertainty": level.expanded_uncertainty}
        for level in outcome.levels
    ]
    return {"findings": [_finding_json(finding) for finding in outcome.findings], "levels": levels}


def _finding_json(finding: Finding) -> dict[str, Any]:
    return {
        "id": finding.name,
        "effect": finding.effect,
        "rivals": _cause_ids([finding]),
    }
