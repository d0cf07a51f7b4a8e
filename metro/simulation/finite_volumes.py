"""Axisymmetric finite volumes for a flashed disc, with properties that depend on temperature.

Lengths are over the thickness, times are Fourier numbers, and θ is the rise over the adiabatic rise, all with
the properties at the furnace's temperature T. Many discs are stepped at once, along the arrays' last axis.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# At this ratio of the time step to the squared cell, the leading errors of space and time cancel.
_MESH_RATIO = 1 / 6


@dataclass(frozen=True)
class Disc:
    """Conductivity and heat capacity go as (temperature/T) to their exponents.

    `beam` maps radii over the disc's radius to the flux, and `pulse` maps times to the energy delivered so far.
    """

    aspect: float  # Thickness over radius.
    radiation: float = 0.0  # The Biot number of 4εσT³, on every surface.
    convection: float = 0.0
    rim: float = 1.0  # The rim's loss per area, over the faces'.
    heating: float = 1e-9  # The adiabatic rise over T.
    conductivity_exponent: float = 0.0
    capacity_exponent: float = 0.0
    spot: float = 0.5  # The detector's, over the disc's radius.
    beam: Callable[[Array], Array] = np.ones_like
    pulse: Callable[[Array], Array] = lambda time: np.heaviside(time, 0)


def solve(discs: Sequence[Disc], duration: float, cells: int = 16, rings: int = 12) -> tuple[Array, Array]:
    """The times, and for each disc a row with θ over the detector's spot. Nodes lie on the surfaces."""

    def column(name: str) -> Array:
        return np.array([getattr(disc, name) for disc in discs], dtype=float)

    aspect, heating, radiation, convection = map(column, ("aspect", "heating", "radiation", "convection"))
    rim = 2 * aspect * column("rim")
    stored, conducted = (1 + column(name) + 1e-9 for name in ("capacity_exponent", "conductivity_exponent"))
    edges = np.concatenate([[0], (np.arange(rings) + 0.5) / rings, [1]])
    areas, depths = np.diff(edges**2), np.concatenate([[0.5], np.ones(cells - 1), [0.5]]) / cells
    # Explicit steps are stable while a node passes on less than all its heat. A thick disc needs shorter ones.
    crowding = 2 + 4 * (aspect.max() * rings / cells) ** 2 + 4 * (radiation + convection).max() / cells
    step = min(_MESH_RATIO, 0.7 / crowding) / cells**2
    time = np.asarray(step * np.arange(math.ceil(duration / step) + 1), float)
    doses = np.array([_doses(disc.pulse, time, step) for disc in discs]).T
    lit = np.array([_ring_means(disc.beam, edges) for disc in discs]).T
    lit = lit / (areas @ lit) / depths[0]
    seen = np.array([_spot_weights(disc.spot, rings) for disc in discs]).T
    down, across = step * cells / depths[:, None, None], step / areas[:, None]
    rim_faces = 2 * edges[1:-1, None] * rings * aspect**2
    heat, rear = np.zeros((cells + 1, rings + 1, len(discs))), np.zeros((len(time), len(discs)))
    axial, radial = np.zeros((cells + 2, *heat.shape[1:])), np.zeros((cells + 1, rings + 2, len(discs)))

    def loss(log_ratio: Array) -> Array:
        return (radiation * np.expm1(4 * log_ratio) / 4 + convection * np.expm1(log_ratio)) / heating

    for now, dose in enumerate(doses):
        if dose.any():
            heat[0] += dose * lit
        log_ratio = np.log1p(heat * (heating * stored)) / stored  # ln(temperature/T), from the enthalpy.
        potential = np.expm1(conducted * log_ratio) / (conducted * heating)  # Kirchhoff's ∫k dθ.
        rear[now] = (seen * np.expm1(log_ratio[-1])).sum(axis=0) / heating
        np.subtract(potential[:-1], potential[1:], out=axial[1:-1])
        axial[0], axial[-1] = loss(log_ratio[0]) / -cells, loss(log_ratio[-1]) / cells
        np.multiply(potential[:, :-1] - potential[:, 1:], rim_faces, out=radial[:, 1:-1])
        radial[:, -1] = rim * loss(log_ratio[:, -1])
        heat += down * (axial[:-1] - axial[1:]) + across * (radial[:, :-1] - radial[:, 1:])
    return time, rear.T


def _doses(pulse: Callable[[Array], Array], time: Array, step: float) -> Array:
    """The energy put in at each time. What comes between two is shared so that the centroid is kept."""
    delivered = pulse(time[:, None] + step * (np.arange(16) + 0.5) / 16).mean(axis=1)
    return np.diff(delivered, prepend=0.0)


def _ring_means(profile: Callable[[Array], Array], edges: Array) -> Array:
    radii = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(40) + 0.5) / 40
    return (profile(radii) * radii).sum(axis=1) / radii.sum(axis=1)


def _spot_weights(spot: float, rings: int) -> Array:
    """The mean over the spot of a temperature that is linear in r² between the nodes."""
    squares, nodes = (np.arange(400) + 0.5) / 400 * spot**2, np.linspace(0, 1, rings + 1) ** 2
    return np.array([np.interp(squares, nodes, unit).mean() for unit in np.eye(rings + 1)])
