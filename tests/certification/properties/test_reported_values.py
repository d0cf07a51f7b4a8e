"""The values of a test report."""

import json
import math

import pytest
from GTC import ureal
from python_calamine import CalamineWorkbook
from sample_reports import CAPACITY, DENSITY, diffusivity, heat_capacity, report
from support import certify, edit, evaluated

import metro

WEIGHED = 'diameter = "10 mm"\nmass = { value = "0.3142 g", standard = "1 mg" }\nthickness ='
EXPANSION = 'expansion = { coefficient = "2e-5 1/K", reference = "300 K", standard = "20 %" }'


def at_temperatures(path, *kelvins):
    listed = ", ".join(f'"{kelvin} K"' for kelvin in kelvins)
    edit(path, "[test]", f"[test]\ntemperatures = [{listed}]")


@pytest.mark.parametrize("weighed", [False, True])
def test_the_conductivity_agrees_with_gtc(tmp_path, weighed):
    path = report(tmp_path, levels=(301, 699))
    edit(tmp_path / "instrument.toml", '"2 um"', '"30 um"')
    edit(path, 'expansion = "none"', EXPANSION)
    if weighed:
        edit(path, "thickness =", WEIGHED)
    row = evaluated(path).reported[-1]
    others = math.hypot(*(share for id_, share in row.diffusivity.contributions.items() if id_ != "thickness"))

    length = ureal(2e-3, 30e-6) + ureal(0, 1e-6 / 3**0.5, 2)
    stretch = 1 + ureal(2e-5, 4e-6) * (699 - 300)
    alpha = diffusivity(699) * (length / 2e-3 * stretch) ** 2 * ureal(1, others)
    if weighed:
        density = ureal(0.3142e-3, 1e-6) / (math.pi / 4 * ureal(0.01, 1e-5) ** 2 * length)
    else:
        density = ureal(2000, 20 / 3**0.5)
    expected = alpha * density / stretch**3 * heat_capacity(699) * ureal(1, 0.02)

    assert row.conductivity.value == pytest.approx(expected.x, rel=1e-5)
    assert row.conductivity.standard_uncertainty == pytest.approx(expected.u, rel=1e-5)
    assert math.hypot(*dict(row.conductivity_shares).values()) == pytest.approx(expected.u / expected.x, rel=1e-5)


def test_a_sample_has_the_values_that_it_has_alone(tmp_path):
    alone = certify(report(tmp_path)).reported
    path = report(tmp_path, scales=(1.0, 3.0))
    with path.open("a") as file:
        file.write('[[samples]]\nname = "B"\ndensity = { value = "4 g/cm^3", half_width = "1 %" }\n')
    both = certify(path)
    first, second = ([value for value in both.reported if value.sample == name] for name in "AB")
    assert [(value.value, value.expanded_uncertainty) for value in first] == [
        (value.value, value.expanded_uncertainty) for value in alone
    ]
    assert (second[3].property, second[3].value) == ("conductivity", pytest.approx(6 * first[3].value, rel=1e-4))
    assert not [finding for finding in both.findings if finding.effect == "hold"]
    assert [value.sample for value in both.certified] == [*"AAAAABBBBB"]


def test_only_the_discs_of_one_sample_are_combined(tmp_path):
    path = report(tmp_path, scales=(1.0, 1.0, 2.0))
    with path.open("a") as file:
        file.write('[[samples]]\nname = "Pair"\nspecimens = ["A", "B"]\n')
    pair, single = evaluated(path).samples
    assert [len(sample.certified[0].specimens) for sample in (pair, single)] == [2, 1]
    assert pair.reported[0].density.standard_uncertainty == pytest.approx(20 / 3**0.5)


def test_a_finding_names_its_sample(tmp_path):
    path = report(tmp_path, scales=(1.0, 3.0))
    edit(path, '["1.999 mm", "2.000 mm", "2.001 mm"]', '"2 mm"')
    warnings = certify(path).warnings
    assert [text[:20] for text in warnings if text.startswith("Sample")] == ["Sample A: Specimen A"]


@pytest.mark.parametrize(("levels", "wanted"), [((301, 399, 502, 598, 699), (300, 450, 700)), ((301, 399), (300, 400))])
def test_round_temperatures(tmp_path, levels, wanted):
    at_temperatures(path := report(tmp_path, levels=levels), *wanted)
    rows = evaluated(path).reported
    assert [row.temperature for row in rows] == list(wanted)
    for row, kelvin in zip(rows, wanted, strict=True):
        assert row.conductivity.value == pytest.approx(diffusivity(kelvin) * 2000 * heat_capacity(kelvin), rel=3e-4)


@pytest.mark.parametrize(
    ("levels", "kelvin", "transitions", "why"),
    [
        ((301, 399, 502, 598), 650, "[]", "not extrapolated"),
        ((301, 399), 350, "[]", "no temperature function"),
        ((301, 399), 402, '["400 K"]', "a transition"),
    ],
)
def test_no_value_is_given_where_none_is_known(tmp_path, levels, kelvin, transitions, why):
    at_temperatures(path := report(tmp_path, levels=levels), kelvin)
    edit(path, "transitions = []", f"transitions = {transitions}")
    with pytest.raises(metro.InputError, match=f"sample A: test.temperatures.*{why}"):
        evaluated(path)


def test_the_heat_capacity_must_span_the_levels(tmp_path):
    with pytest.raises(metro.InputError, match=r"from 290\.0 K to 710\.0 K, and the report needs it at 800\.0 K"):
        evaluated(report(tmp_path, levels=(301, 800)))


def test_one_heat_capacity_over_a_wide_range_is_held(tmp_path):
    path = report(tmp_path, values=(DENSITY, 'heat_capacity = { value = "800 J/(kg K)", half_width = "3 %" }'))
    with pytest.raises(metro.InputError, match="one_heat_capacity"):
        evaluated(path)


def test_the_cmc_reaches_the_conductivity(tmp_path):
    edit(path := report(tmp_path, levels=(301, 399)), "status =", 'cmc = "10 %"\nstatus =')
    conductivity = evaluated(path).reported[0].conductivity
    assert conductivity.expanded_uncertainty / conductivity.value > math.hypot(0.1, 0.04)


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("T/K,cp\n300,800\n700,900\n", "the unit is missing"),
        ("T/K,cp/(J/(kg K))\n300,0.8\n700,0.9\n", "check the unit"),
        ("T/K,cp/(J/(kg K))\n300,800\n700,900\n300,810\n", "one run"),
        ("T/K,cp/(J/(kg K))\n300,800\n500,\n700,900\n", "line 3"),
        ("T/K,signal/mW\n300,8\n700,9\n", "no row of titles"),
    ],
)
def test_a_faulty_heat_capacity_table_is_refused(tmp_path, table, why):
    path = report(tmp_path)
    (tmp_path / "dsc.csv").write_text(table)
    with pytest.raises(metro.InputError, match=why):
        evaluated(path)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (DENSITY, "", "needs a density"),
        ("2 g/cm^3", "2 kg/m^3", "no solid has a density"),
        ('sampling = "By the customer"', "", r"\[test\] sampling"),
        ('"Argon"', '"TBD"', r"Fill in \[test\] atmosphere"),
        ("received = 2026-02-20", "received = 2026-03-20", "is after the day on which it was measured"),
        ('kind = "test"', 'kind = "calibration"', "for a test report"),
        ("[[specimens]]", '[[samples]]\nname = "Z"\n[[specimens]]', "no specimen"),
        ('id = "A"', f'id = "A"\n{CAPACITY}', "marks a reference disc"),
    ],
)
def test_a_faulty_campaign_is_refused(tmp_path, old, new, why):
    edit(path := report(tmp_path, levels=(301, 399)), old, new)
    with pytest.raises(metro.InputError, match=why):
        evaluated(path)


def test_results_that_name_no_thickness_are_corrected_for_expansion(tmp_path):
    edit(path := report(tmp_path, levels=(301, 699)), 'expansion = "none"', EXPANSION)
    stretch = 1 + 2e-5 * (699 - 300)
    assert evaluated(path).certified[-1].diffusivity == pytest.approx(diffusivity(699) * stretch**2, rel=1e-5)


def test_a_vendors_pulse_integral_is_not_taken_for_joules(tmp_path):
    path = report(tmp_path, levels=(301, 399))
    edit(path, 'extrapolation = { standard = "0.3 %" }', "")
    edit(path, "thickness =", 'diameter = "10 mm"\nthickness =')
    without = evaluated(path).certified[0].contributions["extrapolation"]
    rows = [row.removeprefix("A,") + ",0.01" for row in (tmp_path / "shots.csv").read_text().splitlines()[1:]]
    (tmp_path / "vendor.csv").write_text("\n".join(["temperature/K,diffusivity/(mm^2/s),pulse_integr", *rows]))
    (tmp_path / "shots.csv").write_text("file,specimen\nvendor.csv,A\n")
    assert evaluated(path).certified[0].contributions["extrapolation"] == pytest.approx(without)


# Maier and Kelley's form, with rough coefficients for alumina and for graphite, in J/(kg K).
CURVES = [
    lambda kelvin: 1126 + 0.1255 * kelvin - 3.48e7 / kelvin**2,
    lambda kelvin: 1430 + 0.356 * kelvin - 7.3e7 / kelvin**2,
]


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("listed", [(300, 700), (300, 310, 320, 690, 700), (300, 500, 700)])
def test_a_sparse_heat_capacity_is_charged_for_its_bend(tmp_path, curve, listed):
    path = report(tmp_path, values=(DENSITY, CAPACITY.replace("4 %", "1 %")))
    (tmp_path / "dsc.csv").write_text("T/K,Cp/(J/(kg*K))\n" + "".join(f"{at},{curve(at)}\n" for at in listed))
    result = evaluated(path)
    for row in result.reported:
        assert abs(row.heat_capacity.value - curve(row.temperature)) < row.heat_capacity.expanded_uncertainty
    assert "sparse_heat_capacity" in [finding.id for finding in result.findings]


def test_a_dense_heat_capacity_is_not_remarked_on(tmp_path):
    result = evaluated(report(tmp_path))
    assert "sparse_heat_capacity" not in [finding.id for finding in result.findings]
    for row in result.reported:
        assert row.heat_capacity.expanded_uncertainty / row.heat_capacity.value == pytest.approx(0.04, rel=1e-4)


def test_the_exported_budgets_are_those_of_the_reports_table(tmp_path, run):
    path = report(tmp_path, scales=(1.0, 1.6))
    (tmp_path / "shots.csv").write_text((tmp_path / "shots.csv").read_text().replace("B,399", "B,401"))
    named = [
        sheet["name"] for sheet in json.loads(run("budget", path, "--temperature", "399 K", "--json").out)["results"]
    ]
    assert named == [
        f"{name} at {kelvin} K, sample {sample}"
        for name in ("α", "Conductivity")
        for sample, kelvin in (("A", 399.0), ("B", 401.0))
    ]
    at_temperatures(path, 350, 450)
    done = run("budget", path, "--temperature", "450 K", "--json", "--out", tmp_path / "budget.xlsx")
    values = [sheet["value"] for sheet in json.loads(done.out)["results"]]
    alphas = [scale * diffusivity(450) for scale in (1.0, 1.6)]
    expected = [1e6 * alpha for alpha in alphas] + [2000 * heat_capacity(450) * alpha for alpha in alphas]
    assert values == pytest.approx(expected, rel=0.003)
    summary = CalamineWorkbook.from_path(tmp_path / "budget.xlsx").get_sheet_by_index(0).to_python()
    assert sorted(row[1] for row in summary if row[0] == "450.0") == pytest.approx(sorted(values))
