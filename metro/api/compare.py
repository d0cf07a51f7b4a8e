"""Read results, and set them against a certificate, a specification or each other."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metro.errors import InputError, located, quoted, suggest
from metro.files.comparisons.stored_results import read_results, require_a_reference
from metro.files.text.quantities import DIFFUSIVITY, FRACTION
from metro.gum.studies.comparison import Comparison, Reference, Result, Results, Specification, compare
from metro.gum.studies.conformity import RULES
from metro.gum.studies.consensus import Estimate, estimates
from metro.units import split_quantity

_ONE_TEMPERATURE = 0.2  # K. Results this close count as being at the same temperature.


def compare_files(
    results: Path, certificate: Path | None, limits: dict[str, str | None], rule: str, guard: float
) -> Comparison:
    """`limits` are the texts of lower, upper and tolerance."""
    measured = read_results(results)
    certified = read_results(certificate) if certificate else None
    specification = _specification(measured.unit, limits, rule, guard)
    if not certified and (not specification or specification.tolerance):
        raise InputError("name a certificate to compare with, or give --lower or --upper")
    if certified:
        with located(certificate):
            require_a_reference(certified)
        _require_alike(measured, certified)
    rows = compare(measured.results, Reference(certified) if certified else None, specification)
    if certified and not any(row.reference for row in rows):
        kelvin = [_kelvin(result) for result in certified.results]
        raise InputError(
            f"{results}: no result lies in the certified range, {min(kelvin):.1f} K to {max(kelvin):.1f} K"
        )
    return Comparison(measured, certified, specification, tuple(rows))


def consensus_of(path: Path) -> tuple[Results, list[tuple[float | None, list[Estimate]]]]:
    """For each temperature, the estimate by each method."""
    table = read_results(path)
    groups = _by_temperature(table.results)
    for group in groups:
        _require_two(group, path)
    for group in groups:
        _require_independent(group, path)
    levels = []
    for group in groups:
        values = np.array([result.value for result in group])
        uncertainties = np.array([result.standard for result in group])
        levels.append((group[0].temperature, estimates(values, uncertainties)))
    return table, levels


def _kelvin(result: Result) -> float:
    return result.temperature or 0.0


def _by_temperature(results: Sequence[Result]) -> list[list[Result]]:
    groups: list[list[Result]] = []
    coldest_of_group = -math.inf
    for result in sorted(results, key=_kelvin):
        if _kelvin(result) - coldest_of_group > _ONE_TEMPERATURE:
            groups.append([])
            coldest_of_group = _kelvin(result)
        groups[-1].append(result)
    return groups


def _require_two(group: list[Result], path: Path) -> None:
    if len(group) < 2:
        message = f"{path}: a consensus needs two results, and there is one"
        if kelvin := group[0].temperature:
            message += f" at {kelvin:.1f} K; refer the results to one temperature, within {_ONE_TEMPERATURE:g} K"
        raise InputError(message)


def _require_independent(group: list[Result], path: Path) -> None:
    for label, count in Counter(result.label for result in group).items():
        if label and count > 1:
            raise InputError(
                f"{path}: {quoted(label)} has several results at one temperature, and they would count as "
                "independent; give one for each laboratory, under the title laboratory"
            )


def _require_alike(measured: Results, certified: Results) -> None:
    if measured.unit != certified.unit:
        raise InputError(
            f"{measured.name} and {certified.name} need one unit, and have {quoted(measured.unit)} and "
            f"{quoted(certified.unit)}; title the column like diffusivity/(mm^2/s)"
        )
    for one, another in ((measured, certified), (certified, measured)):
        if one.results[0].temperature is None and another.results[0].temperature is not None:
            raise InputError(f"{one.name} has no column for temperature, and {another.name} has; add it")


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
                parsed[name] = FRACTION.parse(text) if name == "tolerance" else _limit(text, unit)
    wanted = Specification(rule, guard, **parsed)
    if "tolerance" in parsed and (len(parsed) > 1 or not parsed["tolerance"] > 0):
        raise InputError("--tolerance: it must be positive, and takes the place of --lower and --upper")
    if wanted.lower >= wanted.upper:
        raise InputError("--lower must be below --upper")
    return wanted if parsed else None


def _limit(text: str, unit: str) -> float:
    if unit == DIFFUSIVITY.si:
        return DIFFUSIVITY.parse(text)
    number, stated_unit = split_quantity(text)
    if stated_unit not in ("", unit):
        raise InputError(f"give it in the results' unit, {quoted(unit)}")
    return number
