"""Radiation in the specimen."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.optical.optical_fit import of_any_optical_fit
from metro.contributions.terms import Outcome, bounded, needs_the_curves
from metro.flash.models import traits_of
from metro.flash.models.optical.participating import ALBEDOS, ASSUMED_EMISSIVITY, EMISSIVITIES
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_under
from metro.measurement.series import Series

_EMISSIVITY_HALF_WIDTH = 0.15  # Where none is stated. Black coats lie from 0.7 to 1.
_ALBEDO_HALF_WIDTH = 0.5  # Where none is stated. A specimen that scatters more than it absorbs looks milky.


@rule
class Radiation(Contribution):
    """For the participating medium, whose emissivity and albedo are given and not fitted.

    Each is charged R(the change of α at the worse end of its range). The bias of a bounded fit is charged too.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["radiation"]
        Radiation()
    """

    id = "radiation"
    title = Phrase("contribution.radiation")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return traits_of(campaign.analysis.model).participating

    def terms(self, series: Series) -> Iterator[Outcome]:
        if not series.refits:  # A table's values were not fitted with this model.
            yield needs_the_curves(self.id)
            return
        analysis = series.campaign.analysis
        emissivity = ASSUMED_EMISSIVITY if analysis.emissivity is None else analysis.emissivity
        low, high = _range(emissivity, analysis.emissivity_half_width, _EMISSIVITY_HALF_WIDTH, EMISSIVITIES)
        change = _larger(change_under(series, emissivity=low), change_under(series, emissivity=high))
        yield bounded(Phrase("term.emissivity"), change)
        if analysis.emissivity_half_width is None:
            yield charged("emissivity_assumed", range=f"{low:.2g}–{high:.2g}")

        low, high = _range(analysis.albedo or 0.0, analysis.albedo_half_width, _ALBEDO_HALF_WIDTH, ALBEDOS)
        change = _larger(change_under(series, albedo=low), change_under(series, albedo=high))
        yield bounded(Phrase("term.albedo"), change)
        if analysis.albedo_half_width is None:
            yield charged("albedo_assumed", range=f"{low:.2g}–{high:.2g}")

        unresolved = "records that all part conduction from radiation (see the flag radiation_unresolved)"
        yield from of_any_optical_fit(series, unresolved)


def _range(value: float, stated: float | None, assumed: float, limits: tuple[float, float]) -> tuple[float, float]:
    """A stated or else an assumed half-width to either side, within what is possible."""
    half_width = assumed if stated is None else stated
    least, most = limits
    return max(value - half_width, least), min(value + half_width, most)


def _larger(at_low: float, at_high: float) -> float:
    """α is far from linear in either input, so the worse end of a range sets the half-width."""
    return max(abs(at_low), abs(at_high))
