"""Heat flow through a stack of layers, as a product of one matrix for each.

With capacity C = ρcL, resistance R = L/k and q = √(pRC), and with contact resistances r between the layers:

    layer [cosh q, R sinh(q)/q; q sinh(q)/R, cosh q]        contact [1, r; 0, 1]
    θ̄ = ΣC / (M₂₁ + h M₁₁ + h M₂₂ + h² M₁₂)

In a disc, each radial mode of wavenumber κ is the same problem with p + ακ² in place of p in each layer. The layers
share the modes of the stack's mean conductivity. That is exact for equal layers, and to first order in the rim's loss.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.disc import Disc, radial_roots
from metro.flash.models.laplace import Complex
from metro.flash.models.protocol import LEAST_BIOT

_NEGLIGIBLE_MODE = 1e-8  # Of the rise, when it reaches the rear face.
_TYPICAL_BIOT = 1.0  # At which the radial modes are counted. Their number must not change with the fitted value.


class Ply(NamedTuple):
    """A layer of which everything is known."""

    thickness: float
    diffusivity: float
    volumetric_heat_capacity: float
    contact_resistance: float = 0.0  # To the layer before.

    @property
    def capacity(self) -> float:
        return self.volumetric_heat_capacity * self.thickness

    @property
    def resistance(self) -> float:
        return self.thickness / (self.diffusivity * self.volumetric_heat_capacity)


def areal_times(plies: Sequence[Ply]) -> list[tuple[float, float]]:
    """What each layer, and a unit of resistance in its contact, add to ∫(1 − θ) dt without heat loss (Baba)."""
    total = sum(ply.capacity for ply in plies)
    before = 0.0
    times = []
    for ply in plies:
        own = ply.capacity
        after = total - before - own
        of_layer = ply.resistance * (before * after + own * (before + after) / 2 + own**2 / 6) / total
        times.append((of_layer, before * (own + after) / total))
        before += own
    return times


def areal_time(plies: Sequence[Ply]) -> float:
    """For one layer, L²/(6α)."""
    pairs = zip(plies, areal_times(plies), strict=True)
    return sum(of_layer + per_contact * ply.contact_resistance for ply, (of_layer, per_contact) in pairs)


def radial_mode_count(disc: Disc) -> int:
    """A radial mode reaches the rear face damped by exp(−zL/R)."""
    roots = radial_roots(_TYPICAL_BIOT, disc.most_radial_modes)
    reaching = np.abs(disc.radial_weights(roots)) * np.exp(-roots * disc.aspect)
    return max(int(np.flatnonzero(reaching > _NEGLIGIBLE_MODE).max(initial=0)) + 1, 2)


def slab_transform(p: Complex, plies: Sequence[Ply], transfer: float) -> Complex:
    """`transfer` is the heat-transfer coefficient of both faces."""
    return _transform(p, plies, transfer, np.zeros(1))[0]


def disc_transform(p: Complex, plies: Sequence[Ply], transfer: float, disc: Disc, radius: float, modes: int) -> Complex:
    conductance = sum(ply.diffusivity * ply.capacity for ply in plies)
    mean_conductivity = conductance / sum(ply.thickness for ply in plies)
    roots = radial_roots(max(disc.rim_ratio * transfer * radius / mean_conductivity, LEAST_BIOT), modes)
    return disc.radial_weights(roots) @ _transform(p, plies, transfer, roots / radius)


def _transform(p: Complex, plies: Sequence[Ply], transfer: float, wavenumbers: Array) -> Complex:
    """A row for each wavenumber. Temperature and flux are carried from the rear face to the front."""
    temperature: Complex | float = 1.0
    flux: Complex | float = transfer
    damping: Complex | float = 1.0  # exp(q) is taken out of each matrix, which would else overflow.
    matrices = {}
    for ply in reversed(plies):
        if ply not in matrices:  # Two coats are alike.
            matrices[ply] = _matrix(p, ply, wavenumbers)
        decay, cosh, resistive, capacitive = matrices[ply]
        temperature, flux = cosh * temperature + resistive * flux, capacitive * temperature + cosh * flux
        if ply.contact_resistance:
            temperature = temperature + ply.contact_resistance * flux
        damping = damping * decay
    return np.asarray(sum(ply.capacity for ply in plies) * damping / (flux + transfer * temperature))


def _matrix(p: Complex, ply: Ply, wavenumbers: Array) -> tuple[Complex, Complex, Complex, Complex]:
    """exp(−q), and that times cosh q, R sinh(q)/q and q sinh(q)/R."""
    q = ply.thickness * np.sqrt(np.add.outer(wavenumbers**2, p / ply.diffusivity))
    decay = np.exp(-q)
    sinh = (1 - decay * decay) / 2
    return decay, 1 - sinh, ply.resistance * sinh / q, q * sinh / ply.resistance
