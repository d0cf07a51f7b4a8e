"""What a batch adds to the discs that were measured: its homogeneity and its stability, each from a study."""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Remark, computed
from metro.certification.series import Series


def _homogeneity(series: Series) -> Iterator[Finding]:
    if study := series.campaign.homogeneity:
        name = "Between units" if study.between >= study.hidden else "Hidden by the repeatability"
        yield computed(name, study.uncertainty, type="A", dof=study.dof)


def _stability(series: Series) -> Iterator[Finding]:
    if study := series.campaign.stability:
        yield computed("Slope over the shelf life", study.slope_error * study.shelf_life, type="A", dof=study.dof)
        if study.significant:
            yield computed("Significant trend", study.change)
            yield Remark(
                "The stability study shows a significant trend. The change over the shelf life is in the budget, "
                "and is not corrected."
            )


HOMOGENEITY = Contribution("homogeneity", "Homogeneity", _homogeneity, type="A")
STABILITY = Contribution("stability", "Stability", _stability, type="A")
