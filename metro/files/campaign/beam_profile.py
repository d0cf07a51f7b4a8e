"""A measured beam profile: a table of flux against radius, or a camera's matrix."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from metro.errors import InputError, located, quoted
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.read_log import warn
from metro.files.tables.lines import split
from metro.files.tables.samples import NoRows, find_samples
from metro.files.tables.sheets import read_one_sheet, sheets_of
from metro.files.tables.titles import Title
from metro.files.text.numbers import is_number
from metro.files.text.quantities import LENGTH
from metro.flash.arrays import Array
from metro.flash.records import BeamProfile, per_cent

_MOST_POINTS = 200
MAX_PIXELS = 6_000_000
_MOST_COLUMNS = 3  # Of a table. Anything wider is a camera's matrix.
# As shares of the peak:
_DARK = 0.02  # A profile that ends below this has reached the beam's edge.
_DARK_CENTRE = 0.1  # A profile that starts below this is not measured from the beam's centre.
_DEEPEST_NOISE = 0.2  # Subtracting a background may leave a flux so far below zero.


def read_beam(path: Path, pixel_size: float | None, diameter: float | None = None) -> BeamProfile:
    """`diameter` is that of an aperture, which cuts the profile."""
    with located(path):
        sheets = sheets_of(read_bytes(path, 64 * MEBIBYTE))
        titles, table = read_one_sheet(sheets, path, lambda sheet: _numbers(sheet.text))
        if table.shape[1] > _MOST_COLUMNS and not pixel_size:
            raise InputError("a camera's matrix needs [beam] pixel_size, the size of a pixel on the specimen")
        if table.shape[1] <= _MOST_COLUMNS and pixel_size:
            raise InputError("this is a table, and no camera's matrix; remove [beam] pixel_size")
        radii, flux = _from_matrix(table, pixel_size) if pixel_size else _from_table(titles, table)
        if not flux.max() > 0 or flux.min() < -_DEEPEST_NOISE * flux.max():
            raise InputError("the flux must be positive")
        if pixel_size:
            for doubt in _doubts(table, radii / pixel_size, flux):
                warn(f"{path}: {doubt}")
        reach = radii[-1]
        if len(radii) > _MOST_POINTS:
            bins = np.array_split(np.arange(len(radii)), _MOST_POINTS)
            radii = np.array([radii[points].mean() for points in bins])
            flux = np.array([flux[points].mean() for points in bins])
        elif len(radii) > 2 and math.isclose(radii[1], 3 * radii[0], rel_tol=0.05):  # The middles of rings.
            reach += (radii[-1] - radii[-2]) / 2
        flux = (flux / flux.max()).clip(0)
        if flux[0] < _DARK_CENTRE:
            raise InputError("the profile is dark at a radius of zero, which must be the beam's centre")
        edge = min(float(reach) if flux[-1] < _DARK else math.inf, (diameter or math.inf) / 2)
        return BeamProfile((*radii.tolist(), float(reach)), (*flux.tolist(), float(flux[-1])), edge)


def _numbers(text: str) -> tuple[list[Title], Array]:
    """The block of numbers that the text ends with, and its titles. A camera's header may have numbers too."""
    last = text.rstrip(" \t\n,;`").rpartition("\n")[2]

    def is_row(cells: list[str], delimiter: str) -> bool:
        return len(places := _of_numbers(cells)) > 1 and places == _of_numbers(split(last, delimiter))

    try:
        block = replace(find_samples(text, is_row), width=None)
    except NoRows:
        raise InputError("no table of numbers is found; give radius and flux, or a camera's matrix") from None
    columns = _of_numbers(split(last, block.delimiter))
    if text.count("\n") * len(columns) > MAX_PIXELS:
        raise InputError(f"the matrix has more than the limit of {MAX_PIXELS:,} pixels")
    if len(columns) <= _MOST_COLUMNS and any(map(is_number, split(block.heading.text, block.delimiter))):
        raise InputError("this is neither the titles nor a row of numbers", row=block.heading.number)
    for row in block.rows():
        if (count := len(row.cells)) <= columns[-1] or any(map(is_number, row.cells[columns[-1] + 1 :])):
            raise InputError(f"the row has {count} cells, and the others {columns[-1] + 1}", row=row.line)
    table = np.column_stack(list((block.read_regular(columns) or block.read_by_line(columns)[0]).values()))
    if len(table) < 3 or not np.isfinite(table).all():
        raise InputError("a profile needs at least three rows, and a number in every cell")
    return [block.titles[at] for at in columns if at < len(block.titles)], table


def _of_numbers(cells: list[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if is_number(cell)]


def _from_table(titles: list[Title], table: Array) -> tuple[Array, Array]:
    """A scan across the beam, with negative radii, is folded about zero."""
    first, *others = titles[:3] or [Title("")]
    if table.shape[1] == 2 and len(others) == 1 and LENGTH.usual(others[0].unit) and not LENGTH.usual(first.unit):
        first, others[0] = others[0], first
        table = table[:, ::-1]
    with located("the radius's title, such as radius/mm"):
        scale = LENGTH.require(first.unit)[0]
    if table[:, 0].min() >= 0 and not first.is_a("radius"):
        raise InputError(f"{quoted(first.text)} may not be the distance from the centre; if it is, title it radius")
    named = [at for at, title in enumerate(others[: table.shape[1] - 1], start=1) if title.is_a("flux")]
    if any(title.is_a("summed_flux") for title in others if not named) or (table.shape[1] > 2 and len(named) != 1):
        raise InputError("give the energy per area at each radius, in one column with the title flux")
    flux = table[:, named[0] if named else 1]
    radii, which = np.unique(np.abs(table[:, 0]) * scale, return_inverse=True)
    return radii, np.asarray(np.bincount(which, flux) / np.bincount(which), float)


def _from_matrix(image: Array, pixel_size: float) -> tuple[Array, Array]:
    """Rings about the image's middle, which is taken as the specimen's. A central spot sees nothing but their means."""
    down, across = (np.arange(size) - (size - 1) / 2 for size in image.shape)
    distance = np.hypot.outer(down, across).ravel()
    rings = distance.round().astype(np.intp)
    counts = np.bincount(rings)
    filled = counts > 0
    radii = np.bincount(rings, distance)[filled] / counts[filled]
    flux = np.bincount(rings, image.ravel())[filled] / counts[filled]
    return np.asarray(radii * pixel_size, float), np.asarray(flux, float)


def _doubts(image: Array, radii: Array, flux: Array) -> Iterator[str]:
    """A level floor and a beam off the middle may be real, and are more often the camera's. Radii are in pixels."""
    light = image.clip(0)
    inner, outer = (float(band.mean() / flux.max()) for band in np.array_split(flux, min(len(flux), 6))[-2:])
    if 0.01 < outer < 0.5 and abs(inner - outer) < 0.1 * outer:
        yield f"a level floor of {per_cent(outer)} of the peak is taken as light; if it is background, subtract it"
    middle = [light.sum(axis=1 - at) @ (np.arange(size) - (size - 1) / 2) for at, size in enumerate(image.shape)]
    width = math.sqrt(flux.clip(0) @ radii**3 / (flux.clip(0) @ radii or 1.0))
    if (offset := math.hypot(*middle) / light.sum()) > max(0.1 * width, 1):
        yield f"the beam lies {offset:.0f} pixels off the image's middle, which is taken as the specimen's"
