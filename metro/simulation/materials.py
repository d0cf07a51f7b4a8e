"""Invented materials with the size and shape of real ones, and the campaigns that `metro simulate` makes of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.campaign import Campaign, ShotEntry
from metro.flash.shot.acquisition import Acquisition
from metro.simulation.design import Design, PlannedShot, Truth
from metro.simulation.planning import STEFAN_BOLTZMANN


@dataclass(frozen=True)
class Material:
    """`diffusivity` is in mm²/s and `capacity`, ρc, in J/(cm³ K), against kelvin. None is a form that metro fits."""

    diffusivity: Callable[[float], float]
    capacity: Callable[[float], float]
    temperatures: tuple[float, ...]
    shots: int
    rises: tuple[float, float]
    noise: float  # K
    correlation: float


MATERIALS = {
    "graphite": Material(
        lambda kelvin: 1 / (-0.0073 + 5.85e-5 * kelvin - 4.5e-9 * kelvin**2),
        lambda kelvin: 1.76 * (2.15 - 1.44 * math.exp((300 - kelvin) / 480)),
        (300, 450, 650, 900, 1200),
        *(20, (1.0, 5.0), 0.01, 0.3),
    ),
    "ceramic": Material(
        lambda kelvin: 0.55 + 1.35 * (300 / kelvin) ** 1.1,
        lambda kelvin: 2.6 * (1.25 - 0.45 * math.exp((300 - kelvin) / 400)),
        (600, 900, 1200, 1500, 1800),
        *(6, (1.0, 4.0), 0.01, 0.5),
    ),
    "copper": Material(
        lambda kelvin: 116 * (300 / kelvin) ** 0.1 * math.exp((300 - kelvin) / 4500),
        lambda kelvin: 3.45 * (kelvin / 300) ** 0.12,
        (300, 450, 600, 750, 900),
        *(6, (1.0, 4.0), 0.01, 0.5),
    ),
}
_EMISSIVITY, _SAMPLES, _FLUCTUATION = 0.9, 800, 0.2


def design_of(material: Material, campaign: Campaign, shots: int | None, seed: int) -> Design:
    """For a campaign that has its specimens and instrument, and no shots yet."""
    generator, planned = np.random.default_rng(seed), list[PlannedShot]()
    for specimen in campaign.specimens:
        for level in material.temperatures:
            alpha, capacity = material.diffusivity(level) * 1e-6, material.capacity(level) * 1e6
            slope, stiffening = (
                math.log(law(level + 0.5) / law(level - 0.5)) for law in (material.diffusivity, material.capacity)
            )
            truth = Truth(level, alpha, slope, stiffening * level)
            biot = 4 * _EMISSIVITY * STEFAN_BOLTZMANN * level**3 * specimen.thickness / (alpha * capacity)
            half_time = 0.1388 * specimen.thickness**2 / alpha / (1 + 0.6 * biot)
            stop = 18 * half_time + (campaign.instrument.pulse_width or 0.0)
            acquisition = Acquisition(
                -stop / 9, stop, _SAMPLES // 10, _SAMPLES * 9 // 10, material.noise, material.correlation, 1e-3
            )
            for number, rise in enumerate(np.linspace(*material.rises, shots or material.shots).tolist(), start=1):
                energy = rise * capacity * specimen.thickness * math.pi * (specimen.diameter or 0.0) ** 2 / 4
                kelvin = round(level + generator.normal(0, _FLUCTUATION), 2)
                entry = ShotEntry(
                    f"shots/{specimen.id}_{level:04.0f}K_{number:02d}.csv", len(planned), specimen, kelvin, energy
                )
                planned.append(PlannedShot(entry, truth, biot, rise, 1.0, "V", acquisition))
    return Design(replace(campaign, shots=tuple(shot.entry for shot in planned)), tuple(planned))
