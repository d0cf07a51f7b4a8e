"""Type B evaluation: from a certificate, a tolerance or experience (GUM 4.3)."""

import math

from metro._errors import InputError, located, quoted
from metro._units import parse_unit, si_symbol, split_quantity
from metro.gum._quantity import Quantity, as_quantity, error_of
from metro.gum._source import Source, Uncertainty, half_width_divisor, known_distribution

_RELATIVE_UNITS = ("%", "‰", "ppm", "percent")


def the_one_form(**forms: object) -> str:
    """Which of the ways to state an uncertainty was used."""
    given = [form for form, amount in forms.items() if amount is not None]
    if len(given) != 1:
        raise InputError("state the uncertainty as exactly one of: " + ", ".join(forms))
    return given[0]


def stated_uncertainty(
    form: str, amount: float, unit: str, k: float | None, distribution: str | None, dof: float
) -> Uncertainty:
    """GUM 4.3.3 to 4.3.9, for a `form` of "standard", "expanded" or "half_width"."""
    if (form == "expanded") != (k is not None):
        raise InputError("`expanded` and its coverage factor `k` go together; give both or neither")
    if form == "half_width":
        distribution = distribution or "rectangular"
        divisor = half_width_divisor(distribution)
    else:
        distribution = known_distribution(distribution or "normal")
        divisor = 1.0 if k is None else k
    return Uncertainty(amount, divisor, unit, distribution, dof=dof)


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
) -> Quantity:
    """A value with one stated uncertainty: `standard`, `expanded` with `k`, or `half_width`.

    Values are pure numbers or strings such as "2 mm". An uncertainty in % or ppm is relative to the value.
    """
    forms = {"standard": standard, "expanded": expanded, "half_width": half_width}
    with located(name):
        exact = as_quantity(value)
        form = the_one_form(**forms)
        amount = _absolute(forms[form] or 0.0, value, exact)
        uncertainty = stated_uncertainty(form, amount, si_symbol(exact._dimension), k, distribution, dof)
    return error_of(Source((name,), uncertainty), exact._dimension) + exact


def _absolute(amount: float | str, value: float | str, exact: Quantity) -> float:
    number, text = split_quantity(amount) if isinstance(amount, str) else (amount, "")
    unit = parse_unit(text)
    if text in _RELATIVE_UNITS:
        value_unit = split_quantity(value)[1] if isinstance(value, str) else ""
        if value_unit in _RELATIVE_UNITS or exact.value == 0 or parse_unit(value_unit).offset:
            raise InputError(f"{quoted(amount)} of {quoted(value)} is ambiguous; state an absolute uncertainty")
        return number * unit.scale * abs(exact.value)
    if unit.dimension != exact._dimension:
        raise InputError(f"the uncertainty {quoted(amount)} does not have the dimension of {quoted(value)}")
    return number * unit.scale
