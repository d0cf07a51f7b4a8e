"""What a campaign of format 2 must declare, and what one of format 1 is said to assume."""

import pytest
from support import campaign, certify, edit, evaluated, pages

import metro
from metro.files.campaign.campaign_file import load_campaign

DECLARED = {
    "coating": 'coating = "none"',
    "expansion": 'expansion = "none"',
    "transitions": "transitions = []",
    "homogeneity": 'homogeneity = "Cut from one rod."',
    "stability": 'stability = "Unchanged in ten years."',
}
COAT = """density = { value = "1800 kg/m^3", half_width = "1 %" }
heat_capacity = { value = "710 J/(kg K)", half_width = "3 %" }
[specimens.coating]
thickness_below = "1 um"
diffusivity = { value = "1.5 mm^2/s", half_width = "20 %" }
volumetric_heat_capacity = { value = "1.3e6 J/(m^3 K)", half_width = "10 %" }
"""


def declaring(folder, format=2, thicknesses=(2.0,), levels=(300, 450, 600, 750), **lines):
    """An issued campaign that declares everything, but for `lines`."""
    path = campaign(folder, thicknesses, levels, rises=(1, 2, 4), points=120)
    edit(path, "format = 1", f"format = {format}")
    edit(path, 'status = "draft"', 'country = "JP"\nstatus = "issued"')
    edit(path, "[analysis]", "\n".join((DECLARED | lines).values()) + "\n[analysis]")
    return path


@pytest.mark.parametrize("format", [1, 2])
def test_a_campaign_that_declares_everything_assumes_nothing(tmp_path, format):
    path = declaring(tmp_path, format)
    edit(tmp_path / "instrument.toml", "format = 1", "format = 2")
    result = evaluated(path)
    assert result.function and result.campaign.specimens[0].construction.uncoated
    assert not {"assumed", "not_declared"} & {finding.name for finding in result.findings}


@pytest.mark.parametrize("key", DECLARED)
def test_format_2_is_not_issued_without_a_declaration(tmp_path, key):
    with pytest.raises(metro.InputError, match=key) as refusal:
        certify(declaring(tmp_path, **{key: ""}))
    assert len(str(refusal.value).splitlines()) == 2 and "accept" not in str(refusal.value)


def test_only_format_2_needs_the_country(tmp_path):
    edit(path := declaring(tmp_path), 'country = "JP"', "")
    with pytest.raises(metro.InputError, match=r"\[certificate\] country is missing"):
        certify(path)
    edit(path, "format = 2", "format = 1")
    assert certify(path).certified


def test_an_empty_statement_declares_nothing(tmp_path):
    with pytest.raises(metro.InputError, match="stability is neither"):
        certify(declaring(tmp_path, stability='stability = " "'))


def test_a_calibration_without_a_function_declares_less(tmp_path):
    path = declaring(tmp_path, levels=(300, 600), transitions="", homogeneity="", stability="")
    edit(path, "status", 'kind = "calibration"\ncustomer = "Test customer"\nconditions = "In vacuum."\nstatus')
    assert not [finding for finding in certify(path).findings if finding.effect == "hold"]


@pytest.mark.parametrize("word", ['"None"', '"no"', "false", '"not corrected"', '"as_gauged"', '"Gauged thickness"'])
def test_words_for_the_gauged_thickness(tmp_path, word):
    read = load_campaign(declaring(tmp_path, expansion=f"expansion = {word}", coating='coating = "Uncoated"')).campaign
    assert read.as_gauged and read.expansion is None and read.specimens[0].construction.uncoated


@pytest.mark.parametrize("value", ['"yes"', "true", "{}", '{ half_width = "10 %" }'])
def test_an_expansion_that_says_nothing_is_refused(tmp_path, value):
    with pytest.raises(metro.InputError, match=r"material\.expansion"):
        load_campaign(declaring(tmp_path, expansion=f"expansion = {value}"))


def test_a_contribution_of_that_name_is_a_declaration(tmp_path):
    path = declaring(tmp_path, coating="", expansion="", homogeneity="", stability="")
    terms = "".join(f'{name} = {{ half_width = "0.3 %" }}\n' for name in ("Coating", "expansion", "homogeneity"))
    edit(path, "[analysis]", f'[contributions]\n{terms}[stability]\ntable = "stability.csv"\n[analysis]')
    (tmp_path / "stability.csv").write_text("time/months,diffusivity/(mm^2/s)\n0,100.0\n24,100.1\n48,99.9\n72,100.0\n")
    result = evaluated(path)
    assert not any(finding.blocks for finding in result.findings)
    assert not result.campaign.specimens[0].construction.uncoated


def test_the_coat_of_one_specimen_says_nothing_of_another(tmp_path):
    path = declaring(tmp_path, thicknesses=(2.0, 3.0), levels=(300, 600), coating=COAT.split("[spec")[0])
    path.write_text(path.read_text() + COAT[COAT.index("[spec") :])
    with pytest.raises(metro.InputError, match="whether specimen A is coated"):
        certify(path)


def test_format_1_is_issued_and_prints_its_assumptions(tmp_path):
    path = declaring(tmp_path, 1, coating="", expansion="", transitions="", homogeneity="")
    certify(path, tmp_path / "out")
    text = " ".join(pages(tmp_path / "out/certificate.pdf"))
    for words in ("Assumed", "no coat on", "no thermal expansion", "no transition", "measured discs only"):
        assert words in text
    assert "Stability Unchanged in ten years." in text and "stays stable" not in text and "[material]" not in text
