"""One level that lies off the smooth curve through the others."""

from collections.abc import Sequence

import numpy as np

from metro.flash.arrays import Array

LEAST_LEVELS = 5  # The other four then test a parabola.
_NEIGHBOURS = 6
_MOST_DEGREE = 3
_CLEARLY = 8.0  # Times the standard deviation of the others about their curve.


def odd_level(kelvin: Array, values: Array, expanded: Array, transitions: Sequence[float]) -> tuple[int, float] | None:
    """Its place and relative departure, if that is beyond its relative U.

    The end levels cannot be told from a bend, and no curve is drawn across a declared transition.
    """
    sides = np.searchsorted(sorted(transitions), kelvin)
    candidates = []
    for place in range(1, len(kelvin) - 1):
        others = np.flatnonzero((sides == sides[place]) & (np.arange(len(kelvin)) != place))
        others = others[np.argsort(np.abs(others - place), kind="stable")[:_NEIGHBOURS]]
        if len(others) < LEAST_LEVELS - 1 or not others.min() < place < others.max():
            continue
        departure, scatter = _against_the_others(np.log(kelvin / kelvin[place]), np.log(values), place, others)
        if abs(departure) > max(expanded[place], _CLEARLY * scatter):
            candidates.append((scatter, place, departure))
    if not candidates:
        return None
    _, place, departure = min(candidates)
    return place, float(np.expm1(departure))


def _against_the_others(x: Array, y: Array, place: int, others: Sequence[int] | np.ndarray) -> tuple[float, float]:
    """The departure from their polynomial, and what their own scatter gives it. x is zero at the place."""
    degree = min(len(others) - 2, _MOST_DEGREE)
    design = np.vander(x[others] / np.abs(x[others]).max(), degree + 1, increasing=True)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ y[others]
    variance = np.sum((y[others] - design @ coefficients) ** 2) / (len(others) - degree - 1)
    return float(y[place] - coefficients[0]), float(np.sqrt(variance * (1 + inverse[0] @ inverse[0])))
