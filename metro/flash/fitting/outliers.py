"""Which samples to leave out of a fit: isolated outliers, and the flash's own spike.

A sample is judged against its neighbours as well as the model. A stretch that the model misses is
therefore kept, and shows in the residuals and the budget.
"""

import numpy as np
from numpy.typing import NDArray

from metro.flash.arrays import Array, Mask
from metro.flash.noise import MEDIAN_TO_DEVIATION, robust_deviation

_THRESHOLD = 4.5  # Standard deviations. Gaussian noise passes it 7 times in a million.
_NEIGHBOURS_PER_HALF_TIME = 4  # Neighbours reach a quarter of a half time, over which a misfit changes little.
_LEAST_NEIGHBOURS = 2  # To either side, so that a pair of outliers is not its own median.
_LEAST_SPIKE = 2  # Samples. One alone is an outlier.
_FILTER_IS_QUICKER = 10  # From this many neighbours for each sample of the record.


def screen(
    time: Array, residuals: Array, half_time: float, quiet_until: float, least_noise: float
) -> tuple[Mask, Mask]:
    """The outliers and the flash spike. The rear face has not stirred before `quiet_until`."""
    spike = np.zeros(len(time), dtype=bool)
    sizes = np.abs(residuals)
    if _none_is_far(sizes, least_noise):
        return spike, spike
    limit = _THRESHOLD * max(robust_deviation(residuals), least_noise)
    far = sizes > limit
    onset, quiet, risen = time.searchsorted([0.0, quiet_until, quiet_until + half_time]).tolist()
    reach = max((risen - quiet) // _NEIGHBOURS_PER_HALF_TIME, _LEAST_NEIGHBOURS)
    local_misfit = _local_medians(residuals, np.flatnonzero(far), reach)
    outliers = far.copy()
    outliers[far] = np.abs(residuals[far] - local_misfit) > limit + np.abs(local_misfit) / 2
    early = onset + np.flatnonzero(far[onset:quiet])
    # A spike starts in the first half of the quiet time. Its tail lasts longer than it stands out.
    if len(early) >= _LEAST_SPIKE and time[early[0]] < quiet_until / 2:
        standing_out = early[-1] - onset + 1
        spike[onset : min(onset + 2 * standing_out, quiet)] = True
    return outliers & ~spike, spike


def _none_is_far(sizes: Array, least_noise: float) -> bool:
    """Whether the noise explains even the largest residual. Counting tells that sooner than a median does."""
    noise_needed = sizes.item(sizes.argmax()) / _THRESHOLD
    if least_noise >= noise_needed:
        return True
    return bool(np.count_nonzero(sizes < noise_needed / MEDIAN_TO_DEVIATION) <= len(sizes) // 2)


def _local_medians(values: Array, centres: NDArray[np.intp], reach: int) -> Array:
    """Of so many samples to either side, mirrored at the ends. A few are quicker alone than by a filter of all."""
    if len(centres) * reach > _FILTER_IS_QUICKER * len(values):
        from scipy.ndimage import median_filter

        return median_filter(values, size=2 * reach + 1, mode="mirror")[centres]
    last = len(values) - 1
    places = centres[:, None] + np.arange(-reach, reach + 1)
    mirrored = last - np.abs(last - np.abs(places))
    neighbours = values[mirrored]
    neighbours.sort()
    return neighbours[:, reach]
