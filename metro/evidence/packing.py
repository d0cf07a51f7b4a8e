"""Writing evidence.zip, which holds every file that was read, and sealing the PDF that belongs to it.

The process that does this is given only paths and digests, so it need load no numerical library.
"""

import json
import os
import platform
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from metro.errors import InputError, located
from metro.evidence.drawing import page_digests
from metro.evidence.seal import ARCHIVE, SEAL, Contents, Seal
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.pdf import MAX_ATTACHED_BYTES, PdfFile, with_attachments
from metro.files.disk.read_log import Access
from metro.files.disk.written import digest
from metro.version import __version__

MANIFEST = "manifest.json"
INPUTS = "inputs/"
MAX_INPUT_BYTES = 8192 * MEBIBYTE
_LIBRARIES = ("numpy", "scipy", "uncertainties", "pint", "jinja2", "matplotlib", "weasyprint")


@dataclass(frozen=True)
class Packed:
    """An archive that has its inputs, and still lacks its `manifest`."""

    path: Path
    manifest: dict[str, Any]

    @property
    def digests(self) -> dict[str, str]:
        return {file["path"]: file["sha256"] for file in self.manifest["files"]}


def software() -> dict[str, str]:
    def installed(name: str) -> str:
        try:
            return version(name)
        except PackageNotFoundError:
            return "unknown"

    return {"metro": __version__, "python": platform.python_version(), **{name: installed(name) for name in _LIBRARIES}}


def list_digest(digests: Mapping[str, str]) -> str:
    """The SHA-256 of what sha256sum prints for the files, in the order of their names."""
    listing = "".join(f"{digests[name]}  {name}\n" for name in sorted(digests))
    return digest(listing.encode(errors="backslashreplace"))


class _Places:
    """A file's place is relative to the campaign's folder. Other folders are numbered, and so not disclosed."""

    def __init__(self, home: Path) -> None:
        self.home, self.others, self.real = home, dict[str, str](), dict[str, str]()
        self.folder, self.file = cache(self._folder), cache(self._file)

    def _folder(self, folder: Path) -> Path:
        for own, home in ((folder, self.home), (folder.resolve(), self.home.resolve())):
            inner = own.relative_to(home) if own.is_relative_to(home) else None
            if inner and not inner.is_absolute() and ".." not in inner.parts:
                return inner
        return Path(self.others.setdefault(os.path.realpath(folder), f"_elsewhere/{len(self.others) + 1}"))

    def _file(self, path: Path) -> str:
        """A file that links give several names has one place. A ZIP file's names are UTF-8."""
        place = (self.folder(path.parent) / path.name).as_posix().encode(errors="replace").decode()
        return self.real.setdefault(os.path.realpath(path), place)


def places_of(campaign: Path, inputs: Iterable[Path]) -> list[str]:
    """Their names in the archive."""
    return sorted(set(map(_Places(campaign.parent).file, inputs)))


def pack_inputs(
    campaign: Path, access: Access, in_memory: Mapping[Path, bytes], options: dict[str, Any], archive: Path
) -> Packed:
    """`options` are those of the run that bear on its results. Those on disk are read one at a time."""
    places = _Places(campaign.parent)
    digests = access.digests | {path: digest(content) for path, content in in_memory.items()}
    paths = dict(sorted({places.file(path): path for path in digests}.items()))
    size = 0
    with zipfile.ZipFile(archive, "w") as zipped:
        for place, path in paths.items():
            content = in_memory.get(path) or _unchanged(path, digests[path])
            if (size := size + len(content)) > MAX_INPUT_BYTES:
                raise InputError("the input files pass the archive's limit of 8 GiB; divide the campaign")
            _add(zipped, INPUTS + place, content)
    unread = {path: reason for path, reason in access.unread.items() if path not in digests}
    links = {
        (places.folder(folder).as_posix(), name): places.file(path)
        for (folder, name), path in access.names.items()
        if (path in digests or path in unread) and places.file(path) != (places.folder(folder) / name).as_posix()
    }
    manifest = {
        "format": 2,
        "software": software(),
        "options": options,
        "campaign": places.file(campaign),
        "files": [{"path": place, "sha256": digests[path]} for place, path in paths.items()],
        "links": [{"folder": folder, "name": name, "path": path} for (folder, name), path in sorted(links.items())],
        "unread": {places.file(path): reason for path, reason in unread.items()},
    }
    return Packed(archive, manifest)


def _close_archive(packed: Packed, results: bytes, contents: Contents | None = None) -> None:
    """`results` are the laboratory's, in full. There are no `contents` where no PDF could be made."""
    manifest = packed.manifest | {"contents_sha256": contents and contents.sha256}
    with zipfile.ZipFile(packed.path, "a") as zipped:
        _add(zipped, "results.json", results)
        _add(zipped, MANIFEST, json.dumps(manifest, indent=1).encode())


def write_sealed_pdf(
    html: str, pdf: Path, data: Mapping[str, bytes], packed: Packed, results: bytes, day: date | None, raw_data: bool
) -> None:
    """Print the pages, close the archive, and attach the customer's `data` and the seal."""
    from metro.report.typesetting.pdf import NoPango, archival_pdf  # It takes long to load.

    try:
        printed = PdfFile(archival_pdf(html))
    except NoPango:
        _close_archive(packed, results)
        raise
    contents = Contents(pages=page_digests(printed), attachments={name: digest(data[name]) for name in sorted(data)})
    _close_archive(packed, results, contents)
    seal = Seal(
        metro_version=__version__,
        contents=contents,
        inputs_sha256=list_digest(packed.digests),
        archive_sha256=digest(packed.path),
        archive_attached=raw_data,
    )
    attachments = {**data, SEAL: seal.text()}
    if raw_data:
        if packed.path.stat().st_size > MAX_ATTACHED_BYTES:
            raise InputError("the archive passes the 400 MiB that a PDF can carry; remove [certificate] raw_data")
        attachments[ARCHIVE] = packed.path.read_bytes()
    pdf.write_bytes(with_attachments(printed, attachments, day))


def _unchanged(path: Path, sha256: str) -> bytes:
    with located(path):
        content = read_bytes(path, MAX_INPUT_BYTES, or_empty=True)
        if digest(content) != sha256:
            raise InputError("the file changed during the run; run again")
    return content


def _add(zipped: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)  # With no date, so that the bytes repeat.
    entry.external_attr = 0o644 << 16
    zipped.writestr(entry, content, zipfile.ZIP_DEFLATED, 1)
