"""What whoever signs or uses the certificate must be told. Each is printed on it."""

from collections import defaultdict
from collections.abc import Iterator

from metro.certification._issuing import at_levels, lapsed_calibrations, not_evaluated
from metro.certification._levels import LEVEL_GAP
from metro.certification._results import Certification, CertifiedValue
from metro.certification._temperature_function import LEAST_LEVELS_FOR_AUTO
from metro.gum._rounding import tenths


def cautions(result: Certification) -> Iterator[str]:
    yield from not_evaluated(result)
    yield from lapsed_calibrations(result._campaign)
    yield from _not_extrapolated(result)
    yield from dict.fromkeys(text for value in result.certified for text in value._combination.errors.remarks)
    yield from _agreement(result)
    yield from _function(result)
    yield from _shots(result)


def _not_extrapolated(result: Certification) -> Iterator[str]:
    levels: dict[tuple[str, str], list[CertifiedValue]] = defaultdict(list)
    for value in result.certified:
        specimens: dict[str, list[str]] = defaultdict(list)
        for series in value._combination.series:
            if series.not_extrapolated:
                specimens[series.not_extrapolated].append(series.specimen_id)
        for reason, ids in specimens.items():
            which = "" if len(ids) == len(value._specimens) else " for specimen " + ", ".join(ids)
            levels[reason, which].append(value)
    for (reason, which), values in levels.items():
        yield f"Not extrapolated to zero pulse energy{which} {at_levels(values)}: {reason}. The shots' mean is used."


def _agreement(result: Certification) -> Iterator[str]:
    if disagreeing := [value for value in result.certified if not value._combination.agreement.consistent]:
        yield (
            f"The specimens differ by more than their own uncertainties {at_levels(disagreeing)}. "
            "The excess spread is in the budget."
        )
    if (trend := result._trend) and abs(trend.value) > trend.expanded_uncertainty:
        yield (
            f"The diffusivity shows a trend with thickness: the thickest disc reads {abs(trend.value) * 100:.2g} % "
            f"{'higher' if trend.value > 0 else 'lower'} than the thinnest. "
            "This suggests an error in timing or heat loss."
        )


def _function(result: Certification) -> Iterator[str]:
    values = result.certified
    automatic = result._campaign.analysis.temperature_function == "auto"
    if automatic and not result._function and len(values) >= LEAST_LEVELS_FOR_AUTO:
        yield "No temperature function describes every level within its uncertainty, so none is certified."
    if result._function and (worst := max(abs(result._function.residuals))) > 0.02:
        yield f"The levels depart from the temperature function by up to {worst * 100:.1f} %. This is in the budget."
    for value in values:
        temperatures = value._combination.level.temperatures
        coldest, hottest = temperatures[0], temperatures[-1]
        if hottest - coldest > 2 * LEVEL_GAP:
            yield (
                f"The shots from {tenths(coldest)} K to {tenths(hottest)} K form one level, "
                f"since no gap between them exceeds {LEVEL_GAP:g} K."
            )


def _shots(result: Certification) -> Iterator[str]:
    campaign = result._campaign
    pairs = list(zip(campaign.shots, result.shots, strict=True))
    for specimen in campaign.specimens:
        if not any(shot.used for entry, shot in pairs if entry.specimen is specimen):
            yield f"Specimen {specimen.id} has no usable shot, and takes no part in the certified values."
    spans = [value._combination.level.temperatures for value in result.certified]
    lost = {
        round(entry.temperature, -1)
        for entry, _ in pairs
        if not any(span[0] - LEVEL_GAP <= entry.temperature <= span[-1] + LEVEL_GAP for span in spans)
    }
    if lost:
        yield "No shot is usable near " + ", ".join(f"{kelvin:.0f} K" for kelvin in sorted(lost)) + "."
    if kept := [shot.file for shot in result.shots if shot.used and shot.reason]:
        yield f"Shots that would have been excluded are kept on the user's instruction: {len(kept)}."
    discs = any(shot.used and shot._fit and shot._fit.model == "disc" for shot in result.shots)
    if discs and campaign.instrument.spot_diameter is None:
        yield "The detector's spot is not stated, and is taken as half the specimen's diameter."
