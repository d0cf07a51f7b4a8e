"""Where metro knows that a value would be wrong, it corrects it, charges it or holds it. All data are simulated."""

import csv
import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from rig_records import LVM, NAMES, PULSE, SIGNAL, TIME, lvm_segment, rows
from sample_reports import diffusivity, report
from support import campaign, certify, curve_text, edit, evaluated, pages, shot, truth

from metro import InputError


def found(result):
    return {finding.id: finding for finding in result.findings}


def relative_u(value):
    return value.expanded_uncertainty / value.diffusivity


def draft_report(folder, titles="", cells="", rise=0.0):
    """Three results at each level, as a specimen gives them that is 1.6 rises above the furnace."""
    path = report(folder, levels=(), values=())
    edit(path, '"issued"', '"draft"')
    edit(path, 'extrapolation = { standard = "0.3 %" }\n', "")
    lines = [
        f"{kelvin},{1e6 * diffusivity(kelvin + 1.6 * rise) * noise:.5f}{cells}"
        for kelvin in (300, 400, 500)
        for noise in (0.999, 1, 1.001)
    ]
    (folder / "shots.csv").write_text("\n".join([f"temperature/K,diffusivity/(mm^2/s){titles}", *lines]))
    return path


@pytest.mark.parametrize(
    ("titles", "cells", "stated"),
    [
        (",amplitude/K", ",4", None),
        (",amplitude/mV,gain", ",8000,2", None),
        ("", "", "4 K"),
        ("", "", "about 4,0 °C"),
        ("", "", "約４ K"),
        ("", "", "4 kelvin (typical)"),
    ],
)
def test_every_known_rise_is_corrected_for(tmp_path, titles, cells, stated):
    path = draft_report(tmp_path, titles, cells, rise=4)
    if stated:
        edit(path, "[test]", f'[test]\nrise = "{stated}"')
    result = evaluated(path)
    assert [value.diffusivity for value in result.certified] == approx(
        [diffusivity(kelvin) for kelvin in (300, 400, 500)], rel=0.001
    )
    assert "heating_corrected" in found(result) and not any(name.startswith("rise_assumed") for name in found(result))
    assert relative_u(result.certified[0]) < 0.04


@pytest.mark.parametrize(
    ("stated", "bound"),
    [("below 3 K", 3), ("1 to 3 K", 3), ("1–3 °C", 3), ("3 K at most", 3), ("3 K (max)", 3), ("small", 10)],
)
def test_a_bound_on_the_rise_is_charged_as_a_bound(tmp_path, stated, bound):
    edit(path := draft_report(tmp_path, rise=3), "[test]", f'[test]\nrise = "{stated}"')
    result = evaluated(path)
    value = result.certified[0]
    heating, nonlinearity = 1.6 * bound / 400, 0.18 * 0.03 * bound  # d ln α/dT is −1/(400 K) at 300 K.
    assert value.contributions["extrapolation"] == approx(np.hypot(heating, nonlinearity) / 3**0.5, rel=0.04)
    assert abs(value.diffusivity - diffusivity(300)) < value.expanded_uncertainty
    assert "heating_corrected" not in found(result)


@pytest.mark.parametrize("stated", ["over 20 K", "1,500 mK", "1.5 K at 25 °C"])
def test_a_rise_whose_figure_is_not_read_is_held_unless_the_shots_give_theirs(tmp_path, stated):
    for folder, column in ((tmp_path / "without", ()), (tmp_path / "with", (",amplitude/K", ",1"))):
        folder.mkdir()
        edit(path := draft_report(folder, *column), "[test]", f'[test]\nrise = "{stated}"')
        assert ("record_unclear/rise" in found(evaluated(path))) == (not column)


def test_a_stated_term_stands_in_for_the_linearity_that_a_table_cannot_show(tmp_path):
    path = draft_report(tmp_path, ",amplitude/K", ",1", rise=1)
    edit(path, "[contributions]", '[contributions]\nextrapolation = { standard = "3 %" }')
    assert evaluated(path).certified[0].contributions["extrapolation"] > 0.03


def test_no_heating_is_corrected_along_a_slope_that_is_only_assumed(tmp_path):
    path = draft_report(tmp_path, ",amplitude/K", ",1", rise=1)
    edit(path, "transitions = []", 'transitions = ["400 K"]')
    result = evaluated(path)
    assert result.certified[1].diffusivity == approx(diffusivity(401.6), rel=1e-4)
    assert result.certified[1].contributions["extrapolation"] == approx(0.03 * 1.6 / 3**0.5, rel=0.01)


def citing(folder, statement, value, correction=""):
    """A campaign whose thermocouple or gauge cites a budget with this value."""
    path = campaign(folder, thicknesses=(2.0,), points=150)
    unit = value.split()[1]
    (folder / "chain.toml").write_text(
        f'format = 1\nmeasurands.c.model = "x"\ninputs.x = {{ value = "{value}", standard = "1 {unit}" }}'
    )
    edit(folder / "instrument.toml", statement, f'budget = "chain.toml"{correction}')
    return path


THERMOCOUPLE, GAUGE = 'expanded = "2 K", k = 2', 'standard = "2 um"'


@pytest.mark.parametrize(("statement", "value"), [(THERMOCOUPLE, "10 K"), (GAUGE, "20 um")])
def test_a_cited_correction_holds_until_it_is_declared(tmp_path, statement, value):
    edit(path := citing(tmp_path, statement, value), '"draft"', '"issued"')
    with pytest.raises(InputError, match="whether the correction that the calibration"):
        certify(path)
    edit(tmp_path / "instrument.toml", '"chain.toml"', '"chain.toml", correction = "applied"')
    first = certify(path).certified[0]
    assert (first.temperature, first.diffusivity) == approx((300, truth(300)), rel=0.004)


def test_one_that_is_not_applied_is_applied(tmp_path):
    hot = certify(citing(tmp_path / "hot", THERMOCOUPLE, "10 K", ', correction = "not applied"'))
    assert [value.temperature for value in hot.certified] == approx([310, 610])
    assert "corrected by these calibrations: Thermocouple" in " ".join(hot.warnings)
    path = citing(tmp_path / "thick", GAUGE, "20 um", ', correction = "Not_Applied"')
    assert certify(path).certified[0].diffusivity == approx(truth(300) * 1.01**2, rel=0.004)
    path.with_name("shots.csv").write_text("temperature/K,diffusivity/(mm^2/s)\n300,50.000\n300,50.000\n")
    assert certify(path).certified[0].diffusivity == approx(50e-6 * 1.01**2)


def test_a_negligible_one_needs_no_declaration_and_a_value_is_no_correction(tmp_path):
    assert "not_declared/correction" not in found(evaluated(citing(tmp_path / "small", THERMOCOUPLE, "0.05 K")))
    with pytest.raises(InputError, match="too large for a correction"):
        certify(citing(tmp_path / "value", THERMOCOUPLE, "573 K", ', correction = "not applied"'))


@pytest.mark.parametrize(
    ("titles", "cells", "held"), [(",thickness/mm", ",2.9", True), (",thickness/mm", ",2.01", False)]
)
def test_a_thickness_that_the_file_contradicts(tmp_path, titles, cells, held):
    result = evaluated(draft_report(tmp_path, titles, cells))
    assert ("grave_conflict" in found(result), "conflict_in_files" in found(result)) == (held, not held)


def test_a_temperature_that_the_file_contradicts_and_the_exports_say_so(run, tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), points=150)
    record = tmp_path / "shots/A300_0.csv"
    record.write_text("# temperature: 373 K\n" + record.read_text())
    result = certify(path, tmp_path / "out")
    assert found(result)["grave_conflict"].effect == "hold"
    assert run("budget", path, "--out", tmp_path / "table.md").status == 0
    rows = csv.DictReader(io.StringIO((tmp_path / "out/budget-levels.csv").read_text("utf-8")))
    totals = [row for row in rows if row["id"] == "expanded"]
    with zipfile.ZipFile(tmp_path / "out/budget.xlsx") as workbook:
        strings = workbook.read("xl/sharedStrings.xml").decode()
    for text in ((tmp_path / "table.md").read_text("utf-8"), totals[0]["remarks"], strings):
        assert "Hold: In the records, the temperature is stated as 300 K" in text


def test_a_recorded_pulse_needs_no_shape(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), points=150, delay=2e-4)
    edit(tmp_path / "instrument.toml", 'shape = "instantaneous"', 'width = "0.4 ms"')
    assumed = evaluated(path)
    time = np.linspace(-2e-4, 8e-4, 501)
    (tmp_path / "pulse.csv").write_text(curve_text(time, 1.0 * ((time >= 0) & (time <= 4e-4))))
    edit(tmp_path / "instrument.toml", "[pulse]", '[pulse]\ntrace = "pulse.csv"')
    recorded = evaluated(path)
    assert "pulse_shape_assumed" in found(assumed) and "pulse_shape_assumed" not in found(recorded)
    as_stated = abs(recorded.series[0].per_second) * 10e-6 / 3**0.5
    assert recorded.certified[0].contributions["pulse_origin"] == approx(as_stated)


def with_record(folder, name, content):
    path = campaign(folder, thicknesses=(2.0,), levels=(), points=150)
    (folder / name).write_text(content)
    (folder / "shots.csv").write_text(f"file,temperature/K\n{name},300\n")
    return evaluated(path)


def test_a_rounded_sampling_interval_is_charged(tmp_path):
    result = with_record(tmp_path, "a.lvm", LVM + lvm_segment(NAMES, step="0.000391") + rows("\t{}\t{}", SIGNAL, PULSE))
    assert result.certified[0].contributions["time_base"] == approx(np.hypot(0.5 / 391, 1e-4) / 3**0.5, rel=0.01)


def test_an_assumed_signal_column_holds(tmp_path):
    result = with_record(tmp_path, "a.csv", "t/s,A,B\n" + rows("{},{},{}", TIME, SIGNAL, 0.9 * SIGNAL))
    assert found(result)["record_unclear/column"].blocks


@pytest.mark.parametrize(("error_of_width", "extrapolated"), [(0.0, True), (0.25, False)])
def test_a_line_that_a_growing_pulse_tilts_is_not_believed(tmp_path, error_of_width, extrapolated):
    """Each pulse is a share shorter than it is stated, so the strong shots read too high."""
    path = campaign(tmp_path, thicknesses=(2.0,), levels=())
    edit(tmp_path / "instrument.toml", '"instantaneous"', '"rectangular"')
    lines = ["file,temperature/K,pulse_width/ms"]
    for kelvin in (300, 600):
        for rise, width in zip((1, 1.5, 2, 2.5), (0.4e-3, 0.7e-3, 1e-3, 1.3e-3), strict=True):
            time, signal = shot(truth(kelvin + 1.6 * rise), noise=0, rise=rise, points=600)
            delays = (1 - error_of_width) * width * np.linspace(0, 1, 41)
            signal = np.mean([np.interp(time - delay, time, signal) for delay in delays], axis=0)
            signal += np.random.default_rng(len(lines)).normal(0, 0.01, len(time))
            (tmp_path / f"{len(lines)}.csv").write_text(curve_text(time, signal))
            lines.append(f"{len(lines)}.csv,{kelvin},{1e3 * width}")
    (tmp_path / "shots.csv").write_text("\n".join(lines))
    result = evaluated(path)
    value = result.certified[0]
    assert (value.extrapolated, "unphysical_slope" in found(result)) == (extrapolated, not extrapolated)
    assert abs(value.diffusivity - truth(300)) < value.expanded_uncertainty


def test_a_default_function_makes_no_level_much_worse(tmp_path):
    path = draft_report(tmp_path)
    levels = {300: 1, 400: 0.984, 500: 1.016, 600: 0.984, 700: 1.016, 800: 0.984, 900: 1}
    lines = [f"{kelvin},{1e6 * diffusivity(kelvin) * off:.5f}" for kelvin, off in levels.items() for _ in range(3)]
    (tmp_path / "shots.csv").write_text("\n".join(["temperature/K,diffusivity/(mm^2/s)", *lines]))
    result = evaluated(path)
    assert "no_function/widens" in found(result)
    assert [value.diffusivity / diffusivity(value.temperature) for value in result.certified] == approx(
        list(levels.values()), rel=1e-4
    )


def with_study(folder, kind, text):
    path = campaign(folder, thicknesses=(2.0,), points=150)
    (folder / "study.csv").write_text(text)
    edit(path, "[analysis]", f'[{kind}]\ntable = "study.csv"\n[analysis]')
    return evaluated(path)


def units(means, titles="", cells="", order=None):
    lines = [f"{at + 1},{means[at] + step:.3f}{cells}" for at in order or range(len(means)) for step in (-0.1, 0.1)]
    return "\n".join([f"unit,diffusivity/(mm^2/s){titles}", *lines])


@pytest.mark.parametrize(
    ("text", "held"),
    [
        (units([100, 100.2, 99.9, 100.1]), False),
        (units([94, 94.2, 93.9, 94.1]), True),
        (units([50, 50.2, 49.9, 50.1]), False),
        (units([50, 50.2, 49.9, 50.1], ",temperature/K", ",300"), True),
        (units([70, 70.2, 69.9, 70.1], ",temperature/K", ",430"), False),
        (units([94, 94.2, 93.9, 94.1]).replace("diffusivity/(mm^2/s)", "value"), False),
    ],
    ids=["agrees", "6 % low", "another level", "the wrong level", "no level", "only ratios"],
)
def test_the_mean_of_a_homogeneity_study_must_bear_out_the_certificate(tmp_path, text, held):
    assert ("study_disagrees/homogeneity" in found(with_study(tmp_path, "homogeneity", text))) == held


def test_so_must_that_of_a_stability_study(tmp_path):
    text = "time/months,diffusivity/(mm^2/s)\n0,106\n12,106.1\n24,105.9\n36,106\n"
    assert found(with_study(tmp_path, "stability", text))["study_disagrees/stability"].blocks


@pytest.mark.parametrize("order", [None, (3, 0, 5, 1, 4, 2)], ids=["as cut", "as measured"])
def test_a_trend_along_the_rod_is_charged_from_end_to_end(tmp_path, order):
    result = with_study(tmp_path, "homogeneity", units(np.linspace(98.5, 101.5, 6), order=order))
    assert found(result)["homogeneity_trend"].figures["change"] == approx(0.03)
    assert result.certified[0].contributions["homogeneity"] == approx(0.03 / 3**0.5)


@pytest.mark.parametrize(("titles", "cells"), [("unit", "{place}/6"), ("unit,position/mm", "{row},{place}0")])
def test_the_place_along_the_rod_is_found_in_any_order(tmp_path, titles, cells):
    lines = [
        f"{cells.format(row=row, place=place)},{97.9 + 0.6 * place + step:.2f}"
        for row, place in enumerate((4, 1, 6, 2, 5, 3))
        for step in (-0.1, 0.1)
    ]
    result = with_study(tmp_path, "homogeneity", "\n".join([f"{titles},diffusivity/(mm^2/s)", *lines]))
    assert found(result)["homogeneity_trend"].figures["change"] == approx(0.03)


def test_a_drift_that_three_results_cannot_make_significant_is_charged(tmp_path):
    result = with_study(tmp_path, "stability", "time/months,value\n0,101.0\n12,99.85\n24,99.0\n")
    assert not result.campaign.stability.significant and "unstable/perhaps" in found(result)
    assert result.certified[0].contributions["stability"] == approx(0.01 * 61 / 12, rel=0.01)


def test_words_are_no_allowance_for_homogeneity_or_stability(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), points=150)
    edit(path, "[analysis]", 'homogeneity = "Not studied."\nstability = "Stable."\n[analysis]')
    certify(path, tmp_path / "out")
    text = " ".join(pages(tmp_path / "out/certificate.pdf"))
    assert "measured discs only. U has no allowance" in text and "U has no allowance for a change with time" in text
    edit(path, "[analysis]", '[contributions]\nhomogeneity = { standard = "0.5 %" }\n[analysis]')
    assert {name for name in found(evaluated(path)) if "no_allowance" in name} == {"no_allowance/stability"}


def days_ahead(days):
    return date.today() + timedelta(days=days)


@pytest.mark.parametrize(
    ("measured", "issued", "refused"),
    [(-30, 46 * 365, True), (-30, 400, True), (46 * 365, 46 * 365, True), (-30, 14, False), (-2000, 0, False)],
)
def test_a_date_of_issue_far_ahead_is_refused(tmp_path, measured, issued, refused):
    path = draft_report(tmp_path)
    edit(path, "received = 2026-02-20\n", "")
    edit(path, "2026-03-01\nissued = 2026-04-01", f"{days_ahead(measured)}\nissued = {days_ahead(issued)}")
    if refused:
        with pytest.raises(InputError, match=r"certificate\.issued: .* lies far in the future"):
            certify(path)
    else:
        assert certify(path).certified
