"""The extrapolation to zero pulse energy."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from metro.contributions import pulse_heating
from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import causes
from metro.contributions.examination.populations import structure_of
from metro.contributions.terms import Missing, Outcome, Term, bounded, computed
from metro.gum.least_squares import least_squares
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.series import LEAST_UNCERTAINTY, Series

_CURVED = 3.5  # Standard errors. Chance bends fewer than one straight line in a thousand so far.
_LEAST_SHOTS_FOR_PARABOLA = 5  # Its three coefficients, and two degrees of freedom.


@rule
class Extrapolation(Contribution):
    """The line of each specimen's apparent diffusivities to zero pulse energy, at each level.

    NMIJ's rule (Akoshima and Baba): the standard deviation of single shots about the line.

    The measured rule: the line weighs each shot by its standard error. The intercept's standard error is charged, and
    any significant curvature.

    Without a line the mean stands in, and is also charged what the pulse's heating and the detector's nonlinearity
    leave in it. Shots that do not scatter at random, and a slope that is not physical, are charged as shared errors.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["extrapolation"]
        Extrapolation(measured=True)
    """

    id = "extrapolation"
    title = Phrase("contribution.extrapolation")
    type = "A"
    scope = "series"

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        outcomes = list(_by_standard_error(series) if self.measured else _by_scatter(series))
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
    yield from pulse_heating.left_in_a_mean(series)


def _curvature(series: Series) -> float:
    """The line's intercept less a parabola's, if the parabola is significantly better; else zero."""
    assert series.abscissa is not None
    abscissa = series.abscissa / series.abscissa.max()
    distinct = len(np.unique(np.round(abscissa, 1)))
    if len(series.shots) < _LEAST_SHOTS_FOR_PARABOLA or distinct < 3:
        return 0.0
    errors = np.maximum([shot.relative_error for shot in series.shots], LEAST_UNCERTAINTY)
    parabola = least_squares(np.vander(abscissa, 3), series.apparent / series.diffusivity, errors)
    quadratic, _, intercept = parabola.coefficients.tolist()
    # The shots' own errors set the scale, unless the scatter about the parabola is larger.
    quadratic_error = max(parabola.chi_squared / parabola.dof, 1.0) ** 0.5 * parabola.standard_errors[0]
    return 1 - intercept if abs(quadratic) > _CURVED * quadratic_error else 0.0
