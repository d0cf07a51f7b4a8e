"""What a certification returns."""

from dataclasses import dataclass, field

from metro.certification.campaign import Campaign
from metro.certification.ledger import Share
from metro.certification.series import Series
from metro.certification.steps.shots import Shot
from metro.certification.steps.temperature_function import TemperatureFunction
from metro.certification.steps.thickness_set import Combination
from metro.certification.steps.timing_offset import TimingOffset
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.tabular import Tabular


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
    monte_carlo: MonteCarlo | None = None
    floor: float = field(default=0.0, repr=False)

    @property
    def expanded_uncertainty(self) -> float:
        """The budget's, or the laboratory's CMC if that is larger."""
        return max(self.budget.expanded_uncertainty, self.floor)

    @property
    def extrapolated(self) -> bool:
        """Whether every specimen at this level was extrapolated to zero pulse energy."""
        return all(series.line for series in self.combination.series)


@dataclass(frozen=True)
class IndicativeValue:
    """A property besides the diffusivity. Its value and uncertainty are those of its `budget`, in SI units."""

    property: str
    temperature: float
    budget: Budget
    complete: bool


@dataclass(frozen=True, eq=False)
class Band:
    """The temperature function and its expanded uncertainty across the measured range."""

    temperature: Array
    diffusivity: Array
    expanded_uncertainty: Array


@dataclass(frozen=True, eq=False)
class Certification(Tabular):
    """The certified values, coldest first; the shots, in the table's order; and what a signer must read."""

    certified: tuple[CertifiedValue, ...]
    shots: tuple[Shot, ...] = field(repr=False)
    warnings: tuple[str, ...]
    campaign: Campaign = field(repr=False)
    function: TemperatureFunction | None = field(repr=False)
    band: Band | None = field(repr=False)
    trend: Budget | None = field(repr=False)
    timing: TimingOffset | None = field(repr=False)
    indicative: tuple[IndicativeValue, ...] = ()

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                "temperature_K": value.temperature,
                "diffusivity_m2_s": value.diffusivity,
                "standard_uncertainty_m2_s": value.standard_uncertainty,
                "coverage_factor": value.coverage_factor,
                "expanded_uncertainty_m2_s": value.expanded_uncertainty,
                "extrapolated": value.extrapolated,
                "not_evaluated": ", ".join(share.id for share in value.shares if share.needs),
            }
            for value in self.certified
        ]
