"""Conduction and radiation in a grey slab between opaque diffuse coats, by discrete ordinates.

With x the depth over L, a small rise θ, and u the mean of the intensities along ±μ, whose weighted sum is J:

    θ″ = sθ + (4τ/N)(1 − ω)(θ − J)        (μ/τ)² u″ = u − (1 − ω)θ − ωJ

That is y″ = My, which M's eigenvectors solve exactly in depth. An intensity is u ∓ (μ/τ)u′, and what leaves a coat is
εθ + 2(1 − ε) Σ wμ × (what arrives).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.laplace import Complex

_MOST_MIXING = 1e-5  # Of one mode into another. The first order then errs by 1e-10.


class Medium(NamedTuple):
    optical_thickness: float
    planck: float  # N = k/(4n²σT³L)
    emissivity: float  # Of the coats' inner faces.
    albedo: float


class _Modes(NamedTuple):
    """M's eigenvalues λ², and its eigenvectors as columns, at each s."""

    squares: Complex
    vectors: Complex


class _Eigenproblem(NamedTuple):
    matrices: Complex
    modes: _Modes
    inverse_vectors: Complex

    def perturbed(self, matrices: Complex) -> _Modes | None:
        """The modes of other matrices to first order; None if they differ by too much for that."""
        squares, vectors = self.modes
        change = self.inverse_vectors @ (matrices - self.matrices) @ vectors
        itself = np.eye(squares.shape[-1], dtype=bool)
        gaps = np.where(itself, np.inf, squares[:, None, :] - squares[:, :, None])
        mixing = change / gaps
        if not np.abs(mixing).max() < _MOST_MIXING:
            return None
        return _Modes(squares + change[:, itself], vectors + vectors @ mixing)


@cache
def _directions(count: int) -> tuple[Array, Array]:
    """Gauss's cosines μ and weights w on one hemisphere."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Ordinates:
    """Solves one problem after another. A derivative needs problems that hardly differ, and these share their modes."""

    def __init__(self, count: int) -> None:
        self._cosines, self._weights = _directions(count)
        self._solved: _Eigenproblem | None = None

    def admittances(self, s: Complex, medium: Medium) -> Complex:
        """The flux into a face over its rise, at each s. The rows are for fields even and odd about the middle."""
        matrices = _matrices(s, medium, self._cosines, self._weights)
        modes = self._solved.perturbed(matrices) if self._solved else None
        if modes is None:
            modes = _Modes(*np.linalg.eig(matrices))
            self._solved = _Eigenproblem(matrices, modes, np.asarray(np.linalg.inv(modes.vectors), complex))
        return _admittances(s, medium, modes, self._cosines, self._weights)


def _admittances(s: Complex, medium: Medium, modes: _Modes, cosines: Array, weights: Array) -> Complex:
    squares, vectors = modes
    roots = np.sqrt(squares)
    tanh = np.tanh(roots / 2)
    slopes = np.array([roots * tanh, roots / tanh])  # −y′/y of each mode at the face.

    rises = vectors[:, 0]
    means = vectors[:, 1:]
    half_differences = (cosines / medium.optical_thickness)[:, None] * means * slopes[:, :, None]
    reflected = 2 * (1 - medium.emissivity) * (weights * cosines) @ (means - half_differences)
    # The modes must add up to a rise of one, and to what leaves the coat in each direction.
    conditions = np.empty((2, *vectors.shape), complex)
    conditions[:, :, 0] = rises
    conditions[:, :, 1:] = means + half_differences - (medium.emissivity * rises + reflected)[:, :, None]
    amounts = np.linalg.solve(conditions, np.eye(len(cosines) + 1)[None, None, :, :1])[..., 0]
    # A mode's flux, conducted and radiated, is the heat that it stores: flux′ = −sθ.
    return np.asarray(s * (amounts * rises * slopes / squares).sum(axis=-1))


def rear_rise(admittance: Complex, biot: float) -> Complex:
    """θ̄ = ½/(Z_even + Y) − ½/(Z_odd + Y)."""
    even, odd = admittance
    return np.asarray(0.5 / (even + biot) - 0.5 / (odd + biot))


def _matrices(s: Complex, medium: Medium, cosines: Array, weights: Array) -> Complex:
    """M at each s, for y = (θ, u₁, u₂, …)."""
    absorbed = 1 - medium.albedo
    emission = 4 * medium.optical_thickness * absorbed / medium.planck
    extinction = (medium.optical_thickness / cosines) ** 2
    matrices = np.empty((len(s), len(cosines) + 1, len(cosines) + 1), complex)
    matrices[:, 0, 0] = s + emission
    matrices[:, 0, 1:] = -emission * weights
    matrices[:, 1:, 0] = -extinction * absorbed
    matrices[:, 1:, 1:] = extinction[:, None] * (np.eye(len(cosines)) - medium.albedo * weights)
    return matrices
