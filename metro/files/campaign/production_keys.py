"""The keys of a campaign file that concern the batch and the laboratory: its studies, checks and CMC."""

import math
from typing import Annotated

from pydantic import BeforeValidator, Field

from metro.errors import InputError, Key
from metro.files.text.quantities import AGE, FRACTION
from metro.files.text.toml import Section
from metro.files.text.toml_values import FileName, Temperature, positive
from metro.measurement.campaign import Details

_DAY = 86_400.0  # s


class StudyTable(Section):
    table: FileName


class StabilityTable(StudyTable):
    shelf_life: Annotated[float, BeforeValidator(positive(AGE))] | None = None

    def covered(self, details: Details) -> float:
        """By default, from the measurement to the end of the certificate's validity."""
        if self.shelf_life:
            return self.shelf_life
        if details.lifetime <= 0:
            raise InputError('state it, like "5 years", or the dates under [certificate]', Key("stability.shelf_life"))
        return details.lifetime


class ChecksTable(Section):
    history: FileName
    interval: Annotated[float, BeforeValidator(positive(AGE))] = 14 * _DAY  # A weekly check may be missed once.

    @property
    def days(self) -> float:
        return round(self.interval / _DAY, 6)


class _CmcRange(Section):
    up_to: Temperature = math.inf
    expanded: Annotated[float, BeforeValidator(positive(FRACTION))]


CmcRanges = Annotated[
    list[_CmcRange],
    BeforeValidator(
        lambda cmc: cmc if isinstance(cmc, list | tuple) else [cmc if isinstance(cmc, dict) else {"expanded": cmc}]
    ),
    Field(max_length=100),
]
