"""Which results are of one measurand: by their temperature, and by the other columns of their tables."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.errors import InputError, quoted
from metro.gum.studies.comparison import Column, Result, Results
from metro.gum.studies.consensus import consensus

ONE_TEMPERATURE = 0.2  # K. Results this close count as being at the same temperature.
SAME_TEMPERATURE = 1e-6  # K. A certificate's own levels may lie as close as it likes.


@dataclass(frozen=True)
class Choice:
    """The names of the columns that the user says tell measurands apart, and of those that do not."""

    by: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()

    @property
    def named(self) -> tuple[str, ...]:
        return (*self.by, *self.ignored)

    def open_columns(self, table: Results) -> list[Column]:
        return [column for column in table.columns if column.name not in self.named]


def kelvin_of(result: Result) -> float:
    return result.temperature or 0.0


def by_measurand(results: Sequence[Result], names: Sequence[str]) -> dict[Hashable, list[Result]]:
    """In the table's order."""
    groups: dict[Hashable, list[Result]] = defaultdict(list)
    for result in results:
        groups[result.key(names)].append(result)
    return dict(groups)


def groups_of(results: Sequence[Result], names: Sequence[str], within: float = ONE_TEMPERATURE) -> list[list[Result]]:
    """The results of each measurand at each temperature."""
    groups: list[list[Result]] = []
    for members in by_measurand(results, names).values():
        coldest_of_group = -math.inf
        for result in sorted(members, key=kelvin_of):
            if kelvin_of(result) - coldest_of_group > within:
                groups.append([])
                coldest_of_group = kelvin_of(result)
            groups[-1].append(result)
    return groups


def stated_columns(table: Results, choice: Choice) -> list[str]:
    """Those that name measurands by the user's word, or by their titles."""
    return [*choice.by, *(column.name for column in choice.open_columns(table) if _names_measurands(table, column))]


def grouping_columns(table: Results, choice: Choice) -> list[str]:
    """For a consensus. A column that may or may not tell measurands apart is the user's to decide."""
    names = stated_columns(table, choice)
    unknown = [column for column in choice.open_columns(table) if column.role == "unknown"]
    for column in unknown:
        groups = groups_of(table.results, names)
        finer = groups_of(table.results, [*names, column.name])
        # Each laboratory measured each of its entries once, as in a round with several items.
        if _repeats(groups) > _repeats(finer) and all(len(group) > 1 for group in finer):
            names.append(column.name)
    groups = groups_of(table.results, names)
    for column in unknown:
        finer = groups_of(table.results, [*names, column.name])
        # Entries that all differ may be serial numbers. They are in doubt only if the results disagree too.
        if len(groups) < len(finer) and (len(finer) < len(table.results) or not all(map(_agree, groups))):
            raise _undecided(column)
    return names


def matching_columns(measured: Results, certified: Results, choice: Choice) -> list[str]:
    """The columns by which a result finds its reference value."""
    for table in (measured, certified):
        if lacking := [name for name in choice.by if not table.has(name)]:
            raise InputError(f"{table.name} has no column {quoted(lacking[0])} to match by; add it")
    names = list(choice.by)
    shared = [column for column in choice.open_columns(certified) if measured.has(column.name)]
    for column in shared:
        if _names_measurands(certified, column):
            names.append(column.name)
    for column in sorted(shared, key=lambda column: column.role == "label"):
        if column.role not in ("unknown", "label") or _only_numbers_the_levels(certified, column):
            continue
        ours = _entries(measured, column)
        theirs = _entries(certified, column)
        groups = groups_of(certified.results, names, SAME_TEMPERATURE)
        is_needed = len(groups_of(certified.results, [*names, column.name], SAME_TEMPERATURE)) > len(groups)
        may_name_measurands = column.role == "unknown" or column.name == "specimen"
        if ours & theirs and (is_needed or (may_name_measurands and not _are_bare_numbers(certified, column))):
            names.append(column.name)
        elif column.role == "unknown" and ours and theirs and ours != theirs:
            raise _undecided(column)

    for table, other in ((measured, certified), (certified, measured)):
        for column in choice.open_columns(table):
            measurands = by_measurand(table.results, names)
            splits_them = len(by_measurand(table.results, [*names, column.name])) > len(measurands)
            if splits_them and not other.has(column.name) and _names_measurands(table, column):
                raise InputError(
                    f"{table.name} has several measurands under {quoted(column.title)}, and {other.name} has no such "
                    f"column; add it, or give --ignore {column.name} if they are one"
                )
    return names


def identified(table: Results, names: Sequence[str]) -> Results:
    """The table with the columns that name its measurands, and a note on each doubtful one that is passed over."""
    for name in names:
        is_empty = [not result.cells[name].text for result in table.results]
        if any(is_empty) and not all(is_empty):
            raise InputError(
                f"{table.name}: a row has nothing under {quoted(name)}; fill it in, or give --ignore {name}"
            )
    notes = [
        f"In {table.name}, the column {quoted(column.title)} is not used."
        for column in table.columns
        if column.role in ("measurand", "unknown") and column.name not in names
    ]
    by_name = {column.name: column for column in table.columns}
    return replace(table.with_notes(notes), by=tuple(by_name[name] for name in names))


def _entries(table: Results, column: Column) -> set[Hashable]:
    return {result.cells[column.name].key for result in table.results if result.cells[column.name].text}


def _names_measurands(table: Results, column: Column) -> bool:
    return column.role == "measurand" and bool(_entries(table, column)) and not _only_numbers_the_levels(table, column)


def _are_bare_numbers(table: Results, column: Column) -> bool:
    return all(result.cells[column.name].is_bare_number for result in table.results)


def _only_numbers_the_levels(table: Results, column: Column) -> bool:
    """As "point" does, with 1, 2 and 3 beside three temperatures."""
    if table.results[0].temperature is None or not _are_bare_numbers(table, column):
        return False
    levels = len(groups_of(table.results, []))
    return 1 < levels == len(_entries(table, column)) == len(groups_of(table.results, [column.name]))


def _agree(group: list[Result]) -> bool:
    values = np.array([result.value for result in group])
    return consensus(values, np.array([result.standard for result in group])).consistent


def _undecided(column: Column) -> InputError:
    return InputError(
        f"the column {quoted(column.title)} may tell different measurands apart; "
        f"give --by {column.name} if it does, or --ignore {column.name} if it does not"
    )


def _repeats(groups: list[list[Result]]) -> int:
    """How many results are a laboratory's second or later one in their group."""
    labels = [[result.label for result in group if result.label] for group in groups]
    return sum(len(names) - len(set(names)) for names in labels)
