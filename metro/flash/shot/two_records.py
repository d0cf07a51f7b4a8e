"""One shot of a sphere, from the records at two points of its surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.checks.checked_fit import CheckedFit, fit_record
from metro.flash.fitting.least_squares import inverted
from metro.flash.fitting.problem import BIOT, LOG_RATE, RATE_AND_BIOT
from metro.flash.fitting.refits import Refits, blended, refit
from metro.flash.methods.point_methods import rise_of
from metro.flash.methods.smoothing import NotApplicable
from metro.flash.models import record_count
from metro.flash.models.sphere import Sphere
from metro.flash.records import Flag, Setup, Thermogram, per_cent
from metro.flash.shot.summary import Summary, summarise
from metro.languages import Phrase

# Shen and Khodadadi's A and B, at half-angles of 5° to 30°, for a uniform and for a Gaussian beam.
_HALF_ANGLES = np.radians([5, 10, 15, 20, 25, 30])
_TWO_POINT = {
    False: (
        (0.039505, 0.03725, 0.033603, 0.028711, 0.0222435, 0.015702),
        (1.537113, 1.578354, 1.649957, 1.758798, 1.936426, 2.190517),
    ),
    True: (
        (0.03960, 0.03751, 0.03416, 0.02966, 0.02383, 0.01742),
        (1.53493, 1.57327, 1.63901, 1.73608, 1.89390, 2.11846),
    ),
}

# The two records disagree if their ln α differ by more than chance gives, and by enough to matter.
_CHANCE_SIGMAS = 4.5
_LEAST_DISAGREEMENT = 0.005
_MOST_DISAGREEMENT = 0.15  # Beyond it the shot is excluded.
_LEAST_VARIANCE = 1e-18  # It gives a computed record with no noise a finite weight.
_BOTH = (RATE_AND_BIOT, RATE_AND_BIOT)  # The corner of a covariance that the records share.


@dataclass(frozen=True, eq=False)
class JointFit(CheckedFit):
    """A fit whose covariance and flags come from several records, and not from its own window."""

    joint_covariance: Array

    @cached_property
    def covariance(self) -> Array:
        return self.joint_covariance

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        return self.urgent_flags


def fit_records(records: Sequence[Thermogram], setup: Setup, model: str | None) -> list[CheckedFit]:
    """Each record of a shot on its own, at its polar angle."""
    if len(records) == 1:
        return [fit_record(records[0], setup, model)]
    if not len(records) == len(setup.polar_angles) == record_count(model):
        raise InputError("several records make one shot only for the sphere model: two, each with its polar angle")
    return [
        fit_record(record, replace(setup, polar_angles=(angle,)), model)
        for record, angle in zip(records, setup.polar_angles, strict=True)
    ]


def _gains(fits: list[CheckedFit]) -> tuple[list[Array], Array]:
    """What each record's (ln α, Bi) is multiplied by in the joint estimate, and that estimate's covariance."""
    scales = [np.array([fit.diffusivity, 1.0]) for fit in fits]
    informations = [
        inverted(fit.covariance[_BOTH] / np.outer(scale, scale) + _LEAST_VARIANCE * np.eye(2))
        for fit, scale in zip(fits, scales, strict=True)
    ]
    covariance = inverted(np.asarray(sum(informations)))
    return [covariance @ information for information in informations], covariance


def joint_fit(fits: list[CheckedFit]) -> CheckedFit:
    """The last record's fit, with the α and Biot number that both records give by generalised least squares.

    Each record keeps its own amplitude and baseline, so the two detectors need no common calibration.
    """
    first, last = fits
    gains, covariance = _gains(fits)
    estimates = [np.array([math.log(fit.diffusivity / last.diffusivity), fit.biot]) for fit in fits]
    change, biot = np.asarray(sum(gain @ estimate for gain, estimate in zip(gains, estimates, strict=True))).tolist()
    if biot < 0:  # Hold it at zero, and let α follow by their correlation.
        change -= biot * covariance[LOG_RATE, BIOT] / covariance[BIOT, BIOT]
        biot = 0.0
    diffusivity = last.diffusivity * math.exp(change)

    flags = tuple({flag.name: flag for fit in fits for flag in fit.flags}.values())
    apart = math.log(first.diffusivity / last.diffusivity)
    chance = math.hypot(*(fit.standard_error / fit.diffusivity for fit in fits))
    if abs(apart) > max(_CHANCE_SIGMAS * chance, _LEAST_DISAGREEMENT):
        flags += (_disagreement(apart),)
        covariance = covariance * (apart / chance) ** 2

    scale = np.array([diffusivity, 1.0])
    joint_covariance = np.diag(last.covariance.diagonal())
    joint_covariance[_BOTH] = covariance * np.outer(scale, scale)
    keywords = replace(last, diffusivity=diffusivity, biot=biot).as_keywords()
    return JointFit(**keywords, urgent_flags=flags, joint_covariance=joint_covariance)


def _disagreement(apart: float) -> Flag:
    message = Phrase("flag.records_disagree", share=per_cent(math.expm1(abs(apart))))
    remedy = "check their order, their angles and the beam's size"
    return Flag("records_disagree", message, apart, excludes=abs(apart) > _MOST_DISAGREEMENT, remedy=remedy)


def joint_summary(fits: list[CheckedFit], joint: CheckedFit, unit: str) -> Summary:
    """The refits of α and of the Biot number are the records' own, weighted as in the joint estimate."""
    gains, _ = _gains(fits)
    by_record = [refit(fit) for fit in fits]

    def joint_refits(place: int) -> Refits:
        terms = []
        for gain, refits in zip(gains, by_record, strict=True):
            terms.append((float(gain[place, LOG_RATE]), refits.diffusivity))
            terms.append((float(gain[place, BIOT]), refits.biot))
        return blended(terms)

    return replace(summarise(joint, unit), refits=joint_refits(LOG_RATE), biot_refits=joint_refits(BIOT))


def two_point(fits: list[CheckedFit], setup: Setup) -> float | str:
    """α = A R² t₁₈₀^B / t₉₀^(1+B), or why it does not apply. It errs by a few percent."""
    half_angle = Sphere.of(setup).beam_half_angle
    if (
        not np.allclose(setup.polar_angles, (math.pi / 2, math.pi))
        or not _HALF_ANGLES[0] - 1e-9 <= half_angle <= _HALF_ANGLES[-1] + 1e-9
    ):
        return "its table is for points at 90° and 180°, and half-angles from 5° to 30°"
    try:
        side, rear = (rise_of(fit).time_to(0.5) for fit in fits)
    except NotApplicable as reason:
        return str(reason)
    a, b = (float(np.interp(half_angle, _HALF_ANGLES, row)) for row in _TWO_POINT[setup.beam_profile == "gaussian"])
    return a * (setup.thickness / 2) ** 2 * rear**b / side ** (1 + b)
