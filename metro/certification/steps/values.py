"""What the steps give: values with their budgets, and the band of the temperature function."""

from dataclasses import dataclass, field

from metro.certification.ledger import Share
from metro.certification.steps.thickness_set import Combination
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.measurement.series import Series


@dataclass(frozen=True)
class Value:
    """A diffusivity at a temperature, with its budget, in SI units."""

    temperature: float
    budget: Budget
    shares: tuple[Share, ...] = field(repr=False)

    @property
    def diffusivity(self) -> float:
        return self.budget.value

    @property
    def standard_uncertainty(self) -> float:
        return self.budget.standard_uncertainty

    @property
    def coverage_factor(self) -> float:
        return self.budget.coverage_factor

    @property
    def expanded_uncertainty(self) -> float:
        return self.budget.expanded_uncertainty

    @property
    def contributions(self) -> dict[str, float | None]:
        """Relative standard uncertainties by id; None where a contribution is not evaluated."""
        return {share.id: share.relative for share in self.shares}

    @property
    def complete(self) -> bool:
        return not any(share.needs for share in self.shares)


@dataclass(frozen=True)
class SpecimenValue(Value):
    series: Series = field(repr=False)


@dataclass(frozen=True)
class CertifiedValue(Value):
    combination: Combination = field(repr=False)
    specimens: tuple[SpecimenValue, ...] = field(repr=False)
    sample: str | None = None  # In a test report.
    monte_carlo: MonteCarlo | None = None
    floor: float = 0.0  # The laboratory's CMC, where it raises U.

    @property
    def expanded_uncertainty(self) -> float:
        """The budget's, or the laboratory's CMC if that is larger."""
        return max(self.budget.expanded_uncertainty, self.floor)

    @property
    def extrapolated(self) -> bool:
        """Whether every specimen at this level was extrapolated to zero pulse energy."""
        return all(series.line for series in self.combination.series)


@dataclass(frozen=True, eq=False)
class Band:
    """The temperature function and its expanded uncertainty across the measured range."""

    temperature: Array
    diffusivity: Array
    expanded_uncertainty: Array
