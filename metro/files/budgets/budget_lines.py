"""The names that a budget file's fitted lines and polynomials give to its models."""

from collections.abc import Callable, Iterable, Mapping

from metro.files.budgets.budget_keys import LineTable
from metro.gum.curves.curve import Curve
from metro.gum.expression import Expression, canonical
from metro.gum.linear_propagation import Definition
from metro.gum.operations import ADD, SUBTRACT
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


def inversions_by_hand(lines: Iterable[str], models: Mapping[str, Expression]) -> list[str]:
    """A warning for each line that a model inverts as (y − intercept)/slope. `models` are in their order of use."""
    warnings = []
    for name in map(canonical, lines):
        if _is_inverted_by_hand(f"{name}_intercept", f"{name}_slope", models):
            warnings.append(
                f"A model inverts the line {name} by hand, which leaves out a new reading's scatter about the line. "
                f"Unless an input holds that, write {_inverse_name(name)}(y)."
            )
    return warnings


def _is_inverted_by_hand(intercept: str, slope: str, models: Mapping[str, Expression]) -> bool:
    """Whether the slope divides a reading less the intercept, or a reading alone.

    The intercept over the slope is the method of standard additions, which has no new reading.
    """
    differences: set[str] = set()  # The models that hold a reading less the intercept.

    def holds_difference(expression: Expression) -> bool:
        is_sum = ADD in expression.steps or SUBTRACT in expression.steps
        return (intercept in expression.names and is_sum) or not differences.isdisjoint(expression.names)

    for name, model in models.items():
        for numerator, denominator in model.quotients() if slope in model.names else ():
            is_one_name = len(numerator.steps) == 1 and bool(numerator.names - {intercept})
            if slope in denominator.names and (is_one_name or holds_difference(numerator)):
                return True
        if holds_difference(model):
            differences.add(name)
    return False


def _inverse_name(name: str) -> str:
    return f"{canonical(name)}_inverse"
