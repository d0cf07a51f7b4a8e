"""Each fault is put into a clean simulated record, and must be named with about its true size."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter
from support import shot

import metro

PEAK, HALF_TIME = 0.8662, 5.16e-3
TIME, CLEAN = shot(noise=0.004, points=2000)


def flags(time, signal, **options):
    return {flag.name: flag.figure for flag in metro.fit(time, signal, thickness=2e-3, **options).flags}


@pytest.mark.parametrize(
    ("time", "signal", "name", "figure"),
    [
        (TIME, CLEAN + 0.5 * np.exp(-np.abs(TIME) / 2e-4) * (TIME >= 0), "flash_spike", 0.55),
        (TIME, CLEAN + 0.3 * (np.arange(2000) % 100 == 50), "outliers", 19),
        (TIME, CLEAN + 0.02 * np.sin(2 * np.pi * 120 * TIME), "mains_hum", 0.02 / PEAK),
        (TIME, CLEAN + 0.03 * TIME / (20 * HALF_TIME), "drift", 0.03 / PEAK),
        (TIME + 3e-4, CLEAN, "time_zero", 3e-4),
        (TIME, -CLEAN, "inverted_polarity", -1),
        (TIME, (CLEAN / 0.03).round() * 0.03, "coarse_quantisation", 0.03 / PEAK),
        (TIME, CLEAN + 0.01 * np.exp(-(((TIME - 0.05) / 0.004) ** 2)), "structured_residuals", 0.0022),
        (*shot(stop=4), "short_record", 4.3),
        (*shot(noise=0.15), "low_signal_to_noise", PEAK / 0.15),
        (*shot(biot=4, noise=0.001), "implausible_biot", 4),
        (TIME, shot(biot=0, points=2000)[1] + 0.05 * TIME.clip(0) / TIME[-1], "implausible_biot", -0.01),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_size(time, signal, name, figure):
    assert flags(time, signal)[name] == approx(figure, rel=0.25)


def test_drift_and_time_zero_are_told_apart():
    assert "drift" not in flags(TIME + 3e-4, CLEAN)
    assert "time_zero" not in flags(TIME, CLEAN + 0.03 * TIME / (20 * HALF_TIME))


def test_slow_pulse_and_detector():
    step = TIME[1] - TIME[0]
    smeared = lfilter(np.ones(36) / 36, 1, CLEAN)
    assert flags(TIME + step / 2, smeared, pulse_width=36 * step)["slow_pulse"] == approx(
        36 * step / HALF_TIME, rel=0.05
    )
    lagged = lfilter([0.1], [1, -0.9], CLEAN)
    assert flags(TIME, lagged, detector_lag=9 * step)["slow_detector"] == approx(9 * step / HALF_TIME, rel=0.15)


def test_coarse_sampling():
    assert "coarse_sampling" in [flag.name for flag in metro.fit(*shot(points=60), 2e-3).flags]


@pytest.mark.parametrize(
    ("damage", "name"),
    [
        (lambda signal, noise: np.minimum(signal + noise, 0.8), "saturated"),
        (lambda signal, noise: np.minimum(signal, 0.8), "saturated"),
        (
            lambda signal, noise: (
                0.6 * np.tanh(((signal + noise).clip(0) / 0.6) ** 3) ** (1 / 3) + noise.clip(max=0) * (signal < 0.1)
            ),
            "saturated",
        ),
        (lambda signal, noise: np.maximum(signal + noise, 0.1), "clipped"),
        (lambda signal, noise: -np.minimum(signal + noise, 0.8), "saturated"),
    ],
)
def test_range_faults_warn(damage, name):
    time, signal = shot(noise=0)
    with pytest.warns(metro.MetroWarning):
        fit = metro.fit(time, damage(signal, np.random.default_rng(0).normal(0, 0.01, 1000)), thickness=2e-3)
    assert name in [flag.name for flag in fit.flags]
    assert not fit.usable


@pytest.mark.parametrize("noise", [0.002, 0.02, 0.05])
@pytest.mark.parametrize("biot", [0, 0.1])
def test_coarse_steps_are_not_saturation(noise, biot):
    time, signal = shot(noise=noise, biot=biot)
    fit = metro.fit(time, (signal / 0.04).round() * 0.04, thickness=2e-3)
    assert fit.usable
    assert fit.diffusivity == approx(1e-4, rel=0.04)


@pytest.mark.parametrize(
    ("limits", "name"), [((None, 0.7), "saturated"), ((None, 0.83), "saturated"), ((0.1, None), "clipped")]
)
@pytest.mark.parametrize("points", [1000, 10_000])
def test_range_faults_in_a_quiet_record(limits, name, points):
    time, signal = shot(noise=0.001, points=points)
    with pytest.warns(metro.MetroWarning):
        assert metro.fit(time, signal.clip(*limits).round(3), thickness=2e-3).flags[0].name == name
