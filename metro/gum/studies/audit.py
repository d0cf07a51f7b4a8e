"""Recompute a printed budget. Every printed number stands for the interval that rounds to it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from metro.gum.source import UNBOUNDED, half_width_divisor
from metro.tabular import Tabular

AGREES, ROUNDED_UP, DISAGREES = "agrees", "rounded-up", "disagrees"
_SLACK = 1e-9
_DIVISORS = {"1": 1.0, "√2": 2**0.5, "√3": 3**0.5, "2": 2.0, "√6": 6**0.5, "3": 3.0, "2√3": 12**0.5}


@dataclass(frozen=True)
class Span:
    """An interval of magnitudes."""

    low: float
    high: float

    def __mul__(self, other: "Span | float") -> "Span":
        other = other if isinstance(other, Span) else Span(other, other)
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
        return ROUNDED_UP if computed.low <= abs(self.value) < computed.high * (1 - _SLACK) + self.step else DISAGREES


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


_Check = tuple[Printed, Span, Iterator[tuple[str, Span]]]  # What is printed, what it should be, and what it may be.


def audit(entries: Sequence[Entry], coarser: Sequence[Entry], notes: Sequence[str]) -> Audit:
    """Each row is judged from the printed numbers that it rests on, so that one slip is reported once.

    `coarser` are the same rows with any doubt about their rounding in their favour. Only they can disagree.
    """
    pairs = zip(map(judge, entries), coarser, strict=True)
    return Audit(tuple(judge(other) if found.verdict == DISAGREES else found for found, other in pairs), tuple(notes))


def judge(entry: Entry) -> Finding:
    findings = []
    for printed, computed, slips in _checks(entry):
        verdict, cause = printed.verdict(computed), ""
        if verdict == DISAGREES:
            cause = next((slip for slip, span in slips if printed.span.meets(span)), "")
        findings.append(
            Finding(entry.name, entry.line, verdict, True, printed.text, (computed.low, computed.high), cause)
        )
    if not findings:
        return Finding(entry.name, entry.line, AGREES, False, entry.contribution.text if entry.contribution else "")
    return max(reversed(findings), key=lambda finding: (AGREES, ROUNDED_UP, DISAGREES).index(finding.verdict))


def _checks(entry: Entry) -> Iterator[_Check]:
    if entry.kind == "source":
        yield from _source_checks(entry)
    elif entry.contribution and entry.parts and entry.kind == "sum":
        yield entry.contribution, (total := _root_sum(entry.parts) * (1 / entry.to_total)), _sum_slips(entry, total)
    elif entry.contribution and entry.parts:
        combined = _span(entry.parts[0]) * (1 / entry.to_total)
        k = entry.divisor.span if entry.divisor else Span(2, 2)
        others = ((f"k = {each:g} is used", combined * each) for each in (2, 1.96, 1.65, 2.58, 3))
        yield (
            entry.contribution,
            combined * k,
            iter([("k is forgotten", combined), *others, *_unit_slips(combined * k)]),
        )


def _proper_divisor(entry: Entry) -> Span | None:
    if entry.named_divisor:
        return entry.named_divisor.span
    if entry.distribution in (None, "trapezoidal", *UNBOUNDED):
        return None
    assert entry.distribution
    return Span(divisor := half_width_divisor(entry.distribution), divisor)


def _divisor(entry: Entry) -> Span:
    if entry.divisor:
        return entry.divisor.span
    return _proper_divisor(entry) or (Span(3**0.5, 6**0.5) if entry.distribution == "trapezoidal" else Span(1, 1))


def _standard(entry: Entry) -> Span | None:
    if entry.standard:
        return entry.standard.span
    return entry.value.span * _divisor(entry).inverse() * entry.to_standard if entry.value else None


def _source_checks(entry: Entry) -> Iterator[_Check]:
    proper = _proper_divisor(entry)
    # Twice the divisor is right for a full width, such as a display's resolution.
    widths = (1,) if entry.half_width or entry.named_divisor else (1, 2)
    if proper and entry.divisor and not any(entry.divisor.span.meets(proper * each) for each in widths):
        yield (
            Printed(entry.divisor.text, entry.divisor.value, 0),
            proper,
            iter([(_wrong_divisor(entry, entry.divisor.text), entry.divisor.span)]),
        )
    if entry.value and entry.standard:
        expected = entry.value.span * _divisor(entry).inverse() * entry.to_standard
        yield entry.standard, expected, iter([*_divisor_slips(entry, expected), *_unit_slips(expected)])
    if entry.contribution and (standard := _standard(entry)):
        slope = entry.sensitivity.span if entry.sensitivity else Span(1, 1)
        readings = [standard * slope * factor for factor in entry.to_contribution]
        expected = next((span for span in readings if entry.contribution.span.meets(span)), readings[0])
        slips = [("the sensitivity is forgotten", standard * entry.to_contribution[0])] if entry.sensitivity else []
        slips += [] if entry.standard else _divisor_slips(entry, expected)
        slips += [*_unit_slips(expected), ("it is the square, a variance", expected * expected)]
        yield entry.contribution, expected, iter(slips)


def _wrong_divisor(entry: Entry, used: str) -> str:
    divisor = _divisor(entry) if not (proper := _proper_divisor(entry)) else proper
    name = next(
        (name for name, number in _DIVISORS.items() if divisor.meets(Span(number, number))), f"{divisor.low:.3g}"
    )
    if used == "1":
        return (
            f"the division by {name} is missing"
            if proper and not entry.named_divisor
            else f"k is forgotten: the value is not divided by {name}"
        )
    return f"it is divided by {used}, not by {name}"


def _divisor_slips(entry: Entry, expected: Span) -> list[tuple[str, Span]]:
    divisor = _divisor(entry)
    slips = [(_wrong_divisor(entry, name), expected * divisor * (1 / number)) for name, number in _DIVISORS.items()]
    return [*slips, ("it is multiplied by the divisor", expected * divisor * divisor)]


def _unit_slips(expected: Span) -> list[tuple[str, Span]]:
    causes = {
        100: "percent is taken for a fraction, or the reverse",
        1000: "a unit's prefix is off by 1000",
        10: "the decimal point is misplaced",
    }
    return [(cause, expected * factor**sign) for factor, cause in causes.items() for sign in (1, -1)]


def _span(entry: Entry) -> Span:
    """A row's part in its sum: as printed, or else as computed."""
    if entry.contribution:
        return entry.contribution.span * entry.to_total
    if entry.parts:
        return _root_sum(entry.parts)
    slope = entry.sensitivity.span if entry.sensitivity else Span(1, 1)
    return (_standard(entry) or Span(0, 0)) * slope * entry.to_contribution[0] * entry.to_total


def _root_sum(parts: Sequence[Entry]) -> Span:
    low = high = 0.0
    for part in parts:
        span = _span(part)
        if part.kind == "correlation" and part.contribution and part.contribution.value < 0:
            low, high = low - span.high**2, high - span.low**2
        else:
            low, high = low + span.low**2, high + span.high**2
    slack = 1e-14 * sum(_span(part).high ** 2 for part in parts if part.kind == "correlation")
    return Span(math.sqrt(max(low - slack, 0)), math.sqrt(max(high + slack, 0)))


def _sum_slips(entry: Entry, total: Span) -> Iterator[tuple[str, Span]]:
    spans = [_span(part) * (1 / entry.to_total) for part in entry.parts]
    yield (
        "the terms are added linearly, not as a root sum of squares",
        Span(sum(each.low for each in spans), sum(each.high for each in spans)),
    )
    yield "the square root is not taken", total * total
    for part, span in zip(entry.parts, spans, strict=True):
        rest = (math.sqrt(max(whole**2 - own**2, 0)) for whole, own in ((total.low, span.low), (total.high, span.high)))
        yield f"'{part.name}' is left out", Span(*sorted(rest))
    yield "it is already multiplied by k = 2", total * 2
    yield from _unit_slips(total)
