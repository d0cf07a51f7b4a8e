"""The fit window."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Missing, Outcome, computed, needs_the_curves
from metro.flash.arrays import Array
from metro.languages import Phrase
from metro.measurement.series import Series

NOISE_FACTOR = 2  # Noise is in the extrapolation already. Only what exceeds twice its size is misfit.


@rule
class FitWindow(Contribution):
    """The spread of α over choices of the part of the curve that is fitted.

    NMIJ's rule (Akoshima and Baba): the spread over twelve windows.

    The measured rule: the spread over those windows and over shorter records, less what noise explains.

    Each choice is averaged over the shots, and then carried to the certified value as one shared variable. The noise in
    it so averages down, and a misfit that all shots have does not. The spread is the root mean square about the
    whole-curve value, which is the one reported.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["fit_window"]
        FitWindow(measured=True)
    """

    id = "fit_window"
    title = Phrase("contribution.fit_window")
    type = "A"

    measured: bool = False

    def terms(self, series: Series) -> Iterable[Outcome]:
        return _beyond_noise(series) if self.measured else _whole_spread(series)


def _whole_spread(series: Series) -> Iterator[Outcome]:
    """Over NMIJ's windows."""
    if not (refits := series.refits):
        yield needs_the_curves("fit_window")
        return
    windows = [refit.windows for refit in refits if refit.windows]
    if not windows:
        yield Missing("records with at least five samples to a half time")
        return
    changes = np.mean(windows, axis=0)
    name = Phrase("term.window_spread", count=len(changes))
    yield from _spread(name, changes, len(changes) - 1)


def _beyond_noise(series: Series) -> Iterator[Outcome]:
    """Over those windows and over shorter records, less what noise explains."""
    refits = series.refits or []
    with_noise = [refit for refit in refits if refit.noise]
    if not with_noise:
        yield from _whole_spread(series)
        return
    by_window = np.mean([refit.windows for refit in refits if refit.windows], axis=0)
    by_length = np.mean([refit.lengths for refit in with_noise], axis=0)
    variances = np.mean(np.square([refit.noise for refit in with_noise]), axis=0) / len(with_noise)
    window_variances, length_variances = np.split(variances, [len(by_window)])
    yield from _spread(Phrase("term.window_misfit"), _misfit(by_window, window_variances))
    name = Phrase("term.length_misfit")
    yield from _spread(name, _misfit(by_length, length_variances))


def _misfit(changes: Array, noise_variances: Array) -> Array:
    return np.sign(changes) * np.sqrt((changes**2 - NOISE_FACTOR**2 * noise_variances).clip(0))


def _spread(name: str, changes: Array, dof: float = math.inf) -> Iterator[Outcome]:
    for choice, change in enumerate(changes.tolist()):
        yield computed(name, change / math.sqrt(len(changes)), type="A", dof=dof, variant=choice)
