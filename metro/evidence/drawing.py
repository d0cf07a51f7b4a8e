"""A digest of what each page of a PDF draws: its content, with its fonts, pictures, size and annotations.

Nothing is rendered, and no stream is unpacked, so the digest depends on no font or library of the machine that checks
it. Nor does it depend on how the objects are numbered. Signatures are left out, since they are added afterwards.
"""

import json
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from pypdf.generic import (
    BooleanObject,
    ByteStringObject,
    IndirectObject,
    StreamObject,
    TextStringObject,
    is_null_or_none,
)

from metro.files.disk.pdf import PdfFile, parsing
from metro.files.disk.written import digest

# The entries that bear on what a viewer shows (ISO 32000-1, tables 30 and 28). /AA and /OpenAction run scripts.
_OF_A_PAGE = ("/Contents", "/Resources", "/Group", "/OutputIntents", "/AA")
_OF_THE_DOCUMENT = ("/OCProperties", "/OutputIntents", "/Collection", "/NeedsRendering", "/OpenAction", "/AA")
_BESIDE = 4.0  # pt. A stroke so near to a figure reads as one more digit.


@dataclass(frozen=True)
class VisibleSignature:
    page: int  # Counted from one.
    corners: tuple[float, ...]  # Left, bottom, right and top.


def page_digests(pdf: PdfFile) -> list[str]:
    with parsing():
        root = pdf.reader.root_object
        signatures = _signature_fields(pdf)
        # A link names the page that it leads to, and does not draw it.
        known = {_number(page): f"page {at}" for at, page in enumerate(pdf.reader.pages)}
        document = [
            *(root.get(key) for key in _OF_THE_DOCUMENT),
            _entry(root, "/Pages", "/Count"),
            _entry(root, "/Names", "/JavaScript"),
            _entry(root, "/AcroForm", "/XFA"),
            [field for field in _entry(root, "/AcroForm", "/Fields") or () if _number(field) not in signatures],
        ]
        common = _digest(document, known)
        return [_digest([common, *_drawn(page, signatures)], known) for page in pdf.reader.pages]


def _drawn(page: Any, signatures: set[int | None]) -> list[Any]:
    annotations = [each for each in _entry(page, "/Annots") or () if not _is_signature(each, signatures)]
    size = [page.mediabox, page.cropbox, page.rotation, page.user_unit]
    return [*(page.get(key) for key in _OF_A_PAGE), size, annotations]


def _digest(value: Any, known: dict[int | None, str]) -> str:
    """Of an object with all that it refers to. `known` has the digests of the numbered objects met so far."""
    if isinstance(value, IndirectObject):
        if value.idnum not in known:
            known[value.idnum] = "itself"  # It may refer back.
            known[value.idnum] = _digest(value.get_object(), known)
        return known[value.idnum]
    return digest(json.dumps(_described(value, known)).encode())


def _described(value: Any, known: dict[int | None, str]) -> list[Any]:
    if isinstance(value, dict):
        is_stream = isinstance(value, StreamObject)
        keys = sorted(key for key in value if not (is_stream and key == "/Length"))
        entries = [[key, _digest(dict.get(value, key), known)] for key in keys]
        # The base class gives a stream's bytes as they are stored.
        return ["dictionary", entries, digest(StreamObject.get_data(value)) if isinstance(value, StreamObject) else ""]
    if isinstance(value, list):
        return ["array", [_digest(item, known) for item in value]]
    if isinstance(value, TextStringObject | ByteStringObject):
        return ["string", value.original_bytes.hex()]
    if isinstance(value, BooleanObject):
        return ["boolean", value.value]
    if isinstance(value, int | float):
        return ["number", f"{float(value) + 0.0:.6g}"]  # Signing software writes a page's size with fewer digits.
    return ["null"] if is_null_or_none(value) else ["name", str(value)]


def visible_signatures(pdf: PdfFile) -> list[VisibleSignature]:
    visible = []
    with parsing():
        signatures = _signature_fields(pdf)
        for number, page in enumerate(pdf.reader.pages, start=1):
            for annotation in _entry(page, "/Annots") or ():
                if _is_signature(annotation, signatures):
                    x, y, other_x, other_y = (float(side) for side in _entry(annotation, "/Rect"))
                    if x != other_x and y != other_y:
                        corners = (min(x, other_x), min(y, other_y), max(x, other_x), max(y, other_y))
                        visible.append(VisibleSignature(number, corners))
    return visible


def signs_over_figures(pdf: PdfFile, signature: VisibleSignature) -> bool:
    """Anybody can sign, and a signature may show anything."""
    import pypdfium2

    left, bottom, right, top = signature.corners
    with parsing(), closing(pypdfium2.PdfDocument(pdf.content)) as document:
        text = document[signature.page - 1].get_textpage()
        return any(map(str.isdigit, text.get_text_bounded(left - _BESIDE, bottom, right + _BESIDE, top)))


def _signature_fields(pdf: PdfFile) -> set[int | None]:
    """The numbers of the fields that `signatures.checking` judges. An empty or nameless one is no signature."""
    fields = _entry(pdf.reader.root_object, "/AcroForm", "/Fields") or ()
    signed = (field for field in fields if _entry(field, "/FT") == "/Sig" and _entry(field, "/V"))
    return {_number(field) for field in signed if _entry(field, "/T")} - {None}


def _is_signature(annotation: Any, signatures: set[int | None]) -> bool:
    field = annotation if _entry(annotation, "/T") else _entry(annotation, "/Parent")
    return _entry(annotation, "/Subtype") == "/Widget" and _number(field) in signatures


def _entry(value: Any, *keys: str) -> Any:
    """What the keys lead to, through any references; None if one is absent."""
    for key in keys:
        dictionary = value.get_object()
        if not isinstance(dictionary, dict) or key not in dictionary:
            return None
        value = dictionary[key]
    return value


def _number(value: Any) -> int | None:
    reference = getattr(value, "indirect_reference", None)
    return reference.idnum if reference is not None else None
