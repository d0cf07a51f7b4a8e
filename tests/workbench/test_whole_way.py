"""From a folder of instrument files to an issued report, in Chromium, by the page alone."""

import csv
import json
import re
import shutil
import statistics
import tomllib

import pytest
from browsing import Technician, served
from playwright.sync_api import expect
from pytest import approx
from support import campaign, truth

MARKUP = '<img src=x onerror="window.ran=1"> {{ 6*7 }} `${1}` &amp;'
SIGNS_OF_TOML = re.compile(r'\[[a-z_.]+\]|\w = ["\[{]|\b(half_width|valid_until|approved_by|response_time)\b')


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


def start(user, kind):
    user.page.get_by_role("radio", name=kind).click()
    user.press("Import")
    expect(user.dialog).to_contain_text("The gain, if it changed between shots")
    user.press("Close")
    expect(user.page.locator(".ag-row").first).to_be_visible()


def set_rows(user, containing, column, value):
    user.page.get_by_label("Filter", exact=True).fill(containing)
    expect(user.page.locator(".ag-row [col-id=file]").filter(has_not_text=containing)).to_have_count(0)
    expect(user.page.locator(".ag-row [col-id=file]").first).to_contain_text(containing)
    user.page.locator(".ag-header-select-all input:visible").check()
    user.choose(user.page.locator(".tools .q-select"), column)
    user.page.get_by_label("Value", exact=True).fill(value)
    user.press("Set")
    expect(user.page.locator(".ag-row-selected")).to_have_count(0)


def describe_the_instrument(user):
    user.section("Calibrations")
    for table, name, parts in (
        ("Thickness gauge", "thickness.micrometer", {"Expanded uncertainty": "2 µm", "Coverage factor k": "2"}),
        ("Time base", "time_base.clock", {"Half-width": "50 ppm"}),
        ("Thermometer", "temperature.thermocouple", {"Expanded uncertainty": "1,5 K", "Coverage factor k": "2"}),
    ):
        user.page.get_by_label(f"New entry of {table}").press("Enter")
        expect(user.entry(name)).to_have_class(re.compile("revealed"))
        user.fill(name, **parts, **{"Certificate number": "C-7", "Valid until": "31.12.2099"})
    user.section("Detector and pulse")
    user.fill("detector.response_time", "1")
    user.fill("pulse.width", "0.01")
    user.fill("pulse.origin", **{"Half-width": "20 µs"})
    user.section("Beam and furnace")
    user.fill("beam.non_uniformity", **{"Half-width": "2 %"})


def describe_the_report(user, material, **more):
    user.section("Material")
    user.fill("material.name", material)
    for key, word in (("coating", "None"), ("expansion", "Not corrected"), ("transitions", "None")):
        user.press(word, within=user.entry(f"material.{key}"))
    user.section("Report details")
    items = {"number": "R-1", "issuer": "Test Laboratory", "address": "Nowhere", "country": "jp", "customer": "None"}
    items |= {"approved_by": "Head of laboratory", "measured": "2026-03-01", "issued": "2026-04-01"} | more
    for key, text in items.items():
        user.fill(f"certificate.{key}", text)


def issue(user):
    user.press("Issue…")
    user.press("Issue", within=user.dialog)
    expect(user.page.locator(".verdict")).to_contain_text("Verified")


@pytest.mark.slow
def test_a_test_report_from_simulated_curves(browser, run, tmp_path):
    campaign(tmp_path / "simulated")
    folder = tmp_path / "job"
    shutil.copytree(tmp_path / "simulated/shots", folder / "exports")
    records = contents(folder / "exports")
    with served(folder) as link:
        user = Technician.at(browser, link)
        page = user.page
        start(user, "Test report")
        expect(page.locator(".banner")).to_contain_text("Thickness readings: it is not stated")
        set_rows(user, "/B", "Specimen", "B")
        set_rows(user, "/A", "Specimen", "A")
        set_rows(user, "300_", "Temperature", "300")
        set_rows(user, "600_", "Temperature", "\n".join(["600"] * 8))
        user.type_in_cell("A600_0", "energy", "much")
        expect(page.locator(".fault")).to_contain_text("A600_0.csv, Energy “much”")
        expect(user.cell("A600_0", "energy")).to_have_text("much")
        user.type_in_cell("A600_0", "energy", "0,5")
        expect(user.cell("A600_0", "energy")).to_have_text("0.5")

        user.press("Thickness readings", within=page.locator(".banner"))
        user.fill("specimens.0.thickness", "1.999 2.000 2.001")
        user.fill("specimens.1.thickness", "2999\n3000\n3001 µm")
        describe_the_instrument(user)
        user.screen("Issue")
        expect(page.locator("[data-finding=not_declared]").first).to_be_visible()
        expect(page.get_by_role("button", name="Issue…")).to_be_disabled()
        assert not SIGNS_OF_TOML.search(page.inner_text("body"))

        describe_the_report(user, MARKUP)
        for key, text in {"received": "2026-02-01", "standard": "In-house", "sampling": "By the customer"}.items():
            user.fill(f"test.{key}", text)
        user.fill("test.atmosphere", "Vacuum")
        user.choose(user.entry("test.direction").locator(".q-select"), "Heating")
        user.screen("Review")
        user.sees_shot("exports/A300_0.csv")
        user.press("Exclude…")
        user.give_reason(MARKUP)
        expect(page.locator(".flags")).to_contain_text(MARKUP)
        expect(page.locator(".values")).to_contain_text("15 of 16 shots")
        user.screen("Issue")
        expect(page.locator("img.page").first).to_be_visible()
        assert not (folder / "reports").exists()
        issue(user)
        with page.expect_download() as download:
            user.press("Download the PDF")
        assert download.value.path().read_bytes() == (folder / "reports/R-1/certificate.pdf").read_bytes()
        page.reload()
        expect(page.locator("header .material")).to_have_text(MARKUP)
        assert page.evaluate("window.ran") is None
        assert not user.errors
        assert all(address.startswith((link, "data:", "blob:")) for address in user.addresses)
        page.close()

    assert contents(folder / "exports") == records
    assert run("certify", folder, "--out", tmp_path / "by-command").status == 0
    assert contents(folder / "reports/R-1") == contents(tmp_path / "by-command")
    results = json.loads((folder / "reports/R-1/results.json").read_text(encoding="utf-8"))
    assert results["certificate"]["status"] == "issued"
    found = [value["diffusivity_m2_s"] for value in results["certified"]]
    assert found[1:] == approx([truth(600), truth(300), truth(600)], rel=0.005)
    assert found[0] == approx(truth(300 + 1.6 * 3), rel=0.005)  # Three shots are averaged, and their rise is not known.
    text = (folder / "campaign.toml").read_text(encoding="utf-8")
    assert "# One block for each disc." in text
    assert tomllib.loads(text)["material"]["name"] == MARKUP


@pytest.mark.slow
def test_a_certificate_from_measured_tungsten(browser, shared, tmp_path):
    """The data's publisher gives no calibration records, so the figures of the instrument record are assumed."""
    folder = tmp_path / "job"
    shutil.copytree(shared / "tungsten/shots", tmp_path / "exports")
    folder.mkdir()
    shutil.copy(shared / "tungsten/instrument.toml", folder)
    with served(folder, "--also", tmp_path / "exports") as link:
        user = Technician.at(browser, link)
        page = user.page
        start(user, "Calibration certificate")
        with (shared / "tungsten/shots.csv").open(encoding="utf-8") as table:
            rows = sorted(csv.DictReader(table), key=lambda row: row["file"])
        for column, title in (("Pulse width", "pulse_width/ms"), ("Gain", "gain")):
            set_rows(user, "W_", column, "\n".join(row[title] for row in rows))
        user.section("Specimens")
        user.fill("specimens.0.thickness", "2.034")
        user.fill("specimens.0.diameter", "9.88")
        user.screen("Shots")
        expect(user.cell("W_201", "state")).to_contain_text("Excluded: clipped")
        user.cell("W_201", "state").click()
        user.sees_shot("../exports/W_201.TXT")
        describe_the_report(user, "Tungsten", conditions="Not recorded", traceability="None is known.")
        user.screen("Issue")
        expect(page.locator(".issuing")).not_to_contain_text("The PDF carries")
        issue(user)
        assert not user.errors
        page.close()
    results = json.loads((folder / "reports/R-1/results.json").read_text(encoding="utf-8"))
    found = {shot["file"][-9:]: shot["diffusivity_m2_s"] for shot in results["shots"]}
    with (shared / "tungsten/independent-fit.csv").open(encoding="utf-8") as table:
        sound = [row for row in list(csv.reader(table))[1:] if not row[3]]
    assert statistics.median(abs(1e6 * found[row[0][-9:]] / float(row[2]) - 1) for row in sound) < 0.005
