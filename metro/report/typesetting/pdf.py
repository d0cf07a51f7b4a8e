"""HTML to PDF by WeasyPrint, with bundled fonts and no access to the network or the disk."""

import contextlib
import gc
import io
import logging
import re
import sys
from collections.abc import Iterator
from typing import Any

from metro.errors import InputError
from metro.report.typesetting.fonts import BUNDLED, bundled_font, missing_glyphs
from metro.report.typesetting.pdfa import conforming, with_srgb_picture

_INSTALL = {
    "darwin": "brew install pango",
    "win32": (
        "pacman -S mingw-w64-ucrt-x86_64-pango (in the UCRT64 shell of MSYS2; "
        "then set WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\ucrt64\\bin)"
    ),
}.get(sys.platform, "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0")


class NoPango(InputError):
    """The libraries that lay out a PDF are not installed. The message names the command that installs them."""


def _weasyprint() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints its own advice before it raises.
            import weasyprint
    except OSError:
        raise NoPango(f"the PDF needs the Pango and HarfBuzz libraries; install them with: {_INSTALL}") from None
    return weasyprint


def load_printer() -> None:
    """For a process that would else be idle."""
    with contextlib.suppress(InputError):
        _weasyprint()
        for face in ("font:text", "font:symbols"):
            bundled_font(face)


def archival_pdf(html: str) -> bytes:
    """As PDF/A-3b."""
    try:
        return conforming(render_pdf(html, pdf_variant="pdf/a-3b"), html)
    except NotImplementedError:  # WeasyPrint's answer to a gradient between colours that it cannot convert.
        raise InputError("the template cannot be drawn; give the colours of its gradients in RGB") from None


def render_pdf(html: str, **options: Any) -> bytes:
    weasyprint = _weasyprint()
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse

    class Fetcher(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in BUNDLED:
                return URLFetcherResponse(url, bundled_font(url))
            return with_srgb_picture(super().fetch(url, headers))

    document = weasyprint.HTML(string=html, url_fetcher=Fetcher(allowed_protocols={"data"}, fail_on_errors=True))
    try:
        with _complaints() as complaints:
            pdf = document.write_pdf(font_config=FontConfiguration(), **options)
    except FatalURLFetchingError as error:
        raise InputError(
            f"the template or logo refers to something outside itself ({str(error)[:200]}); embed it as a data: URL"
        ) from None
    finally:
        gc.collect()  # Only then do the fonts remove their temporary folder, and a worker process ends without it.
    messages = [record.getMessage() for record in complaints]
    if glyphs := dict.fromkeys(
        code for text in messages if ".notdef" in text for code in re.findall(r"U\+[0-9A-F]+", text)
    ):
        raise missing_glyphs(chr(int(code[2:], 16)) for code in glyphs)
    if errors := [record.getMessage() for record in complaints if record.levelno >= logging.ERROR]:
        raise InputError(f"the template or logo cannot be drawn: {errors[0][:200]}")
    return pdf


@contextlib.contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """WeasyPrint only logs a missing glyph or image, and a certificate must not go out with either."""
    records: list[logging.LogRecord] = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = records.append  # type: ignore[method-assign, assignment]
    logger = logging.getLogger("weasyprint")
    level = logger.level
    logger.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield records
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
