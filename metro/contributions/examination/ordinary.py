"""The worst ordinary cases. They stand in where a campaign does not say, and set what counts as plausible."""

import math
from statistics import fmean

from metro.measurement.series import Series

MOST_RISE = 10.0  # K, adiabatic. Laboratories aim at a few kelvin, and thin or weakly emitting discs need more.
LEAST_RISE = 0.5  # K. A weaker shot is lost in an ordinary detector's noise.
MOST_PULSE_CENTROID = 0.5e-3  # s. Xenon lamps and glass lasers last up to about a millisecond.
CENTROID_BY_SHAPE = 0.2  # Of the width. Ordinary shapes have their centroid from 0.3 to 0.7 of it.
DIAMETERS = (6e-3, 8e-3, 10e-3, 12.7e-3, 25.4e-3)  # m. Those of the usual holders.
LEAST_ASPECT = 2.0  # Diameter over thickness. Nobody measures a rod by this method.
_FOIL = 500.0  # A disc so many times as wide as it is thick loses nothing that matters from its rim.
_LEAST_CAPACITY = 0.8e6  # J/(m³ K). Graphite has half as much again, and only porous or cold solids have less.
_STEEPEST_POWER = 2.0  # α of a good crystal falls about as 1/T², and that of other solids less steeply.

# An InSb detector's sensitivity grows by 3 % per kelvin at 300 K, and by Planck's law that fades about as 1/T².
_NONLINEARITY = 0.03
_ROOM = 300.0
_COLDEST_FOR_INSB = 250.0  # Below it laboratories use longer wavelengths, which are more nearly linear.
BIAS_BY_NONLINEARITY = -0.18  # Of a slab's α, per relative growth of the sensitivity over the adiabatic rise.

# Sprayed graphite, on both faces.
_COAT_DIFFUSIVITY = 1e-6
_COAT_CAPACITY = 1.3e6
THICKEST_COAT = 60e-6
_SPECIMEN_CAPACITY = 2.5e6  # ρc of nearly all dense solids is within a factor of two of this.


def nonlinearity(kelvin: float) -> float:
    """The relative growth of an infrared detector's sensitivity, per kelvin."""
    return _NONLINEARITY * (_ROOM / max(kelvin, _COLDEST_FOR_INSB)) ** 2


def steepest_slope(kelvin: float) -> float:
    """|d ln α/dT|, away from any transition."""
    return _STEEPEST_POWER / kelvin


def highest_rise(series: Series, at_worst: float = MOST_RISE) -> float:
    """The shots' mean adiabatic rise if the disc absorbed all their energy.

    Unless its heat capacity is stated, that is taken as low, and the rise as no more than `at_worst`.
    A test report's own figure comes before either.
    """
    if stated := series.campaign.report and series.campaign.report.stated_rise:
        return stated.kelvin
    specimen = series.specimen
    # A result table's energies may be in arbitrary units, and then bound nothing.
    energies = [shot.entry.energy for shot in series.shots if shot.entry.energy and shot.fit.model]
    if not (specimen.diameter and len(energies) == len(series.shots)):
        return at_worst
    per_volume = fmean(energies) / (math.pi / 4 * specimen.diameter**2 * specimen.thickness)
    capacity = specimen.volumetric_heat_capacity(series.temperature)
    return per_volume / capacity if capacity else min(per_volume / _LEAST_CAPACITY, at_worst)


def rim_could_matter(series: Series, assumed_diameter: float) -> bool:
    """Whether a disc of unknown diameter was fitted as infinite, and would be no foil with this one."""
    fitted_as_infinite = bool(series.refits and series.traits and series.traits.one_dimensional)
    return fitted_as_infinite and not series.specimen.diameter and assumed_diameter < _FOIL * series.thickness


def bias_per_coat(series: Series) -> float:
    """Of α, per metre of coat on each face. Their heat capacity acts as more thickness, and α goes as its square."""
    capacity = series.specimen.volumetric_heat_capacity(series.temperature) or _SPECIMEN_CAPACITY
    return -4 * _COAT_CAPACITY / (capacity * series.thickness)


def bias_by_coat_capacity(series: Series, delay: float) -> float | None:
    """Of the coats that would delay the heat so long, by d²/α together. None if the specimen cannot have them."""
    thickness = math.sqrt(delay * _COAT_DIFFUSIVITY)
    if thickness > THICKEST_COAT or series.specimen.construction.uncoated:
        return None
    return thickness * bias_per_coat(series)
