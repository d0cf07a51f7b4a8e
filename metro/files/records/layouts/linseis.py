"""A Linseis curve. It is a plain table; its temperature stands in the master file beside it."""

from contextlib import suppress
from pathlib import Path

from metro.errors import InputError
from metro.files.records.channels import plain_table
from metro.files.records.channels.record import read_curve
from metro.files.records.layouts import result_table
from metro.files.records.reading import Context, Metadata, Reading, Source, files_in
from metro.files.tables.samples import find_samples


def read(source: Source) -> list[Reading] | None:
    if not any("t_in_" in (text := line.text.casefold()) and "rise_in_" in text for line in source.head(10)):
        return None
    temperatures = source.context.once(_masters, source.path.parent).get(source.path.stem.casefold(), set())
    temperature = next(iter(temperatures)) if len(temperatures) == 1 else None
    record = read_curve(plain_table.recording(find_samples(source.text), Context()))
    return [Reading(record, Metadata(temperature=temperature))]


def _masters(folder: Path) -> dict[str, set[float | None]]:
    """The temperatures that the folder's master files give to each curve. They name X.lf for X.TXT."""
    temperatures: dict[str, set[float | None]] = {}
    for path in files_in(folder):
        if path.suffix.casefold() == ".lfr":
            with suppress(InputError):
                for reading in result_table.read(Source(path)) or []:
                    name = (reading.number or "").replace("\\", "/")
                    temperatures.setdefault(Path(name).stem.casefold(), set()).add(reading.metadata.temperature)
    return temperatures
