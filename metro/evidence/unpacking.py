"""Finding a certificate's archive, and unpacking it into an empty folder. Nothing in it is trusted."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from metro.errors import InputError, quoted
from metro.evidence.packing import INPUTS, MANIFEST, MAX_INPUT_BYTES
from metro.evidence.seal import ARCHIVE, Seal
from metro.evidence.stored_rules import StoredRules
from metro.files.disk.pdf import PdfFile
from metro.files.disk.read_log import Access
from metro.files.disk.written import digest
from metro.files.records.reading import MAX_RECORD_BYTES

_ZIP = "*.[zZ][iI][pP]"
_DEEPEST = 50  # Folders.
_Model = TypeVar("_Model", bound=BaseModel)


class Altered(InputError):
    """The PDF is not as metro wrote it."""


class NotConfirmed(InputError):
    """The archive is not the certificate's, or gives no result."""


def _inside(place: str) -> str:
    path = PurePath(place)  # As this system reads it.
    if path.anchor or ".." in path.parts or len(path.parts) > _DEEPEST or "\0" in place:
        raise ValueError("a path that leaves the folder")
    return place


_Place = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(_inside)]


class ListedFile(BaseModel):
    path: _Place
    sha256: str


class _Link(BaseModel):
    folder: _Place
    name: str
    path: _Place


class Manifest(BaseModel):
    software: dict[str, str]
    options: StoredRules
    campaign: _Place
    files: Sequence[ListedFile] = Field(max_length=500_000)
    links: list[_Link] = Field(max_length=500_000)
    unread: dict[_Place, Annotated[str, Field(max_length=200)]] = Field({}, max_length=500_000)
    contents_sha256: str | None = None  # Of the PDF that was made with it.


@dataclass(frozen=True)
class Archive:
    """`read` gives a listed file's content, or None if it is missing or damaged."""

    name: str  # For the verdict.
    manifest: Manifest
    read: Callable[[ListedFile], bytes | None]


def parsed(model: type[_Model], content: bytes | None, name: str, fault: type[InputError] = Altered) -> _Model:
    if content is None:
        raise fault(f"{name} is missing")
    try:
        return model.model_validate_json(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = f" at {quoted('.'.join(map(str, first['loc'])))}" if first["loc"] else ""
        raise fault(f"{name} is damaged{place}: {first['msg']}") from None


def find_archive(seal: Seal, pdf: PdfFile, path: Path, data: Sequence[Path]) -> Archive | None:
    """It is known by its SHA-256. None if there is no archive at hand.

    Whoever names archives of their own asks whether the PDF belongs to one. One that came with it does not count then.
    """
    named = [archive for place in data for archive in (_archives(place.rglob(_ZIP)) if place.is_dir() else [place])]
    if seal.archive_attached and not named:
        return open_archive(io.BytesIO(pdf.attachments[ARCHIVE]), "the attached archive")
    for candidate in named or _archives(path.parent.glob(_ZIP)):
        if _sha256(candidate) == seal.archive_sha256:
            return open_archive(candidate, str(candidate))
    if named:
        raise NotConfirmed(f"Its archive has changed, or is not at {' or '.join(map(str, data))}")
    if (beside := path.with_name(ARCHIVE)).is_file():
        raise NotConfirmed(
            f"{beside} has changed, or is another certificate’s; name the right one with --data, or move this one away"
        )
    return None


def _archives(paths: Iterable[Path]) -> list[Path]:
    """Those that are metro's, by their name or their manifest."""

    def is_archive(path: Path) -> bool:
        zipped = zip_file(path)
        return path.name == ARCHIVE or (zipped is not None and MANIFEST in zipped.namelist())

    return [path for path in sorted(paths) if path.is_file() and is_archive(path)]


def _sha256(path: Path) -> str:
    try:
        return digest(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def open_archive(source: Path | io.BytesIO, name: str) -> Archive:
    if not (zipped := zip_file(source)):
        raise NotConfirmed(f"{name} is no ZIP file")
    manifest = parsed(Manifest, member(zipped, MANIFEST), MANIFEST, NotConfirmed)
    return Archive(name, manifest, lambda listed: member(zipped, INPUTS + listed.path))


def zip_file(source: Path | io.BytesIO) -> zipfile.ZipFile | None:
    try:
        return zipfile.ZipFile(source)
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return None


def member(zipped: zipfile.ZipFile, name: str) -> bytes | None:
    """None if it is missing or damaged, or is larger than any file that metro reads."""
    try:
        about = zipped.getinfo(name)
        is_bounded = about.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # Only these unpack in steps.
        if not is_bounded or about.file_size > MAX_RECORD_BYTES:
            return None
        with zipped.open(about) as stream:
            return stream.read(about.file_size + 1)
    except (KeyError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        return None


def unpack(archive: Archive, folder: Path) -> Access:
    """Write the listed files, and no others. Returns a fence around them."""
    size = 0
    for listed in archive.manifest.files:
        content = archive.read(listed)
        if content is None or digest(content) != listed.sha256:
            fault = "is missing from" if content is None else "has changed in"
            raise NotConfirmed(f"{quoted(listed.path)} {fault} {archive.name}")
        if (size := size + len(content)) > MAX_INPUT_BYTES:
            raise InputError("the archive unpacks to more than the limit of 8 GiB")
        try:
            (folder / listed.path).parent.mkdir(parents=True, exist_ok=True)
            with (folder / listed.path).open("xb") as stream:
                stream.write(content)
        except OSError as error:
            raise InputError(f"{quoted(listed.path)} cannot be unpacked: {error.strerror}") from None
    names = {(folder / link.folder, link.name): folder / link.path for link in archive.manifest.links}
    unread = {folder / place: reason for place, reason in archive.manifest.unread.items()}
    return Access(names=names, unread=unread, fence=folder, held=[])
