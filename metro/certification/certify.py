"""Steps 2 to 5 in order: from judged shots to certified values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metro.certification.campaign import Campaign
from metro.certification.contribution import Contribution
from metro.certification.contributions import NMIJ, batch, between_specimens, stated_terms
from metro.certification.findings.cautions import cautions
from metro.certification.findings.issuing import check_issue
from metro.certification.findings.outlying_shots import outlying_shots
from metro.certification.ledger import Ledger
from metro.certification.properties.indicative_values import indicative_values
from metro.certification.results import Certification, CertifiedValue
from metro.certification.steps.cmc_floor import floored, floored_band
from metro.certification.steps.levels import UsedShot, group_levels
from metro.certification.steps.one_pass import Round
from metro.certification.steps.shots import Shot
from metro.certification.steps.thickness_set import overall_trend
from metro.errors import InputError
from metro.gum.monte_carlo.propagation import monte_carlo

MAX_LEVELS = 200


@dataclass(frozen=True)
class Sampling:
    """A request for Monte Carlo."""

    trials: int | None = None
    seed: int | None = None


def certify_shots(
    campaign: Campaign, shots: Sequence[Shot], extra: Sequence[Contribution] = (), sampling: Sampling | None = None
) -> Certification:
    """`shots` are in the order of the campaign's entries."""
    used = _used(campaign, shots)
    final = _settled(campaign, used, extra)
    errors = final.level_errors()
    outlying = {
        id(shot.fit): flag
        for each in final.combinations
        for series in each.series
        for shot, flag in outlying_shots(series)
    }
    result = Certification(
        certified=tuple(floored(final.certified(index, errors), campaign.cmc) for index in range(len(errors))),
        shots=tuple(
            replace(shot, flags=(*shot.flags, flag)) if (flag := outlying.get(id(shot.fit))) else shot for shot in shots
        ),
        warnings=(),
        campaign=campaign,
        function=final.function,
        band=floored_band(final.band(errors), campaign.cmc),
        trend=overall_trend(final.combinations),
        timing=final.timing,
    )
    check_issue(result)
    if sampling:
        runs = monte_carlo([value.budget for value in result.certified], sampling.trials, sampling.seed)
        values = (replace(value, monte_carlo=run) for value, run in zip(result.certified, runs, strict=True))
        result = replace(result, certified=tuple(values))
    references = [shot for shot in used if shot.entry.specimen is campaign.reference]
    indicative, notes = indicative_values(final.ledger, final.combinations, references)
    return replace(result, warnings=(*cautions(result), *notes), indicative=tuple(indicative))


def certified_values(
    campaign: Campaign, shots: Sequence[Shot], extra: Sequence[Contribution] = ()
) -> list[CertifiedValue]:
    """The values and their budgets alone, without all else that a certificate needs."""
    final = _settled(campaign, _used(campaign, shots), extra)
    errors = final.level_errors()
    return [final.certified(index, errors, by_specimen=False) for index in range(len(errors))]


def _used(campaign: Campaign, shots: Sequence[Shot]) -> list[UsedShot]:
    used = [
        UsedShot(entry, shot.fit) for entry, shot in zip(campaign.shots, shots, strict=True) if shot.used and shot.fit
    ]
    if all(shot.entry.specimen is campaign.reference for shot in used):
        listed = "".join(f"\n  {shot.file}: {shot.advice}" for shot in shots[:10] if not shot.used)
        raise InputError(f"no shot can be used, so there is nothing to certify:{listed}")
    return used


def _settled(campaign: Campaign, used: list[UsedShot], extra: Sequence[Contribution]) -> Round:
    """dα/dT is needed to refer the shots to their level, and comes from the result: two rough rounds settle it."""
    levels = group_levels(shot for shot in used if shot.entry.specimen is not campaign.reference)
    if len(levels) > MAX_LEVELS:
        raise InputError(f"there are {len(levels)} temperature levels, and the limit is {MAX_LEVELS}")
    built_in, slopes = [*NMIJ, between_specimens.CONTRIBUTION], list[float | None]([None] * len(levels))
    rough = replace(campaign, analysis=replace(campaign.analysis, rules="nmij"))
    for _ in range(2):
        slopes = Round.of(rough, levels, Ledger(built_in), slopes).slopes(campaign.analysis)
    studies = [batch.HOMOGENEITY] * bool(campaign.homogeneity) + [batch.STABILITY] * bool(campaign.stability)
    contributions = [*stated_terms.with_stated(built_in, campaign.stated_terms), *studies, *extra]
    return Round.of(campaign, levels, Ledger(contributions), slopes)
