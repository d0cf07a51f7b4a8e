"""Findings about the budgets and what they rest on."""

from collections import defaultdict
from collections.abc import Iterator

from metro.certification.own_contribution import OwnContribution
from metro.certification.results import Certification
from metro.contributions import NonUniformHeating, pulse_heating
from metro.measurement.finding import Finding, charged, note


def raised_to_cmc(result: Certification) -> Iterator[Finding]:
    if temperatures := [value.temperature for value in result.stated if value.floor]:
        yield charged("raised_to_cmc", temperatures)


def warnings_of_cited_budgets(result: Certification) -> Iterator[Finding]:
    for warning in result.campaign.cited_warnings:
        yield note("cited_budget", warning=warning)


def monte_carlo_beyond_u(result: Certification) -> Iterator[Finding]:
    """It is no hold: the model is linear, and a sum of t distributions is wider than Welch and Satterthwaite's."""
    temperatures = []
    for value in result.certified:
        if run := value.monte_carlo:
            reach = max(abs(end - value.diffusivity) for end in run.interval)
            if reach > value.expanded_uncertainty + run.tolerance:
                temperatures.append(value.temperature)
    if temperatures:
        yield note("monte_carlo_beyond_u", temperatures)


def zero_uncertainties(result: Certification) -> Iterator[Finding]:
    if titles := [statement.title for statement in result.campaign.statements if statement.uncertainty.stated == 0]:
        yield note("zero_uncertainty", titles=tuple(titles))


def not_extrapolated(result: Certification) -> Iterator[Finding]:
    """One finding for each reason. It names the specimens, unless it concerns all those of a level."""
    levels: dict[tuple[Finding, tuple[str, ...]], list[float]] = defaultdict(list)
    for value in result.certified:
        specimens_by_reason: dict[Finding, list[str]] = defaultdict(list)
        for series in value.combination.series:
            if series.not_extrapolated:
                specimens_by_reason[series.not_extrapolated].append(series.specimen_id)
        for reason, ids in specimens_by_reason.items():
            named = () if len(ids) == len(value.specimens) else tuple(ids)
            levels[reason, named].append(value.temperature)
    for (reason, named), temperatures in levels.items():
        if named:
            yield note("specimens_not_extrapolated", temperatures, specimens=named, reason=reason)
        else:
            yield note("not_extrapolated", temperatures, reason=reason)


def corrected_for_heating(result: Certification) -> Iterator[Finding]:
    means = filter(pulse_heating.is_corrected, result.series)
    if biases := [abs(pulse_heating.bias(series, series.mean_rise or 0.0)) for series in means]:
        yield charged("heating_corrected", change=max(biases))


def corrected_by_calibrations(result: Certification) -> Iterator[Finding]:
    if titles := [statement.title for statement in result.campaign.statements if statement.to_apply]:
        yield note("correction_applied", titles=tuple(titles))


def own_rules(result: Certification) -> Iterator[Finding]:
    """One that is lacking is held as not evaluated."""
    used = [each for each in result.rules.contributions if each.is_needed(result.campaign)]
    modified = result.rules.modified
    if titles := tuple(each.title for each in used if each.id in modified):
        yield note("own_rules", contributions=titles)
    for each in used:
        if isinstance(each, OwnContribution) and each.largest_correction:
            yield note("own_correction", title=each.title, change=each.largest_correction)


def found_by_contributions(result: Certification) -> Iterator[Finding]:
    """What is found alike for several contributions or specimens is said once."""
    by_id: dict[str, dict[Finding, None]] = defaultdict(dict)
    for value in result.certified:
        for finding in value.combination.errors.findings:
            by_id[finding.id][finding] = None
    for id_, findings in by_id.items():
        if len(findings) > 1 and (together := _together(id_, list(findings))):
            yield together
        else:
            yield from findings


def _together(id_: str, findings: list[Finding]) -> Finding | None:
    def all_of(figure: str) -> tuple[str, ...]:
        return tuple(finding.figures[figure] for finding in findings)

    if id_ == "statement_stands_in":
        return charged("statement_stands_in/several", contributions=all_of("title"))
    if id_ == "statement_not_used":
        return note("statement_not_used/several", contributions=all_of("title"))
    if id_ == "one_thickness_reading":
        return note("one_thickness_reading/several", specimens=all_of("specimen"))
    return None


def stated_beside_profile(result: Certification) -> Iterator[Finding]:
    instrument = result.campaign.instrument
    has_curves = any(series.refits for series in result.series)
    as_stated = NonUniformHeating() in result.rules.contributions
    if as_stated and instrument.beam and instrument.non_uniformity and has_curves:
        yield note("stated_beside_profile")
