"""Each fault is put into a clean simulated record, and must be named with about its true size."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.signal import lfilter
from support import shot, slab_rise

import metro
from metro.flash.models.curve import Curve
from metro.flash.models.slab import Slab
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.pulses.power import LinearPulse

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


@pytest.mark.parametrize("correlation", [0.5, 0.9, 0.98])
def test_the_standard_error_allows_for_correlated_noise(correlation):
    time, exact = shot(noise=0, points=2000)
    noises = lfilter([1], [1, -correlation], np.random.default_rng(0).normal(size=(120, 2200)))[:, 200:]
    fits = [metro.fit(time, exact + 0.01 * noise / noises.std(), thickness=2e-3) for noise in noises]
    scatter = np.std([fit.diffusivity for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == approx(scatter, rel=0.25)


def test_a_linear_pulse_matches_numerical_convolution():
    pulse = LinearPulse.through(np.array([0, 0.02, 0.05, 0.05, 0.12]), np.array([0, 3, 2, 1, 0.0]))
    fourier = np.array([0.04, 0.1, 0.135, 0.3, 2.0])

    def response(at):
        def integrand(s):
            return np.interp(s, pulse.knots, pulse.power) * slab_rise(np.array([at - s]), 0.2)[0]

        return quad(integrand, 0, 0.12, points=[0.02, 0.05])[0]

    def rows(rate):
        return Curve(Slab(), rate, np.array([0.2]), pulse, 0.0)(fourier)

    assert rows(1.0)[0] == approx([response(at) for at in fourier], abs=1e-7)
    assert rows(1.0)[1] == approx((rows(np.exp(1e-5))[0] - rows(np.exp(-1e-5))[0]) / 2e-5, abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("samples", [200, 20_000])
def test_a_trace_gives_the_pulses_onset_and_centroid(sign, samples):
    time = np.linspace(0, 10e-3, samples)
    power = np.interp(time, [2e-3, 2.2e-3, 3e-3], [0, 1, 0])
    power[-samples // 4] = 0.3  # Interference, long after the pulse.
    onset, pulse = find_pulse(time, 2 + sign * power + np.random.default_rng(0).normal(0, 0.002, samples))
    assert onset == approx(2e-3, abs=6e-5)
    assert onset + pulse.centroid == approx(2.4e-3, abs=5e-6)


def test_coarse_sampling():
    assert "coarse_sampling" in [flag.name for flag in metro.fit(*shot(points=60), 2e-3).flags]
