"""Read results, and set them against a certificate, a specification or each other."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metro.errors import InputError, located, quoted, suggest
from metro.files.comparisons.conversion import half_turn_in, in_unit, limit_in
from metro.files.comparisons.stored_results import read_results, require_valid_reference
from metro.files.tables.titles import title_of
from metro.files.text.quantities import FRACTION
from metro.gum.studies.comparison import Compared, Comparison, Result, Results, Specification, compare
from metro.gum.studies.conformity import RULES
from metro.gum.studies.consensus import Group, estimates
from metro.gum.studies.measurands import (
    ONE_TEMPERATURE,
    SAME_TEMPERATURE,
    Choice,
    by_measurand,
    grouping_columns,
    groups_of,
    identified,
    kelvin_of,
    matching_columns,
    stated_columns,
)

_ONE_SCALE = "add or subtract whole turns, so that 359° beside 1° is written as -1°"


def compare_files(
    results: Path,
    certificate: Path | None,
    limits: dict[str, str | None],
    rule: str,
    guard: float,
    by: Sequence[str] = (),
    ignore: Sequence[str] = (),
) -> Comparison:
    """`limits` are the texts of lower, upper and tolerance. `by` and `ignore` are titles of columns."""
    choice = _choice(by, ignore)
    measured = read_results(results, choice.named)
    certified = read_results(certificate, choice.named) if certificate else None
    _require_columns(choice, [measured, certified] if certified else [measured])
    specification = _specification(measured.unit, limits, rule, guard)
    if not certified and (not specification or specification.tolerance):
        raise InputError("name a certificate to compare with, or give --lower or --upper")
    if certified:
        names = matching_columns(measured, certified, choice)
        certified = identified(certified, names)
        with located(certificate):
            require_valid_reference(certified, measured.measured)
            _require_a_reference(certified, names)
        certified = in_unit(certified, measured)
        _require_one_quantity(measured, certified)
    else:
        names = stated_columns(measured, choice)
    measured = identified(measured, names)
    rows = compare(measured, certified, specification)
    if certified:
        with located(results):
            _require_a_match(rows, certified)
    if specification and not specification.tolerance and len(by_measurand(measured.results, names)) > 1:
        measured = measured.with_notes(["The same limits are applied to every measurand."])
    half_turn = half_turn_in(measured.unit)
    if any(row.reference and abs(row.result.value - row.reference.value) > half_turn for row in rows):
        raise InputError(f"{results}: an angle is over half a turn from its reference value; {_ONE_SCALE}")
    return Comparison(measured, certified, specification, tuple(rows))


def consensus_of(path: Path, by: Sequence[str] = (), ignore: Sequence[str] = ()) -> tuple[Results, list[Group]]:
    """For each measurand and temperature, the estimate by each method."""
    choice = _choice(by, ignore)
    table = read_results(path, choice.named)
    _require_columns(choice, [table])
    with located(path):
        names = grouping_columns(table, choice)
    table = identified(table, names)
    groups = groups_of(table.results, names)
    for group in groups:
        _require_two(group, table, path)
    if not any(column.role == "label" for column in table.by):  # Else the labels name measurands, not laboratories.
        for group in groups:
            _require_independent(group, path)
    estimated = []
    for group in groups:
        values = np.array([result.value for result in group])
        uncertainties = np.array([result.standard for result in group])
        dofs = np.array([result.dof for result in group])
        if np.ptp(values) > half_turn_in(table.unit):
            raise InputError(f"the angles differ by over half a turn; {_ONE_SCALE}", path)
        by_method = estimates(values, uncertainties, dofs)
        estimated.append(Group(table.measurand(group[0]), group[0].temperature, by_method))
    return table, estimated


def _choice(by: Sequence[str], ignore: Sequence[str]) -> Choice:
    """Results are always kept apart by temperature, so naming that column changes nothing."""
    by_names = dict.fromkeys(title_of(title).name for title in by)
    by_names.pop("temperature", None)
    ignored_names = tuple(title_of(title).name for title in ignore)
    if both := [name for name in ignored_names if name in by_names]:
        raise InputError(f"{quoted(both[0])} is given to both --by and --ignore; keep one")
    return Choice(tuple(by_names), ignored_names)


def _require_columns(choice: Choice, tables: list[Results]) -> None:
    known = dict.fromkeys(column.name for table in tables for column in table.columns)
    for name in choice.named:
        if name not in known:
            remedy = suggest(name, known) if known else "there are only values, uncertainties and temperatures"
            raise InputError(f"there is no column {quoted(name)} for --by or --ignore; {remedy}")


def _require_a_reference(certificate: Results, names: list[str]) -> None:
    if any(len(group) > 1 for group in groups_of(certificate.curve or certificate.results, names, SAME_TEMPERATURE)):
        raise InputError(
            "a certificate has one value at each temperature for each measurand, and this has more; check the files' "
            "order, or name a column of both tables with --by"
        )


def _require_a_match(rows: list[Compared], certified: Results) -> None:
    if any(row.reference for row in rows):
        return
    if not any(row.is_certified for row in rows):
        titles = ", ".join(quoted(column.title) for column in certified.by)
        raise InputError(
            f"no result has the same entry as a reference value under {titles}; check the spelling and the units, "
            "or pass over a column with --ignore"
        )
    kelvin = [kelvin_of(result) for result in certified.results]
    raise InputError(f"no result lies in the certified range, {min(kelvin):.1f} K to {max(kelvin):.1f} K")


def _require_two(group: list[Result], table: Results, path: Path) -> None:
    if len(group) > 1:
        return
    message = f"{path}: a consensus needs two results, and there is one"
    remedies = []
    if measurand := table.measurand(group[0]):
        message += " for " + ", ".join(f"{title} {quoted(cell)}" for title, cell in measurand.items())
        remedies.append("check the spelling, or give --ignore for a column that names no measurand")
    if kelvin := group[0].temperature:
        message += f" at {kelvin:.1f} K"
        remedies.append(f"refer the results to one temperature, within {ONE_TEMPERATURE:g} K")
    raise InputError("; ".join([message, *remedies]))


def _require_independent(group: list[Result], path: Path) -> None:
    for label, count in Counter(result.label for result in group).items():
        if label and count > 1:
            raise InputError(
                f"{path}: {quoted(label)} has several results at one temperature, and they would count as "
                "independent; give one for each laboratory, under the title laboratory, or name the measurand's "
                "column with --by"
            )


def _require_one_quantity(measured: Results, certified: Results) -> None:
    for one, another in ((measured, certified), (certified, measured)):
        if one.results[0].temperature is None and another.results[0].temperature is not None:
            raise InputError(f"{one.name} has no column for temperature, and {another.name} has; add it")
        if one.in_plane and not another.in_plane:
            raise InputError(
                f"{one.name} gives the in-plane diffusivity, and {another.name} does not; "
                'if a table’s values are in-plane too, title them "in-plane diffusivity"'
            )


def _specification(unit: str, limits: dict[str, str | None], rule: str, guard: float) -> Specification | None:
    rule = rule.casefold()
    if rule not in RULES:
        raise InputError(f"--rule: unknown rule '{rule}'; {suggest(rule, RULES)}")
    if not 0 <= guard < math.inf:
        raise InputError("--guard-band: this must not be negative")
    parsed = {}
    for name, text in limits.items():
        if text is not None:
            with located(f"--{name}"):
                parsed[name] = FRACTION.parse(text) if name == "tolerance" else limit_in(unit, text)
    wanted = Specification(rule, guard, **parsed)
    if "tolerance" in parsed and (len(parsed) > 1 or not parsed["tolerance"] > 0):
        raise InputError("--tolerance: it must be positive, and takes the place of --lower and --upper")
    if wanted.lower >= wanted.upper:
        raise InputError("--lower must be below --upper")
    return wanted if parsed else None
