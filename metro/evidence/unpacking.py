"""A certificate's attachments, which are untrusted, to a campaign's files in an empty folder."""

import hashlib
import io
import os
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from metro.errors import InputError, quoted
from metro.evidence.packing import MANIFEST, MAX_RAW_BYTES, RAW_DATA
from metro.files.disk.paths import read_bytes
from metro.files.disk.read_log import Access
from metro.files.records.reading import MAX_RECORD_BYTES


def _inside(place: str) -> str:
    if re.search(r"^/|^[A-Za-z]:|[\\\0]", place) or ".." in place.split("/") or place.count("/") > 50:
        raise ValueError("a path that leaves the folder")
    return place


_Place = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(_inside)]


class _File(BaseModel):
    path: _Place
    sha256: str
    attachment: str | None = None


class _Link(BaseModel):
    folder: _Place
    name: str
    path: _Place


class OwnContribution(BaseModel):
    """One that was computed in Python. Its function is never stored, only its values by specimen and temperature."""

    id: str
    title: str
    type: str
    scope: Literal["all", "specimen", "level", "series"]
    values: list[tuple[str, float, float | None]] = Field(min_length=1)


class Options(BaseModel):
    monte_carlo: tuple[int | None, int | None] | None = None  # Trials and seed.
    validation: tuple[int, int] | None = None  # Runs and seed.
    contributions: list[OwnContribution] = Field([], max_length=100)
    edition: int = Field(1, ge=1)  # Of the rules. Release 0.1.0 did not record it.


class Manifest(BaseModel):
    format: Literal[1]
    software: dict[str, str]
    options: Options
    campaign: _Place
    raw_data: bool
    pages: int | None = None
    files: list[_File] = Field(max_length=500_000)
    links: list[_Link] = Field(max_length=500_000)
    unread: dict[_Place, Annotated[str, Field(max_length=200)]] = Field({}, max_length=500_000)


def read_manifest(attachments: Mapping[str, bytes]) -> Manifest:
    if MANIFEST not in attachments or "results.json" not in attachments:
        raise InputError(f"the PDF carries no {MANIFEST} and results.json: it is no certificate of metro's, or a print")
    try:
        return Manifest.model_validate_json(attachments[MANIFEST])
    except ValidationError as error:
        first = error.errors()[0]
        place = quoted(".".join(map(str, first["loc"])))
        raise InputError(f"{MANIFEST} is damaged, or is from a later metro: {place}: {first['msg']}") from None


def unlisted(manifest: Manifest, attachments: Mapping[str, bytes]) -> Iterator[str]:
    """Attachments, and files inside the archives of raw data, that the evidence does not account for."""
    listed = {MANIFEST, "results.json", "certificate.xml", *(file.attachment for file in manifest.files)}
    packed = {file.path for file in manifest.files if not file.attachment}
    archives = dict(_archives(attachments)) if manifest.raw_data else {}
    yield from (name for name in attachments if name not in listed and name not in archives)
    for name, archive in archives.items():
        for member in archive.namelist():
            if member not in packed:
                yield f"{name}: {member}"
            packed.discard(member)  # A second copy is not accounted for either.


def _archives(attachments: Mapping[str, bytes]) -> Iterator[tuple[str, zipfile.ZipFile]]:
    for name in (RAW_DATA.format(at + 1) for at in range(len(attachments))):
        try:
            yield name, zipfile.ZipFile(io.BytesIO(attachments.get(name, b"")))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            continue


def unpack(
    manifest: Manifest, attachments: Mapping[str, bytes], folder: Path, data: Path | None
) -> tuple[Access, list[str]]:
    """Write the listed files, and no others. Returns a fence around them, and what differs from the list."""
    differences, size = [], 0
    for listed, content in _contents(manifest, attachments, data):
        if content is None:
            differences.append(f"{listed.path}: the file is listed, and is missing or damaged.")
            continue
        if _digest(content) != listed.sha256:
            differences.append(f"{listed.path}: the file has changed; its SHA-256 is not the listed one.")
        if (size := size + len(content)) > 2 * MAX_RAW_BYTES:
            raise InputError("the attached files unpack to more than the limit of 8 GiB")
        try:
            (folder / listed.path).parent.mkdir(parents=True, exist_ok=True)
            with (folder / listed.path).open("xb") as stream:
                stream.write(content)
        except OSError as error:
            raise InputError(f"{quoted(listed.path)} cannot be unpacked: {error.strerror}") from None
    names = {(folder / link.folder, link.name): folder / link.path for link in manifest.links}
    unread = {folder / place: reason for place, reason in manifest.unread.items()}
    return Access(names=names, unread=unread, fence=folder), differences


def _contents(
    manifest: Manifest, attachments: Mapping[str, bytes], data: Path | None
) -> Iterator[tuple[_File, bytes | None]]:
    members: dict[str, tuple[zipfile.ZipFile, zipfile.ZipInfo]] = {}
    for _, archive in _archives(attachments):
        members |= {each.filename: (archive, each) for each in archive.infolist()}
    sizes = [each.file_size for _, each in members.values()]
    if sum(sizes) > MAX_RAW_BYTES or max(sizes, default=0) > MAX_RECORD_BYTES:
        raise InputError("the raw data unpack to more than the limit of 4 GiB, or hold a file too large for a record")
    held = _HeldData(data) if data else None
    for listed in manifest.files:
        if listed.attachment:
            yield listed, attachments.get(listed.attachment)
        elif manifest.raw_data:
            yield listed, _member(*members[listed.path]) if listed.path in members else None
        elif held:
            yield listed, held.content(listed)


class _HeldData:
    """Raw files that the issuer holds. One that is not in its place is looked for below, by name and SHA-256."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.namesakes = cache(self._namesakes)

    @cached_property
    def _by_name(self) -> dict[str, list[Path]]:
        found = defaultdict(list)
        for parent, _, names in os.walk(self.folder):
            for name in names:
                found[name].append(Path(parent, name))
        return found

    def _namesakes(self, name: str) -> dict[str | None, Path]:
        return {_digest(_held(path)): path for path in self._by_name.get(name, ())}

    def content(self, listed: _File) -> bytes | None:
        name = Path(listed.path).name
        if _digest(content := _held(self.folder / listed.path)) == listed.sha256:
            return content
        if path := self.namesakes(name).get(listed.sha256):
            return _held(path)
        return _held(self.folder / name) if content is None else content


def _held(path: Path) -> bytes | None:
    try:
        return read_bytes(path, MAX_RECORD_BYTES, or_empty=True)
    except InputError:
        return None


def _digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes | None:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Only these unpack within a bound.
        return None
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        return None
