"""What a batch adds to the discs that were measured."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Outcome, computed
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import charged
from metro.measurement.series import Series


@rule
class Homogeneity(Contribution):
    """For a batch with a homogeneity study (ISO 33405): the larger of s_bb and what the repeatability could hide.

    With a significant trend through the batch, it is at least R(the whole trend).

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["homogeneity"]
        Homogeneity()
    """

    id = "homogeneity"
    title = Phrase("contribution.homogeneity")
    type = "A"

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.homogeneity is not None

    def terms(self, series: Series) -> Iterator[Outcome]:
        study = series.campaign.homogeneity
        assert study
        name = Phrase("term.between_units") if study.between >= study.hidden else Phrase("term.hidden_inhomogeneity")
        yield computed(name, study.uncertainty, type="A", dof=study.dof)
        if study.trend:
            # The measured discs may be from one end, and a buyer's from the other. So R(the whole trend) is the least.
            beyond = max(study.trend**2 / 3 - study.uncertainty**2, 0.0) ** 0.5
            yield computed(Phrase("term.trend_of_units"), beyond)
            yield charged("homogeneity_trend", change=study.trend)


@rule
class Stability(Contribution):
    """For a batch with a stability study (ISO 33405): the slope's standard error times the shelf life.

    A trend that this does not cover is charged in full.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["stability"]
        Stability()
    """

    id = "stability"
    title = Phrase("contribution.stability")
    type = "A"

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.stability is not None

    def terms(self, series: Series) -> Iterator[Outcome]:
        study = series.campaign.stability
        assert study
        name = Phrase("term.shelf_life")
        yield computed(name, study.slope_error * study.shelf_life, type="A", dof=study.dof)
        if study.change:
            yield computed(Phrase("term.significant_trend"), study.change)
            yield charged("unstable") if study.significant else charged("unstable/perhaps", change=study.change)
