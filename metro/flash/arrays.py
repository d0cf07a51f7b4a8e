"""The two types of array that metro uses, and what is often done with them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metro.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def extent(values: Array) -> float:
    """np.ptp, at a quarter of its cost for a short array."""
    return values.item(values.argmax()) - values.item(values.argmin())


def block_means(values: Array, size: int) -> Array:
    """The mean of each run of so many values. An incomplete last run is dropped."""
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)


def running_integral(values: Array, over: Array) -> Array:
    """From the first sample to each, by the trapezoidal rule."""
    integral = np.zeros(len(values))
    np.cumsum((values[1:] + values[:-1]) / 2 * (over[1:] - over[:-1]), out=integral[1:])
    return integral


def samples_of(given: Any) -> Array:
    """A user's array as a copy in floats, with NaN for masked samples. NumPy would drop the unit of pint's arrays."""
    rows = given[:2] if isinstance(given, list | tuple) else ()
    if any(hasattr(array, "units") or hasattr(array, "unit") for array in (given, *rows)):
        raise InputError("an array that carries its unit is not taken; give its numbers, in seconds for a time")
    try:
        samples = np.asanyarray(given)
        if np.iscomplexobj(samples):
            raise TypeError
        return np.asarray(np.ma.filled(samples.astype(float), np.nan))
    except (TypeError, ValueError):
        raise InputError("this must be an array of numbers") from None
