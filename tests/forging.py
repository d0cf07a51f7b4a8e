"""Edits of finished certificates, as somebody with a PDF editor could make them."""

import ctypes
import io

import pypdfium2 as pdfium
from PIL import Image, ImageDraw
from pypdf import PdfReader, PdfWriter
from pypdfium2 import raw

from metro.evidence.drawing import page_digests
from metro.evidence.seal import Seal
from metro.files.disk.pdf import PdfFile
from metro.files.disk.written import digest


def with_attachments(content, **changes):
    """Each function changes the attachment whose name starts with its key."""
    writer = PdfWriter(clone_from=io.BytesIO(content))
    for attachment in writer.attachment_list:
        for key, change in changes.items():
            if attachment.name.startswith(key):
                changed = change(attachment.content)
                assert changed != attachment.content
                attachment.content = changed
    return written(writer)


def written(writer):
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def _find(document, text, occurrence):
    """The page and the piece of text that holds `text`."""
    found = []
    for page in document:
        textpage = page.get_textpage()
        for piece in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], textpage=textpage):
            if text in (words := piece.extract()):
                found.append((page, piece, words))
    return found[occurrence]


def bounds_of(content, text):
    """Left, bottom, right and top of the first piece of text that holds `text`."""
    document = pdfium.PdfDocument(content)
    return _find(document, text, 0)[1].get_bounds()


def with_stroke_before(content, text):
    """A line that reads as a 1, on the first page. It adds no text, and covers none."""
    left, bottom, _, top = bounds_of(content, text)
    writer = PdfWriter(clone_from=io.BytesIO(content))
    stream = writer.pages[0]["/Contents"]
    stream.set_data(b"q " + stream.get_data() + f" Q 1.2 w {left - 3} {bottom} m {left - 3} {top} l S".encode())
    return written(writer)


def resealed(content):
    """With all the hashes in evidence.json made anew, as anybody can."""
    pdf = PdfFile(content)
    seal = Seal.model_validate_json(pdf.attachments["evidence.json"])
    seal.contents.pages = page_digests(pdf)
    seal.contents.attachments = {name: digest(pdf.attachments[name]) for name in seal.contents.attachments}
    return with_attachments(content, **{"evidence.json": lambda _: seal.text()})


def _saved(document, page):
    page.gen_content()
    document.save(stream := io.BytesIO())
    return stream.getvalue()


def retyped(content, old, new, occurrence=0):
    """In the font that the page has, so `new` can hold only letters that are printed somewhere in that font."""
    document = pdfium.PdfDocument(content)
    page, piece, words = _find(document, old, occurrence)
    encoded = (words.replace(old, new, 1) + "\0").encode("utf-16-le")
    assert raw.FPDFText_SetText(piece, ctypes.cast(encoded, raw.FPDF_WIDESTRING))
    return _saved(document, page)


def pasted_over(content, text, *, opaque=True):
    """With a picture over the first piece of text that holds `text`: a white one, or a stroke on a clear ground."""
    document = pdfium.PdfDocument(content)
    page, piece, _ = _find(document, text, 0)
    left, bottom, right, top = piece.get_bounds()
    picture = Image.new("RGBA", (80, 30), "white" if opaque else (0, 0, 0, 0))
    ImageDraw.Draw(picture).line((0, 15, 80, 15), "black", 5)
    image = pdfium.PdfImage.new(document)
    image.set_bitmap(pdfium.PdfBitmap.from_pil(picture))
    image.set_matrix(pdfium.PdfMatrix().scale(right - left + 2, top - bottom + 2).translate(left - 1, bottom - 1))
    page.insert_obj(image)
    return _saved(document, page)


def with_first_page_again(forged, genuine):
    writer = PdfWriter(clone_from=io.BytesIO(forged))
    writer.add_page(PdfReader(io.BytesIO(genuine)).pages[0])
    return written(writer)
