"""Campaigns that are fitted with the penetration model or the participating medium."""

import pytest
from optical_records import DIFFUSIVITY, THICKNESS, TIME, noisy, penetrated, radial_factor, radiating
from pytest import approx
from support import CAMPAIGN, INSTRUMENT, certify, curve_text, edit, evaluated, pages

import metro
from metro.simulation.design import design_like

DIAMETER = 12e-3


def campaign(folder, rise, model, keys="", noise=0.002, diameter='diameter = "12 mm"'):
    """One simulated disc at one level."""
    table = ["file,specimen,temperature/K"]
    for number in range(1, 5):
        signal = number * noisy(rise * radial_factor(DIAMETER), noise, seed=number)
        (folder / f"{number}.csv").write_text(curve_text(TIME, signal))
        table.append(f"{number}.csv,A,900")
    (folder / "shots.csv").write_text("\n".join(table) + "\n")
    (folder / "instrument.toml").write_text(INSTRUMENT)
    analysis = f'model = "{model}"\ntemperature_coefficient = "0 %/K"\n{keys}\n'
    specimen = f'[[specimens]]\nid = "A"\nthickness = ["1.999 mm", "2.001 mm"]\n{diameter}\n'
    (folder / "campaign.toml").write_text(CAMPAIGN + analysis + specimen)
    return folder / "campaign.toml"


@pytest.mark.parametrize("rules", ["nmij", "measured"])
@pytest.mark.parametrize(
    ("model", "rise", "id_"),
    [("penetration", penetrated(0.1), "penetration"), ("participating", radiating(1, 5), "radiation")],
)
def test_every_contribution_is_evaluated(tmp_path, rules, model, rise, id_):
    (value,) = certify(campaign(tmp_path, rise, model, f'rules = "{rules}"')).certified
    assert None not in value.contributions.values()
    assert value.diffusivity == approx(DIFFUSIVITY, rel=0.01)
    assert abs(value.diffusivity - DIFFUSIVITY) < value.expanded_uncertainty
    assert 0.001 < value.contributions[id_] < 0.005
    assert value.contributions["fit_window"] < 0.005


@pytest.mark.parametrize(("model", "rise"), [("penetration", penetrated(0.1)), ("participating", radiating(1, 5))])
def test_an_uneven_beam_counts_by_what_it_does_to_this_fit(tmp_path, model, rise):
    even = radial_factor(DIAMETER)
    hot_centre = 0.98 * even + 0.02 * radial_factor(DIAMETER, beam=0.6)

    def change(curve, name):
        uneven, plain = (
            metro.fit(TIME, noisy(curve * factor, 1e-4), THICKNESS, model=name, diameter=DIAMETER).diffusivity
            for factor in (hot_centre, even)
        )
        return uneven / plain - 1

    ratio = change(rise, model) / change(penetrated(0.001), "disc")
    (value,) = certify(campaign(tmp_path, rise, model)).certified
    assert ratio > 1.5
    assert 0.9 < value.contributions["non_uniform_heating"] / (ratio * 0.018 / 3**0.5) < 1.3


def test_the_assumed_emissivity_covers_the_end_of_its_range(tmp_path):
    path = campaign(tmp_path, radiating(1, 0.5, emissivity=1.0), "participating", "albedo_half_width = 0", noise=5e-4)
    result = certify(path)
    (value,) = result.certified
    error = abs(value.diffusivity / DIFFUSIVITY - 1)
    assert 0.01 < error < 2 * value.contributions["radiation"]
    assert any("emissivity is taken to lie in the range 0.7–1" in warning for warning in result.warnings)

    edit(path, "albedo_half_width", "emissivity = 1\nemissivity_half_width = 0.01\nalbedo_half_width")
    result = certify(path)
    (value,) = result.certified
    assert value.diffusivity == approx(DIFFUSIVITY, rel=0.01)
    assert value.contributions["radiation"] < 0.003
    assert not any("emissivity" in warning for warning in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "rise", "id_", "need"),
    [
        ("participating", radiating(10, 0.5), "radiation", "part conduction from radiation"),
        ("penetration", penetrated(0.001), "penetration", "show a penetration"),
    ],
)
def test_unresolved_optics_are_not_issued(tmp_path, model, rise, id_, need):
    path = campaign(tmp_path, rise, model, noise=0.004)
    (value,) = certify(path).certified
    assert value.contributions[id_] is None
    edit(path, '"draft"', '"issued"')
    with pytest.raises(metro.InputError, match=need):
        certify(path, tmp_path / "out")


def test_the_rim_needs_the_diameter(tmp_path):
    result = certify(campaign(tmp_path, penetrated(0.1), "penetration", diameter=""))
    assert result.certified[0].contributions["penetration"] is None
    assert any("diameter" in warning for warning in result.warnings)


@pytest.mark.slow
def test_the_certificate_names_the_model_and_verifies(run, tmp_path):
    certify(campaign(tmp_path, radiating(1, 5), "participating"), tmp_path / "out")
    text = " ".join(pages(tmp_path / "out/certificate.pdf"))
    assert "participating medium" in text
    assert "Radiation in the specimen" in text
    assert run("verify", tmp_path / "out/certificate.pdf").status == 0


def test_they_are_not_simulated(tmp_path):
    with pytest.raises(metro.InputError, match="simulates neither"):
        design_like(evaluated(campaign(tmp_path, penetrated(0.1), "penetration")))


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("penetration", 'free = ["time_zero"]', "cannot free time_zero"),
        ("penetration", 'method = "parker"', "analysis.method"),
        ("participating", "emissivity = 85", "emissivity"),
        ("disc", "emissivity = 0.8", "emissivity: the disc model takes none"),
        ("disc", "albedo_half_width = 0.1", "only the participating model"),
        (
            "participating",
            '[properties]\nheat_transfer = { temperatures = ["900 K"], values = ["9 W/(m^2 K)"], half_width = "5 %" }',
            "properties.heat_transfer",
        ),
    ],
)
def test_refusals(tmp_path, model, keys, message):
    with pytest.raises(metro.InputError, match=message):
        certify(campaign(tmp_path, penetrated(0.1), model, keys))
