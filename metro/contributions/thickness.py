"""Specimen thickness."""

from collections.abc import Iterable, Iterator
from statistics import median

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Missing, Outcome, Term, stated
from metro.gum.type_a import uncertainty_of_mean
from metro.languages import Phrase
from metro.measurement.expansion import Expansion
from metro.measurement.finding import charged, note
from metro.measurement.model_sensitivity import power_of_diameter, power_of_thickness
from metro.measurement.series import Series

_STRAY = 0.02  # A lapped disc is parallel to well within this, so a reading so far from the median may be mistyped.


@rule
class Thickness(Contribution):
    """α is proportional to L², so the thickness enters as 2u(L)/L (Akoshima and Baba), under both sets of rules.

    u(L) comes from the gauge's statements and the expansion, which all discs share, and from the scatter of each disc's
    own readings. Coats and known layers change the power. A radial diffusivity hardly depends on the thickness, and
    expansion acts on it through the diameter too.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["thickness"]
        Thickness()
    """

    id = "thickness"
    title = Phrase("contribution.thickness")

    def terms(self, series: Series) -> Iterable[Outcome]:
        power = power_of_thickness(series)
        return length_errors(series, power, expansion_power=power + power_of_diameter(series))


def length_errors(series: Series, power: float, expansion_power: float) -> Iterator[Outcome]:
    """Of a quantity that goes as these powers of the gauged thickness and of the stretch."""
    yield from _gauge(series, power)
    yield from _readings(series, power)
    yield from _expansion(series, expansion_power)


def _gauge(series: Series, power: float) -> Iterator[Outcome]:
    statements = series.campaign.instrument.thickness
    if not statements:
        yield Missing(Phrase("need.gauge"))
    for statement in statements:
        yield stated(statement, power if statement.relative else power / series.thickness)


def _readings(series: Series, power: float) -> Iterator[Outcome]:
    specimen = series.specimen
    if len(specimen.readings) < 2:
        yield note("one_thickness_reading", specimen=specimen.id)
        return
    name = Phrase("term.mean_reading", specimen=specimen.id)
    yield Term(name, uncertainty_of_mean(specimen.readings, "m"), power / specimen.thickness, "specimen")
    middle = median(specimen.readings)
    farthest = max(specimen.readings, key=lambda reading: abs(reading - middle))
    if abs(farthest / middle - 1) > _STRAY:
        yield charged("stray_thickness_reading", specimen=specimen.id, reading=farthest)


def _expansion(series: Series, power: float) -> Iterator[Outcome]:
    if expansion := series.campaign.expansion:
        yield expansion_term(expansion, series.temperature, power)


def expansion_term(expansion: Expansion, kelvin: float, power: float) -> Term:
    """Of a quantity that goes as this power of the stretch."""
    return stated(expansion.statement, power * expansion.strain_per_error(kelvin) / expansion.stretch(kelvin))
