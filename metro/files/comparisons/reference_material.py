"""The certificate of the material that checks an instrument: metro's own, a table, or a polynomial."""

import hashlib
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from metro.errors import InputError, Key, located
from metro.files.comparisons.stored_results import read_results
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.text.quantities import DIFFUSIVITY, FRACTION, TEMPERATURE
from metro.files.text.toml import File, read_toml
from metro.files.text.toml_values import Name, Temperature
from metro.gum.studies.comparison import Result, Results

_POINTS = 400  # A spline through so many follows a certificate's polynomial far within its last digit.
_Number = Annotated[float, Field(allow_inf_nan=False, strict=True)]


class _PolynomialFile(File):
    coefficients: list[_Number] = Field(min_length=1, max_length=12)
    powers: list[Annotated[int, Field(ge=-12, le=12)]] | None = None
    reciprocal: bool = False
    unit: Name
    temperature_unit: Name
    range: list[Temperature] = Field(min_length=2, max_length=2)
    expanded: Name
    k: _Number = Field(ge=1)


def read_reference_material(path: Path) -> Results:
    if path.suffix.casefold() == ".toml":
        file = read_toml(path, _PolynomialFile)
        with located(path):
            points = _tabulated(file)
            digest = hashlib.sha256(read_bytes(path, MEBIBYTE)).hexdigest()
        return Results(path.name, digest, DIFFUSIVITY.si, points, curve=points)
    certificate = read_results(path)
    with located(path):
        if certificate.status == "draft":
            raise InputError("it is a draft, and certifies nothing; issue it, or name the issued certificate")
        if certificate.in_plane:
            raise InputError("it gives the in-plane diffusivity; a check needs the one through the thickness")
        _require_one_material(certificate)
    return certificate


def _require_one_material(certificate: Results) -> None:
    if certificate.unit != DIFFUSIVITY.si:
        raise InputError("the values must be diffusivities with their unit, under a title such as diffusivity/(mm2/s)")
    temperatures = sorted(result.temperature or 0.0 for result in certificate.results)
    if not temperatures[0]:
        raise InputError("the certified values have no temperatures; add a column such as T/K")
    if any(min(result.value, result.expanded) <= 0 for result in certificate.results):
        raise InputError("each certified value and its U must be positive")
    names = [column.name for column in certificate.columns if column.role == "measurand"]
    has_several = len({result.key(names) for result in certificate.results}) > 1
    if has_several or any(lower == higher for lower, higher in pairwise(temperatures)):
        raise InputError("a check needs the values of one material, one at each temperature; remove the other rows")


def _tabulated(file: _PolynomialFile) -> tuple[Result, ...]:
    """α, or 1/α, is Σ cᵢ·T^pᵢ in the file's units."""
    lowest, highest = file.range
    if lowest >= highest:
        raise InputError("give the lowest temperature first, and then a higher one", Key("range"))
    powers = range(len(file.coefficients)) if file.powers is None else file.powers
    if len(powers) != len(file.coefficients):
        raise InputError("give one for each coefficient", Key("powers"))
    with located(Key("temperature_unit")):
        degree = TEMPERATURE.parse(f"1 {file.temperature_unit}", difference=True)
        zero = TEMPERATURE.parse(f"1000 {file.temperature_unit}") - 1000 * degree
    with located(Key("unit")):
        scale = DIFFUSIVITY.parse(f"1 {file.unit}")
    kelvin = np.linspace(lowest, highest, _POINTS)
    argument = (kelvin - zero) / degree
    with np.errstate(all="ignore"):
        terms = [coefficient * argument**power for coefficient, power in zip(file.coefficients, powers, strict=True)]
        total = np.sum(terms, axis=0)
        values = scale / total if file.reciprocal else scale * total
    if not (np.isfinite(values).all() and values.min() > 0):
        raise InputError(
            "the polynomial is not positive over its range; check their order and signs", Key("coefficients")
        )
    with located(Key("expanded")):
        if file.expanded.endswith(("%", "％")):
            expanded = values * FRACTION.parse(file.expanded)
        else:
            expanded = np.full(_POINTS, DIFFUSIVITY.parse(file.expanded))
        if not ((expanded > 0) & (expanded < values)).all():
            raise InputError('U must be positive and below the certified value, such as "6 %" or "0.1 mm^2/s"')
    return tuple(
        Result("", float(temperature), float(value), float(uncertainty / file.k), float(uncertainty))
        for temperature, value, uncertainty in zip(kelvin, values, expanded, strict=True)
    )
