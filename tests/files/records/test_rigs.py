"""Records of home-built rigs: their layouts, the choice of columns, and the reasons for a refusal."""

import json

import numpy as np
import pytest
from pytest import approx
from rig_records import (
    COUNT,
    IDLE,
    LATE,
    LEAD,
    LVM,
    NAMES,
    PULSE,
    RIGS,
    SIGNAL,
    STEP,
    TIME,
    WAVEFORM,
    lvm_in_two_segments,
    lvm_segment,
    rows,
    tdms,
)
from support import CAMPAIGN, INSTRUMENT, SHARED, certify, edit, shot, slab_rise

import metro
from metro import InputError
from metro.files.records.layouts import read_file
from metro.files.records.layouts.pulse_trace import read_pulse
from metro.files.records.layouts.rigs import tdms as tdms_layout
from metro.files.records.reading import Columns, Context
from metro.files.tables import samples

SLOWER = slab_rise(TIME * 10, 0.1).round(5) + IDLE


@pytest.fixture
def save(tmp_path):
    def save(content, name="shot"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def table(titles, *columns):
    return titles + "\n" + rows(",".join(["{:.6g}"] * len(columns)), *columns)


def flags(record):
    return [flag.name for flag in record.flags]


def assert_is_the_shot(record):
    assert record.time == approx(TIME, abs=1e-6)
    assert record.signal == approx(SIGNAL, abs=1e-5)


@pytest.mark.parametrize("name", RIGS)
@pytest.mark.parametrize("long_body", [0, 1 << 25])
def test_each_layout_gives_the_shot_with_no_option(save, monkeypatch, name, long_body):
    monkeypatch.setattr(samples, "_LONG_BODY", long_body)
    record = metro.read_record(save(RIGS[name]))
    assert_is_the_shot(record)
    assert record.unit == "V"
    assert set(flags(record)) <= {"column_chosen", "time_zero_moved"}


@pytest.mark.parametrize(
    ("file", "options", "diffusivity"),
    [
        ("rigol.csv", "--thickness 2mm", 10),
        ("rigol.csv", "--thickness 2mm --time-unit s", 10),
        ("tektronix-side-header.csv", "--thickness 2mm --time-unit s", 10),
        ("keysight.csv", "--thickness 2mm", 10),
        ("labview.lvm", "--thickness 2mm --time-unit s", 10),
        ("logger-many-columns.csv", "--thickness 25mm --pulse-width 0.2s", 60),
        ("logger-late-pulse.csv", "--thickness 25mm --pulse-width 0.2s", 60),
    ],
)
def test_the_shared_cases(run, file, options, diffusivity):
    path = SHARED.parent / "cases" / "records" / file
    if not path.is_file():
        pytest.skip("the cases in ../shared are absent")
    (fitted,) = json.loads(run("fit", path, *options.split(), "--json").out)["shots"]
    assert fitted["diffusivity_m2_s"] == approx(diffusivity * 1e-6, rel=0.003)


@pytest.mark.parametrize(
    "other",
    [
        IDLE,
        0 * IDLE,
        IDLE + 30 * LATE,
        np.sin(2 * np.pi * 50 * TIME),
        0.25 * (IDLE > 0.004),
        5.0 * (COUNT >= LEAD),
        5.0 * (COUNT < LEAD),
        np.interp(COUNT, [LEAD - 1, LEAD + 15, LEAD + 30], [0, 3, 0]),
        COUNT,
    ],
    ids=["noise", "constant", "drift", "hum", "flicker", "step", "falling step", "long pulse", "counter"],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_only_a_rise_is_taken_as_the_signal_and_that_is_said(save, other, sign):
    with pytest.warns(metro.MetroWarning, match=r"column 3 \('CH2'\) is read as the signal"):
        record = metro.read_record(save(table("t/s,CH1,CH2", TIME, other, sign * SIGNAL)))
    assert record.time == approx(TIME)
    assert record.signal == approx(sign * SIGNAL)
    assert flags(record) == ["column_chosen"]


def test_a_title_does_not_make_a_flat_column_the_signal(save):
    assert_is_the_shot(metro.read_record(save(table("t/s,Detector bias,TC1", TIME, IDLE, SIGNAL))))


def test_two_columns_that_rise(save):
    plain = metro.read_record(save(table("t/s,A,B", TIME, SIGNAL, SLOWER)))
    assert_is_the_shot(plain)
    assert flags(plain) == ["column_assumed"]
    path = save(table("x-axis,1,2\nsecond,Volt,Volt", TIME, SLOWER, SIGNAL))
    with pytest.raises(InputError, match=r"several columns rise: column 2 .* column 3 .*--signal-column"):
        metro.read_record(path)
    for name in ("CH2", "column 3", "3", 3):
        record = metro.read_record(path, signal_column=name)
        assert_is_the_shot(record)
        assert record.flags == ()
    with pytest.raises(InputError, match="'2' could be any of column 3"):
        metro.read_record(path, signal_column="2")
    with pytest.raises(InputError, match="'CH7' is not among"):
        metro.read_record(path, signal_column="CH7")


@pytest.mark.parametrize(
    "pulse", [PULSE, -PULSE, 5.0 * (COUNT >= LEAD), 5.0 * (COUNT >= LEAD) * (COUNT < 300), 5 - PULSE]
)
@pytest.mark.parametrize("title", ["Laser (W)", "Trigger", "CH2"])
def test_time_zero_comes_from_the_pulse_and_that_is_said(save, pulse, title):
    path = save(table(f"t/s,signal,{title}", LATE + 1, SIGNAL, pulse))
    record = metro.read_record(path)
    assert_is_the_shot(record)
    assert [(flag.name, flag.figure) for flag in record.flags] == [("time_zero_moved", approx(1.01))]
    assert metro.read_record(path, pulse_column="none").time == approx(LATE + 1)


def test_a_zero_that_agrees_with_the_pulse_is_kept(save):
    record = metro.read_record(save(table("t/s,signal,laser", TIME + STEP / 2, SIGNAL, PULSE)))
    assert record.time == approx(TIME + STEP / 2)
    assert record.flags == ()


def test_the_light_is_believed_before_the_trigger(save):
    assert_is_the_shot(
        metro.read_record(save(table("t/s,signal,trigger,laser", LATE, SIGNAL, np.roll(PULSE, -5), PULSE)))
    )


@pytest.mark.parametrize(
    "content",
    [
        table("t/s,signal,laser", LATE, SIGNAL, IDLE),
        table("t/s,signal,trigger", LATE, SIGNAL, 5.0 * (COUNT < LEAD)),
        tdms(("Shot", "Rear", SIGNAL, WAVEFORM)),
    ],
    ids=["dead laser column", "on from the start", "no pulse column"],
)
def test_a_zero_that_nothing_confirms_is_said(save, content):
    assert flags(metro.read_record(save(content))) == ["time_zero_assumed"]


def test_a_long_pulse_without_a_width_is_said(run, save):
    path = save(table("t/s,signal,laser", TIME, SIGNAL, (COUNT >= LEAD) * (COUNT < LEAD + 4) * 9.0))
    assert "on for about 0.001 s, but no pulse width" in run("fit", path, "--thickness", "2mm").err
    assert "no pulse width" not in run("fit", path, "--thickness", "2mm", "--pulse-width", "1ms").err


def test_a_rounded_interval_is_said(save):
    content = LVM + lvm_segment(NAMES, step="0.000391") + rows("\t{}\t{}", SIGNAL, PULSE)
    assert "time_step_rounded" in flags(metro.read_record(save(content)))


def test_an_empty_cell_does_not_shift_a_counted_axis(save):
    cells = SIGNAL.astype(str)
    cells[100] = ""
    record = metro.read_record(save(LVM + lvm_segment(NAMES) + rows("\t{}\t{}", cells, PULSE)))
    assert record.time == approx(np.delete(TIME, 100))
    assert "missing_samples" in flags(record)


REFUSALS = {
    "lacks Increment": table("X,CH1,Start,Increment\nSequence,Volt,0", COUNT, SIGNAL),
    "lacks their Start": table("X,CH1\nSequence,Volt", COUNT, SIGNAL),
    "counts samples, and nothing gives their times": table("Index,CH1", COUNT, SIGNAL),
    "'Sample rate' has no unit": table("Sample rate: 4000\nX,CH1", COUNT, SIGNAL),
    "axis is in 'Hz'": RIGS["tektronix side"].replace(b"Units,s", b"Units,Hz"),
    "X_Dimension is 'Frequency'": RIGS["lvm"].replace(b"\tTime", b"\tFrequency"),
    "given no timing": LVM + lvm_segment(NAMES, step="1.000000") + rows("{}\t{}\t{}", COUNT, SIGNAL, PULSE),
    "does not continue": lvm_in_two_segments(0.0),
    "LabVIEW header has no title line": LVM,
    "no samples follow": "x-axis,1\nsecond,Volt\n",
    "segments of several shots": b"points/segment = 400\n" + RIGS["keysight"],
    "beyond the instrument's range at": table("t/s,signal", TIME, np.where(SIGNAL > 0.8, 9.9e37, SIGNAL)),
    "beyond the instrument's range": table("t/s,signal", TIME, SIGNAL) + "1,∞\n",
    "no column rises": table("t/s,A,B", TIME, IDLE, -IDLE),
    "several pulses": table("t/s,signal,laser", LATE, SIGNAL, PULSE + np.roll(PULSE, 200)),
    "after the signal has risen": table("t/s,signal,laser", LATE, SIGNAL, np.roll(PULSE, 200)),
    "pulses start at different times": table("t/s,signal,CH2,CH3", LATE, SIGNAL, PULSE, np.roll(PULSE, -9)),
    "onset is not recorded": table("t/s,signal,laser", LATE + 1, SIGNAL, np.roll(PULSE, -LEAD)),
    "share their time stamps": "When,signal\n" + rows("10:00:{:02},{}", COUNT // 10, SIGNAL),
    "no column is a time": table("Wavelength (nm),Counts", COUNT, SIGNAL),
    "one column of numbers": rows("{}", SIGNAL),
    "runs over the line's end": RIGS["logger"].replace(b"Status", b'"Sta\ntus"'),
    "no row has both a time and a value": "x-axis,1\nsecond,Volt\n" + rows(",{}", SIGNAL),
    "is a JSON file": '{"time": [\n1,\n2]}',
    "is an XML file": "<shot>\n</shot>",
    "text with no rows of numbers": "Call the supplier.",
    "Tektronix .isf": b":WFMPRE:BYT_NR 2;\0\1",
    "Keysight .bin": b"AG10\1\2\0\0",
    "index of a TDMS": b"TDSh\0\0",
    "damaged, cut short": RIGS["tdms"][:-100],
    "no wf_increment": tdms(("Shot", "Rear", SIGNAL, {"wf_increment": 1.0})),
    "257 channels, and the limit is 256": table("t/s" + ",A" * 257, TIME, *[SIGNAL] * 257),
    "TDMS file holds no channel": tdms(("Shot", "Notes", ["a", "b"], {})),
}


@pytest.mark.parametrize("cause", REFUSALS)
@pytest.mark.parametrize("time_unit", [None, "s"])
def test_a_refusal_has_the_true_cause_and_no_unit_gets_round_it(save, cause, time_unit):
    with pytest.raises(InputError, match=cause) as refusal:
        metro.read_record(save(REFUSALS[cause]), time_unit=time_unit)
    assert "--time-unit" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("Mass,Length", COUNT[:5] ** 2, IDLE[:5]), "only 5 rows, so it is no curve"),
        (table("A,B", IDLE, SIGNAL), "does not run one way"),
        (table("X,CH1", COUNT, SIGNAL), "goes up by one, as sample numbers do"),
    ],
)
def test_a_unit_is_asked_for_only_where_it_can_help(save, content, cause):
    with pytest.raises(InputError, match=cause):
        metro.read_record(save(content))


@pytest.mark.parametrize("name", ["rigol sequence", "keysight", "lvm", "logger", "tdms"])
def test_the_limit_on_samples(save, monkeypatch, name):
    monkeypatch.setattr(samples, "MAX_SAMPLES", 100)
    monkeypatch.setattr(samples, "HEADER_LINES", 50)
    monkeypatch.setattr(tdms_layout, "MAX_SAMPLES", 100)
    with pytest.raises(InputError, match=r"limit (of|is) 100"):
        metro.read_record(save(RIGS[name]))


def test_columns_are_named_on_the_command_line(run, save):
    path = save(table("a,b,c,d", SLOWER, PULSE, SIGNAL, LATE * 1e3))
    names = ["--time-column", "d", "--time-unit", "ms", "--signal-column", "3", "--pulse-column", "B"]
    (fitted,) = json.loads(run("fit", path, "--thickness", "2mm", *names, "--json").out)["shots"]
    assert fitted["diffusivity_m2_s"] == approx(1e-4, rel=0.004)


def test_a_pulse_trace_alone_gives_time_zero(run, save):
    fine = np.linspace(0.009, 0.011, 2001)
    flash = np.interp(fine, [0.01, 0.010001, 0.010002], [0, 1, 0])
    trace = save(table("X,CH1,Start,Increment\nSequence,Volt,9e-3,1e-6", np.arange(2001), flash), "trace")
    assert read_pulse(trace)[0] == approx(0.01)
    arguments = ["fit", save(RIGS["lvm"]), "--thickness", "2mm", "--pulse-trace", trace]
    assert json.loads(run(*arguments, "--json").out)["shots"][0]["diffusivity_m2_s"] == approx(1e-4, rel=0.004)
    assert "would both give time zero" in run(*arguments, "--pulse-column", "2").err


def test_a_spheres_two_signals_share_the_pulses_time_zero(save):
    path = save(table("t/s,laser,A,B", LATE, PULSE, SIGNAL, SLOWER))
    (reading,) = read_file(path, Context(columns=Columns(signal="B,A", paired=True)))
    assert_is_the_shot(reading.second)
    assert reading.content.time == approx(TIME)


def rig_campaign(save, shots, analysis=""):
    save(shots, "shots.csv")
    save(INSTRUMENT, "instrument.toml")
    return save(CAMPAIGN + analysis + '[[specimens]]\nid = "A"\nthickness = "2 mm"\n', "campaign.toml")


@pytest.mark.slow
def test_a_binary_record_travels_in_the_evidence_and_verifies(run, save, tmp_path):
    groups = []
    for number in range(3):
        _, signal = shot(start=-0.01 / 5.5514e-3, stop=TIME[-1] / 5.5514e-3, points=400, noise=0.002, seed=number)
        groups += [(f"S{number}", "Rear", signal, WAVEFORM), (f"S{number}", "Laser", PULSE, WAVEFORM)]
    save(tdms(*groups), "day.tdms")
    shots = "file,temperature/K,signal_column\n" + "".join(f"day.tdms,300,S{number}/Rear\n" for number in range(3))
    result = certify(rig_campaign(save, shots + "day.tdms,300,1\n"), tmp_path / "out")
    assert [shot.used for shot in result.shots] == [True, True, True, False]  # The last names the first again.
    assert result.certified[0].diffusivity == approx(1e-4, rel=0.004)
    assert "time zero taken from a laser or trigger channel (3)" in " ".join(result.warnings)
    (tmp_path / "day.tdms").unlink()
    assert run("verify", tmp_path / "out/certificate.pdf").status == 0


def test_a_row_overrides_the_campaigns_column(save):
    save(table("t/s,A,B", TIME, SLOWER, SIGNAL), "a.csv")
    save(table("t/s,A,B", TIME, SIGNAL + IDLE, SLOWER), "b.csv")
    path = rig_campaign(save, "file,temperature/K,signal_column\na.csv,300,\nb.csv,300,A\n", "signal_column = 3\n")
    assert [shot.diffusivity for shot in certify(path).shots] == approx([1e-4, 1e-4], rel=0.005)
    edit(path, "= 3", '= "B"')
    assert [shot.diffusivity for shot in certify(path).shots] == approx([1e-4, 1e-4], rel=0.005)


def test_a_late_pulse_and_an_oscilloscope_in_one_campaign(save):
    save(table("t/s,signal/V,laser", TIME + 2 * STEP, SIGNAL, PULSE), "late.csv")
    save(RIGS["keysight"], "scope.csv")
    path = rig_campaign(save, "file,temperature/K\nlate.csv,300\nscope.csv,300\n")
    assert [shot.diffusivity for shot in certify(path).shots] == approx([1e-4, 1e-4], rel=0.004)
