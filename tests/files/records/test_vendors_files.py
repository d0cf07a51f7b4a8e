"""Vendors' files and result tables as laboratories keep them, and files that are neither. All data are simulated."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import CAMPAIGN, INSTRUMENT, certify, curve_text, evaluated, shot

from metro import InputError, MetroWarning
from metro.files.records.layouts import read_file
from metro.files.records.reading import Companion, Context

TIME, SIGNAL = shot(points=400, noise=0.001)
CURVE = curve_text(TIME, SIGNAL, "#Time/ms,#Detector/V")
PROTEUS = "##General_information\n#Sample,D1\n#Thickness_RT/mm,2.0\n#Diameter/mm,12.7\n"
PROTEUS_TITLES = "##Results\n#Shot_number,#Temperature/°C,#Diffusivity/(mm^2/s),#Half_time"
KVANT = "".join(f"{t:.7f}\t{y:.5f}\n" for t, y in zip(TIME, SIGNAL, strict=True) if t > 0)


def proteus_shot(header=""):
    return f"##Shot_data,1\n{PROTEUS}#Sample_temperature/°C,25\n{header}{CURVE}"


def flashline(method="Clark + Taylor (cm²/s)", titles="Avg  Shots", rows=None):
    rows = rows or "  1   -50Q  0.3010  0.3000 0.3020\n  2   200   0.2510  0.2500 0.2520\n"
    heading = f"Title:  Disc 7\nFile ID:  D_7   Test Number: 42   op\nThickness: 0.2500 (cm) {method}\n\n"
    return f"{heading}Segment Temperature  {titles}\n     (C)   (cm²/s)\n{rows}"


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="a.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return saved


def values(path):
    return [reading.content.diffusivity * 1e6 for reading in read_file(path)]


def campaign(saved, shots, instrument=INSTRUMENT):
    saved(shots, "shots.csv")
    saved(instrument, "instrument.toml")
    return saved(CAMPAIGN + '[[specimens]]\nid = "A"\nthickness = "2 mm"\n', "campaign.toml")


def fitted(run, *arguments):
    return json.loads(run("fit", *arguments, "--json").out)["shots"]


def test_the_files_spot_counts_as_a_stated_one_would(run, saved):
    (from_file,) = fitted(run, saved(proteus_shot("#Spotsize/mm,12\n")))
    (stated,) = fitted(run, saved(proteus_shot()), "--spot-diameter", "12 mm")
    (assumed,) = fitted(run, saved(proteus_shot()))
    assert from_file["diffusivity_m2_s"] == stated["diffusivity_m2_s"] != assumed["diffusivity_m2_s"]
    done = run("fit", saved(proteus_shot("#Spotsize/mm,12\n")), "--spot-diameter", "3 mm")
    assert "spot is stated as 3 mm, but the file has 12 mm" in " ".join(done.err.split())


def test_a_campaign_takes_the_spot_from_the_file_and_assumes_none(saved):
    saved(proteus_shot("#Spotsize/mm,12\n"))
    result = evaluated(path := campaign(saved, "file\na.csv\n"))
    assert result.campaign.setup(result.campaign.shots[0]).spot_diameter == approx(0.012)
    assert "spot" not in " ".join(certify(path).warnings)


@pytest.mark.parametrize("header", ["#Type,#Double_layer\n", "#Type,#Triple_layer\n", "##Known_layers\n#Layer,1\n"])
def test_a_layered_specimen_is_not_fitted_as_one_layer(run, saved, header):
    done = run("fit", saved(proteus_shot(header)))
    assert done.status == 2
    assert "layered specimen" in " ".join(done.err.split())


def test_a_layered_specimen_is_fitted_once_its_layers_are_stated(run, saved):
    known = "thickness=0.2 mm,diffusivity=100 mm^2/s,volumetric_heat_capacity=3e6 J/(m^3 K)"
    layers = ("--layer", "volumetric_heat_capacity=3e6 J/(m^3 K)", "--layer", known)
    (found,) = fitted(run, saved(proteus_shot("#Type,#Double_layer\n")), *layers)
    assert found["diffusivity_m2_s"] == approx(1e-4, rel=0.02)


def test_notes_in_the_margin_of_proteus_exports(saved):
    table = PROTEUS.replace("2.0\n", "2.0,,,gauged twice\n") + PROTEUS_TITLES + ",,T/°C,alpha/(mm^2/s)\n"
    table += "1,25.0,3.01,180,,25,3.0\n2,25.1,3.02,,,,see log\n,,,,,100,2.7\n3,99.0,2.70,200\n"
    assert values(saved(table)) == approx([3.01, 3.02, 2.70])
    *start, row, last = proteus_shot().splitlines()
    (reading,) = read_file(saved("\n".join([*start, row + ",,max,1.2", last])))
    assert len(reading.content.time) == len(TIME)


@pytest.mark.parametrize("label", ["#Mean", "#Mittelwert", "Average"])
def test_a_mean_is_no_shot_where_the_shot_numbers_come_last(saved, label):
    table = f"a/(mm^2/s),T/K,shot\n3.0,300,1\n3.2,300,2\n3.1,300,{label}\n"
    assert values(saved(table)) == approx([3.0, 3.2])


def test_a_cell_that_adjoins_the_table_is_no_note(saved):
    with pytest.warns(MetroWarning, match=r"taken as notes, and not read \(line 2\)"):
        noted, split = read_file(saved("T/K,a/(mm^2/s)\n300,4.2,,new disc\n400,3,9\n"))
    assert noted.content.diffusivity == approx(4.2e-6)
    assert "3 cells under 2 titles" in split.content


@pytest.mark.parametrize(
    "titles",
    [
        "Temperature (K),Mean Diffusivity (mm^2/s)",
        "Avg. temp. [K],Thermal diffusivity α [mm²/s]",
        "Test temperature/K,Diffusivity (Cowan) (mm²/s)",
        "temp_K,diffusivity_mm2_s",
        "Température (K),Diffusivité thermique (mm²/s)",
        "T (K),TD (mm2/s)",
        "Mean temperature,Average thermal diffusivity\nK,mm²/s",
    ],
)
def test_everyday_titles(saved, titles):
    table = f"{titles}\n300,4.21\n350,3.86\n"
    assert values(saved(table)) == approx([4.21, 3.86])
    assert [value.temperature for value in certify(campaign(saved, table)).certified] == approx([300, 350])


def test_the_furnace_the_scatter_and_the_literature_are_not_the_result(saved):
    titles = "Furnace temp (K),Measured temp (K),Literature α (mm²/s),Mean α (mm²/s),SD (mm²/s)"
    (reading,) = read_file(saved(f"{titles}\n290,300,5,4.21,0.02\n"))
    assert (reading.metadata.temperature, reading.content.diffusivity) == approx((300, 4.21e-6))


@pytest.mark.parametrize("empty", ["n/a", "N/A", "#N/A", "n.a.", "-", "—"])
def test_a_cell_that_says_it_has_nothing_is_empty(saved, empty):
    table = f"T/K,a/(mm^2/s),gain,energy/J,use,pulse_trace\n300,4.2,{empty},NA,{empty},{empty}\n"
    (entry,) = evaluated(campaign(saved, table)).campaign.shots
    assert (entry.gain, entry.energy) == (None, None)


def test_kvant_with_two_columns(saved):
    (reading,) = read_file(saved("474.25\n" + KVANT, "a.dat"))
    assert (reading.metadata.temperature, reading.content.unit) == (approx(747.4), "K")
    (in_ms,) = read_file(saved("474.25\n" + KVANT, "a.dat"), Context("ms"))
    assert in_ms.content.time == approx(reading.content.time / 1000)


@pytest.mark.parametrize("text", [f"{KVANT.count(chr(10))}\n{KVANT}", "25" + curve_text(TIME, SIGNAL, "")])
def test_a_count_of_rows_or_another_rigs_times_are_not_kvants(saved, text):
    with pytest.raises(InputError, match="no unit"):
        read_file(saved(text, "a.dat"))


@pytest.mark.parametrize(
    "text",
    [
        flashline(),
        flashline("1.270 (cm)  Cowan 5-10"),
        flashline("Koski .8/.2").replace(".", ","),
        flashline(
            "Parker", "Avg Ref Error Shots", "1 -50 .3010 .29 3.8 .3000 .3020\n2 200 .2510 .25 0.4 .2500 .2520\n"
        ),
    ],
    ids=["plain", "diameter", "commas", "reference"],
)
def test_flashlines_single_shots_are_read_and_not_their_mean(saved, text):
    readings = read_file(path := saved(text, "results.clt"))
    assert values(path) == approx([30.0, 30.2, 25.0, 25.2])
    assert [reading.number for reading in readings] == ["1-1", "1-2", "2-1", "2-2"]
    about = readings[0].metadata
    assert (about.temperature, about.thickness, about.specimen) == (approx(223.15), approx(2.5e-3), "Disc 7")


def test_a_flashline_table_that_is_cut_in_a_number(saved):
    assert "cut short" in read_file(saved(flashline()[:-3]))[-1].content


@pytest.mark.parametrize("quantity", ["Half Times", "SNR", "Koski Loss .8/.2", "DA Volts"])
def test_flashlines_other_tables_hold_no_diffusivities_whatever_their_unit(saved, quantity):
    with pytest.raises(Companion, match="no diffusivities"):
        read_file(saved(flashline(quantity)))


def test_a_flashline_table_may_be_the_shots_table(saved):
    assert len(certify(campaign(saved, flashline())).shots) == 4


COUNTING = "".join(f"{n},{n * n}\n" for n in range(1, 40))


@pytest.mark.parametrize("time_unit", [None, "s"])
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Flashline Diagnostic File\nTime (secs),Setpoint\n" + COUNTING, "a FlashLine log"),
        ("2026-01-05 10:00:01 INFO laser armed\n" * 30, "a log of messages"),
        ("Call the supplier.\nOrder graphite spray.\n", "text with no rows of numbers"),
        ("Temperature (K)\n300\n350\n400\n", "one column of numbers"),
        ("<html><table><tr><td>1</td></tr></table></html>", "a web page"),
        ('<?xml version="1.0"?>\n<test/>', "an XML file"),
        ('{"a": [1, 2]}', "a JSON file"),
        ("[laser]\nvoltage=600\nwidth=0.3\n", "a file of settings"),
        ("Temperature (K),Conductivity (W/(m K))\n" + COUNTING, "no column that is known as a diffusivity"),
        ("Temperature (K),Diffusivity x10^6 (m^2/s)\n" + COUNTING, "x10.6' is not a unit of diffusivity"),
        ("Shot,Diffusivity (mm^2/s)\n" + COUNTING, "no column of temperature"),
        ("T/K,Shot 1 (mm^2/s),Shot 2 (mm^2/s)\n300,4.1,4.2\n", "could each be the diffusivity"),
        ("file,specimen,temperature/K,gain\na.csv,A,300,1\n", "a table of shots"),
        ("#FORMAT:NETZSCH5\n#MTYPE:DSC\n##Time/min,DSC/(mW/mg)\n" + COUNTING, "NETZSCH DSC analyser"),
        (f"{PROTEUS}##Results\n#Temperature/°C,#Cp/(J/g/K)\n" + COUNTING, "NETZSCH export has neither"),
    ],
    ids=lambda value: value[:20],
)
def test_a_text_of_another_kind_gets_its_true_reason(saved, text, reason, time_unit):
    with pytest.raises(InputError, match=reason) as refusal:
        read_file(saved(text), Context(time_unit))
    assert "--time-unit" not in str(refusal.value)


def test_init_lists_each_true_shot_once(run, saved, tmp_path):
    for name, seed in (("a/1.csv", 1), ("b/1.csv", 2), ("b/2.csv", 2)):
        saved(curve_text(*shot(seed=seed)), name)
    seconds = np.linspace(0, 600, 300)
    saved(curve_text(seconds, 20 + seconds / 2, "time/ms,temperature/°C"), "a/furnace.csv")
    saved(curve_text(TIME, np.exp(-(((TIME - 2e-3) / 1e-3) ** 2))), "a/diode.csv")
    done = run("init", tmp_path / "lab", "--from", tmp_path)
    assert "Shots: 2. Specimens: 2." in done.out
    left_out = " ".join(done.err.split())
    assert all(
        why in left_out for why in ("furnace.csv: this is no flash record", "diode.csv: this is no", "2.csv: a copy")
    )
    assert done.out.count("the thickness of") == done.out.count("the diameter of") == 1


def test_init_takes_one_table_of_a_test_and_no_damaged_row(run, saved, tmp_path):
    saved(flashline("Cowan").replace("0.30", "0.31"), "fl/results.cow")
    saved(flashline().replace("0.2520", "0.0000"), "fl/results.clt")
    saved(flashline("SNR"), "fl/results.snr")
    saved(f"{PROTEUS}{PROTEUS_TITLES}\n1,25,3.0,180\n2,25,3.1,180\n", "lfa/shots.csv")
    saved(f"{PROTEUS}{PROTEUS_TITLES}\n1..2,25,3.05,180\n", "lfa/avg.csv")
    assert "Shots: 5. Specimens: 2." in run("init", tmp_path / "lab", "--from", tmp_path).out
    listed = (tmp_path / "lab/shots.csv").read_text()
    assert (listed.count("results.clt"), listed.count("shots.csv")) == (3, 2)


PIECES = st.sampled_from(["", "\n", ",", ",,", " ", "\t", '"', "(", "-", ".", "0", "e999", "n/a", "Q", "²", "9" * 400])
SAMPLES = [
    flashline(),
    "474.25\n" + KVANT[:600],
    f"{PROTEUS}{PROTEUS_TITLES},,x\n1,25,3,9,,y\n",
    "T/K,Mean α/(mm²/s)\n9,4\n",
]


@pytest.mark.parametrize("text", SAMPLES, ids=["flashline", "kvant", "margin", "everyday"])
@given(edits=st.lists(st.tuples(st.integers(0, 260), st.integers(0, 12), PIECES), max_size=4))
def test_any_edit_gives_shots_or_a_clear_error(tmp_path_factory, text, edits):
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    (path := tmp_path_factory.mktemp("any") / "a.dat").write_text(text, encoding="utf-8")
    with suppress(InputError):
        readings = read_file(path)
        assert len({reading.number for reading in readings}) == len(readings) > 0
