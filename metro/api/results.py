"""What `metro.certify` returns: the public part of a certification, as plain records."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from metro.certification import results
from metro.flash.records import Flag
from metro.gum.budget import Budget
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.measurement.finding import Effect
from metro.report.findings import gravest_first, message, warnings
from metro.tabular import Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class CertifiedValue:
    """A diffusivity at a temperature, with its budget, in SI units."""

    temperature: float
    diffusivity: float
    standard_uncertainty: float
    coverage_factor: float
    expanded_uncertainty: float  # The budget's, or the laboratory's CMC if that is larger.
    extrapolated: bool  # Whether every specimen at this level was extrapolated to zero pulse energy.
    contributions: dict[str, float | None] = field(hash=False)  # Relative, by id; None where one is not evaluated.
    budget: Budget
    monte_carlo: MonteCarlo | None
    sample: str | None = None  # In a test report.


@dataclass(frozen=True)
class Shot(Tabular):
    file: str
    used: bool
    flags: tuple[Flag, ...]
    reason: str  # Why the shot is excluded, or would have been.
    diffusivity: float | None  # The apparent one; None where there is none, or the record is too damaged to trust it.
    specimen: str
    temperature: float  # NaN for an excluded shot that states none.

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                "file": self.file,
                "specimen": self.specimen,
                "temperature_K": self.temperature,
                "diffusivity_m2_s": self.diffusivity,
                "used": self.used,
                "flags": ", ".join(flag.name for flag in self.flags),
                "reason": self.reason,
            }
        ]


class Shots(tuple[Shot, ...], Tabular):
    """A tuple that is also a table, with a row for each shot."""

    def _table(self) -> list[dict[str, object]]:
        return [row for shot in self for row in shot._table()]  # noqa: SLF001 (Shot belongs to this module.)


@dataclass(frozen=True)
class Finding:
    id: str
    effect: Effect
    temperatures: tuple[float, ...]  # Of the levels that it concerns; empty if it concerns the whole campaign.
    message: str
    accepted: str | None  # The signatory's reason to issue in spite of a hold.


@dataclass(frozen=True)
class ReportedValue:
    """One quantity of one sample at one temperature, as a test report gives it, in SI units."""

    sample: str
    temperature: float
    property: str
    value: float
    expanded_uncertainty: float
    budget: Budget


@dataclass(frozen=True, eq=False)
class Certification(Tabular):
    """The certified values, coldest first; the shots, in the table's order; and what a signer must read."""

    certified: tuple[CertifiedValue, ...]
    shots: Shots = field(repr=False)
    warnings: tuple[str, ...]
    indicative: tuple[results.IndicativeValue, ...]
    findings: tuple[Finding, ...] = field(repr=False)
    _inside: results.Certification = field(repr=False)
    reported: tuple[ReportedValue, ...] = field(default=(), repr=False)

    def plot(self) -> "Figure":
        """α(T) with its uncertainty and each specimen's values, as a Matplotlib figure; for one level, its shots."""
        from metro.report.certificate.plots import result_figure
        from metro.report.test_report.plot import results_figure

        return results_figure(self._inside) if self._inside.reported else result_figure(self._inside)

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                **({"sample": value.sample} if value.sample else {}),
                "temperature_K": value.temperature,
                "diffusivity_m2_s": value.diffusivity,
                "standard_uncertainty_m2_s": value.standard_uncertainty,
                "coverage_factor": value.coverage_factor,
                "expanded_uncertainty_m2_s": value.expanded_uncertainty,
                "extrapolated": value.extrapolated,
                "not_evaluated": ", ".join(id_ for id_, relative in value.contributions.items() if relative is None),
            }
            for value in self.certified
        ]


def public_part(result: results.Certification) -> Certification:
    certified = tuple(
        CertifiedValue(
            temperature=value.temperature,
            diffusivity=value.diffusivity,
            standard_uncertainty=value.standard_uncertainty,
            coverage_factor=value.coverage_factor,
            expanded_uncertainty=value.expanded_uncertainty,
            extrapolated=value.extrapolated,
            contributions=value.contributions,
            budget=value.budget,
            monte_carlo=value.monte_carlo,
            sample=sample.reported[0].sample if sample.reported else None,
        )
        for sample in result.samples or (result,)
        for value in sample.certified
    )
    shots = Shots(
        Shot(shot.file, shot.used, shot.flags, shot.reason, shot.diffusivity, entry.specimen.id, entry.temperature)
        for shot, entry in zip(result.shots, result.campaign.shots, strict=True)
    )
    findings = tuple(
        Finding(finding.name, finding.effect, finding.temperatures, message(finding), finding.accepted)
        for finding in gravest_first(result)
    )
    reported = tuple(
        ReportedValue(row.sample, row.temperature, name, quantity.value, quantity.expanded_uncertainty, quantity.budget)
        for row in result.reported
        for name, quantity in row.results.items()
    )
    return Certification(certified, shots, warnings(result), result.indicative, findings, result, reported)
