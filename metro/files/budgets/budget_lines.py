"""The names that a budget file's fitted lines and polynomials give to its models."""

from collections.abc import Callable, Iterator, Mapping

from metro.errors import InputError
from metro.files.budgets.budget_keys import LineTable
from metro.gum.arithmetic.operations import ADD, DIVIDE, SUBTRACT
from metro.gum.curves.curve import Curve, holds_scatter
from metro.gum.expression import Expression, canonical
from metro.gum.linear_propagation import Definition
from metro.gum.quantity import Quantity


def coefficient_names(name: str, line: LineTable) -> list[str]:
    roles = ["intercept", "slope", *(f"a{power}" for power in range(2, line.degree + 1))]
    return [f"{canonical(name)}_{role}" for role in roles]


def functions_of(name: str, curve: Curve) -> dict[str, Callable[[Quantity], Quantity]]:
    return {canonical(name): curve, _inverse_name(name): curve.inverse}


def line_definitions(lines: dict[str, LineTable], used: set[str]) -> list[Definition]:
    """How each curve was fitted, for those among the `used` names that are more than a plain line read forward."""
    definitions = []
    for name, line in lines.items():
        is_inverted = _inverse_name(name) in used
        is_used = is_inverted or not used.isdisjoint([canonical(name), *coefficient_names(name, line)])
        is_weighted = line.y_standard is not None or line.weights is not None
        if is_used and (is_inverted or is_weighted or line.degree > 1):
            shape = "a straight line" if line.degree == 1 else f"a polynomial of degree {line.degree}"
            method = "total" if line.x_standard is not None else "weighted" if is_weighted else "ordinary"
            definitions.append(
                Definition(name, None, f"{shape} fitted to {len(line.x)} points by {method} least squares")
            )
    return definitions


def require_scatter_of_readings(
    name: str, curve: Curve, models: Mapping[str, Expression], quantities: Mapping[str, Quantity]
) -> None:
    """A model that inverts a line as (y − intercept)/slope leaves out y's scatter about it, unless y holds that."""
    line = canonical(name)
    for names in _readings_inverted_by_hand(f"{line}_intercept", f"{line}_slope", models):
        if not any(holds_scatter(quantities[reading], curve) for reading in names & quantities.keys()):
            raise InputError(
                f"a model inverts the line {name} by hand, which leaves out the new reading's scatter about the line; "
                f"write {_inverse_name(name)}(y)"
            )


def _readings_inverted_by_hand(intercept: str, slope: str, models: Mapping[str, Expression]) -> Iterator[set[str]]:
    """The names in each reading that the slope divides, less the intercept or alone. `models` are in order of use.

    The intercept over the slope is the method of standard additions, which has no new reading.
    """
    differences: dict[str, set[str]] = {}  # The models that hold a reading less the intercept, with its names.

    def reading_in(expression: Expression) -> set[str] | None:
        for left, right in expression.operands_of(ADD, SUBTRACT) if intercept in expression.names else ():
            if intercept in (names := left.names | right.names):
                return names - {intercept}
        return next((differences[name] for name in sorted(expression.names & differences.keys())), None)

    for name, model in models.items():
        for numerator, denominator in model.operands_of(DIVIDE) if slope in model.names else ():
            if slope not in denominator.names:
                continue
            if (reading := reading_in(numerator)) is not None:
                yield reading
            elif len(numerator.steps) == 1 and numerator.names - {intercept}:
                yield numerator.names
        if (reading := reading_in(model)) is not None:
            differences[name] = reading


def _inverse_name(name: str) -> str:
    return f"{canonical(name)}_inverse"
