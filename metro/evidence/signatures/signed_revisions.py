"""The signatures in a PDF's revisions, and the bytes that each one covers, as pyHanko reads them."""

import io
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import enumerate_sig_fields
from pyhanko.sign.validation import EmbeddedPdfSignature, SignatureCoverageLevel

from metro.evidence.signatures.later_changes import Comparison

_OBJECT_HEADER = re.compile(rb"(?<!\d)(\d{1,10})\s+\d{1,5}\s+obj")
_FILE_ENDINGS = (b"%%EOF", b"%%EOF\n", b"%%EOF\r", b"%%EOF\r\n")


class SignedRevisions:
    def __init__(self, pdf: bytes) -> None:
        self.pdf = pdf
        self._reader = PdfFileReader(io.BytesIO(pdf), strict=False)
        self.count: int = self._reader.xrefs.total_revisions

    def signature_fields(self) -> list[Any]:
        """Those of every revision, oldest first, since an update can take a signature out of the form."""
        fields: dict[tuple[str, int], Any] = {}
        for revision in range(self.count):
            document = self._reader.get_historical_resolver(revision)
            for name, _, field in enumerate_sig_fields(document, filled_status=True):
                fields.setdefault((name, field.get_object().raw_get("/V").idnum), field)
        return list(fields.values())

    def signature(self, field: Any) -> EmbeddedPdfSignature:
        return EmbeddedPdfSignature(self._reader, field, "")

    def signed_length(self, signature: EmbeddedPdfSignature) -> int | None:
        """None unless it covers all from the file's start to the end of a revision, but for its own value."""
        start, gap_start, gap_end, rest = (int(number) for number in signature.byte_range)
        # pyHanko only adds the lengths up, which a padded copy of the signature in an update can satisfy.
        value = b"<" + signature.pkcs7_content.hex().encode() + b">"
        if start != 0 or min(gap_start, rest) < 0 or self.pdf[gap_start:gap_end].lower() != value:
            return None
        if (
            gap_end + rest > len(self.pdf)
            or signature.evaluate_signature_coverage() < SignatureCoverageLevel.ENTIRE_REVISION
        ):
            return None
        return gap_end + rest

    def changes_after(self, signature: EmbeddedPdfSignature, signed_length: int) -> list[str]:
        if signed_length == len(self.pdf):
            return []
        try:
            comparison = Comparison(self.pdf, signed_length)
            if changes := list(comparison.changes()):
                return changes
            if self._has_stray_bytes(signature.signed_revision, signed_length):
                return ["bytes that belong to no signature"]
            if self._rewrites(signature.signed_revision, comparison.signed_objects()):
                return ["objects that belong to no signature"]
        except Exception:  # A damaged file can make a parser raise anything.
            return ["an update that cannot be read"]
        return []

    def _rewrites(self, signed_revision: int, signed_objects: dict[int, set[str]]) -> bool:
        """What the comparison cannot see: objects that were freed, or changed and then changed back.

        pyHanko's own analysis of differences overflows the stack on a long document with bookmarks.
        """
        signed = self._reader.get_historical_resolver(signed_revision)
        for revision in range(signed_revision + 1, self.count):
            later: Any = self._reader.get_historical_resolver(revision)
            if any(reference.idnum in signed_objects for reference in later.refs_freed_in_revision()):
                return True
            for reference in later.explicit_refs_in_revision():
                if reference.idnum not in signed_objects:
                    continue
                open_keys = signed_objects[reference.idnum]
                if _plain(signed(reference), open_keys) != _plain(later(reference), open_keys):
                    return True
        return False

    def _has_stray_bytes(self, signed_revision: int, signed_length: int) -> bool:
        xrefs = self._reader.xrefs
        last_table = xrefs.get_xref_container_info(self.count - 1)
        if last_table.start_location < signed_length:
            return True
        if self.pdf[self.pdf.find(b"%%EOF", last_table.end_location) :] not in _FILE_ENDINGS:
            return True
        # A viewer that repairs a file also takes up the objects that no cross-reference table lists.
        written = Counter(int(header[1]) for header in _OBJECT_HEADER.finditer(self.pdf, signed_length))
        for revision in range(signed_revision + 1, self.count):
            written -= Counter(reference.idnum for reference in xrefs.explicit_refs_in_revision(revision))
            if table := xrefs.get_xref_container_info(revision).stream_ref:  # It need not list itself.
                written -= Counter([table.idnum])
        if written:
            return True
        signed_again = self.pdf.find(b"/ByteRange", signed_length) >= 0
        has_validation_data = "/DSS" in self._reader.root
        return not (signed_again or has_validation_data)


def _plain(value: Any, left_out: Collection[str] = ()) -> Any:
    """An object in a form that can be compared, without following its references."""
    if isinstance(value, generic.IndirectObject):
        return value.idnum, value.generation
    if isinstance(value, generic.DictionaryObject):
        entries = {key: _plain(value.raw_get(key)) for key in value if key not in left_out}
        return entries, value.encoded_data if isinstance(value, generic.StreamObject) else None
    if isinstance(value, generic.ArrayObject):
        return [_plain(value.raw_get(index)) for index in range(len(value))]
    return value
