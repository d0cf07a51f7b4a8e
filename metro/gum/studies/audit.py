"""Recompute a printed budget. Every printed number stands for the interval that rounds to it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from metro.gum.source import UNBOUNDED, half_width_divisor
from metro.tabular import Tabular

AGREES = "agrees"
ROUNDED_UP = "rounded-up"
DISAGREES = "disagrees"
_BEST_TO_WORST = (AGREES, ROUNDED_UP, DISAGREES)
_SLACK = 1e-9  # Relative. It keeps floating-point error out of the verdicts.
_CANCELLATION_SLACK = 1e-14  # Of a correlation's square, which may cancel the rest of a variance.
_USUAL_FACTORS = (2, 1.96, 1.65, 2.58, 3)
_DIVISORS = {"1": 1.0, "√2": 2**0.5, "√3": 3**0.5, "2": 2.0, "√6": 6**0.5, "3": 3.0, "2√3": 12**0.5}


@dataclass(frozen=True)
class Span:
    """An interval of magnitudes."""

    low: float
    high: float

    @classmethod
    def exactly(cls, number: float) -> "Span":
        return cls(number, number)

    def __mul__(self, other: "Span | float") -> "Span":
        other = other if isinstance(other, Span) else Span.exactly(other)
        return Span(self.low * other.low, self.high * other.high)

    def inverse(self) -> "Span":
        return Span(1 / self.high, 1 / self.low if self.low else math.inf)

    def meets(self, other: "Span") -> bool:
        return self.low <= other.high * (1 + _SLACK) and other.low <= self.high * (1 + _SLACK)


@dataclass(frozen=True)
class Printed:
    """`step` is one unit of the last digit, or zero for an exact number."""

    text: str
    value: float
    step: float
    unit: str = ""

    @property
    def span(self) -> Span:
        return Span(max(abs(self.value) - self.step / 2, 0.0), abs(self.value) + self.step / 2)

    def verdict(self, computed: Span) -> str:
        if self.span.meets(computed):
            return AGREES
        if computed.low <= abs(self.value) < computed.high * (1 - _SLACK) + self.step:
            return ROUNDED_UP
        return DISAGREES


@dataclass(eq=False)
class Entry:
    """A row. `kind` is "source", "correlation", "sum" (of its `parts`) or "expanded" (of its one part).

    `to_standard` and `to_contribution` are the factors that the units ask for; the first of several is the usual one.
    """

    name: str
    line: int
    kind: str = "source"
    value: Printed | None = None
    distribution: str | None = None
    divisor: Printed | None = None
    standard: Printed | None = None
    sensitivity: Printed | None = None
    contribution: Printed | None = None
    to_standard: float = 1.0
    to_contribution: tuple[float, ...] = (1.0,)
    to_total: float = 1.0
    type: str = ""
    named_divisor: Printed | None = None  # The k in "normal, k = 2".
    half_width: bool = False  # Whether the value is known to be one.
    parts: list["Entry"] = field(default_factory=list)


@dataclass(frozen=True)
class Finding:
    """A row that gives nothing to recompute is not `checked`, and counts as agreeing."""

    source: str
    line: int
    verdict: str
    checked: bool
    printed: str = ""
    computed: tuple[float, float] | None = None
    cause: str = ""


@dataclass(frozen=True)
class Audit(Tabular):
    rows: tuple[Finding, ...]
    notes: tuple[str, ...] = ()

    @property
    def disagrees(self) -> bool:
        return any(row.verdict == DISAGREES for row in self.rows)

    def _table(self) -> list[dict[str, object]]:
        return [dict(vars(row)) for row in self.rows]


_Slip = tuple[str, Span]  # A common mistake, and the number that it would give.


@dataclass(frozen=True)
class _Check:
    """What is printed, what it should be, and the slips that might explain it, the likeliest first."""

    printed: Printed
    expected: Span
    slips: Iterable[_Slip]


def audit(entries: Sequence[Entry], coarser: Sequence[Entry], notes: Sequence[str]) -> Audit:
    """Each row is judged from the printed numbers that it rests on, so that one slip is reported once.

    `coarser` are the same rows with any doubt about their rounding in their favour. Only they can disagree.
    """
    findings = []
    for entry, coarser_entry in zip(entries, coarser, strict=True):
        finding = judge(entry)
        findings.append(judge(coarser_entry) if finding.verdict == DISAGREES else finding)
    return Audit(tuple(findings), tuple(notes))


def judge(entry: Entry) -> Finding:
    """The worst of a row's checks; of equally bad ones, the last."""
    findings = [_finding(entry, check) for check in _checks(entry)]
    if not findings:
        printed = entry.contribution.text if entry.contribution else ""
        return Finding(entry.name, entry.line, AGREES, checked=False, printed=printed)
    return max(reversed(findings), key=lambda finding: _BEST_TO_WORST.index(finding.verdict))


def _finding(entry: Entry, check: _Check) -> Finding:
    verdict = check.printed.verdict(check.expected)
    cause = ""
    if verdict == DISAGREES:
        cause = next((slip for slip, span in check.slips if check.printed.span.meets(span)), "")
    computed = (check.expected.low, check.expected.high)
    return Finding(entry.name, entry.line, verdict, True, check.printed.text, computed, cause)


def _checks(entry: Entry) -> Iterator[_Check]:
    if entry.kind == "source":
        yield from _check_divisor(entry)
        yield from _check_standard(entry)
        yield from _check_contribution(entry)
    elif entry.contribution and entry.parts:
        if entry.kind == "sum":
            total = _root_sum(entry.parts) * (1 / entry.to_total)
            yield _Check(entry.contribution, total, _sum_slips(entry, total))
        else:
            combined = _term_in_sum(entry.parts[0]) * (1 / entry.to_total)
            k = entry.divisor.span if entry.divisor else Span.exactly(2)
            yield _Check(entry.contribution, combined * k, _expansion_slips(combined, k))


def _check_divisor(entry: Entry) -> Iterator[_Check]:
    proper = _proper_divisor(entry)
    if proper is None or entry.divisor is None or entry.divisor.span.meets(proper):
        return
    # Twice the divisor is right for a full width, such as a display's resolution.
    may_be_full_width = not (entry.half_width or entry.named_divisor)
    if may_be_full_width and entry.divisor.span.meets(proper * 2):
        return
    exact = Printed(entry.divisor.text, entry.divisor.value, step=0)  # A wrong divisor is not one rounded up.
    yield _Check(exact, proper, [(_wrong_divisor(entry, entry.divisor.text), entry.divisor.span)])


def _check_standard(entry: Entry) -> Iterator[_Check]:
    if entry.standard and (expected := _standard_from_value(entry)):
        yield _Check(entry.standard, expected, [*_divisor_slips(entry, expected), *_unit_slips(expected)])


def _check_contribution(entry: Entry) -> Iterator[_Check]:
    standard = _standard(entry)
    if entry.contribution is None or standard is None:
        return
    candidates = [standard * _sensitivity(entry) * factor for factor in entry.to_contribution]
    expected = next((span for span in candidates if entry.contribution.span.meets(span)), candidates[0])
    slips = []
    if entry.sensitivity:
        slips.append(("the sensitivity is forgotten", standard * entry.to_contribution[0]))
    if not entry.standard:
        slips += _divisor_slips(entry, expected)
    slips += _unit_slips(expected)
    slips.append(("it is the square, a variance", expected * expected))
    yield _Check(entry.contribution, expected, slips)


def _proper_divisor(entry: Entry) -> Span | None:
    """The one that the row's distribution asks for, if it asks for one."""
    if entry.named_divisor:
        return entry.named_divisor.span
    if entry.distribution is None or entry.distribution in ("trapezoidal", *UNBOUNDED):
        return None
    return Span.exactly(half_width_divisor(entry.distribution))


def _divisor(entry: Entry) -> Span:
    """The one that the row uses."""
    if entry.divisor:
        return entry.divisor.span
    if proper := _proper_divisor(entry):
        return proper
    if entry.distribution == "trapezoidal":
        return Span(_DIVISORS["√3"], _DIVISORS["√6"])  # From a rectangle to a triangle.
    return Span.exactly(1)


def _sensitivity(entry: Entry) -> Span:
    return entry.sensitivity.span if entry.sensitivity else Span.exactly(1)


def _standard_from_value(entry: Entry) -> Span | None:
    return entry.value.span * _divisor(entry).inverse() * entry.to_standard if entry.value else None


def _standard(entry: Entry) -> Span | None:
    return entry.standard.span if entry.standard else _standard_from_value(entry)


def _term_in_sum(entry: Entry) -> Span:
    """As printed, or else as computed."""
    if entry.contribution:
        return entry.contribution.span * entry.to_total
    if entry.parts:
        return _root_sum(entry.parts)
    standard = _standard(entry) or Span.exactly(0)
    return standard * _sensitivity(entry) * entry.to_contribution[0] * entry.to_total


def _root_sum(entries: Sequence[Entry]) -> Span:
    """A correlation's square counts with the correlation's sign."""
    low = high = 0.0
    correlation_squares = 0.0
    for entry in entries:
        term = _term_in_sum(entry)
        is_correlation = entry.kind == "correlation"
        if is_correlation:
            correlation_squares += term.high**2
        if is_correlation and entry.contribution and entry.contribution.value < 0:
            low -= term.high**2
            high -= term.low**2
        else:
            low += term.low**2
            high += term.high**2
    slack = _CANCELLATION_SLACK * correlation_squares
    return Span(math.sqrt(max(low - slack, 0)), math.sqrt(max(high + slack, 0)))


def _wrong_divisor(entry: Entry, used: str) -> str:
    proper = _proper_divisor(entry)
    divisor = proper or _divisor(entry)
    usual_names = (name for name, number in _DIVISORS.items() if divisor.meets(Span.exactly(number)))
    name = next(usual_names, f"{divisor.low:.3g}")
    if used != "1":
        return f"it is divided by {used}, not by {name}"
    if proper and not entry.named_divisor:
        return f"the division by {name} is missing"
    return f"k is forgotten: the value is not divided by {name}"


def _divisor_slips(entry: Entry, expected: Span) -> Iterator[_Slip]:
    divisor = _divisor(entry)
    for name, number in _DIVISORS.items():
        yield _wrong_divisor(entry, name), expected * divisor * (1 / number)
    yield "it is multiplied by the divisor", expected * divisor * divisor


def _unit_slips(expected: Span) -> Iterator[_Slip]:
    causes = {
        100: "percent is taken for a fraction, or the reverse",
        1000: "a unit's prefix is off by 1000",
        10: "the decimal point is misplaced",
    }
    for factor, cause in causes.items():
        yield cause, expected * factor
        yield cause, expected * (1 / factor)


def _expansion_slips(combined: Span, k: Span) -> Iterator[_Slip]:
    yield "k is forgotten", combined
    for other_k in _USUAL_FACTORS:
        yield f"k = {other_k:g} is used", combined * other_k
    yield from _unit_slips(combined * k)


def _sum_slips(entry: Entry, total: Span) -> Iterator[_Slip]:
    terms = [_term_in_sum(summand) * (1 / entry.to_total) for summand in entry.parts]
    linear_sum = Span(sum(term.low for term in terms), sum(term.high for term in terms))
    yield "the terms are added linearly, not as a root sum of squares", linear_sum
    yield "the square root is not taken", total * total
    for summand, term in zip(entry.parts, terms, strict=True):
        from_lows = math.sqrt(max(total.low**2 - term.low**2, 0))
        from_highs = math.sqrt(max(total.high**2 - term.high**2, 0))
        yield f"'{summand.name}' is left out", Span(*sorted((from_lows, from_highs)))
    yield "it is already multiplied by k = 2", total * 2
    yield from _unit_slips(total)
