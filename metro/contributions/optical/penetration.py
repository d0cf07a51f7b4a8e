"""Penetration of the pulse."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.optical.optical_fit import of_any_optical_fit
from metro.contributions.terms import Outcome, bounded, needs_the_curves
from metro.flash.models import traits_of
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.model_sensitivity import change_under
from metro.measurement.series import Series

_EQUAL_DEPTHS = 0.5  # The two depths may be exchanged, so this share is the farthest from none.


@rule
class Penetration(Contribution):
    """For the penetration model, which ascribes the whole depth to the pulse.

    It is charged R(the change of α if the detector sees as deep as the pulse goes), and the bias of a bounded fit.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["penetration"]
        Penetration()
    """

    id = "penetration"
    title = Phrase("contribution.penetration")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        traits = traits_of(campaign.analysis.model)
        return traits.fits_optics and not traits.participating

    def terms(self, series: Series) -> Iterator[Outcome]:
        if not series.refits:  # A table's values were not fitted with this model.
            yield needs_the_curves(self.id)
            return
        yield bounded(Phrase("term.view_depth"), change_under(series, view_share=_EQUAL_DEPTHS))
        unresolved = "records that all show a penetration (see the flag depth_unresolved), or the slab or disc model"
        yield from of_any_optical_fit(series, unresolved)
