"""A measured beam profile: a table of flux against radius, or a camera's matrix."""

from pathlib import Path

import numpy as np

from metro._errors import InputError, located
from metro.files._numbers import Numbers, is_number
from metro.files._paths import MEBIBYTE, read_bytes
from metro.files._quantities import LENGTH
from metro.files._table import DELIMITERS, lines, parse_title, split, table_text
from metro.flash._arrays import Array
from metro.flash._records import BeamProfile

_MOST_POINTS = 200
MAX_PIXELS = 6_000_000


def read_beam(path: Path, pixel_size: float | None) -> BeamProfile:
    with located(path):
        titles, table = _numbers(table_text(read_bytes(path, 64 * MEBIBYTE)))
        if table.shape[1] > 3 and not pixel_size:
            raise InputError("a camera's matrix needs [beam] pixel_size, the size of a pixel on the specimen")
        radii, flux = _from_matrix(table, pixel_size) if pixel_size else _from_table(titles, table)
        if not flux.max() > 0 or flux.min() < -0.2 * flux.max():
            raise InputError("the flux must be positive")
        if len(radii) > _MOST_POINTS:
            bins = np.array_split(np.arange(len(radii)), _MOST_POINTS)
            radii, flux = (np.array([each[part].mean() for part in bins]) for each in (radii, flux))
        return BeamProfile(tuple(radii.tolist()), tuple((flux / flux.max()).clip(0).tolist()))


def _numbers(text: str) -> tuple[list[str], Array]:
    """The block of numbers that the text ends with, and the cells of the line above it."""
    rows = list(lines(text))
    for delimiter in DELIMITERS:
        if rows and len(last := split(rows[-1].text, delimiter)) > 1 and all(map(is_number, last)):
            break
    else:
        raise InputError("no table of numbers is found; give radius and flux, or a camera's matrix")
    if len(rows) * len(last) > MAX_PIXELS:
        raise InputError(f"the matrix has more than the limit of {MAX_PIXELS:,} pixels")
    cells = [split(row.text, delimiter) for row in rows]
    first = next(at for at, row in enumerate(cells) if len(row) == len(last) and all(map(is_number, row)))
    numbers, table = Numbers.seen_in((cell for row in cells[first : first + 100] for cell in row[:50]), delimiter), []
    for line, row in zip(rows[first:], cells[first:], strict=True):
        with located(f"line {line.number}"):
            if len(row) != len(last):
                raise InputError(f"the row has {len(row)} cells, and the others {len(last)}")
            table.append([float(cell) if cell.isascii() and cell.isdigit() else numbers.parse(cell) for cell in row])
    if len(table) < 3:
        raise InputError("a profile needs at least three rows")
    return cells[first - 1] if first else [], np.array(table)


def _from_table(titles: list[str], table: Array) -> tuple[Array, Array]:
    """A scan across the beam, with negative radii, is folded about zero."""
    with located("the radius's title, such as radius/mm"):
        scale = LENGTH.require(parse_title(titles[0], LENGTH.usual).unit if titles else "")[0]
    radii, which = np.unique(np.abs(table[:, 0]) * scale, return_inverse=True)
    return radii, np.asarray(np.bincount(which, table[:, 1]) / np.bincount(which), float)


def _from_matrix(image: Array, pixel_size: float) -> tuple[Array, Array]:
    """Rings about the image's middle, which is taken as the specimen's. A central spot sees nothing but their means."""
    down, across = (np.arange(size) - (size - 1) / 2 for size in image.shape)
    distance = np.hypot.outer(down, across).ravel()
    rings = distance.round().astype(np.intp)
    counts = np.bincount(rings)
    radii, flux = (np.bincount(rings, each)[counts > 0] / counts[counts > 0] for each in (distance, image.ravel()))
    return np.asarray(radii * pixel_size, float), np.asarray(flux, float)
