"""The coats. A coat adds heat capacity and a delay, and both lower the apparent α.

Where its thickness is stated, the fit models it, or a table's values are corrected to first order. What is charged is
the uncertainty of the coat's figures and of the specimen's ρc. Where only a bound is stated, or the model takes no
coat, nothing is corrected, and the bias is charged.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from metro.certification.construction import Coating
from metro.certification.contribution import Contribution, Missing, Outcome, bounded, computed, stated_input
from metro.certification.finding import charged
from metro.certification.model_sensitivity import STEP, sensitivity_to, typical_setup
from metro.certification.series import Series
from metro.flash.models import RADIAL_MODEL
from metro.flash.models.coated import FIRST_ORDER_ERROR, first_order_terms
from metro.phrase import Phrase

TITLE = Phrase("contribution.coating", "Coating")
_LEAST_LEFT = 0.2  # Of the heat's time, for the specimen itself.


class _Powers(NamedTuple):
    """∂ln α/∂ln(each input)."""

    thickness: float
    diffusivity: float
    capacity: float
    specimen_capacity: float


def _evaluate(series: Series) -> Iterator[Outcome]:
    if not (coating := series.specimen.construction.coating):
        return
    traits = series.traits
    if traits and traits.known_parts:
        yield from _inputs(series, coating, _powers_in_the_fit(series))
        return
    if traits and traits.radial_model != RADIAL_MODEL:  # The first-order terms are for heat that crosses the specimen.
        yield Missing(Phrase("needs.coat_effect", "a statement for coating under [contributions] in the campaign file"))
        return
    added, delay = first_order_bias(series, coating)
    powers = _Powers(added + 2 * delay, -delay, added, -added)
    if not coating.thickness:
        # The bias lies anywhere from zero to that of the bound, and its root mean square is as for R(bias).
        yield bounded(Phrase("term.coat_bound", "A coat of unknown thickness"), added + delay)
        yield charged("coat_bounded", bound=coating.bound)
        scale = 1 / math.sqrt(3)
    elif traits or not typical_setup(series).coating:
        yield computed(Phrase("term.coat_uncorrected", "A coat that the model ignores"), added + delay)
        yield charged("coat_not_corrected")
        scale = 1.0
    else:
        scale = 1 / (1 + added)
        name = Phrase("term.coat_first_order", "The first-order correction")
        yield bounded(name, FIRST_ORDER_ERROR * (added + delay) * scale)
        yield charged("coat_corrected_to_first_order")
    yield from _inputs(series, coating, _Powers(*(scale * power for power in powers)))


def first_order_bias(series: Series, coating: Coating) -> tuple[float, float]:
    """By how much the true α exceeds one that ignores the coats: for their capacity, and for their delay."""
    capacity = series.specimen.volumetric_heat_capacity(series.temperature)
    assert capacity
    added, delay = first_order_terms(coating.at(series.temperature), series.thickness, capacity, series.diffusivity)
    if series.traits or not typical_setup(series).coating:
        # The value at hand is too low, and the delay counts against the true one. No coat takes all of the time.
        delay *= (1 + added) / max(1 - delay, _LEAST_LEFT)
    return added, delay


def _powers_in_the_fit(series: Series) -> _Powers:
    setup = typical_setup(series)
    coat = setup.coating
    assert coat
    more = 1 + STEP
    of_the_specimen = 0.0  # Layers have their own contribution.
    if setup.volumetric_heat_capacity and not setup.layers:
        of_the_specimen = sensitivity_to(series, volumetric_heat_capacity=more * setup.volumetric_heat_capacity)
    return _Powers(
        thickness=sensitivity_to(series, coating=replace(coat, thickness=more * coat.thickness)),
        diffusivity=sensitivity_to(series, coating=replace(coat, diffusivity=more * coat.diffusivity)),
        capacity=sensitivity_to(
            series, coating=replace(coat, volumetric_heat_capacity=more * coat.volumetric_heat_capacity)
        ),
        specimen_capacity=of_the_specimen,
    )


def _inputs(series: Series, coating: Coating, powers: _Powers) -> Iterator[Outcome]:
    """One spray coats all discs, so each error is shared."""
    specimen = series.specimen
    construction = specimen.construction
    inputs = [
        (Phrase("term.coat_thickness", "Thickness of the coat"), coating.thickness, powers.thickness),
        (Phrase("term.coat_diffusivity", "Diffusivity of the coat"), coating.diffusivity, powers.diffusivity),
        (Phrase("term.coat_capacity", "ρc of the coat"), coating.volumetric_heat_capacity, powers.capacity),
    ]
    if powers.specimen_capacity:
        density = specimen.mass or specimen.density or construction.density
        heat_capacity = specimen.heat_capacity or construction.heat_capacity
        inputs += [
            (Phrase("term.specimen_density", "Mass or density of the specimen"), density, powers.specimen_capacity),
            (
                Phrase("term.specimen_heat_capacity", "Heat capacity of the specimen"),
                heat_capacity,
                powers.specimen_capacity,
            ),
        ]
    for name, value, power in inputs:
        if value:
            yield stated_input(name, value, series.temperature, power)


CONTRIBUTION = Contribution("coating", TITLE, _evaluate)
