"""The axial diffusivity of an in-plane measurement."""

from collections.abc import Iterator
from statistics import fmean

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Outcome, computed
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Series


@rule
class AxialDiffusivity(Contribution):
    """For a radial diffusivity: an axial one that the records do not determine.

    A shot's standard error covers the values that its record allows. But all shots have the same true value, so that
    part of the error may not average down, and is charged once more as shared.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["axial_diffusivity"]
        AxialDiffusivity()
    """

    id = "axial_diffusivity"
    title = Phrase("contribution.axial_diffusivity")
    type = "A"

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.instrument.has_ring

    def terms(self, series: Series) -> Iterator[Outcome]:
        if errors := [shot.fit.profile_error for shot in series.shots if shot.fit.held is not None]:
            yield computed(Phrase("term.axial_undetermined"), fmean(errors), type="A")
