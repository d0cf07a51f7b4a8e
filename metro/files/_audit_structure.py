"""Which rows of a printed budget add up to which."""

from metro._errors import InputError, quoted
from metro.files._audit_cells import unit_factor
from metro.gum._audit import Entry

_MAX_DEPTH = 20


def link(entries: list[Entry], parents: dict[Entry, str], notes: list[str]) -> None:
    """Give each sum its parts, from the column "part of" or else from the order. Headings are removed."""
    if any(parents.values()):
        _link_by_name(entries, parents)
    entries[:] = [entry for entry in entries if entry.kind != "heading" or entry.parts]
    for entry in entries:
        if entry.parts and entry.kind != "expanded":
            entry.kind = "sum"
    _find_unnamed_total(entries, notes)
    _link_by_order(entries)
    units = [entry.contribution.unit for entry in entries if entry.contribution and entry.contribution.unit]
    for entry in list(entries):
        if entry.contribution and entry.contribution.unit:
            if (factor := unit_factor(entry.contribution.unit, units[0])) is None and entry.kind != "source":
                notes.append(
                    f"{entry.name} is in {entry.contribution.unit}, and cannot be had from terms in {units[0]}."
                )
                entry.parts = []
            entry.to_total = factor or 1.0


def _link_by_name(entries: list[Entry], parents: dict[Entry, str]) -> None:
    named: dict[str, list[Entry]] = {}
    for entry in entries:
        named.setdefault(entry.name.casefold(), []).append(entry)
    above: dict[Entry, Entry] = {}
    for entry in entries:
        if not (name := parents[entry]) or entry.kind == "heading":
            continue
        if not (candidates := [each for each in named.get(name.casefold(), []) if each is not entry]):
            raise InputError(f"line {entry.line}: it is part of {quoted(name)}, and no other row has that name")
        # Of several rows of that name, a subtotal is the nearest with no uncertainty of its own.
        above[entry] = min(
            candidates,
            key=lambda each: (bool(each.standard or each.value), each.line < entry.line, abs(each.line - entry.line)),
        )
        above[entry].parts.append(entry)
    for entry in above:
        ancestor: Entry | None = entry
        for _ in range(_MAX_DEPTH):
            ancestor = ancestor and above.get(ancestor)
        if ancestor:
            raise InputError(f"line {entry.line}: the rows are parts of each other, or nested deeper than {_MAX_DEPTH}")


def _find_unnamed_total(entries: list[Entry], notes: list[str]) -> None:
    """EA-4/02 ends its table with the measurand's own row."""
    rows = [entry for entry in entries if entry.kind != "expanded"]
    if len(rows) < 3 or any(entry.kind == "sum" for entry in rows):
        return
    last = rows[-1]
    others_have_more = all(entry.distribution or entry.sensitivity for entry in rows[:-1] if entry.kind == "source")
    if last.kind == "source" and others_have_more and not (last.distribution or last.sensitivity or last.divisor):
        last.kind, last.contribution = "sum", last.contribution or last.standard
        notes.append(f"The last row, {last.name}, is read as the combined standard uncertainty.")


def _link_by_order(entries: list[Entry]) -> None:
    """A subtotal takes the sources since the last sum, and a combined uncertainty takes all that is left above it."""
    taken = {part for entry in entries for part in entry.parts}
    loose: list[Entry] = []
    recent: list[Entry] = []
    for entry in entries:
        if entry.kind == "expanded":
            sums = [each for each in entries if each.kind == "sum" and each.line < entry.line]
            entry.parts = entry.parts or sums[-1:] or [Entry("", entry.line, "sum", parts=loose + recent)]
            continue
        if entry.kind == "subtotal" and not entry.parts:
            entry.kind, entry.parts, recent = "sum", recent, []
        elif entry.kind == "sum" and not entry.parts:
            entry.parts, loose, recent = loose + recent, [], []
        if entry not in taken:
            (loose if entry.kind == "sum" else recent).append(entry)
