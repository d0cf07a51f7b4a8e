"""The specimen's temperature, and the temperature function's own terms."""

from collections.abc import Iterator
from dataclasses import dataclass

from metro.contributions.contribution import Contribution, rule
from metro.contributions.stack.temperature_slope import slope_through_inputs
from metro.contributions.terms import Missing, Outcome, Term, bounded, computed, stated
from metro.gum.source import Uncertainty
from metro.languages import Phrase
from metro.measurement.series import Series

_MISFIT = Phrase("term.function_misfit")
# Noise alone seldom takes a level farther from the function than so many of its standard deviations.
_LACK_OF_FIT = 2.0


@rule
class Temperature(Contribution):
    """|d ln α/dT| × u(T), from the thermometer's statements and the fluctuation of the level's readings.

    NMIJ's rule (Akoshima and Baba): the fluctuation is the readings' standard deviation. With a temperature function,
    the levels' scatter about it is charged too.

    The measured rule: the fluctuation is the standard error of their mean, and of that scatter only what the level's
    own noise does not explain is charged.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["temperature"]
        Temperature(measured=True)
    """

    id = "temperature"
    title = Phrase("contribution.temperature")

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        statements = series.campaign.instrument.temperature
        if not statements:
            yield Missing(Phrase("need.thermometer"))
        if series.slope is None:
            yield Missing(Phrase("need.slope"))
            return
        slope = series.slope + slope_through_inputs(series)
        for statement in statements:
            yield stated(statement, slope, direct=True)
        readings = series.level.temperatures
        if len(readings) > 1:
            divisor = len(readings) ** 0.5 if self.measured else 1.0
            fluctuation = Uncertainty(series.level.fluctuation, divisor, "K", "t", "A", len(readings) - 1)
            name = Phrase("term.fluctuation")
            yield Term(name, fluctuation, slope, "level", direct=True)


@dataclass(frozen=True)
class Departure:
    """How one level departs from the temperature function. The first three are relative."""

    residual: float  # This level's.
    scatter: float  # The standard deviation of all levels about the function.
    noise: float  # The standard uncertainty that this level shares with no other.
    dof: int
    levels: int


def function_scatter_or_misfit(departure: Departure) -> Term:
    """The levels' standard deviation about the function, or this level's own residual if that is larger.

    Where the level's noise cannot explain it, it is the form's error, and no type A scatter.
    """
    scatter = max(departure.scatter, abs(departure.residual))
    if scatter > _LACK_OF_FIT * departure.noise:
        return computed(_MISFIT, scatter, type="B")
    name = Phrase("term.function_scatter")
    return computed(name, scatter, type="A", dof=departure.dof)


def function_misfit(departure: Departure) -> Term:
    """The same, less the level's own noise, which the function has carried already."""
    kept = departure.dof / departure.levels  # The share of the noise's variance that a residual keeps.
    of_all_levels = departure.scatter**2 - departure.noise**2
    of_this_level = departure.residual**2 - kept * departure.noise**2
    misfit = max(of_all_levels, of_this_level, 0.0) ** 0.5
    return computed(_MISFIT, misfit, type="B")


def function_choice(ambiguity: float) -> Term:
    """Between the levels, R(the distance to the farthest form that fits them as well)."""
    return bounded(Phrase("term.function_choice"), ambiguity)


def level_curvature(bias: float) -> Term:
    """A bias of known sign that is left uncorrected, so it is charged in full."""
    return computed(Phrase("term.level_curvature"), bias, scope="level")
