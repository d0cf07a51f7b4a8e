"""Findings about the shots: those that are lacking, and the flags of those that are used."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

from metro.certification.results import Certification
from metro.contributions.examination import ordinary
from metro.contributions.optical.linearisation import assumed_rise
from metro.flash.records import Flag
from metro.measurement.finding import Finding, charged, hold, note
from metro.measurement.model_sensitivity import power_of_thickness
from metro.measurement.series import Series

# Flags that bear on the value. The rest are dealt with by the fit, and stand only in report.html.
NOTABLE_FLAGS = (
    "outlying_shot",
    "structured_residuals",
    "time_zero",
    "drift",
    "mains_hum",
    "implausible_biot",
    "short_record",
    "coarse_sampling",
    "slow_pulse",
    "slow_detector",
    "beam_ignored",
    "depth_unresolved",
    "radiation_unresolved",
    "column_chosen",
    "time_zero_moved",
    "time_zero_assumed",
    "records_disagree",
    "pulse_misfit",
    "pulse_not_read",
)
_MOST_CONFLICTS = 5


def absent_specimens(result: Certification) -> Iterator[Finding]:
    levels_of: dict[str, set[float]] = defaultdict(set)
    for series in result.series:
        levels_of[series.specimen_id].add(series.temperature)
    for specimen in result.campaign.specimens:
        present = levels_of[specimen.id]
        if not present:
            yield note("specimen_unused", specimen=specimen.id)
        elif absent := [value.temperature for value in result.certified if value.temperature not in present]:
            yield note("specimen_absent", absent, specimen=specimen.id)


def kept_by_user(result: Certification) -> Iterator[Finding]:
    if count := sum(1 for shot in result.shots if shot.used and shot.reason):
        yield note("kept_by_user", count=count)


def assumed_spot(result: Certification) -> Iterator[Finding]:
    shots = zip(result.campaign.shots, result.shots, strict=True)
    all_traits = (shot.fit.traits for entry, shot in shots if shot.used and shot.fit and not entry.spot_diameter)
    spot_matters = any(traits and traits.radial_flow and not traits.in_plane for traits in all_traits)
    if spot_matters and result.campaign.instrument.spot_diameter is None:
        yield note("spot_assumed")


def linearised_signal(result: Certification) -> Iterator[Finding]:
    if not (band := result.campaign.instrument.band):
        return
    if any(shot.fit.linearisation is not None for series in result.series for shot in series.shots):
        shortest, longest = band
        yield note("linearised", short=shortest, long=longest)
    raw = [series for series in result.series if not series.linearised]
    if averaged := dict.fromkeys(series.temperature for series in raw if not series.line):
        rise = max(assumed_rise(series) for series in raw if not series.line)
        yield charged("not_linearised/charged", averaged, rise=rise)
    if extrapolated := dict.fromkeys(series.temperature for series in raw if series.temperature not in averaged):
        yield note("not_linearised/extrapolated", extrapolated)


def notable_flags(result: Certification) -> Iterator[Finding]:
    used = [shot for shot in result.shots if shot.used]
    counts = Counter(flag.name for shot in used for flag in shot.flags)
    if flags := tuple(note(f"flagged_{name}", count=counts[name]) for name in NOTABLE_FLAGS if counts[name]):
        yield note("flagged_shots", used=len(used), flags=flags)


def conflicts(result: Certification) -> Iterator[Finding]:
    """Between what the user states and what the shots' files say. It holds if α by the file's figure lies outside U."""
    limits = {
        id(shot.fit): (series, value.expanded_uncertainty / value.diffusivity)
        for value in result.certified
        for series in value.combination.series
        for shot in series.shots
    }
    files_by_conflict: dict[str, list[str]] = defaultdict(list)
    effects: dict[str, float] = {}
    for shot in result.shots:
        for flag in shot.flags:
            if shot.used and flag.name == "metadata_conflict":
                files_by_conflict[flag.message].append(shot.file)
                series, expanded = limits.get(id(shot.fit), (None, 0.0))
                if series and (effect := _effect_of(flag, series)) > expanded:
                    effects[flag.message] = effect
    gravest_first = sorted(files_by_conflict, key=lambda conflict: -effects.get(conflict, 0.0))
    for conflict in gravest_first[:_MOST_CONFLICTS]:
        first, *others = files_by_conflict[conflict]
        if conflict in effects:
            yield hold("grave_conflict", file=first, conflict=conflict, change=effects[conflict])
        elif others:
            yield note("conflict_in_files", file=first, count=len(others) + 1, conflict=conflict)
        else:
            yield note("conflict_in_file", file=first, conflict=conflict)
    if len(files_by_conflict) > _MOST_CONFLICTS:
        yield note("further_conflicts", count=len(files_by_conflict) - _MOST_CONFLICTS)


def _effect_of(conflict: Flag, series: Series) -> float:
    """The relative change of α if the file were right."""
    change = 1 / (1 + (conflict.figure or 0.0) or math.inf) - 1  # From the stated figure to the file's.
    if conflict.overruled == "thickness":
        return abs((1 + change) ** power_of_thickness(series) - 1)
    if conflict.overruled == "temperature":
        slope = ordinary.steepest_slope(series.temperature) if series.slope is None else series.slope
        return abs(slope * series.temperature * change)
    if conflict.overruled == "pulse_width":
        return abs(series.per_second * fmean(shot.fit.centroid for shot in series.shots) * change)
    return 0.0


def open_readings(result: Certification) -> Iterator[Finding]:
    """Records that may have been read wrongly, by more than any worst case allows for."""
    names = {flag.name for shot in result.shots if shot.used for flag in shot.flags}
    if "column_assumed" in names:
        yield hold("record_unclear/column")
    if "pulse_width_unstated" in names:
        yield hold("record_unclear/pulse")
    report = result.campaign.report
    is_unread = report and not report.stated_rise and any(map(str.isdigit, report.rise or ""))
    if is_unread and any(not series.line and series.mean_rise is None for series in result.series):
        yield hold("record_unclear/rise")


def expansion_of_reported_values(result: Certification) -> Iterator[Finding]:
    reported = any(flag.name == "vendor_result" for shot in result.shots if shot.used for flag in shot.flags)
    if reported and result.campaign.expansion:
        yield note("reported_values_expanded")
