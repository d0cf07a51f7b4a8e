"""Recompute a printed budget. Every printed number stands for the interval that rounds to it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace

from metro.gum.source import UNBOUNDED, half_width_divisor
from metro.tabular import Tabular

AGREES = "agrees"
ROUNDED_UP = "rounded-up"
DISAGREES = "disagrees"
CANNOT_BE_CHECKED = "cannot-be-checked"
_BEST_TO_WORST = (AGREES, ROUNDED_UP, CANNOT_BE_CHECKED, DISAGREES)
_SLACK = 1e-9  # Relative. It keeps floating-point error out of the verdicts.
_CANCELLATION_SLACK = 1e-14  # Of a correlation's square, which may cancel the rest of a variance.
_USUAL_FACTORS = (2, 1.96, 1.65, 2.58, 3)
_DIVISORS = {"1": 1.0, "√2": 2**0.5, "√3": 3**0.5, "2": 2.0, "√6": 6**0.5, "3": 3.0, "2√3": 12**0.5}
# Of distributions whose name leaves the divisor open.
_DIVISOR_RANGES = {
    "trapezoidal": (3**0.5, 6**0.5),  # From a rectangle to a triangle.
    "curvilinear": (1.5, 3**0.5),  # From limits that are as inexact as they are wide, to a rectangle.
    "skew triangular": (4.5**0.5, 6**0.5),  # From a peak at one bound to one in the middle.
}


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
    """`step` is one unit of the last digit, or zero for an exact number.

    `lost_zero` marks a single digit among decimals, which may be a 1.0 that a spreadsheet has cut to 1.
    """

    text: str
    value: float
    step: float
    unit: str = ""
    lost_zero: bool = False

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
    """A row. `kind` is "source", "correlation", "sum" or "variance" (of its `parts`), or "expanded" (of its one part).

    `to_standard` and `to_contribution` are the factors that the units ask for; the first of several is the usual one,
    and there is none where the units cannot be converted. `unreadable` says, by the name of a field, why its cell
    could not be read. With a `doubt` about the layout, a row may agree but cannot be said to disagree.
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
    to_standard: float | None = 1.0
    to_contribution: tuple[float, ...] = (1.0,)
    to_total: float = 1.0
    type: str = ""
    named_divisor: Printed | None = None  # The k in "normal, k = 2".
    half_width: bool = False  # Whether the value is known to be one.
    relative_to: Printed | None = None  # The estimate, where the contribution is u(x)/x.
    parts: list["Entry"] = field(default_factory=list)
    covariances: list["Covariance"] = field(default_factory=list)
    table: str = ""
    unreadable: dict[str, str] = field(default_factory=dict)
    doubt: str = ""


@dataclass(frozen=True)
class Covariance:
    """Two correlated sources of a sum. `sign` is that of the product of their contributions."""

    first: Entry
    second: Entry
    r: Printed
    sign: int


@dataclass(frozen=True)
class Finding:
    """A row that gives nothing to recompute is not `checked`, and counts as agreeing.

    `cause` is the slip that gives a number that disagrees, or the reason why a row cannot be checked. `table` names
    the sheet, table or column, where a file has several.
    """

    source: str
    line: int
    verdict: str
    checked: bool
    printed: str = ""
    computed: tuple[float, float] | None = None
    cause: str = ""
    table: str = ""


@dataclass(frozen=True)
class Audit(Tabular):
    rows: tuple[Finding, ...]
    notes: tuple[str, ...] = ()
    readings: dict[str, str] = field(default_factory=dict)  # By table: what each column is taken to hold.

    @property
    def disagrees(self) -> bool:
        return any(row.verdict == DISAGREES for row in self.rows)

    @property
    def incomplete(self) -> bool:
        return any(row.verdict == CANNOT_BE_CHECKED for row in self.rows)

    def _table(self) -> list[dict[str, object]]:
        return [dict(vars(row)) for row in self.rows]


_Slip = tuple[str, Span]  # A common mistake, and the number that it would give.


@dataclass(frozen=True)
class _Check:
    """What is printed, what it should be, and the slips that might explain it."""

    printed: Printed
    expected: Span
    slips: Iterable[_Slip]


def audit(entries: Sequence[Entry], notes: Sequence[str], readings: dict[str, str]) -> Audit:
    """Each row is judged from the printed numbers that it rests on, so that one slip is reported once.

    It is judged first with the zeros that a spreadsheet may have dropped, but can fail only as it is printed.
    """
    findings = []
    for entry, with_zeros in zip(entries, _with_lost_zeros(entries), strict=True):
        finding = judge(with_zeros)
        findings.append(finding if finding.verdict in (AGREES, ROUNDED_UP) else judge(entry))
    return Audit(tuple(findings), tuple(notes), readings)


def _with_lost_zeros(entries: Sequence[Entry]) -> list[Entry]:
    def restored(number: Printed | None) -> Printed | None:
        return replace(number, step=number.step / 10) if number and number.lost_zero else number

    copies = deepcopy(list(entries))
    for entry in copies:
        entry.value = restored(entry.value)
        entry.standard = restored(entry.standard)
        entry.contribution = restored(entry.contribution)
    return copies


def judge(entry: Entry) -> Finding:
    """The worst of a row's checks; of equally bad ones, the last."""
    printed = entry.contribution or entry.standard
    unchecked = Finding(entry.name, entry.line, AGREES, False, printed.text if printed else "", table=entry.table)
    findings = [unchecked, *(_finding(entry, check) for check in _checks(entry))]
    if obstacle := _obstacle(entry):
        findings.append(replace(unchecked, verdict=CANNOT_BE_CHECKED, cause=obstacle))
    return max(reversed(findings), key=lambda finding: _BEST_TO_WORST.index(finding.verdict))


def holds(entry: Entry) -> bool:
    """Whether the row is recomputed, and agrees as it stands or rounded up."""
    finding = judge(entry)
    return finding.checked and finding.verdict != DISAGREES


def _obstacle(entry: Entry) -> str:
    if entry.unreadable:
        return "; ".join(entry.unreadable.values())
    if unknown := _unknown_term(entry):
        return f"it rests on line {unknown.line}, which cannot be read"
    return ""


def _unknown_term(entry: Entry) -> Entry | None:
    """The first term of a sum that is neither printed nor to be had from readable cells."""
    for term in entry.parts:
        if term.contribution:
            continue
        if term.unreadable.keys() - ({"value", "divisor"} if term.standard else set()):
            return term
        if unknown := _unknown_term(term):
            return unknown
    return None


def _finding(entry: Entry, check: _Check) -> Finding:
    verdict = check.printed.verdict(check.expected)
    computed = (check.expected.low, check.expected.high)
    finding = Finding(entry.name, entry.line, verdict, True, check.printed.text, computed, table=entry.table)
    if verdict != DISAGREES:
        return finding
    if entry.doubt:
        return replace(finding, verdict=CANNOT_BE_CHECKED, checked=False, cause=entry.doubt)
    # Where several slips give the printed number, naming one of them would be a guess.
    causes = {slip for slip, span in check.slips if check.printed.span.meets(span)}
    return replace(finding, cause=causes.pop()) if len(causes) == 1 else finding


def _checks(entry: Entry) -> Iterator[_Check]:
    if entry.kind == "source":
        yield from _check_divisor(entry)
        yield from _check_standard(entry)
        yield from _check_contribution(entry)
    elif entry.contribution and entry.parts and not _obstacle(entry):
        if entry.kind == "sum":
            total = _root_sum(entry) * (1 / entry.to_total)
            yield _Check(entry.contribution, total, _sum_slips(entry, total))
        elif entry.kind == "variance":
            total = _root_sum(entry)
            yield _Check(entry.contribution, total * total, [])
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
    if not (entry.standard and entry.value and entry.to_standard) or "divisor" in entry.unreadable:
        return
    stated = entry.value.span * entry.to_standard
    candidates = [stated * divisor.inverse() for divisor in _possible_divisors(entry)]
    expected = _nearest(entry.standard, candidates)
    if _has_divisor(entry):
        yield _Check(entry.standard, expected, [*_divisor_slips(entry, expected), *_unit_slips(expected)])
    else:
        yield _Check(entry.standard, expected, _unit_slips(expected))


def _check_contribution(entry: Entry) -> Iterator[_Check]:
    needed = {"sensitivity"} if entry.standard else {"sensitivity", "value", "divisor"}
    if not (entry.contribution and entry.to_contribution) or needed & entry.unreadable.keys():
        return
    if entry.standard:
        standards = [entry.standard.span]
    elif entry.value:
        standards = [entry.value.span * divisor.inverse() for divisor in _possible_divisors(entry)]
    else:
        return
    candidates = [standard * _sensitivity(entry) * factor for standard in standards for factor in entry.to_contribution]
    expected = _nearest(entry.contribution, candidates)
    slips = []
    if entry.sensitivity:
        slips.append(("the sensitivity is forgotten", standards[0] * entry.to_contribution[0]))
    if not entry.standard and _has_divisor(entry):
        slips += _divisor_slips(entry, expected)
    slips += _unit_slips(expected)
    slips.append(("it is the square, a variance", expected * expected))
    yield _Check(entry.contribution, expected, slips)


def _nearest(printed: Printed, candidates: Sequence[Span]) -> Span:
    """The candidate that the printed number meets, or else the usual one, which comes first."""
    return next((span for span in candidates if printed.span.meets(span)), candidates[0])


def _has_divisor(entry: Entry) -> bool:
    return bool(entry.divisor or _proper_divisor(entry) or entry.distribution in _DIVISOR_RANGES)


def _possible_divisors(entry: Entry) -> list[Span]:
    """The usual one first. There are others only where the row prints none."""
    usual = _divisor(entry)
    if entry.divisor or entry.named_divisor:
        return [usual]
    if _has_divisor(entry):
        return [usual] if entry.half_width else [usual, usual * 2]
    others = _USUAL_FACTORS if entry.distribution else _DIVISORS.values()
    divisors = [usual, *map(Span.exactly, others)]
    if entry.type == "A" and entry.value and entry.standard and entry.standard.value and entry.to_standard:
        readings = round(min((entry.value.value * entry.to_standard / entry.standard.value) ** 2, 1e9))
        divisors.append(Span.exactly(math.sqrt(max(readings, 1))))  # The scatter of so many readings, to their mean's.
    return divisors


def _proper_divisor(entry: Entry) -> Span | None:
    """The one that the row's distribution asks for, if it asks for one."""
    if entry.named_divisor:
        return entry.named_divisor.span
    if entry.distribution is None or entry.distribution in (*_DIVISOR_RANGES, *UNBOUNDED, "poisson"):
        return None
    return Span.exactly(half_width_divisor(entry.distribution))


def _divisor(entry: Entry) -> Span:
    """The one that the row uses."""
    if entry.divisor:
        return entry.divisor.span
    if proper := _proper_divisor(entry):
        return proper
    if entry.distribution in _DIVISOR_RANGES:
        return Span(*_DIVISOR_RANGES[entry.distribution])
    return Span.exactly(1)


def _sensitivity(entry: Entry) -> Span:
    sensitivity = entry.sensitivity.span if entry.sensitivity else Span.exactly(1)
    return sensitivity * entry.relative_to.span.inverse() if entry.relative_to else sensitivity


def _standard(entry: Entry) -> Span:
    if entry.standard:
        return entry.standard.span
    return entry.value.span * _divisor(entry).inverse() if entry.value else Span.exactly(0)


def _term_in_sum(entry: Entry) -> Span:
    """As printed, or else as computed."""
    if entry.contribution:
        return entry.contribution.span * entry.to_total
    if entry.parts:
        return _root_sum(entry)
    return _standard(entry) * _sensitivity(entry) * entry.to_total


def _root_sum(total: Entry) -> Span:
    """GUM eq. 16. The square of a row named correlation counts with that row's sign."""
    low = high = 0.0
    correlation_squares = 0.0
    for covariance in total.covariances:
        term = _term_in_sum(covariance.first) * _term_in_sum(covariance.second) * covariance.r.span * 2
        correlation_squares += term.high
        if covariance.r.value * covariance.sign < 0:
            low -= term.high
            high -= term.low
        else:
            low += term.low
            high += term.high
    for entry in total.parts:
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
    if any(summand.sensitivity and not summand.contribution for summand in entry.parts):
        bare_terms = [replace(summand, sensitivity=None) for summand in entry.parts]
        yield "the sensitivities are forgotten", _root_sum(replace(entry, parts=bare_terms)) * (1 / entry.to_total)
    yield "it is already multiplied by k = 2", total * 2
    yield from _unit_slips(total)
