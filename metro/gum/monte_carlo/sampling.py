"""Random errors with the sources' distributions and correlations (JCGM 101, 6.4)."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, stdtrit

from metro.gum.correlation import linked_groups, matrix_of
from metro.gum.quantity import Correlations
from metro.gum.source import Source, flat_top, half_width_divisor

_Array = NDArray[np.float64]
_Shape = tuple[str, float, float | None]  # Distribution, degrees of freedom, beta.
_NORMAL: _Shape = ("normal", math.inf, None)
_ORDERS = 40


def _shape(source: Source, tame: bool) -> _Shape:
    uncertainty = source.uncertainty
    if uncertainty.distribution == "t":
        return _NORMAL if tame else ("t", uncertainty.dof, None)
    return uncertainty.distribution, math.inf, uncertainty.beta


def _bounded(shape: _Shape, uniform: _Array) -> _Array:
    """The quantile function, scaled to a standard deviation of one."""
    name, _, beta = shape
    if name == "rectangular":
        return (uniform - 0.5) * math.sqrt(12)
    if name == "arcsine":
        return -math.sqrt(2) * np.cos(math.pi * uniform)
    top, tail = flat_top(name, beta), np.minimum(uniform, 1 - uniform)
    on_slope = tail < (1 - top) / (2 + 2 * top)
    size = np.where(on_slope, 1 - np.sqrt(2 * (1 - top**2) * tail), (0.5 - tail) * (1 + top))
    return np.copysign(size, uniform - 0.5) * half_width_divisor(name, beta)


def _from_normal(shape: _Shape, normal: _Array) -> _Array:
    if shape == _NORMAL:
        return normal
    if shape[0] == "t":
        return np.copysign(stdtrit(shape[1], ndtr(-np.abs(normal))), normal)
    return _bounded(shape, ndtr(normal))


@cache
def _hermite_coefficients(shape: _Shape) -> _Array:
    """Of the map from a normal variable to the shape, in orthonormal polynomials, scaled to unit variance."""
    z = np.linspace(-8, 8, 4001)
    weighted = _from_normal(shape, z) * np.exp(-(z**2) / 2)
    previous, polynomial, coefficients = np.ones_like(z), z, []
    for order in range(1, _ORDERS + 1):
        coefficients.append(weighted @ polynomial)
        previous, polynomial = polynomial, (z * polynomial - math.sqrt(order) * previous) / math.sqrt(order + 1)
    return np.array(coefficients) / math.hypot(*coefficients)


class _Copula:
    """Correlated normals mapped to other shapes. Their correlation is adjusted to give the stated one."""

    def __init__(self, shapes: list[_Shape], stated: _Array) -> None:
        wanted, self.miss = stated, 0.0
        if curved := any(shape != _NORMAL for shape in shapes):
            series = np.array([_hermite_coefficients(shape) for shape in shapes])
            rows, columns = np.nonzero(np.triu(stated, 1))
            products = (series[rows] * series[columns]).T

            def attained(r: _Array) -> _Array:  # Mehler's formula.
                return r * np.polynomial.polynomial.polyval(r, products, tensor=False)

            low, high = -np.ones(len(rows)), np.ones(len(rows))
            for _ in range(55):
                middle = (low + high) / 2
                below = attained(middle) < stated[rows, columns]
                low, high = np.where(below, middle, low), np.where(below, high, middle)
            wanted = stated.copy()
            wanted[rows, columns] = wanted[columns, rows] = np.where(np.abs(low) > 1 - 1e-12, np.sign(low), low)
        values, vectors = np.linalg.eigh(wanted)
        # The symmetric root is unique, so a seed gives the same samples whatever signs the eigenvectors take.
        root = vectors * np.sqrt(np.where(values > 1e-14, values, 0)) @ vectors.T
        self.root = root / np.linalg.norm(root, axis=1, keepdims=True)
        if curved and len(rows):
            self.miss = float(np.abs(attained((self.root @ self.root.T)[rows, columns]) - stated[rows, columns]).max())


class Sampler:
    """Draws all sources' errors, in SI. `tame` takes Student's t as normal, for a look at the model alone."""

    def __init__(self, sources: Iterable[Source], correlations: Correlations, *, tame: bool = False) -> None:
        self.warnings: list[str] = []
        self._groups: list[tuple[list[Source], list[_Shape], _Array | None, float | None]] = []
        for group in linked_groups(sources, correlations):
            shapes, root, dof = [_shape(source, tame) for source in group], None, None
            if len(group) > 1:
                if shapes[0][0] == "t" and len(set(shapes)) == 1:  # A multivariate t.
                    dof, shapes = shapes[0][1], [_NORMAL] * len(group)
                copula = _Copula(shapes, matrix_of(group, correlations))
                root = copula.root
                if copula.miss > 0.002:
                    names = ", ".join(dict.fromkeys(source.path[0] for source in group[:12]))
                    self.warnings.append(
                        f"The distributions of {names} cannot have the stated correlation; "
                        f"the samples miss it by {copula.miss:.3f}."
                    )
            self._groups.append((group, shapes, root, dof))

    def draw(self, generator: np.random.Generator, count: int, *, stratified: bool = False) -> dict[Source, _Array]:
        """`stratified` takes a Latin hypercube."""
        errors = {}
        for group, shapes, root, dof in self._groups:
            if root is None and not stratified:
                rows = [_draw(shapes[0], generator, count)]
            else:
                shape = len(group), count
                normals = (
                    ndtri((generator.random(shape).argsort() + generator.random(shape)) / count)
                    if stratified
                    else generator.standard_normal(shape)
                )
                normals = normals if root is None else root @ normals
                if dof:
                    normals /= np.sqrt(generator.chisquare(dof, count) / dof)
                rows = list(map(_from_normal, shapes, normals))
            for source, row in zip(group, rows, strict=True):
                row *= source.uncertainty.standard
                errors[source] = row
        return errors


def _draw(shape: _Shape, generator: np.random.Generator, count: int) -> _Array:
    if shape == _NORMAL:
        return generator.standard_normal(count)
    if shape[0] == "t":
        return generator.standard_t(shape[1], count)
    return _bounded(shape, generator.random(count))
