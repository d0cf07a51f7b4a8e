"""Simulated records of specimens that light enters, by finite volumes that share no code with metro.

Radiation is exchanged between the cells by exponential integrals, so that no ordinates enter either.
"""

from functools import cache

import numpy as np
from scipy.special import expn

THICKNESS = 2e-3
DIFFUSIVITY = 1e-6
FOURIER = np.linspace(-0.15, 1.5, 2000)
TIME = FOURIER * THICKNESS**2 / DIFFUSIVITY

_NODES = np.linspace(0, 1, 201)
_EDGES = np.concatenate([[0], (_NODES[1:] + _NODES[:-1]) / 2, [1]])


def _conducted(biot):
    """The flux through each edge, per unit rise of each cell."""
    flux = np.zeros((len(_EDGES), len(_NODES)))
    flux[1:-1] = -np.diff(np.eye(len(_NODES)), axis=0) / _NODES[1]
    flux[0, 0] = -biot
    flux[-1, -1] = biot
    return flux


def _radiated(tau, planck, emissivity):
    kernel = expn(3, tau * np.abs(_EDGES[:, None] - _EDGES))
    from_cells = np.diff(kernel, axis=1)  # Positive towards the rear.
    faces = np.eye(len(_NODES))[[0, -1]]
    reflectivity = 1 - emissivity
    across = 2 * reflectivity * expn(3, tau)
    sources = emissivity * faces + 2 * reflectivity * np.array([-from_cells[0], from_cells[-1]])
    front, rear = np.linalg.solve([[1, -across], [-across, 1]], sources)
    flux = 2 / planck * (from_cells + np.outer(kernel[0], front) - np.outer(kernel[-1], rear))
    flux[[0, -1]] = 0  # The coats belong to the outer cells.
    return flux


def _evolved(matrix, start, seen):
    rates, modes = np.linalg.eig(matrix)
    weights = (seen @ modes) * np.linalg.solve(modes, start)
    return (np.exp(np.outer(FOURIER.clip(0), rates)) @ weights).real


def _rear_rise(flux, absorbed):
    widths = np.diff(_EDGES)
    rise = _evolved(-np.diff(flux, axis=0) / widths[:, None], absorbed / widths, np.eye(len(widths))[-1])
    return np.where(FOURIER > 0, rise, 0)


@cache
def penetrated(depth, biot=0.1):
    absorbed = -np.diff(np.exp(-_EDGES / depth))
    return _rear_rise(_conducted(biot), absorbed / absorbed.sum())


@cache
def radiating(tau, planck, emissivity=0.85, biot=0.1):
    return _rear_rise(_conducted(biot) + _radiated(tau, planck, emissivity), np.eye(len(_NODES))[0])


@cache
def radial_factor(diameter, beam=1.0, biot=0.1):
    """By which a disc's rise differs from a slab's, over the central half of its diameter. `beam` is a share of it."""
    aspect = 2 * THICKNESS / diameter
    edges = np.linspace(0, 1, 101)
    areas = np.diff(edges**2)
    flux = np.zeros((101, 100))
    flux[1:-1] = -2 * edges[1:-1, None] * np.diff(np.eye(100), axis=0) / edges[1]
    flux[-1, -1] = 2 / (aspect / biot + edges[1] / 2)
    lit = (edges[1:] <= beam + 1e-9) / beam**2
    seen = areas * (edges[1:] <= 0.5 + 1e-9) / 0.25
    return _evolved(-(aspect**2) * np.diff(flux, axis=0) / areas[:, None], lit, seen)


def noisy(rise, noise, seed=0):
    """The noise is a share of the peak."""
    return rise + np.random.default_rng(seed).normal(0, noise * rise.max(), len(rise))
