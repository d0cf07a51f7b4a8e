"""Which rows of a printed budget add up to which."""

import re

from metro.errors import InputError, quoted
from metro.files.budgets.audit_cells import unit_factor
from metro.gum.studies.audit import Entry

_MAX_DEPTH = 20
_KINDS = (
    ("aside", r"^(sum of (the )?squares|(combined |total )?variance)"),
    ("expanded", r"expanded|erweitert|élargie|拡張|扩展|^(?-i:U)(?![a-z-])"),
    (
        "skip",
        r"degrees? of freedom|^[νv]_? ?eff|^dof\b|coverage probability|confidence|^(result|estimate|notes?|remarks?)\b",
    ),
    ("factor", r"^coverage factor|^k\b(?!-)|erweiterungsfaktor|包含"),
    ("correlation", r"^(correlation|covariance)"),
    ("subtotal", r"sub-? ?total|zwischensumme|小計"),
    ("sum", r"combined|^u_?c\b|^u\(y\)|^rss\b|root.sum|^(total|overall)\W*($|.*uncert)|kombiniert|composée|合成"),
)


def kinds_of(names: list[str], inputs: list[bool]) -> list[str]:
    """By name and by place: a source may well speak of an expanded uncertainty or of degrees of freedom.

    `inputs` marks the rows whose cells are those of a source.
    """
    kinds = [
        next((kind for kind, words in _KINDS if re.search(words, name, re.IGNORECASE)), "source") for name in names
    ]
    kinds = [
        "source" if is_input and kind != "expanded" else kind for kind, is_input in zip(kinds, inputs, strict=True)
    ]
    closing = False  # Whether only totals have come since the last sum.
    for at, kind in enumerate(kinds):
        later = kinds[at + 1 :]
        if kind in ("expanded", "skip", "factor") and not closing and "sum" in later:
            kinds[at] = "source"
        elif kind == "sum" and "sum" in later and "expanded" not in later[: later.index("sum")]:
            kinds[at] = "subtotal"
        closing = kinds[at] == "sum" or (closing and kinds[at] != "source")
    return ["skip" if kind == "aside" else kind for kind in kinds]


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
    bare = not (last.sensitivity or last.divisor or (last.contribution and (last.standard or last.value)))
    fuller = all(each.sensitivity or each.divisor or each.distribution for each in rows[:-1] if each.kind == "source")
    if (
        last.kind == "source"
        and bare
        and fuller
        and (not last.distribution or all(each.sensitivity for each in rows[:-1]))
    ):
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
            letter = re.search(r"type[ -]?([AB])\b", entry.name, re.IGNORECASE)
            own = [each for each in recent if letter and each.type == letter[1].upper()] or recent
            entry.kind, entry.parts, recent = "sum", own, [each for each in recent if each not in own]
        elif entry.kind == "sum" and not entry.parts:
            entry.parts, loose, recent = loose + recent, [], []
        if entry not in taken:
            (loose if entry.kind == "sum" else recent).append(entry)
