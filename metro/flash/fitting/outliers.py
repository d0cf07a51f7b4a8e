"""Which samples to leave out of a fit: isolated outliers, and the flash's own spike.

A sample is judged against its neighbours as well as the model. A stretch that the model misses is
therefore kept, and shows in the residuals and the budget.
"""

import numpy as np
from numpy.typing import NDArray

from metro.flash.arrays import Array, Mask
from metro.flash.noise import MEDIAN_TO_DEVIATION, robust_deviation

_THRESHOLD = 4.5  # Standard deviations. Gaussian noise passes it 7 times in a million.


def screen(time: Array, residuals: Array, half_time: float, quiet_until: float, floor: float) -> tuple[Mask, Mask]:
    """The outliers and the flash spike. `floor` is the least noise to assume."""
    nothing = np.zeros(len(time), dtype=bool)
    sizes = np.abs(residuals)
    least_noise = sizes.item(sizes.argmax()) / _THRESHOLD  # At which no sample is far out.
    if floor >= least_noise or np.count_nonzero(sizes < least_noise / MEDIAN_TO_DEVIATION) <= len(sizes) // 2:
        return nothing, nothing
    limit = _THRESHOLD * max(robust_deviation(residuals), floor)
    far = sizes > limit
    onset, quiet, risen = time.searchsorted([0.0, quiet_until, quiet_until + half_time]).tolist()
    local = _local_medians(residuals, far.nonzero()[0], max((risen - quiet) // 4, 2))
    outliers = far.copy()
    outliers[far] = np.abs(residuals[far] - local) > limit + np.abs(local) / 2
    spike = nothing
    early = onset + np.flatnonzero(far[onset:quiet])
    # A spike starts in the first half of the quiet time. Its tail lasts longer than it stands out.
    if len(early) >= 2 and time[early[0]] < quiet_until / 2:
        spike[onset : min(onset + 2 * (early[-1] - onset + 1), quiet)] = True
    return outliers & ~spike, spike


def _local_medians(values: Array, at: NDArray[np.intp], reach: int) -> Array:
    """Of so many samples to either side, mirrored at the ends. A few are quicker alone than by a filter of all."""
    if len(at) * reach > 10 * len(values):
        from scipy.ndimage import median_filter

        return median_filter(values, size=2 * reach + 1, mode="mirror")[at]
    last = len(values) - 1
    windows = values[last - np.abs(last - np.abs(at[:, None] + np.arange(-reach, reach + 1)))]
    windows.sort()
    return windows[:, reach]
