"""What whoever signs or uses the certificate must be told. Each is printed on it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from metro.certification.findings.issuing import at_levels, lapsed_calibrations, not_evaluated, outlived_study
from metro.certification.results import Certification, CertifiedValue
from metro.certification.steps.levels import LEVEL_GAP
from metro.certification.steps.temperature_function import LEAST_LEVELS_FOR_AUTO
from metro.gum.rounding import tenths

# Flags that bear on the value. The rest are dealt with by the fit, and stand only in the report.
_NOTABLE = {
    "outlying_shot": "standing apart from their level",
    "structured_residuals": "structured residuals",
    "time_zero": "a time zero that the record rejects",
    "drift": "drift",
    "mains_hum": "hum",
    "implausible_biot": "an implausible Biot number",
    "short_record": "a short record",
    "coarse_sampling": "too few samples",
    "slow_pulse": "a long pulse",
    "slow_detector": "a slow detector",
    "beam_ignored": "a beam that the model ignores",
    "column_assumed": "an assumed signal column",
    "records_disagree": "two records that disagree",
    "pulse_misfit": "a pulse that is no lamp’s",
    "pulse_not_read": "an unreadable pulse trace",
}
_MOST_CONFLICTS = 5


def cautions(result: Certification) -> Iterator[str]:
    yield from not_evaluated(result)
    yield from lapsed_calibrations(result.campaign)
    yield from outlived_study(result.campaign)
    if raised := [value for value in result.certified if value.floor]:
        yield f"U is raised to the laboratory’s CMC {at_levels(raised)}. Annex A gives the evaluated uncertainty."
    yield from result.campaign.cited_warnings
    yield from _monte_carlo(result)
    if zero := [each.title for each in result.campaign.statements if each.uncertainty.stated == 0]:
        yield f"An uncertainty of zero is stated for: {', '.join(zero)}."
    yield from _not_extrapolated(result)
    yield from dict.fromkeys(text for value in result.certified for text in value.combination.errors.remarks)
    yield from _agreement(result)
    yield from _function(result)
    yield from _shots(result)
    yield from _flags(result)


def _not_extrapolated(result: Certification) -> Iterator[str]:
    levels: dict[tuple[str, str], list[CertifiedValue]] = defaultdict(list)
    for value in result.certified:
        specimens: dict[str, list[str]] = defaultdict(list)
        for series in value.combination.series:
            if series.not_extrapolated:
                specimens[series.not_extrapolated].append(series.specimen_id)
        for reason, ids in specimens.items():
            which = "" if len(ids) == len(value.specimens) else " for specimen " + ", ".join(ids)
            levels[reason, which].append(value)
    for (reason, which), values in levels.items():
        yield f"Not extrapolated to zero pulse energy{which} {at_levels(values)}: {reason}. The shots’ mean is used."


def _agreement(result: Certification) -> Iterator[str]:
    if disagreeing := [value for value in result.certified if not value.combination.agreement.consistent]:
        yield (
            f"The specimens differ by more than their own uncertainties {at_levels(disagreeing)}. "
            "The excess spread is in the budget."
        )
    if (timing := result.timing) and timing.detected:
        yield (
            f"The thicknesses show a timing offset of {timing.seconds * 1e6:.3g} µs, more than the instrument record "
            "allows. It is corrected, and the correction is in the budget. Find its cause."
        )
    if (trend := result.trend) and not result.timing and abs(trend.value) > trend.expanded_uncertainty:
        yield (
            f"The diffusivity shows a trend with thickness: the thickest disc reads {abs(trend.value) * 100:.2g} % "
            f"{'higher' if trend.value > 0 else 'lower'} than the thinnest. "
            "This suggests an error in timing or heat loss."
        )


def _function(result: Certification) -> Iterator[str]:
    values = result.certified
    automatic = result.campaign.analysis.temperature_function == "auto"
    if automatic and not result.function and len(values) >= LEAST_LEVELS_FOR_AUTO:
        yield "No temperature function describes every level within its uncertainty, so none is certified."
    if result.function and (worst := max(abs(result.function.residuals))) > 0.02:
        yield f"The levels depart from the temperature function by up to {worst * 100:.1f} %. This is in the budget."
    if len(values) == 2 and values[1].temperature > 1.5 * values[0].temperature:
        yield "dα/dT comes from two distant levels, so the contribution of temperature is only approximate."
    if len(values) > 1 and result.campaign.analysis.temperature_coefficient is not None:
        yield "The stated temperature_coefficient is not used: dα/dT comes from the levels."
    if band := result.band:
        relative = band.expanded_uncertainty / band.diffusivity
        if relative.max() > 1.5 * max(value.expanded_uncertainty / value.diffusivity for value in values):
            yield f"Near {band.temperature[relative.argmax()]:.0f} K the levels are too sparse to settle the function."
    for value in values:
        temperatures = value.combination.level.temperatures
        coldest, hottest = temperatures[0], temperatures[-1]
        if hottest - coldest > 2 * LEVEL_GAP:
            yield (
                f"The shots from {tenths(coldest)} K to {tenths(hottest)} K form one level, "
                f"since no gap between them exceeds {LEVEL_GAP:g} K."
            )


def _shots(result: Certification) -> Iterator[str]:
    campaign = result.campaign
    pairs = list(zip(campaign.shots, result.shots, strict=True))
    for specimen in campaign.specimens:
        if not any(shot.used for entry, shot in pairs if entry.specimen is specimen):
            yield f"Specimen {specimen.id} has no usable shot, and takes no part in the certified values."
        elif absent := [
            value
            for value in result.certified
            if all(each.specimen is not specimen for each in value.combination.series)
        ]:
            yield f"Specimen {specimen.id} has no usable shot {at_levels(absent)}."
    spans = [value.combination.level.temperatures for value in result.certified]
    lost = {
        round(entry.temperature, -1)
        for entry, _ in pairs
        if entry.temperature > 0
        and entry.specimen is not campaign.reference
        and not any(span[0] - LEVEL_GAP <= entry.temperature <= span[-1] + LEVEL_GAP for span in spans)
    }
    if lost:
        yield "No shot is usable near " + ", ".join(f"{kelvin:.0f} K" for kelvin in sorted(lost)) + "."
    if kept := [shot.file for shot in result.shots if shot.used and shot.reason]:
        yield f"Shots that would have been excluded are kept on the user's instruction: {len(kept)}."
    discs = any(shot.used and shot.fit and shot.fit.model == "disc" for shot in result.shots)
    if discs and campaign.instrument.spot_diameter is None:
        yield "The detector's spot is not stated, and is taken as half the specimen's diameter."


def _flags(result: Certification) -> Iterator[str]:
    used = [shot for shot in result.shots if shot.used]
    counts = Counter(flag.name for shot in used for flag in shot.flags)
    if notable := [f"{words} ({counts[name]})" for name, words in _NOTABLE.items() if counts[name]]:
        yield f"Of the {len(used)} shots used, some are flagged for: {', '.join(notable)}."
    conflicts: dict[str, list[str]] = defaultdict(list)
    for shot in used:
        for flag in shot.flags:
            if flag.name == "metadata_conflict":
                conflicts[flag.message].append(shot.file)
    for message, files in list(conflicts.items())[:_MOST_CONFLICTS]:
        yield f"For {files[0]}{f' and {len(files) - 1} more' if len(files) > 1 else ''}, {message}."
    if len(conflicts) > _MOST_CONFLICTS:
        yield f"There are {len(conflicts) - _MOST_CONFLICTS} further conflicts between the campaign and the files."
    if counts["vendor_result"] and result.campaign.expansion:
        yield "Values from result tables are corrected for thermal expansion here; they must not have been already."


def _monte_carlo(result: Certification) -> Iterator[str]:
    """An interval that is narrower than U needs no caution: the annex shows it."""
    wider = [
        value
        for value in result.certified
        if (run := value.monte_carlo)
        and max(abs(end - value.diffusivity) for end in run.interval) > value.expanded_uncertainty + run.tolerance
    ]
    if wider:
        yield f"The Monte Carlo interval reaches beyond U {at_levels(wider)}. See Annex A."
