"""The penetration model, which ascribes the whole depth to the pulse."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, Outcome, bounded, needs_the_curves
from metro.contributions.optical.optical_fit import of_any_optical_fit
from metro.languages import Phrase
from metro.measurement.model_sensitivity import change_under
from metro.measurement.series import Series

_EQUAL_DEPTHS = 0.5  # The two depths may be exchanged, so this share is the farthest from none.


def _evaluate(series: Series) -> Iterator[Outcome]:
    """R(the change of α if the detector sees as deep as the pulse goes)."""
    if not series.refits:  # A table's values were not fitted with this model.
        yield needs_the_curves("penetration")
        return
    yield bounded(Phrase("term.view_depth"), change_under(series, view_share=_EQUAL_DEPTHS))
    unresolved = "records that all show a penetration (see the flag depth_unresolved), or the slab or disc model"
    yield from of_any_optical_fit(series, unresolved)


CONTRIBUTION = Contribution("penetration", Phrase("contribution.penetration"), _evaluate)
