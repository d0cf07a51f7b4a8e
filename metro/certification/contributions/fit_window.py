"""The spread of α over choices of the part of the curve that is fitted.

Each choice is averaged over the shots, and then carried to the certified value as one shared variable. The
noise in it so averages down, and a misfit that all shots have does not. The spread is the root mean square
about the whole-curve value, which is the one reported. The measured rules add shorter records, and charge
only what noise does not explain.
"""

import math
from collections.abc import Iterator

import numpy as np

from metro.certification.contribution import Contribution, Finding, Missing, computed, needs_the_curves
from metro.certification.series import Series
from metro.flash.arrays import Array


def _evaluate(series: Series) -> Iterator[Finding]:
    if not (refits := series.refits):
        yield needs_the_curves("fit_window")
        return
    windows = [each.windows for each in refits if each.windows]
    if not windows:
        yield Missing("records with at least five samples to a half time")
        return
    changes, noises = np.mean(windows, axis=0), [each.noise for each in refits if each.noise]
    if series.measured and noises:
        # Noise is in the extrapolation already. Only what exceeds twice its size is misfit.
        both = np.concatenate([changes, np.mean([each.lengths for each in refits if each.noise], axis=0)])
        both = np.sign(both) * np.sqrt((both**2 - 4 * np.mean(np.square(noises), axis=0) / len(noises)).clip(0))
        yield from _spread("Misfit, over the windows", both[: len(changes)], math.inf)
        yield from _spread("Misfit, over the record’s length", both[len(changes) :], math.inf)
    else:
        yield from _spread(f"Spread over {len(changes)} windows", changes, len(changes) - 1)


def _spread(name: str, changes: Array, dof: float) -> Iterator[Finding]:
    for choice, change in enumerate(changes.tolist()):
        yield computed(name, change / math.sqrt(len(changes)), type="A", dof=dof, variant=choice)


CONTRIBUTION = Contribution("fit_window", "Fit window", _evaluate, type="A")
