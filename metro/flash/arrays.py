"""Names for the two types of array that metro uses."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def extent(values: Array) -> float:
    """np.ptp, at a quarter of its cost for a short array."""
    return values.item(values.argmax()) - values.item(values.argmin())


def block_means(values: Array, size: int) -> Array:
    """The mean of each run of so many values. An incomplete last run is dropped."""
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)
