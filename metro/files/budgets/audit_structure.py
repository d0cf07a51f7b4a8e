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
    kinds = [_kind_by_name(name, is_input) for name, is_input in zip(names, inputs, strict=True)]
    closing = False  # Whether only totals have come since the last sum.
    for at, kind in enumerate(kinds):
        later = kinds[at + 1 :]
        if kind in ("expanded", "skip", "factor") and not closing and "sum" in later:
            kinds[at] = "source"
        elif kind == "sum" and "sum" in later and "expanded" not in later[: later.index("sum")]:
            kinds[at] = "subtotal"
        closing = kinds[at] == "sum" or (closing and kinds[at] != "source")
    return ["skip" if kind == "aside" else kind for kind in kinds]


def _kind_by_name(name: str, is_input: bool) -> str:
    kind = next((kind for kind, words in _KINDS if re.search(words, name, re.IGNORECASE)), "source")
    if is_input and kind != "expanded":
        return "source"
    return kind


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
    _convert_to_one_unit(entries, notes)


def _convert_to_one_unit(entries: list[Entry], notes: list[str]) -> None:
    """It is that of the first contribution to have one. A sum that cannot be converted is not checked."""
    common_unit = ""
    for entry in entries:
        if not (entry.contribution and entry.contribution.unit):
            continue
        unit = entry.contribution.unit
        common_unit = common_unit or unit
        factor = unit_factor(unit, common_unit)
        if factor is None and entry.kind != "source":
            notes.append(f"{entry.name} is in {unit}, and cannot be had from terms in {common_unit}.")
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
        candidates = [row for row in named.get(name.casefold(), []) if row is not entry]
        if not candidates:
            raise InputError(f"line {entry.line}: it is part of {quoted(name)}, and no other row has that name")
        above[entry] = _likeliest_subtotal(entry, candidates)
        above[entry].parts.append(entry)
    for entry in above:
        ancestor: Entry | None = entry
        for _ in range(_MAX_DEPTH):
            ancestor = ancestor and above.get(ancestor)
        if ancestor:
            raise InputError(f"line {entry.line}: the rows are parts of each other, or nested deeper than {_MAX_DEPTH}")


def _likeliest_subtotal(entry: Entry, candidates: list[Entry]) -> Entry:
    """Of several rows of one name: one with no uncertainty of its own, then one below the entry, then the nearest."""

    def rank(row: Entry) -> tuple[bool, bool, int]:
        return bool(row.standard or row.value), row.line < entry.line, abs(row.line - entry.line)

    return min(candidates, key=rank)


def _find_unnamed_total(entries: list[Entry], notes: list[str]) -> None:
    """EA-4/02 ends its table with the measurand's own row."""
    rows = [entry for entry in entries if entry.kind != "expanded"]
    if len(rows) < 3 or any(entry.kind == "sum" for entry in rows):
        return
    *above, last = rows
    is_worked_out = last.contribution and (last.standard or last.value)
    if last.kind != "source" or last.sensitivity or last.divisor or is_worked_out:
        return
    # The last row stands out only if the rows above have cells that it lacks.
    if last.distribution and not all(row.sensitivity for row in above):
        return
    if all(row.sensitivity or row.divisor or row.distribution for row in above if row.kind == "source"):
        last.kind = "sum"
        last.contribution = last.contribution or last.standard
        notes.append(f"The last row, {last.name}, is read as the combined standard uncertainty.")


def _link_by_order(entries: list[Entry]) -> None:
    """A subtotal takes the sources since the last sum, and a combined uncertainty takes all that is left above it."""
    taken = {term for entry in entries for term in entry.parts}
    loose_sums: list[Entry] = []
    loose_sources: list[Entry] = []
    for entry in entries:
        if entry.kind == "expanded":
            if not entry.parts:
                entry.parts = [_sum_to_expand(entry, entries, loose_sums + loose_sources)]
            continue
        if entry.kind == "subtotal" and not entry.parts:
            entry.kind = "sum"
            entry.parts = _terms_of_subtotal(entry.name, loose_sources)
            loose_sources = [source for source in loose_sources if source not in entry.parts]
        elif entry.kind == "sum" and not entry.parts:
            entry.parts = loose_sums + loose_sources
            loose_sums = []
            loose_sources = []
        if entry in taken:
            continue
        if entry.kind == "sum":
            loose_sums.append(entry)
        else:
            loose_sources.append(entry)


def _sum_to_expand(expanded: Entry, entries: list[Entry], loose: list[Entry]) -> Entry:
    """The last sum above it; or, where the table prints none, the sum of the loose rows."""
    sums = [entry for entry in entries if entry.kind == "sum" and entry.line < expanded.line]
    return sums[-1] if sums else Entry("", expanded.line, "sum", parts=loose)


def _terms_of_subtotal(name: str, sources: list[Entry]) -> list[Entry]:
    """One that says "Type A" or "Type B" takes the sources of that type, if there are any."""
    letter = re.search(r"type[ -]?([AB])\b", name, re.IGNORECASE)
    of_that_type = [source for source in sources if letter and source.type == letter[1].upper()]
    return of_that_type or sources
