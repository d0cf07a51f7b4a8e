import json

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, edit

from metro import InputError
from metro.api.budget import audit_table

TABLE = """Budget of a simulated calibration
Source of uncertainty,Value ±,Probability distribution,Divisor,Sensitivity coefficient,u_i(y) / mK,DoF
Reference,30.0,Normal,2,1,15.0,inf
Drift,20.0,Rectangular,√3,1,11.5,inf
Bath,40.0,U-shaped,,0.25,7.07,inf
Repeatability,8.00,normal,1,1,8.00,9
Combined standard uncertainty,,normal,,,21.7,
Expanded uncertainty,,normal (k=2),,,43.4,
"""
EA = """Quantity Xi;Value;Standard uncertainty u(xi);Distribution;Sensitivity ci;Uncertainty contribution ui(y)
RS;10000,053 Ω;2,5 mΩ;normal;1,0;2,5 mΩ
δRD;0,020 Ω;5,8 mΩ;rectangular;1,0;5,8 mΩ
δRTS;0,000 Ω;1,6 mΩ;rectangular;1,0;1,6 mΩ
δRTX;0,000 Ω;3,2 mΩ;rectangular;-1,0;-3,2 mΩ
rC;1,0000000;0,41×10⁻⁶;triangular;10000 Ω;4,1 mΩ
r;1,0000105;0,07×10⁻⁶;normal;10000 Ω;0,7 mΩ
RX;10000,178 Ω;;;;8,33 mΩ
"""


def audit(tmp_path, text, old="", new=""):
    (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    edit(path, old, new)
    return audit_table(path)


def test_sound_tables_agree(tmp_path):
    assert [(row.verdict, row.checked) for row in audit(tmp_path, TABLE).rows] == [("agrees", True)] * 6
    assert [(row.verdict, row.checked) for row in audit(tmp_path, EA).rows] == [("agrees", True)] * 7
    assert audit(tmp_path, EA, "8,33", "17,9").rows[-1].cause.startswith("the terms are added linearly")


@pytest.mark.parametrize(
    ("old", "new", "source", "cause"),
    [
        ("√3,1,11.5", "√3,1,20.0", "Drift", "division by √3 is missing"),
        ("√3,1,11.5", "1,1,20.0", "Drift", "division by √3 is missing"),
        ("√3,1,11.5", "√3,1,8.16", "Drift", "divided by √6"),
        ("2,1,15.0", "2,1,30.0", "Reference", "k is forgotten"),
        ("0.25,7.07", "0.25,28.3", "Bath", "sensitivity is forgotten"),
        ("1,1,8.00", "1,1,0.0800", "Repeatability", "percent is taken for a fraction"),
        ("21.7", "41.6", "Combined standard uncertainty", "added linearly"),
        ("21.7", "18.4", "Combined standard uncertainty", "'Drift' is left out"),
        ("43.4", "21.7", "Expanded uncertainty", "k is forgotten"),
    ],
)
def test_a_slip_is_found_with_its_cause(tmp_path, old, new, source, cause):
    first = next(row for row in audit(tmp_path, TABLE, old, new).rows if row.verdict != "agrees")
    assert (first.source, first.verdict) == (source, "disagrees")
    assert cause in first.cause


def test_rounding_up_is_told_from_rounding_down(tmp_path, run):
    assert audit(tmp_path, TABLE, "43.4", "44").rows[-1].verdict == "agrees"  # 21.75 × 2 rounds to it.
    assert audit(tmp_path, TABLE, "7.07", "8").rows[2].verdict == "rounded-up"
    assert audit(tmp_path, TABLE, "11.5", "11.4").rows[1].verdict == "disagrees"
    assert run("audit", tmp_path / "table.csv").status == 1


def assert_nmij(run, path):
    done = run("audit", path, "--json")
    rows = json.loads(done.out)["rows"]
    assert (done.status, len(rows)) == (0, 13)
    assert {row["source"]: row["verdict"] for row in rows if row["verdict"] != "agrees"} == {
        "Combined standard uncertainty": "rounded-up"
    }


def test_nmij_table_as_csv_and_xlsx(run, tmp_path):
    assert_nmij(run, path := ROOT / "budgets/nmij-table-1.csv")
    with xlsxwriter.Workbook(tmp_path / "table.xlsx", {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(path.read_text().splitlines()[1:]):
            sheet.write_row(number, 0, line.split(","))
    assert_nmij(run, tmp_path / "table.xlsx")


def test_the_shared_nmij_table(run, shared):
    assert_nmij(run, shared / "budgets/nmij-ig110-table.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "no row of titles"),
        ("source,contribution,part of\na,1,b\nb,1,a\n", "parts of each other"),
        ("source,contribution\n" + "a,1\n" * 2001, "limit of 2,000 rows"),
    ],
    ids=lambda value: value[:15],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        audit(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("source,contribution\nx,1\ny,2\n", 2, "nothing to recompute"),
        (TABLE.replace("30.0", "about 30"), 3, "column 'Value ±': 'about 30' is not a number"),
        (TABLE.replace("U-shaped", "wavy"), 5, "'wavy' is not a known distribution"),
        ("source,contribution,part of\na,3.0,z\nb,4.0,c\nc,5.0,\n", 2, "no other row has that name"),
    ],
    ids=["no total", "number", "distribution", "part of"],
)
def test_what_cannot_be_checked_is_no_pass(run, tmp_path, text, line, cause):
    first = next(row for row in audit(tmp_path, text).rows if row.verdict != "agrees")
    assert (first.line, first.verdict, first.checked) == (line, "cannot-be-checked", False)
    assert cause in first.cause
    assert run("audit", tmp_path / "table.csv").status == 2


@given(st.sampled_from([TABLE, EA]), st.integers(0, 450), st.integers(0, 12), st.text("0,;.\ne-√ k%9", max_size=5))
def test_any_damage_gives_an_audit_or_a_clear_error(tmp_path_factory, text, at, length, new):
    try:
        assert audit(tmp_path_factory.mktemp("any"), text[:at] + new + text[at + length :]).rows
    except InputError as error:
        assert "table.csv: " in str(error)


@pytest.mark.parametrize(
    "name",
    [
        "Repeatability (9 degrees of freedom)",
        "K-type thermocouple",
        "U-tube",
        "Total immersion",
        "Expanded uncertainty of the meter",
    ],
)
def test_a_source_is_one_whatever_its_name(tmp_path, name):
    table = f"Source,Standard uncertainty\na,3.0\n{name},4.0\nSum of squares,25.0\nOverall uncertainty,5.0\n"
    rows = audit(tmp_path, table + "Expanded uncertainty (k = 2; 95 % confidence),5.0\n").rows
    assert [(row.verdict, row.checked) for row in rows[2:]] == [("agrees", True)] * 2 + [("disagrees", True)]


def test_subtotals_by_type(tmp_path):
    table = "Source,Type,u\na,A,3.0\nb,B,12.0\nc,A,4.0\n"
    table += "Combined Type A,,5.0\nCombined Type B,,12.0\nCombined uncertainty,,13.0\n"
    assert [(row.verdict, row.checked) for row in audit(tmp_path, table).rows[3:]] == [("agrees", True)] * 3


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("0.050 0 V,rectangular,,1/2,0.014 4 V", "agrees"),
        ("0.050 0 V,rectangular,,1/2,0.014 9 V", "disagrees"),
        ("0.20 mm,normal,2,2,0.20 um", "disagrees"),
        ("0.20,normal (k=2),1,1,0.20", "disagrees"),
        ("0.20,rectangular,3.464,1,0.058", "disagrees"),
    ],
)
def test_cells_are_read_strictly(tmp_path, row, verdict):
    result = audit(tmp_path, f"Source,Half-width,Distribution,Divisor,ci,ui(y)\nx,{row}\n")
    assert result.rows[0].verdict == verdict
    assert result.rows[1].cause.startswith("no total is found")


def test_every_sheet_is_audited_with_the_decimals_that_it_shows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "table.xlsx") as book:
        for total in (0.173, 0.1):
            sheet, shown = book.add_worksheet(), book.add_format({"num_format": "0.000"})
            sheet.write_row(0, 0, ["Source", "Value", "Distribution", "Divisor", "Contribution"])
            for row in (1, 2, 3):
                sheet.write_row(row, 0, ["x", 0.173, "rectangular", 1.732, 0.1], shown)
            sheet.write_row(4, 0, ["Combined", "", "", "", total], shown)
    assert [row.verdict for row in audit_table(tmp_path / "table.xlsx").rows] == ["agrees"] * 7 + ["disagrees"]
