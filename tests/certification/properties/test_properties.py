"""Indicative values, other models and methods in a campaign, and planning."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from support import INSTRUMENT, campaign, certify, curve_text, edit, pages, shot, sphere_shot, truth

from metro import InputError

AREA = math.pi * 5e-3**2


def with_reference(folder):
    """A: 2 mm, 2000 kg/m³, 1000 J/(kg K). The reference: 3 mm, 8000 kg/m³, 400 J/(kg K). Both absorb alike."""
    path = campaign(folder, thicknesses=[2.0], levels=[300])
    rows = ["file,specimen,temperature/K,energy/J"]
    for number, rise in enumerate((1, 2, 3, 4)):
        energy = rise * 2000 * 1000 * 2e-3 * AREA
        record = shot(2e-5, 3e-3, rise=energy / (8000 * 400 * 3e-3 * AREA), noise=0.001, seed=number)
        (folder / f"R{number}.csv").write_text(curve_text(*record))
        rows += [f"shots/A300_{number}.csv,A,300,{energy}", f"R{number}.csv,R,300,{energy}"]
    (folder / "shots.csv").write_text("\n".join(rows))
    edit(folder / "instrument.toml", '"2 um"', '"20 um"')
    edit(folder / "instrument.toml", "[time_base]", '[diameter]\ncalliper = { standard = "10 um" }\n[time_base]')
    edit(path, "[analysis]", '[analysis]\nmodel = "slab"\ntemperature_coefficient = "-0.33 %/K"')
    path.write_text(
        path.read_text()
        + f"""diameter = "10 mm"
mass = {{ value = "{2000 * 2e-3 * AREA} kg", standard = "0.1 mg" }}
[[specimens]]
id = "R"
thickness = "3 mm"
diameter = "10 mm"
mass = {{ value = "{8000 * 3e-3 * AREA} kg", standard = "0.1 mg" }}
heat_capacity = {{ temperatures = ["250 K", "350 K"], values = ["380 J/(kg K)", "0.42 J/(g K)"], standard = "1 %" }}
[properties]
absorption = {{ standard = "2 %" }}
heat_transfer = {{ temperatures = ["300 K"], values = ["10000 W/(m2 K)"], standard = "3 %" }}
"""
    )
    return path


def test_density_heat_capacity_and_conductivity(tmp_path):
    result = certify(with_reference(tmp_path), tmp_path / "out")
    found = {value.property: value.budget for value in result.indicative}
    expected = {"density": 2000, "heat_capacity": 1000, "conductivity": 200, "conductivity_from_biot": 200}
    assert {name: budget.value for name, budget in found.items()} == approx(expected, rel=0.005)
    assert result.certified[0].diffusivity == approx(truth(300), rel=0.003)

    def part(name, source):
        return found[name].to_frame().set_index("source").contribution.get(source, 0) / found[name].value

    # The gauge is 1 % of L. α goes as L², ρ as 1/L and c not at all, so k takes it once.
    assert [part(name, "Gauge") for name in expected] == approx([0.01, 0, 0.01, 0.01], abs=1e-9)
    assert [part(name, "Calliper") for name in expected] == approx([0.002, 0, 0.002, 0], abs=1e-9)
    # A line in 1/T through the reference's two values gives 403.3 J/(kg K), where the straight one gives 400.
    expected_u = 1000 * math.hypot(0.01, 0.02, 3.3 / 400)
    assert found["heat_capacity"].standard_uncertainty == approx(expected_u, rel=0.03)
    assert part("conductivity_from_biot", "Heat-transfer coefficient") == approx(0.03)
    assert part("conductivity_from_biot", "Loss from the rim") == approx(2 / 5)
    assert part("conductivity_from_biot", "Temperature drift") > 0.001
    assert "not certified" in " ".join(pages(tmp_path / "out/certificate.pdf"))
    assert len(json.loads((tmp_path / "out/results.json").read_text())["indicative"]) == 4


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('absorption = { standard = "2 %" }', "", "properties.absorption"),
        ('temperatures = ["300 K"], values = ["10000 W/(m2 K)"]', 'value = "10 W/(m2 K)"', "depends on temperature"),
        ('diameter = "10 mm"\nmass', "mass", "needs a diameter"),
        (' kg", standard', ' g", standard', "density of 2 kg/m³"),
        ('["380 J/(kg K)", "0.42 J/(g K)"]', '["0.38 J/(kg K)", "0.42 J/(kg K)"]', "no solid has a heat capacity"),
    ],
)
def test_missing_evidence_for_a_property(tmp_path, old, new, cause):
    edit(path := with_reference(tmp_path), old, new)
    with pytest.raises(InputError, match=cause):
        certify(path)


def test_a_wider_reference_needs_the_beam(tmp_path):
    """Twice the diameter and a quarter of the density: under a narrow beam, the same mass takes the same heat."""
    path = with_reference(tmp_path)
    edit(path, '"3 mm"\ndiameter = "10 mm"', '"3 mm"\ndiameter = "20 mm"')
    assert "no heat capacity of specimen A" in " ".join(certify(path).warnings)
    edit(tmp_path / "instrument.toml", "[beam]", '[beam]\ndiameter = "10 mm"')
    assert certify(path).indicative[1].budget.value == approx(1000, rel=0.005)


def test_a_reference_at_another_temperature_is_charged(tmp_path):
    path, table = with_reference(tmp_path), tmp_path / "shots.csv"
    table.write_text(table.read_text().replace(",R,300", ",R,309"))
    capacity = certify(path).indicative[1].budget
    assert capacity.standard_uncertainty / capacity.value == approx(math.hypot(0.01, 0.02, 0.09), rel=0.01)


@pytest.mark.parametrize("model", ["slab", "transparent"])
def test_a_narrow_beam_that_the_model_ignores_is_charged(tmp_path, model):
    edit(path := campaign(tmp_path, thicknesses=[2.0], levels=[300]), "[analysis]", f'[analysis]\nmodel = "{model}"')
    path.write_text(path.read_text() + 'diameter = "10 mm"')
    edit(tmp_path / "instrument.toml", "[beam]", '[beam]\ndiameter = "6 mm"')
    result = certify(path)
    assert result.certified[0].contributions["non_uniform_heating"] > 0.05
    assert "a beam that the model ignores (4)" in " ".join(result.warnings)


def test_no_conductivity_without_heat_loss(tmp_path):
    path = campaign(tmp_path, levels=[300], biot=0)
    path.write_text(
        path.read_text()
        + '[properties]\nheat_transfer = { temperatures = ["300 K"], values = ["5 W/(m2 K)"], standard = "3 %" }'
    )
    result = certify(path)
    assert result.indicative == ()
    assert "too little heat loss" in result.warnings[-1]


@pytest.mark.parametrize(
    ("setting", "bias"),
    [
        ('method = "parker"', 0.076),
        ('method = "cowan_10"', -0.004),
        ('model = "transparent"', 0),
        ('free = ["time_zero"]', 0),
    ],
)
def test_every_route_has_a_budget_that_holds_the_truth(tmp_path, setting, bias):
    edit(path := campaign(tmp_path, points=1000), "[analysis]", f"[analysis]\n{setting}")
    value = certify(path).certified[0]
    assert value.diffusivity == approx(truth(300) * (1 + bias), rel=0.006)
    assert None not in value.contributions.values()
    assert value.contributions["fit_window"] > 0.7 * abs(bias)
    assert abs(value.diffusivity - truth(300)) < value.expanded_uncertainty


def test_a_campaign_of_spheres(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=[300])
    rows = ["file,second_file,temperature/K"]
    for rise in (1, 2, 3, 4):
        time, *signals = sphere_shot(0.1, seed=rise, rise=rise)
        for name, signal in zip("ab", signals, strict=True):
            (tmp_path / f"{name}{rise}.csv").write_text(curve_text(time, signal))
        rows.append(f"a{rise}.csv,b{rise}.csv,300")
    (tmp_path / "shots.csv").write_text("\n".join(rows))
    edit(path, "[analysis]", '[analysis]\nmodel = "sphere"\ntemperature_coefficient = "0.01 %/K"')
    edit(path, 'thickness = ["1.9990 mm", "2.0000 mm", "2.0010 mm"]', 'diameter = ["5.999 mm", "6.001 mm"]')
    edit(tmp_path / "instrument.toml", "[beam]", '[beam]\nhalf_angle = "15 deg"')
    (value,) = certify(path, tmp_path / "out").certified
    assert value.diffusivity == approx(1e-5, rel=0.002)
    assert all(value.contributions.values())
    assert value.contributions["thickness"] == approx(2 * math.hypot(2, 1) / 6000)


@pytest.mark.slow
def test_plan_for_berardis_case(run, tmp_path):
    """α/L² = 0.1/s and a Biot number of 0.1: the peak is 0.8662 of the adiabatic rise, at 4.63 s."""
    (tmp_path / "instrument.toml").write_text(INSTRUMENT)
    options = ["--diffusivity", "0.1 mm2/s", "--conductivity", "0.1 W/(m K)", "--emissivity", 0, "--diameter", "100 mm"]
    options += ["--thickness", "1 mm", "--energy", f"{1e4 * math.pi * 0.05**2} J", "--noise", "0.1 K"]
    found = json.loads(run("plan", tmp_path / "instrument.toml", *options, "--out", tmp_path, "--json").out)
    assert (found["chosen"]["biot"], found["chosen"]["rise_K"]) == approx((0.1, 8.662), rel=1e-3)
    assert found["chosen"]["half_time_s"] == approx(1.38785 / 1.076, rel=2e-3)
    assert found["usable_thickness_m"][0] < 1e-3 < found["usable_thickness_m"][1]
    assert len(found["chosen"]["budget"]) == 10
    diffusivity, biot = (np.array(found["precision"][key]) for key in ("diffusivity", "biot"))
    assert biot[0] > 20 * biot[5] > 20 * diffusivity[5]  # Before the peak the Biot number is not to be had.
    assert diffusivity[5] < 1.5 * diffusivity[-1]  # After three peak times α gains little.
    assert "Usable thickness" in pages(tmp_path / "plan.pdf")[0]
    assert found["chosen"]["relative_expanded_uncertainty"] == found["chosen"]["least_relative_expanded_uncertainty"]


def test_a_plan_with_an_incomplete_record_gives_only_a_lower_bound(run, tmp_path):
    (record := tmp_path / "instrument.toml").write_text(
        INSTRUMENT.replace('non_uniformity = { half_width = "1.8 %" }', "")
    )
    done = run("plan", record, "--diffusivity", "100 mm2/s", "--conductivity", "125 W/(m K)", "--out", tmp_path)
    found = json.loads((tmp_path / "plan.json").read_text())
    assert found["chosen"]["relative_expanded_uncertainty"] is None
    assert "lacks the evidence for non-uniform heating" in found["notes"][-1]
    bound = f">{100 * found['chosen']['least_relative_expanded_uncertainty']:#.2g}"
    assert bound in done.out and bound in pages(tmp_path / "plan.pdf")[0]


def test_the_balances_calibration_is_listed_once_and_may_lapse(tmp_path):
    path = with_reference(tmp_path)
    path.write_text(path.read_text().replace('"0.1 mg"', '"0.1 mg", certificate = "BAL-1", valid_until = 2020-01-01'))
    findings = certify(path, tmp_path / "out").findings
    assert sum("lapsed" in finding.message and "[[specimens]] mass" in finding.message for finding in findings) == 1
    assert " ".join(pages(tmp_path / "out/certificate.pdf")).count("Mass BAL-1 2020-01-01") == 1


def test_the_reference_is_taken_from_the_nearest_set_point(tmp_path):
    path = with_reference(tmp_path)
    table = (tmp_path / "shots.csv").read_text()
    for number in range(4):  # With so much energy, these shots would show in the heat capacity.
        (tmp_path / f"warm{number}.csv").write_text((tmp_path / f"R{number}.csv").read_text())
        table += f"\nwarm{number}.csv,R,308,100"
    (tmp_path / "shots.csv").write_text(table)
    values = {value.property: value.budget.value for value in certify(path).indicative}
    assert values["heat_capacity"] == approx(1000, rel=0.005)
