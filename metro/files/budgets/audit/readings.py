"""One budget, read as its titles say. Where they leave two readings, a note says which is taken and why."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from metro.files.budgets.audit.cells import number_in_label, stated_factor
from metro.files.budgets.audit.columns import AMOUNTS, Column, Layout
from metro.files.budgets.audit.correlations import add_correlations
from metro.files.budgets.audit.rows import RowReader
from metro.files.budgets.audit.sums import link
from metro.files.budgets.audit.tables import Table
from metro.files.budgets.audit.words import says
from metro.files.text.numbers import Numbers
from metro.gum.studies.audit import DISAGREES, Entry, holds, judge

# By role. The first words are those of the option that names a column.
MEANINGS = {
    "source": "the sources",
    "type": "their types",
    "estimate": "the estimates",
    "value": "stated uncertainties, before the divisor",
    "distribution": "the distributions",
    "divisor": "the divisors",
    "type_a": "u(x) of type A",
    "type_b": "u(x) of type B",
    "standard": "u(x), before the sensitivity",
    "sensitivity": "the sensitivities",
    "contribution": "the terms of the sum",
    "combined": "each row's sum",
    "unit": "the units",
    "part_of": "the sum that each row is part of",
    "relative_to": "the estimates, by which u(x) is divided",
}


@dataclass
class Reading:
    layout: Layout
    entries: list[Entry]
    notes: list[str]

    def agreeing(self, *, sources: bool) -> int:
        return sum(holds(entry) for entry in self.entries if (entry.kind == "source") == sources)

    def __str__(self) -> str:
        columns = sorted(self.layout.items(), key=lambda pair: pair[1].at)
        return "; ".join(f"{_name_of(column)}: {MEANINGS[role.split()[0]]}" for role, column in columns)


class _Other(NamedTuple):
    """The column that has the role `titled` may have the role `other`."""

    titled: str
    other: str


def read_budget(table: Table, choices: dict[str, list[Column]], numbers: Numbers, *, stands_alone: bool) -> Reading:
    layout = _by_titles(choices)
    reading = _read(table, layout, numbers, stands_alone)
    if (doubt := _other_role(layout)) and not layout[doubt.titled].is_named:
        other = _read(table, _moved(layout, *doubt), numbers, stands_alone)
        reading = _chosen(reading, other, doubt)
    _doubt_if_not_understood(reading, choices.get("unknown", []))
    return reading


def _by_titles(choices: dict[str, list[Column]]) -> Layout:
    """Of several columns of one amount, the last counts: a table is worked out from left to right."""
    layout = {role: choices[role][-1 if role in AMOUNTS else 0] for role in MEANINGS if choices.get(role)}
    result = layout.get("contribution")
    if not result or result.is_named or not says("relative", result.title):
        return layout
    if "standard" not in layout and "sensitivity" in layout and result.at < layout["sensitivity"].at:
        return _moved(layout, "contribution", "standard")  # A relative uncertainty that its sensitivity follows.
    if says("over_the_estimate", result.title) and (estimates := _estimates_of_relative_terms(layout)):
        return _moved(layout, estimates, "relative_to")
    return layout


def _other_role(layout: Layout) -> _Other | None:
    """Titles that laboratories use in two ways. Any other is taken at its word, or a slip would be read away."""
    amounts = [role for role in AMOUNTS if role in layout]
    last = layout[amounts[-1]]
    follows_sensitivity = "sensitivity" in layout and last.at > layout["sensitivity"].at
    if amounts[-1] == "standard" and follows_sensitivity and not says("of_the_input", last.title):
        return _Other("standard", "contribution")
    if amounts[-1] == "contribution" and says("relative", last.title) and not last.is_named:
        if follows_sensitivity and "standard" not in layout:
            return _Other("contribution", "standard")
        if estimates := _estimates_of_relative_terms(layout):
            return _Other(estimates, "relative_to")
    if "value" not in layout or "divisor" in layout:
        return None
    if amounts == ["value"] and not (says("half_width", last.title) or says("limit", last.title)):
        return _Other("value", "contribution" if follows_sensitivity else "standard")
    if "standard" in layout and says("plain_value", layout["value"].title):
        return _Other("value", "estimate")  # As in EA-4/02.
    return None


def _estimates_of_relative_terms(layout: Layout) -> str | None:
    if "standard" not in layout or "sensitivity" in layout:
        return None
    if "value" in layout and "estimate" not in layout and says("plain_value", layout["value"].title):
        return "value"
    return "estimate" if "estimate" in layout else None


def _moved(layout: Layout, role: str, new_role: str) -> Layout:
    return {new_role if other == role else other: column for other, column in layout.items()}


def _chosen(titled: Reading, other: Reading, doubt: _Other) -> Reading:
    """The rows decide, of which a slip spoils only one. The total decides only where no row can."""
    if [judge(entry).verdict for entry in titled.entries] == [judge(entry).verdict for entry in other.entries]:
        return titled
    rows = [reading.agreeing(sources=True) for reading in (titled, other)]
    totals = [reading.agreeing(sources=False) for reading in (titled, other)]
    if doubt.other == "estimate":
        is_other = _are_estimates(titled)
        why = f"{'most' if is_other else 'few'} of the standard uncertainties fail to follow from it"
    elif rows[0] != rows[1]:
        is_other = rows[1] > rows[0]
        why = f"{max(rows)} rows agree that way, and {min(rows)} the other way"
    else:
        is_other = totals[1] > totals[0]
        why = "only so does the total agree, and no row can tell" if totals[0] != totals[1] else "its title says so"
    reading = other if is_other else titled
    taken, left = (doubt.other, doubt.titled) if is_other else doubt
    column = reading.layout[taken]
    reading.notes.append(
        f"{_name_of(column)} is read as {MEANINGS[taken]}, since {why}. It could hold {MEANINGS[left]}: "
        f"to say so, give --column {column.at + 1}={left}."
    )
    return reading


def _are_estimates(reading: Reading) -> bool:
    both = [replace(entry, contribution=None) for entry in reading.entries if entry.value and entry.standard]
    explained = sum(holds(source) or "is divided" in judge(source).cause for source in both)
    return len(both) > 1 and explained < len(both) / 2


def _name_of(column: Column) -> str:
    return f"'{column.title}'" if column.title else f"Column {column.at + 1}"


def _read(table: Table, layout: Layout, numbers: Numbers, stands_alone: bool) -> Reading:
    reader = RowReader(table.header, table.rows, layout, numbers, stands_alone=stands_alone)
    rows = reader.read(table.statements if stands_alone else [])
    notes = reader.notes
    sources = [row.entry for row in rows if row.entry.kind == "source"]
    _settle_missing_sensitivities(sources, layout, notes)
    entries = link(rows, notes)
    add_correlations(entries, table, has_signs="sensitivity" in layout)
    for entry in entries:
        if entry.kind == "sum":
            entry.doubt = entry.doubt or reader.doubt or _terms_in_the_text(table, numbers)
    nearby = (stated_factor(line.text) for line in (*table.above[-2:], *table.remarks[:2]))
    factor = reader.factor or next(filter(None, nearby), None)
    for entry in entries:
        if entry.kind == "expanded" and not entry.divisor:
            entry.divisor = factor
        if entry.kind == "expanded" and not entry.divisor:
            notes.append("No coverage factor is given, so k = 2 is assumed.")
            entry.doubt = entry.doubt or "it is not twice the combined uncertainty, and no coverage factor is given"
    return Reading(layout, entries, notes)


def _terms_in_the_text(table: Table, numbers: Numbers) -> str:
    """The text between a table and its total may state further sources."""
    totals_at = [at for at, line in enumerate(table.remarks) if line in table.statements]
    between = table.remarks[: totals_at[0]] if totals_at else []
    if any(number_in_label(line.text, numbers) for line in between):
        return "the text above it gives numbers that may be among its terms"
    return ""


def _settle_missing_sensitivities(sources: list[Entry], layout: Layout, notes: list[str]) -> None:
    """Where relative terms, or other units, show that sensitivities were left out, u(x) need not equal its term."""
    if "sensitivity" in layout or "relative_to" in layout:
        return
    units_differ = any(source.standard and source.contribution and not source.to_contribution for source in sources)
    terms = layout.get("contribution") or layout.get("standard")
    are_left_out = units_differ or (terms is not None and says("relative", terms.title))
    for source in sources:
        if source.standard and source.contribution and not holds(replace(source, value=None, divisor=None)):
            if not are_left_out:
                source.doubt = "it is not its standard uncertainty, and no sensitivity is found; name any with --column"
                continue
            source.to_contribution = ()
        if not source.to_contribution:
            notes.append("No sensitivities are printed, so contributions that need one are checked only in their sums.")


def _doubt_if_not_understood(reading: Reading, unknown_columns: list[Column]) -> None:
    """Slips are rare. If most rows fail, and not all for one wrong divisor, it is the reading that is wrong."""
    sources = [entry for entry in reading.entries if entry.kind == "source"]
    findings = [finding for finding in map(judge, sources) if finding.checked]
    causes = [finding.cause for finding in findings if finding.verdict == DISAGREES]
    is_one_slip = len(set(causes)) == 1 and "divi" in causes[0]
    unused = [column for column in unknown_columns if column not in reading.layout.values()]
    doubt = ""
    if len(causes) > max(1, len(findings) / 2) and not is_one_slip:
        doubt = "most rows do not follow from their cells, so the columns are not understood"
    elif unused and "sensitivity" not in reading.layout:
        doubt = f"the column '{unused[0].title}' is not understood, and may bear on it; name it with --column"
    titles = " ".join(column.title for role, column in reading.layout.items() if role in AMOUNTS[1:])
    for entry in reading.entries:
        entry.doubt = entry.doubt or doubt
        if entry.kind != "source" and says("expanded", titles):
            entry.doubt = entry.doubt or "its terms may be expanded uncertainties"
        if entry.kind == "source" and not entry.divisor:
            _doubt_unprinted_divisor(entry, unused)


def _doubt_unprinted_divisor(source: Entry, unused: list[Column]) -> None:
    """It may be any number from 1 up, so only a standard uncertainty above its value is surely wrong."""
    if not source.value or source.named_divisor:
        return
    standard = source.standard
    if unused and standard and not source.distribution:
        source.unreadable["divisor"] = f"the column '{unused[0].title}' may hold its divisor; name it with --column"
    is_too_large = standard and standard.span.low > source.value.span.high * (source.to_standard or 1)
    if not is_too_large and source.distribution in (None, "normal", "t", "poisson"):
        source.doubt = source.doubt or "no usual divisor gives it, and the row prints none"
