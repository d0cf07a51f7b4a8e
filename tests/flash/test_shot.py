"""Models compared on one simulated shot, and a sphere's two records joined."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from support import curve_text, shot, sphere_shot

import metro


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
