"""A shot as Python gives it. It has the columns of the shots table, and may hold its record."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from metro.errors import InputError, Key, located
from metro.files.campaign.shots_table import ShotRow, specimen_named
from metro.files.disk.paths import resolve
from metro.files.records.layouts.pulse_trace import under_pulse
from metro.files.records.layouts.result_table import PLAUSIBLE_DIFFUSIVITY
from metro.files.records.reading import Columns, Metadata, Reading
from metro.files.tables.table import HOTTEST
from metro.files.tables.titles import title_of
from metro.files.text.numbers import last_digit
from metro.files.text.quantities import DIFFUSIVITY, ENERGY, signal_unit
from metro.files.text.toml import PublicSection
from metro.files.text.toml_values import (
    Column,
    Duration,
    FileName,
    Length,
    Name,
    NamedFile,
    Temperature,
    Text,
    positive,
)
from metro.flash.arrays import Array, samples_of
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.records import Thermogram
from metro.flash.shot.summary import Reported

if TYPE_CHECKING:
    from pandas import DataFrame

_OF_A_RESULT = {"half_time", "amplitude", "std_dev", "repeats", "resolution"}
_OF_A_FILE = {"shot", "second_file", "time_column", "signal_column", "pulse_column"}


def _samples(given: Any) -> Array:
    """A copy that cannot be changed, so that the archive has what was fitted."""
    samples = samples_of(given)
    samples.flags.writeable = False
    return samples


def _trace(given: Any) -> NamedFile | Array:
    if isinstance(given, str):
        return NamedFile(given)
    if (trace := _samples(given)).ndim != 2 or len(trace) != 2:
        raise InputError("give a file's name, or the times and the powers")
    return trace


_Samples = Annotated[Any, PlainValidator(_samples)]
_Diffusivity = Annotated[float, BeforeValidator(positive(DIFFUSIVITY, or_zero=True))]
_Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Shot(PublicSection):
    """One flash: its record as arrays, the file that holds it, or a diffusivity that other software has evaluated.

    A number is in SI units, and a string has its unit.

    Args:
        specimen: Its id. A campaign of one specimen needs none.
        temperature: Of the furnace. A file may supply it, and the next three.
        energy, pulse_width, gain: Of the pulse, and of the amplifier.
        time, signal: Seconds from the pulse's onset, and the rear face's signal. A sphere has two rows of signal.
        unit: Of the signal or the amplitude: "V", which is the default, "K", or "" for any other.
        pulse_trace: The recorded pulse on the same time axis, as (times, powers) or as a file.
        file: In place of the arrays. `shot`, `second_file`, `time_column`, `signal_column` and `pulse_column` are as
            in the shots table.
        diffusivity: In place of a record. `half_time`, `amplitude` and the `thickness` that it was evaluated with may
            go with it. A mean has `repeats` and `std_dev`. Its `resolution` is by default its last digit.
        use: False excludes the shot, and True keeps it in spite of its flags. The certificate prints the `reason`,
            and never the `note`.
        run, level: As in the shots table.

    Example:
        >>> import metro
        >>> metro.Shot(specimen="A", temperature="25 °C", diffusivity="101.3 mm2/s").temperature
        298.15
    """

    specimen: Name | None = None
    temperature: Annotated[Temperature, Field(lt=HOTTEST)] | None = None
    energy: Annotated[float, BeforeValidator(positive(ENERGY))] | None = None
    pulse_width: Duration | None = None
    gain: _Positive | None = None
    time: _Samples = None
    signal: _Samples = None
    unit: Literal["V", "K", ""] = "V"
    pulse_trace: Annotated[Any, PlainValidator(_trace)] = None
    file: FileName | None = None
    shot: Name | None = None
    second_file: FileName | None = None
    time_column: Column | None = None
    signal_column: Column | None = None
    pulse_column: Column | None = None
    diffusivity: _Diffusivity | None = None
    resolution: _Diffusivity | None = None
    half_time: Duration | None = None
    amplitude: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    thickness: Length | None = None
    repeats: int = Field(default=1, ge=1)
    std_dev: _Diffusivity | None = None
    use: bool | None = None
    reason: Text | None = None
    note: Text | None = None
    run: Name | None = None
    level: Name | None = None

    # Two flashes are two shots, however alike.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @model_validator(mode="before")
    @classmethod
    def _with_resolution(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        keys = {key: value for key, value in keys.items() if value is not None}
        if "diffusivity" in keys and "resolution" not in keys:
            with located(Key(".diffusivity")):
                written = keys["diffusivity"]
                diffusivity = positive(DIFFUSIVITY)(written)
            if not isinstance(written, str):  # A float has lost any zeros at its end.
                written = f"{diffusivity:.11e}".partition("e")[0].rstrip("0").ljust(len("1.00"), "0")
            keys["resolution"] = diffusivity * last_digit(written)
        return keys

    @model_validator(mode="after")
    def _require_one_source(self) -> Self:
        given = self.model_fields_set
        if len(given & {"signal", "file", "diffusivity"}) != 1 or ("time" in given) != ("signal" in given):
            raise InputError("a shot needs exactly one of: `time` with `signal`, `file`, `diffusivity`")
        for source, keys in (("diffusivity", _OF_A_RESULT), ("file", _OF_A_FILE)):
            if source not in given and (stray := given & keys):
                raise InputError(f"{min(stray)}: it is for a shot with a `{source}`; remove it")
        if self.file and "unit" in given:
            raise InputError("a file states its own; remove it", Key(".unit"))
        if self.diffusivity is not None and not PLAUSIBLE_DIFFUSIVITY[0] < self.diffusivity < PLAUSIBLE_DIFFUSIVITY[1]:
            raise InputError(
                f'no solid has {self.diffusivity:g} m²/s; write it like "101.3 mm2/s"', Key(".diffusivity")
            )
        if self.std_dev is not None and self.repeats == 1:
            raise InputError("it is for a mean; state its `repeats`", Key(".std_dev"))
        self._records()
        return self

    def replace(self, /, *positional: object, **keys: Any) -> Self:
        """As for any table, but a new diffusivity has its own resolution."""
        return super().replace(*positional, **({"resolution": None} if "diffusivity" in keys else {}) | keys)

    def _records(self) -> list[Thermogram]:
        if self.signal is None:
            return []
        signals = self.signal if self.signal.ndim == 2 and len(self.signal) == 2 else [self.signal]
        records = [Thermogram(self.time, signal, self.unit) for signal in signals]
        if not isinstance(self.pulse_trace, np.ndarray):
            return records
        with located(Key(".pulse_trace")):
            trace = Thermogram(*self.pulse_trace)
            return [under_pulse(record, find_pulse(trace.time, trace.signal)) for record in records]

    def row(self, number: int, folder: Path, specimens: list[str]) -> ShotRow:
        """As the shots table would have it. `folder` is where the names of files start from."""
        place = f"shot {number}"
        if self.file and isinstance(self.pulse_trace, np.ndarray):
            raise InputError("a shot's `file` takes its trace from a file too", Key(".pulse_trace"))
        return ShotRow(
            line=number,
            sheet_line=place,
            file="/".join(Path(self.file).parts[-2:]) if self.file else place,  # A certificate may print this.
            path=resolve(folder, self.file) if self.file else folder,
            specimen=specimen_named(self.specimen or "", specimens),
            stated=Metadata(self.thickness, None, self.temperature, self.pulse_width, self.gain, self.energy),
            shot=self.shot,
            reading=self._reading(place),
            use=self.use,
            reason=self.reason,
            note=self.note,
            second=resolve(folder, self.second_file) if self.second_file else None,
            trace=resolve(folder, self.pulse_trace) if isinstance(self.pulse_trace, str) else None,
            run=self.run and self.run.casefold(),
            level=self.level and self.level.casefold(),
            columns=Columns(self.time_column, self.signal_column, self.pulse_column),
        )

    def _reading(self, number: str) -> Reading | None:
        metadata = Metadata(thickness=self.thickness)
        if self.diffusivity:
            figures = (self.half_time, self.amplitude, self.repeats, self.std_dev)
            return Reading(Reported(self.diffusivity, self.resolution or 0.0, *figures, self.unit), metadata, number)
        if records := self._records():
            return Reading(records[0], metadata, number, second=records[1] if records[1:] else None)
        return None


def shot_of(row: ShotRow) -> Shot:
    """The reader of the table has checked the row."""
    stated = row.stated
    keys: dict[str, Any] = {"specimen": row.specimen, "use": row.use, "reason": row.reason, "note": row.note}
    keys |= {"run": row.run, "level": row.level}
    if row.reading and isinstance(result := row.reading.content, Reported):
        stated = replace(
            row.reading.metadata, **{key: value for key, value in vars(stated).items() if value is not None}
        )
        keys |= {"diffusivity": result.diffusivity, "resolution": result.resolution, "half_time": result.half_time}
        keys |= {"amplitude": result.amplitude, "repeats": result.repeats, "std_dev": result.deviation}
        keys |= {"unit": result.unit}
    else:
        paths = {"file": row.path, "second_file": row.second, "pulse_trace": row.trace}
        keys |= {key: NamedFile(path) for key, path in paths.items() if path}
        keys |= {"shot": row.shot, "time_column": row.columns.time, "signal_column": row.columns.signal}
        keys |= {"pulse_column": row.columns.pulse}
    keys |= {key: getattr(stated, key) for key in ("temperature", "energy", "pulse_width", "gain", "thickness")}
    return Shot.model_construct(**{key: value for key, value in keys.items() if value is not None})


def rows_of_frame(frame: "DataFrame") -> Iterator[dict[str, Any]]:
    """The titles are a shot's keys, perhaps with a unit as in "temperature/°C". An empty cell states nothing."""
    titles = [(str(text), "") if text in Shot.model_fields else _name_and_unit(str(text)) for text in frame.columns]
    if len({name for name, _ in titles}) < len(titles):
        raise InputError("two columns have the same title but for its spelling or unit; keep one")
    for cells, are_empty in zip(frame.itertuples(index=False), frame.isna().to_numpy(), strict=True):
        keys: dict[str, Any] = {}
        for (name, unit), cell, is_empty in zip(titles, cells, are_empty, strict=True):
            if is_empty:
                continue
            if name == "amplitude":
                scale, keys["unit"] = signal_unit(unit) if unit else (1.0, keys.get("unit", ""))
                keys[name] = cell * scale if unit and not isinstance(cell, str) else cell
            else:
                keys[name] = f"{cell} {unit}" if unit else cell
        yield keys


def _name_and_unit(text: str) -> tuple[str, str]:
    title = title_of(text)
    return title.name, title.unit
