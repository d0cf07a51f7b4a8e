"""Workbooks of several sheets, in every reader. All data are simulated."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import CAMPAIGN, INSTRUMENT, certify, evaluated, shot
from workbooks import Percent, Tall, workbook

from metro import InputError, MetroWarning
from metro.api.campaign.shots import judge_campaign
from metro.files.campaign.beam_profile import read_beam
from metro.files.campaign.campaign_file import load_campaign
from metro.files.campaign.study_tables import read_homogeneity, read_stability
from metro.files.records.layouts import read_file
from metro.files.records.layouts.pulse_trace import read_pulse

TITLES = ["temperature/K", "diffusivity/(mm^2/s)"]
NOTES = [["Operator", "Simulated"], ["Voltage", 600]]


def curve(diffusivity=1e-4, points=200):
    time, signal = shot(diffusivity, points=points, noise=0.001)
    return [["time/ms", "signal/V"], *np.column_stack([time * 1e3, signal]).tolist()]


@pytest.fixture
def saved(tmp_path):
    def saved(sheets, name="a.xlsx", **options):
        (tmp_path / name).write_bytes(workbook(sheets, **options))
        return tmp_path / name

    return saved


def campaign(saved, sheets, specimens="A"):
    folder = saved(sheets, "shots.xlsx").parent
    (folder / "instrument.toml").write_text(INSTRUMENT)
    blocks = "".join(f'[[specimens]]\nid = "{name}"\nthickness = "2 mm"\n' for name in specimens)
    (folder / "campaign.toml").write_text(CAMPAIGN.replace("shots.csv", "shots.xlsx") + blocks)
    return folder / "campaign.toml"


def test_each_sheet_is_a_shot_or_is_named(run, saved):
    damaged = [["time/ms", "signal/V"], [1, 2], [2, 3], [3, 3], [4, "x"], [5, 1]]
    sheets = {"Notes": NOTES, "cold": curve(), "hot": curve(5e-5, 1000), "bad": damaged, "Means": [TITLES, [300, 9]]}
    done = run("fit", saved(sheets), "--thickness", "2 mm", "--json")
    cold, hot, bad = json.loads(done.out)["shots"]
    assert (cold["diffusivity_m2_s"], hot["diffusivity_m2_s"]) == approx((1e-4, 5e-5), rel=0.005)
    assert (Path(bad["file"]).name, bad["diffusivity_m2_s"]) == ("a.xlsx#bad", None)
    assert all(f"'{name}' is not read" in " ".join(done.err.split()) for name in ("Notes", "Means"))


def test_a_shots_table_names_a_curve_by_its_sheet(saved):
    saved({"300": curve(), "600": curve(5e-5)})
    titles = ["file", "shot", "temperature/K"]
    result = certify(campaign(saved, {"S": [titles, [Tall("a.xlsx", 2), 300, 300], [None, 600, 600]]}))
    assert [shot.diffusivity for shot in result.shots] == approx([1e-4, 5e-5], rel=0.005)
    assert [value.temperature for value in result.certified] == [300, 600]
    with pytest.raises(InputError, match="curves on 2 sheets, which may differ in temperature"):
        certify(campaign(saved, {"S": [titles, ["a.xlsx", None, 300]]}))


def test_no_curve_stands_in_for_a_hidden_one(saved):
    saved({"cold": curve(), "hot": curve(5e-5)}, hidden=["hot"])
    rows = [["file", "shot", "temperature/K"], ["a.xlsx", "hot", 600], ["a.xlsx", "cold", 300]]
    hot, cold = certify(campaign(saved, {"S": rows})).shots
    assert "no sheet or shot 'hot'" in hot.reason
    assert cold.used


def test_init_gives_each_sheet_its_row_or_its_specimen(run, saved, tmp_path):
    done = run("init", tmp_path / "curves", "--from", saved({"cold": curve(), "hot": curve(5e-5)}))
    assert "the pulse width of 2 shots" in done.out
    assert "a.xlsx,hot," in (tmp_path / "curves/shots.csv").read_text()
    done = run("init", tmp_path / "tables", "--from", saved({"A": [TITLES, [300, 2]], "B": [TITLES, [300, 3]]}))
    assert "Shots: 2. Specimens: 2." in done.out
    assert "a.xlsx,B/line 2,B," in (tmp_path / "tables/shots.csv").read_text()


def test_a_shots_table_on_several_sheets(saved):
    first = [[*TITLES, "gain"], [Tall(300, 2), 10.0, Percent(0.5)], [None, 10.2, 0.5]]
    second = [TITLES[::-1], [10.1, 310], [10.3, 310]]
    result = evaluated(campaign(saved, {"a": first, "Notes": NOTES, "b": second}, specimens="AB"))
    assert [entry.specimen.id for entry in result.campaign.shots] == ["A", "A", "B", "B"]
    assert [judged.diffusivity for judged in result.shots] == approx([10e-6, 10.2e-6, 10.1e-6, 10.3e-6])
    assert result.campaign.shots[0].gain == 0.5
    with pytest.raises(InputError, match=r"sheet 'b': line 2: .*'x' is not a number"):
        certify(campaign(saved, {"a": first, "b": [TITLES, [300, "x"]]}))


def test_a_row_may_name_one_sheet_of_results(saved):
    saved({"thin": [TITLES, [300, 2.0], [300, 2.1]], "thick": [TITLES, [300, 2.2]]})
    result = certify(campaign(saved, {"S": [["file", "shot"], ["a.xlsx", "thin"], ["a.xlsx", "thinn"]]}))
    assert [judged.used for judged in result.shots] == [True, True, False]
    assert "no sheet or shot 'thinn'" in result.shots[-1].reason


@given(st.lists(st.integers(0, 4), min_size=1, max_size=40).filter(any))
def test_no_result_is_lost_on_any_number_of_sheets(tmp_path_factory, lengths):
    sheets = {f"S{at}": [TITLES, *[[300, 4.2]] * rows] if rows else NOTES for at, rows in enumerate(lengths)}
    (path := tmp_path_factory.mktemp("any") / "a.xlsx").write_bytes(workbook(sheets))
    assert len({reading.number for reading in read_file(path)}) == sum(lengths)


def test_each_study_finds_its_sheet(saved):
    units = [["unit", "value"], [Tall(1, 2), Percent(1.0)]]
    units += [[None, Percent(1.01)], [2, Percent(1.02)], [2, Percent(1.0)], [3, Percent(0.99)]]
    times = [["unit", "time/months", "value"], [1, 0, 5.0], [1, 6, 5.1], [1, 12, 5.0]]
    path = saved({"Homogeneity": units, "Stability": times})
    with pytest.warns(MetroWarning, match="'Stability' is not read"):
        read_homogeneity(path)
    with pytest.warns(MetroWarning, match="'Homogeneity' is not read"):
        read_stability(path, 3e7)
    with pytest.raises(InputError, match="'300 K' and '600 K' each hold such a table"):
        read_homogeneity(saved({"300 K": units, "600 K": units}))


def test_a_beam_profile_and_a_pulse_beside_notes(saved):
    profile = [["radius/mm", "flux"], [0, Percent(1)], [2, Percent(0.8)], [4, 0.5]]
    with pytest.warns(MetroWarning, match="'Notes' is not read"):
        assert read_beam(saved({"Notes": NOTES, "Beam": profile}), None).flux[:3] == approx((1, 0.8, 0.5))
    with pytest.raises(InputError, match="each hold such a table"):
        read_beam(saved({"x": profile, "y": profile}), None)
    pulse = [["time/ms", "pulse/V"], *([step / 100, float(30 <= step < 60)] for step in range(100))]
    with pytest.warns(MetroWarning, match="'Notes' is not read"):
        assert read_pulse(saved({"Notes": NOTES, "Pulse": pulse}))[0] == approx(3e-4, abs=2e-5)


def test_a_cameras_matrix_of_whole_numbers(tmp_path):
    counts = 1000 * np.exp(-((np.hypot(*np.mgrid[-20:21, -20:21]) / 8) ** 2))
    np.savetxt(tmp_path / "beam.csv", counts, fmt="%d", delimiter=",", header="Centre,20,20\n" * 3, comments="")
    beam = read_beam(tmp_path / "beam.csv", 1e-4)
    assert np.interp(8e-4, beam.radii, beam.flux) == approx(np.exp(-1), abs=0.01)


def test_a_profile_may_have_a_column_of_text_and_a_study_no_rows(tmp_path):
    (path := tmp_path / "a.csv").write_text("note,radius/mm,flux\ncentre,0,1\nok,2,0.8\nrim,4,0.5\n")
    assert read_beam(path, None).flux[:3] == approx((1, 0.8, 0.5))
    path.write_text("unit,value\n")
    with pytest.raises(InputError, match="at least three units"):
        read_homogeneity(path)


def test_a_comparison_in_per_cent_beside_notes(run, saved):
    def consensus(cell):
        rows = [["lab", *TITLES, "U/%", "k"], *([name, 300, 100 + at, cell, 2] for at, name in enumerate("ABC"))]
        return run("consensus", saved({"Notes": NOTES, "Results": rows}))

    formatted = consensus(Percent(0.03))
    assert formatted.status == 0
    assert "'Notes' is not read" in " ".join(formatted.err.split())
    assert formatted.out == consensus(3).out


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (curve()[:1], "no rows follow these titles"),
        ([curve()[0], *([time] for time, _ in curve()[1:])], "the column 'signal/V' is empty"),
        ([curve()[0], *([None, signal] for _, signal in curve()[1:])], "the column 'time/ms' is empty"),
        ([[signal] for _, signal in curve()], "one column of numbers"),
        ([TITLES], "the result table has no rows"),
        ([TITLES, [300], [350]], "the row has no diffusivity"),
        ([["shot", TITLES[0]], [1, 300], [2, 350]], "no column that is known as a diffusivity"),
        ([["shot", TITLES[1]], [1, 4.2], [2, 3.9]], "no column of temperature"),
    ],
)
@pytest.mark.parametrize("others", [{}, {"Whole": [TITLES, [300, 9]]}], ids=["alone", "beside another"])
def test_a_sheet_that_lacks_a_column_or_its_rows_gets_the_true_reason(run, saved, rows, cause, others):
    assert cause in run("fit", saved({"Damaged": rows, **others}), "--thickness", "2 mm").err


def test_a_pulse_trace_beside_a_sheet_of_notes(saved):
    samples = [[row, float(20 <= row < 30)] for row in range(100)]
    scope = [["X", "CH1", "Start", "Increment"], ["Sequence", "Volt", -2e-4, 1e-5], *samples]
    with pytest.warns(MetroWarning, match="the sheet 'Notes' is not read"):
        onset, _ = read_pulse(saved({"Notes": NOTES, "Scope": scope}))
    assert onset == approx(0, abs=1.1e-5)


def test_rows_name_their_own_columns_of_one_workbook(saved):
    _, *slow = curve(5e-5)
    _, *fast = curve(1e-4)
    times, slow_signal = np.array(slow).T
    fast_signal = np.interp(times, *np.array(fast).T)
    both = [["time/ms", "CH1", "CH2"], *np.column_stack([times, slow_signal, fast_signal]).tolist()]
    saved({"one": both, "two": both})
    titles = ["file", "shot", "signal_column", "temperature/K"]
    path = campaign(saved, {"Shots": [titles, ["a.xlsx", "one", "CH1", 600], ["a.xlsx", "two", "CH2", 300]]})
    _, shots = judge_campaign(load_campaign(path), None, None)
    assert [shot.fit.diffusivity for shot in shots] == approx([5e-5, 1e-4], rel=0.05)
