"""What a budget needs before its result can be stated."""

import math

from metro.errors import InputError
from metro.gum.arithmetic.operations import ADD, SUBTRACT
from metro.gum.arithmetic.scales import CELSIUS_SLACK, COLDEST_FROM_KELVIN
from metro.gum.correlation import components_of
from metro.gum.coverage import coverage_probability, whole_dof
from metro.gum.linear_propagation import Linear, Propagation, propagation_of
from metro.gum.quantity import (
    Quantity,
    dimension_of,
    last_step_of,
    rounding_of,
    scale_of,
    with_rounding_as,
)
from metro.gum.source import Source, Uncertainty
from metro.units import Unit, si_symbol

_COLDEST_IN_CELSIUS = 50  # K. Hardly anybody reports a temperature below −223 °C in °C.
_MOST_ROUNDING = 0.05  # Of u. More could change the last digit that is printed.
_MOST_RISK = 1.5  # Over the risk that k leaves of a normal distribution. With more, k = 2 covers less than 93 %.


def with_harmful_rounding(result: Quantity, unit: Unit) -> Quantity:
    """The bound on the value's rounding error becomes a source, if it matters beside the uncertainty."""
    rounding = rounding_of(result)
    if not rounding:
        return result
    rounding = max(rounding, math.ulp((result.value - unit.offset) / unit.scale) / 2 * unit.scale)
    if not 0 < _MOST_ROUNDING * math.hypot(*components_of(result).values()) < rounding:
        return result
    remark = (
        "The value needs more than the 16 digits of the arithmetic, so its rounding error is in the budget. "
        "To be rid of it, write the model for the difference from a nominal value."
    )
    bound = Uncertainty(rounding, math.sqrt(3), si_symbol(dimension_of(result)), "rectangular", remarks=(remark,))
    return with_rounding_as(result, Source(("rounding error",), bound))


def require_a_temperature(name: str, result: Quantity) -> None:
    """For a result in °C or °F. It must be a sum that holds one Celsius temperature, or a temperature in K."""
    zeros = scale_of(result).celsius_zeros
    if zeros is None:
        is_doubtful = result.value < COLDEST_FROM_KELVIN or not _is_a_corrected_temperature(result)
    else:
        is_doubtful = abs(zeros - 1) > CELSIUS_SLACK or result.value < _COLDEST_IN_CELSIUS
    if is_doubtful and not (scale_of(result).in_kelvin and result.value >= _COLDEST_IN_CELSIUS):
        raise InputError(
            f"{name} comes out as {result.value:.6g} K, which may be a difference or a temperature. Report a "
            "difference in K, or add the temperature that it counts from. If it counts from absolute zero, report it "
            'in K, or take it through an intermediate result with unit = "K"'
        )


def _is_a_corrected_temperature(quantity: Quantity) -> bool:
    """Whether it is an amount in K to which terms are only added, as in T + g (T − T₀)."""
    while step := last_step_of(quantity):
        operation, operands = step
        is_correction = operation is ADD or (operation is SUBTRACT and operands[1].value < COLDEST_FROM_KELVIN)
        if not is_correction:
            return False
        quantity = max(operands, key=lambda operand: operand.value)
    return quantity.value >= COLDEST_FROM_KELVIN


def require_resolutions(propagation: Propagation) -> None:
    """Readings that are all the same show that the display is too coarse, and not that they are exact (GUM F.2.2.1)."""
    for source in propagation.components:
        uncertainty = source.uncertainty
        if uncertainty.stated or uncertainty.distribution != "t" or not (uncertainty.readings or uncertainty.basis):
            continue
        if not any(_is_resolution_of(source, other) for other in propagation.components):
            raise InputError(
                f"the readings of {source.path[0]} are all the same, so their uncertainty lies in their resolution; "
                "state its `resolution`, or add an input of that name. If another input holds it, give one `value`"
            )


def _is_resolution_of(readings: Source, other: Source) -> bool:
    """A row of the same input, or an input of its own, that has the word in its name."""
    is_within_reach = other.path[0] == readings.path[0] or len(other.path) == 1
    is_alike = other.uncertainty.unit == readings.uncertainty.unit and other.uncertainty.stated > 0
    return is_within_reach and is_alike and "resolution" in other.path[-1].casefold()


def shortfall_of_k(budget: Linear) -> str | None:
    """What a stated k covers, where few degrees of freedom make that less than a reader would expect."""
    k, dof = budget.first_order.coverage_factor, budget.first_order.dof
    if not propagation_of(budget).factor_was_stated:
        return None
    risk = 1 - coverage_probability(dof, k)
    if risk <= _MOST_RISK * (1 - coverage_probability(math.inf, k)):
        return None
    decimals = max(-math.floor(math.log10(100 * risk)), 0) + (risk < 0.1)
    degrees = "1 degree" if whole_dof(dof) == 1 else f"{whole_dof(dof):g} degrees"
    return f"covers only {100 * (1 - risk):.{decimals}f} % at {degrees} of freedom"
