"""Raster pictures as a PDF/A file can hold them: whole, upright, in 8-bit sRGB, and with no metadata.

WeasyPrint would keep CMYK, drop a colour profile, misread 16-bit grey, and draw what there is of a damaged file.
"""

import contextlib
import io
import warnings
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageChops, ImageCms, ImageFile, ImageOps, UnidentifiedImageError

from metro.errors import InputError

_MOST_PIXELS = 40_000_000  # A whole A4 page at 600 dpi has 35 million.
_JPEG_QUALITY = 95  # The loss from saving again cannot be seen in print.
_OF_THE_CODING = {"APP0", "APP14"}  # JFIF's and Adobe's segments.
_JPEG_END = b"\xff\xd9"
_TOO_LARGE = f"the picture has more than {_MOST_PIXELS // 10**6} million pixels; save a smaller one"


def srgb_picture(content: bytes) -> tuple[bytes, str] | None:
    """The picture with its media type, or None if this is no raster picture."""
    picture = _decode(content)
    if picture is None:
        return None
    is_jpeg = picture.format in ("JPEG", "MPO")
    if is_jpeg and picture.mode != "CMYK" and _is_bare_jpeg(picture, content):
        return content, "image/jpeg"
    if is_jpeg and picture.mode == "CMYK" and "adobe" not in picture.info:
        picture = ImageChops.invert(picture)  # Pillow reads every CMYK JPEG with Adobe's inverted inks.
    ImageOps.exif_transpose(picture, in_place=True)
    picture = _in_srgb(picture)
    stream = io.BytesIO()
    if is_jpeg:
        picture.save(stream, "JPEG", quality=_JPEG_QUALITY, subsampling="4:4:4")
        return stream.getvalue(), "image/jpeg"
    picture.save(stream, "PNG")
    return stream.getvalue(), "image/png"


def _is_bare_jpeg(picture: Image.Image, content: bytes) -> bool:
    """With no profile, orientation or other metadata, in its header or after its end."""
    segments = {name for name, _ in getattr(picture, "applist", ())}
    return segments <= _OF_THE_CODING and content.endswith(_JPEG_END)


def _decode(content: bytes) -> Image.Image | None:
    try:
        with _strict_reading():
            header = Image.open(io.BytesIO(content))
            if header.width * header.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            header.verify()  # This reads a PNG's checksums, and leaves the object unusable.
            picture = Image.open(io.BytesIO(content))
            picture.load()
    except UnidentifiedImageError:
        return None
    except Image.DecompressionBombError:
        raise InputError(_TOO_LARGE) from None
    except Exception as error:  # Pillow's decoders raise many types.
        raise InputError(f"the picture is damaged ({error}); save it again") from None
    return picture


@contextlib.contextmanager
def _strict_reading() -> Iterator[None]:
    """Importing WeasyPrint tells Pillow, for the whole process, to accept a file that is cut short."""
    tolerant = ImageFile.LOAD_TRUNCATED_IMAGES
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            yield
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = tolerant


def _in_srgb(picture: Image.Image) -> Image.Image:
    """With its transparency, and with no profile or other metadata."""
    profile = picture.info.get("icc_profile")
    if picture.mode.startswith("I"):
        picture = _eight_bit_grey(picture)
    opacity = None
    if picture.has_transparency_data:
        is_grey = picture.mode in ("1", "L", "LA")
        picture = picture.convert("LA" if is_grey else "RGBA")
        opacity = picture.getchannel("A")
        picture = picture.convert("L" if is_grey else "RGB")
    if picture.mode not in ("L", "RGB", "CMYK"):
        picture = picture.convert("RGB")
    if profile:
        picture = _through_profile(picture, profile)
    picture = picture.convert("RGB")
    if opacity:
        picture.putalpha(opacity)
    picture.info.clear()
    return picture


def _eight_bit_grey(picture: Image.Image) -> Image.Image:
    """From 16 bits. Pillow's own conversion makes every level above 255 white."""
    levels = np.asarray(picture)
    grey = Image.fromarray((levels >> 8).astype(np.uint8))
    if "transparency" in picture.info:
        grey.putalpha(Image.fromarray(levels != picture.info["transparency"]).convert("L"))
    return grey


def _through_profile(picture: Image.Image, profile: bytes) -> Image.Image:
    """A profile that cannot be used is ignored, as browsers do."""
    try:
        converted = ImageCms.profileToProfile(
            picture, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except ImageCms.PyCMSError:
        return picture
    return converted or picture
