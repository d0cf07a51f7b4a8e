"""An axial diffusivity that the records do not determine.

A shot's standard error covers the values that its record allows. But all shots have the same true value, so that part
of the error may not average down, and is charged once more as shared.
"""

from collections.abc import Iterator
from statistics import fmean

from metro.contributions.contribution import Contribution, Outcome, computed
from metro.languages import Phrase
from metro.measurement.series import Series

_TITLE = Phrase("contribution.axial_diffusivity")


def _evaluate(series: Series) -> Iterator[Outcome]:
    if errors := [shot.fit.profile_error for shot in series.shots if shot.fit.held is not None]:
        yield computed(Phrase("term.axial_undetermined"), fmean(errors), type="A")


CONTRIBUTION = Contribution("axial_diffusivity", _TITLE, _evaluate, type="A")
