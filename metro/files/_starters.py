"""Input files that metro writes: commented ones to start from, and the simulated demonstration."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from metro._errors import InputError
from metro.certification._simulation import SimulatedShot
from metro.files._output import publish

_SIMULATED = "# Simulated by `metro demo`. Not a measurement.\n"


def packaged(name: str) -> bytes:
    return (files("metro.files") / "starters" / name).read_bytes()


def write_new(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    """Write files that the user will edit, and so never over existing ones."""
    for name in contents:
        if (folder / name).exists():
            raise InputError(f"{folder / name}: this file exists, and is left as it is; choose another folder")
    return publish(folder, contents)


def write_starters(folder: Path) -> list[Path]:
    return write_new(folder, {name: packaged(name) for name in ("campaign.toml", "instrument.toml", "shots.csv")})


def write_demonstration(folder: Path, shots: Iterable[SimulatedShot]) -> Path:
    """The demonstration's campaign file, written with all that it names."""
    contents = {name: packaged(f"demo-{name}") for name in ("campaign.toml", "instrument.toml")}
    table = [_SIMULATED, "file,specimen,temperature/K,energy/J\n"]
    for shot in shots:
        name = f"shots/{shot.name}.csv"
        table.append(f"{name},{shot.specimen},{shot.temperature:.2f},{shot.energy:.3f}\n")
        samples = map("{:.6g},{:.4f}\n".format, (shot.record.time * 1e3).tolist(), shot.record.signal.tolist())
        contents[name] = "".join([_SIMULATED, "time/ms,signal/V\n", *samples]).encode()
    contents["shots.csv"] = "".join(table).encode()
    for name, content in contents.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content and not name.startswith("shots/"):
            raise InputError(
                f"{folder / name}: this file was edited, and is left as it is; move it, or choose another --out"
            )
    return publish(folder, contents)[0]
