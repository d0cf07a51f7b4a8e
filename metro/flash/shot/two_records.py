"""One shot of a sphere, from the records at two points of its surface."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.fitting.fit import Fit
from metro.flash.fitting.fitter import fit_record
from metro.flash.fitting.least_squares import inverted
from metro.flash.fitting.refits import Refits, blended
from metro.flash.methods.point_methods import rise_of
from metro.flash.methods.smoothing import NotApplicable
from metro.flash.models import record_count
from metro.flash.models.sphere import Sphere
from metro.flash.records import Flag, Setup, Thermogram, per_cent
from metro.flash.shot.summary import Summary, summarise
from metro.phrase import Phrase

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
_MOST_DISAGREEMENT = 0.15


def fit_records(records: Sequence[Thermogram], setup: Setup, model: str | None) -> list[Fit]:
    """Each record of a shot on its own, at its polar angle."""
    if len(records) == 1:
        return [fit_record(records[0], setup, model)]
    if not len(records) == len(setup.polar_angles) == record_count(model):
        raise InputError("several records make one shot only for the sphere model: two, each with its polar angle")
    return [
        fit_record(each, replace(setup, polar_angles=(angle,)), model)
        for each, angle in zip(records, setup.polar_angles, strict=True)
    ]


def _gains(fits: list[Fit]) -> tuple[list[Array], Array]:
    """What each record's (ln α, Bi) is multiplied by in the joint estimate, and that estimate's covariance."""
    scales = [np.array([fit.diffusivity, 1.0]) for fit in fits]
    informations = [
        inverted(fit.covariance[:2, :2] / np.outer(scale, scale) + 1e-18 * np.eye(2))
        for fit, scale in zip(fits, scales, strict=True)
    ]
    covariance = inverted(np.asarray(sum(informations)))
    return [covariance @ each for each in informations], covariance


def joint_fit(fits: list[Fit]) -> Fit:
    """The last record's fit, with the α and Biot number that both records give by generalised least squares.

    Each record keeps its own amplitude and baseline, so the two detectors need no common calibration.
    """
    gains, covariance = _gains(fits)
    estimates = [np.array([math.log(fit.diffusivity / fits[-1].diffusivity), fit.biot]) for fit in fits]
    change, biot = np.asarray(sum(gain @ each for gain, each in zip(gains, estimates, strict=True))).tolist()
    if biot < 0:
        change, biot = change - biot * covariance[0, 1] / covariance[1, 1], 0.0
    diffusivity = fits[-1].diffusivity * math.exp(change)
    flags = tuple({flag.name: flag for fit in fits for flag in fit.flags}.values())
    apart, chance = estimates[0][0], math.hypot(*(fit.standard_error / fit.diffusivity for fit in fits))
    if abs(apart) > max(4.5 * chance, 0.005):
        message = Phrase(
            "flag.records_disagree",
            "the two records' own diffusivities differ by {share}",
            share=per_cent(math.expm1(abs(apart))),
        )
        remedy = "check their order, their angles and the beam's size"
        flags += (Flag("records_disagree", message, apart, abs(apart) > _MOST_DISAGREEMENT, remedy),)
        covariance = covariance * (apart / chance) ** 2
    whole, scale = np.diag(fits[-1].covariance.diagonal()), np.array([diffusivity, 1.0])
    whole[:2, :2] = covariance * np.outer(scale, scale)
    return replace(fits[-1], diffusivity=diffusivity, biot=biot, _covariance=whole.copy, _found=flags, _further=None)


def joint_summary(fits: list[Fit], joint: Fit, unit: str) -> Summary:
    summaries, gains = [summarise(fit, unit) for fit in fits], _gains(fits)[0]

    def mixed(row: int) -> Refits | None:
        parts = [
            (gain[row, column], (each.refits, each.biot_refits)[column])
            for gain, each in zip(gains, summaries, strict=True)
            for column in (0, 1)
        ]
        return blended([(float(weight), refits) for weight, refits in parts if refits])

    return replace(summarise(joint, unit), refits=mixed(0), biot_refits=mixed(1))


def two_point(fits: list[Fit], setup: Setup) -> float | str:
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
