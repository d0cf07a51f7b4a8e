"""What was changed in a PDF after a signature. Further signatures, time stamps and their validation data are no change.

The signed bytes are a PDF of their own. It is compared with the whole file, object by object, through pypdf: that
reader gives `metro verify` its pages and attachments, so no difference between two parsers can hide a change from it.
"""

import io
from collections.abc import Iterator
from typing import Any

from pypdf import PdfReader
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, NullObject, StreamObject

# What signing software writes. The arrays /Annots and /Fields may only grow, and are compared apart.
_OPEN_IN_CATALOGUE = {"/AcroForm", "/DSS", "/Extensions", "/Metadata", "/Version"}
_OPEN_IN_FORM = {"/Fields", "/SigFlags", "/DA", "/DR"}
_OPEN_IN_PAGE = {"/Annots"}
_OPEN_IN_EMPTY_FIELD = {"/V", "/AP", "/AS", "/F", "/Ff"}

_ATTACHMENT_KEYS = {"/Names", "/AF"}
_ACTION_KEYS = {"/A", "/AA"}  # These run a script or open a link, which no signature needs.


class Comparison:
    """Of a PDF with its first `signed_length` bytes."""

    def __init__(self, pdf: bytes, signed_length: int) -> None:
        self._signed_length = signed_length
        self._signed = PdfReader(io.BytesIO(pdf[:signed_length]))
        self._present = PdfReader(io.BytesIO(pdf))
        self._compared: set[int] = set()
        self._open_keys = {_number(page): _OPEN_IN_PAGE for page in self._signed.pages}
        self._open_keys[_number(self._signed.root_object)] = _OPEN_IN_CATALOGUE
        for field in _array(_form(self._signed), "/Fields"):
            is_empty = "/V" not in field.get_object()
            if is_empty and self._is_later_signature(self._present.get_object(field.idnum)):
                self._open_keys[field.idnum] = _OPEN_IN_EMPTY_FIELD

    def signed_objects(self) -> dict[int, set[str]]:
        """The number of each object that `changes` has compared, with the keys that signing may alter in it."""
        return {number: set() for number in self._compared} | self._open_keys

    def changes(self) -> Iterator[str]:
        """The parts of the document that differ."""
        signed, present = self._signed.root_object, self._present.root_object
        if self._entries_differ(signed, present, {"/Pages"}) or len(self._signed.pages) != len(self._present.pages):
            yield "the pages"
        elif not all(map(self._annotations_kept, self._signed.pages, self._present.pages)):
            yield "the annotations"
        if self._entries_differ(signed, present, _ATTACHMENT_KEYS):
            yield "the attachments"
        if not self._form_kept():
            yield "the form fields"
        if self._entries_differ(
            signed, present, {*signed, *present} - _OPEN_IN_CATALOGUE - _ATTACHMENT_KEYS - {"/Pages"}
        ):
            yield "the document's catalogue"
        if _description(self._signed) != _description(self._present):
            yield "the title, author or subject"

    def _annotations_kept(self, signed_page: Any, present_page: Any) -> bool:
        signed, present = _array(signed_page, "/Annots"), _array(present_page, "/Annots")
        if self._differ(ArrayObject(signed), ArrayObject(present[: len(signed)])):
            return False
        return all(self._is_signature_widget(annotation.get_object()) for annotation in present[len(signed) :])

    def _form_kept(self) -> bool:
        signed_form, present_form = _form(self._signed), _form(self._present)
        if self._entries_differ(signed_form, present_form, {*signed_form, *present_form} - _OPEN_IN_FORM):
            return False
        signed, present = _array(signed_form, "/Fields"), _array(present_form, "/Fields")
        if self._differ(ArrayObject(signed), ArrayObject(present[: len(signed)])):
            return False
        return all(self._is_later_signature(field.get_object()) for field in present[len(signed) :])

    def _is_signature_widget(self, annotation: Any) -> bool:
        if annotation.get("/Subtype") != "/Widget" or _ACTION_KEYS & set(annotation):
            return False
        field = annotation if "/T" in annotation else annotation.get("/Parent", annotation).get_object()
        listed = [reference.idnum for reference in _array(_form(self._present), "/Fields")]
        return _number(field) in listed and self._is_later_signature(field)

    def _is_later_signature(self, field: Any) -> bool:
        """An empty field is none, and nor is one that shows an earlier signature in a new place."""
        if field.get("/FT") != "/Sig" or "/V" not in field or _ACTION_KEYS & set(field):
            return False
        if "/T" not in field:  # pyHanko passes over a field with no name, so its signature would go unchecked.
            return False
        _, signature_start, _, _ = field["/V"]["/ByteRange"]
        return signature_start > self._signed_length

    def _entries_differ(self, signed: Any, present: Any, keys: set[str]) -> bool:
        return any(self._differ(dict.get(signed, key), dict.get(present, key)) for key in sorted(keys))

    def _differ(self, signed: Any, present: Any) -> bool:
        """Whether two objects differ, or any that they refer to. Each numbered object is compared only once."""
        waiting = [(signed, present, set[str]())]
        while waiting:
            signed, present, open_keys = waiting.pop()
            if _kind(signed) is not _kind(present):
                return True
            if isinstance(signed, IndirectObject):
                if (signed.idnum, signed.generation) != (present.idnum, present.generation):
                    return True
                if signed.idnum not in self._compared:
                    self._compared.add(signed.idnum)
                    waiting.append(
                        (signed.get_object(), present.get_object(), self._open_keys.get(signed.idnum, set()))
                    )
            elif isinstance(signed, DictionaryObject):
                # The base class gives the bytes as stored, so nothing is inflated.
                if isinstance(signed, StreamObject) and StreamObject.get_data(signed) != StreamObject.get_data(present):
                    return True
                for key in {*signed, *present} - open_keys:
                    waiting.append((dict.get(signed, key), dict.get(present, key), set()))
            elif isinstance(signed, ArrayObject):
                if len(signed) != len(present):
                    return True
                waiting += [(before, after, set()) for before, after in zip(signed, present, strict=True)]
            elif _kind(signed) is not NullObject and signed != present:
                return True
        return False


def _kind(value: Any) -> type:
    if value is None:
        return NullObject
    for kind in (NullObject, IndirectObject, StreamObject, DictionaryObject, ArrayObject):
        if isinstance(value, kind):
            return kind
    return object


def _number(value: Any) -> int:
    return value.indirect_reference.idnum


def _form(reader: PdfReader) -> Any:
    return reader.root_object.get("/AcroForm", DictionaryObject()).get_object()


def _array(dictionary: Any, key: str) -> list[Any]:
    return list(dictionary[key]) if key in dictionary else []


def _description(reader: PdfReader) -> list[str | None]:
    """Signing rewrites the producer and the dates, so those are left out."""
    about = reader.metadata
    return [about.title, about.author, about.subject] if about else [None, None, None]
