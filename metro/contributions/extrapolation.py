"""The extrapolation to zero pulse energy; without a line, the shots' scatter and their self-heating."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from metro.contributions import pulse_heating
from metro.contributions.contribution import Contribution, Gap, Missing, Outcome, Term, bounded, computed
from metro.contributions.examination import causes
from metro.contributions.examination.populations import structure_of
from metro.contributions.worst_cases import rise
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.series import LEAST_UNCERTAINTY, Series

_TITLE = Phrase("contribution.extrapolation")
_CURVED = 3.5  # Standard errors. Chance bends fewer than one straight line in a thousand so far.
_LEAST_SHOTS_FOR_PARABOLA = 5  # Its three coefficients, and two degrees of freedom.


def _by_scatter(series: Series) -> Iterator[Outcome]:
    """The standard deviation of single shots, about their line or their mean."""
    if not (line := series.line):
        yield from _without_a_line(series, of_the_mean=False)
        return
    scatter = max(line.residual_deviation, line.intercept_error) / series.diffusivity
    name = Phrase("term.line_scatter")
    yield computed(name, max(scatter, _from_the_fits(series)), type="A", dof=len(series.shots) - 2)


def _by_standard_error(series: Series) -> Iterator[Outcome]:
    """The standard error of the intercept or of the mean, and any curvature of the line."""
    if not (line := series.line):
        yield from _without_a_line(series, of_the_mean=True)
        return
    error = max(line.intercept_error / series.diffusivity, _from_the_fits(series))
    name = Phrase("term.intercept_error")
    yield computed(name, error, type="A", dof=len(series.shots) - 2)
    if bend := _curvature(series):
        yield computed(Phrase("term.curvature"), bend, scope="all")
        yield charged("curved_line")


def _from_the_fits(series: Series) -> float:
    """What the shots' own standard errors give the value. No term is less.

    Weak shots are noisier and weigh most in the intercept, and a few shots can agree by chance.
    """
    errors = np.array([shot.relative_error for shot in series.shots])
    return float(np.linalg.norm(series.influence * errors))


def _without_a_line(series: Series, *, of_the_mean: bool) -> Iterator[Outcome]:
    # A row of a table of means stands for its shots, with their own scatter.
    repeats = np.array([shot.fit.repeats if shot.fit.deviation is not None else 1 for shot in series.shots])
    count = int(repeats.sum())
    if count > 1:
        squares = repeats @ (series.apparent - series.diffusivity) ** 2
        squares += (repeats - 1) @ np.array([shot.fit.deviation or 0.0 for shot in series.shots]) ** 2
        variance = squares / (count - 1)
        if of_the_mean:
            variance /= count
        scatter = float(variance) ** 0.5 / series.diffusivity
        name = Phrase("term.shot_scatter")
        yield computed(name, max(scatter, _from_the_fits(series)), type="A", dof=count - 1)
    else:
        yield computed(Phrase("term.single_shot"), _from_the_fits(series), type="A")
        yield Missing("a second usable shot of each specimen at each level")
    yield from _left_by_the_rise(series)


def _left_by_the_rise(series: Series) -> Iterator[Outcome]:
    """What a line to zero energy would have taken out: the detector's nonlinearity, and heating by the pulse."""
    if series.traits and series.traits.in_plane:
        yield Missing("shots at several pulse energies, since the lit spot grows far hotter than the ring")
        return
    heating = pulse_heating.term_of_a_known_rise(series)
    if heating is None or series.mean_rise is None:
        yield rise.left_by_an_unknown_rise(series)
        return
    yield heating
    if not (nonlinearity := rise.nonlinearity(series, series.mean_rise)):
        return
    if series.campaign.instrument.nonlinearity:
        yield nonlinearity
    elif not (series.traits and series.shots[0].fit.unit == "K"):  # A curve in kelvin is a thermometer's, and linear.
        yield Gap(charged("linearity_assumed"), (nonlinearity,))


def _curvature(series: Series) -> float:
    """The line's intercept less a parabola's, if the parabola is significantly better; else zero."""
    assert series.abscissa is not None
    abscissa = series.abscissa / series.abscissa.max()
    distinct = len(np.unique(np.round(abscissa, 1)))
    if len(series.shots) < _LEAST_SHOTS_FOR_PARABOLA or distinct < 3:
        return 0.0
    errors = np.maximum([shot.relative_error for shot in series.shots], LEAST_UNCERTAINTY)
    design = np.vander(abscissa, 3) / errors[:, None]
    observed = series.apparent / series.diffusivity / errors
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ observed
    quadratic, _, intercept = coefficients.tolist()
    # The shots' own errors set the scale, unless the scatter about the parabola is larger.
    reduced_chi_squared = float(np.sum((observed - design @ coefficients) ** 2)) / (len(errors) - 3)
    quadratic_error = max(reduced_chi_squared, 1.0) ** 0.5 * np.linalg.norm(inverse[0])
    return 1 - intercept if abs(quadratic) > _CURVED * quadratic_error else 0.0


def _with_doubts(evaluate: Callable[[Series], Iterator[Outcome]], series: Series) -> Iterator[Outcome]:
    """Either evaluation, and what the examination of the shots adds to it."""
    outcomes = list(evaluate(series))
    yield from outcomes
    if structure := structure_of(series):
        # What the scatter's own term leaves of the shots' whole spread. A change may act alike on every series.
        of_scatter = sum(term.sensitivity**2 for term in outcomes if isinstance(term, Term) and term.scope is None)
        excess = max(structure.uncertainty**2 - of_scatter, 0.0) ** 0.5
        yield computed(Phrase("term.not_at_random"), excess, scope="all")
    if series.doubted_lift:
        # The slope may yet be a true effect of the energy, and the intercept right.
        term = bounded(Phrase("term.doubted_line"), abs(series.doubted_lift))
        yield replace(term, scope="all")
        yield charged("unphysical_slope", rivals=(causes.CHANGE, causes.BY_ENERGY, causes.NONLINEARITY))


BY_SCATTER = Contribution("extrapolation", _TITLE, partial(_with_doubts, _by_scatter), type="A", scope="series")
BY_STANDARD_ERROR = replace(BY_SCATTER, evaluate=partial(_with_doubts, _by_standard_error))
