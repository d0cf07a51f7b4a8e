"""Contributions that are extended by the worst ordinary case, where their evidence is lacking."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from statistics import fmean

from metro.certification.contribution import Contribution, Gap, Outcome, Term, bounded, computed, outcomes_of
from metro.certification.contributions.worst_cases import diameter, pulse, rise
from metro.certification.examination import causes
from metro.certification.examination.populations import structure_of
from metro.certification.finding import charged
from metro.certification.series import Series
from metro.phrase import Phrase


def extrapolation(plain: Contribution) -> Contribution:
    def evaluate(series: Series) -> Iterator[Outcome]:
        outcomes = outcomes_of(plain, series)
        for outcome in outcomes:
            if isinstance(outcome, Gap):  # The heating of a mean of shots could not be worked out.
                yield _unknown_heating(series)
            else:
                yield outcome
        if not series.line:
            yield from rise.unknown_linearity(series)
        yield from _not_at_random(series, outcomes)
        if series.doubted_lift:
            # The slope may yet be a true effect of the energy, and the intercept right.
            term = bounded(Phrase("term.doubted_line", "A slope that is not physical"), abs(series.doubted_lift))
            yield replace(term, scope="all")
            yield charged("unphysical_slope", rivals=(causes.CHANGE, causes.BY_ENERGY, causes.NONLINEARITY))

    return replace(plain, evaluate=evaluate)


def _unknown_heating(series: Series) -> Gap:
    if rises := series.rises():
        return Gap(charged("slope_assumed"), (rise.heating(series, fmean(rises)),))
    return rise.left_by_an_unknown_rise(series)


def _not_at_random(series: Series, outcomes: list[Outcome]) -> Iterator[Outcome]:
    """What the scatter's own term leaves of the shots' whole spread. A change may act alike on every series."""
    if not (structure := structure_of(series)):
        return
    of_scatter = sum(term.sensitivity**2 for term in outcomes if isinstance(term, Term) and term.scope is None)
    excess = max(structure.uncertainty**2 - of_scatter, 0.0) ** 0.5
    yield computed(Phrase("term.not_at_random", "Shots that do not scatter at random"), excess, scope="all")


def pulse_origin(plain: Contribution) -> Contribution:
    return _extended(plain, pulse.unknown_pulse)


def non_uniform_heating(plain: Contribution) -> Contribution:
    return _extended(plain, diameter.unknown_lit_share)


def heat_loss(plain: Contribution) -> Contribution:
    return _extended(plain, diameter.unknown_rim)


def drift(plain: Contribution) -> Contribution:
    return _extended(plain, rise.drift_on_a_weak_rise)


def _extended(plain: Contribution, more: Callable[[Series], Iterable[Outcome]]) -> Contribution:
    def evaluate(series: Series) -> Iterator[Outcome]:
        yield from outcomes_of(plain, series)
        yield from more(series)

    return replace(plain, evaluate=evaluate)
