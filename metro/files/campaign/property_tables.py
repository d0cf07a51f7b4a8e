"""A property against temperature, as a calorimeter or a dilatometer exports it."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from metro.errors import InputError, located, quoted
from metro.files.disk.read_log import warn
from metro.files.tables.lines import Row
from metro.files.tables.table import VERDICTS, Table, Wanted, is_comment, is_summary, read_table
from metro.files.text.quantities import FRACTION, HEAT_CAPACITY, TEMPERATURE

_CAPACITY = ("temperature", "heat_capacity")
_STRAIN = ("temperature", "strain")
_JITTER = 1.0  # K. A run may step back by so much, and repeats at one temperature may span it.
# A calorimeter starts with a transient. Outside a transition, no heat capacity changes faster than Debye's T³.
_STEEPEST = 3.5  # As a power of the temperature.
_SLOPE_SPAN = 5.0  # K, over which noise does not make a slope.
_LEAST_ROWS_OF_A_RUN = 10
_CRYOGENIC = 80.0  # K. Below it, a crystal's heat capacity may well be steeper.
_LARGEST_STRAIN = 0.2
_MOST_WITHOUT_UNIT = 1e-4  # 1/K. A column that gives more may be in per cent.


class _Point(NamedTuple):
    kelvin: float
    value: float
    line: int
    is_kept: bool = False  # By the user, whatever its value suggests.


def read_heat_capacities(path: Path) -> list[tuple[float, float]]:
    """Temperatures in K with their values in J/(kg K), coldest first."""
    with located(path):
        table = read_table(path, Wanted(_CAPACITY, VERDICTS, "temperature/°C,heat_capacity/(J/(kg K))", _CAPACITY))
        points = _points(table, lambda row: table.signed(row, "heat_capacity", HEAT_CAPACITY))
        after_the_start = set(_without_transients(points))
        settled = [point for point in points if point in after_the_start or point.is_kept]
        if unused := sorted({point.line for point in points} - {point.line for point in settled}):
            table.note(
                "the calorimeter has not settled in these rows, which count only with keep in a column use",
                unused,
            )
        for point in settled:
            if point.value <= 0:
                raise InputError("a heat capacity must be above zero", row=point.line)
        return _averaged(table, settled, path)


def read_strains(path: Path) -> list[tuple[float, float]]:
    """Temperatures in K with ΔL/L₀, coldest first."""
    with located(path):
        table = read_table(path, Wanted(_STRAIN, VERDICTS, "temperature/°C,dL/L0 (%)", _STRAIN))
        kind = FRACTION if table.title("strain").unit else None
        strains = _averaged(table, _points(table, lambda row: table.signed(row, "strain", kind)), path)
        (cold, first), (hot, last) = strains[0], strains[-1]
        # A strain is zero where the run began. A length or a coefficient is nearly the same throughout.
        is_zero_somewhere = first * last <= 0 or abs(first) * (hot - cold) <= abs(last - first) * max(cold, hot - cold)
        if not is_zero_somewhere or (kind and max(abs(first), abs(last)) > _LARGEST_STRAIN):
            raise InputError(f"{quoted(table.title('strain').text)} seems to be a length or a coefficient; give ΔL/L₀")
        if not kind and abs(last - first) > _MOST_WITHOUT_UNIT * (hot - cold):
            raise InputError(
                "the expansion has no unit, and may be in per cent; title it like dL/L0 (%) or dL/L0 (m/m)"
            )
        return strains


def _points(table: Table, value_of: Callable[[Row], float | None]) -> list[_Point]:
    points = []
    unused = []
    empty = []
    for row in table.rows:
        if row.cells == table.header.cells:
            continue
        with located(row=row.line):
            verdict = None
            with suppress(InputError):  # Another program's column may have that title.
                verdict = table.verdict(row)
            if is_comment(row) or is_summary(row[0]) or verdict is False:
                unused.append(row.line)
                continue
            table.require_width(row)
            kelvin = table.number(row, "temperature", TEMPERATURE)
            value = value_of(row)
        if kelvin is None or value is None:
            empty.append(row.line)
        else:
            points.append(_Point(kelvin, value, row.line, bool(verdict)))
    if gap := next((line for line in empty if points and points[0].line < line < points[-1].line), None):
        raise InputError("the row needs a temperature and a value; only the table's ends may be empty", row=gap)
    if unused or empty:
        table.note("the rows that are marked or have no value are not used", sorted(unused + empty))
    return points


def _without_transients(points: list[_Point]) -> list[_Point]:
    """Only a value that is not positive shows one at the end, where a steep rise may be a transition."""
    is_typed_or_cold = len(points) < _LEAST_ROWS_OF_A_RUN or points[0].kelvin < _CRYOGENIC
    if is_typed_or_cold and all(point.value > 0 for point in points):
        return points
    points = _after_the_transient(points)
    return _after_the_transient(points[::-1])[::-1] if points and points[-1].value <= 0 else points


def _after_the_transient(points: list[_Point]) -> list[_Point]:
    """It dies away, so as much again is left out after the last row that shows it."""
    later = 0
    unsettled = 0
    for point in points:
        while later < len(points) - 1 and abs(points[later].kelvin - point.kelvin) < _SLOPE_SPAN:
            later += 1
        other = points[later]
        if min(point.value, other.value) > 0:
            allowed = _STEEPEST * abs(math.log(other.kelvin / point.kelvin))
            if abs(math.log(other.value / point.value)) <= allowed:
                break
        unsettled += 1
        later = max(later, min(unsettled, len(points) - 1))
    if not unsettled:
        return points
    start = points[0].kelvin
    reach = 2 * abs(points[unsettled - 1].kelvin - start)
    return [point for point in points[unsettled:] if abs(point.kelvin - start) >= reach]


def _averaged(table: Table, points: list[_Point], path: Path) -> list[tuple[float, float]]:
    """Of one run, in either direction. Repeats at one temperature give their mean."""
    sign = 1 if not points or points[-1].kelvin >= points[0].kelvin else -1
    furthest = accumulate((sign * point.kelvin for point in points), max)
    for point, reached in zip(points, furthest, strict=True):
        if reached - sign * point.kelvin > _JITTER:
            raise InputError("the temperatures must rise, or fall, from row to row; keep one run", row=point.line)
    means = [
        (fmean(point.kelvin for point in group), fmean(point.value for point in group))
        for group in _repeats(sorted(points))
    ]
    if len(means) < 2:
        raise InputError("the table needs at least two rows, at different temperatures")
    if len(means) < len(points):
        table.remarks.append(f"repeats at one temperature are averaged: {len(points)} rows give {len(means)} values")
    for name in table.columns.keys() & {"heat_capacity", "strain"}:
        if table.title(name).name != name:
            table.remarks.append(f"the values are those of the column {quoted(table.title(name).text)}")
    for remark in table.remarks:
        warn(f"{path}: {remark}")
    return means


def _repeats(points: list[_Point]) -> list[list[_Point]]:
    """Close rows are repeats if they stand apart from the rest. Within a ramp, only equal temperatures are."""
    groups = []
    for chain in _linked(points, _JITTER / 2):
        groups += [chain] if chain[-1].kelvin - chain[0].kelvin <= _JITTER else _linked(chain, 0.0)
    return groups


def _linked(points: list[_Point], gap: float) -> list[list[_Point]]:
    chains: list[list[_Point]] = []
    for point in points:
        if not chains or point.kelvin - chains[-1][-1].kelvin > gap:
            chains.append([])
        chains[-1].append(point)
    return chains
