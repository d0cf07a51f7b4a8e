"""Reading a PDF from anywhere, of which nothing is trusted; and attaching files to one of metro's."""

import io
import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time
from functools import cached_property
from pathlib import Path

from metro.errors import InputError, quoted
from metro.files.disk.paths import MEBIBYTE, read_bytes

MAX_PDF_BYTES = 512 * MEBIBYTE
MAX_ATTACHED_BYTES = 400 * MEBIBYTE
_MOST_PAGES, _MOST_ATTACHMENTS = 3000, 1000
_MEDIA_TYPES = {".json": "/application/json", ".xml": "/text/xml", ".zip": "/application/zip"}


@contextmanager
def parsing() -> Iterator[None]:
    """For all use of pypdf, whose own limit is too low for an attached archive."""
    from pypdf import apply_configuration

    logger = logging.getLogger("pypdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with apply_configuration(maximum_declared_stream_length=MAX_PDF_BYTES):
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged file can make the parser raise anything.
        raise InputError(f"this is no readable PDF ({quoted(str(error))})") from None
    finally:
        logger.setLevel(level)


class PdfFile:
    def __init__(self, content: bytes) -> None:
        from pypdf import PdfReader

        self.content = content
        with parsing():
            self.reader = PdfReader(io.BytesIO(content))
            if len(self.reader.pages) > _MOST_PAGES:
                raise InputError(f"the PDF has more than the limit of {_MOST_PAGES} pages")

    @cached_property
    def attachments(self) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        with parsing():
            for each in self.reader.attachment_list:
                name = each.alternative_name or each.name
                while name in found:
                    name += " (again)"
                found[name] = each.content
                if len(found) > _MOST_ATTACHMENTS or sum(map(len, found.values())) > MAX_PDF_BYTES:
                    raise InputError(f"the attachments pass the limit of {_MOST_ATTACHMENTS} files or 512 MiB")
        return found

    @property
    def signed(self) -> bool:
        with parsing():
            fields = (self.reader.get_fields() or {}).values()
            # An update may have taken a signature out of the form.
            return b"/ByteRange" in self.content or any(field.get("/FT") == "/Sig" for field in fields)


def read_pdf(path: Path) -> PdfFile:
    return PdfFile(read_bytes(path, MAX_PDF_BYTES))


def read_attachment(path: Path, name: str) -> bytes:
    """The other attachments stay on disk."""
    from pypdf import PdfReader

    with path.open("rb") as stream, parsing():
        return PdfReader(stream).attachments[name][0]


def with_attachments(pdf: PdfFile, attachments: Mapping[str, bytes], day: date | None = None) -> bytes:
    """The PDF written anew, with these files as PDF/A-3 asks (clause 6.8).

    They take the date `day`, and never the clock's, so that the bytes repeat.
    """
    from pypdf import PdfWriter
    from pypdf.generic import ArrayObject, NameObject, NumberObject, TextStringObject

    writer = PdfWriter(clone_from=pdf.reader, keep_initial_header=True)
    associated = ArrayObject()
    for name, content in sorted(attachments.items()):
        file = writer.add_attachment(name, content)
        file.alternative_name = TextStringObject(name)
        file.subtype = NameObject(_MEDIA_TYPES[Path(name).suffix])
        file.associated_file_relationship = NameObject("/Data")
        file.size = NumberObject(len(content))
        file.modification_date = datetime.combine(day or date(1970, 1, 1), time(), UTC)
        associated.append(file.pdf_object.indirect_reference)
    writer.root_object[NameObject("/AF")] = associated
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def is_issued(path: Path) -> bool:
    """Whether this is the PDF or the results.json of an issued certificate."""
    with suppress(InputError, OSError, ValueError, LookupError, TypeError, RecursionError):
        if path.name.casefold() == "results.json":
            return json.loads(read_bytes(path, MAX_PDF_BYTES))["certificate"]["status"] == "issued"
        if path.suffix.casefold() == ".pdf" and path.is_file():
            return json.loads(read_attachment(path, "results.json"))["certificate"]["status"] == "issued"
    return False
