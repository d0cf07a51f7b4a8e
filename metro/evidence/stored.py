"""What a certificate states, from the results.json in its PDF. That of every release is read alike."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from metro.certification.properties.indicative_values import PROPERTIES
from metro.gum.rounding import round_result, tenths
from metro.report.typesetting.numbers import plain, pretty, shown_unit

RESULTS = "results.json"
_DIFFUSIVITY = "diffusivity"
_NAMES_AND_UNITS: dict[str, tuple[str, str]] = {
    **PROPERTIES,
    _DIFFUSIVITY: ("Thermal diffusivity", "m^2/s"),
    "conductivity": ("Thermal conductivity", "W/(m*K)"),
}

_Amount = Annotated[float, Field(gt=-1e100, lt=1e100)]
_Positive = Annotated[float, Field(gt=1e-100, lt=1e100)]
Role = Literal["certified", "indicative", "function"]


@dataclass(frozen=True)
class Value:
    """In SI units. The values of a test report's table count as certified."""

    role: Role
    property: str
    sample: str | None
    temperature: float
    value: float
    expanded_uncertainty: float

    def label(self) -> str:
        name, _ = self._name_and_unit()
        of_what = {"certified": "", "indicative": " (indicative)", "function": " by the function"}[self.role]
        of_sample = f" of sample {self.sample}" if self.sample else ""
        return f"{name}{of_what}{of_sample} at {tenths(self.temperature)} K"

    def rounded(self) -> tuple[str, str]:
        """The value and its U, as every release prints them."""
        scale, _ = shown_unit(self._name_and_unit()[1])
        value, expanded = round_result(self.value * scale, self.expanded_uncertainty * scale)
        return plain(value), plain(expanded)

    def __str__(self) -> str:
        _, unit = shown_unit(self._name_and_unit()[1])
        return "({} ± {}) {}".format(*self.rounded(), pretty(unit))

    def _name_and_unit(self) -> tuple[str, str]:
        """A later release may state other properties."""
        return _NAMES_AND_UNITS.get(self.property, (self.property, "in SI units"))


class _Level(BaseModel):
    kelvin: _Positive = Field(alias="temperature_K")
    value: _Positive = Field(alias="diffusivity_m2_s")
    expanded: _Amount = Field(alias="expanded_uncertainty_m2_s")


class _Band(BaseModel):
    kelvin: list[_Positive] = Field(alias="temperature_K", max_length=1000)
    value: list[_Positive] = Field(alias="diffusivity_m2_s")
    expanded: list[_Amount] = Field(alias="expanded_uncertainty_m2_s")


class _Function(BaseModel):
    band: _Band


class _Result(BaseModel):
    value: _Amount
    expanded_uncertainty: _Amount


class _Indicative(_Result):
    property: str
    kelvin: _Positive = Field(alias="temperature_K")


class _Row(BaseModel):
    sample: str
    kelvin: _Positive = Field(alias="temperature_K")
    results: dict[str, _Result]


class Stored(BaseModel):
    certificate: dict[str, str | None]
    material: dict[str, object]
    certified: list[_Level] = []
    reported: list[_Row] = []
    indicative: list[_Indicative] = []
    temperature_function: _Function | None = None
    warnings: list[str]

    def values(self) -> list[Value]:
        """A test report states the rows of its table, and nothing else that an earlier release attached to it."""
        if self.reported:
            return [
                Value("certified", name, row.sample, row.kelvin, result.value, result.expanded_uncertainty)
                for row in self.reported
                for name, result in row.results.items()
            ]
        values = [Value("certified", _DIFFUSIVITY, None, at.kelvin, at.value, at.expanded) for at in self.certified]
        for each in self.indicative:
            values.append(Value("indicative", each.property, None, each.kelvin, each.value, each.expanded_uncertainty))
        if self.temperature_function:
            band = self.temperature_function.band
            points = zip(band.kelvin, band.value, band.expanded, strict=False)
            values += [Value("function", _DIFFUSIVITY, None, *point) for point in points]
        return values
