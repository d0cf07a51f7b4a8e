"""A value with its unit and its error.

Arithmetic gives the value and checks the unit at once, and records the step.
The error, which is a sensitivity to each source, is derived from the steps when it is first needed.
"""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from uncertainties import UFloat

from metro.errors import InputError
from metro.gum.arithmetic.operations import (
    ADD,
    BY_UFUNC,
    DIVIDE,
    LOG10,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    SUMS,
    Operation,
)
from metro.gum.arithmetic.scales import CELSIUS, PLAIN, OnScale, Scale, scale_after
from metro.gum.source import Source
from metro.units import DECIBEL, Dimension, Unit, parse_unit, si_symbol, split_quantity

Correlations = dict[Source, dict[Source, float]]  # Each pair stands both ways round.
Step = tuple[Operation, Sequence["Quantity"]]
NUMBERS = (float, int, np.integer, np.floating)
LARGEST_NUMBER = 1e300  # It leaves room for sums below the largest float.
_EXACT, _LINEAR, _CURVED = range(3)  # How a quantity depends on its sources.
_MOST_NAMED = 10
_LARGEST_COUNT = 1e9  # A smaller whole number is taken as meant. A larger one may have lost its decimals.


@dataclass(frozen=True, eq=False)
class Nest:
    """What a finished budget hands to any budget that uses its result."""

    paths: dict[Source, tuple[str, ...]]
    correlations: Correlations
    is_linearised: bool = False  # Whether only the first-order error is handed on, as it is to a campaign.


class _Error(NamedTuple):
    """A quantity's error, with what a budget must know beside it."""

    sensitivities: Mapping[Source, float]  # The error is the sum of the sources' errors times these.
    rounding: float = 0.0  # A bound on what floating-point arithmetic has added to the value.
    notes: tuple[str, ...] = ()
    nests: tuple[Nest, ...] = ()
    singularity: str | None = None  # Which step has no derivative. The first order then leaves that step out.


_NO_ERROR = _Error({})


class Quantity:
    """An uncertain value in SI units. Arithmetic and NumPy's functions propagate it, and check dimensions."""

    __slots__ = ("_dependence", "_dimension", "_error", "_scale", "_step", "_value")

    def __init__(
        self,
        value: float,
        dimension: Dimension = (),
        scale: Scale = PLAIN,
        dependence: int = _EXACT,
        error: _Error | None = _NO_ERROR,
        step: Step | None = None,
    ) -> None:
        self._value = float(value)
        self._dimension = dimension
        self._scale = scale
        self._dependence = dependence
        self._error = error  # None until it is derived from the step.
        self._step = step

    @property
    def value(self) -> float:
        """The estimate, in SI."""
        return self._value

    @property
    def ufloat(self) -> Any:
        """The value and its first-order error for the `uncertainties` package, with no unit or degrees of freedom.

        Returns:
            A `UFloat` in SI, correlated with that of every other quantity. Given back to metro, it is a pure number
            with the same sources. An `InputError` is raised if an earlier ufloat contradicts its correlations.

        >>> import metro
        >>> length = metro.type_b("length", "2 m", standard="1 cm")
        >>> print(length.ufloat, (2 * length).ufloat - length.ufloat)
        2.000+/-0.010 2.000+/-0.010
        """
        from metro.gum.crossing import to_ufloat

        return to_ufloat(self)

    def __repr__(self) -> str:
        from metro.gum.correlation import standard_of

        unit = f" {si_symbol(self._dimension)}".rstrip()
        try:
            uncertainty = singularity_of(self) or f"u = {standard_of(self):.3g}{unit}"
        except InputError as contradiction:
            uncertainty = str(contradiction)
        return f"<Quantity {self._value:.9g}{unit}, {uncertainty}>"

    def __deepcopy__(self, memo: object) -> "Quantity":
        return self  # It cannot change, and a copy must keep the same errors.

    def __reduce__(self) -> tuple[Any, ...]:
        """As a list, in which a step gives its operands by their places. A model may be too deep for recursion."""
        steps = steps_behind([self])
        place = {quantity: at for at, quantity in enumerate(steps)}
        rows: list[Any] = []
        for quantity, step in steps.items():
            error = quantity._error if step and quantity is not self else _error_in(quantity)
            fields = (quantity._value, quantity._dimension, quantity._scale, quantity._dependence, error)
            by_places = (step[0], [place[operand] for operand in step[1]]) if step else None
            rows.append((*fields, by_places))
        return _from_rows, (rows,)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if ufunc is np.square:
            return self**2
        is_plain_call = method == "__call__" and not options
        if not is_plain_call or ufunc not in BY_UFUNC or any(np.ndim(operand) for operand in operands):
            return NotImplemented
        return apply(BY_UFUNC[ufunc], *operands)

    def __add__(self, other: "Operand") -> "Quantity":
        return apply(ADD, self, other)

    def __radd__(self, other: "Operand") -> "Quantity":
        return self if other == 0 else apply(ADD, other, self)  # A bare zero starts sum().

    def __sub__(self, other: "Operand") -> "Quantity":
        return apply(SUBTRACT, self, other)

    def __rsub__(self, other: "Operand") -> "Quantity":
        return apply(SUBTRACT, other, self)

    def __mul__(self, other: "Operand") -> "Quantity":
        return apply(MULTIPLY, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: "Operand") -> "Quantity":
        return apply(DIVIDE, self, other)

    def __rtruediv__(self, other: "Operand") -> "Quantity":
        return apply(DIVIDE, other, self)

    def __pow__(self, other: "Operand") -> "Quantity":
        return apply(POWER, self, other)

    def __rpow__(self, other: "Operand") -> "Quantity":
        return apply(POWER, other, self)

    def __neg__(self) -> "Quantity":
        return apply(NEGATE, self)

    def __abs__(self) -> "Quantity":
        return apply(BY_UFUNC[np.absolute], self)


Operand: TypeAlias = Quantity | float | str | UFloat
INPUTS = (Quantity, UFloat)


def _from_rows(rows: list[Any]) -> Quantity:
    quantities: list[Quantity] = []
    for *fields, step in rows:
        fields.append(step and (step[0], [quantities[at] for at in step[1]]))
        quantities.append(Quantity(*fields))
    return quantities[-1]


# The value and its unit


def dimension_of(quantity: Quantity) -> Dimension:
    return quantity._dimension


def scale_of(quantity: Quantity) -> Scale:
    return quantity._scale


def exact_in(unit: Unit, si_value: float) -> Quantity:
    """An exact value that was stated in `unit`. It remembers if that was a Celsius temperature."""
    is_count = si_value % 1 == 0 and abs(si_value) < _LARGEST_COUNT
    error = _Error({}, 0.0 if is_count else math.ulp(si_value) / 2, unit.remarks)
    return Quantity(si_value, unit.dimension, CELSIUS if unit.offset else PLAIN, _EXACT, error)


def as_quantity(value: Operand) -> Quantity:
    """A number, or a string such as "25 °C", as an exact quantity. A ufloat is a pure number with its error."""
    if isinstance(value, Quantity):
        return value
    if isinstance(value, UFloat):
        from metro.gum.crossing import from_ufloat

        return from_ufloat(value)
    number, text = number_and_unit(value)
    unit = parse_unit(text)
    exact = exact_in(unit, number * unit.scale + unit.offset)
    if isinstance(value, str) and not rounding_of(exact) and _has_more_digits_than_a_float(value):
        return _changed(exact, rounding=math.ulp(exact._value) / 2)
    return exact


def _has_more_digits_than_a_float(text: str) -> bool:
    mantissa, *_ = re.split(r"[^\d.,+-]", text.strip(), maxsplit=1)
    return len(re.sub(r"\D", "", mantissa).strip("0")) > sys.float_info.dig


def number_and_unit(value: object) -> tuple[float, str]:
    if isinstance(value, str):
        return split_quantity(value)
    if isinstance(value, bool) or not isinstance(value, NUMBERS) or not -LARGEST_NUMBER < value < LARGEST_NUMBER:
        raise InputError(f'a value must be a finite number, or a string such as "2 mm"; this is {str(value)[:40]}')
    return float(value), ""


def apply(operation: Operation, *given: Operand) -> Quantity:
    """One step of a model, with one operand or two."""
    first = as_quantity(given[0])
    last = first if len(given) == 1 else as_quantity(given[1])
    if DECIBEL in (first._dimension, last._dimension):
        first, last = _with_decibels_matched(operation, first, last)
    operands = (first, last)[: len(given)]
    if operation is POWER and last._dependence != _EXACT and first._dimension:
        raise InputError("an exponent must be exact if its base has a unit")
    try:
        dimension = operation.dimension(first._dimension, last._dimension, last._value)
    except InputError as complaint:
        raise dimension_error(str(complaint), *operands) from None
    try:
        value = operation.on_floats(*(first._value, last._value)[: len(given)])
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{_spelled(operation, operands)} has no finite real value")

    scale = PLAIN
    if first._scale != PLAIN or last._scale != PLAIN or operation is LOG10:
        scale = scale_after(operation, list(map(_on_scale, operands)), value, dimension)
    dependence = _dependence_after(operation, first._dependence, last._dependence)
    return Quantity(value, dimension, scale, dependence, None, (operation, operands))


def _on_scale(quantity: Quantity) -> OnScale:
    return OnScale(quantity._value, quantity._dimension, quantity._scale, quantity._dependence == _EXACT)


def _dependence_after(operation: Operation, first: int, last: int) -> int:
    if last == _EXACT and (first == _EXACT or operation is MULTIPLY or operation is DIVIDE):
        return first
    if operation in SUMS or (operation is MULTIPLY and first == _EXACT):
        return max(first, last)
    return _CURVED


def _with_decibels_matched(operation: Operation, first: Quantity, last: Quantity) -> Iterable[Quantity]:
    """A level adds to a quantity in dB, and 10^(x/20) turns one in dB back into a ratio."""
    if operation in SUMS:
        return [as_decibels(operand) if operand._scale.is_level else operand for operand in (first, last)]
    if operation is POWER and first._value == 10 and first._dependence == _EXACT and not first._dimension:
        return first, last / Quantity(1.0, DECIBEL)
    return first, last


def as_decibels(level: Quantity) -> Quantity:
    """Only the model can say whether a ratio is of powers or of amplitudes, so it must take the logarithm itself."""
    if not level._scale.is_level:
        raise InputError(
            "a pure number is not in dB; write 10 * log10(ratio) for powers, or 20 * log10(ratio) for amplitudes, "
            "and state in dB any input that is added to it"
        )
    return level * Quantity(1.0, DECIBEL)


def in_kelvin(quantity: Quantity) -> Quantity:
    return _changed(quantity, quantity._scale._replace(in_kelvin=True))


def difference(first: Quantity, second: Quantity) -> Quantity:
    """Of two values of one kind, on whichever temperature scales they were stated."""
    result = first - second
    result._scale = result._scale._replace(celsius_zeros=None)
    return result


def _spelled(operation: Operation, operands: Sequence[Quantity]) -> str:
    numbers = [f"{operand._value:g}" for operand in operands]
    if operation.name.isalnum():
        return f"{operation.name}({', '.join(numbers)})"
    return f" {operation.name} ".join(numbers)


def dimension_error(complaint: str, *quantities: Quantity) -> InputError:
    """Dimensions that do not fit often come from a doubtful unit, so the complaint says how any was read."""
    notes = sorted({note for quantity in quantities for note in notes_of(quantity)})
    return InputError(f"{complaint}. {' '.join(notes)}" if notes else complaint)


# The error, derived from the steps


def last_step_of(quantity: Quantity) -> Step | None:
    """The operation that gave it, with the operands; None if it is linear in its sources."""
    return quantity._step if quantity._dependence == _CURVED else None


def steps_behind(
    results: Iterable[Quantity], step_of: Callable[[Quantity], Step | None] = last_step_of
) -> dict[Quantity, Step | None]:
    """Every quantity behind the results, after its operands, with its step. A model may be too deep for recursion."""
    steps: dict[Quantity, Step | None] = {}
    pending: list[tuple[Quantity, Step | None]] = [(result, None) for result in results]
    while pending:
        quantity, finished_step = pending.pop()
        if quantity in steps:
            continue
        if finished_step or not (step := step_of(quantity)):
            steps[quantity] = finished_step
        else:
            pending.append((quantity, step))
            for operand in reversed(step[1]):
                pending.append((operand, None))
    return steps


def slopes_of(step: Step, value: float) -> list[float]:
    """In NumPy's arithmetic, which gives infinity or NaN where Python's would raise. The caller sets its errstate."""
    operation, operands = step
    numbers = [np.float64(operand._value) for operand in operands]
    return list(map(float, operation.slopes(*numbers, np.float64(value))))


def _error_in(quantity: Quantity) -> _Error:
    if quantity._error is None:
        quantity._error = _derived_error(quantity)
        quantity._step = last_step_of(quantity)  # Without curvature, the sensitivities are the whole model.
    return quantity._error


def _step_to_derive(quantity: Quantity) -> Step | None:
    step = quantity._step  # It is read first, since another thread may drop it once the error is there.
    return step if quantity._error is None else None


@np.errstate(all="ignore")
def _derived_error(result: Quantity) -> _Error:
    """From the quantities behind it whose errors are known. Each step is visited once forward, and once backward."""
    known: dict[Quantity, _Error] = {}
    roundings: dict[Quantity, float] = {}
    links = []  # Each quantity with an operand, and its slope with respect to that.
    singularity = None
    for quantity, step in steps_behind([result], _step_to_derive).items():
        if step is None:
            error = known[quantity] = _error_in(quantity)
            roundings[quantity] = error.rounding
            singularity = singularity or error.singularity
            continue
        slopes = slopes_of(step, quantity._value)
        rounding = _rounding_in(step, slopes, quantity._value)
        for operand, slope in zip(step[1], slopes, strict=True):
            if math.isfinite(slope):
                rounding += abs(slope) * roundings[operand]
                links.append((quantity, operand, slope))
            else:
                singularity = singularity or _singularity(step, operand)
        roundings[quantity] = rounding

    weights: dict[Quantity, float] = defaultdict(float, {result: 1.0})
    for quantity, operand, slope in reversed(links):  # The chain rule, GUM eq. 11b.
        weights[operand] += weights[quantity] * slope
    return _sum_of([(weights[quantity], error) for quantity, error in known.items()], roundings[result], singularity)


def _rounding_in(step: Step, slopes: list[float], value: float) -> float:
    """What this step alone loses. For a sum it is known exactly."""
    operation, operands = step
    if operation not in SUMS:
        return math.ulp(value) / 2
    return abs(math.fsum([*(slope * operand._value for operand, slope in zip(operands, slopes, strict=True)), -value]))


def _singularity(step: Step, operand: Quantity) -> str | None:
    """For an operand with no finite slope. That does no harm if none of its sources has any uncertainty."""
    if operand._dependence == _EXACT:
        return None
    names = [f"'{source.path[0]}'" for source in sensitivities_of(operand) if source.uncertainty.standard]
    listed = ", ".join(dict.fromkeys(names[:_MOST_NAMED]))
    return f"{_spelled(*step)} has no finite derivative with respect to {listed}" if names else None


def _sum_of(terms: Iterable[tuple[float, _Error]], rounding: float = 0.0, singularity: str | None = None) -> _Error:
    """Σ wᵢeᵢ. A source keeps its place even if its sensitivity comes out as zero."""
    sensitivities: dict[Source, float] = {}
    notes: list[str] = []
    nests: list[Nest] = []
    for weight, error in terms:
        for source, sensitivity in error.sensitivities.items():
            sensitivities[source] = sensitivities.get(source, 0.0) + weight * sensitivity
        notes += error.notes
        nests += error.nests
    return _Error(sensitivities, rounding, tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(nests)), singularity)


def sensitivities_of(quantity: Quantity) -> Mapping[Source, float]:
    return _error_in(quantity).sensitivities


def nests_of(quantity: Quantity) -> tuple[Nest, ...]:
    """What the budgets that it was computed from hand on."""
    return _error_in(quantity).nests


def paths_of(quantity: Quantity) -> dict[Source, tuple[str, ...]]:
    """The places that those budgets give their sources. Where two hold one source, the first counts."""
    return {source: path for nest in reversed(nests_of(quantity)) for source, path in nest.paths.items()}


def notes_of(quantity: Quantity) -> list[str]:
    return sorted(set(_error_in(quantity).notes))


def rounding_of(quantity: Quantity) -> float:
    return _error_in(quantity).rounding


def singularity_of(quantity: Quantity) -> str | None:
    """Why it has no first-order budget; None if it has one."""
    return _error_in(quantity).singularity


# Quantities whose error is given


def _changed(quantity: Quantity, scale: Scale | None = None, **of_its_error: Any) -> Quantity:
    error = _error_in(quantity)._replace(**of_its_error)
    scale = scale or quantity._scale
    return Quantity(quantity._value, quantity._dimension, scale, quantity._dependence, error, quantity._step)


def _linear(value: float, error: _Error, dimension: Dimension = (), scale: Scale = PLAIN) -> Quantity:
    return Quantity(value, dimension, scale, _LINEAR if error.sensitivities else _EXACT, error)


def nested(quantity: Quantity, nest: Nest) -> Quantity:
    return _changed(quantity, nests=(nest,))


def with_note(quantity: Quantity, note: str) -> Quantity:
    """A note becomes a warning of every budget that uses the quantity."""
    return _changed(quantity, notes=(*_error_in(quantity).notes, note))


def with_rounding_as(quantity: Quantity, source: Source) -> Quantity:
    """Its rounding error becomes a source, so that no further budget counts it again."""
    total = quantity + error_of(source, quantity._dimension)
    return _changed(total, total._scale._replace(is_level=quantity._scale.is_level), rounding=0.0)


def restricted(quantity: Quantity, keep: Callable[[Source], bool]) -> Quantity:
    """The same value, linear in only some of its sources."""
    kept = {source: slope for source, slope in sensitivities_of(quantity).items() if keep(source)}
    return _linear(quantity._value, _Error(kept, nests=nests_of(quantity)), quantity._dimension)


def without(quantity: Quantity, source: Source) -> Quantity:
    """A quantity that is linear in its sources, less one of them."""
    rest = {other: slope for other, slope in sensitivities_of(quantity).items() if other is not source}
    return _changed(quantity, sensitivities=rest)


def bare_error(quantity: Quantity, nest: Nest) -> Quantity:
    """Its first-order error alone, as a pure number of value zero, with the rows that `nest` gives it."""
    return _linear(0.0, _Error(sensitivities_of(quantity), nests=(replace(nest, is_linearised=True),)))


def input_of(exact: Quantity, source: Source) -> Quantity:
    """An exact value, with the error of one source."""
    error = _error_in(exact)
    error = _Error({source: 1.0}, error.rounding, error.notes + source.uncertainty.remarks)
    return Quantity(exact._value, exact._dimension, exact._scale, _LINEAR, error)


def error_of(source: Source, dimension: Dimension = ()) -> Quantity:
    """The source's error: zero, with a sensitivity of one."""
    return input_of(Quantity(0.0, dimension), source)


def weighted_sum(weights: Iterable[float], quantities: Iterable[Quantity]) -> Quantity:
    """The linear combination of those quantities whose weight is not zero."""
    return linear_combination(
        (weight, quantity) for weight, quantity in zip(weights, quantities, strict=True) if weight
    )


def linear_combination(terms: Iterable[tuple[float, Quantity]]) -> Quantity:
    """Σ wᵢqᵢ, of pure numbers that are linear in their sources. A source whose weight is zero keeps its row."""
    value = 0.0
    errors = []
    for given_weight, quantity in terms:
        assert not quantity._dimension and quantity._dependence != _CURVED
        weight, _ = number_and_unit(given_weight)  # It refuses one that is not finite.
        value += weight * quantity._value
        errors.append((weight, _error_in(quantity)))
    return _linear(value, _sum_of(errors))
