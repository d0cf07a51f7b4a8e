"""Results that no flash measurement gives. They are held, with the slip that would explain them."""

import math
from collections.abc import Iterator
from statistics import median

from metro.certification.results import Certification
from metro.certification.steps.values import CertifiedValue
from metro.contributions import BetweenSpecimens, FitWindow, Model
from metro.contributions.examination import causes, ordinary
from metro.contributions.examination.explanation import MOST_NAMED
from metro.contributions.terms import is_worst_case
from metro.gum.budget import Budget
from metro.gum.quantity import restricted
from metro.languages import Phrase
from metro.measurement.finding import Finding, hold

# In m²/s. ASTM E1461 covers 0.1 to 1000 mm²/s. These limits leave room for polymers and for diamond.
_LOWEST = 0.02e-6
_HIGHEST = 3000e-6
_USUAL = 10e-6  # The middle of that standard's range, on a logarithmic scale.
_WIDEST = 0.25  # U over the value. Beyond it the linear budget fails, and the value is of no use.

_MAIN_PART = 1 / 3  # Of u.
_BEST_METAL = 200e-6  # Silver has 174 mm²/s.
_LEAST_CENTROID = 40e-6
_ROUGHLY = 0.4
_LONG_PULSE = 0.1  # Of the half time, for the centroid.

_TOO_LONG = Phrase("cause.times_too_long")
_TOO_SHORT = Phrase("cause.times_too_short")
_TOO_THICK = Phrase("cause.too_thick")
# Each slip, by the factor that it gives α.
_SLIPS = (
    (1e-3, _TOO_LONG),
    (1e-6, Phrase("cause.times_far_too_long")),
    (1e3, _TOO_SHORT),
    (1e-2, Phrase("cause.too_thin")),
    (1e2, _TOO_THICK),
    (25.4**-2, Phrase("cause.inches")),
    (1e-6, Phrase("cause.micrometres")),
    (1e6, Phrase("cause.millimetres")),
)


def implausible_values(result: Certification) -> Iterator[Finding]:
    if beyond := _out_of_range(result):
        diffusivity = median(value.diffusivity for value in beyond)
        temperatures = [value.temperature for value in beyond]
        yield hold("implausible_value", temperatures, diffusivity=diffusivity, rivals=likely_slips(result))
    elif slips := likely_slips(result):
        yield hold("implausible_value/by_the_records", rivals=slips)


def likely_slips(result: Certification) -> tuple[Phrase, ...]:
    """None if nothing points to a slip of a unit. One would also explain whatever else is odd."""
    if beyond := _out_of_range(result):
        diffusivity = median(value.diffusivity for value in beyond)
        slips = sorted(_SLIPS, key=lambda slip: abs(math.log(diffusivity / slip[0] / _USUAL)))
        possible = [name for factor, name in slips if _LOWEST <= diffusivity / factor <= _HIGHEST]
        return tuple(possible[:MOST_NAMED]) or (causes.UNKNOWN,)
    examination = result.examination
    delay = examination.delay if examination else 0.0
    return (*_by_the_pulse(result, delay), *_by_the_shape_of_the_discs(result))


def _out_of_range(result: Certification) -> list[CertifiedValue]:
    return [value for value in result.certified if not _LOWEST <= value.diffusivity <= _HIGHEST]


def _by_the_pulse(result: Certification, delay: float) -> Iterator[Phrase]:
    """The pulse is a clock too. With times a thousandfold off, the records show it as much too long or short."""
    shots = [shot.fit for series in result.series for shot in series.shots]
    centroid = median(shot.centroid for shot in shots)
    diffusivity = median(shot.diffusivity for shot in shots)
    if not centroid:  # Then any ordinary pulse will do.
        if _LEAST_CENTROID < delay / 1e3 < ordinary.MOST_PULSE_CENTROID and 1e3 * diffusivity < _BEST_METAL:
            yield _TOO_LONG
        return
    if abs(delay / (1e3 * centroid) - 1) < _ROUGHLY and 1e3 * diffusivity < _BEST_METAL:
        yield _TOO_LONG
    is_long = centroid > _LONG_PULSE * median(shot.half_time for shot in shots)
    if is_long and abs(delay / centroid + 1) < _ROUGHLY and diffusivity > _BEST_METAL:
        yield _TOO_SHORT


def _by_the_shape_of_the_discs(result: Certification) -> Iterator[Phrase]:
    """No holder takes a disc that is thicker than it is wide."""
    for series in result.series:
        if series.traits and series.traits.flat and series.thickness > (series.specimen.diameter or math.inf):
            yield _TOO_THICK
            return


def useless_uncertainties(result: Certification) -> Iterator[Finding]:
    beyond = [value for value in result.certified if _relative(value) > _WIDEST]
    if not beyond:
        return
    worst = max(beyond, key=_relative)
    largest = max(worst.shares, key=lambda share: share.included)
    temperatures = [value.temperature for value in beyond]
    if rivals := likely_slips(result) or _causes_of(result, worst, largest.id):
        yield hold("uncertainty_too_large/by_cause", temperatures, expanded=_relative(worst), rivals=rivals)
    elif _is_mostly_assumed(worst):
        yield hold("uncertainty_too_large/by_assumption", temperatures, expanded=_relative(worst))
    else:
        yield hold("uncertainty_too_large", temperatures, expanded=_relative(worst), title=largest.title)


def _relative(value: CertifiedValue) -> float:
    return value.expanded_uncertainty / abs(value.diffusivity)


def _is_mostly_assumed(value: CertifiedValue) -> bool:
    assumed = restricted(value.budget.result, is_worst_case)
    return Budget(assumed).standard_uncertainty ** 2 > value.standard_uncertainty**2 / 2


def _causes_of(result: Certification, value: CertifiedValue, contribution: str) -> tuple[Phrase, ...]:
    if not (examination := result.examination):
        return ()
    if contribution == FitWindow.id:
        return examination.misfit.causes
    if contribution == BetweenSpecimens.id:
        return examination.disagreement or (causes.UNLIKE_DISCS,)
    # A large fault also swells other contributions, so its own need not be the largest.
    if (value.contributions.get(Model.id) or 0.0) > _MAIN_PART * value.standard_uncertainty / value.diffusivity:
        suspected = max(examination.misfit, examination.trend, key=lambda suspicion: suspicion.charge).causes
        return causes.ODD_LEVEL if _has(value, "odd_level") else suspected
    return (causes.CHANGE, causes.BY_ENERGY) if _has(value, "unphysical_slope") else ()


def _has(value: CertifiedValue, name: str) -> bool:
    return any(finding.name == name for finding in value.combination.errors.findings)
