"""Type B evaluation: from a certificate, a tolerance or experience (GUM 4.3)."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from metro.errors import InputError, located, suggest
from metro.gum.quantity import Quantity, as_quantity, dimension_of, error_of, input_of, number_and_unit
from metro.gum.source import DISTRIBUTIONS, Source, Uncertainty, half_width_divisor, known_distribution
from metro.gum.statements.amounts import Amount, Indication, amount_of, in_unit_of_value, step_of
from metro.gum.statements.arguments import AMOUNT, NUMBER, TEXT, require
from metro.gum.statements.shapes import CurvilinearTrapezoid, Lognormal, OffsetRectangle, PoissonMean, SkewTriangle
from metro.units import normalise, parse_unit, si_symbol

# The further ones need the input's value or a second amount, which a campaign's statements do not have.
INPUT_DISTRIBUTIONS = (*DISTRIBUTIONS, "lognormal", "poisson", "curvilinear")
_EXPECTED = {"k": NUMBER, "distribution": TEXT, "dof": NUMBER, "beta": NUMBER}  # All else is an amount.
_WIDEST_LOGNORMAL = 10  # u over the value. Beyond it, the variance lies in a tail that trials hardly reach.
_LARGEST_COUNT = 1e15  # A float holds no larger whole number exactly.


def the_one_form(**forms: object) -> str:
    """Which of the ways to state an uncertainty was used."""
    given = [form for form, amount in forms.items() if amount is not None]
    if len(given) != 1:
        raise InputError("state the uncertainty as exactly one of: " + ", ".join(forms))
    return given[0]


class Stated(NamedTuple):
    """How an amount is to be read. `form` is "standard", "expanded" or "half_width"."""

    form: str
    k: float | None = None
    distribution: str | None = None
    dof: float = math.inf
    beta: float | None = None

    def uncertainty(self, amount: float, unit: str, **fields: Any) -> Uncertainty:
        """GUM 4.3.3 to 4.3.9, for an amount in the SI `unit`. `fields` are further ones of the `Uncertainty`."""
        if (self.form == "expanded") != (self.k is not None):
            raise InputError("`expanded` and its coverage factor `k` go together; give both or neither")
        usual = "rectangular" if self.form == "half_width" else "normal"
        distribution = known_distribution(self.distribution or usual)
        if (distribution == "trapezoidal") != (self.beta is not None) or not 0 <= (self.beta or 0) <= 1:
            raise InputError(
                "a trapezoidal distribution, and no other, takes `beta`: its top over its base, from 0 to 1"
            )
        if distribution == "t" and math.isinf(self.dof):
            raise InputError("a t distribution needs `dof`")
        if self.form == "half_width":
            divisor = half_width_divisor(distribution, self.beta)
        elif self.k is not None:
            divisor = self.k
        else:
            divisor = 1.0
        return Uncertainty(amount, divisor, unit, distribution, "B", self.dof, self.beta, **fields)


class Written(NamedTuple):
    """One statement about an input, with its amounts as they were written. `type_b` describes the fields."""

    standard: object = None
    expanded: object = None
    half_width: object = None
    plus: object = None
    minus: object = None
    inexact_by: object = None
    range: object = None
    resolution: object = None
    k: float | None = None
    distribution: str | None = None
    dof: float = math.inf
    beta: float | None = None

    @property
    def is_only_a_resolution(self) -> bool:
        return self.resolution is not None and self == Written(resolution=self.resolution)

    def uncertainty(self, exact: Quantity, value_unit: str) -> Uncertainty:
        """A resolution beside another form only gives the size of a digit here."""
        indication = Indication(exact, value_unit, self.range, self.resolution)
        if self.distribution and self.distribution not in INPUT_DISTRIBUTIONS:
            remedy = suggest(self.distribution, INPUT_DISTRIBUTIONS)
            raise InputError(f"unknown distribution '{self.distribution}'; {remedy}")
        if self.is_only_a_resolution:  # GUM F.2.2.1
            step = step_of(indication)
            return _evaluated(Stated("half_width"), step._replace(size=step.size / 2), indication)
        if self.distribution == "poisson":
            return self._of_a_count(indication)
        if (self.plus is None) != (self.minus is None):
            raise InputError("`plus` and `minus` go together; give both, even if one is 0")
        forms = {"standard": self.standard, "expanded": self.expanded, "half_width": self.half_width}
        form = the_one_form(**forms, **{"plus with minus": self.plus})
        if self.inexact_by is not None or self.distribution == "curvilinear":
            return self._with_inexact_limits(indication)
        if form not in forms:
            return self._between_unequal_bounds(indication)
        (amount,) = self._amounts(indication, forms[form])
        if self.distribution == "lognormal":
            return self._lognormal(form, amount, indication)
        return _evaluated(self._stated(form, self.distribution), amount, indication)

    def _stated(self, form: str, distribution: str | None) -> Stated:
        return Stated(form, self.k, distribution, self.dof, self.beta)

    def _amounts(self, indication: Indication, *written: object) -> list[Amount]:
        amounts = [amount_of(text, indication) for text in written]
        if self.range is not None and not any(amount.uses_range for amount in amounts):
            raise InputError('`range` is given, but no share is of it; write one like "0.01 % of range"')
        return amounts

    def _of_a_count(self, indication: Indication) -> Uncertainty:
        if self != Written(distribution="poisson", dof=self.dof, resolution=self.resolution):
            raise InputError("the uncertainty of a Poisson count follows from its value; state no other beside it")
        counted = indication.exact.value
        is_pure = not dimension_of(indication.exact) and parse_unit(indication.unit).scale == 1
        if not is_pure or counted % 1 or not 0 <= counted < _LARGEST_COUNT:
            raise InputError("a Poisson input is a whole number of counts; for a rate, divide by the time in the model")
        shape = PoissonMean(counted)
        remarks = () if counted else ("A count of zero is given a standard uncertainty of 1.",)
        amount = in_unit_of_value(shape.standard, indication, remarks)
        uncertainty = _evaluated(self._stated("standard", None), amount, indication)
        return replace(uncertainty, distribution="poisson", shape=shape)

    def _lognormal(self, form: str, amount: Amount, indication: Indication) -> Uncertainty:
        value = indication.exact.value
        if form == "half_width":
            raise InputError("a lognormal distribution has no half-width; state `expanded` and `k`, or `standard`")
        if value <= 0 or parse_unit(indication.unit).offset:
            raise InputError("a lognormal input needs a positive value, on a scale that starts at zero")
        uncertainty = _evaluated(self._stated(form, None), amount, indication)
        relative = uncertainty.standard / value
        if relative > _WIDEST_LOGNORMAL:
            raise InputError(f"a lognormal input's u is limited to {_WIDEST_LOGNORMAL} times its value")
        return replace(uncertainty, distribution="lognormal", shape=Lognormal(relative))

    def _with_inexact_limits(self, indication: Indication) -> Uncertainty:
        if self.half_width is None or self.inexact_by is None or self.distribution not in (None, "curvilinear"):
            raise InputError("a curvilinear trapezoid, and no other distribution, takes `half_width` with `inexact_by`")
        limit, doubt = self._amounts(indication, self.half_width, self.inexact_by)
        if doubt.is_bare_share and not limit.is_bare_share:
            raise InputError("`inexact_by` could be a share of the value or of the half-width; give it with a unit")
        if not 0 < doubt.size <= limit.size:
            raise InputError("`inexact_by` must be above zero, and at most the half-width")
        shape = CurvilinearTrapezoid(doubt.size / limit.size)
        uncertainty = _evaluated(self._stated("half_width", None), limit, indication)
        return replace(
            uncertainty,
            distribution="curvilinear",
            divisor=shape.divisor,
            shape=shape,
            remarks=limit.remarks + doubt.remarks,
            basis=f"limits of ±{_in_words(limit)}, which are inexact by {_in_words(doubt)}",
        )

    def _between_unequal_bounds(self, indication: Indication) -> Uncertainty:
        """GUM 4.3.8. The estimate stays as it was stated."""
        if self.distribution not in (None, "rectangular", "triangular"):
            raise InputError("`plus` and `minus` bound a rectangular or a triangular distribution")
        bounds = (self.plus, self.minus)
        zero = f"0 {indication.unit}".strip()  # A bare zero needs no unit.
        above, below = self._amounts(indication, *(zero if bound in (0, "0") else bound for bound in bounds))
        if above.size < 0 or (below.size and normalise(str(self.minus)).startswith("+")):
            raise InputError("the value must lie between its bounds: `plus` above it, and `minus` below")
        below = below._replace(size=abs(below.size))  # It may be written with its sign.
        wider = max(above, below, key=lambda amount: amount.size)
        half_width = Amount((above.size + below.size) / 2, wider.shown, above.remarks + below.remarks)
        uncertainty = _evaluated(self._stated("half_width", self.distribution), half_width, indication)
        uncertainty = replace(uncertainty, basis=f"bounds {_in_words(below)} below and {_in_words(above)} above")
        if above.size == below.size:
            return uncertainty
        if self.distribution != "triangular":
            return replace(uncertainty, shape=OffsetRectangle((above.size - below.size) / 2 / uncertainty.standard))
        left, right = below.size / half_width.size, above.size / half_width.size
        divisor = 1 / SkewTriangle.deviation(left, right)
        shape = SkewTriangle(left * divisor, right * divisor)
        return replace(uncertainty, distribution="skew triangular", divisor=divisor, shape=shape)


def _evaluated(stated: Stated, amount: Amount, indication: Indication) -> Uncertainty:
    unit = si_symbol(dimension_of(indication.exact))
    basis = amount.specification and f"{amount.specification}, which is {_in_words(amount)}"
    return stated.uncertainty(amount.size, unit, shown=amount.shown, remarks=amount.remarks, basis=basis)


def _in_words(amount: Amount) -> str:
    unit, unit_size = amount.shown
    return f"{amount.size / unit_size:.6g} {unit}".strip()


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
    plus: float | str | None = None,
    minus: float | str | None = None,
    inexact_by: float | str | None = None,
    range: float | str | None = None,
    resolution: float | str | None = None,
) -> Quantity:
    """A value with one stated uncertainty: `standard`, `expanded` with `k`, `half_width`, or `plus` with `minus`.

    Amounts are pure numbers or strings such as "2 mm". An uncertainty in % or ppm is relative to the value.
    Where that is itself a fraction, "2 % rel" or "2 % abs" says which is meant. It may be a data sheet's sum, such as
    "0.003 % of reading + 0.001 % of range + 2 digits".

    Args:
        name: The name of its row in a budget.
        value: The estimate.
        standard: The standard uncertainty.
        expanded: The expanded uncertainty.
        k: The coverage factor of `expanded`.
        half_width: The distance to either limit.
        distribution: By default "rectangular" between limits, and else "normal". A "poisson" count needs no amount.
        dof: The degrees of freedom.
        beta: A trapezoid's top over its base.
        plus: The distance to the upper limit.
        minus: The distance to the lower limit.
        inexact_by: The doubt of a half-width.
        range: The instrument's range, for a share of it.
        resolution: One digit of the display. It is also a source of its own.

    Returns:
        An input for a model.

    >>> import metro
    >>> metro.type_b("half time", "5.55 ms", expanded="1 %", k=2)
    <Quantity 0.00555 s, u = 2.78e-05 s>
    """
    require(TEXT, "name", name)
    written = Written(
        standard, expanded, half_width, plus, minus, inexact_by, range, resolution, k, distribution, dof, beta
    )
    with located(name):
        require(AMOUNT, "value", value)
        require(NUMBER, "dof", dof)
        for argument, given in zip(Written._fields, written, strict=True):
            if given is not None:
                require(_EXPECTED.get(argument, AMOUNT), argument, given)
        exact = as_quantity(value)
        estimate = _, value_unit = number_and_unit(value)
        uncertainty = written.uncertainty(exact, value_unit)
        if resolution is None or written.is_only_a_resolution:
            return input_of(exact, Source((name,), uncertainty, estimate=estimate))
        own = Source((name, "own"), uncertainty, estimate=estimate)
        of_a_digit = Written(resolution=resolution).uncertainty(exact, value_unit)
        digit = Source((name, "resolution"), of_a_digit, estimate=estimate)
        return input_of(exact, own) + error_of(digit, dimension_of(exact))
