"""The files of docs/budget-inputs.md: their results, their exports, and what is refused."""

import json
import math
import re
import shutil
import subprocess
import zipfile

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from support import ROOT, budget_file, campaign, certify, edit, pages, read

import metro
from metro.api.budget import audit_table

PAGE = (ROOT / "docs/budget-inputs.md").read_text(encoding="utf-8")
FILES = re.findall(r"^```toml\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
GAIN = 20 * math.log10(4) + 0.3
U_GAIN = math.hypot(20 / math.log(10) * 0.005, 0.05 / math.sqrt(3))
RELATIVE_VARIANCE = 1 / 12 + (0.2**2 / 3 + 0.1**2 / 9) / 60**2 + 0.12**2 / 12 / 0.9**2 + 0.3**2
BY_HAND = {
    "V": (8, math.sqrt(300e-6**2 / 3 + 10e-6**2 / 12)),
    "activity": (12 / 54, 12 / 54 * math.sqrt(RELATIVE_VARIANCE)),
    "length": (10.04, math.sqrt(14e-4 / 3 / 4)),
    "total": (12, math.sqrt(0.4**2 + 2 * 0.2**2)),
    "gain": (GAIN, U_GAIN),
    "ratio": (10 ** (GAIN / 20), 10 ** (GAIN / 20) * math.log(10) / 20 * U_GAIN),
    "hardness": (60.2, math.sqrt(0.025 / 5 + 0.1**2 / 12 + 0.25**2)),
}
SKEWED = 'x = { value = "10 um", plus = "3 um", minus = "1 um", distribution = "triangular" }'


@pytest.fixture(scope="module")
def budgets(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "budget.toml"
    budgets = {}
    for text in FILES:
        path.write_text(text, encoding="utf-8")
        budgets |= read(path)
    return budgets | read(budget_file(path.parent, "x", SKEWED, "um"))


@pytest.mark.filterwarnings("ignore::metro.MetroWarning")
@pytest.mark.parametrize("name", BY_HAND)
def test_the_results_of_the_page(budgets, name):
    budget = budgets[name]
    assert (budget.first_order.value, budget.first_order.standard_uncertainty) == approx(BY_HAND[name])
    if name not in ("activity", "length"):  # One is skewed, and the other has few degrees of freedom.
        assert budget.monte_carlo(100_000).standard_uncertainty == approx(budget.standard_uncertainty, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["ea", "nmij"])
@pytest.mark.parametrize("suffix", ["csv", "json", "md", "html", "tex", "docx", "xlsx", "pdf"])
def test_each_export_passes_its_audit(budgets, tmp_path, suffix, layout):
    metro.write_budgets(budgets, tmp_path / f"table.{suffix}", layout=layout)
    rows = audit_table(tmp_path / f"table.{suffix}").rows
    assert [row for row in rows if row.verdict != "agrees"] == []
    assert sum(row.checked for row in rows if row.source.startswith("Combined standard")) == len(budgets)


def test_a_voltage_named_u_is_not_audited_as_an_expanded_uncertainty(tmp_path):
    metro.write_budgets(metro.Budget(metro.type_b("x", "8 V", standard="1 mV"), name="U"), tmp_path / "table.xlsx")
    assert {row.verdict for row in audit_table(tmp_path / "table.xlsx").rows} == {"agrees"}


def test_libreoffice_recalculates_them_and_k_follows_an_edit(budgets, tmp_path):
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    calliper = read(ROOT / "budgets/ea-4-02-s10.toml")["E_X"]
    metro.write_budgets([calliper, *budgets.values()], tmp_path / "stored.xlsx")
    with zipfile.ZipFile(tmp_path / "stored.xlsx") as old, zipfile.ZipFile(tmp_path / "blank.xlsx", "w") as new:
        for name in old.namelist():
            member = re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name))
            if name.endswith("/sheet1.xml"):  # The two rectangles become alike, and their sum a triangle.
                member = re.sub(rb"<v>(25|25\.0+\d|24\.9+\d)</v>", b"<v>50</v>", member)
            new.writestr(name, member)
    command = [office, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", tmp_path / "again", tmp_path / "blank.xlsx"], check=True, timeout=200)
    again = CalamineWorkbook.from_path(tmp_path / "again/blank.xlsx")

    def total(sheet, name):
        rows = again.get_sheet_by_index(sheet).to_python()
        return next(row[rows[4].index("Contribution")] for row in rows if row[0].startswith(name))

    assert total(0, "Coverage factor") == approx(math.sqrt(6) * (1 - math.sqrt(0.05)))
    for sheet, budget in enumerate(budgets.values(), start=1):
        assert total(sheet, "Expanded uncertainty") == approx(budget.expanded_uncertainty, rel=1e-6)


def test_documents_show_the_histogram_and_the_shortest_interval(run, tmp_path):
    out = {suffix: tmp_path / f"out.{suffix}" for suffix in ("html", "docx", "pdf", "svg", "json")}
    options = (word for path in out.values() for word in ("--out", path))
    done = run("budget", budget_file(tmp_path, "x", SKEWED, "um"), "--trials", 200_000, *options)
    assert "The result is that of Monte Carlo" in done.err
    # The triangle's tails hold 5 % in all, in proportion to its sides.
    shortest = json.loads(out["json"].read_text())["results"][0]["monte_carlo"]["shortest_interval"]
    assert shortest == approx([9 + math.sqrt(0.05), 13 - 3 * math.sqrt(0.05)], abs=0.05)
    assert "bounds 1 µm below and 3 µm above" in " ".join(pages(out["pdf"])[0].split())
    assert '<img class="histogram"' in out["html"].read_text(encoding="utf-8")
    assert "word/media/image1.png" in zipfile.ZipFile(out["docx"]).namelist()
    assert "Shortest 95 % interval" in out["svg"].read_text(encoding="utf-8")
    assert not any(audit_table(out[suffix]).disagrees for suffix in ("html", "docx", "pdf"))


def test_a_campaign_that_cites_such_a_budget_passes_its_warning_on(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,))
    budget_file(tmp_path, "x", 'x = { value = "0 K", plus = "3 K", minus = "1 K" }', "K")
    edit(tmp_path / "instrument.toml", '{ expanded = "2 K", k = 2 }', '{ budget = "budget.toml" }')
    assert any("not all inputs are symmetric" in finding.message for finding in certify(path).findings)


@pytest.mark.parametrize("unit", ["HRC", "HV10", "HV0.3", "HBW 2.5/187.5", "Shore A", "°Bx"])
def test_a_unit_of_ones_own(tmp_path, unit):
    with metro.own_units(unit):
        hardness = metro.type_b("x", f"60 {unit}", standard="1 %")
        budget = metro.Budget(hardness / metro.type_b("depth", "2 mm", standard="0 mm"), unit=f"{unit}/mm")
        with pytest.raises(metro.InputError):
            metro.Budget(hardness + 1)
    assert (budget.value, budget.standard_uncertainty) == approx((30, 0.3))
    metro.write_budgets(budget, tmp_path / "table.md")
    assert f"(30.00 ± 0.60) {unit}/mm" in " ".join((tmp_path / "table.md").read_text(encoding="utf-8").split())
    with pytest.raises(metro.InputError):
        metro.type_b("x", f"60 {unit}", standard="1 %")


@pytest.mark.parametrize(
    ("model", "inputs", "unit", "message"),
    [
        ("x", "x = { value = 4, standard = 0.1 }", "dB", "10 \\* log10"),
        ("log10(x) * log10(x)", "x = { value = 4, standard = 0.1 }", "dB", "10 \\* log10"),
        ("x + z", 'x = { value = 4, standard = 0.1 }\nz = { value = "1 dB" }', "dB", "dB"),
        ("x", 'x = { value = "60 HRC", standard = "1 HRC" }', None, "declare a unit of your own"),
        ("x", "x = { value = 4, range = 10 }", None, "no uncertainty for it to describe"),
        ("x", "x = { readings = [1, 2], pooled = true }", None, "`pooled` is for"),
        ("x", "x = { readings = [1, 2], groups = [[1, 2], [3, 4]] }", None, "exactly one"),
        ("x", "x = { value = 1, resolution = 1, sources.resolution = { standard = 1 } }", None, "rename"),
        (
            "x + z",
            "x = { value = 1, sources.scale = { standard = 1 } }\nz = { value = 1, standard = 1 }\n"
            '[[correlations]]\nbetween = ["x.scales", "z"]\nr = 1',
            None,
            "did you mean 'x.scale'",
        ),
    ],
)
def test_refusals(tmp_path, model, inputs, unit, message):
    with pytest.raises(metro.InputError, match=message):
        read(budget_file(tmp_path, model, inputs, unit))


def test_a_usual_unit_cannot_be_declared():
    with pytest.raises(metro.InputError, match="is a unit already"), metro.own_units("mm"):
        pass
