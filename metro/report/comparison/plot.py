"""Results with the certified band and the limits; below, their departures from the certified value."""

import math
from itertools import repeat

import numpy as np

from metro.flash.arrays import Array
from metro.gum.studies.comparison import Compared, Comparison, Reference
from metro.report.typesetting.figure import COLOURS, INK, house_style, new_figure, saved
from metro.report.typesetting.numbers import shown_unit

_BAND = "#d5dce6"


def comparison_svg(found: Comparison) -> bytes:
    scale, unit = shown_unit(found.results.unit)
    by_temperature = len({row.result.temperature for row in found.rows}) > 1
    x = np.array([row.result.temperature if by_temperature else at for at, row in enumerate(found.rows, start=1)])
    value, expanded, certified, *limits = scale * np.array([*map(_numbers, found.rows)]).T
    with house_style():
        figure = new_figure(3.6 if found.certificate else 2.4, hspace=0.06)
        panels = figure.subplots(2 if found.certificate else 1, sharex=True, squeeze=False)[:, 0]
        for axes, (origin, factor) in zip(panels, [(0.0, 1.0), (certified, _per_cent_of(certified))], strict=False):
            style = {"fmt": "o", "ms": 3, "color": COLOURS[1], "capsize": 2, "label": "Result and U"}
            axes.errorbar(x, (value - origin) * factor, expanded * factor, **style)
            for limit, label in zip(limits if found.specification else (), ("Specification", None), strict=False):
                axes.plot(x, (limit - origin) * factor, "_", ms=12, mew=1, color=COLOURS[2], label=label)
        if found.certificate:
            reference = Reference(found.certificate)
            if by_temperature and len(reference.points) > 1:
                places = np.linspace(reference.kelvin[0], reference.kelvin[-1], 200)
                points = [reference.at(kelvin) for kelvin in places]
            else:
                places = np.array([x.min() - 0.5, x.max() + 0.5])
                points = list(repeat(next(row.reference for row in found.rows if row.reference), 2))
            middle, half = scale * np.array([(each.value, each.expanded) for each in points if each]).T
            panels[0].plot(places, middle, color=INK)
            panels[0].fill_between(places, middle - half, middle + half, color=_BAND, label="Certified value and U")
            panels[1].fill_between(places, -half * _per_cent_of(middle), half * _per_cent_of(middle), color=_BAND)
            panels[1].axhline(0, color=INK, lw=0.5)
            panels[1].set_ylabel("Departure / %")
        panels[0].set_ylabel(f"Value / ({unit})" if scale != 1 else "Value")
        panels[0].legend()
        panels[-1].set_xlabel("Temperature / K" if by_temperature else "Result, in the table’s order")
        panels[-1].locator_params("x", integer=True, min_n_ticks=1)
        return saved(figure)


def _numbers(row: Compared) -> list[float]:
    limits = (row.conformity.lower, row.conformity.upper) if row.conformity else (math.nan, math.nan)
    return [row.result.value, row.result.expanded, row.reference.value if row.reference else math.nan, *limits]


def _per_cent_of(values: Array) -> Array:
    return 100 / np.where(values, np.abs(values), math.nan)
