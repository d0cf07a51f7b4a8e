"""Campaigns of coated and layered specimens, simulated by finite volumes."""

import json
import math

import pytest
from layered_records import CERAMIC_ON_STEEL, COPPER, TWO_PLATES, coated_copper, layered_campaign
from pytest import approx
from support import certify, edit, pages

from metro import InputError

CAPACITY = """density = { value = "8935 kg/m^3", half_width = "1 %" }
heat_capacity = { value = "385 J/(kg K)", half_width = "3 %" }
"""
THICKNESS = 'thickness = { value = "10 um", standard = "1 um" }'
COATING = f"""[material.coating]
{THICKNESS}
diffusivity = {{ value = "1 mm^2/s", standard = "10 %" }}
volumetric_heat_capacity = {{ value = "1.2e6 J/(m^3 K)", standard = "5 %" }}
"""
STEEL_DIFFUSIVITY = 'diffusivity = { value = "4 mm^2/s", standard = "1 %" }'
ON_STEEL = f"""[[material.layers]]
volumetric_heat_capacity = {{ value = "2.5e6 J/(m^3 K)", standard = "1 %" }}
[[material.layers]]
thickness = {{ value = "2 mm", standard = "0.1 %" }}
{STEEL_DIFFUSIVITY}
volumetric_heat_capacity = {{ value = "3.8e6 J/(m^3 K)", standard = "1 %" }}
"""
PLATES = """[[material.layers]]
thickness = { value = "1 mm", standard = "1 um" }
diffusivity = { value = "117 mm^2/s", standard = "1 %" }
volumetric_heat_capacity = { value = "3.44e6 J/(m^3 K)", standard = "1 %" }
[[material.layers]]
diffusivity = { value = "68 mm^2/s", standard = "1 %" }
volumetric_heat_capacity = { value = "2.42e6 J/(m^3 K)", standard = "1 %" }
contact_resistance = "unknown"
"""


def coated(folder, thicknesses=(2e-3,), coat=1e-5, material=CAPACITY + COATING):
    return layered_campaign(folder, [coated_copper(each, coat) for each in thicknesses], material, thicknesses)


def bounded(folder, coat, bound):
    material = CAPACITY + COATING.replace(THICKNESS, f'thickness_below = "{bound}"')
    return coated(folder, (1e-3, 2e-3, 3e-3, 4e-3), coat, material)


def part(budget, source):
    frame = budget.to_frame()
    return math.hypot(*frame.contribution[frame.source == source]) / budget.value


def refitted(path, old, new):
    """The relative change of the certified value, by fitting every shot again."""
    before = certify(path).certified[0].diffusivity
    edit(path, old, new)
    after = certify(path).certified[0].diffusivity
    edit(path, new, old)
    return after / before - 1


def test_a_stated_coat_is_modelled_and_its_inputs_are_charged(tmp_path):
    path = coated(tmp_path)
    (value,) = certify(path).certified
    assert value.diffusivity == approx(COPPER, rel=0.002)
    assert None not in value.contributions.values() and len(value.contributions) == 11
    for source, old, at_the_worse_end in [
        ("Thickness of the coat", '"10 um"', '"12 um"'),
        ("Diffusivity of the coat", '"1 mm^2/s"', '"0.8 mm^2/s"'),
        ("ρc of the coat", '"1.2e6', '"1.32e6'),
    ]:
        # The refit's Biot number stops at zero, which can lessen the change.
        assert 0.97 < 2 * part(value.budget, source) / abs(refitted(path, old, at_the_worse_end)) < 1.15


def test_a_specimen_may_be_bare(tmp_path):
    stacks = [coated_copper(1e-3), coated_copper(2e-3)[1:2]]
    path = layered_campaign(tmp_path, stacks, CAPACITY + COATING, (1e-3, 2e-3))
    path.write_text(path.read_text() + 'coating = "none"\n')
    result = certify(path)
    assert result.certified[0].diffusivity == approx(COPPER, rel=0.002)
    assert "The values allow for a coat of 10 µm on each face of specimen A." in result.warnings


def test_a_table_is_corrected_to_first_order(tmp_path):
    path = coated(tmp_path, (1e-3,))
    # A slab fit of 1 mm of copper under 10 µm coats is 9.43 % low, by coat-bias.csv.
    rows = "".join(f"{shot},A,300,{117 * (1 - 0.0943) + step}\n" for shot, step in enumerate((-0.1, 0, 0.1), 1))
    (tmp_path / "shots.csv").write_text("shot,specimen,temperature/K,diffusivity/(mm^2/s)\n" + rows)
    result = certify(path, tmp_path / "out")
    assert result.certified[0].diffusivity == approx(COPPER, rel=0.003)
    # The delay goes as the square of the coat's thickness.
    assert part(result.certified[0].budget, "Thickness of the coat") == approx(0.1 * (0.014 + 2.2 * 0.089), rel=0.1)
    assert "corrected for the coats here" in " ".join(pages(tmp_path / "out/certificate.pdf"))


@pytest.mark.slow
def test_a_coat_within_its_bound_is_covered(tmp_path):
    (value,) = certify(bounded(tmp_path, 8e-6, "10 um"), tmp_path / "out").certified
    assert 0.005 * COPPER < COPPER - value.diffusivity < value.expanded_uncertainty
    assert "the trend does not contradict it" in " ".join(pages(tmp_path / "out/certificate.pdf"))


def test_the_trend_with_thickness_finds_a_coat_beyond_its_bound(tmp_path):
    path = bounded(tmp_path, 2e-5, "3 um")
    edit(path, '"draft"', '"issued"')
    with pytest.raises(InputError, match="thicker or slower than stated"):
        certify(path)


def test_the_known_layers_errors_grow(tmp_path):
    path = layered_campaign(tmp_path, [CERAMIC_ON_STEEL], ON_STEEL)
    (value,) = certify(path).certified
    assert value.diffusivity == approx(4.5e-7, rel=0.005)
    assert None not in value.contributions.values()
    assert part(value.budget, "Diffusivity of layer 2") == approx(0.021, rel=0.08)
    for source, old, new in [("Thickness of layer 2", '"2 mm"', '"2.002 mm"'), ("ρc of layer 1", '"2.5e6', '"2.525e6')]:
        assert part(value.budget, source) == approx(abs(refitted(path, old, new)), rel=0.05)
    # The gauge's 2 µm all go to the ceramic, and a clock's error grows since the steel's time is fixed.
    thicker = refitted(path, '"2.2998 mm", "2.3000 mm", "2.3002 mm"', '"2.3018 mm", "2.3020 mm", "2.3022 mm"')
    assert part(value.budget, "Gauge") == approx(thicker, rel=0.05)
    assert value.contributions["time_base"] == approx((1 + 2.1) * 1e-4 / math.sqrt(3), rel=0.05)


def test_the_worse_end_of_a_known_layers_interval_is_covered(tmp_path):
    slower = (CERAMIC_ON_STEEL[0], (2e-3, 0.92 * 4e-6, 3.8e6, 0))
    path = layered_campaign(
        tmp_path, [slower], ON_STEEL.replace('^2/s", standard = "1 %"', '^2/s", half_width = "8 %"')
    )
    (value,) = certify(path).certified
    assert 0.7 < (4.5e-7 - value.diffusivity) / value.expanded_uncertainty < 1


def test_the_thermometer_acts_through_the_known_layer(tmp_path):
    falling = 'temperatures = ["250 K", "350 K"], values = ["4.6 mm2/s", "3.4 mm2/s"]'
    path = layered_campaign(tmp_path, [CERAMIC_ON_STEEL], ON_STEEL.replace('value = "4 mm^2/s"', falling))
    (value,) = certify(path).certified
    one_kelvin = refitted(path, '"250 K", "350 K"', '"249 K", "349 K"')
    assert one_kelvin > 0.005 and part(value.budget, "Thermocouple") == approx(one_kelvin, rel=0.03)


def test_a_film_that_the_gauge_cannot_resolve_is_refused(tmp_path):
    path = layered_campaign(tmp_path, [((2e-5, 2e-9, 2.5e6, 0), CERAMIC_ON_STEEL[1])], ON_STEEL)
    edit(path, 'standard = "0.1 %"', 'standard = "0.1 um"')
    edit(tmp_path / "instrument.toml", '"2 um"', '"4 um"')
    with pytest.raises(InputError, match=r"toml: thickness: .* do not determine"):
        certify(path)


def test_a_layers_thickness_may_be_its_readings(tmp_path):
    readings = ON_STEEL.replace('value = "2 mm", standard = "0.1 %"', 'readings = ["1.999 mm", "2 mm", "2.001 mm"]')
    (value,) = certify(layered_campaign(tmp_path, [CERAMIC_ON_STEEL], readings)).certified
    assert value.diffusivity == approx(4.5e-7, rel=0.005)


def test_contacts_between_unlike_plates_are_not_combined(tmp_path):
    thinner = (TWO_PLATES[0], (1e-3, *TWO_PLATES[1][1:]))
    with pytest.raises(InputError, match="a campaign of its own"):
        certify(layered_campaign(tmp_path, [TWO_PLATES, thinner], PLATES))


def test_each_specimens_own_coat_has_its_own_error(tmp_path):
    path = coated(tmp_path, (1.5e-3, 2e-3), material=CAPACITY)
    own = COATING.replace("material.", "specimens.")
    edit(path, '[[specimens]]\nid = "B"', own + '[[specimens]]\nid = "B"')
    path.write_text(path.read_text() + own)
    sources = set(certify(path).certified[0].budget.to_frame().source)
    assert {"Thickness of the coat, specimen A", "Thickness of the coat, specimen B", "ρc of the coat"} <= sources


def test_a_coat_that_is_ignored_is_not_called_allowed_for(tmp_path):
    path = coated(tmp_path)
    edit(path, "[analysis]", '[analysis]\nmodel = "transparent"')
    remarks = " ".join(certify(path).warnings)
    assert "not corrected for it" in remarks and "allow for a coat" not in remarks
    edit(path, 'model = "transparent"', 'method = "parker"')
    with pytest.raises(InputError, match=r"analysis\.method"):
        certify(path)


def test_a_bound_beyond_the_first_order_is_not_evaluated(tmp_path):
    material = CAPACITY + COATING.replace(THICKNESS, 'thickness_below = "20 um"')
    assert certify(coated(tmp_path, (5e-4,), 1.9e-5, material)).certified[0].contributions["coating"] is None


def test_a_contact_resistance(tmp_path):
    path = layered_campaign(tmp_path, [TWO_PLATES], PLATES)
    (contact,) = certify(path, tmp_path / "out").indicative
    assert (contact.property, contact.budget.value) == ("contact_resistance", approx(1e-4, rel=0.003))
    edit(path, '"3.44e6', '"3.4744e6')
    changed = certify(path).indicative[0].budget.value / contact.budget.value - 1
    assert part(contact.budget, "ρc of layer 1") == approx(abs(changed), rel=0.05)
    text = " ".join(pages(tmp_path / "out/certificate.pdf"))
    assert "effective diffusivity" in text and "are 1 mm, 2 mm thick" in text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"2 mm"', '"3 mm"', r"layers\.thickness: the stated layers add up to 3 mm"),
        (STEEL_DIFFUSIVITY, "", r"layers\[1\]\.diffusivity and layers\[2\]\.diffusivity"),
        ('^2/s", standard = "1 %"', '^2/s", standard = "10 %"', r"layers\[2\]\.diffusivity: .* do not determine"),
        ("[analysis]", '[analysis]\nmodel = "slab"', "layers"),
        ('"4 mm^2/s"', '"4 m2/s"', r"layers\[2\]\.diffusivity: .*check its unit"),
        ('"3.8e6 J/(m^3 K)"', '"3.8 kJ/m3K"', r"layers\[2\]\.volumetric_heat_capacity: .*check its unit"),
        ("layers]]\n", 'layers]]\nthickness = { value = "0.28 mm", standard = "1 um" }\n', "uncertainties allow"),
        ('standard = "0.1 %"', 'readings = ["1.9 mm", "1.91 mm"]', "either `readings` or a `value`"),
    ],
)
def test_layers_that_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        path = layered_campaign(tmp_path, [CERAMIC_ON_STEEL], ON_STEEL)
        edit(path, old, new)
        certify(path)


@pytest.mark.parametrize(
    ("material", "cause"),
    [
        (COATING, r"material\.heat_capacity: it is missing"),
        (CAPACITY.partition("\n")[2] + COATING, r"material\.density: it is missing"),
        (CAPACITY + COATING.replace(THICKNESS, ""), r"material\.coating\.thickness: state it"),
        (CAPACITY + COATING.replace('"10 um"', '"10 mm"'), r"coating\.thickness: 10 mm is no coat"),
        (CAPACITY.replace('"385', '"0.385') + COATING, r"material: no solid or liquid has a ρc .*check its unit"),
        ('coating = "graphite"', r'material\.coating: give a table with its keys, or "none"'),
    ],
)
def test_coats_that_are_refused(tmp_path, material, cause):
    with pytest.raises(InputError, match=cause):
        certify(coated(tmp_path, material=material))


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("kind", ["coat", "contact"])
def test_their_certificates_verify(run, tmp_path, kind, language):
    path = coated(tmp_path) if kind == "coat" else layered_campaign(tmp_path, [TWO_PLATES], PLATES)
    edit(path, "[material]", f'language = "{language}"\n[material]')
    certify(path, tmp_path / "out")
    found = run("verify", tmp_path / "out/certificate.pdf", "--json")
    assert found.status == 0, json.loads(found.out)
