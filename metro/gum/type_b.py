"""Type B evaluation: from a certificate, a tolerance or experience (GUM 4.3)."""

import math
from dataclasses import dataclass, replace

from metro.errors import InputError, located, quoted
from metro.gum.quantity import Quantity, as_quantity, dimension_of, error_of, number_and_unit
from metro.gum.source import Source, Uncertainty, half_width_divisor, known_distribution
from metro.units import parse_unit, si_symbol

_RELATIVE_UNITS = ("%", "‰", "ppm", "ppb", "percent")


def the_one_form(**forms: object) -> str:
    """Which of the ways to state an uncertainty was used."""
    given = [form for form, amount in forms.items() if amount is not None]
    if len(given) != 1:
        raise InputError("state the uncertainty as exactly one of: " + ", ".join(forms))
    return given[0]


@dataclass(frozen=True)
class Stated:
    """How an amount is to be read. `form` is "standard", "expanded" or "half_width"."""

    form: str
    k: float | None = None
    distribution: str | None = None
    dof: float = math.inf
    beta: float | None = None

    def uncertainty(self, amount: float, unit: str) -> Uncertainty:
        """GUM 4.3.3 to 4.3.9, for an amount in the SI `unit`."""
        if (self.form == "expanded") != (self.k is not None):
            raise InputError("`expanded` and its coverage factor `k` go together; give both or neither")
        distribution = known_distribution(
            self.distribution or ("rectangular" if self.form == "half_width" else "normal")
        )
        if (distribution == "trapezoidal") != (self.beta is not None) or not 0 <= (self.beta or 0) <= 1:
            raise InputError(
                "a trapezoidal distribution, and no other, takes `beta`: its top over its base, from 0 to 1"
            )
        if distribution == "t" and math.isinf(self.dof):
            raise InputError("a t distribution needs `dof`")
        divisor = half_width_divisor(distribution, self.beta) if self.form == "half_width" else self.k
        return Uncertainty(amount, 1.0 if divisor is None else divisor, unit, distribution, "B", self.dof, self.beta)

    def of(self, amount: object, exact: Quantity, value_unit: str) -> Uncertainty:
        """For an amount as it was written. One in % or ppm is relative to the value."""
        number, text = number_and_unit(amount)
        unit = parse_unit(text)
        # Of a percentage, or of a pure number that is zero, an amount in % can only sensibly be absolute.
        relative = text in _RELATIVE_UNITS or (text and dimension_of(exact) and not unit.dimension)
        if relative and value_unit not in _RELATIVE_UNITS and (exact.value or dimension_of(exact)):
            if parse_unit(value_unit).offset or not exact.value:
                raise InputError(f"{quoted(amount)} of this value is ambiguous; state the uncertainty in {value_unit}")
            found = self.uncertainty(number * unit.scale * abs(exact.value), si_symbol(dimension_of(exact)))
            return replace(found, shown=(value_unit, parse_unit(value_unit).scale))
        # Pint counts an angle or a percentage as a pure number, but a bare 2 beside "30°" is no 2 radians.
        if unit.dimension != dimension_of(exact) or (not text and number and parse_unit(value_unit).scale != 1):
            raise InputError(f"the uncertainty {quoted(amount)} needs a unit of the same dimension as the value")
        return replace(self.uncertainty(number * unit.scale, si_symbol(unit.dimension)), shown=(text, unit.scale))


def type_b(
    name: str,
    value: float | str,
    *,
    standard: float | str | None = None,
    expanded: float | str | None = None,
    k: float | None = None,
    half_width: float | str | None = None,
    distribution: str | None = None,
    dof: float = math.inf,
    beta: float | None = None,
) -> Quantity:
    """A value with one stated uncertainty: `standard`, `expanded` with `k`, or `half_width`.

    Values are pure numbers or strings such as "2 mm". An uncertainty in % or ppm is relative to the value.
    """
    forms = {"standard": standard, "expanded": expanded, "half_width": half_width}
    with located(name):
        exact, estimate, form = as_quantity(value), number_and_unit(value), the_one_form(**forms)
        uncertainty = Stated(form, k, distribution, dof, beta).of(forms[form], exact, estimate[1])
    return exact + error_of(Source((name,), uncertainty, estimate=estimate), dimension_of(exact))
