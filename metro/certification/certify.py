"""Steps 2 to 5 in order: from judged shots to certified values and findings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metro.certification.findings import findings_of
from metro.certification.findings.acceptance import with_reasons
from metro.certification.ledger import Ledger
from metro.certification.properties.indicative_values import indicative_values
from metro.certification.properties.reported_values import reported_values
from metro.certification.results import Certification, IndicativeValue, ReportedValue
from metro.certification.rules.rule_set import Rules
from metro.certification.steps.cmc_floor import floored, floored_band
from metro.certification.steps.levels import group_levels, reading_of
from metro.certification.steps.one_pass import Pass, one_pass
from metro.certification.steps.outlying_shots import outlying_shots
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.size_limits import require_few_set_aside, require_size_within_limits
from metro.certification.steps.temperature.slopes import Slope
from metro.certification.steps.thickness_set import Combination, overall_trend
from metro.certification.steps.values import CertifiedValue
from metro.contributions import model, stated_terms
from metro.contributions.contribution import Contribution
from metro.contributions.in_plane import axial_diffusivity, geometry
from metro.contributions.optical import linearisation, penetration, radiation
from metro.contributions.stack import coating, layers
from metro.contributions.studies import batch, instrument_check
from metro.errors import InputError
from metro.flash.models import traits_of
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
    extra: Sequence[Contribution] = (),
    sampling: Sampling | None = None,
) -> Certification:
    """`shots` are in the order of the campaign's entries. `extra` contributions are the user's own."""
    used = _used(campaign, shots)
    require_size_within_limits(campaign, [reading_of(shot.entry, shot.fit.repeats) for shot in used])
    require_few_set_aside(shots)
    final = _final_pass(campaign, used, rules, extra)
    values = [floored(value, campaign.cmc) for value in final.certified()]
    band = floored_band(final.band(), campaign.cmc)
    trend = overall_trend(final.combinations)
    if sampling:
        runs = monte_carlo([value.budget for value in values], sampling.trials, sampling.seed)
        values = [replace(value, monte_carlo=run) for value, run in zip(values, runs, strict=True)]
    references = [shot for shot in used if shot.entry.specimen is campaign.reference]
    indicative, of_the_properties = indicative_values(rules, final.ledger, final.combinations, references)
    reported: list[ReportedValue] = []
    if campaign.report:
        reported, of_the_properties = reported_values(campaign, rules, final)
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
    )
    findings = with_reasons([*findings_of(result), *of_the_properties], campaign.accept)
    return replace(result, findings=tuple(findings))


def certified_values(
    campaign: LoadedCampaign, shots: Sequence[JudgedShot], rules: Rules, extra: Sequence[Contribution] = ()
) -> list[CertifiedValue]:
    """The values and their budgets alone, without all else that a certificate needs."""
    return _final_pass(campaign, _used(campaign, shots), rules, extra).certified(by_specimen=False)


def values_under(result: Certification, rules: Rules, extra: Sequence[Contribution] = ()) -> list[CertifiedValue]:
    """What other rules make of the same shots. If they settle the levels and dα/dT alike, that is not repeated."""
    if not rules.settle_like(result.rules):
        return certified_values(result.campaign, result.shots, rules, extra)
    levels = [value.combination.level for value in result.certified]
    firsts = [value.combination.series[0] for value in result.certified]
    slopes = [Slope(series.slope, is_smooth=series.slope_is_smooth) for series in firsts]
    ledger = Ledger(_contributions(result.campaign, rules, extra))
    return one_pass(result.campaign, rules.choices, ledger, levels, slopes).certified(by_specimen=False)


def _used(campaign: LoadedCampaign, shots: Sequence[JudgedShot]) -> list[UsedShot]:
    pairs = zip(campaign.shots, shots, strict=True)
    used = [UsedShot(entry, shot.fit) for entry, shot in pairs if shot.used and shot.fit]
    if all(shot.entry.specimen is campaign.reference for shot in used):
        listed = "".join(f"\n  {shot.file}: {shot.advice}" for shot in shots[:_MOST_LISTED] if not shot.used)
        raise InputError(f"no shot can be used, so there is nothing to certify:{listed}")
    return used


def _final_pass(campaign: LoadedCampaign, used: list[UsedShot], rules: Rules, extra: Sequence[Contribution]) -> Pass:
    """dα/dT is needed to refer the shots to their level, and comes from the result. Rough passes settle it."""
    levels = group_levels(shot for shot in used if shot.entry.specimen is not campaign.reference)
    rough = rules.rough or rules
    slopes = [Slope(None)] * len(levels)
    for _ in range(_ROUGH_PASSES):
        rough_pass = one_pass(campaign, rough.choices, Ledger(rough.contributions), levels, slopes, rough=True)
        slopes = rough_pass.slopes(campaign)
    return one_pass(campaign, rules.choices, Ledger(_contributions(campaign, rules, extra)), levels, slopes)


def _contributions(campaign: LoadedCampaign, rules: Rules, extra: Sequence[Contribution]) -> list[Contribution]:
    """Those of the rules, those that the campaign's specimens, instrument and studies call for, and the user's."""
    built_in = list(rules.contributions)
    if any(specimen.construction.coating for specimen in campaign.specimens):
        built_in.append(coating.CONTRIBUTION)
    if any(specimen.construction.layers for specimen in campaign.specimens):
        built_in.append(layers.CONTRIBUTION)
    if campaign.instrument.band:
        built_in.append(linearisation.CONTRIBUTION)
    if campaign.instrument.has_ring:
        built_in += [geometry.CONTRIBUTION, axial_diffusivity.CONTRIBUTION]
    traits = traits_of(campaign.analysis.model)
    if traits.fits_optics:
        built_in.append(radiation.CONTRIBUTION if traits.participating else penetration.CONTRIBUTION)
    contributions = stated_terms.with_stated(built_in, campaign.stated_terms)
    if campaign.homogeneity:
        contributions.append(batch.HOMOGENEITY)
    if campaign.stability:
        contributions.append(batch.STABILITY)
    if campaign.checks:
        contributions.append(instrument_check.contribution_of(campaign))
    contributions += extra
    # A laboratory may have a term of its own by this name. The charges then join it.
    if all(contribution.id != model.CONTRIBUTION.id for contribution in contributions):
        contributions.append(model.CONTRIBUTION)
    return contributions


def _with_outliers_flagged(shots: Sequence[JudgedShot], combinations: Sequence[Combination]) -> tuple[JudgedShot, ...]:
    flags = {}
    for combination in combinations:
        for series in combination.series:
            for outlier, flag in outlying_shots(series):
                flags[id(outlier.fit)] = flag
    return tuple(
        replace(shot, flags=(*shot.flags, flags[id(shot.fit)])) if id(shot.fit) in flags else shot for shot in shots
    )
