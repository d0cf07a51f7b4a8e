"""The scatter about the zero-energy line; without a line, the shots' scatter and their self-heating."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from metro.certification._contribution import Contribution, Finding, Missing, Remark, computed
from metro.certification._series import EFFECTIVE_RISE, Series


def _evaluate(series: Series) -> Iterator[Finding]:
    count, line = len(series.shots), series.line
    # Weak shots are noisier and weigh most in the intercept, and a few shots can agree by chance.
    # The shots' own standard errors guard against both.
    errors = np.array([shot.fit.standard_error / shot.fit.diffusivity for shot in series.shots])
    from_fits = float(np.linalg.norm(series.influence * errors))
    if line:
        scatter = max(line.residual_deviation, line.intercept_error) / series.diffusivity
        yield computed("Scatter about the line", max(scatter, from_fits), type="A", dof=count - 2)
        return
    if count > 1:
        scatter = float(series.apparent.std(ddof=1)) / series.diffusivity
        yield computed("Scatter of the shots", max(scatter, from_fits), type="A", dof=count - 1)
    else:
        yield computed("Noise of a single shot", from_fits, type="A")
        yield Missing("a second usable shot of each specimen at each level")
    rises = series.rises()
    if rises and series.slope is not None:
        # A known, one-sided bias that is left uncorrected: it is charged in full, not over √3.
        yield computed("Heating by the pulse", series.slope * EFFECTIVE_RISE * fmean(rises), scope="all")
    else:
        lacking = "dα/dT" if rises else "the rise in kelvin"
        yield Remark(
            f"Where a value is not extrapolated, heating by the pulse is not in its budget: {lacking} is not known."
        )


CONTRIBUTION = Contribution("extrapolation", "Extrapolation", _evaluate, type="A", scope="series")
