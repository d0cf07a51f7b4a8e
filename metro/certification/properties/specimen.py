"""One specimen's density, heat capacity and conductivity at one level, with the errors that they share with α.

Every error here is relative. The thickness errors are the ledger's own, so that in k = αρc, where α goes
as L² and ρc as 1/L, they count once and not as √5.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import pi
from statistics import fmean

import numpy as np

from metro.certification.campaign import Specimen, Statement
from metro.certification.contribution import Contribution, Missing, Term, computed, stated
from metro.certification.contributions import drift, fit_window, pulse_origin, thickness
from metro.certification.ledger import Errors, Ledger
from metro.certification.series import Series
from metro.certification.steps.drift_correction import height
from metro.certification.steps.levels import LEVEL_GAP, UsedShot
from metro.errors import InputError
from metro.gum.budget import Budget
from metro.gum.quantity import Quantity
from metro.gum.type_a import uncertainty_of_mean

_LEAST_BIOT_SIGMAS = 5.0
_PLAUSIBLE_CAPACITY = (20.0, 2e4)  # J/(kg K)


@dataclass(frozen=True)
class Estimate:
    value: float
    error: Quantity
    complete: bool = True

    def times(self, other: "Estimate", power: float = 1.0) -> "Estimate":
        return Estimate(
            self.value * other.value**power, self.error + power * other.error, self.complete and other.complete
        )


def part(title: str) -> Contribution:
    return Contribution(f"property: {title}", title, lambda series: ())


class Evaluation:
    def __init__(self, ledger: Ledger, series: Series, notes: list[str]) -> None:
        self.ledger, self.series, self.notes, self.campaign = ledger, series, notes, series.campaign

    def all(self, errors: Errors, references: Sequence[UsedShot]) -> Iterator[tuple[str, Estimate]]:
        series, specimen = self.series, self.series.specimen
        if specimen.mass or specimen.density:
            loading, stretch = self._loading(specimen), self._stretch()
            density = loading.times(self._gauged(specimen), -1).times(stretch, -3)
            yield "density", density
            if capacity := self._heat_capacity(loading, references):
                yield "heat_capacity", capacity
                diffusivity = Estimate(series.diffusivity, errors.carried + errors.direct, not errors.missing)
                yield "conductivity", diffusivity.times(density).times(capacity)
        if conductivity := self._from_biot():
            yield "conductivity_from_biot", conductivity

    def _error(self, contribution: Contribution, term: Term, specimen: Specimen) -> Quantity:
        return self.ledger.error(contribution, term, self.series.level, specimen.id)

    def _stated(self, title: str, statement: Statement, value: float, specimen: Specimen) -> Estimate:
        term = stated(statement, 1.0 if statement.relative else 1 / value)
        return Estimate(value, self._error(part(title), term, specimen))

    def _thickness_terms(self, specimen: Specimen, expansion: bool) -> Estimate:
        """Half of what the thickness contributes to α: of the gauging, or of the expansion."""
        name = self.campaign.expansion.statement.title if self.campaign.expansion else None
        findings = thickness.CONTRIBUTION._findings(replace(self.series, specimen=specimen))
        terms = [each for each in findings if isinstance(each, Term) and (each.name == name) == expansion]
        error = sum((0.5 * self._error(thickness.CONTRIBUTION, term, specimen) for term in terms), Quantity(0.0))
        return Estimate(1.0, error, not any(isinstance(each, Missing) for each in findings))

    def _gauged(self, specimen: Specimen) -> Estimate:
        return replace(self._thickness_terms(specimen, False), value=specimen.thickness)

    def _stretch(self) -> Estimate:
        expansion = self.campaign.expansion
        value = expansion.stretch(self.series.temperature) if expansion else 1.0
        return replace(self._thickness_terms(self.series.specimen, True), value=value)

    def _loading(self, specimen: Specimen) -> Estimate:
        """ρL, the mass per area. From a weighing it holds no thickness at all."""
        # Equal statements for the set's discs are one error; the reference's is another.
        whose = " of the reference" if specimen is self.campaign.reference else ""
        if specimen.density:
            return self._stated(
                "Density" + whose, specimen.density.statement, specimen.density.at(None), specimen
            ).times(self._gauged(specimen))
        assert specimen.mass and specimen.diameter
        mass = self._stated("Mass" + whose, specimen.mass.statement, specimen.mass.at(None), specimen)
        return replace(mass, value=mass.value * 4 / pi).times(self._diameter(specimen), -2)

    def _diameter(self, specimen: Specimen) -> Estimate:
        assert specimen.diameter
        statements, value, error = self.campaign.instrument.diameter, specimen.diameter, Quantity(0.0)
        for statement in statements:
            error += self._stated("Diameter", statement, value, specimen).error
        if not statements:
            self.notes.append(
                "The diameter's uncertainty is not evaluated. "
                "It needs a statement under [diameter] in the instrument file."
            )
        if len(specimen.diameters) > 1:
            name, scatter = (
                f"Mean of the readings, specimen {specimen.id}",
                uncertainty_of_mean(specimen.diameters, "m"),
            )
            error += self._error(part("Diameter"), Term(name, scatter, 1 / value, "specimen"), specimen)
        return Estimate(value, error, bool(statements))

    def _flux(self, specimen: Specimen) -> Estimate:
        """The mean flux over the face, relative to the beam's own. A face wider than the beam spreads it thinner."""
        instrument, diameter = self.campaign.instrument, specimen.diameter
        if diameter and (beam := instrument.beam):
            radii = diameter / 2 * np.sqrt((np.arange(2000) + 0.5) / 2000)
            flux = beam.at(radii)
            return Estimate(float(flux.mean()), 2 * float(flux[-1] / flux.mean() - 1) * self._diameter(specimen).error)
        if diameter and instrument.beam_diameter and instrument.beam_diameter < diameter:
            return Estimate(instrument.beam_diameter**2, Quantity(0.0)).times(self._diameter(specimen), -2)
        return Estimate(1.0, Quantity(0.0))

    def _computed(self, title: str, relative: float) -> Estimate:
        """A known bias that is charged in full, and not corrected."""
        error = (
            self._error(part(title), computed("Not corrected", relative), self.series.specimen) if relative else None
        )
        return Estimate(1.0, Quantity(0.0) if error is None else error)

    def _fitted(
        self, title: str, shots: Sequence[UsedShot], values: list[float], errors: list[float], which: str
    ) -> Estimate:
        """The mean of a fitted value, with its scatter and with what time zero, drift and the window do to it."""
        specimen, mean, count = shots[0].entry.specimen, fmean(values), len(values)
        scatter = max(float(np.std(values, ddof=1)) if count > 1 else 0.0, float(np.sqrt(np.mean(np.square(errors)))))
        term = computed(
            f"Scatter, specimen {specimen.id}",
            scatter / mean / count**0.5,
            type="A",
            dof=count - 1 or np.inf,
            scope="series",
        )
        error, complete = self._error(part(title), term, specimen), count > 1
        altered = tuple(replace(shot, fit=replace(shot.fit, refits=getattr(shot.fit, which))) for shot in shots)
        view = replace(self.series, specimen=specimen, shots=altered, line=None, apparent=np.ones(count))
        scale = 1 / mean if which == "biot_refits" else 1.0  # The Biot number's refits are absolute.
        for contribution in (pulse_origin.CONTRIBUTION, drift.CONTRIBUTION, fit_window.CONTRIBUTION):
            for finding in contribution._findings(view):
                complete &= not isinstance(finding, Missing)
                if isinstance(finding, Term):
                    error += scale * self._error(contribution, finding, specimen)
        return Estimate(mean, error, complete)

    def _response(self, shots: Sequence[UsedShot]) -> Estimate:
        """The adiabatic amplitude over gain and pulse energy."""
        for shot in shots:
            if not (shot.entry.energy and shot.fit.model):
                raise InputError(
                    f"heat capacity needs the curve and the pulse energy of every shot, and {shot.entry.file} lacks one"
                )
        values = [height(shot) / (shot.entry.energy or 1.0) for shot in shots]
        errors = [value * shot.fit.amplitude_error for value, shot in zip(values, shots, strict=True)]
        return self._fitted("Amplitude per energy", shots, values, errors, "amplitude_refits")

    def _heat_capacity(self, loading: Estimate, references: Sequence[UsedShot]) -> Estimate | None:
        """c = c_ref (ρL)_ref/(ρL) × A_ref/A (Massard et al.)."""
        series, absorption = self.series, self.campaign.properties.absorption
        if not (reference := self.campaign.reference) or not (reference.heat_capacity and absorption):
            return None
        shots = [shot for shot in references if abs(shot.entry.temperature - series.temperature) <= LEVEL_GAP]
        if not shots or not reference.heat_capacity.covers(series.temperature):
            self.notes.append(
                f"There is no heat capacity near {series.temperature:.0f} K: "
                "the reference has no shot or no stated value there."
            )
            return None
        if (
            len({shot.fit.unit for shot in (*shots, *series.shots)}) > 1
            or len({shot.entry.gain is None for shot in (*shots, *series.shots)}) > 1
        ):
            raise InputError(
                "the reference's and the specimens' shots need one unit of signal, and a gain for all or for none"
            )
        instrument, diameters = self.campaign.instrument, (reference.diameter, series.specimen.diameter)
        alike = np.isclose(diameters[0] or 0, diameters[1] or 0, rtol=0.005, atol=0)
        if all(diameters) != any(diameters) or not (alike or instrument.beam or instrument.beam_diameter):
            self.notes.append(
                f"There is no heat capacity of specimen {series.specimen_id}: unless it is as wide as the reference, "
                "that needs both diameters and the beam’s."
            )
            return None
        kelvin = fmean(shot.entry.temperature for shot in shots)
        known = reference.heat_capacity.at(kelvin)
        capacity = self._stated("Reference's heat capacity", reference.heat_capacity.statement, known, reference)
        capacity = capacity.times(self._stated("Equal absorption and emission", absorption, 1.0, series.specimen))
        ratio = self._response(shots).times(self._response(series.shots), -1)
        ratio = ratio.times(self._flux(series.specimen)).times(self._flux(reference), -1)
        # A radiometer's sensitivity goes as T³, or faster; and a wholly lit face catches more as it expands.
        apart = 0.0 if shots[0].fit.unit == "K" else 3 * (kelvin / series.temperature - 1)
        ratio = ratio.times(self._computed("Reference at another temperature", apart))
        ratio = ratio.times(self._computed("Expansion of the face", 2 * (self._stretch().value - 1)))
        capacity = capacity.times(self._loading(reference)).times(loading, -1).times(ratio)
        if not _PLAUSIBLE_CAPACITY[0] < capacity.value < _PLAUSIBLE_CAPACITY[1]:
            raise InputError(
                f"specimen {series.specimen_id}: no solid has a heat capacity of {capacity.value:.3g} J/(kg K); "
                "check the reference's value and the gains"
            )
        return capacity

    def _from_biot(self) -> Estimate | None:
        """k = hL/Y (Berardi and Cuccurullo); for a sphere, L is the radius."""
        series, transfer = self.series, self.campaign.properties.heat_transfer
        if not transfer:
            return None
        values, errors = [shot.fit.biot or 0.0 for shot in series.shots], [shot.fit.biot_error for shot in series.shots]
        where = (
            f"There is no conductivity from the Biot number of specimen {series.specimen_id} near "
            f"{series.temperature:.0f} K"
        )
        if not transfer.covers(series.temperature):
            self.notes.append(f"{where}: h is not stated there.")
            return None
        biot = self._fitted("Biot number", series.shots, values, errors, "biot_refits") if series.biot else None
        if not biot or Budget(biot.error).standard_uncertainty > 1 / _LEAST_BIOT_SIGMAS:
            self.notes.append(f"{where}: the records show too little heat loss.")
            return None
        h = self._stated(
            "Heat-transfer coefficient", transfer.statement, transfer.at(series.temperature), series.specimen
        )
        length = self._gauged(series.specimen).times(self._stretch())
        h = h.times(self._rim())
        return h.times(replace(length, value=length.value * series.shots[0].fit.length)).times(biot, -1)

    def _rim(self) -> Estimate:
        """A rim that loses as the faces do adds L/R to the fitted Biot number. Only the disc model takes that off."""
        series, model = self.series, self.series.shots[0].fit.model
        if model == "sphere":
            return Estimate(1.0, Quantity(0.0))
        if not series.specimen.diameter:
            self.notes.append(
                f"Loss from the rim is not in hL/Y of specimen {series.specimen_id}: it needs a diameter."
            )
            return Estimate(1.0, Quantity(0.0), False)
        aspect = 2 * series.thickness / series.specimen.diameter
        if model != "disc":
            return self._computed("Loss from the rim", aspect)
        if "radial_biot" in self.campaign.analysis.free:
            return Estimate(1.0, Quantity(0.0))
        term = stated(self.campaign.instrument.rim_statement, aspect / (1 + aspect), name="Loss from the rim")
        return Estimate(1.0, self._error(part("Loss model"), term, series.specimen))
