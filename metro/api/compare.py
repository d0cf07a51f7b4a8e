"""Read results, and set them against a certificate, a specification or each other."""

import math
from collections import Counter
from pathlib import Path

import numpy as np

from metro.errors import InputError, located, quoted, suggest
from metro.files.comparisons.stored_results import read_results, require_a_reference
from metro.files.text.quantities import DIFFUSIVITY, FRACTION
from metro.gum.studies.comparison import Comparison, Reference, Result, Results, Specification, compare
from metro.gum.studies.conformity import RULES
from metro.gum.studies.consensus import Estimate, estimates
from metro.units import split_quantity

_ONE_TEMPERATURE = 0.2  # K


def compare_files(
    results: Path, certificate: Path | None, limits: dict[str, str | None], rule: str, guard: float
) -> Comparison:
    """`limits` are the texts of lower, upper and tolerance."""
    own, other = read_results(results), read_results(certificate) if certificate else None
    wanted = _specification(own.unit, limits, rule, guard)
    if not other and (not wanted or wanted.tolerance):
        raise InputError("name a certificate to compare with, or give --lower or --upper")
    if other:
        with located(certificate):
            require_a_reference(other)
        _require_alike(own, other)
    rows = compare(own.results, Reference(other) if other else None, wanted)
    if other and not any(row.reference for row in rows):
        span = sorted(each.temperature or 0.0 for each in other.results)
        raise InputError(f"{results}: no result lies in the certified range, {span[0]:.1f} K to {span[-1]:.1f} K")
    return Comparison(own, other, wanted, tuple(rows))


def consensus_of(path: Path) -> tuple[Results, list[tuple[float | None, list[Estimate]]]]:
    """For each temperature, the estimate by each method."""
    table, groups = read_results(path), list[list[Result]]()
    for result in sorted(table.results, key=lambda result: result.temperature or 0.0):
        if not groups or (result.temperature or 0.0) - (groups[-1][0].temperature or 0.0) > _ONE_TEMPERATURE:
            groups.append([])
        groups[-1].append(result)
    if alone := [group[0].temperature for group in groups if len(group) < 2]:
        where = f" at {alone[0]:.1f} K; refer the results to one temperature, within 0.2 K" if alone[0] else ""
        raise InputError(f"{path}: a consensus needs two results, and there is one{where}")
    for group in groups:
        if twice := [label for label, count in Counter(each.label for each in group).items() if label and count > 1]:
            raise InputError(
                f"{path}: {quoted(twice[0])} has several results at one temperature, and they would count as "
                "independent; give one for each laboratory, under the title laboratory"
            )
    return table, [
        (group[0].temperature, estimates(*np.array([(each.value, each.standard) for each in group]).T))
        for group in groups
    ]


def _require_alike(own: Results, other: Results) -> None:
    if own.unit != other.unit:
        raise InputError(
            f"{own.name} and {other.name} need one unit, and have {quoted(own.unit)} and {quoted(other.unit)}; "
            "title the column like diffusivity/(mm^2/s)"
        )
    for one, another in ((own, other), (other, own)):
        if one.results[0].temperature is None and another.results[0].temperature is not None:
            raise InputError(f"{one.name} has no column for temperature, and {another.name} has; add it")


def _specification(unit: str, limits: dict[str, str | None], rule: str, guard: float) -> Specification | None:
    if (rule := rule.casefold()) not in RULES:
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
    number, own = split_quantity(text)
    if own not in ("", unit):
        raise InputError(f"give it in the results' unit, {quoted(unit)}")
    return number
