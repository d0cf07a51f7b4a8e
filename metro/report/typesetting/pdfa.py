"""What PDF/A-3b (ISO 19005-3) asks beyond WeasyPrint's variant: pictures are made to conform, and the rest is refused.

The clauses are those that veraPDF names.
"""

import logging
import re
from collections.abc import Iterator
from typing import Any

from metro.errors import InputError

# Clause 6.1.13 sets these limits.
_DEEPEST_NESTING = 28  # Saved graphics states.
_SMALLEST_PAGE = 3  # pt
_LARGEST_PAGE = 14_400  # pt
_LONGEST_STRING = 32_767  # bytes
_LARGEST_INTEGER = 2**31 - 1
_LONG_INTEGER = re.compile(rb"(?:^| )-?(\d{10,})(?= )")
# Clause 6.2.10 allows the blend modes of ISO 32000-1.
_BLEND_MODE = re.compile(
    "/(Normal|Multiply|Screen|Overlay|Darken|Lighten|ColorDodge|ColorBurn|HardLight|SoftLight|Difference|Exclusion"
    "|Hue|Saturation|Color|Luminosity)"
)


def with_srgb_picture(response: Any) -> Any:
    """A response of WeasyPrint's fetcher, converted if it is a raster picture.

    Every picture passes here, whether the page, a style sheet or an SVG names it.
    """
    from weasyprint.urls import URLFetcherResponse

    from metro.report.typesetting.pictures import srgb_picture

    content = response.read()
    response.close()
    try:
        content, media_type = srgb_picture(content) or (content, response.headers["Content-Type"])
    except InputError as error:
        # WeasyPrint swallows what is raised inside an SVG, but any error in its log stops the printing.
        logging.getLogger("weasyprint").error("%s", error)
        return URLFetcherResponse(response.url, b"")
    return URLFetcherResponse(response.url, content, {"Content-Type": media_type})


def conform(document: Any, pdf: Any) -> None:
    """Finish WeasyPrint's document before it is written."""
    for pdf_object in pdf.objects:
        entries = getattr(pdf_object, "extra", {})
        if "Interpolate" in entries:
            entries["Interpolate"] = "false"  # Clause 6.2.8.
    if breach := next(_breaches(document, pdf), None):
        raise InputError(f"the certificate cannot be written for the archive (PDF/A): {breach}")


def _breaches(document: Any, pdf: Any) -> Iterator[str]:
    drawings = [pdf_object.stream for pdf_object in pdf.objects if hasattr(pdf_object, "page_rectangle")]
    dictionaries = [pdf_object for pdf_object in pdf.objects if isinstance(pdf_object, dict)]
    if any(map(_uses_cmyk, drawings)):
        yield "the template or logo has a device-cmyk() colour; give it in RGB"
    if set(document.color_profiles) - {"srgb"}:  # Only a validator could tell whether the profile conforms.
        yield "the template has a @color-profile rule; give its colours in RGB"
    if any(page.forms and any(page.forms.values()) for page in document.pages):
        yield "the template has a form field (appearance: auto); draw a box in its place"
    # Such a file would carry the clock's date, and the bytes would not repeat.
    if document.metadata.attachments or any(entries.get("Subtype") == "/FileAttachment" for entries in dictionaries):
        yield 'the template attaches a file (rel="attachment"), which is no part of the evidence; remove the link'
    if any(_nesting(drawing) > _DEEPEST_NESTING for drawing in drawings):
        yield "the template or logo nests its groups too deeply; ungroup the drawing, or use a PNG"
    if any(map(_has_huge_number, drawings)):
        yield "the template or logo draws far outside any page; remove that part, or use a PNG"
    if not all(map(_BLEND_MODE.fullmatch, _blend_modes(dictionaries))):
        yield "the template or logo has a blend mode that PDF lacks; remove it, or use a PNG"
    if not all(_SMALLEST_PAGE <= side <= _LARGEST_PAGE for side in _page_sides(dictionaries)):
        yield "the template's page must measure between 1.1 mm and 5080 mm each way"
    if any(size > _LONGEST_STRING for size in _string_sizes([pdf.info, *dictionaries])):
        yield "a title, heading or link is too long; shorten it"


def _uses_cmyk(operations: list[Any]) -> bool:
    """Clause 6.2.4.3: the output intent is sRGB."""
    return b"/DeviceCMYK cs" in operations or b"/DeviceCMYK CS" in operations


def _nesting(operations: list[Any]) -> int:
    depth = deepest = 0
    for operation in operations:
        if operation == b"q":
            depth += 1
            deepest = max(deepest, depth)
        elif operation == b"Q":
            depth -= 1
    return deepest


def _has_huge_number(operations: list[Any]) -> bool:
    drawing = b" ".join(operation for operation in operations if isinstance(operation, bytes))
    return any(int(digits) > _LARGEST_INTEGER for digits in _LONG_INTEGER.findall(drawing))


def _blend_modes(dictionaries: list[Any]) -> Iterator[str]:
    for resources in dictionaries:
        for state in resources.get("ExtGState", {}).values():
            if "BM" in state:
                yield state["BM"]


def _page_sides(dictionaries: list[Any]) -> Iterator[float]:
    for entries in dictionaries:
        for box in ("MediaBox", "TrimBox"):
            if box in entries:
                left, bottom, right, top = entries[box]
                yield right - left
                yield top - bottom


def _string_sizes(dictionaries: list[Any]) -> Iterator[int]:
    """In bytes. A text that is not ASCII is written in UTF-16."""
    for entries in dictionaries:
        for value in entries.values():
            if isinstance(value, dict):
                yield from _string_sizes([value])
            elif isinstance(text := getattr(value, "string", None), str):
                yield len(text) if text.isascii() else len(text.encode("utf-16", "replace"))
