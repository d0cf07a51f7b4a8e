"""Measures of a record's noise that outliers do not move."""

import math

import numpy as np

from metro.flash._records import Array


def robust_deviation(residuals: Array) -> float:
    """The standard deviation about zero of Gaussian noise, from the median absolute value."""
    if not len(residuals):
        return 0.0
    middle = len(residuals) // 2
    return 1.4826 * float(np.partition(np.abs(residuals), middle)[middle])


def sample_noise(values: Array) -> float:
    """The sample-to-sample noise, from second differences, which ignore any smooth curve."""
    return robust_deviation(np.diff(values, 2)) / math.sqrt(6)


def quantum(signal: Array) -> float:
    """The smallest step that the signal takes: the digitiser's resolution, if noise does not hide it."""
    steps = np.abs(signal[1:] - signal[:-1])
    return float(steps.min(where=steps > 0, initial=math.inf)) if steps.any() else 0.0
