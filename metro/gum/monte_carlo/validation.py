"""When one measurand's trials are stable (JCGM 101, 7.9), and whether they confirm its linear result (JCGM 101, 8)."""

from collections.abc import Iterator

import numpy as np

from metro.errors import InputError
from metro.gum.correlation import components_of
from metro.gum.coverage import coverage_factor
from metro.gum.linear_propagation import Linear, propagation_of
from metro.gum.monte_carlo.tally import Tally
from metro.gum.rounding import significant
from metro.gum.source import MOST_NAMED

_MOST_UNDEFINED = 0.01  # Of the trials. Leaving out more would bend the tails that the interval rests on.
# With 2 degrees of freedom or fewer, t has no variance. A million samples scatter by about these multiples of u.
_SCATTER_AT_TWO_DOF = 4
_SCATTER_BELOW_TWO_DOF = 1000
_HARMLESS_SCATTER = 0.2  # Of the combined u, which it raises by 2 %.
_TOLERANCE_OVER_DOUBT = 5  # 8.2: a validation wants trials that are good to a fifth of the tolerance.
_MOST_DOUBT_OF_DEVIATION = 0.02  # Its relative standard error. Half a million normal trials give 0.001.
_CLEAR_MISS = 1.5  # Of the doubt, and so three standard errors.


class Trials:
    """One measurand's trials, as departures from its estimate in the reporting unit."""

    def __init__(self, budget: Linear) -> None:
        propagation = propagation_of(budget)
        self.budget = budget
        self.probability = propagation.probability
        self.tally = Tally(self.probability)
        linear = budget.first_order
        self.linear_half_width = coverage_factor(linear.dof, self.probability) * linear.standard_uncertainty
        self._scale = propagation.scale
        self._without_variance = list(_sources_without_variance(budget))

    def add(self, departures: np.ndarray) -> None:
        """One batch, in SI."""
        tally = self.tally
        tally.add(departures / self._scale)
        undefined = tally.undefined / (tally.undefined + tally.count)
        if undefined > _MOST_UNDEFINED:
            raise InputError(
                f"{self.budget.name}: the model has no real value in {100 * undefined:.1f} % of the trials; an input's "
                "distribution reaches outside what the model allows"
            )

    def tolerance(self) -> float:
        """7.9.2: half a unit in the second digit of the standard uncertainty."""
        return _half_a_second_digit(self.budget.first_order.standard_uncertainty or self._interval_width() / 4)

    def validated(self) -> bool | None:
        """8.2. None while the trials' own error could change the verdict."""
        linear_ends = [-self.linear_half_width, self.linear_half_width]
        misses = np.abs(self.tally.symmetric() - linear_ends)
        doubt = 2 * self.tally.errors().ends
        tolerance = self.tolerance()
        if (doubt <= tolerance / _TOLERANCE_OVER_DOUBT).all():
            return bool((misses <= tolerance).all())
        if (misses + doubt <= tolerance).all():
            return True
        if (misses - _CLEAR_MISS * doubt > tolerance).any():
            return False
        return None

    def stable(self) -> bool:
        """7.9.4: twice each result's standard error is within the tolerance."""
        # The Monte Carlo spread can be far above the linear one; its own second digit is then what counts.
        tolerance = max(self.tolerance(), _half_a_second_digit(self._interval_width() / 4))
        errors = self.tally.errors()
        ends_are_stable = bool((2 * errors.ends <= tolerance).all())
        if self._without_variance:
            return ends_are_stable
        return ends_are_stable and bool((2 * errors.moments <= tolerance).all())

    def has_moments(self) -> bool:
        """Whether the trials' mean and deviation come to rest. Those of t at 2 dof, or of 1/x near zero, never do."""
        _, of_deviation = self.tally.errors().moments
        return not self._without_variance and bool(of_deviation <= _MOST_DOUBT_OF_DEVIATION * self.tally.deviation)

    def settled(self) -> bool:
        return self.stable() and self.validated() is not None

    def warnings(self, count: int, adaptive: bool) -> Iterator[str]:
        if self._without_variance:
            names = ", ".join(dict.fromkeys(self._without_variance[:MOST_NAMED]))
            yield (
                f"With two or fewer degrees of freedom ({names}), a t distribution has no standard deviation. "
                "Rely on the interval, not on the Monte Carlo mean or standard uncertainty."
            )
        if self.tally.undefined:
            yield f"The model has no real value in {self.tally.undefined:,} trials, which are left out."
        if not self.stable():
            advice = "" if adaptive else "; run more"
            yield f"The Monte Carlo results are not stable to two digits after {count:,} trials{advice}."

    def _interval_width(self) -> float:
        return float(np.ptp(self.tally.symmetric()))


def _half_a_second_digit(standard: float) -> float:
    return 0.5 * 10.0 ** (significant(standard).adjusted() - 1) if standard else 0.0


def _sources_without_variance(budget: Linear) -> Iterator[str]:
    """The names of those that are large enough to spoil the trials' mean and standard deviation."""
    harmless = _HARMLESS_SCATTER * budget.first_order.standard_uncertainty * propagation_of(budget).scale
    for source, component in components_of(budget.result).items():
        uncertainty = source.uncertainty
        if uncertainty.is_student and uncertainty.dof <= 2:
            scatter = _SCATTER_AT_TWO_DOF if uncertainty.dof == 2 else _SCATTER_BELOW_TWO_DOF
            if abs(component) * scatter > harmless:
                yield source.path[-1]
