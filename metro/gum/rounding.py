"""Rounding of a result and its uncertainty (ILAC P14, 5.3)."""

from decimal import ROUND_HALF_UP, Context, Decimal

_CONTEXT = Context(prec=800, rounding=ROUND_HALF_UP)  # Room for any pair of floats.


def _decimal(number: float) -> Decimal:
    # Fifteen digits: 2.675 is a tie, whatever binary fraction or unit conversion stands behind it.
    return Decimal(f"{number:.15g}")


def significant(number: float, digits: int = 2) -> Decimal:
    """`number` to so many significant digits, with trailing zeros."""
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).plus(_decimal(number))
    if not rounded:
        return Decimal(0)
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1), context=_CONTEXT)


def round_like(number: float, pattern: Decimal) -> Decimal:
    """`number` ending at the pattern's last digit, and never a negative zero."""
    rounded = _decimal(number).quantize(pattern, context=_CONTEXT)
    return rounded if rounded else rounded.copy_abs()


def round_result(value: float, uncertainty: float) -> tuple[Decimal, Decimal]:
    """The uncertainty to two significant digits, and the value to the same decimal place."""
    rounded = significant(uncertainty)
    return (round_like(value, rounded) if rounded else _decimal(value)), rounded


def tenths(number: float) -> str:
    """To one decimal, as temperatures are printed. 673.15 K and 1673.15 K round the same way."""
    return f"{round_like(round(number, 9), Decimal('0.1')):f}"
