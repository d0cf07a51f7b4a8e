"""evidence.json: the hashes that a PDF carries of its own pages and attachments, and of its archive.

The archive in turn records the digest of those pages and attachments. So whoever holds the archive can tell an
altered PDF even if its hashes were made anew.
"""

import json
from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel

from metro.errors import quoted
from metro.evidence.drawing import page_digests, signs_over_figures, visible_signatures
from metro.files.disk.pdf import PdfFile
from metro.files.disk.written import digest

SEAL = "evidence.json"
ARCHIVE = "evidence.zip"


class Contents(BaseModel):
    """What a customer is shown: the SHA-256 of each page's drawing, and of each attachment by its name."""

    pages: list[str]
    attachments: dict[str, str]

    @property
    def sha256(self) -> str:
        return digest(json.dumps([self.pages, self.attachments], sort_keys=True).encode())


class Seal(BaseModel):
    """It names no input, since even a file's name may tell of another customer."""

    format: Literal[2] = 2
    metro_version: str
    contents: Contents
    inputs_sha256: str  # Of the list of files, as the page prints it.
    archive_sha256: str
    archive_attached: bool

    def text(self) -> bytes:
        """With a checksum, by which a change to this very file shows."""
        fields = self.model_dump()
        return json.dumps(fields | {"checksum": digest(json.dumps(fields).encode())}, indent=1).encode()

    def alterations(self, pdf: PdfFile) -> Iterator[str]:
        if pdf.attachments[SEAL] != self.text():
            yield f"The attachment {quoted(SEAL)} has changed."
        yield from self._changed_pages(pdf)
        listed = self.contents.attachments | ({ARCHIVE: self.archive_sha256} if self.archive_attached else {})
        yield from changed_attachments(pdf, listed, unhashed={SEAL})

    def _changed_pages(self, pdf: PdfFile) -> Iterator[str]:
        recorded = self.contents.pages
        drawn = page_digests(pdf)
        if len(drawn) != len(recorded):
            yield f"The file has {len(drawn)} pages, and had {len(recorded)}."
        elif changed := [str(at + 1) for at, page in enumerate(drawn) if page != recorded[at]]:
            where = "the pages" if changed[1:] and len(changed) == len(drawn) else f"page {', '.join(changed)}"
            yield f"What is drawn on {where} has changed."
        for signature in visible_signatures(pdf):
            if signs_over_figures(pdf, signature):
                yield f"On page {signature.page}, a visible signature lies over or beside printed figures."


def changed_attachments(pdf: PdfFile, listed: dict[str, str], unhashed: set[str]) -> Iterator[str]:
    """`listed` has the SHA-256 by name. The `unhashed` ones belong to the file, and have none."""
    for name, sha256 in listed.items():
        if name not in pdf.attachments:
            yield f"The attachment {quoted(name)} is missing."
        elif digest(pdf.attachments[name]) != sha256:
            yield f"The attachment {quoted(name)} has changed."
    for name in pdf.attachments:
        if name not in listed and name not in unhashed:
            yield f"The attachment {quoted(name)} was added."
