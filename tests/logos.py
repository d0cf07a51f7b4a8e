"""One logo in many encodings. Upright, it is twice as wide as high, and its upper left quarter is dark."""

import io
import struct
import zlib

import numpy as np
from PIL import ExifTags, Image, ImageCms

from metro.report.typesetting.templates import data_url

RED, YELLOW, WHITE = (200, 30, 30), (250, 220, 90), (255, 255, 255)
DARK_GREY, LIGHT_GREY = (64, 64, 64), (192, 192, 192)


def picture(corner=RED, ground=YELLOW, mode="RGB"):
    image = Image.new(mode, (96, 48), ground)
    image.paste(Image.new(mode, (48, 24), corner))
    return image


def saved(image, file_format, **options):
    image.save(stream := io.BytesIO(), file_format, **options)
    return stream.getvalue()


def png(width, height, depth, rows):
    """In RGB, for what Pillow does not write."""
    chunks = {b"IHDR": struct.pack(">IIBBBBB", width, height, depth, 2, 0, 0, 0), b"IDAT": zlib.compress(rows)}
    content = b"\x89PNG\r\n\x1a\n"
    for name, data in (chunks | {b"IEND": b""}).items():
        content += struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
    return content


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="96" height="48">{body}</svg>'.encode()


def svg_around(raster):
    return svg(f'<image width="96" height="48" href="{data_url(raster, "image/jpeg")}"/>')


def _deep_rgb():
    rows = (np.asarray(picture()).astype(int) * 257).astype(">u2")
    return png(96, 48, 16, b"".join(b"\0" + row.tobytes() for row in rows))


def _deep_grey(**options):
    levels = np.asarray(picture(64, 192, "L")).astype(np.uint16) * 257
    return saved(Image.fromarray(levels), "PNG", **options)


def _with_profile(file_format):
    """Red and blue change places in the pixels and in the profile, so the colours are right only if it is applied."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    profile = profile.replace(b"rXYZ", b"swap").replace(b"bXYZ", b"rXYZ").replace(b"swap", b"bXYZ")
    return saved(picture(RED[::-1], YELLOW[::-1]), file_format, icc_profile=profile)


def _on_its_side(file_format):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6  # To be turned clockwise.
    return saved(picture().transpose(Image.Transpose.ROTATE_90), file_format, exif=exif)


CMYK = saved(picture().convert("CMYK"), "JPEG")
_SHAPES = f'<rect width="96" height="48" fill="rgb{YELLOW}"/><rect width="48" height="24" fill="rgb{RED}"/>'

# The file, and the colours of its corner and its ground on white paper.
LOGOS = {
    "png-rgb": (saved(picture(), "PNG"), RED, YELLOW),
    "png-palette": (saved(picture().quantize(), "PNG"), RED, YELLOW),
    "png-alpha": (saved(picture((*RED, 255), (0, 0, 0, 0), "RGBA"), "PNG"), RED, WHITE),
    "png-clear-colour": (saved(picture(), "PNG", transparency=YELLOW), RED, WHITE),
    "png-grey-alpha": (saved(picture((64, 255), (0, 63), "LA"), "PNG"), DARK_GREY, LIGHT_GREY),
    "png-1-bit": (saved(picture(0, 1, "1"), "PNG"), (0, 0, 0), WHITE),
    "png-16-bit": (_deep_rgb(), RED, YELLOW),
    "png-16-bit-grey": (_deep_grey(), DARK_GREY, LIGHT_GREY),
    "png-16-bit-clear": (_deep_grey(transparency=192 * 257), DARK_GREY, WHITE),
    "png-profile": (_with_profile("PNG"), RED, YELLOW),
    "png-useless-profile": (saved(picture(), "PNG", icc_profile=b"no profile"), RED, YELLOW),
    "png-turned": (_on_its_side("PNG"), RED, YELLOW),
    "jpeg-rgb": (saved(picture(), "JPEG"), RED, YELLOW),
    "jpeg-grey": (saved(picture(64, 192, "L"), "JPEG"), DARK_GREY, LIGHT_GREY),
    "jpeg-cmyk": (CMYK, RED, YELLOW),
    "jpeg-profile": (_with_profile("JPEG"), RED, YELLOW),
    "jpeg-turned": (_on_its_side("JPEG"), RED, YELLOW),
    "svg": (svg(_SHAPES), RED, YELLOW),
    "svg-with-cmyk": (svg_around(CMYK), RED, YELLOW),
}
