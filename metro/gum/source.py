"""A source of uncertainty: one error, wherever it enters."""

import itertools
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from metro.errors import InputError, suggest

DISTRIBUTIONS = ("normal", "t", "rectangular", "triangular", "trapezoidal", "arcsine")
UNBOUNDED = ("normal", "t")
LARGEST_TO_SQUARE = 1e150  # The square of a much larger number overflows.
MOST_NAMED = 5  # Sources in one warning.
_LEAST_DIVISOR = 1e-3
_LARGEST_DIVISOR = 1e6


class Shape(Protocol):
    """A distribution that its name does not describe in full, in units of the standard uncertainty.

    `mean` is its expectation less the estimate.
    """

    def __hash__(self) -> int: ...

    @property
    def mean(self) -> float: ...

    @property
    def skewness(self) -> float: ...

    def from_normal(self, normal: NDArray[np.float64]) -> NDArray[np.float64]:
        """The errors that have the same cumulative probabilities as these standard normal ones."""

    def draw(self, generator: np.random.Generator, count: int) -> NDArray[np.float64]: ...


@dataclass(frozen=True)
class Uncertainty:
    """An evaluated uncertainty. `stated` over `divisor` is the standard uncertainty, in the SI `unit`.

    `beta` is a trapezoid's top over its base. `shown` is the unit in which it was stated, with its size in SI.
    `remarks` say how a doubtful statement was read, and become warnings of every budget that it enters.
    `basis` says what it was worked out from, for a note under the table.
    """

    stated: float
    divisor: float = 1.0
    unit: str = ""
    distribution: str = "normal"
    type: str = "B"
    dof: float = math.inf
    beta: float | None = None
    shown: tuple[str, float] | None = None
    remarks: tuple[str, ...] = ()
    shape: Shape | None = None
    basis: str | None = None
    readings: int = 0  # Their number, if this is the uncertainty of their mean.

    def __post_init__(self) -> None:
        if not 0 <= self.stated < LARGEST_TO_SQUARE:
            raise InputError(f"an uncertainty must be finite and not negative, and this is {self.stated:g}")
        if not _LEAST_DIVISOR < self.divisor < _LARGEST_DIVISOR:
            raise InputError(f"k must be positive and of a usual size, and this is {self.divisor:g}")
        if not self.dof >= 1:
            raise InputError(f"dof must be at least 1, and this is {self.dof:g}")

    @property
    def standard(self) -> float:
        return self.stated / self.divisor

    @property
    def is_student(self) -> bool:
        """JCGM 101, 6.4.9.7: a normal distribution whose uncertainty has finite degrees of freedom is Student's t."""
        return self.distribution in UNBOUNDED and self.dof < math.inf


class Crossing(NamedTuple):
    """How a source appears in every ufloat: its `error` is its variable, plus other sources' errors times `slopes`."""

    correlations: dict["Source", dict["Source", float]]  # Of all sources that are linked with it.
    slopes: dict["Source", float]
    variable: Any  # This and the error are numbers of the `uncertainties` package.
    error: Any


@dataclass(eq=False)
class Source:
    """One error. Two quantities share it only if they hold the same object.

    `path` is its place in a budget, from the outermost subtotal to its own row. Sources with an equal
    `ensemble` were estimated from the same observations, and count once in the degrees of freedom.
    `estimate` is the value of the input that it belongs to, with its unit, as tables show it.
    """

    path: tuple[str, ...]
    uncertainty: Uncertainty
    ensemble: Hashable | None = None
    estimate: tuple[float, str] | None = None
    # Only the order matters: budgets list and sample their sources in the order in which they were made.
    serial: int = field(default_factory=itertools.count().__next__, init=False, repr=False)
    crossing: Crossing | None = field(default=None, init=False, repr=False)  # Set when a ufloat first holds it.

    def __str__(self) -> str:
        return ": ".join(self.path)

    def __deepcopy__(self, memo: object) -> "Source":
        return self  # A copy would be another error.


def types_of(sources: Iterable[Source]) -> str:
    """How they were evaluated: "A", "B" or "A, B"."""
    return ", ".join(sorted({source.uncertainty.type for source in sources}))


def half_width_divisor(distribution: str, beta: float | None = None) -> float:
    """GUM 4.3.7 and 4.3.9: what a half-width is divided by."""
    if known_distribution(distribution) in UNBOUNDED:
        raise InputError(f"a {distribution} distribution has no half-width; state `expanded` and `k`, or `standard`")
    if distribution == "arcsine":
        return math.sqrt(2)
    return math.sqrt(6 / (1 + flat_top(distribution, beta) ** 2))


def flat_top(distribution: str, beta: float | None) -> float:
    """A rectangle and a triangle are the two extreme trapezoids."""
    return {"rectangular": 1.0, "triangular": 0.0}.get(distribution, beta or 0.0)


def known_distribution(name: str) -> str:
    if name not in DISTRIBUTIONS:
        raise InputError(f"unknown distribution '{name}'; {suggest(name, DISTRIBUTIONS)}")
    return name
