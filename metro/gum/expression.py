"""Model expressions. They are parsed into steps over a fixed table of operations, and never run as Python."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from metro.errors import InputError, quoted, suggest
from metro.gum.operations import ADD, DIVIDE, FUNCTIONS, MULTIPLY, NEGATE, POWER, SUBTRACT, Operation
from metro.gum.quantity import Quantity, apply

MAX_LENGTH = 10_000
MAX_DEPTH = 50
_CONSTANTS = {"pi": math.pi, "π": math.pi}
_SIGNS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-"})
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_BINARY = {"+": (1, ADD), "-": (1, SUBTRACT), "*": (2, MULTIPLY), "/": (2, DIVIDE), "^": (4, POWER)}
_SIGN_BINDING = 3  # -x^2 is -(x^2).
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

    def evaluate(self, known: Mapping[str, Quantity], lines: Mapping[str, Callable[[Quantity], Quantity]]) -> Quantity:
        """A user's name hides a constant or function of the same name."""
        stack: list[Quantity] = []
        for step in self.steps:
            if isinstance(step, float):
                stack.append(Quantity(step))
            elif isinstance(step, str):
                if step not in known and step not in _CONSTANTS:
                    raise InputError(f"the name {quoted(step)} is not defined; {suggest(step, known or ['pi'])}")
                stack.append(known[step] if step in known else Quantity(_CONSTANTS[step]))
            elif isinstance(step, _Call) and step.name in lines and step.count == 1:
                stack.append(lines[step.name](stack.pop()))
            else:
                operation = _function(step) if isinstance(step, _Call) else step
                operands = [stack.pop() for _ in range(operation.function.nin)]
                stack.append(apply(operation, *reversed(operands)))
        return stack[0]


def _function(call: _Call) -> Operation:
    name = call.name.casefold()
    if not (operation := FUNCTIONS.get(_ALIASES.get(name, name))):
        raise InputError(f"{quoted(call.name)} is not a function; to multiply write *, or {suggest(name, FUNCTIONS)}")
    if call.count != operation.function.nin:
        raise InputError(f"{name} takes {operation.function.nin} argument(s), not {call.count}; decimals take a point")
    return operation


def parse(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the model has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
    parser = _Parser([*_tokens(text), ""])
    parser.expression(0, 0)
    parser.expect("")
    return Expression(tuple(parser.steps))


def _tokens(text: str) -> Iterator[str]:
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text)
    text, at = canonical(text).translate(_SIGNS).replace("**", "^"), 0
    while at < len(text):
        end = number.end() if (number := _NUMBER.match(text, at)) else at + 1
        if text[at].isidentifier():
            while end < len(text) and ("a" + text[end]).isidentifier():
                end += 1
        if not text[at].isspace():
            yield text[at:end]
        at = end


class _Parser:
    """Precedence climbing."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens, self.at = tokens, 0
        self.steps: list[float | str | Operation | _Call] = []

    def accept(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found and bool(token)
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"an operator or '{token}'" if token else "an operator, such as *,")

    def unexpected(self, wanted: str) -> InputError:
        found, before = self.tokens[self.at], " ".join(self.tokens[max(self.at - 4, 0) : self.at])
        place = f"after {quoted(before)}" if before else "at the start"
        return InputError(f"{wanted} is expected {place}, not {quoted(found) if found else 'the end'}")

    def expression(self, binding: int, depth: int) -> None:
        if depth > 3 * MAX_DEPTH:  # A bracket may stand behind two operators.
            raise InputError(f"the model is nested deeper than the limit of {MAX_DEPTH}")
        self.operand(depth)
        while (found := _BINARY.get(self.tokens[self.at])) and found[0] > binding:
            self.at += 1
            self.expression(_SIGN_BINDING if found[1] is POWER else found[0], depth + 1)
            self.steps.append(found[1])

    def operand(self, depth: int) -> None:
        token = self.tokens[self.at]
        if self.accept("-") or self.accept("+"):
            self.expression(_SIGN_BINDING, depth + 1)
            self.steps += [NEGATE] * (token == "-")
        elif self.accept("("):
            self.expression(0, depth + 1)
            self.expect(")")
        elif _NUMBER.fullmatch(token) and math.isfinite(float(token)):
            self.at += 1
            self.steps.append(float(token))
        elif token.isidentifier():
            self.at += 1
            count = 0
            while self.accept("," if count else "("):
                self.expression(0, depth + 1)
                count += 1
            if count:
                self.expect(")")
            self.steps.append(_Call(token, count) if count else token)
        else:
            raise self.unexpected("a name, a number or '('")
