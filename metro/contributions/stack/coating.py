"""Coats."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from metro.contributions.contribution import Contribution, rule
from metro.contributions.stack.known_input import KnownInput, modelled, reach, require_determined
from metro.contributions.terms import Missing, Outcome, bounded, computed
from metro.flash.models import RADIAL_MODEL
from metro.flash.models.coated import FIRST_ORDER_ERROR, MOST_FIRST_ORDER, first_order_terms
from metro.flash.records import Setup
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.construction import StatedCoating
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import power_of_thickness, typical_setup
from metro.measurement.series import Series
from metro.measurement.stated import StatedValue

_LEAST_LEFT = 0.2  # Of the heat's time, for the specimen itself.
_SPECIMENS = "specimen"  # In place of a field of the coat: the specimen's own ρc.


@rule
class Coating(Contribution):
    """For coated specimens. A coat adds heat capacity and a delay, and both lower the apparent α.

    Where its thickness is stated, the fit models it, or a table's values are corrected to first order. What is charged
    is the uncertainty of the coat's figures and of the specimen's ρc. Where only a bound is stated, or the model takes
    no coat, nothing is corrected, and the bias is charged.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["coating"]
        Coating()
    """

    id = "coating"
    title = Phrase("contribution.coating")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return any(specimen.construction.coating for specimen in campaign.specimens)

    def terms(self, series: Series) -> Iterator[Outcome]:
        if not (coating := series.specimen.construction.coating):
            return
        if _has_no_formula(series):
            yield Missing(Phrase("need.coating"))
            return
        terms = [(known.key, known.term(series)) for known in inputs_of(series)]
        if is_corrected(series):
            require_determined(series, terms, power_of_thickness(series))
        if not _is_modelled(series):
            yield from _left_by_the_coat(series, coating)
        yield from (term for _, term in terms)


class _Figure(NamedTuple):
    key: str
    name: Phrase
    value: StatedValue
    field: str


def _is_modelled(series: Series) -> bool:
    return bool(series.traits and series.traits.known_parts)


def _has_no_formula(series: Series) -> bool:
    """The first-order terms are for heat that is conducted across the specimen."""
    return bool(series.traits and not _is_modelled(series) and series.traits.radial_model != RADIAL_MODEL)


def is_corrected(series: Series) -> bool:
    """By the fit, or to first order."""
    return bool(typical_setup(series).coating) and (_is_modelled(series) or not series.traits)


def _left_by_the_coat(series: Series, coating: StatedCoating) -> Iterator[Outcome]:
    added, delay = first_order_bias(series, coating)
    if not is_corrected(series) and added + delay > MOST_FIRST_ORDER:
        yield Missing("the coat’s thickness, and a model that takes a coat")
    if not coating.thickness:
        # The bias lies anywhere from zero to that of the bound, and its root mean square is as for R(bias).
        yield bounded(Phrase("term.coat_bound"), added + delay)
        yield charged("coat_bounded", bound=coating.bound)
    elif not is_corrected(series):
        yield computed(Phrase("term.coat_uncorrected"), added + delay)
        yield charged("coat_not_corrected")
    else:
        name = Phrase("term.coat_first_order")
        yield bounded(name, FIRST_ORDER_ERROR * (added + delay) / (1 + added))
        yield charged("coat_corrected_to_first_order")


def first_order_bias(series: Series, coating: StatedCoating) -> tuple[float, float]:
    """By how much the true α exceeds one that ignores the coats: for their capacity, and for their delay."""
    capacity = series.specimen.volumetric_heat_capacity(series.temperature)
    assert capacity
    added, delay = first_order_terms(coating.at(series.temperature), series.thickness, capacity, series.diffusivity)
    if not is_corrected(series):
        # The value at hand is too low, and the delay counts against the true one. No coat takes all of the time.
        delay *= (1 + added) / max(1 - delay, _LEAST_LEFT)
    return added, delay


def inputs_of(series: Series) -> list[KnownInput]:
    """One spray coats all discs, so each error is shared, except that of a thickness stated for one specimen."""
    construction = series.specimen.construction
    if not construction.coating or _has_no_formula(series):
        return []
    inputs = []
    for figure in _figures(series, construction.coating):
        own = construction.own_coating and figure.field == "thickness"
        if _is_modelled(series):
            changes = partial(_changes, typical_setup(series), figure.field)
            inputs.append(modelled(series, figure.key, figure.name, figure.value, changes, own))
        else:
            power, excess = _to_first_order(series, construction.coating, figure)
            inputs.append(KnownInput(figure.key, figure.name, figure.value, power, excess, own))
    return inputs


def _figures(series: Series, coating: StatedCoating) -> Iterator[_Figure]:
    for field, name in (
        ("thickness", Phrase("term.coat_thickness")),
        ("diffusivity", Phrase("term.coat_diffusivity")),
        ("volumetric_heat_capacity", Phrase("term.coat_capacity")),
    ):
        if value := getattr(coating, field):
            yield _Figure(f"material.coating.{field}", name, value, field)
    specimen = series.specimen
    construction = specimen.construction
    if construction.layers:  # They have their own contribution.
        return
    if density := specimen.mass or specimen.density or construction.density:
        name = Phrase("term.specimen_density")
        yield _Figure("material.density", name, density, _SPECIMENS)
    if heat_capacity := specimen.heat_capacity or construction.heat_capacity:
        name = Phrase("term.specimen_heat_capacity")
        yield _Figure("material.heat_capacity", name, heat_capacity, _SPECIMENS)


def _changes(setup: Setup, field: str, factor: float) -> dict[str, Any]:
    assert setup.coating
    if field == _SPECIMENS:
        assert setup.volumetric_heat_capacity
        return {"volumetric_heat_capacity": factor * setup.volumetric_heat_capacity}
    return {"coating": replace(setup.coating, **{field: factor * getattr(setup.coating, field)})}


def _to_first_order(series: Series, coating: StatedCoating, figure: _Figure) -> tuple[float, float]:
    """The power of α, and its excess at the worse end. The capacity goes as d ρc, and the delay as d²/α."""
    added, delay = first_order_bias(series, coating)
    end = reach(figure.value, series.temperature)
    power, excess = {
        "thickness": (added + 2 * delay, delay * end),
        "diffusivity": (-delay, delay * end / (1 - end)),
        "volumetric_heat_capacity": (added, 0.0),
        _SPECIMENS: (-added, added * end / (1 - end)),
    }[figure.field]
    scale = 1.0
    if not coating.thickness:
        scale = 1 / math.sqrt(3)
    elif is_corrected(series):
        scale = 1 / (1 + added)
    return scale * power, scale * excess
