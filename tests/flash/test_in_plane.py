"""The in-plane model, against the reference table, the disc, and records simulated by finite volumes."""

import json

import numpy as np
import pytest
from ring_records import Ring, noisy
from support import DATA, curve_text, pages
from typer.testing import CliRunner

import metro
from metro.cli.app import app
from metro.flash.models.disc import Disc
from metro.flash.models.in_plane import InPlane
from metro.flash.pulses.power import RectangularPulse

INSTANT = RectangularPulse(0.0)
RINGS = {
    "isotropic": Ring(radial=1e-5),
    "ratio 10": Ring(),
    "ratio 100": Ring(radial=1e-3),
    "ratio 0.25": Ring(radial=2.5e-6, loss=3e-4),
    "lossless foil": Ring(thickness=10e-6, axial=1e-4, loss=0.0),
    "polymer film": Ring(thickness=50e-6, radial=5e-7, axial=2e-7, loss=5e-6),
    "ring at the rim": Ring(inner=16e-3, outer=20e-3),
    "overshoot": Ring(thickness=20e-6, loss=1e-5, beam=0.5e-3, inner=0.7e-3, outer=1.5e-3, rings=1600),
}


def rise_at(model, axial_fourier, biot, ratio):
    """For the axial Fourier and Biot numbers, and α_radial/α_axial."""
    axial_time = ratio / model.length**2
    return model.curve(axial_time, np.array([biot / axial_time, axial_time]), INSTANT, 0.0).at(axial_fourier).rise


def test_the_reference_table():
    table = np.loadtxt(DATA / "model-values/in-plane.csv", delimiter=",", skiprows=1)
    assert len(table) == 70
    for biot, rim_biot, aspect, ratio, beam, inner, outer, fourier, rise in table:
        assert rim_biot == pytest.approx(biot / aspect / ratio)
        model = InPlane(aspect, beam, inner, outer)
        assert rise_at(model, np.array([fourier]), biot, ratio)[0] == pytest.approx(rise, abs=1e-6)


def test_equal_diffusivities_and_no_inner_radius_give_the_disc():
    fourier = np.linspace(0, 3, 200)
    disc = Disc(0.3, beam=0.4, spot=0.6).curve(1.0, np.array([0.2]), INSTANT, 0.0).at(fourier).rise
    assert rise_at(InPlane(0.3, 0.4, 0.0, 0.6), fourier, 0.2, 1.0) == pytest.approx(disc, abs=1e-8)


def test_the_derivatives_behind_a_pulse_and_a_lag():
    def samples(values):
        curve = InPlane(0.1, 0.2, 0.5, 0.7).curve(np.exp(values[0]), values[1:], RectangularPulse(0.05), 0.02)
        return curve.at(np.linspace(0, 2, 100))

    values = np.array([0.0, 0.7, 0.3])
    for step, slopes in zip(1e-5 * np.eye(3), samples(values).by_shape, strict=True):
        assert (samples(values + step).rise - samples(values - step).rise) / 2e-5 == pytest.approx(slopes, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", RINGS)
def test_the_radial_diffusivity_is_found_without_help(name):
    ring = RINGS[name]
    time, rise = ring.record()
    fit = metro.fit(time, 0.3 - 2 * noisy(rise, 0.002), **ring.arguments)
    assert fit.model == "in-plane"
    assert fit.diffusivity == pytest.approx(ring.radial, rel=0.01)
    assert [flag.name for flag in fit.flags] == ["inverted_polarity"]
    assert set(metro.point_methods(fit).values()) == {None}


def test_the_axial_diffusivity_is_given_only_where_the_record_determines_it():
    def derived(ring):
        time, rise = ring.record()
        return metro.fit(time, noisy(rise, 0.01), **ring.arguments).derived

    assert derived(RINGS["isotropic"]) == derived(RINGS["lossless foil"]) == {}
    of_the_sheet = derived(Ring())
    assert of_the_sheet["axial_diffusivity_m2_s"] == pytest.approx(1e-5, rel=0.04)
    assert of_the_sheet["axial_diffusivity_error_m2_s"] == pytest.approx(0.012e-5, rel=0.2)
    assert of_the_sheet["axial_biot"] == pytest.approx(0.1, rel=0.1)


@pytest.mark.slow
def test_the_standard_error_matches_the_scatter_where_the_axial_diffusivity_is_undetermined():
    ring = RINGS["isotropic"]
    time, rise = ring.record(points=200)
    fits = [metro.fit(time, noisy(rise, 0.003, seed), **ring.arguments) for seed in range(100)]
    scatter = np.std([fit.diffusivity for fit in fits], ddof=1)
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(scatter, rel=0.3)


def test_a_spike_and_a_late_trigger_do_not_mislead():
    time, rise = Ring().record()
    signal = noisy(rise, 0.002)
    signal[time.searchsorted(0.0) + np.arange(8)] += 5
    fit = metro.fit(time + 1e-3, signal, free="time_zero", anisotropy=10, **Ring().arguments)
    assert fit.diffusivity == pytest.approx(1e-4, rel=0.01)
    assert fit.parameters["time_zero"] == pytest.approx(1e-3, rel=0.1)


def test_two_solutions_are_refused_until_a_rough_anisotropy_chooses():
    ring = Ring(axial=1.9e-5, loss=0.02, beam=1.6e-3, inner=4.6e-3, outer=9.4e-3, rings=1000)
    time, _ = ring.record()
    late = noisy(ring.rise(time - 0.002 * time[-1]), 0.002)  # Then the wrong solution is the better fit.
    with pytest.raises(metro.InputError, match=r"two radial diffusivities.*state the anisotropy"):
        metro.fit(time, late, **ring.arguments)
    assert metro.fit(time, late, anisotropy=10, **ring.arguments).diffusivity == pytest.approx(1e-4, rel=0.1)


def test_a_misstated_beam_gives_a_foil_no_axial_diffusivity():
    ring = Ring(thickness=20e-6, axial=1e-4, loss=1e-5)
    time, rise = ring.record()
    assert metro.fit(time, noisy(rise, 0.002), **ring.arguments | {"beam_diameter": 4.6e-3}).derived == {}


def test_heat_that_spreads_before_it_crosses_gives_no_radial_diffusivity():
    ring = Ring(radial=1e-2)
    time, rise = ring.record()
    with pytest.raises(metro.InputError, match="radial diffusivit"):
        metro.fit(time, noisy(rise, 0.01), **ring.arguments)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ring_inner_diameter": 3e-3}, "ring_inner_diameter: the ring must lie clear of the beam"),
        ({"ring_outer_diameter": 21e-3}, "ring_outer_diameter: 21 mm reaches outside"),
        ({"ring_inner_diameter": 15e-3}, "ring_inner_diameter: 15 mm must be less than"),
        ({"ring_inner_diameter": -1.0}, "ring_inner_diameter: it must be positive"),
        ({"ring_inner_diameter": None, "ring_outer_diameter": None, "model": "in-plane"}, "^ring_inner_diameter"),
        ({"ring_outer_diameter": None}, "^ring_outer_diameter"),
        ({"beam_diameter": None}, "^beam_diameter"),
        ({"diameter": None}, "^diameter"),
        ({"model": "slab"}, "the slab model takes no ring"),
    ],
)
def test_bad_geometry_names_its_key(change, message):
    with pytest.raises(metro.InputError, match=message):
        metro.fit(*Ring().record(), **Ring().arguments | change)


def test_the_command_compares_it_where_a_ring_is_given(tmp_path):
    time, rise = Ring().record()
    (tmp_path / "shot.csv").write_text(curve_text(time, noisy(rise, 0.002)))
    command = ["fit", str(tmp_path / "shot.csv"), "--compare"]
    for name, metres in Ring().arguments.items():
        command += ["--" + name.replace("_", "-"), f"{metres} m"]
    assert "α is the radial (in-plane) diffusivity" in CliRunner().invoke(app, command).stdout
    CliRunner().invoke(app, [*command, "--plot", str(tmp_path / "fit.pdf")])
    assert "Radial (in-plane)" in pages(tmp_path / "fit.pdf")[0]
    (shot,) = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)["shots"]
    assert shot["comparison"]["preferred"] == "in-plane"
    assert shot["derived"]["axial_diffusivity_m2_s"] == pytest.approx(1e-5, rel=0.01)
    (shot,) = json.loads(CliRunner().invoke(app, [*command[:-4], "--json"]).stdout)["shots"]
    assert "in-plane" not in [candidate["name"] for candidate in shot["comparison"]["candidates"]]
