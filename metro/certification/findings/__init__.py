"""What a signatory must be told, and what stops a certificate from being issued."""

from collections.abc import Callable, Iterable

from metro.certification.findings import (
    budget,
    construction,
    declarations,
    instrument_check,
    issuing,
    level_width,
    plausibility,
    shots,
    studies,
    temperature_function,
    template_text,
    undeclared,
)
from metro.certification.results import Certification
from metro.measurement.finding import Finding

_Check = Callable[[Certification], Iterable[Finding]]


# In the order in which a certificate lists them.
_CHECKS: tuple[_Check, ...] = (
    issuing.contributions_not_evaluated,
    issuing.lapsed_calibrations,
    studies.outlived_study,
    studies.means_disagree,
    instrument_check.other_instrument,
    instrument_check.lapsed_check,
    instrument_check.failed_check,
    budget.raised_to_cmc,
    budget.warnings_of_cited_budgets,
    budget.monte_carlo_beyond_u,
    budget.zero_uncertainties,
    budget.not_extrapolated,
    budget.corrected_for_heating,
    budget.corrected_by_calibrations,
    budget.own_rules,
    budget.found_by_contributions,
    budget.stated_beside_profile,
    plausibility.implausible_values,
    plausibility.useless_uncertainties,
    undeclared.misfit,
    undeclared.shots_not_at_random,
    undeclared.thickness_trend,
    undeclared.specimens_disagree,
    undeclared.timing_offset,
    construction.stated_thicknesses,
    construction.coat_against_its_bound,
    construction.one_value_for_all_levels,
    construction.values_out_of_range,
    temperature_function.poor_function,
    temperature_function.smoothing,
    temperature_function.assumed_slopes,
    temperature_function.doubtful_slope,
    temperature_function.sparse_levels,
    level_width.wide_levels,
    shots.absent_specimens,
    level_width.lost_levels,
    shots.kept_by_user,
    shots.assumed_spot,
    shots.linearised_signal,
    shots.notable_flags,
    shots.conflicts,
    shots.open_readings,
    shots.expansion_of_reported_values,
    declarations.not_declared,
    declarations.undeclared_corrections,
    declarations.batch_not_studied,
    template_text.unfilled,
    template_text.guessed_letters,
    issuing.missing_items,
    declarations.missing_country,
)


def findings_of(result: Certification) -> list[Finding]:
    return [finding for check in _CHECKS for finding in check(result)]
