"""Where the specimen's diameter is not known, so that the fit takes it as infinite."""

from collections.abc import Iterator

from metro.contributions.contribution import Gap, Outcome, bounded
from metro.contributions.examination import ordinary
from metro.contributions.worst_cases import names
from metro.flash.shot.distortions import USUAL_DIAMETER
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_under
from metro.measurement.series import Series

_LEAST_ASPECT = 2.0  # Diameter over thickness. Nobody measures a rod by this method.
_FOIL = 500.0  # A disc so many times as wide as it is thick loses nothing that matters from its rim.


def unknown_rim(series: Series) -> Iterator[Outcome]:
    """R(the largest bias by the rim's loss among ordinary discs). It changes sign with the disc's proportions."""
    least = max(series.campaign.instrument.spot_diameter or 0.0, _LEAST_ASPECT * series.thickness)
    diameters = {max(diameter, least) for diameter in ordinary.DIAMETERS}
    diameters = {diameter for diameter in diameters if _lacks_diameter(series, diameter)}
    if diameters:
        bias = max(abs(change_under(series, diameter=diameter, beam_diameter=None)) for diameter in diameters)
        term = bounded(names.RIM, bias)
        yield Gap(charged("diameter_assumed"), (term,))


def unknown_lit_share(series: Series) -> Iterator[Outcome]:
    """R(the bias by a partly lit face), if the stated beam would not cover a disc of the usual size."""
    beam = series.campaign.instrument.beam_diameter
    diameter = max(USUAL_DIAMETER, _LEAST_ASPECT * series.thickness)
    if beam and beam < diameter and _lacks_diameter(series, diameter):
        bias = change_under(series, diameter=diameter) - change_under(series, diameter=diameter, beam_diameter=None)
        term = bounded(names.LIT_SHARE, bias)
        yield Gap(charged("lit_share_assumed", diameter=diameter), (term,))


def _lacks_diameter(series: Series, assumed: float) -> bool:
    fitted_as_infinite = bool(series.refits and series.traits and series.traits.one_dimensional)
    return fitted_as_infinite and not series.specimen.diameter and assumed < _FOIL * series.thickness
