"""Simulated records of an anisotropic disc seen on a ring, from finite volumes that share no code with metro."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import eigh_tridiagonal


@dataclass(frozen=True)
class Ring:
    """SI units. `loss` is h/ρc, on every surface. The beam and the ring end on walls of the cells."""

    radial: float = 1e-4
    axial: float = 1e-5
    loss: float = 1e-3
    thickness: float = 1e-3
    diameter: float = 20e-3
    beam: float = 4e-3
    inner: float = 10e-3
    outer: float = 14e-3
    rings: int = 400

    @property
    def arguments(self):
        """Of metro.fit."""
        return {
            "thickness": self.thickness,
            "diameter": self.diameter,
            "beam_diameter": self.beam,
            "ring_inner_diameter": self.inner,
            "ring_outer_diameter": self.outer,
        }

    def rise(self, time):
        """Over the adiabatic rise. The cells' equations are a sum of the two directions', so θ is a product."""
        rise = 1.0
        for rates, weights in _directions(self):
            rise = rise * (np.exp(-np.outer(time.clip(0), rates)) @ weights)
        return np.where(time > 0, rise, 0.0)

    def record(self, half_times=10, points=2000):
        """Times from one half time before the pulse, and the rise with no noise."""
        scale = self.thickness**2 / self.axial + self.outer**2 / 4 / self.radial
        search = np.geomspace(1e-4, 3, 500) * scale
        rise = self.rise(search)
        time = np.linspace(-1, half_times, points) * search[np.argmax(rise > rise.max() / 2)]
        return time, self.rise(time)


def noisy(rise, noise, seed=0):
    """`noise` is relative to the peak."""
    return rise + np.random.default_rng(seed).normal(0, noise * rise.max(), len(rise))


def _decays(volumes, conductances, losses, lit, seen):
    """The rates and weights of a row of cells, exact in time. `lit` and `seen` weigh the cells."""
    leaving = np.append(conductances, 0) + np.append(0, conductances) + losses
    roots = np.sqrt(volumes)
    rates, vectors = eigh_tridiagonal(leaving / volumes, -conductances / (roots[1:] * roots[:-1]))
    start = lit * volumes.sum() / (lit @ volumes)
    return rates, ((seen * roots) @ vectors) * ((start * roots) @ vectors) / (seen @ volumes)


@cache
def _directions(ring):
    layers = 200  # With nodes on the faces.
    step = ring.thickness / layers
    front, *_, rear = np.eye(layers + 1)
    depths = step * (1 - (front + rear) / 2)
    axial = _decays(depths, np.full(layers, ring.axial / step), ring.loss * (front + rear), front, rear)

    walls, step = np.linspace(0, ring.diameter / 2, ring.rings + 1, retstep=True)
    across = walls[1:] + walls[:-1]  # The diameter through each cell's middle.
    rim = np.zeros(ring.rings)
    rim[-1] = walls[-1] * ring.loss / (1 + ring.loss * step / 2 / ring.radial)
    lit = 1.0 * (across < ring.beam)
    seen = 1.0 * ((across > ring.inner) & (across < ring.outer))
    return axial, _decays(np.diff(walls**2) / 2, ring.radial * walls[1:-1] / step, rim, lit, seen)
