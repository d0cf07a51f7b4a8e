"""The spread of α over choices of the part of the curve that is fitted.

Each choice is averaged over the shots, and then carried to the certified value as one shared variable. The
noise in it so averages down, and a misfit that all shots have does not. The spread is the root mean square
about the whole-curve value, which is the one reported.
"""

import math
from collections.abc import Iterator

import numpy as np

from metro.certification._contribution import Contribution, Finding, Missing, computed, needs_the_curves
from metro.certification._series import Series


def _evaluate(series: Series) -> Iterator[Finding]:
    if not (refits := series.refits):
        yield needs_the_curves("fit_window")
        return
    windows = [each.windows for each in refits if each.windows]
    if not windows:
        yield Missing("records with at least five samples to a half time")
        return
    changes = np.mean(windows, axis=0)
    for choice, change in enumerate(changes):
        relative = float(change) / math.sqrt(len(changes))
        yield computed(f"Spread over {len(changes)} windows", relative, type="A", dof=len(changes) - 1, variant=choice)


CONTRIBUTION = Contribution("fit_window", "Fit window", _evaluate, type="A")
