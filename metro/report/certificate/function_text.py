"""The temperature function as the certificate prints it."""

from dataclasses import dataclass

import numpy as np

from metro.certification.results import Certification
from metro.gum.rounding import significant, tenths
from metro.report.typesetting.numbers import MM2_S, percent, scientific, superscript


@dataclass(frozen=True)
class FunctionText:
    formula: str
    coefficients: list[tuple[str, str, str]]  # Symbol, number, unit.
    coldest: str
    hottest: str
    largest_uncertainty: str


def describe_function(result: Certification) -> FunctionText | None:
    """The coefficients get as many digits as it takes to reproduce the function within U/1000."""
    if not ((function := result.function) and (band := result.band)):
        return None
    form = function.form
    exact = [value * MM2_S ** power[0] for value, power in zip(function.fitted.coefficients, form.powers, strict=True)]
    for count in range(4, 16):
        printed = form.formula(tuple(float(significant(value, count)) for value in exact), band.temperature)
        if (np.abs(printed / MM2_S - band.diffusivity) < band.expanded_uncertainty / 1000).all():
            break
    relative = (band.expanded_uncertainty / band.diffusivity).tolist()
    relative += [level.expanded_uncertainty / level.diffusivity for level in result.certified]
    return FunctionText(
        form.text,
        [
            (symbol, scientific(value, count), _unit(*power))
            for symbol, value, power in zip("abcdef", exact, form.powers, strict=False)
        ],
        tenths(band.temperature[0]),
        tenths(band.temperature[-1]),
        percent(max(relative)),
    )


def _unit(diffusivity: int, kelvin: int) -> str:
    powers = (("mm", 2 * diffusivity), ("s", -diffusivity), ("K", kelvin))
    return "\u00a0".join(symbol + (superscript(power) if power != 1 else "") for symbol, power in powers if power)
