"""A stated figure of a coat or a layer, as an input of the budget."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from metro.contributions import thickness
from metro.contributions.terms import Term, stated_input
from metro.errors import InputError
from metro.languages import Phrase
from metro.measurement.model_sensitivity import STEP, change_at_equal_areal_time, sensitivity_to
from metro.measurement.series import Series
from metro.measurement.stated import StatedValue

# With a larger relative standard uncertainty, the unknown could be many times its estimate.
_MOST_UNCERTAINTY = 0.125
_COVERAGE = 2.0
_MOST_REACH = 0.9  # Relative. No input falls to zero.

# The changes to the setup that multiply an input by a factor.
Changes = Callable[[float], dict[str, Any]]


@dataclass(frozen=True)
class KnownInput:
    key: str
    name: Phrase
    value: StatedValue
    power: float  # ∂ln α/∂ln(the input).
    # α is not linear in the input. At the worse end of the input's interval, the power is larger by this.
    excess: float = 0.0
    own: bool = False  # Its error belongs to one specimen.

    def term(self, series: Series) -> Term:
        power = self.power + math.copysign(self.excess, self.power)
        term = stated_input(self.name, self.value, series.temperature, power)
        if not self.own:
            return term
        name = Phrase("term.of_specimen", term=self.name, specimen=series.specimen_id)
        return replace(term, name=name, scope="specimen")


def reach(value: StatedValue, kelvin: float) -> float:
    """How far its 95 % interval or its bounds go, relatively."""
    uncertainty = value.statement.uncertainty
    standard = uncertainty.standard if value.statement.relative else uncertainty.standard / value.at(kelvin)
    factor = _COVERAGE if uncertainty.distribution in ("normal", "t") else min(uncertainty.divisor, _COVERAGE)
    return min(factor * standard, _MOST_REACH)


def modelled(series: Series, key: str, name: Phrase, value: StatedValue, changes: Changes, own: bool) -> KnownInput:
    """With the sensitivity that the fitted model gives it."""
    power = sensitivity_to(series, **changes(1 + STEP))

    def secant(change: float) -> float:
        return abs(change_at_equal_areal_time(series, **changes(1 + change)) / change)

    end = max(reach(value, series.temperature), STEP)
    tangent = secant(STEP)
    excess = max(secant(end), secant(-end), tangent) - tangent
    return KnownInput(key, name, value, power, excess, own)


def require_determined(series: Series, terms: Iterable[tuple[str, Term]], power_of_gauge: float) -> None:
    """Each term comes with its key. The gauge counts too, where a layer's thickness is what the others leave."""
    of_the_gauge = (term for term in thickness.length_errors(series, power_of_gauge, 0.0) if isinstance(term, Term))
    sizes = {key: term.size for key, term in terms}
    sizes["thickness"] = math.hypot(*(term.size for term in of_the_gauge))
    if not math.hypot(*sizes.values()) <= _MOST_UNCERTAINTY:
        worst = max(sizes, key=lambda key: sizes[key])
        share = f"{100 * sizes[worst]:.0f} %" if sizes[worst] < 1 else "more than 100 %"
        raise InputError(
            f"{worst}: the records of specimen {series.specimen_id} near {series.temperature:.0f} K do not determine "
            f"the unknown. This input alone gives it a standard uncertainty of {share}, and the limit for all is "
            f"{100 * _MOST_UNCERTAINTY:g} %; measure it better, or make the known parts thinner"
        )
