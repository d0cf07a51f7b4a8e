"""The evidence of releases 0.1.0 to 0.3.0, which attached the inputs to the PDF and recorded no digest of its pages."""

import io
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from zipfile import ZipFile

from pydantic import Field

from metro.errors import InputError, quoted
from metro.evidence.packing import list_digest
from metro.evidence.seal import SEAL, changed_attachments
from metro.evidence.stored import RESULTS, Stored, Value
from metro.evidence.unpacking import Archive, ListedFile, Manifest, member, zip_file
from metro.files.disk.paths import read_bytes
from metro.files.disk.pdf import PdfFile, parsing
from metro.files.disk.written import digest
from metro.files.records.reading import MAX_RECORD_BYTES
from metro.gum.rounding import tenths
from metro.report.typesetting.numbers import percent

_VOLUME = re.compile(r"raw-data-\d+\.zip")
_LAST_PAGE = re.compile(r"Page\s*\d+\s*of\s*(\d{1,4})|\d+\s*/\s*(\d{1,4})\s*ページ")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


class _File(ListedFile):
    attachment: str | None = None  # Without one it is a record, and lies in a volume or with the issuer.


class FirstFormat(Manifest):
    files: Sequence[_File] = Field(max_length=500_000)
    raw_data: bool
    pages: int | None = None  # Release 0.1.0 did not record it.

    @property
    def metro_version(self) -> str:
        return self.software.get("metro", "")

    def alterations(self, pdf: PdfFile, stored: Stored) -> Iterator[str]:
        volumes = self._volumes(pdf)
        attached = {file.attachment: file.sha256 for file in self.files if file.attachment}
        yield from changed_attachments(pdf, attached, unhashed={SEAL, RESULTS, "certificate.xml", *volumes})
        if self.raw_data:
            yield from self._changed_records(volumes)
        yield from self._changed_text(_page_texts(pdf), stored)

    def archive(self, pdf: PdfFile, data: Sequence[Path]) -> Archive | None:
        """None if the records stayed with the issuer, and no folder is named."""
        attached = {file.path: file.attachment for file in self.files if file.attachment}
        if self.raw_data or all(file.attachment for file in self.files):
            name, record = "the attached files", _in_volumes(self._volumes(pdf))
        elif data:
            name, record = f"the attached files and {', '.join(map(str, data))}", _in_folders(data)
        else:
            return None
        return Archive(
            name, self, lambda file: pdf.attachments.get(attached[file.path]) if file.path in attached else record(file)
        )

    def _volumes(self, pdf: PdfFile) -> dict[str, ZipFile]:
        names = filter(_VOLUME.fullmatch, pdf.attachments) if self.raw_data else ()
        return {name: zipped for name in names if (zipped := zip_file(io.BytesIO(pdf.attachments[name])))}

    def _changed_records(self, volumes: dict[str, ZipFile]) -> Iterator[str]:
        records = [file for file in self.files if not file.attachment]
        read = _in_volumes(volumes)
        for file in records:
            if (content := read(file)) is None or digest(content) != file.sha256:
                yield f"The attached record {quoted(file.path)} is missing or has changed."
                return
        if sum(len(zipped.namelist()) for zipped in volumes.values()) > len(records):
            yield "A file was added to the attached records."

    def _changed_text(self, texts: list[str], stored: Stored) -> Iterator[str]:
        text = "\n".join(texts)
        counts = [self.pages] if self.pages else [int(en or ja) for en, ja in _LAST_PAGE.findall(text)]
        if counts and len(texts) not in counts:
            yield f"The file has {len(texts)} pages, and had {counts[0]}."
        printed = re.findall(r"\b[0-9a-f]{64}\b", text)  # A laboratory's template need not print it.
        if printed and list_digest({file.path: file.sha256 for file in self.files}) not in printed:
            yield "The list of files is not the one whose SHA-256 is printed."
        lines = [set(_NUMBER.findall(line)) for line in re.sub(r"(?<=\d),(?=\d)", ".", text).splitlines()]
        needed = Counter[object]()  # Two samples may state the same, and then need a line each.
        for value in _printed_values(stored):
            needed[alike := (value.property, value.temperature, value.rounded())] += 1
            if _count_rows(value, lines) < needed[alike]:
                yield f"{value.label()}: no line of the text has {value}."


def _printed_values(stored: Stored) -> list[Value]:
    """The certified ones. A test report prints a density that does not change only once for its sample."""
    distinct: dict[object, Value] = {}
    for value in stored.values():
        distinct.setdefault((value.sample, value.rounded()) if value.property == "density" else value, value)
    return [value for value in distinct.values() if value.role == "certified"]


def _count_rows(value: Value, lines: list[set[str]]) -> int:
    """The lines with its temperature, figure and U. If metro's table is there, with K and °C, it alone counts."""
    temperatures = {tenths(value.temperature), tenths(value.temperature - 273.15).lstrip("-")}
    rows = [line for line in lines if temperatures <= line] or [line for line in lines if temperatures & line]
    figure, expanded = value.rounded()
    relative = percent(value.expanded_uncertainty / value.value) if value.value else expanded
    return sum(figure in row and (expanded in row or (relative in row and not temperatures <= row)) for row in rows)


def _page_texts(pdf: PdfFile) -> list[str]:
    import pypdfium2

    with parsing(), closing(pypdfium2.PdfDocument(pdf.content)) as document:
        return [page.get_textpage().get_text_range() for page in document]


def _in_volumes(volumes: dict[str, ZipFile]) -> Callable[[ListedFile], bytes | None]:
    homes = {name: zipped for zipped in volumes.values() for name in zipped.namelist()}
    return lambda file: member(homes[file.path], file.path) if file.path in homes else None


def _in_folders(folders: Sequence[Path]) -> Callable[[ListedFile], bytes | None]:
    """A record is looked for anywhere below them, by its name and SHA-256."""
    by_name = defaultdict(list)
    for folder in folders:
        for parent, _, names in os.walk(folder):
            for name in names:
                by_name[name].append(Path(parent, name))

    @cache
    def namesakes(name: str) -> dict[str, Path]:
        return {digest(content): path for path in by_name[name] if (content := _held(path)) is not None}

    def read(file: ListedFile) -> bytes | None:
        found = namesakes(Path(file.path).name)
        return _held(found.get(file.sha256) or next(iter(found.values()))) if found else None

    return read


def _held(path: Path) -> bytes | None:
    try:
        return read_bytes(path, MAX_RECORD_BYTES, or_empty=True)
    except InputError:
        return None
