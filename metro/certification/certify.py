"""Steps 2 to 5 in order: from judged shots to certified values and findings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metro.certification.findings import findings_of
from metro.certification.findings.acceptance import with_reasons
from metro.certification.ledger import OUTSIDE_MEASUREMENT, Ledger
from metro.certification.properties.indicative_values import indicative_values
from metro.certification.properties.reported_values import reported_values
from metro.certification.results import Certification, IndicativeValue, ReportedValue
from metro.certification.rules import CORE, RULES, Rules
from metro.certification.steps.cmc_floor import floored, floored_band
from metro.certification.steps.levels import group_levels, reading_of
from metro.certification.steps.one_pass import Pass, one_pass
from metro.certification.steps.outlying_shots import outlying_shots
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.size_limits import require_few_set_aside, require_size_within_limits
from metro.certification.steps.temperature.slopes import Slope
from metro.certification.steps.thickness_set import Combination, overall_trend
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError
from metro.gum.monte_carlo.propagation import monte_carlo
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import UsedShot

_ROUGH_PASSES = 2  # The first has no dα/dT at all. After the second, a third would not change it noticeably.
_MOST_LISTED = 10


@dataclass(frozen=True)
class Sampling:
    """A request for Monte Carlo."""

    trials: int | None = None
    seed: int | None = None


def certify_shots(
    campaign: LoadedCampaign,
    shots: Sequence[JudgedShot],
    rules: Rules,
    sampling: Sampling | None = None,
) -> Certification:
    """`shots` are in the order of the campaign's entries."""
    used = _used(campaign, shots)
    require_size_within_limits(campaign, [reading_of(shot.entry, shot.fit.repeats) for shot in used])
    require_few_set_aside(shots)
    final = _final_pass(campaign, used, rules)
    sample = campaign.report.samples[0].name if campaign.report else None
    values = [floored(replace(value, sample=sample), campaign.cmc) for value in final.certified()]
    if not all(
        any(share.included for share in value.shares if share.id not in OUTSIDE_MEASUREMENT) for value in values
    ):
        raise InputError("no contribution gives the measurement an uncertainty; start from FlashBudget.nmij()")
    band = floored_band(final.band(), campaign.cmc)
    trend = overall_trend(final.combinations)
    if sampling:
        runs = monte_carlo([value.budget for value in values], sampling.trials, sampling.seed)
        values = [replace(value, monte_carlo=run) for value, run in zip(values, runs, strict=True)]
    references = [shot for shot in used if shot.entry.specimen is campaign.reference]
    indicative, of_the_properties = indicative_values(final.ledger, final.combinations, references)
    reported: list[ReportedValue] = []
    if campaign.report:
        reported, of_the_properties = reported_values(campaign, final)
        # The report's rows have the density. Its conductivities are listed here, so that their budgets are exported.
        indicative = [value for value in indicative if value.property != "density"]
        indicative += [
            IndicativeValue("conductivity", row.temperature, row.conductivity, all(value.complete for value in values))
            for row in reported
            if row.conductivity
        ]
    result = Certification(
        campaign=campaign,
        rules=rules,
        certified=tuple(values),
        shots=_with_outliers_flagged(shots, final.combinations),
        function=final.function,
        no_function=final.no_function,
        band=band,
        trend=trend,
        timing=final.timing,
        examination=final.examination,
        indicative=tuple(indicative),
        reported=tuple(reported),
        final=final,
    )
    findings = with_reasons([*findings_of(result), *of_the_properties], campaign.accept)
    return replace(result, findings=tuple(findings))


def certified_values(campaign: LoadedCampaign, shots: Sequence[JudgedShot], rules: Rules) -> list[CertifiedValue]:
    """The values and their budgets alone, without all else that a certificate needs."""
    return _final_pass(campaign, _used(campaign, shots), rules).certified(by_specimen=False)


def values_under(result: Certification, rules: Rules) -> list[CertifiedValue]:
    """What other rules make of the same shots. All rules settle the levels and dα/dT alike, so that is not repeated."""
    levels = [value.combination.level for value in result.certified]
    firsts = [value.combination.series[0] for value in result.certified]
    slopes = [Slope(series.slope, is_smooth=series.slope_is_smooth) for series in firsts]
    return one_pass(result.campaign, rules.ledger(result.campaign), levels, slopes).certified(by_specimen=False)


def _used(campaign: LoadedCampaign, shots: Sequence[JudgedShot]) -> list[UsedShot]:
    pairs = zip(campaign.shots, shots, strict=True)
    used = [UsedShot(entry, shot.fit) for entry, shot in pairs if shot.used and shot.fit]
    if all(shot.entry.specimen is campaign.reference for shot in used):
        listed = "".join(f"\n  {shot.file}: {shot.advice}" for shot in shots[:_MOST_LISTED] if not shot.used)
        raise InputError(f"no shot can be used, so there is nothing to certify:{listed}")
    return used


def _final_pass(campaign: LoadedCampaign, used: list[UsedShot], rules: Rules) -> Pass:
    """dα/dT is needed to refer the shots to their level, and comes from the result. NMIJ's ten settle it first."""
    levels = group_levels(shot for shot in used if shot.entry.specimen is not campaign.reference)
    rough = [contribution for contribution in RULES["nmij"].contributions if contribution.id in CORE]
    slopes = [Slope(None)] * len(levels)
    for _ in range(_ROUGH_PASSES):
        rough_pass = one_pass(campaign, Ledger(rough, {}), levels, slopes, rough=True)
        slopes = rough_pass.slopes(campaign)
    return one_pass(campaign, rules.ledger(campaign), levels, slopes)


def _with_outliers_flagged(shots: Sequence[JudgedShot], combinations: Sequence[Combination]) -> tuple[JudgedShot, ...]:
    flags = {}
    for combination in combinations:
        for series in combination.series:
            for outlier, flag in outlying_shots(series):
                flags[id(outlier.fit)] = flag
    return tuple(
        replace(shot, flags=(*shot.flags, flags[id(shot.fit)])) if id(shot.fit) in flags else shot for shot in shots
    )
