"""Commented input files to start from."""

from importlib.resources import files
from pathlib import Path

from metro.errors import InputError, quoted, suggest
from metro.files.disk import register
from metro.files.disk.output import publish

_KINDS = ("reference-material", "calibration", "test")


def packaged(name: str) -> bytes:
    return (files("metro.files.campaign") / "starters" / name).read_bytes()


def write_new(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    """Write files that the user will edit, and so never over existing ones."""
    for name in contents:
        if (folder / name).exists():
            raise InputError(f"{folder / name}: this file exists, and is left as it is; choose another folder")
    return publish(folder, contents, keep=False)


def campaign_starter(kind: str) -> bytes:
    if kind not in _KINDS:
        raise InputError(f"--kind: {quoted(kind)} is not known; {suggest(kind, _KINDS)}")
    if kind == "test":
        return packaged("test-report.toml")
    if kind == "calibration":
        line = b'kind = "reference-material"        # or "calibration"'
        return packaged("campaign.toml").replace(line, b'kind = "calibration"')
    return packaged("campaign.toml")


def write_starters(folder: Path, kind: str = "reference-material") -> list[Path]:
    contents = {"campaign.toml": campaign_starter(kind)}
    contents |= {name: packaged(name) for name in ("instrument.toml", "shots.csv")}
    return write_new(folder, with_register(folder, contents))


def with_register(folder: Path, contents: dict[str, bytes]) -> dict[str, bytes]:
    """A register in the campaign's folder is kept, and one in the folder above is the laboratory's, which is shared."""
    if (folder / register.NAME).exists():
        return contents
    if (folder.resolve().parent / register.NAME).is_file():
        own, shared = (f'"{above}{register.NAME}"'.encode() for above in ("", "../"))
        return contents | {"campaign.toml": contents["campaign.toml"].replace(own + b"   ", shared, 1)}
    return contents | {register.NAME: register.register_text([])}
