"""The fit of simulated records: its values, its errors and its refusals."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import least_squares
from scipy.signal import lfilter
from support import shot, slab_rise

import metro
from metro.flash.checks.checked_fit import fit_record
from metro.flash.fitting.refits import refit
from metro.flash.records import Setup, Thermogram
from metro.simulation.finite_volumes import Disc, solve


@pytest.mark.parametrize("correlation", [0.5, 0.9, 0.98])
def test_the_standard_error_allows_for_correlated_noise(correlation):
    time, exact = shot(noise=0, points=2000)
    noises = lfilter([1], [1, -correlation], np.random.default_rng(0).normal(size=(120, 2200)))[:, 200:]
    fits = [metro.fit(time, exact + 0.01 * noise / noises.std(), thickness=2e-3) for noise in noises]
    scatter = np.std([fit.diffusivity for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == approx(scatter, rel=0.25)


def test_agrees_with_scipy_in_value_and_covariance():
    time, signal = shot(noise=0.01)
    found = least_squares(
        lambda p: p[2] * slab_rise(time * p[0] * 25, p[1]) + p[3] - signal, [1.1, 0.08, 1, 0], xtol=1e-13
    )
    fit = metro.fit(time, signal, thickness=2e-3, model="slab")
    assert (fit.diffusivity * 1e4, fit.biot, fit.amplitude, fit.baseline) == approx(found.x, abs=2e-6)
    assert fit.residuals == approx(-found.fun, abs=1e-5)
    covariance = np.linalg.inv(found.jac.T @ found.jac) * 2 * found.cost / (len(time) - 4)
    scale = np.array([1e4, 1, 1, 1])
    assert fit.covariance * np.outer(scale, scale) == approx(covariance, rel=0.15)
    assert fit.to_frame().diffusivity_m2_s[0] == fit.diffusivity


def test_standard_error_is_the_scatter():
    fits = [metro.fit(*shot(noise=0.02, seed=seed), thickness=2e-3) for seed in range(150)]
    scores = np.array([(fit.diffusivity - 1e-4) / fit.standard_error for fit in fits])
    assert abs(scores.mean()) < 0.25
    assert 0.8 < scores.std() < 1.15
    assert not any(fit.flags for fit in fits)


@given(
    diffusivity=st.floats(-7, -3).map(lambda power: 10**power),
    biot=st.sampled_from([0, 0.01, 0.1, 0.5, 1, 3]),
    start=st.sampled_from([-10, -2, 0, 0.05]),
    stop=st.sampled_from([5, 10, 18, 100]),
    scale=st.sampled_from([1e-6, 1, -3, 1e5]),
    offset=st.sampled_from([0, 50]),
)
def test_finds_its_own_start(diffusivity, biot, start, stop, scale, offset):
    time, signal = shot(diffusivity, biot=biot, start=start, stop=stop, noise=0.001, points=2000)
    fit = metro.fit(time, scale * (signal + offset), thickness=2e-3)
    assert fit.diffusivity == approx(diffusivity, abs=4.5 * fit.standard_error)
    assert fit.standard_error < 0.02 * diffusivity


@pytest.mark.parametrize("biot", [0, 0.3])
def test_exact_on_a_record_with_no_noise(biot):
    time, signal = shot(biot=biot, noise=0)
    fit = metro.fit(time, signal, thickness=2e-3)
    assert (fit.diffusivity * 1e4, fit.biot) == approx((1, biot), abs=2e-6)
    assert not fit.flags
    assert metro.fit(time, signal.round(3), thickness=2e-3).usable


@pytest.mark.parametrize("start", [-2, 0])
@pytest.mark.parametrize("height", [0.5, 5, -20, 1000])
def test_withstands_a_flash_spike_and_outliers(start, height):
    time, signal = shot(start=start, points=2000)
    generator = np.random.default_rng(1)
    signal[generator.choice(2000, 60, replace=False)] += height * generator.uniform(-1, 1, 60)
    signal += height * np.exp(-np.abs(time) / 1e-4) * (time >= 0)
    assert metro.fit(time, signal, thickness=2e-3).diffusivity == approx(1e-4, rel=0.005)


def test_a_stretch_that_the_model_misses_is_not_thrown_away():
    time, signal = shot(noise=0.0005)
    assert metro.fit(time + 1e-3, signal, thickness=2e-3).kept[time > 2e-3][:500].mean() > 0.98


@pytest.mark.parametrize("seed", range(30))
def test_pure_noise_gives_no_number(seed):
    time, signal = shot(rise=0, seed=seed, points=(50, 300, 3000)[seed % 3], start=-2 * (seed % 2))
    with pytest.raises(metro.InputError, match="noise"):
        metro.fit(time, signal, thickness=2e-3)


@pytest.mark.parametrize("stop", [0.7, 1.2, 2, 2.5])
def test_a_truncated_record_gives_no_number(stop):
    with pytest.raises(metro.InputError, match="ends before the peak"):
        metro.fit(*shot(stop=stop), thickness=2e-3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"thickness": -1e-3}, "thickness must be positive"),
        ({"thickness": 2}, "check its unit"),
        ({"thickness": "2"}, "thickness: the unit is missing"),
        ({"thickness": [2e-3]}, "numbers in SI"),
        ({"model": "disc"}, "diameter"),
        ({"model": "slap"}, "did you mean 'slab'"),
        ({"signal": np.ones(1000)}, "constant"),
        ({"signal": np.full(1000, np.nan)}, "sample 1 is nan"),
        ({"signal": np.ones(5)}, "one length"),
        ({"time_s": [], "signal": []}, "0 samples"),
    ],
)
def test_refusals(change, cause):
    time, signal = shot()
    with pytest.raises(metro.InputError, match=cause):
        metro.fit(**{"time_s": time, "signal": signal, "thickness": 2e-3, **change})


def test_linearised_refits_match_real_ones():
    time, signal = shot(noise=0.002)
    fit = metro.fit(time, signal, thickness=2e-3)
    refits, of_biot, of_amplitude = refit(fit_record(Thermogram(time, signal), Setup(thickness=2e-3)))

    def change(time, signal):
        return metro.fit(time, signal, thickness=2e-3).diffusivity / fit.diffusivity - 1

    assert change(time - 2e-5, signal) == approx(refits.per_second_of_origin * 2e-5, rel=0.02)
    assert change(time, signal + 0.002 * time / (20 * fit.half_time)) == approx(refits.per_ramp * 0.002, rel=0.05)
    ramped = metro.fit(time, signal + 0.002 * time / (20 * fit.half_time), thickness=2e-3)
    assert ramped.biot - fit.biot == approx(of_biot.per_ramp * 0.002, rel=0.05)
    assert ramped.amplitude / fit.amplitude - 1 == approx(of_amplitude.per_ramp * 0.002, rel=0.05)
    age = time / fit.half_time
    window = (age < 0) | ((age >= 0.5) & (age <= 1.5)) | ((age >= 6) & (age <= 8))
    real = least_squares(lambda p: (p[2] * slab_rise(time * p[0] * 25, p[1]) + p[3] - signal)[window], [1, 0.1, 1, 0])
    assert real.x[0] * 1e-4 / fit.diffusivity - 1 == approx(refits.windows[0], abs=5e-6)


@pytest.mark.parametrize("biot", [0, 0.05, 1.5])
@pytest.mark.parametrize("start", [-2, 0])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_tail_is_not_taken_for_the_rise(biot, start, sign):
    time, signal = shot(biot=biot, start=start, stop=800, points=8000, noise=0.002)
    assert metro.fit(time, sign * signal, thickness=2e-3).diffusivity == approx(1e-4, rel=0.02)


def test_other_shapes_are_not_passed_as_a_flash_response():
    time, noise = shot(rise=0)
    with pytest.raises(metro.InputError, match="not the response to a flash"):
        metro.fit(time, noise + (time > 0.01), thickness=2e-3)
    time, signal = shot(points=2000)
    with pytest.warns(metro.MetroWarning, match="model misses"):
        metro.fit(time, signal + 0.15 * np.sin(2 * np.pi * time / 0.003), thickness=2e-3)


def test_freed_parameters_are_recovered():
    time, signal = shot(noise=0.001, points=2000)
    fit = metro.fit(time + 4e-4, 3 * (signal + 0.5 * time), 2e-3, free=["time_zero", "baseline_slope"])
    assert fit.diffusivity == approx(1e-4, abs=3 * fit.standard_error)
    errors = np.sqrt(fit.covariance.diagonal()[2:4])
    assert (np.abs(np.array(list(fit.parameters.values())) - [4e-4, 1.5]) < 3 * errors).all()
    assert (errors < [2e-5, 0.05]).all()
    assert not fit.flags


def test_blumms_graphite_at_2000_celsius():
    """From finite volumes with T⁴ radiation, which share no code with the series."""
    thickness, diffusivity, kelvin = 4e-3, 10.55e-6, 2273.15
    rate = diffusivity / thickness**2
    biot = 4 * 0.93 * 5.670374419e-8 * kelvin**3 * thickness / (diffusivity * 1655 * 2136)
    disc = Disc(
        4 / 6.35, biot, heating=1 / kelvin, spot=0.5, pulse=lambda fourier: (fourier / (0.5e-3 * rate)).clip(0, 1)
    )
    fourier, (rise,) = solve([disc], 1.3, cells=32, rings=24)
    options = {"thickness": thickness, "diameter": 12.7e-3, "pulse_width": 0.5e-3}
    fit = metro.fit(fourier[::5] / rate, rise[::5], **options)
    assert fit.diffusivity == approx(diffusivity, rel=1e-3)
    assert fit.biot == approx(biot, rel=0.01)
    free = metro.fit(fourier[::5] / rate, rise[::5], free=["radial_biot"], **options)
    assert free.diffusivity == approx(diffusivity, rel=2e-3)
    assert free.parameters["radial_biot"] == approx(biot * 6.35 / 4, rel=0.15)


def test_a_fit_hides_its_inside_and_survives_pickling():
    fit = metro.fit(*shot(stop=5), thickness=2e-3)
    copy = pickle.loads(pickle.dumps(fit))
    values = {"model", "thickness", "diffusivity", "biot", "amplitude", "baseline", "half_time", "parameters"}
    others = {"plot", "residuals", "kept", "flags", "covariance", "standard_error", "usable", "to_frame", "derived"}
    assert {name for name in dir(fit) if not name.startswith("_")} == values | others
    assert [flag.name for flag in copy.flags] == ["short_record"]
    assert copy.standard_error == fit.standard_error
    assert metro.point_methods(copy) == metro.point_methods(fit)
