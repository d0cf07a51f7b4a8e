"""A laboratory's logo, checked and made into the URL that the template is given."""

from xml.etree import ElementTree

from metro.errors import InputError, Key, located
from metro.report.typesetting.pictures import srgb_picture
from metro.report.typesetting.templates import data_url

_RASTER_MARKS = (b"\x89PNG", b"\xff\xd8\xff")  # How a PNG and a JPEG begin.


def logo_url(content: bytes) -> str:
    with located(Key("certificate.logo")):
        if not content.startswith(_RASTER_MARKS):
            _check_svg(content)
            return data_url(content)
        picture = srgb_picture(content)
        if picture is None:
            raise InputError("the picture is damaged (its header cannot be read); save it again")
        return data_url(*picture)


def _check_svg(content: bytes) -> None:
    """With the parser that WeasyPrint uses."""
    try:
        is_svg = ElementTree.fromstring(content).tag.rpartition("}")[2] == "svg"
    except (ElementTree.ParseError, ValueError, LookupError) as error:  # The last two are about its encoding.
        if b"<svg" in content:
            raise InputError(f"the SVG picture cannot be read ({error}); save it again, in UTF-8") from None
        is_svg = False
    if not is_svg:
        raise InputError("the file is not a PNG, JPEG or SVG picture")
