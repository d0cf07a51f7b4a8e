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


def _stability(series: Series) -> Iterator[Outcome]:
    if not (study := series.campaign.stability):
        return
    name = Phrase("term.shelf_life", "Slope over the shelf life")
    yield computed(name, study.slope_error * study.shelf_life, type="A", dof=study.dof)
    if study.significant:
        yield computed(Phrase("term.significant_trend", "Significant trend"), study.change)
        yield charged("unstable")


HOMOGENEITY = Contribution("homogeneity", Phrase("contribution.homogeneity", "Homogeneity"), _homogeneity, type="A")
STABILITY = Contribution("stability", Phrase("contribution.stability", "Stability"), _stability, type="A")
