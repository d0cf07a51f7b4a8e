"""A source of uncertainty: one error, wherever it enters."""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from metro._errors import InputError, suggest

_HALF_WIDTH_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
DISTRIBUTIONS = ("normal", *_HALF_WIDTH_DIVISORS)


@dataclass(frozen=True)
class Uncertainty:
    """An evaluated uncertainty. `stated` over `divisor` is the standard uncertainty, in the SI `unit`."""

    stated: float
    divisor: float = 1.0
    unit: str = ""
    distribution: str = "normal"
    type: str = "B"
    dof: float = math.inf

    def __post_init__(self) -> None:
        if not 0 <= self.stated < math.inf:
            raise InputError(f"an uncertainty must be finite and not negative, and this is {self.stated:g}")
        if not 0 < self.divisor < math.inf:
            raise InputError(f"k must be positive, and this is {self.divisor:g}")
        if not self.dof >= 1:
            raise InputError(f"dof must be at least 1, and this is {self.dof:g}")

    @property
    def standard(self) -> float:
        return self.stated / self.divisor


@dataclass(frozen=True, eq=False)
class Source:
    """One error. Two quantities share it only if they hold the same object.

    `path` is its place in a budget, from the outermost subtotal to its own row. Sources with an equal
    `ensemble` were estimated from the same observations, and count once in the degrees of freedom.
    """

    path: tuple[str, ...]
    uncertainty: Uncertainty
    ensemble: Hashable | None = None
    # Only the order matters: budgets list their rows in the order in which the sources were made.
    serial: int = field(default_factory=itertools.count().__next__, init=False, repr=False)


def half_width_divisor(distribution: str) -> float:
    """GUM 4.3.7 and 4.3.9: what a half-width is divided by."""
    if distribution == "normal":
        raise InputError("a normal distribution has no half-width; state `expanded` and `k`, or `standard`")
    return _HALF_WIDTH_DIVISORS[known_distribution(distribution)]


def known_distribution(name: str) -> str:
    if name not in DISTRIBUTIONS:
        raise InputError(f"unknown distribution '{name}'; {suggest(name, DISTRIBUTIONS)}")
    return name
