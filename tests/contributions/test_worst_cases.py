"""Leaving evidence out never makes U smaller."""

import re

import pytest
from faulty_records import ceramic, covers, delayed, faulty, finding
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import certify, edit

OMISSIONS = {
    "sensitivity": ("instrument.toml", r"sensitivity = .*"),
    "diameter": ("campaign.toml", r"diameter = .*"),
    "shape": ("instrument.toml", r"shape = .*"),
    "pulse": ("instrument.toml", r"shape = .*\nwidth = .*"),
}


def relative(result):
    return [value.expanded_uncertainty / value.diffusivity for value in result.certified]


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    diffusivity=st.sampled_from([1e-6, 4e-6, 2e-5, 1e-4]),
    power=st.floats(-1.5, 0.3),
    thicknesses=st.sampled_from([(1.5,), (2.0,), (3.0,), (2.0, 3.0)]),
    coldest=st.sampled_from([300, 600, 1100]),
    rises=st.sampled_from([(1, 1, 1), (4, 4, 4), (9, 9, 9), (0.5, 1, 1.5, 2), (2, 4, 6, 8)]),
    biot=st.sampled_from([0.002, 0.02]),
    rules=st.sampled_from(["nmij", "measured"]),
)
def test_leaving_evidence_out_never_lowers_u(
    tmp_path_factory, diffusivity, power, thicknesses, coldest, rises, biot, rules
):
    folder = tmp_path_factory.mktemp("ordinary")
    path = faulty(
        folder,
        lambda kelvin: diffusivity * (kelvin / 300) ** power,
        thicknesses,
        (coldest, coldest + 100),
        rises,
        delayed(1e-4),
        rules=rules,
        biot=biot,
    )
    edit(folder / "instrument.toml", 'shape = "instantaneous"', 'shape = "rectangular"\nwidth = "0.2 ms"')
    declared = relative(certify(path))
    for name, (file, pattern) in OMISSIONS.items():
        whole = (folder / file).read_text()
        (folder / file).write_text(re.sub(pattern, "", whole))
        # Another model fits the same noise a little differently, which moves U in its third digit.
        assert all(less >= 0.995 * more for less, more in zip(relative(certify(path)), declared, strict=True)), name
        (folder / file).write_text(whole)


def three_shots(folder, rise):
    path = faulty(folder, ceramic, rises=(rise,) * 3)
    edit(folder / "instrument.toml", 'sensitivity = "1 V/K"', "")
    return path


def test_an_unknown_rise_is_bounded_by_ten_kelvin(tmp_path):
    result = certify(three_shots(tmp_path, 9))
    heating = 1.6 * 10 * 1.3 / 300 / 3**0.5
    nonlinearity = 0.03 * 10 * 0.18 / 3**0.5
    assert result.certified[0].contributions["extrapolation"] == approx((heating**2 + nonlinearity**2) ** 0.5, rel=0.1)
    assert finding(result, "rise_assumed").effect == "charged"
    assert covers(result, ceramic)


def test_energy_and_heat_capacity_bound_the_rise(tmp_path):
    at_worst = certify(three_shots(tmp_path / "strong", 9)).certified[0].contributions["extrapolation"]
    path = three_shots(tmp_path, 2)
    at_low_capacity = at_worst * 2 * (3 / 0.8) / 10
    assert certify(path).certified[0].contributions["extrapolation"] == approx(at_low_capacity, rel=0.05)
    stated = 'density = { value = "4000 kg/m^3", half_width = "1 %" }\n'
    stated += 'heat_capacity = { value = "750 J/(kg K)", half_width = "3 %" }'
    edit(path, "[material]", f"[material]\n{stated}")
    assert certify(path).certified[0].contributions["extrapolation"] == approx(at_worst * 2 / 10, rel=0.05)


def test_a_statement_takes_the_place_of_the_worst_case(tmp_path):
    path = three_shots(tmp_path, 1)
    edit(path, "[analysis]", '[contributions]\nextrapolation = { standard = "0.8 %" }\n[analysis]')
    result = certify(path)
    assert result.certified[0].contributions["extrapolation"] == approx(0.008, rel=0.1)
    assert not finding(result, "rise_assumed")


@pytest.mark.parametrize("centroid", [0.0, 3e-4])
def test_the_records_bound_an_unstated_pulse(tmp_path, centroid):
    def copper(kelvin):
        return 1.1e-4

    path = faulty(tmp_path, copper, distort=delayed(centroid))
    edit(tmp_path / "instrument.toml", 'shape = "instantaneous"', "")
    result = certify(path)
    assert covers(result, copper)
    assert max(relative(result)) < (0.16 if centroid else 0.06)


def test_a_hold_by_assumption_names_what_to_state(tmp_path):
    path = faulty(tmp_path, ceramic, levels=(80, 120), rises=(4, 4, 4))
    edit(tmp_path / "instrument.toml", 'sensitivity = "1 V/K"', "")
    assert "[detector] sensitivity" in finding(certify(path), "uncertainty_too_large").message
