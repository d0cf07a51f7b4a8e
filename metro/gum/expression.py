"""Model expressions. They are parsed into steps over a fixed table of operations, and never run as Python."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from metro.errors import InputError, quoted, suggest
from metro.gum.arithmetic.operations import ADD, DIVIDE, FUNCTIONS, MULTIPLY, NEGATE, POWER, SUBTRACT, Operation
from metro.gum.quantity import Quantity, apply

MAX_LENGTH = 10_000
MAX_DEPTH = 50
_CONSTANTS = {"pi": math.pi, "π": math.pi}
_SIGNS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-"})
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_BINARY = {"+": ADD, "-": SUBTRACT, "*": MULTIPLY, "/": DIVIDE, "^": POWER}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}  # The higher binds first.
_SIGN_BINDING = 3  # -x^2 is -(x^2).
_END = ""  # The token after the last.
_TOKENS_QUOTED = 4  # Before a mistake, to show where it is.
_ALIASES = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "lg": "log10"}


def canonical(name: str) -> str:
    """One spelling for names that look alike, such as those with the micro sign and with mu."""
    return unicodedata.normalize("NFKC", name).strip()


@dataclass(frozen=True)
class _Call:
    name: str
    count: int


@dataclass(frozen=True)
class Expression:
    """In postfix order: numbers, names, operations and calls."""

    steps: tuple[float | str | Operation | _Call, ...]

    @property
    def names(self) -> set[str]:
        return {step if isinstance(step, str) else step.name for step in self.steps if isinstance(step, str | _Call)}

    def operands_of(self, *operations: Operation) -> Iterator[tuple["Expression", "Expression"]]:
        """The left and the right operand of each of these binary operations, the innermost first."""
        for at, step in enumerate(self.steps):
            if step in operations:
                right = self._operand_before(at)
                yield self._operand_before(at - len(right.steps)), right

    def _operand_before(self, end: int) -> "Expression":
        start, lacking = end, 1
        while lacking:
            start -= 1
            step = self.steps[start]
            lacking -= 1
            if not isinstance(step, float | str):
                lacking += step.count if isinstance(step, _Call) else step.function.nin
        return Expression(self.steps[start:end])

    def evaluate(
        self,
        known: Mapping[str, Quantity],
        lines: Mapping[str, Callable[[Quantity], Quantity]],
        arguments: dict["Expression", Quantity] | None = None,
    ) -> Quantity:
        """A user's name hides a constant or function of the same name.

        `arguments` collects what the lines are read at. One that is written again is the same reading, with the same
        scatter. A bare number names no reading, so it is a new one each time.
        """
        arguments = {} if arguments is None else arguments
        stack: list[Quantity] = []
        for at, step in enumerate(self.steps):
            if isinstance(step, float):
                stack.append(Quantity(step))
            elif isinstance(step, str):
                stack.append(_value_of(step, known))
            elif isinstance(step, _Call) and step.name in lines and step.count == 1:
                written, argument = self._operand_before(at), stack.pop()
                stack.append(lines[step.name](arguments.setdefault(written, argument) if written.names else argument))
            else:
                operation = _function(step) if isinstance(step, _Call) else step
                operands = [stack.pop() for _ in range(operation.function.nin)]
                stack.append(apply(operation, *reversed(operands)))
        return stack[0]


def _value_of(name: str, known: Mapping[str, Quantity]) -> Quantity:
    if name in known:
        return known[name]
    if name in _CONSTANTS:
        return Quantity(_CONSTANTS[name])
    raise InputError(f"the name {quoted(name)} is not defined; {suggest(name, known or ['pi'])}")


def _function(call: _Call) -> Operation:
    name = call.name.casefold()
    operation = FUNCTIONS.get(_ALIASES.get(name, name))
    if operation is None:
        raise InputError(f"{quoted(call.name)} is not a function; to multiply write *, or {suggest(name, FUNCTIONS)}")
    if call.count != operation.function.nin:
        raise InputError(f"{name} takes {operation.function.nin} argument(s), not {call.count}; decimals take a point")
    return operation


def parse(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the model has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
    parser = _Parser([*_tokens(text), _END])
    parser.expression(binding=0, depth=0)
    parser.expect(_END)
    return Expression(tuple(parser.steps))


def _tokens(text: str) -> Iterator[str]:
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text)
    text = canonical(text).translate(_SIGNS).replace("**", "^")
    start = 0
    while start < len(text):
        end = _end_of_token(text, start)
        if not text[start].isspace():
            yield text[start:end]
        start = end


def _end_of_token(text: str, start: int) -> int:
    """A token is a number, a name or one other character."""
    if number := _NUMBER.match(text, start):
        return number.end()
    end = start + 1
    if text[start].isidentifier():
        while end < len(text) and ("a" + text[end]).isidentifier():  # A digit may go on a name, but not begin one.
            end += 1
    return end


class _Parser:
    """Precedence climbing."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens
        self.at = 0
        self.steps: list[float | str | Operation | _Call] = []

    @property
    def next_token(self) -> str:
        return self.tokens[self.at]

    def accept(self, token: str) -> bool:
        if self.next_token != token:
            return False
        if token != _END:
            self.at += 1
        return True

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected("an operator, such as *," if token == _END else f"an operator or '{token}'")

    def unexpected(self, wanted: str) -> InputError:
        before = " ".join(self.tokens[max(self.at - _TOKENS_QUOTED, 0) : self.at])
        place = f"after {quoted(before)}" if before else "at the start"
        instead = "the end" if self.next_token == _END else quoted(self.next_token)
        return InputError(f"{wanted} is expected {place}, not {instead}")

    def expression(self, binding: int, depth: int) -> None:
        """An operand, and all that follows with operators that bind more tightly than `binding`."""
        if depth > 3 * MAX_DEPTH:  # A bracket may stand behind two operators.
            raise InputError(f"the model is nested deeper than the limit of {MAX_DEPTH}")
        self.operand(depth)
        while _BINDING.get(self.next_token, 0) > binding:
            operator = self.next_token
            self.at += 1
            # An exponent takes further powers with it: a^b^c is a^(b^c).
            self.expression(_SIGN_BINDING if operator == "^" else _BINDING[operator], depth + 1)
            self.steps.append(_BINARY[operator])

    def operand(self, depth: int) -> None:
        token = self.next_token
        if self.accept("-") or self.accept("+"):
            self.expression(_SIGN_BINDING, depth + 1)
            if token == "-":
                self.steps.append(NEGATE)
        elif self.accept("("):
            self.expression(0, depth + 1)
            self.expect(")")
        elif _NUMBER.fullmatch(token) and math.isfinite(float(token)):
            self.at += 1
            self.steps.append(float(token))
        elif token.isidentifier():
            self.at += 1
            if self.accept("("):
                self.call(token, depth)
            else:
                self.steps.append(token)
        else:
            raise self.unexpected("a name, a number or '('")

    def call(self, name: str, depth: int) -> None:
        """From after the opening bracket."""
        self.expression(0, depth + 1)
        count = 1
        while self.accept(","):
            self.expression(0, depth + 1)
            count += 1
        self.expect(")")
        self.steps.append(_Call(name, count))
