"""Conformity with a specification: JCGM 106's probability, and the decision rules of ILAC G8."""

import math
from dataclasses import dataclass

from scipy.special import ndtr

RULES = {
    "simple": "simple acceptance, with no guard band",
    "guarded": "guarded acceptance",
    "non-binary": "a non-binary statement with a guard band",
}


@dataclass(frozen=True)
class Conformity:
    """An open side of the specification is infinite."""

    lower: float
    upper: float
    guard_band: float
    probability: float
    decision: str


def conformity(value: float, standard: float, limits: tuple[float, float], rule: str, guard_band: float) -> Conformity:
    """The probability is that of a normal distribution between the limits."""
    lower, upper = limits
    guard_band *= rule != "simple"
    margin = min(value - lower, upper - value)
    margin += 1e-12 * abs(value) * math.isfinite(margin)  # A value on a limit is inside, in any unit.
    decision = "pass" if margin >= guard_band else "fail"
    if rule == "non-binary" and -guard_band <= margin < guard_band:
        decision = "conditional pass" if margin >= 0 else "conditional fail"
    probability = float(ndtr((upper - value) / standard) - ndtr((lower - value) / standard))
    return Conformity(lower, upper, guard_band, probability, decision)
