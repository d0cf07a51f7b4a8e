"""The factors of one specimen's density, heat capacity and conductivity at one level, each with its error.

Every error here is relative. The thickness errors are the ledger's own, so that in k = αρc, where α goes
as L² and ρc as 1/L, they count once and not as √5.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import pi
from statistics import fmean
from typing import Literal

import numpy as np

from metro.certification.ledger import OF_A_PROPERTY, Ledger
from metro.contributions import Drift, FitWindow, PulseOrigin, thickness
from metro.contributions.contribution import Contribution
from metro.contributions.terms import Missing, Term, computed, stated
from metro.gum.quantity import Quantity
from metro.gum.type_a import uncertainty_of_mean
from metro.measurement.campaign import LoadedSpecimen
from metro.measurement.finding import Finding, note
from metro.measurement.series import Series, UsedShot
from metro.measurement.stated import StatedValue, Statement

_OF_ANY_FITTED_VALUE = (PulseOrigin, Drift, FitWindow)  # These disturb amplitude and Biot number as they do α.


@dataclass(frozen=True)
class Estimate:
    value: float
    error: Quantity
    complete: bool = True

    def times(self, other: "Estimate", power: float = 1.0) -> "Estimate":
        return Estimate(
            self.value * other.value**power, self.error + power * other.error, self.complete and other.complete
        )


EXACTLY_ONE = Estimate(1.0, Quantity(0.0))


@cache
def property_contribution(title: str) -> Contribution:
    """A row of a property's budget. Its terms come from this folder, and not from a series."""
    return Contribution(OF_A_PROPERTY + title, title)


class Factors:
    """For one series. What cannot be evaluated is added to `findings`."""

    def __init__(self, ledger: Ledger, series: Series, findings: list[Finding]) -> None:
        self.ledger = ledger
        self.series = series
        self.campaign = series.campaign
        self.findings = findings

    def error(self, contribution: Contribution, term: Term, specimen: LoadedSpecimen) -> Quantity:
        return self.ledger.error(contribution, term, self.series.level, specimen.id)

    def stated(self, title: str, statement: Statement, value: float, specimen: LoadedSpecimen) -> Estimate:
        term = stated(statement, 1.0 if statement.relative else 1 / value)
        return Estimate(value, self.error(property_contribution(title), term, specimen))

    def interpolated(self, title: str, listed: StatedValue, kelvin: float, specimen: LoadedSpecimen) -> Estimate:
        """Between its listed temperatures, a value is also charged its curve's likely bend: a bias, so in full."""
        estimate = self.stated(title, listed.statement, listed.at(kelvin), specimen)
        if not (bend := listed.bend_at(kelvin)):
            return estimate
        term = computed("Interpolation", bend)
        return estimate.times(Estimate(1.0, self.error(property_contribution(title), term, specimen)))

    def uncorrected(self, title: str, bias: float) -> Estimate:
        """A known relative bias that is charged in full."""
        if not bias:
            return EXACTLY_ONE
        term = computed("Not corrected", bias)
        return Estimate(1.0, self.error(property_contribution(title), term, self.series.specimen))

    def gauged_thickness(self, specimen: LoadedSpecimen) -> Estimate:
        return replace(self._thickness_terms(specimen, of_expansion=False), value=specimen.thickness)

    def stretch(self) -> Estimate:
        """A length at the level's temperature, over the gauged one."""
        expansion = self.campaign.expansion
        value = expansion.stretch(self.series.temperature) if expansion else 1.0
        return replace(self._thickness_terms(self.series.specimen, of_expansion=True), value=value)

    def _thickness_terms(self, specimen: LoadedSpecimen, *, of_expansion: bool) -> Estimate:
        """The errors that the thickness gives α, without its power: those of the gauging, or of the expansion."""
        expansion = self.campaign.expansion.statement.title if self.campaign.expansion else None
        outcomes = list(thickness.length_errors(replace(self.series, specimen=specimen), 1.0, expansion_power=1.0))
        error = Quantity(0.0)
        for outcome in outcomes:
            if isinstance(outcome, Term) and (outcome.name == expansion) == of_expansion:
                error += self.error(thickness.Thickness(), outcome, specimen)
        return Estimate(1.0, error, complete=not any(isinstance(outcome, Missing) for outcome in outcomes))

    def mass_per_area(self, specimen: LoadedSpecimen) -> Estimate:
        """ρL. From a weighing it holds no thickness at all."""
        # Equal statements for the set's discs are one error; the reference's is another.
        whose = " of the reference" if specimen is self.campaign.reference else ""
        if specimen.density:
            density = self.stated("Density" + whose, specimen.density.statement, specimen.density.at(None), specimen)
            return density.times(self.gauged_thickness(specimen))
        assert specimen.mass and specimen.diameter
        mass = self.stated("Mass" + whose, specimen.mass.statement, specimen.mass.at(None), specimen)
        return replace(mass, value=mass.value * 4 / pi).times(self.diameter(specimen), -2)

    def diameter(self, specimen: LoadedSpecimen) -> Estimate:
        assert specimen.diameter
        statements = self.campaign.instrument.diameter
        error = Quantity(0.0)
        for statement in statements:
            error += self.stated("Diameter", statement, specimen.diameter, specimen).error
        if not statements:
            self.findings.append(note("diameter_not_evaluated"))
        if len(specimen.diameters) > 1:
            scatter = uncertainty_of_mean(specimen.diameters, "m")
            term = Term(f"Mean of the readings, specimen {specimen.id}", scatter, 1 / specimen.diameter, "specimen")
            error += self.error(property_contribution("Diameter"), term, specimen)
        return Estimate(specimen.diameter, error, complete=bool(statements))

    def fitted(
        self,
        title: str,
        shots: Sequence[UsedShot],
        values: list[float],
        errors: list[float],
        refits: Literal["amplitude_refits", "biot_refits"],
    ) -> Estimate:
        """The mean of a fitted value, with its scatter and with what time zero, drift and the window do to it."""
        specimen = shots[0].entry.specimen
        count = len(values)
        mean = fmean(values)
        between_shots = float(np.std(values, ddof=1)) if count > 1 else 0.0
        from_the_fits = float(np.sqrt(np.mean(np.square(errors))))
        scatter = max(between_shots, from_the_fits) / mean / count**0.5
        term = computed(f"Scatter, specimen {specimen.id}", scatter, type="A", dof=count - 1 or np.inf, scope="series")
        error = self.error(property_contribution(title), term, specimen)
        complete = count > 1
        # The contributions are shown a series whose refits are those of this value, and not of α.
        altered = tuple(replace(shot, fit=replace(shot.fit, refits=getattr(shot.fit, refits))) for shot in shots)
        view = replace(self.series, specimen=specimen, shots=altered, line=None, apparent=np.ones(count))
        scale = 1 / mean if refits == "biot_refits" else 1.0  # The Biot number's refits are absolute.
        for rule in _OF_ANY_FITTED_VALUE:  # Always metro's own, since a user's figure is one of α alone.
            contribution = rule(measured=self.ledger.contribution(rule.id).measured)
            for outcome in contribution.terms(view):
                if isinstance(outcome, Missing):
                    complete = False
                elif isinstance(outcome, Term):
                    error += scale * self.error(contribution, outcome, specimen)
        return Estimate(mean, error, complete)
