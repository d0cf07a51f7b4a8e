"""The scatter about the zero-energy line; without a line, the shots' scatter and their self-heating.

The measured rules take the standard error in place of the scatter, and test the line for curvature.
"""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from metro.certification.contribution import Contribution, Finding, Gap, Missing, Remark, computed, stated
from metro.certification.contributions.alternatives import change_by_nonlinearity
from metro.certification.series import Series
from metro.flash.arrays import Array

_CURVED = 3.5  # Standard errors.


def _evaluate(series: Series) -> Iterator[Finding]:
    count, line = len(series.shots), series.line
    # Weak shots are noisier and weigh most in the intercept, and a few shots can agree by chance.
    # The shots' own standard errors guard against both.
    errors = np.array([shot.fit.standard_error / shot.fit.diffusivity for shot in series.shots])
    from_fits = float(np.linalg.norm(series.influence * errors))
    if line and series.measured:
        error = max(line.intercept_error / series.diffusivity, from_fits)
        yield computed("Standard error of the intercept", error, type="A", dof=count - 2)
        if bend := _curvature(series, errors):
            yield computed("Curvature", bend, scope="all")
            yield Remark(
                "The apparent diffusivity is not linear in the energy. "
                "What that does to the intercept is in the budget."
            )
        return
    if line:
        scatter = max(line.residual_deviation, line.intercept_error) / series.diffusivity
        yield computed("Scatter about the line", max(scatter, from_fits), type="A", dof=count - 2)
        return
    # A row of a table of means stands for its shots, with their own scatter.
    repeats = np.array([shot.fit.repeats if shot.fit.deviation is not None else 1 for shot in series.shots])
    if dof := int(repeats.sum()) - 1:
        squares = repeats @ (series.apparent - series.diffusivity) ** 2
        squares += (repeats - 1) @ np.array([shot.fit.deviation or 0.0 for shot in series.shots]) ** 2
        scatter = float(squares / dof / (dof + 1 if series.measured else 1)) ** 0.5 / series.diffusivity
        yield computed("Scatter of the shots", max(scatter, from_fits), type="A", dof=dof)
    else:
        yield computed("Noise of a single shot", from_fits, type="A")
        yield Missing("a second usable shot of each specimen at each level")
    nonlinearity, rises = series.campaign.instrument.nonlinearity, series.rises()
    if nonlinearity and rises and series.refits and series.shots[0].fit.model != "sphere":
        yield replace(stated(nonlinearity, fmean(rises) * change_by_nonlinearity(series)), scope="all")
    if series.heating is not None:
        # A known, one-sided bias that is left uncorrected: it is charged in full, not over √3.
        yield computed("Heating by the pulse", series.heating, scope="all")
    else:
        lacking = "dα/dT" if rises else "the rise in kelvin ([detector] sensitivity)"
        yield Gap(
            f"Where a value is not extrapolated, heating by the pulse is not in its budget. That needs {lacking}, "
            "or a statement for extrapolation under [contributions]."
        )


def _curvature(series: Series, errors: Array) -> float:
    """The line's intercept less a parabola's, if the parabola is significantly better; else zero."""
    assert series.abscissa is not None
    if len(series.shots) < 5 or len(np.unique(np.round(series.abscissa / series.abscissa.max(), 1))) < 3:
        return 0.0
    errors = np.maximum(errors, 1e-7)
    design = np.vander(series.abscissa / series.abscissa.max(), 3) / errors[:, None]
    inverse = np.linalg.pinv(design)
    values = inverse @ (observed := series.apparent / series.diffusivity / errors)
    # The shots' own errors set the scale, unless the scatter about the parabola is larger.
    scale = max(float(np.sum((observed - design @ values) ** 2)) / (len(errors) - 3), 1.0) ** 0.5
    return 1 - float(values[2]) if abs(values[0]) > _CURVED * scale * np.linalg.norm(inverse[0]) else 0.0


CONTRIBUTION = Contribution("extrapolation", "Extrapolation", _evaluate, type="A", scope="series")
