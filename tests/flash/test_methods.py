"""Point methods, pulses, freed parameters, the further models, and their comparison."""

import json
import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy.signal import fftconvolve
from support import curve_text, shot, slab_rise, sphere_shot

import metro
from metro.flash.pulses.lamp import fit_lamp
from metro.flash.pulses.photodiode import find_pulse
from metro.simulation.finite_volumes import Disc, solve

ERRORS = {  # In percent, at Biot numbers of 0, 0.1 and 1.
    "parker": (0, 7.6, 39.8),
    "cowan_5": (-0.7, 2.0, 0.1),
    "cowan_10": (0.2, -0.4, -0.4),
    "clark_taylor": (-0.1, -0.3, -1.0),
    "logarithmic": (0, 1.7, 10.9),
    "moments": (0, 0, 0),
    "clark_taylor_80_20": (0, 0, 0),
}


def methods(time, signal, **options):
    return metro.point_methods(metro.fit(time, signal, thickness=2e-3, **options))


@pytest.mark.parametrize(("column", "biot"), list(enumerate((0, 0.1, 1))))
def test_point_methods_have_their_known_errors(column, biot):
    found = methods(*shot(biot=biot, noise=0, points=2000))
    assert {name: 100 * (found[name] / 1e-4 - 1) for name in ERRORS} == approx(
        {name: row[column] for name, row in ERRORS.items()}, abs=0.1
    )
    if not biot:
        assert [found[f"parker_{percent}"] for percent in (10, 25, 75, 90)] == approx([1e-4] * 4, rel=1e-3)


@pytest.mark.parametrize(("column", "biot"), [(0, 0), (1, 0.1)])
def test_point_methods_on_noisy_curves(column, biot):
    runs = [methods(*shot(biot=biot, noise=0.01, points=2000, seed=seed)) for seed in range(30)]
    for name, errors in ERRORS.items():
        found = 100 * (np.array([run[name] for run in runs]) / 1e-4 - 1)
        assert found.mean() == approx(errors[column], abs=0.6), name
        assert found.std() < 2, name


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


def transparent_shot(biot, eta, seed, start=-2):
    """By Talbot's inversion of Mehling's Laplace transform."""
    time, noise = shot(rise=0, seed=seed, start=start)
    fourier, angles = 25 * time[time > 0][:, None], np.pi * (np.arange(24) + 0.5) / 24
    contour = 48 * (0.5017 * angles / np.tan(0.6407 * angles) - 0.6122 + 0.2645j * angles)
    slope = 48 * (0.5017 / np.tan(0.6407 * angles) - 0.5017 * 0.6407 * angles / np.sin(0.6407 * angles) ** 2 + 0.2645j)
    s = np.sqrt(contour / fourier)
    transform = 0.5 / (s * np.tanh(s / 2) + biot) - 0.5 / (s / np.tanh(s / 2) + biot * (1 + 2 * eta))
    noise[time > 0] += (np.exp(contour) * transform * slope / fourier).imag.mean(axis=1)
    return time, noise


def compared(run, tmp_path, time, signal, *options):
    (tmp_path / "a.csv").write_text(curve_text(time, signal))
    return json.loads(run("fit", tmp_path / "a.csv", "--thickness", "2 mm", "--compare", "--json", *options).out)[
        "shots"
    ][0]


@pytest.mark.parametrize(("biot", "eta"), [(0.05, 0.5), (0.1, 1), (0.5, 0.2), (0.3, 1), (1, 0.5)])
def test_transparent_curves_are_fitted_and_preferred(run, tmp_path, biot, eta):
    time, signal = transparent_shot(biot, eta, 0)
    fit = metro.fit(time, signal, 2e-3, model="transparent")
    assert fit.diffusivity == approx(1e-4, abs=3.5 * fit.standard_error)
    assert fit.parameters["jump"] == approx(eta * biot, rel=0.06)
    assert not fit.flags
    assert compared(run, tmp_path, time, signal)["comparison"]["preferred"] == "transparent"


@pytest.mark.parametrize("seed", range(6))
def test_opaque_curves_are_not(run, tmp_path, seed):
    time, signal = shot(biot=(0, 0.1, 1)[seed % 3], seed=seed)
    signal += (seed > 2) * np.exp(-np.abs(time) / 1e-4) * (time >= 0)
    assert compared(run, tmp_path, time, signal)["comparison"]["preferred"] == "slab"


def test_a_method_that_cannot_apply_gives_no_number(run, tmp_path):
    found = compared(run, tmp_path, *shot(stop=7))
    assert found["methods"]["cowan_10"] is None
    assert "needs 10" in found["methods_not_applied"]["cowan_10"]
    assert found["methods"]["cowan_5"] == approx(1.02e-4, rel=0.01)
    assert "Do not use parker" in run("fit", tmp_path / "a.csv", "--thickness", "2 mm", "--compare").out


@pytest.mark.parametrize("biot", [0.001, 0.1, 1])
@pytest.mark.parametrize("layout", ["columns", "files"])
def test_sphere_from_two_records(run, tmp_path, biot, layout):
    time, side, rear = sphere_shot(biot)
    if layout == "files":
        (tmp_path / "a.csv").write_text(curve_text(time, side))
        (tmp_path / "b.csv").write_text(curve_text(time, 3 * rear))
    else:
        np.savetxt(
            tmp_path / "a.csv", np.column_stack([time, side, rear]), delimiter=",", header="t/s,side,rear", comments=""
        )
    done = run(
        "fit", tmp_path, "--model", "sphere", "--diameter", "6 mm", "--beam-half-angle", "15°", "--compare", "--json"
    )
    (found,) = json.loads(done.out)["shots"]
    assert found["diffusivity_m2_s"] == approx(1e-5, abs=3.5 * found["standard_error_m2_s"])
    assert (found["biot"], found["flags"]) == (approx(biot, abs=0.002 + 0.01 * biot), [])
    assert 0.975 < found["methods"]["two_point"] / 1e-5 < 1.07


def test_swapped_records_of_a_sphere_are_not_used():
    time, side, rear = sphere_shot(0.1)
    with pytest.warns(metro.MetroWarning, match="check their order"):
        assert not metro.fit(time, [rear, side], model="sphere", diameter=6e-3, beam_half_angle=math.radians(15)).usable


def test_noise_does_not_cut_off_a_pulses_tail():
    time = np.arange(-1e-3, 6e-3, 2e-6)
    power = -np.expm1(-time.clip(0) / 2e-5) * np.exp(-time.clip(0) / 3e-4)
    found = [find_pulse(time, power + np.random.default_rng(seed).normal(0, 0.016, len(time))) for seed in range(10)]
    assert np.mean([onset + pulse.centroid for onset, pulse in found]) == approx(time @ power / power.sum(), rel=0.04)


def test_a_shape_needs_its_width():
    with pytest.raises(metro.InputError, match="triangular pulse needs its width"):
        metro.fit(*shot(), 2e-3, pulse_shape="triangular")
