"""Random errors with the sources' distributions and correlations (JCGM 101, 6.4)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, stdtrit

from metro.gum.correlation import linked_groups, matrix_of
from metro.gum.quantity import Correlations
from metro.gum.source import Shape, Source, flat_top, half_width_divisor

_Array = NDArray[np.float64]
_HERMITE_ORDERS = 40
_BISECTIONS = 55  # They narrow −1 to 1 down to the last bit of a float.
_FULL_CORRELATION = 1 - 1e-12  # Bisection comes near ±1, but never reaches it.
_LEAST_EIGENVALUE = 1e-14  # A smaller one is rounding error, which its root would magnify.
_MOST_MISS = 0.002  # Of a correlation coefficient. A smaller miss does not show in two decimals.
_MOST_NAMED = 12


class _Shape(NamedTuple):
    """A distribution, apart from its size."""

    distribution: str
    dof: float = math.inf
    beta: float | None = None
    own: Shape | None = None  # It does its own sampling.


_NORMAL = _Shape("normal")


def _shape_of(source: Source, tame: bool) -> _Shape:
    uncertainty = source.uncertainty
    if uncertainty.is_student:
        return _NORMAL if tame else _Shape("t", dof=uncertainty.dof)
    return _Shape(uncertainty.distribution, beta=uncertainty.beta, own=uncertainty.shape)


def _from_uniform(shape: _Shape, uniform: _Array) -> _Array:
    """A bounded shape's quantile function, scaled to a standard deviation of one."""
    if shape.distribution == "rectangular":
        return (uniform - 0.5) * math.sqrt(12)
    if shape.distribution == "arcsine":
        return -math.sqrt(2) * np.cos(math.pi * uniform)
    top = flat_top(shape.distribution, shape.beta)
    tail = np.minimum(uniform, 1 - uniform)
    on_slope = tail < (1 - top) / (2 + 2 * top)
    size = np.where(on_slope, 1 - np.sqrt(2 * (1 - top**2) * tail), (0.5 - tail) * (1 + top))
    return np.copysign(size, uniform - 0.5) * half_width_divisor(shape.distribution, shape.beta)


def _from_normal(shape: _Shape, normal: _Array) -> _Array:
    if shape == _NORMAL:
        return normal
    if shape.own:
        return shape.own.from_normal(normal)
    if shape.distribution == "t":
        # Through the lower tail, where a probability keeps its digits.
        return np.copysign(stdtrit(shape.dof, ndtr(-np.abs(normal))), normal)
    return _from_uniform(shape, ndtr(normal))


def _draw_alone(shape: _Shape, generator: np.random.Generator, count: int) -> _Array:
    if shape == _NORMAL:
        return generator.standard_normal(count)
    if shape.own:
        return shape.own.draw(generator, count)
    if shape.distribution == "t":
        return generator.standard_t(shape.dof, count)
    return _from_uniform(shape, generator.random(count))


@cache
def _hermite_coefficients(shape: _Shape) -> _Array:
    """Of the map from a normal variable to the shape, in orthonormal polynomials, scaled to unit variance."""
    z = np.linspace(-8, 8, 4001)
    weighted = _from_normal(shape, z) * np.exp(-(z**2) / 2)
    previous = np.ones_like(z)
    polynomial = z
    coefficients = []
    for order in range(1, _HERMITE_ORDERS + 1):
        coefficients.append(weighted @ polynomial)
        following = (z * polynomial - math.sqrt(order) * previous) / math.sqrt(order + 1)
        previous = polynomial
        polynomial = following
    return np.array(coefficients) / math.hypot(*coefficients)


def _copula(shapes: list[_Shape], stated: _Array) -> tuple[_Array, float]:
    """What mixes normal variables so that, mapped to the shapes, they have the stated correlation matrix.

    Returns that matrix, and the most by which a coefficient is missed.
    """
    if all(shape == _NORMAL for shape in shapes):
        return _symmetric_root(stated), 0.0
    series = np.array([_hermite_coefficients(shape) for shape in shapes])
    rows, columns = np.nonzero(np.triu(stated, 1))
    products = (series[rows] * series[columns]).T
    wanted = stated[rows, columns]

    def after_mapping(r: _Array) -> _Array:
        """Mehler's formula, for each correlated pair."""
        return r * np.polynomial.polynomial.polyval(r, products, tensor=False)

    low = -np.ones(len(wanted))
    high = np.ones(len(wanted))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_low = after_mapping(middle) < wanted
        low = np.where(too_low, middle, low)
        high = np.where(too_low, high, middle)
    adjusted = stated.copy()
    adjusted[rows, columns] = np.where(np.abs(low) > _FULL_CORRELATION, np.sign(low), low)
    adjusted[columns, rows] = adjusted[rows, columns]
    root = _symmetric_root(adjusted)
    attained = after_mapping((root @ root.T)[rows, columns])
    return root, float(np.abs(attained - wanted).max(initial=0.0))


def _symmetric_root(correlation: _Array) -> _Array:
    """It is unique, so a seed gives the same samples whatever signs the eigenvectors take."""
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(np.where(values > _LEAST_EIGENVALUE, values, 0)) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


@dataclass(frozen=True)
class _Group:
    """Sources that are drawn together."""

    sources: list[Source]
    shapes: list[_Shape]
    mixing: _Array | None = None  # None for a source that is alone.
    shared_dof: float | None = None  # Those of a multivariate t.

    def draw(self, generator: np.random.Generator, count: int, stratified: bool) -> list[_Array]:
        """For each source, errors in units of its standard uncertainty."""
        if self.mixing is None and not stratified:
            return [_draw_alone(self.shapes[0], generator, count)]
        size = (len(self.sources), count)
        if stratified:
            strata = generator.random(size).argsort()
            normals = ndtri((strata + generator.random(size)) / count)
        else:
            normals = generator.standard_normal(size)
        if self.mixing is not None:
            normals = self.mixing @ normals
        if self.shared_dof:
            normals /= np.sqrt(generator.chisquare(self.shared_dof, count) / self.shared_dof)
        return list(map(_from_normal, self.shapes, normals))

    def with_inexact_widths(self, errors: list[_Array], generator: np.random.Generator) -> list[_Array]:
        """Of any other shape than t, ν degrees of freedom say that its width is good to 1/√(2ν) (GUM G.4.2).

        The width is drawn evenly from that range, which makes a rectangle the curvilinear trapezoid of 6.4.3.
        """
        widths: dict[float, _Array] = {}  # Correlated sources of equal dof come from the same observations.
        for source, draws in zip(self.sources, errors, strict=True):
            dof = source.uncertainty.dof
            if dof < math.inf and not source.uncertainty.is_student:
                if dof not in widths:
                    widths[dof] = 1 + generator.uniform(-1, 1, len(draws)) / math.sqrt(2 * dof)
                draws *= widths[dof]
        return errors


class Sampler:
    """Draws all sources' errors, in SI. `tame` takes Student's t as normal, for a look at the model alone."""

    def __init__(self, sources: Iterable[Source], correlations: Correlations, *, tame: bool = False) -> None:
        self.warnings: list[str] = []
        self._groups = [self._group(linked, correlations, tame) for linked in linked_groups(sources, correlations)]

    def _group(self, sources: list[Source], correlations: Correlations, tame: bool) -> _Group:
        shapes = [_shape_of(source, tame) for source in sources]
        if len(sources) == 1:
            return _Group(sources, shapes)
        shared_dof = None
        if shapes[0].distribution == "t" and len(set(shapes)) == 1:
            shared_dof = shapes[0].dof
            shapes = [_NORMAL] * len(sources)
        mixing, miss = _copula(shapes, matrix_of(sources, correlations))
        if miss > _MOST_MISS:
            names = ", ".join(dict.fromkeys(source.path[0] for source in sources[:_MOST_NAMED]))
            self.warnings.append(
                f"The distributions of {names} cannot have the stated correlation; the samples miss it by {miss:.3f}."
            )
        return _Group(sources, shapes, mixing, shared_dof)

    def draw(self, generator: np.random.Generator, count: int, *, stratified: bool = False) -> dict[Source, _Array]:
        """`stratified` takes a Latin hypercube."""
        errors = {}
        for group in self._groups:
            drawn = group.with_inexact_widths(group.draw(generator, count, stratified), generator)
            for source, draws in zip(group.sources, drawn, strict=True):
                draws *= source.uncertainty.standard
                errors[source] = draws
        return errors
