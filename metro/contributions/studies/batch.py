"""What a batch adds to the discs that were measured: its homogeneity and its stability, each from a study."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, Outcome, computed
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.series import Series


def _homogeneity(series: Series) -> Iterator[Outcome]:
    if not (study := series.campaign.homogeneity):
        return
    name = Phrase("term.between_units") if study.between >= study.hidden else Phrase("term.hidden_inhomogeneity")
    yield computed(name, study.uncertainty, type="A", dof=study.dof)
    if study.trend:
        # The measured discs may be from one end, and a buyer's from the other. So R(the whole trend) is the least.
        beyond = max(study.trend**2 / 3 - study.uncertainty**2, 0.0) ** 0.5
        yield computed(Phrase("term.trend_of_units"), beyond)
        yield charged("homogeneity_trend", change=study.trend)


def _stability(series: Series) -> Iterator[Outcome]:
    if not (study := series.campaign.stability):
        return
    name = Phrase("term.shelf_life")
    yield computed(name, study.slope_error * study.shelf_life, type="A", dof=study.dof)
    if study.change:
        yield computed(Phrase("term.significant_trend"), study.change)
        yield charged("unstable") if study.significant else charged("unstable/perhaps", change=study.change)


HOMOGENEITY = Contribution("homogeneity", Phrase("contribution.homogeneity"), _homogeneity, type="A")
STABILITY = Contribution("stability", Phrase("contribution.stability"), _stability, type="A")
