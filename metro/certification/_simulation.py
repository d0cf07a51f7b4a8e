"""Simulated shots of a graphite-like material, for the demonstration."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metro.certification._series import EFFECTIVE_RISE
from metro.flash._curve import Curve
from metro.flash._models import build_model
from metro.flash._modes import PARKER_CONSTANT
from metro.flash._pulse import RectangularPulse
from metro.flash._records import Setup, Thermogram

THICKNESSES = {"A": 1.4e-3, "B": 2.0e-3, "C": 2.8e-3, "D": 4.0e-3}
TEMPERATURES = (300.0, 400.0, 500.0, 650.0, 800.0, 1000.0, 1200.0)
SHOTS_PER_SERIES = 20
_DENSITY = 1760.0
_STEFAN_BOLTZMANN = 5.670374419e-8


@dataclass(frozen=True)
class SimulatedShot:
    name: str
    specimen: str
    temperature: float
    energy: float
    record: Thermogram


def true_diffusivity(kelvin: float) -> float:
    """An invented curve with graphite's size and shape. It is none of the forms that are fitted."""
    return 1e-6 / (-0.0073 + 5.85e-5 * kelvin - 4.5e-9 * kelvin**2)


def simulate_graphite(seed: int = 0) -> Iterator[SimulatedShot]:
    """Discs of 10 mm with radiative loss, a 0.2 ms pulse, a 10 µs detector at 1 V/K, and 10 mV of noise."""
    generator = np.random.default_rng(seed)
    for specimen, thickness in THICKNESSES.items():
        model = build_model("disc", Setup(thickness, diameter=10e-3, spot_diameter=3e-3))
        for level in TEMPERATURES:
            capacity = _DENSITY * (2150 - 1440 * math.exp(-(level - 300) / 480))
            biot = (4 * 0.9 * _STEFAN_BOLTZMANN * level**3 + 10) * thickness / (true_diffusivity(level) * capacity)
            time = np.linspace(-2, 18, 800) * PARKER_CONSTANT * thickness**2 / true_diffusivity(level)
            for number, rise in enumerate(np.linspace(1, 5, SHOTS_PER_SERIES), start=1):
                kelvin = level + generator.normal(0, 0.2)
                rate = true_diffusivity(kelvin + EFFECTIVE_RISE * rise) / thickness**2
                curve = Curve(model, rate, np.array([biot]), RectangularPulse(0.2e-3), 10e-6)
                signal = 0.1 + rise * curve(time)[0] + generator.normal(0, 0.01, len(time))
                energy = float(rise * capacity * thickness * math.pi * 5e-3**2)
                name = f"{specimen}_{level:04.0f}K_{number:02d}"
                yield SimulatedShot(name, specimen, kelvin, energy, Thermogram(time, signal, "V"))
