"""Measures of a record's noise that outliers do not move."""

import math

import numpy as np

from metro.flash.arrays import Array

MEDIAN_TO_DEVIATION = 1.4826


def robust_deviation(residuals: Array) -> float:
    """The standard deviation about zero of Gaussian noise, from the median absolute value."""
    if not len(residuals):
        return 0.0
    sizes = np.abs(residuals)
    sizes.sort()  # Vectorised, and so quicker than a partition.
    return MEDIAN_TO_DEVIATION * sizes.item(len(sizes) // 2)


def sample_noise(values: Array) -> float:
    """The sample-to-sample noise, from second differences, which ignore any smooth curve."""
    return robust_deviation(second_differences(values)) / math.sqrt(6)


def second_differences(values: Array) -> Array:
    steps = values[..., 1:] - values[..., :-1]
    return steps[..., 1:] - steps[..., :-1]


def quantum(signal: Array) -> float:
    """The smallest step that the signal takes: the digitiser's resolution, if noise does not hide it."""
    steps = np.abs(signal[1:] - signal[:-1])
    if not steps[steps.argmin()]:
        steps = steps[steps > 0]
    return steps.item(steps.argmin()) if len(steps) else 0.0


def neighbour_correlation(residuals: Array) -> float:
    """The autocorrelation at a lag of one sample."""
    return float(residuals[1:] @ residuals[:-1]) / (float(residuals @ residuals) + 1e-300)


def variance_inflation(residuals: Array, longest: int, parameters: int) -> float:
    """By how much correlation raises the variance of slow averages, and so of the fitted values.

    Sums over blocks of 2, 4, 8... samples, up to `longest`, are compared with what independent noise gives.
    The largest ratio that chance does not explain is returned.
    """
    total = float(residuals @ residuals) / max(len(residuals) - parameters, 1)
    inflation = 1.0
    size = 1
    sums = residuals
    while 2 * size <= longest and len(sums) // 2 >= 2 * parameters and total > 0:
        size *= 2
        sums = sums[:-1:2] + sums[1::2]
        dof = len(sums) - parameters
        ratio = float(sums @ sums) / (dof * size * total)
        if ratio > chance_limit(dof, 3.0):
            # Neighbouring blocks that are still correlated share slow noise that one block does not see.
            overlap = float(sums[1:] @ sums[:-1]) / float(sums @ sums) + parameters / len(sums) / 2
            inflation = max(inflation, ratio * (1 + 2 * min(max(overlap, 0.0), 0.5)))
    return inflation


def chance_limit(dof: int, sigmas: float) -> float:
    """The quantile of χ²/dof that lies so many standard deviations out (Wilson and Hilferty)."""
    return (1 - 2 / (9 * dof) + sigmas * math.sqrt(2 / (9 * dof))) ** 3


def slow_variance(residuals: Array, longest: int, parameters: int) -> float:
    """The variance of independent noise that would disturb a fit as much as these residuals do."""
    variance = float(residuals @ residuals) / max(len(residuals) - parameters, 1)
    return variance * variance_inflation(residuals, longest, parameters)
