"""What a batch adds to the discs that were measured: its homogeneity and its stability, each from a study."""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Outcome, computed
from metro.certification.finding import charged
from metro.certification.series import Series
from metro.phrase import Phrase


def _homogeneity(series: Series) -> Iterator[Outcome]:
    if not (study := series.campaign.homogeneity):
        return
    if study.between >= study.hidden:
        name = Phrase("term.between_units", "Between units")
    else:
        name = Phrase("term.hidden_inhomogeneity", "Hidden by the repeatability")
    yield computed(name, study.uncertainty, type="A", dof=study.dof)
    if study.trend:
        # The measured discs may be from one end, and a buyer's from the other. So R(the whole trend) is the least.
        beyond = max(study.trend**2 / 3 - study.uncertainty**2, 0.0) ** 0.5
        yield computed(Phrase("term.trend_of_units", "Trend through the batch"), beyond)
        yield charged("homogeneity_trend", change=study.trend)


def _stability(series: Series) -> Iterator[Outcome]:
    if not (study := series.campaign.stability):
        return
    name = Phrase("term.shelf_life", "Slope over the shelf life")
    yield computed(name, study.slope_error * study.shelf_life, type="A", dof=study.dof)
    if study.change:
        yield computed(Phrase("term.significant_trend", "Trend over the shelf life"), study.change)
        yield charged("unstable") if study.significant else charged("unstable/perhaps", change=study.change)


HOMOGENEITY = Contribution("homogeneity", Phrase("contribution.homogeneity", "Homogeneity"), _homogeneity, type="A")
STABILITY = Contribution("stability", Phrase("contribution.stability", "Stability"), _stability, type="A")
