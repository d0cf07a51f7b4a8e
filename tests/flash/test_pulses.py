"""Stated, recorded and fitted pulses, on simulated records."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.signal import fftconvolve
from support import shot, slab_rise

import metro
from metro.flash.models.slab import Slab
from metro.flash.pulses.lamp import fit_lamp
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.pulses.power import LinearPulse


def test_a_linear_pulse_matches_numerical_convolution():
    pulse = LinearPulse.through(np.array([0, 0.02, 0.05, 0.05, 0.12]), np.array([0, 3, 2, 1, 0.0]))
    fourier = np.array([0.04, 0.1, 0.135, 0.3, 2.0])

    def response(at):
        def integrand(s):
            return np.interp(s, pulse.knots, pulse.power) * slab_rise(np.array([at - s]), 0.2)[0]

        return quad(integrand, 0, 0.12, points=[0.02, 0.05])[0]

    def samples(rate):
        return Slab().curve(rate, np.array([0.2]), pulse, 0.0).at(fourier)

    assert samples(1.0).rise == approx([response(at) for at in fourier], abs=1e-7)
    assert samples(1.0).by_log_rate == approx(
        (samples(np.exp(1e-5)).rise - samples(np.exp(-1e-5)).rise) / 2e-5, abs=1e-6
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("samples", [200, 20_000])
def test_a_trace_gives_the_pulses_onset_and_centroid(sign, samples):
    time = np.linspace(0, 10e-3, samples)
    power = np.interp(time, [2e-3, 2.2e-3, 3e-3], [0, 1, 0])
    power[-samples // 4] = 0.3  # Interference, long after the pulse.
    onset, pulse = find_pulse(time, 2 + sign * power + np.random.default_rng(0).normal(0, 0.002, samples))
    assert onset == approx(2e-3, abs=6e-5)
    assert onset + pulse.centroid == approx(2.4e-3, abs=5e-6)


def methods(time, signal, **options):
    return metro.point_methods(metro.fit(time, signal, thickness=2e-3, **options))


def behind(power, step=2e-6):
    """A slab's record behind any pulse, by numerical convolution."""
    fine = np.arange(-10e-3, 100e-3, step)
    weights = power((np.arange(3000) + 0.5) * step)
    signal = fftconvolve(slab_rise(25 * (fine - step / 2), 0.1), weights / weights.sum())[: len(fine)]
    return fine[::30], signal[::30]


@pytest.mark.parametrize(
    ("corners", "options"),
    [
        ([0, 1, 1, 4], {"pulse_shape": "triangular", "pulse_rise": 1e-3}),
        ([0, 2, 2, 4], {"pulse_shape": "triangular"}),
        ([0, 0.5, 2.5, 4], {"pulse_shape": "trapezoidal", "pulse_rise": 0.5e-3, "pulse_fall": 1.5e-3}),
    ],
)
def test_stated_pulse_shapes(corners, options):
    time, signal = behind(lambda t: np.interp(t * 1e3, corners, [0, 1, 1, 0]))
    assert metro.fit(time, signal, 2e-3, pulse_width=4e-3, **options).diffusivity == approx(1e-4, rel=1e-5)


def test_the_centroid_corrects_a_short_pulse():
    time, signal = behind(lambda t: (t < 5e-4) * 1.0)
    assert metro.fit(time, signal, 2e-3, pulse_width=5e-4, pulse_shape="centroid").diffusivity == approx(1e-4, rel=1e-3)
    assert methods(time, signal, pulse_width=5e-4)["clark_taylor"] == approx(0.997e-4, rel=3e-3)


@pytest.mark.parametrize("shape", ["lamp", "trace"])
def test_a_lamps_trace_sets_time_zero(shape):
    def lamp(t):
        lit = np.clip(t, 0, 1.2e-3)
        return (1 - np.exp(-lit / 1.5e-4)) * np.exp(-lit / 2e-3 - np.clip(t - 1.2e-3, 0, None) / 2e-4)

    time, signal = behind(lamp)
    clock = np.linspace(0, 8e-3, 800)
    trace = lamp(clock - 0.9e-3) + np.random.default_rng(0).normal(0, 0.01, 800)
    fit = metro.fit(time + 0.9e-3, signal, 2e-3, pulse_shape=shape, pulse_trace=(clock, trace))
    assert fit.diffusivity == approx(1e-4, rel=1e-3 if shape == "lamp" else 4e-3)
    found = fit_lamp(clock - 0.85e-3, trace)
    assert astuple(found)[:5] == approx((5e-5, 1.5e-4, 2e-3, 2e-4, 1.2e-3), rel=0.05)


def test_noise_does_not_cut_off_a_pulses_tail():
    time = np.arange(-1e-3, 6e-3, 2e-6)
    power = -np.expm1(-time.clip(0) / 2e-5) * np.exp(-time.clip(0) / 3e-4)
    found = [find_pulse(time, power + np.random.default_rng(seed).normal(0, 0.016, len(time))) for seed in range(10)]
    assert np.mean([onset + pulse.centroid for onset, pulse in found]) == approx(time @ power / power.sum(), rel=0.04)


def test_a_shape_needs_its_width():
    with pytest.raises(metro.InputError, match="triangular pulse needs its width"):
        metro.fit(*shot(), 2e-3, pulse_shape="triangular")
