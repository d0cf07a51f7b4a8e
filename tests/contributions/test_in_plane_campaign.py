"""Campaigns on an anisotropic disc seen on a ring. All records are simulated by finite volumes."""

import json
from dataclasses import replace

import pytest
from ring_records import Ring, noisy
from support import CAMPAIGN, INSTRUMENT, certify, curve_text, edit, evaluated, pages
from typer.testing import CliRunner

import metro
from metro.cli.app import app
from metro.simulation.design import design_like

DETECTOR = """[detector]
ring_inner_diameter = "10 mm"
ring_outer_diameter = "14 mm"
ring_uncertainty = { standard = "0.3 %" }
"""
BEAM = """[diameter]
calliper = { standard = "20 um" }
[beam]
diameter = "4 mm"
diameter_uncertainty = { standard = "0.1 mm" }
"""
SHEET = Ring()
FOIL = Ring(thickness=50e-6, axial=1e-4, loss=2e-5)


def campaign(folder, ring=SHEET, rules="nmij", rises=(1, 2, 3, 4)):
    """The files state the default ring and beam, whatever the true ones are."""
    time, rise = ring.record(half_times=14, points=1000)
    table = "file,temperature/K\n"
    for number, height in enumerate(rises):
        (folder / f"{number}.csv").write_text(curve_text(time, height * noisy(rise, 0.004 / height, number)))
        table += f"{number}.csv,300\n"
    (folder / "shots.csv").write_text(table)
    instrument = INSTRUMENT.replace("[detector]\n", DETECTOR).replace("[beam]\n", BEAM).replace("1.8 %", "0.1 %")
    (folder / "instrument.toml").write_text(instrument)
    readings = [f"{ring.thickness * 1e3 * factor:.5f} mm" for factor in (0.999, 1, 1.001)]
    analysis = f'model = "in-plane"\nrules = "{rules}"\ntemperature_coefficient = "-0.001 %/K"\n'
    specimen = f'[[specimens]]\nid = "A"\nthickness = {readings}\ndiameter = ["19.99 mm", "20.01 mm"]\n'
    (folder / "campaign.toml").write_text(CAMPAIGN + analysis + specimen)
    return folder / "campaign.toml"


def shares(path):
    (value,) = evaluated(path).certified
    return {share.id: share for share in value.shares}


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["nmij", "measured"])
@pytest.mark.parametrize("ring", [SHEET, FOIL], ids=["sheet", "foil"])
def test_the_certified_value_lies_within_u_of_the_radial_diffusivity(tmp_path, ring, rules):
    (value,) = evaluated(campaign(tmp_path, ring, rules)).certified
    assert value.complete
    assert abs(value.diffusivity - ring.radial) < value.expanded_uncertainty < 0.04 * ring.radial
    assert ("axial_diffusivity" in {share.id for share in value.shares}) == (ring is FOIL)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "edits"),
    [
        ('ring_uncertainty = { standard = "0.3 %" }', {"10 mm": "10.03 mm", "14 mm": "14.042 mm"}),
        ('diameter_uncertainty = { standard = "0.1 mm" }', {'"4 mm"': '"4.1 mm"'}),
    ],
    ids=["ring", "beam"],
)
def test_a_diameter_is_charged_by_what_its_error_does_to_the_value(tmp_path, statement, edits):
    path = campaign(tmp_path)
    instrument = tmp_path / "instrument.toml"
    with_it = shares(path)["ring_geometry"].included
    (before,) = evaluated(path).certified
    edit(instrument, statement, "")
    without = shares(path)["ring_geometry"]
    assert without.relative is None
    assert statement.split()[0] in without.needs[0]
    for old, new in edits.items():
        edit(instrument, old, new)
    (after,) = evaluated(path).certified
    change = abs(after.diffusivity / before.diffusivity - 1)
    assert (with_it**2 - without.included**2) ** 0.5 == pytest.approx(change, rel=0.1)


def test_the_thickness_hardly_counts_for_the_diffusivity_but_fully_for_the_density(tmp_path):
    path = campaign(tmp_path, replace(FOIL, loss=0.0))
    edit(path, 'id = "A"', 'id = "A"\nmass = { value = "0.14 g", standard = "0.01 %" }')
    assert shares(path)["thickness"].relative < 1e-4  # The gauge's 2 µm are 4 % of this foil.
    (density,) = evaluated(path).indicative
    assert density.budget.standard_uncertainty / density.budget.value == pytest.approx(0.04, rel=0.01)


def test_a_delay_is_charged_in_full_where_the_radial_diffusivity_is_sensitive_to_it(tmp_path):
    path = campaign(tmp_path, Ring(radial=5e-4))
    edit(tmp_path / "instrument.toml", '"0.001 us"', '"10 us"')
    budget = shares(path)
    assert budget["detector_response"].relative == pytest.approx(budget["pulse_origin"].relative)


def test_expansion_acts_through_the_diameter(tmp_path):
    path = campaign(tmp_path, FOIL)
    (before,) = evaluated(path).certified
    expansion = 'expansion = { coefficient = "1e-4 1/K", reference = "290 K", standard = "100 %" }'
    edit(path, "[analysis]", f"{expansion}\n[analysis]")
    (after,) = evaluated(path).certified
    change = abs(after.diffusivity / before.diffusivity - 1)
    assert shares(path)["thickness"].relative == pytest.approx(change, rel=0.1)


def test_heating_by_the_pulse_is_not_evaluated_without_an_extrapolation(tmp_path):
    assert "several pulse energies" in shares(campaign(tmp_path, rises=(2, 2, 2)))["extrapolation"].needs[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "words"), [("en", "In-plane (radial) thermal diffusivity"), ("ja", "面内（半径方向）熱拡散率")]
)
def test_the_certificate_names_the_direction_and_verifies(tmp_path, language, words):
    path = campaign(tmp_path, FOIL)
    edit(path, "[certificate]", f'[certificate]\nlanguage = "{language}"')
    out = tmp_path / "out"
    certify(path, out)
    assert words in pages(out / "certificate.pdf")[0]
    assert "In-plane (radial) thermal diffusivity" in (out / "certificate.xml").read_text(encoding="utf-8")
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert results["direction"] == "radial"
    assert not [remark for remark in results["warnings"] if "spot is not stated" in remark]
    verdict = CliRunner().invoke(app, ["verify", str(out / "certificate.pdf")])
    assert verdict.exit_code == 0, verdict.output


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("instrument.toml", '"10 mm"', '"3 mm"', "ring_inner_diameter: the ring must lie clear of the beam"),
        ("instrument.toml", 'diameter = "4 mm"', "", r"\[beam\] diameter"),
        ("campaign.toml", '"in-plane"', '"disc"', "the disc model takes no ring"),
        ("campaign.toml", "[analysis]", '[analysis]\nmethod = "parker"', "not for a ring"),
        (
            "campaign.toml",
            "[analysis]",
            '[properties]\nheat_transfer = { temperatures = ["300 K"], values = ["9 W/(m^2 K)"], standard = "5 %" }'
            "\n[analysis]",
            "properties.heat_transfer: the in-plane model",
        ),
        ("shots.csv", "/K\n0.csv,300", "/K,diffusivity/(mm^2/s)\n,300,100", "needs the shots’ curves"),
    ],
)
def test_what_the_model_cannot_give_is_refused(tmp_path, file, old, new, message):
    path = campaign(tmp_path, rises=(1,))
    edit(tmp_path / file, old, new)
    with pytest.raises(metro.InputError, match=message):
        evaluated(path)


def test_the_virtual_instrument_refuses_a_ring(tmp_path):
    with pytest.raises(metro.InputError, match="has no ring"):
        design_like(evaluated(campaign(tmp_path, rises=(1,))))


def test_where_the_diffusivities_trade_the_ring_must_be_known_well(tmp_path):
    path = campaign(tmp_path, replace(SHEET, axial=SHEET.radial / 45))
    assert shares(path)["ring_geometry"].relative
    edit(tmp_path / "instrument.toml", '"0.3 %"', '"1.5 %"')
    assert shares(path)["ring_geometry"].needs == ("a ring that is known to 0.5 %, or a thinner specimen",)
