"""A simulated campaign's files. Each says that it is simulated."""

from collections.abc import Sequence
from pathlib import Path

from metro.errors import InputError
from metro.files.campaign.drafting.starter_files import packaged
from metro.files.disk.output import publish
from metro.flash.records import Thermogram
from metro.measurement.campaign import ShotEntry

_MARK = "# Simulated by metro. Not a measurement.\n"


def example_files(material: str) -> dict[str, bytes]:
    names = ("campaign.toml", "instrument.toml", "beam.csv")
    return {
        name: _MARK.encode() + packaged("beam.csv" if name == "beam.csv" else f"{material}-{name}") for name in names
    }


def write_simulated(
    folder: Path,
    contents: dict[str, bytes],
    entries: Sequence[ShotEntry],
    records: Sequence[Thermogram],
    truths: Sequence[tuple[float, float]],
    faults: Sequence[str] = (),
) -> Path:
    """Returns the campaign file. Only an earlier simulation is replaced, and not one whose settings were edited."""
    for name, content in contents.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content:
            raise InputError(
                f"{folder / name}: this file differs from the one to write, and is left as it is; choose another --out"
            )
    rows = (f"{entry.file},{entry.specimen.id},{entry.temperature:.2f},{entry.energy:.4f}\n" for entry in entries)
    texts = {
        "shots.csv": ["file,specimen,temperature/K,energy/J\n", *rows],
        "truth.csv": [
            *(f"# Undeclared fault: {fault}\n" for fault in faults),
            "temperature/K,diffusivity/(mm^2/s)\n",
            *(f"{kelvin:g},{1e6 * alpha:.7g}\n" for kelvin, alpha in truths),
        ],
    }
    for entry, record in zip(entries, records, strict=True):
        samples = map("{:.7g},{:.3f}\n".format, (record.time * 1e3).tolist(), record.signal.tolist())
        texts[entry.file] = [
            f"# specimen: {entry.specimen.id}\n# temperature: {entry.temperature:.2f} K\n",
            "time/ms,signal/V\n",
            "".join(samples),
        ]
    for name in texts:
        if (folder / name).is_file() and not (folder / name).read_bytes().startswith(_MARK.encode()):
            raise InputError(f"{folder / name}: this file is not simulated, and is left as it is; choose another --out")
    outputs = contents | {name: "".join([_MARK, *lines]).encode() for name, lines in texts.items()}
    return publish(folder, outputs, family=r"shots/[\w.-]+\.csv")[0]
