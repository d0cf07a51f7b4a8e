"""Conformity with a specification: JCGM 106's probability, and the decision rules of ILAC G8."""

from dataclasses import dataclass

from scipy.special import stdtr

RULES = {
    "simple": "simple acceptance, with no guard band",
    "guarded": "guarded acceptance",
    "non-binary": "a non-binary statement with a guard band",
}
_ROUNDING_ERROR = 1e-12  # Of the value. With it, a value on a limit is inside, in any unit.


@dataclass(frozen=True)
class Conformity:
    """An open side of the specification is infinite."""

    lower: float
    upper: float
    guard_band: float
    probability: float
    decision: str


def conformity(
    value: float, standard: float, dof: float, limits: tuple[float, float], rule: str, guard_band: float
) -> Conformity:
    """The probability is that of Student's distribution between the limits. With an infinite `dof` it is normal."""
    lower, upper = limits
    if rule == "simple":
        guard_band = 0.0
    margin = min(value - lower, upper - value) + _ROUNDING_ERROR * abs(value)  # Negative outside the limits.
    if margin >= guard_band:
        decision = "pass"
    elif rule != "non-binary" or margin < -guard_band:
        decision = "fail"
    elif margin >= 0:
        decision = "conditional pass"
    else:
        decision = "conditional fail"
    probability = float(stdtr(dof, (upper - value) / standard) - stdtr(dof, (lower - value) / standard))
    return Conformity(lower, upper, guard_band, probability, decision)
