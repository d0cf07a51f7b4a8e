"""Invented materials with the size and shape of real ones, and the campaigns that `metro simulate` makes of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from metro.flash.shot.acquisition import Acquisition
from metro.measurement.campaign import LoadedCampaign, ShotEntry
from metro.simulation.design import Design, PlannedShot, Truth
from metro.simulation.planning import STEFAN_BOLTZMANN


@dataclass(frozen=True)
class Material:
    """`diffusivity` is in mm²/s and `capacity`, ρc, in J/(cm³ K), against kelvin. None is a form that metro fits."""

    diffusivity: Callable[[float], float]
    capacity: Callable[[float], float]
    temperatures: tuple[float, ...]
    shots: int
    rises: tuple[float, float]  # K, of the weakest and the strongest shot.
    noise: float  # K
    correlation: float


MATERIALS = {
    "graphite": Material(
        diffusivity=lambda kelvin: 1 / (-0.0073 + 5.85e-5 * kelvin - 4.5e-9 * kelvin**2),
        capacity=lambda kelvin: 1.76 * (2.15 - 1.44 * math.exp((300 - kelvin) / 480)),
        temperatures=(300, 450, 650, 900, 1200),
        shots=20,
        rises=(1.0, 5.0),
        noise=0.01,
        correlation=0.3,
    ),
    "ceramic": Material(
        diffusivity=lambda kelvin: 0.55 + 1.35 * (300 / kelvin) ** 1.1,
        capacity=lambda kelvin: 2.6 * (1.25 - 0.45 * math.exp((300 - kelvin) / 400)),
        temperatures=(600, 900, 1200, 1500, 1800),
        shots=6,
        rises=(1.0, 4.0),
        noise=0.01,
        correlation=0.5,
    ),
    "copper": Material(
        diffusivity=lambda kelvin: 116 * (300 / kelvin) ** 0.1 * math.exp((300 - kelvin) / 4500),
        capacity=lambda kelvin: 3.45 * (kelvin / 300) ** 0.12,
        temperatures=(300, 450, 600, 750, 900),
        shots=6,
        rises=(1.0, 4.0),
        noise=0.01,
        correlation=0.5,
    ),
}
_EMISSIVITY = 0.9
_FLUCTUATION = 0.2  # K, of the furnace from shot to shot.
_SAMPLES_BEFORE = 80  # The pulse.
_SAMPLES_AFTER = 720
_RECORD_HALF_TIMES = 18
_QUANTUM = 1e-3  # V


def design_of(material: Material, campaign: LoadedCampaign, shots: int | None, seed: int) -> Design:
    """For a campaign that has its specimens and instrument, and no shots yet."""
    generator = np.random.default_rng(seed)
    planned: list[PlannedShot] = []
    rises = np.linspace(*material.rises, shots or material.shots).tolist()
    for specimen in campaign.specimens:
        for level in material.temperatures:
            alpha = material.diffusivity(level) * 1e-6
            capacity = material.capacity(level) * 1e6
            truth = Truth(
                temperature=level,
                diffusivity=alpha,
                slope=_log_slope(material.diffusivity, level),
                capacity_exponent=_log_slope(material.capacity, level) * level,
            )
            biot = 4 * _EMISSIVITY * STEFAN_BOLTZMANN * level**3 * specimen.thickness / (alpha * capacity)
            # Parker's, shortened roughly for the loss. It only sets the length of the record.
            half_time = 0.1388 * specimen.thickness**2 / alpha / (1 + 0.6 * biot)
            stop = _RECORD_HALF_TIMES * half_time + (campaign.instrument.pulse_width or 0.0)
            acquisition = _acquisition(material, stop)
            for number, rise in enumerate(rises, start=1):
                entry = ShotEntry(
                    file=f"shots/{specimen.id}_{level:04.0f}K_{number:02d}.csv",
                    line=len(planned),
                    specimen=specimen,
                    temperature=round(level + generator.normal(0, _FLUCTUATION), 2),
                    energy=rise * capacity * specimen.thickness * math.pi * (specimen.diameter or 0.0) ** 2 / 4,
                )
                planned.append(PlannedShot(entry, truth, biot, rise, per_kelvin=1.0, unit="V", acquisition=acquisition))
    return Design(replace(campaign, shots=tuple(shot.entry for shot in planned)), tuple(planned))


def _log_slope(law: Callable[[float], float], kelvin: float) -> float:
    """d ln(law)/dT, over one kelvin."""
    return math.log(law(kelvin + 0.5) / law(kelvin - 0.5))


def _acquisition(material: Material, stop: float) -> Acquisition:
    return Acquisition(
        start=-stop / (_SAMPLES_AFTER / _SAMPLES_BEFORE),
        stop=stop,
        before=_SAMPLES_BEFORE,
        after=_SAMPLES_AFTER,
        noise=material.noise,
        correlation=material.correlation,
        quantum=_QUANTUM,
    )
