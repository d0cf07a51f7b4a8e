"""Results to compare: a certificate of metro's, as PDF or results.json, or a typed table of anybody's."""

import hashlib
from collections.abc import Collection
from datetime import date
from pathlib import Path

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from metro.errors import InputError, located, quoted
from metro.files.comparisons.typed_results import MAX_RESULTS, TYPED_RESULTS, TypedResults
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.pdf import MAX_PDF_BYTES, PdfFile
from metro.files.tables.sheets import read_one_sheet, sheets_of
from metro.files.tables.table import table_on
from metro.files.text.quantities import DIFFUSIVITY
from metro.gum.studies.comparison import PRINTED, Result, Results, implied_dof

_OPEN_HOLD = "Hold: "  # Among the remarks, which are all that a PDF carries of the findings.


def read_results(path: Path, named: Collection[str] = ()) -> Results:
    """`named` are the columns whose part the user has stated."""
    with located(path):
        content = read_bytes(path, MAX_PDF_BYTES)
        digest = hashlib.sha256(content).hexdigest()
        stored = content.removeprefix(b"\xef\xbb\xbf")
        if content.startswith(b"%PDF") and not (stored := PdfFile(content).attachments.get("results.json", b"")):
            raise InputError("the PDF carries no results.json; type its values into a table")
        if stored.lstrip()[:1] == b"{":
            return _stored(stored, path.name, digest)
        if len(content) > 16 * MEBIBYTE:
            raise InputError("a table of results may have at most 16 MiB")
        table = read_one_sheet(sheets_of(content), path, lambda sheet: table_on(sheet, TYPED_RESULTS))
        return TypedResults(table, named).results(path.name, digest)


class _Finite(BaseModel, allow_inf_nan=False):
    pass


class _Level(_Finite):
    kelvin: float = Field(alias="temperature_K", gt=0)
    diffusivity_m2_s: float = Field(gt=0)
    standard_uncertainty_m2_s: float = Field(gt=0)
    expanded_uncertainty_m2_s: float = Field(gt=0)
    coverage_factor: float | None = Field(None, ge=1)
    budget: list[dict[str, object]] = []

    def result(self) -> Result:
        """Where U is raised to the CMC, u rises with it."""
        expanded = self.expanded_uncertainty_m2_s
        standard = expanded / self.coverage_factor if self.coverage_factor else self.standard_uncertainty_m2_s
        return Result("", self.kelvin, self.diffusivity_m2_s, standard, expanded, implied_dof(expanded / standard))


class _Reported(_Finite):
    value: float = Field(gt=0)
    expanded_uncertainty: float = Field(gt=0)
    coverage_factor: float = Field(ge=1)


class _Quantities(BaseModel):
    diffusivity: _Reported


class _Row(_Finite):
    """Of a test report's table."""

    sample: str
    kelvin: float = Field(alias="temperature_K", gt=0)
    results: _Quantities

    def result(self) -> Result:
        stated = self.results.diffusivity
        expanded = stated.expanded_uncertainty
        k = stated.coverage_factor
        return Result("", self.kelvin, stated.value, expanded / k, expanded, implied_dof(k))


class _Band(_Finite):
    kelvin: list[float] = Field(alias="temperature_K", max_length=MAX_RESULTS)
    diffusivity_m2_s: list[float]
    expanded_uncertainty_m2_s: list[float]


class _Function(BaseModel):
    band: _Band


class _Details(BaseModel):
    status: str = "draft"
    measured: date | None = None
    valid_until: date | None = None


class _Stored(BaseModel):
    format: int = Field(1, le=1)
    certificate: _Details = _Details()
    direction: str | None = None
    complete: bool = True  # A PDF's data say this, and have no budget.
    reported: list[_Row] = Field([], max_length=MAX_RESULTS)
    certified: list[_Level] = Field([], max_length=MAX_RESULTS)
    temperature_function: _Function | None = None
    warnings: list[str] = []

    def require_sound_values(self) -> None:
        shares = [share.get("relative") for level in self.certified for share in level.budget]
        if not self.complete or None in shares:
            raise InputError("its budget is incomplete, so its U is too small; supply what it lacks, and certify again")
        if holds := [remark.removeprefix(_OPEN_HOLD) for remark in self.warnings if remark.startswith(_OPEN_HOLD)]:
            raise InputError(f"it is a held draft; put right or accept each hold, and certify again: {' '.join(holds)}")


def _stored(content: bytes, name: str, digest: str) -> Results:
    try:
        stored = _Stored.model_validate_json(content)
    except ValidationError as error:
        place = quoted(".".join(map(str, (first := error.errors()[0])["loc"])))
        raise InputError(f"this is no results.json of this metro: {place}: {first['msg']}") from None
    if len({row.sample for row in stored.reported}) > 1:
        raise InputError("this test report is of several samples; type the values of one into a table")
    # A test report states the rows of its table, and neither its measured levels nor a function.
    results = [row.result() for row in stored.reported] or [level.result() for level in stored.certified]
    if not results:
        raise InputError("this is no results.json of this metro: it has no certified value")
    stored.require_sound_values()
    curve: list[Result] = []
    if (function := stored.temperature_function) and not stored.reported:
        band = function.band
        levels, ratios = np.array([(result.temperature, result.standard / result.expanded) for result in results]).T
        for kelvin, value, expanded in zip(
            band.kelvin, band.diffusivity_m2_s, band.expanded_uncertainty_m2_s, strict=False
        ):
            if min(kelvin, value, expanded) > 0 and np.abs(levels - kelvin).min() > 2 * PRINTED:
                ratio = float(np.interp(kelvin, levels, ratios))
                curve.append(Result("", kelvin, value, expanded * ratio, expanded, implied_dof(1 / ratio)))
        curve += results
    details = stored.certificate
    notes = [f"{name} remarks: {remark}" for remark in stored.warnings]
    if stored.direction:
        notes.append(f"{name} gives the in-plane diffusivity.")
    if details.status != "issued":
        notes.append(f"{name} is not an issued certificate.")
    elif details.valid_until:
        notes.append(f"{name} is valid until {details.valid_until}.")
    return Results(
        name,
        digest,
        DIFFUSIVITY.si,
        tuple(results),
        tuple(curve),
        tuple(notes),
        in_plane=bool(stored.direction),
        status=details.status,
        measured=details.measured,
        valid_until=details.valid_until,
    )


def require_valid_reference(certificate: Results, measured: date | None) -> None:
    """For results that were `measured` on that day, if it is known."""
    if certificate.status == "demonstration":
        raise InputError("it is a demonstration, and not valid for use; name the material’s real certificate")
    if measured and certificate.valid_until and certificate.valid_until < measured:
        raise InputError(
            f"it lapsed on {certificate.valid_until}, before the measurement on {measured}; "
            "name a certificate that was valid on that day"
        )
