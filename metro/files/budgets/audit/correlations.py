"""Correlation coefficients that are stated below a budget, to covariance terms of its sums."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from metro.errors import InputError
from metro.files.budgets.audit.cells import printed_number
from metro.files.budgets.audit.tables import Table
from metro.files.budgets.audit.words import folded, says
from metro.files.text.numbers import Numbers
from metro.gum.studies.audit import Covariance, Entry, Printed, holds

_COEFFICIENT = re.compile(r"\br ?\((.{1,700}?)\) ?= ?([-−+]?\d(?:[.,]\d+)?(?:e-\d\d)?)")
_MOST_SIGNS_TRIED = 10  # Each doubles the work, and makes it likelier that some choice fits by chance.


class _Pair(NamedTuple):
    first: Entry
    second: Entry
    r: Printed


def add_correlations(entries: list[Entry], table: Table, *, has_signs: bool) -> None:
    """Where correlation is spoken of but not given in full, a sum that does not agree cannot be checked."""
    texts = [line.text for line in (*table.rows, *table.remarks) if len(line.filled) == 1]
    sums = [entry for entry in entries if entry.kind == "sum"]
    try:
        pairs = list(_pairs_by_row(entries, table) if table.correlations else _pairs_by_name(entries, texts))
    except InputError:
        pairs = []
    is_mentioned = any(says("correlation", text) or _COEFFICIENT.search(text) for text in texts)
    is_cut_short = not table.correlations and any(text.endswith("and more.") for text in texts)
    correlated = list(dict.fromkeys(entry for pair in pairs for entry in (pair.first, pair.second)))
    if not pairs or is_cut_short or (not has_signs and len(correlated) > _MOST_SIGNS_TRIED):
        if is_mentioned or table.correlations:
            for total in sums:
                total.doubt = "it may include correlations, which the table does not give in full"
        return
    if has_signs:
        _attach(pairs, sums, {entry: _sign(entry) for entry in correlated})
        return

    def sums_that_hold(signs: dict[Entry, int]) -> int:
        _attach(pairs, sums, signs)
        return sum(holds(total) for total in sums if total.covariances)

    choices = (dict(zip(correlated, signs, strict=True)) for signs in product((1, -1), repeat=len(correlated)))
    _attach(pairs, sums, max(choices, key=sums_that_hold))


def _sign(entry: Entry) -> int:
    is_negative = any(number and number.value < 0 for number in (entry.contribution, entry.sensitivity))
    return -1 if is_negative else 1


def _coefficient(cell: str) -> Printed:
    """A whole number is exact."""
    if not (r := printed_number(cell, Numbers(".,"), exact=cell.lstrip("-−+").isdigit())):
        raise InputError("the coefficient is missing")
    return r


def _pairs_by_row(entries: list[Entry], table: Table) -> Iterator[_Pair]:
    by_line = {str(entry.line): entry for entry in entries}
    titles, *lines = table.correlations
    rows_at = [at for at, title in enumerate(titles.cells) if title == "Row"]
    for line in lines:
        if len(line.filled) == 1:
            continue
        pair = [by_line[line[at]] for at in rows_at if line[at] in by_line]
        if len(pair) != 2:
            raise InputError("a correlated row is missing")
        yield _Pair(pair[0], pair[1], _coefficient(line[titles.cells.index("r")]))


def _pairs_by_name(entries: list[Entry], texts: list[str]) -> Iterator[_Pair]:
    """A source goes by its name, or by that of its subtotal and its own."""
    by_name: dict[str, list[Entry]] = {}
    for entry in entries:
        by_name.setdefault(folded(entry.name), []).append(entry)
        for term in entry.parts:
            by_name.setdefault(folded(f"{entry.name}: {term.name}"), []).append(term)
    for text in texts:
        for names, r in _COEFFICIENT.findall(text):
            # A name may itself hold a comma.
            splits = [(names[: comma.start()], names[comma.end() :]) for comma in re.finditer("[,;]", names)]
            pairs = [
                _Pair(first, second, _coefficient(r))
                for left, right in splits
                for first, second in product(by_name.get(folded(left), [])[:2], by_name.get(folded(right), [])[:2])
            ]
            if len(pairs) != 1:
                raise InputError("the correlated rows are not known")
            yield pairs[0]


def _attach(pairs: list[_Pair], sums: list[Entry], signs: dict[Entry, int]) -> None:
    """A covariance belongs to the innermost sum that holds both its sources."""
    parents = {term: total for total in sums for term in total.parts}
    for total in sums:
        total.covariances = []
    for first, second, r in pairs:
        above_second = _sums_above(second, parents)
        common = next((total for total in _sums_above(first, parents) if total in above_second), None)
        if common:
            common.covariances.append(Covariance(first, second, r, signs[first] * signs[second]))


def _sums_above(entry: Entry, parents: dict[Entry, Entry]) -> list[Entry]:
    sums: list[Entry] = []
    while entry in parents and parents[entry] not in sums:
        entry = parents[entry]
        sums.append(entry)
    return sums
