"""The residuals of a campaign's shots, stacked for each series, as the normal equations of every cause."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, stdtrit

from metro.contributions.examination.causes import CAUSES, Cause
from metro.flash.arrays import Array
from metro.flash.noise import chance_limit
from metro.flash.shot.residual_shape import BIN_EDGES
from metro.measurement.series import Series

# Standard errors. About 2 sound campaigns in 100 pass this by chance for some cause, and are then charged little.
DETECTION = 3.5
_DISTORTIONS = [cause.distortion for cause in CAUSES]
_WIDE_BINS = np.diff(BIN_EDGES, prepend=-np.inf, append=np.inf) >= 0.5  # Half times.
_LEFT_BY_FIT = 0.8  # Of their degrees of freedom. The baseline, the amplitude and the Biot number take the rest.
_WIDE_BINS_DOF = 6  # The weight of what they show of slow noise, beside the scatter of a cause's own size.
_EXCESS_SIGMAS = 2.0  # Scatter between shots that is this far above the weights' shows still slower noise.
_NOTHING = 1e-300


@dataclass(frozen=True, eq=False)
class SeriesStack:
    """Arrays run over the shots, then the causes, then the bins. A cause's entries are for a size of one."""

    series: Series
    weights: Array  # Inverse variances, with what slow noise adds.
    residuals: Array
    # The signatures are by far the largest array, and are made whenever they are needed.
    make_signatures: Callable[[], Array]
    shot_biases: Array  # Relative, of each shot's α.
    biot_changes: Array  # Of the series' mean.

    @property
    def signatures(self) -> Array:
        return self.make_signatures()

    @cached_property
    def shot_gradients(self) -> Array:
        return np.einsum("scb,sb->sc", self.signatures, self.weights * self.residuals)

    @cached_property
    def shot_information(self) -> Array:
        """The inverse variance of each cause's size, as each shot alone gives it."""
        signatures = self.signatures
        return np.einsum("scb,scb,sb->sc", signatures, signatures, self.weights) + _NOTHING

    @property
    def biases(self) -> Array:
        """Of the series' value. A line to zero energy takes out what grows with the energy."""
        return self.series.influence @ self.shot_biases

    def stacked(self, of_shots: Array) -> Array:
        """The weighted mean over the shots, in each bin."""
        return (self.weights * of_shots).sum(axis=0) / (self.weights.sum(axis=0) + _NOTHING)

    def without(self, place: int) -> "SeriesStack":
        """With the cause at this place of CAUSES fitted freely, so that the others explain only what it leaves."""
        signatures = self.signatures
        signature = signatures[:, place].copy()
        to_size = self.weights * signature / self.shot_information[:, place].sum()
        size = float((to_size * self.residuals).sum())
        mimicked = np.einsum("scb,sb->c", signatures, to_size)
        return replace(
            self,
            residuals=self.residuals - size * signature,
            make_signatures=lambda: self.signatures - mimicked[:, None] * signature[:, None],
            shot_biases=self.shot_biases - mimicked * self.shot_biases[:, [place]],
            biot_changes=self.biot_changes - mimicked * self.biot_changes[place],
        )


@dataclass(frozen=True, eq=False)
class Stacks:
    """Of all the campaign's series, in order. Arrays run over the series, and then over the causes."""

    all_series: tuple[Series, ...]
    stacks: tuple[SeriesStack | None, ...]
    noise: Array

    @property
    def present(self) -> list[SeriesStack]:
        return [stack for stack in self.stacks if stack]

    @cached_property
    def gradients(self) -> Array:
        return self._by_series(lambda stack: stack.shot_gradients.sum(axis=0))

    @cached_property
    def information(self) -> Array:
        return self._by_series(lambda stack: stack.shot_information.sum(axis=0))

    @cached_property
    def biases(self) -> Array:
        return self._by_series(lambda stack: stack.biases)

    @cached_property
    def biot_changes(self) -> Array:
        return self._by_series(lambda stack: stack.biot_changes)

    @property
    def freed(self) -> Array:
        """What the fits have taken out of each series' value already, by a free time zero or slope."""
        return np.array(
            [
                series.carry(shot.fit.shape.freed if shot.fit.shape else 0.0 for shot in series.shots)
                for series in self.all_series
            ]
        )

    @cached_property
    def biots(self) -> Array:
        return np.array([series.biot or 0.0 for series in self.all_series])

    def _by_series(self, row_of: Callable[[SeriesStack], Array]) -> Array:
        return np.array([row_of(stack) if stack else np.zeros(len(CAUSES)) for stack in self.stacks])

    def size_of(self, cause: Cause) -> tuple[float, float]:
        """Its one size for the whole campaign, as the records' shapes give it, with the standard error."""
        place = CAUSES.index(cause)
        information = float(self.information[:, place].sum())
        return float(self.gradients[:, place].sum()) / information, math.sqrt(self.noise[place] / information)

    def without(self, place: int) -> "Stacks":
        return replace(self, stacks=tuple(stack and stack.without(place) for stack in self.stacks))


def stacks_of(all_series: Sequence[Series]) -> Stacks | None:
    """None if there are no curves."""
    stacks = tuple(map(stack_of, all_series))
    present = [stack for stack in stacks if stack]
    return Stacks(tuple(all_series), stacks, _noise_factors(present)) if present else None


def stack_of(series: Series) -> SeriesStack | None:
    """None unless every shot has a curve that is fine enough."""
    shapes = [shot.fit.shape for shot in series.shots if shot.fit.shape]
    if len(shapes) < len(series.shots):
        return None
    amounts = np.array([[cause.amount(shot) for cause in CAUSES] for shot in series.shots])
    weights = np.array([shape.weights for shape in shapes], float)
    residuals = np.array([shape.residuals for shape in shapes], float)
    signatures = np.array([shape.signatures for shape in shapes])  # In single precision, as they are kept.
    of_first = signatures[0].astype(float)
    slow_noise = _between_shots(weights, residuals) or _within_one(weights[0], residuals[0], of_first)
    return SeriesStack(
        series=series,
        weights=weights / slow_noise,
        residuals=residuals,
        make_signatures=lambda: signatures[:, _DISTORTIONS] * amounts[:, :, None],
        shot_biases=np.array([shape.diffusivity_changes for shape in shapes])[:, _DISTORTIONS] * amounts,
        biot_changes=(np.array([shape.biot_changes for shape in shapes])[:, _DISTORTIONS] * amounts).mean(axis=0),
    )


def _between_shots(weights: Array, residuals: Array) -> float | None:
    """The scatter between the shots in the wide bins, over that of white noise. None if there are too few of either.

    One record cannot tell slow noise from a misfit, but a misfit is the same in all.
    """
    weights, residuals = weights[:, _WIDE_BINS], residuals[:, _WIDE_BINS]
    dof = _LEFT_BY_FIT * (np.count_nonzero(weights) - np.count_nonzero(weights.any(axis=0)))
    if dof < _WIDE_BINS_DOF:
        return None
    means = (weights * residuals).sum(axis=0) / (weights.sum(axis=0) + _NOTHING)
    return max(float((weights * (residuals - means) ** 2).sum() / dof), 1.0)


def _within_one(weights: Array, residuals: Array, signatures: Array) -> float:
    """The same from one record: the scatter in the wide bins that the likeliest distortion leaves."""
    sizes = signatures @ (weights * residuals) / (signatures**2 @ weights + _NOTHING)
    left = (residuals - sizes[:, None] * signatures) ** 2 * weights
    best = left[left.sum(axis=1).argmin()]
    dof = _LEFT_BY_FIT * np.count_nonzero(weights[_WIDE_BINS]) - 1
    return max(float(best[_WIDE_BINS].sum() / max(dof, 1)), 1.0)


def _noise_factors(stacks: Sequence[SeriesStack]) -> Array:
    """For each cause, how many times the variance of its size exceeds what the weights say.

    Slow noise looks like a misfit in one record, but differs from shot to shot. So the scatter between the shots of a
    series measures it. A factor that rests on few shots is raised by Student's t.
    """
    squares = np.full(len(CAUSES), float(_WIDE_BINS_DOF))
    dof = _WIDE_BINS_DOF
    for stack in stacks:
        of_series, its_dof = _scatter_between_shots(stack)
        squares += of_series
        dof += its_dof
    factors = squares / dof
    student = (stdtrit(dof, ndtr(DETECTION)) / DETECTION) ** 2
    return np.where(factors > chance_limit(dof, _EXCESS_SIGMAS), factors * student, np.maximum(factors, 1.0))


def _scatter_between_shots(stack: SeriesStack) -> tuple[Array, int]:
    """χ² of the shots' own sizes, and its degrees of freedom. What changes with the energy is no noise."""
    series = stack.series
    information = stack.shot_information
    sizes = stack.shot_gradients / information
    departures = sizes - np.average(sizes, axis=0, weights=information)
    squares = (information * departures**2).sum(axis=0)
    if not series.line or series.abscissa is None:
        return squares, len(sizes) - 1
    abscissa = series.abscissa[:, None] / series.abscissa.max()
    centred = abscissa - (information * abscissa).sum(axis=0) / information.sum(axis=0)
    of_slope = (information * centred * departures).sum(axis=0) ** 2 / (
        (information * centred**2).sum(axis=0) + _NOTHING
    )
    return squares - of_slope, len(sizes) - 2
