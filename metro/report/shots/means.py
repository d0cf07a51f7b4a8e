"""The mean and standard deviation of single shots, for each sample and temperature."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev

from metro.certification.steps.shots import JudgedShot
from metro.errors import InputError
from metro.gum.rounding import tenths
from metro.report.budget.export import PRINTED_FORMATS, printed
from metro.report.budget.summary_page import Cell, Number, Section, Summary, write_summary
from metro.report.budget.text_table import TextRow, TextTable
from metro.report.typesetting.csv_text import write_csv
from metro.report.typesetting.numbers import MM2_S, diffusivity_with, digits

FORMATS = ("csv", "xlsx", "docx", "tex", "md")
# Shots at one set point scatter by a kelvin or two. A step to the next set point is seldom less than 5 K.
_WIDEST_GROUP = 4.0  # K
_TITLE = "Apparent thermal diffusivity"
_CAPTION = "Mean and standard deviation s of n shots"
_NOTE = "s is the scatter of single shots, and not the uncertainty of the measurement."


@dataclass(frozen=True)
class Measured:
    """A shot, with what its file or the user says of it."""

    shot: JudgedShot
    sample: str | None
    thickness: float | None
    temperature: float | None


@dataclass(frozen=True)
class Mean:
    sample: str
    thickness: float | None
    temperature: float | None
    diffusivities: list[float]  # Of the shots that are used.
    left_out: int
    remarks: list[str]  # On the flags of the shots that are used.

    @property
    def name(self) -> str:
        thickness = f", {digits(self.thickness * 1e3, 4)} mm" if self.thickness else ""
        return self.sample + thickness + (f", {tenths(self.temperature)} K" if self.temperature else "")

    @property
    def mean(self) -> float | None:
        return fmean(self.diffusivities) if self.diffusivities else None

    @property
    def deviation(self) -> float | None:
        return stdev(self.diffusivities) if len(self.diffusivities) > 1 else None


def means_of(shots: Sequence[Measured]) -> list[Mean]:
    """Samples are told apart by name and thickness, and stand in the order of their first shots."""
    by_sample: dict[tuple[str | None, float | None], list[Measured]] = {}
    for measured in shots:
        by_sample.setdefault((measured.sample, measured.thickness), []).append(measured)
    means = []
    for (sample, thickness), of_the_sample in by_sample.items():
        for group in _by_temperature(of_the_sample):
            used = [measured for measured in group if measured.shot.used]
            temperatures = [measured.temperature for measured in used or group if measured.temperature]
            diffusivities = [measured.shot.diffusivity for measured in used if measured.shot.diffusivity]
            temperature = fmean(temperatures) if temperatures else None
            left_out = len(group) - len(diffusivities)
            remarks = _remarks([measured.shot for measured in used])
            means.append(Mean(sample or "unnamed", thickness, temperature, diffusivities, left_out, remarks))
    return means


def _remarks(shots: Sequence[JudgedShot]) -> list[str]:
    """One for each kind of flag, in the words of the first shot that has it."""
    remarks = []
    for name in dict.fromkeys(flag.name for shot in shots for flag in shot.flags):
        flagged = {shot.file: flag for shot in shots for flag in shot.flags if flag.name == name}
        file, flag = next(iter(flagged.items()))
        remarks.append(f"{name} in {len(flagged)} of {len(shots)} shots, as in {Path(file).name}: {flag.message}.")
    return remarks


def _by_temperature(shots: list[Measured]) -> Iterator[list[Measured]]:
    """Coldest first. Shots with no temperature form a group of their own."""
    group: list[Measured] = []
    for measured in sorted(shots, key=_kelvin):
        if group and _kelvin(measured) - _kelvin(group[0]) > _WIDEST_GROUP:
            yield group
            group = []
        group.append(measured)
    yield group


def _kelvin(measured: Measured) -> float:
    return measured.temperature or -2 * _WIDEST_GROUP


def known_format(suffix: str) -> str:
    format_ = suffix.casefold().lstrip(".")
    if format_ not in FORMATS:
        raise InputError("the name must end in one of: " + ", ".join(f".{known}" for known in FORMATS))
    return format_


def means_file(means: Sequence[Mean], suffix: str, notes: Sequence[str], *, radial: bool = False) -> bytes:
    """CSV and the workbook are unrounded. The `notes` concern all rows, and CSV repeats them in each."""
    format_ = known_format(suffix)
    title = f"{_TITLE}, radial (in-plane)" if radial else _TITLE
    footnotes = [_NOTE, *notes]
    for mean in means:
        footnotes += [f"{mean.name}: {remark}" for remark in mean.remarks]
    if format_ in PRINTED_FORMATS:
        return printed(title, [_text_table(means, footnotes)], format_)
    if format_ == "xlsx":
        return _workbook(title, means, footnotes)
    quantity = "radial diffusivity" if radial else "diffusivity"
    titles = ["sample", "thickness/mm", "temperature/K", "shots", "left out"]
    titles += [f"mean {quantity}/(mm^2/s)", "standard deviation/(mm^2/s)", "remarks"]
    rows = [[mean.sample, *_numbers(mean), " ".join([*mean.remarks, *notes])] for mean in means]
    return write_csv([titles, *rows])


_TITLES = ["Sample", "Thickness / mm", "T / K", "n", "Left out", "α / (mm²/s)", "s / (mm²/s)"]
_NUMBER_FORMATS = ("0.000", "0.0", "0", "0", "0.0000", "0.0000")


def _numbers(mean: Mean) -> list[float | None]:
    def scaled(number: float | None, scale: float) -> float | None:
        return None if number is None else float(f"{number * scale:.12g}")  # Without the conversion's last bits.

    where = [scaled(mean.thickness, 1e3), scaled(mean.temperature, 1)]
    return [*where, len(mean.diffusivities), mean.left_out, scaled(mean.mean, MM2_S), scaled(mean.deviation, MM2_S)]


def _text_table(means: Sequence[Mean], notes: list[str]) -> TextTable:
    rows = []
    for mean in means:
        value = digits(mean.mean * MM2_S, 4) if mean.mean else "–"
        deviation = "–" if mean.deviation is None else "0"
        if mean.mean and mean.deviation:
            value, deviation = diffusivity_with(mean.mean, mean.deviation)
        thickness = digits(mean.thickness * 1e3, 4) if mean.thickness else "–"
        temperature = tenths(mean.temperature) if mean.temperature else "–"
        counts = [str(len(mean.diffusivities)), str(mean.left_out)]
        rows.append(TextRow("source", 0, [mean.sample, thickness, temperature, *counts, value, deviation]))
    return TextTable(_CAPTION, _TITLES, "lrrrrrr", rows, _CAPTION, notes)


def _workbook(title: str, means: Sequence[Mean], notes: list[str]) -> bytes:
    import xlsxwriter

    rows = []
    for mean in means:
        cells: list[Cell] = [mean.sample]
        for number, number_format in zip(_numbers(mean), _NUMBER_FORMATS, strict=True):
            cells.append("" if number is None else Number(number, number_format))
        rows.append(cells)
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        write_summary(book, book.add_worksheet("Means"), Summary(title, [Section(_CAPTION, _TITLES, rows, notes)]))
    return stream.getvalue()
