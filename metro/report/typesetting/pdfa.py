"""What PDF/A-3b (ISO 19005-3) asks beyond WeasyPrint's variant: pictures are made to conform, and the rest is refused.

The clauses are those that veraPDF names.
"""

import io
import logging
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from metro.errors import InputError
from metro.report.typesetting.compact_svg import compact_svg

# Clause 6.1.13 sets these limits.
_DEEPEST_NESTING = 28  # Saved graphics states.
_SMALLEST_PAGE = 3  # pt
_LARGEST_PAGE = 14_400  # pt
_LONGEST_STRING = 32_767  # bytes
_LARGEST_INTEGER = 2**31 - 1
_LONG_INTEGER = re.compile(rb"\s-?(\d{10,})(?= )")
# Clause 6.2.10 allows the blend modes of ISO 32000-1.
_BLEND_MODE = re.compile(
    "/(Normal|Multiply|Screen|Overlay|Darken|Lighten|ColorDodge|ColorBurn|HardLight|SoftLight|Difference|Exclusion"
    "|Hue|Saturation|Color|Luminosity)"
)


def with_srgb_picture(response: Any) -> Any:
    """A response of WeasyPrint's fetcher, converted if it is a raster picture, or made compact if it is a plot.

    Every picture passes here, whether the page, a style sheet or an SVG names it.
    """
    from weasyprint.urls import URLFetcherResponse

    from metro.report.typesetting.pictures import srgb_picture

    content = response.read()
    response.close()
    try:
        content, media_type = srgb_picture(content) or (compact_svg(content), response.headers["Content-Type"])
    except InputError as error:
        # WeasyPrint swallows what is raised inside an SVG, but any error in its log stops the printing.
        logging.getLogger("weasyprint").error("%s", error)
        return URLFetcherResponse(response.url, b"")
    return URLFetcherResponse(response.url, content, {"Content-Type": media_type})


def conforming(pdf: bytes, html: str) -> bytes:
    """WeasyPrint's document, finished and written anew by pypdf."""
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import BooleanObject, NameObject

    writer = PdfWriter(clone_from=PdfReader(io.BytesIO(pdf)), keep_initial_header=True)
    objects = list(_objects([writer.root_object, dict(writer.metadata or {})]))
    dictionaries = [entries for entries in objects if isinstance(entries, dict)]
    for entries in dictionaries:
        if "/Interpolate" in entries:
            entries[NameObject("/Interpolate")] = BooleanObject(False)  # Clause 6.2.8.
    pages = [page["/Contents"] for page in writer.pages]
    drawings: list[Any] = [*pages, *(entries for entries in dictionaries if "/BBox" in entries)]
    texts = [text for text in objects if isinstance(text, str)]
    if breach := next(_breaches(html, dictionaries, [drawing.get_data() for drawing in drawings], texts), None):
        raise InputError(f"the certificate cannot be written for the archive (PDF/A): {breach}")
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def _objects(waiting: list[Any]) -> Iterator[Any]:
    """All that can be reached from these, each once."""
    seen = set()
    while waiting:
        found = waiting.pop()
        found = found.get_object() if hasattr(found, "get_object") else found
        if id(found) not in seen:
            seen.add(id(found))
            waiting += found.values() if isinstance(found, dict) else found if isinstance(found, list) else ()
            yield found


def _breaches(html: str, dictionaries: list[Any], drawings: list[bytes], texts: list[str]) -> Iterator[str]:
    kinds = {entries.get(key) for entries in dictionaries for key in ("/Type", "/Subtype") if key in entries}
    if any(re.search(rb"/DeviceCMYK (cs|CS)", drawing) for drawing in drawings):  # Clause 6.2.4.3: the intent is sRGB.
        yield "the template or logo has a device-cmyk() colour; give it in RGB"
    if "@color-profile" in html.casefold():  # Only a validator could tell whether the profile conforms.
        yield "the template has a @color-profile rule; give its colours in RGB"
    if "/Widget" in kinds:
        yield "the template has a form field (appearance: auto); draw a box in its place"
    if "/Filespec" in kinds:  # It would carry the clock's date, and the bytes would not repeat.
        yield 'the template attaches a file (rel="attachment"), which is no part of the evidence; remove the link'
    if any(_nesting(drawing) > _DEEPEST_NESTING for drawing in drawings):
        yield "the template or logo nests its groups too deeply; ungroup the drawing, or use a PNG"
    if any(int(digits) > _LARGEST_INTEGER for drawing in drawings for digits in _LONG_INTEGER.findall(drawing)):
        yield "the template or logo draws far outside any page; remove that part, or use a PNG"
    if not all(_BLEND_MODE.fullmatch(entries["/BM"]) for entries in dictionaries if "/BM" in entries):
        yield "the template or logo has a blend mode that PDF lacks; remove it, or use a PNG"
    boxes = [entries[box] for entries in dictionaries for box in ("/MediaBox", "/TrimBox") if box in entries]
    if not all(_SMALLEST_PAGE <= box[at + 2] - box[at] <= _LARGEST_PAGE for box in boxes for at in (0, 1)):
        yield "the template's page must measure between 1.1 mm and 5080 mm each way"
    if any(len(text) * (1 if text.isascii() else 2) > _LONGEST_STRING for text in texts):  # Others are in UTF-16.
        yield "a title, heading or link is too long; shorten it"


def _nesting(drawing: bytes) -> int:
    steps = (1 if operator == b"q" else -1 for operator in re.findall(rb"(?m)^[qQ]$", drawing))
    return max(accumulate(steps), default=0)
