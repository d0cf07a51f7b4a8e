"""Which rows of a printed budget add up to which."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from metro.errors import InputError, quoted
from metro.files.budgets.audit.cells import unit_factor
from metro.files.budgets.audit.words import kind_of_name
from metro.gum.studies.audit import AGREES, DISAGREES, Entry, judge

_MAX_DEPTH = 20
_MOST_TERMS_SEARCHED = 60  # For unnamed subtotals. Among more, some run of rows would fit by chance.
_TWO_DIGITS = 9.5  # In units of the last digit. A number of one digit fits by chance too.


@dataclass(frozen=True)
class Placed:
    """A row, with what the table says of its place: the name in its "part of" cell, and its indent."""

    entry: Entry
    parent: str = ""
    depth: float = 0


def kinds_of(names: list[str], inputs: list[bool]) -> list[str]:
    """By name and by place: a source may well speak of an expanded uncertainty or of degrees of freedom.

    `inputs` marks the rows whose cells are those of a source.
    """
    kinds = [_kind_by_name(name, is_input) for name, is_input in zip(names, inputs, strict=True)]
    last = max((at for at, kind in enumerate(kinds) if kind in ("source", "sum")), default=0)
    if last and kind_of_name(names[last]) == "sum":  # No source follows it, so it is the total, whatever its cells.
        kinds[last] = "sum"
    closing = False  # Whether only totals have come since the last sum.
    for at, kind in enumerate(kinds):
        later = kinds[at + 1 :]
        if (
            kind in ("expanded", "skip", "factor", "requirement")
            and not closing
            and "sum" in later
            and (at or inputs[at])
        ):
            kinds[at] = "source"
        elif kind == "sum" and "sum" in later and "expanded" not in later[: later.index("sum")]:
            kinds[at] = "subtotal"
        elif kind == "requirement" and not closing:
            kinds[at] = "source"
        closing = kinds[at] == "sum" or (closing and kinds[at] != "source")
    return kinds


def _kind_by_name(name: str, is_input: bool) -> str:
    kind = kind_of_name(name)
    if is_input and kind != "expanded":
        return "source"
    return kind


def link(rows: list[Placed], notes: list[str]) -> list[Entry]:
    """Give each sum its parts: from the column "part of", from the indents, or else from the order."""
    variances = [row.entry for row in rows if row.entry.kind == "variance"]
    rows = [row for row in rows if row.entry.kind != "variance"]
    entries = [row.entry for row in rows]
    if any(row.parent for row in rows):
        _link_by_name(entries, {row.entry: row.parent for row in rows})
    else:
        _link_by_indent(rows)
    entries = [entry for entry in entries if entry.kind != "heading" or entry.parts]
    for entry in entries:
        if entry.parts and entry.kind != "expanded":
            entry.kind = "sum"
    common_unit = _convert_to_one_unit(entries)
    _find_unnamed_total(entries, notes)
    _link_by_order(entries, notes)
    unplaced = next((entry for entry in entries if "part_of" in entry.unreadable), None)
    for entry in entries:
        _note_unlike_units(entry, common_unit)
        if unplaced and entry.kind == "sum":
            entry.doubt = f"it is not known which sum line {unplaced.line} is part of"
    for variance in variances:
        _link_variance(variance, entries)
    return entries


def _link_variance(variance: Entry, entries: list[Entry]) -> None:
    """It is the square of the nearest sum, and takes its place among the rows."""
    sums = [entry for entry in entries if entry.kind == "sum"]
    if not sums:
        variance.unreadable["parts"] = "no rows are found that add up to it"
    else:
        nearest = min(sums, key=lambda total: (abs(total.line - variance.line), total.line < variance.line))
        variance.parts = nearest.parts
        variance.doubt = "it is not the sum of the terms' squares, and may be in another unit"
    entries.insert(sum(entry.line < variance.line for entry in entries), variance)


def _unit_in_sum(entry: Entry) -> str:
    if entry.contribution:
        return entry.contribution.unit
    uncertainty = entry.standard or entry.value
    if not uncertainty:
        return ""
    if entry.sensitivity and entry.sensitivity.unit and uncertainty.unit:
        return f"({uncertainty.unit})*({entry.sensitivity.unit})"
    return uncertainty.unit if not entry.sensitivity or abs(entry.sensitivity.value) == 1 else ""


def _convert_to_one_unit(entries: list[Entry]) -> str:
    """It is that of the first contribution to have one, or else of the first term."""
    in_order = sorted(entries, key=lambda entry: not entry.contribution)
    common_unit = next(filter(None, map(_unit_in_sum, in_order)), "")
    for entry in entries:
        entry.to_total = unit_factor(_unit_in_sum(entry), common_unit) or 1.0
    return common_unit


def _note_unlike_units(total: Entry, common_unit: str) -> None:
    if not total.parts:
        return
    for entry in (total, *total.parts):
        unit = _unit_in_sum(entry)
        if unit and unit_factor(unit, common_unit) is None:
            total.doubt = f"line {entry.line} is in {unit}, which cannot be converted to {common_unit}"
    if _unit_in_sum(total) in ("%", "ppm") and not any(map(_unit_in_sum, total.parts)):
        total.doubt = "it is relative, and its terms have no unit"


def _link_by_indent(rows: list[Placed]) -> None:
    """A row with a result and nothing else is the sum of the rows indented below it."""
    open_rows: list[Placed] = []
    for row in rows:
        while open_rows and open_rows[-1].depth >= row.depth:
            open_rows.pop()
        if open_rows and row.entry.kind == "source":
            open_rows[-1].entry.parts.append(row.entry)
        entry = row.entry
        is_bare = entry.contribution and not (entry.value or entry.standard or entry.sensitivity)
        if is_bare and entry.kind in ("source", "subtotal") and len(open_rows) < _MAX_DEPTH:
            open_rows.append(row)


def _link_by_name(entries: list[Entry], parents: dict[Entry, str]) -> None:
    named: dict[str, list[Entry]] = {}
    for entry in entries:
        named.setdefault(entry.name.casefold(), []).append(entry)
    above: dict[Entry, Entry] = {}
    for entry in entries:
        if not (name := parents[entry]) or entry.kind == "heading":
            continue
        candidates = [row for row in named.get(name.casefold(), []) if row is not entry]
        if not candidates:
            entry.unreadable["part_of"] = f"it is part of {quoted(name)}, and no other row has that name"
            continue
        above[entry] = _likeliest_subtotal(entry, candidates)
        above[entry].parts.append(entry)
    for entry in above:
        ancestor: Entry | None = entry
        for _ in range(_MAX_DEPTH):
            ancestor = ancestor and above.get(ancestor)
        if ancestor:
            raise InputError(f"the rows are parts of each other, or nested deeper than {_MAX_DEPTH}", row=entry.line)


def _likeliest_subtotal(entry: Entry, candidates: list[Entry]) -> Entry:
    """Of several rows of one name: one with no uncertainty of its own, then one below the entry, then the nearest."""

    def rank(row: Entry) -> tuple[bool, bool, int]:
        return bool(row.standard or row.value), row.line < entry.line, abs(row.line - entry.line)

    return min(candidates, key=rank)


def _find_unnamed_total(entries: list[Entry], notes: list[str]) -> None:
    """EA-4/02 ends its table with the measurand's own row. Elsewhere the numbers must show it to be the sum."""
    rows = [entry for entry in entries if entry.kind != "expanded"]
    if len(rows) < 3 or rows[-1].kind != "source" or any(row.kind == "sum" and not row.parts for row in rows):
        return
    *above, last = rows
    is_worked_out = last.contribution and (last.standard or last.value) and last.distribution
    if last.sensitivity or last.divisor or is_worked_out:
        return
    taken = {term for row in above for term in row.parts}
    terms = [row for row in above if row not in taken]
    total = replace(last, kind="sum", contribution=last.contribution or last.standard or last.value, parts=terms)
    sources = [row for row in above if row.kind == "source"]
    # The last row stands out if the rows above have cells that it lacks.
    if last.distribution:
        stands_out = all(row.sensitivity for row in sources)
    else:
        stands_out = all(row.sensitivity or row.divisor or row.distribution for row in sources)
    if stands_out or (not last.distribution and judge(total).verdict == AGREES):
        last.kind = "sum"
        last.contribution = total.contribution
        notes.append(f"The last row, {last.name}, is read as the combined standard uncertainty.")


def _link_by_order(entries: list[Entry], notes: list[str]) -> None:
    """A subtotal takes the sources since the last sum, and a combined uncertainty takes all that is left above it."""
    taken = {term for entry in entries for term in entry.parts}
    loose: list[Entry] = []
    leading: list[Entry] = []
    for at, entry in enumerate(entries):
        if entry.kind == "expanded":
            continue
        if entry.kind in ("sum", "subtotal") and not entry.parts:
            readings = [terms for terms in _possible_terms(entry, loose, entries[:at], entries[at + 1 :]) if terms]
            entry.kind = "sum"
            if not readings:
                leading.append(entry)
                continue
            agreeing = (terms for terms in readings if judge(replace(entry, parts=terms)).verdict == AGREES)
            entry.parts = next(agreeing, readings[0])
            taken.update(entry.parts)
            _find_unnamed_subtotals(entry)
            if entry.parts != readings[0]:
                lines = ", ".join(dict.fromkeys(str(term.line) for term in entry.parts))
                notes.append(f"Line {entry.line} is read as the sum of lines {lines}, since only so does it agree.")
            if len(entry.parts) == 1 and kind_of_name(entry.parts[0].name) == "sum":
                entry.doubt = f"it is not the total of line {entry.parts[0].line}, and has no rows of its own"
            loose = [row for row in loose if row not in taken]
        if entry not in taken:
            loose.append(entry)
    for entry in leading:
        entry.parts = loose
    for at, entry in enumerate(entries):
        if entry.kind == "expanded" and not entry.parts:
            entry.parts = [_sum_to_expand(entry, entries[:at], entries[at + 1 :], loose)]
        if entry.kind in ("sum", "expanded") and not (entry.parts and _has_terms(entry.parts[0])):
            entry.unreadable["parts"] = "no rows are found that add up to it"


def _find_unnamed_subtotals(total: Entry) -> None:
    """A row may be the sum of those next to it, and not say so. It is taken for one only if the total then agrees."""
    if len(total.parts) > _MOST_TERMS_SEARCHED or judge(total).verdict != DISAGREES:
        return
    for terms in (total.parts, total.parts[::-1]):  # Subtotals stand all below their rows, or all above.
        subtotals = _subtotals_below_their_rows(terms)
        inner = {term for subtotal in subtotals.values() for term in subtotal.parts}
        outer = [term for term in total.parts if term not in inner]
        if subtotals and judge(replace(total, parts=outer)).verdict == AGREES:
            total.parts = outer
            for row, subtotal in subtotals.items():
                row.kind = "sum"
                row.contribution = subtotal.contribution
                row.parts = subtotal.parts
            return


def _subtotals_below_their_rows(rows: list[Entry]) -> dict[Entry, Entry]:
    """Each row that is the root sum of squares of two or more rows before it, and that row as a sum."""
    subtotals = {}
    run: list[Entry] = []
    for row in rows:
        number = row.contribution or row.standard or row.value
        is_bare = row.kind == "source" and not (row.sensitivity or row.divisor or row.distribution)
        sums = (replace(row, kind="sum", contribution=number, parts=run[start:]) for start in range(len(run) - 1))
        subtotal = next((as_sum for as_sum in sums if judge(as_sum).verdict == AGREES), None) if is_bare else None
        if subtotal and number and abs(number.value) >= _TWO_DIGITS * number.step:
            subtotals[row] = subtotal
            run = []
        else:
            run.append(row)
    return subtotals


def _has_terms(entry: Entry) -> bool:
    return bool(entry.name or entry.parts or entry.kind == "source")


def _possible_terms(total: Entry, loose: list[Entry], above: list[Entry], below: list[Entry]) -> Iterator[list[Entry]]:
    """The usual reading first. The numbers choose among them."""
    sources = [row for row in loose if row.kind != "sum"]
    if total.type:
        yield [row for row in sources if row.type == total.type]
        yield [row for row in loose if row.type == total.type]
        yield [row for row in above if row.type == total.type and row.kind == "source"]
    if total.kind == "subtotal":
        yield sources
        if not sources and (not above or above[-1] not in loose):  # It stands at the head of its sources.
            yield list(takewhile(lambda row: row.kind == "source", below))
    # The same total once more, or an expanded uncertainty, may have closed an earlier budget.
    closed = [at for at, row in enumerate(above) if row.kind == "expanded" or (row.parts and row.name == total.name)]
    since_closing = set(above[closed[-1] + 1 :]) if closed else set()
    yield [row for row in loose if row in since_closing]
    has_typed_subtotals = any(row.kind == "sum" and row.type for row in loose)
    sums_of_rows = [row for row in loose if row.kind == "sum" and row.parts[:1] and row.parts[0].line == row.line]
    if has_typed_subtotals and sums_of_rows:  # Each source is in two sums: its row's, and its type's.
        yield [row for row in loose if row.kind == "sum" and row.type]
    yield loose
    if total.kind == "subtotal" and not total.type:  # It may stand under the one column of a type that has sources.
        yield [row for row in sources if row.type == "A"]
        yield [row for row in sources if row.type == "B"]


def _sum_to_expand(expanded: Entry, above: list[Entry], below: list[Entry], loose: list[Entry]) -> Entry:
    """The last sum above it, or else the last below it; or the sum of the loose rows, where none takes them all."""
    sums = [row for row in above if row.kind == "sum"] or [row for row in below if row.kind == "sum"]
    of_its_type = [row for row in sums if row.type == expanded.type]
    unprinted = Entry("", expanded.line, "sum", parts=loose)
    if not sums:
        return unprinted
    last = (of_its_type or sums)[-1]
    is_subtotal = bool(last.type) or kind_of_name(last.name) != "sum"
    leaves_rows_out = last in loose and len(loose) > 1
    return unprinted if is_subtotal and leaves_rows_out and not expanded.type else last
