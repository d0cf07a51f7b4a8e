"""Which samples to leave out of a fit: isolated outliers, and the flash's own spike.

A sample is judged against its neighbours as well as the model. A stretch that the model misses is
therefore kept, and shows in the residuals and the budget.
"""

import numpy as np

from metro.flash._arrays import Array, Mask
from metro.flash._noise import robust_deviation

_THRESHOLD = 4.5  # Standard deviations. Gaussian noise passes it 7 times in a million.


def screen(time: Array, residuals: Array, half_time: float, quiet_until: float, floor: float) -> tuple[Mask, Mask]:
    """The outliers and the flash spike. `floor` is the least noise to assume."""
    nothing = np.zeros(len(time), dtype=bool)
    limit = _THRESHOLD * max(robust_deviation(residuals), floor)
    far = np.abs(residuals) > limit
    if not far.any():
        return nothing, nothing
    from scipy.ndimage import median_filter

    onset, quiet, risen = np.searchsorted(time, [0.0, quiet_until, quiet_until + half_time])
    local = median_filter(residuals, size=max((risen - quiet) // 4, 2) * 2 + 1, mode="mirror")
    outliers = far & (np.abs(residuals - local) > limit + np.abs(local) / 2)
    spike = nothing
    early = onset + np.flatnonzero(far[onset:quiet])
    # A spike starts in the first half of the quiet time. Its tail lasts longer than it stands out.
    if len(early) >= 2 and time[early[0]] < quiet_until / 2:
        spike[onset : min(onset + 2 * (early[-1] - onset + 1), quiet)] = True
    return outliers & ~spike, spike
