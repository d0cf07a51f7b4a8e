"""All that is known of a campaign once it is evaluated."""

import builtins
from dataclasses import dataclass

import numpy as np

from metro.certification.rules import Rules
from metro.certification.steps.one_pass import Pass
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.temperature.function import TemperatureFunction
from metro.certification.steps.thickness_set import covariance_of
from metro.certification.steps.timing_offset import TimingOffset
from metro.certification.steps.undeclared_faults import Examination
from metro.certification.steps.values import Band, CertifiedValue
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import Finding
from metro.measurement.series import Series


@dataclass(frozen=True)
class IndicativeValue:
    """A property besides the diffusivity. Its value and uncertainty are those of its `budget`, in SI units."""

    property: str
    temperature: float
    budget: Budget
    complete: bool


@dataclass(frozen=True)
class ReportedResult:
    """One quantity in a row of a test report, in SI units."""

    sample: str
    temperature: float
    property: str
    budget: Budget
    expanded_uncertainty: float  # The budget's, or the laboratory's CMC if that is larger.

    @builtins.property
    def value(self) -> float:
        return self.budget.value

    @builtins.property
    def coverage_factor(self) -> float:
        return self.budget.coverage_factor


@dataclass(frozen=True)
class ReportedValue:
    """A row of a test report: one sample at one temperature."""

    sample: str
    diffusivity: CertifiedValue
    heat_capacity: Budget | None = None
    density: Budget | None = None
    conductivity: Budget | None = None
    conductivity_shares: tuple[tuple[str, float], ...] = ()  # Relative standard uncertainties, by title.

    @property
    def temperature(self) -> float:
        return self.diffusivity.temperature

    @property
    def results(self) -> dict[str, ReportedResult]:
        """The quantities that the row has."""
        results = {"diffusivity": (self.diffusivity.budget, self.diffusivity.expanded_uncertainty)}
        others = {"heat_capacity": self.heat_capacity, "density": self.density, "conductivity": self.conductivity}
        results |= {name: (budget, budget.expanded_uncertainty) for name, budget in others.items() if budget}
        return {name: ReportedResult(self.sample, self.temperature, name, *result) for name, result in results.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Certification:
    campaign: LoadedCampaign
    rules: Rules
    certified: tuple[CertifiedValue, ...]  # Coldest first.
    shots: tuple[JudgedShot, ...]  # In the order of the campaign's entries.
    function: TemperatureFunction | None
    band: Band | None
    trend: Budget | None
    timing: TimingOffset | None
    examination: Examination | None = None
    no_function: Finding | None = None  # Why the levels support none.
    indicative: tuple[IndicativeValue, ...] = ()
    findings: tuple[Finding, ...] = ()
    reported: tuple[ReportedValue, ...] = ()  # A test report's rows.
    samples: tuple["Certification", ...] = ()  # In a test report, each sample's own result.
    final: Pass | None = None  # It gives values between the levels. Of a test report, each sample has its own.

    @property
    def stated(self) -> tuple[CertifiedValue, ...]:
        """The diffusivities that the document states. A test report may state them at other temperatures."""
        return tuple(row.diffusivity for row in self.reported) or self.certified

    @property
    def covariance(self) -> Array:
        """Between the certified values. Samples are evaluated apart, so between two samples it is NaN."""
        matrix = np.full((len(self.certified), len(self.certified)), np.nan)
        start = 0
        for sample in self.samples or (self,):
            block = slice(start, start + len(sample.certified))
            matrix[block, block] = covariance_of([value.budget.result for value in sample.certified])
            start = block.stop
        return matrix

    @property
    def series(self) -> list[Series]:
        return [series for value in self.certified for series in value.combination.series]
