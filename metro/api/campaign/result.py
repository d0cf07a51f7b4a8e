"""An evaluated campaign, as Python users see it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import BeforeValidator

from metro.api.campaign.documents import Run, write_documents
from metro.arguments import checked
from metro.certification.certify import Sampling
from metro.certification.ledger import Share
from metro.certification.results import Certification, ReportedResult
from metro.certification.steps.cmc_floor import floored
from metro.certification.steps.round_temperatures import anywhere_in_range
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError, Key, located, suggest
from metro.files.campaign.campaign_file import CampaignFiles
from metro.files.text.quantities import TEMPERATURE, numbers_in_si
from metro.files.text.toml_values import positive
from metro.gum.budget import Budget, propagation_of, unannounced
from metro.gum.quantity import Quantity, with_note
from metro.measurement.finding import Effect
from metro.report.findings import gravest_first, message, qualifications, warnings
from metro.tabular import Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_Kelvin = Annotated[float, BeforeValidator(numbers_in_si()(positive(TEMPERATURE)))]


class Shots(tuple[JudgedShot, ...], Tabular):
    """A tuple that is also a table, with a row for each shot."""

    def _table(self) -> list[dict[str, object]]:
        return [row for shot in self for row in shot._table()]  # noqa: SLF001 (Tables are made of tables.)


@dataclass(frozen=True)
class WordedFinding:
    id: str
    effect: Effect
    temperatures: tuple[float, ...]  # Of the levels that it concerns; empty if it concerns the whole campaign.
    message: str
    accepted: str | None  # The signatory's reason to issue in spite of a hold.


class Result(Tabular):
    """What `FlashBudget.evaluate` and `metro.certify` return, in SI units. It can be pickled.

    Attributes:
        certified: For each level, coldest first: `temperature`, `diffusivity`, `standard_uncertainty`,
            `coverage_factor`, `expanded_uncertainty`, `extrapolated`, `contributions` (relative, by id, and None where
            one is not evaluated), `budget`, `monte_carlo`, and in a test report `sample`.
        indicative: The other properties: `property`, `temperature`, `budget` and `complete`.
        reported: Each quantity of a test report's table: `sample`, `temperature`, `property`, `value`,
            `expanded_uncertainty` and `budget`.
        shots: In the campaign's order: `file`, `specimen`, `temperature`, `used`, `flags`, `reason` and `diffusivity`.
        findings: Holds first: `id`, `effect`, `temperatures`, `message` and `accepted`.
        warnings: The certificate's remarks.

    Example:
        >>> import metro
        >>> metro.certify("campaign.toml").to_frame().temperature_K.tolist()
        [300.0, 600.0]
    """

    def __init__(self, certification: Certification, files: CampaignFiles, sampling: Sampling | None) -> None:
        self._certification = certification
        self._files = files
        self._sampling = sampling
        self.certified = certification.certified
        self.indicative = certification.indicative
        self.reported: tuple[ReportedResult, ...] = tuple(
            quantity for row in certification.reported for quantity in row.results.values()
        )
        self.shots = Shots(certification.shots)
        self.findings = tuple(
            WordedFinding(finding.name, finding.effect, finding.temperatures, message(finding), finding.accepted)
            for finding in gravest_first(certification)
        )
        self.warnings = warnings(certification)

    def __repr__(self) -> str:
        values = (
            f"{1e6 * value.diffusivity:.5g} ± {1e6 * value.expanded_uncertainty:.2g} mm²/s at {value.temperature:.1f} K"
            for value in self.certified
        )
        return f"<Result {self._certification.campaign.material.name}: {', '.join(values)}>"

    @checked
    def diffusivity(self, temperature: _Kelvin, sample: str | None = None) -> Quantity:
        """α at a temperature in the measured range, or within 6 K of it.

        It lies on the temperature function. Levels that are too few for one are joined by a power of T, and the doubt
        of that is charged. Between distant ones, across a transition, or where every function is refuted, there is
        none.

        Args:
            temperature: In kelvin, or with its unit.
            sample: Its name, in a test report of several.

        Returns:
            A quantity in m²/s, which keeps its correlations with all of this sample's values. `metro.Budget` gives its
            U and its table, with the certificate's remarks as warnings. `.ufloat` gives it to `uncertainties`.

        Example:
            >>> import metro
            >>> result = metro.certify("campaign.toml")
            >>> ratio = metro.Budget(result.diffusivity(300.0) / result.diffusivity("600 K"))
            >>> round(ratio.value, 1), ratio.standard_uncertainty < 0.02
            (2.0, True)
        """
        part = self._part(sample)
        assert part.final
        with located("temperature"):
            point = anywhere_in_range(part.campaign, part.final, temperature)
            budget, shares = part.final.ledger.assess(point.diffusivity, point.errors)
            value = floored(CertifiedValue(temperature, budget, shares, point.combination, ()), part.campaign.cmc)
        cautions = list(qualifications(part, temperature))
        if value.floor:
            cautions.append(f"The laboratory’s CMC raises the U of α at {temperature:.1f} K to {value.floor:.2g} m²/s.")
        if len(self._certification.samples) > 1:
            cautions.append("Samples are evaluated apart, so the errors that two of them share are not correlated.")
        with unannounced():
            return Budget(with_cautions(budget, shares, cautions), name=f"α at {temperature:.1f} K").result

    def _part(self, sample: str | None) -> Certification:
        samples = {part.certified[0].sample or "": part for part in self._certification.samples}
        if sample is None and len(samples) < 2:
            return next(iter(samples.values()), self._certification)
        if sample not in samples:
            raise InputError(
                f"{suggest(sample or '', samples) if samples else 'only a test report has any'}", Key("sample")
            )
        return samples[sample]

    @cached_property
    def covariance(self) -> "DataFrame":
        """The covariance matrix of the certified values, in m⁴/s². Its diagonal is the square of each one's u.

        Returns:
            A data frame by temperature. A test report's is by sample and temperature, and NaN between two samples.

        Example:
            >>> import metro
            >>> metro.certify("campaign.toml").covariance.shape
            (2, 2)
        """
        frame = self.to_frame()
        levels = frame.set_index([key for key in ("sample", "temperature_K") if key in frame]).index
        return type(frame)(self._certification.covariance, index=levels, columns=levels)

    @checked
    def write(self, out: Path) -> list[Path]:
        """Write the certificate, its archive and the other documents, all or none.

        Args:
            out: The folder. An issued certificate in it is not replaced.

        Returns:
            The paths that were written.

        Example:
            >>> import metro
            >>> metro.certify("campaign.toml").write("reports/example")[0].name
            'certificate.pdf'
        """
        written = write_documents(self._files, self._certification, out, Run(self._sampling))
        written.require_pdf()
        return written.paths

    def plot(self) -> "Figure":
        """α(T) with its U and each specimen's values. For one level it has the shots, and for a test report α and k.

        Returns:
            A Matplotlib figure.

        Example:
            >>> import metro
            >>> metro.certify("campaign.toml").plot().savefig("diffusivity.png")
        """
        from metro.report.certificate.plots import result_figure
        from metro.report.test_report.plot import results_figure

        return results_figure(self._certification) if self.reported else result_figure(self._certification)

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


def with_cautions(budget: Budget, shares: Iterable[Share], cautions: Iterable[str]) -> Quantity:
    """The budget's quantity. Every budget that uses it then warns of these, and of what is not evaluated."""
    lacking = [
        f"{share.title} is not evaluated, so the uncertainty is too small. It needs {need}."
        for share in shares
        for need in share.needs
    ]
    quantity = propagation_of(budget).quantity
    for caution in (*lacking, *cautions):
        quantity = with_note(quantity, caution)
    return quantity
