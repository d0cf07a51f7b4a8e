"""Made-up budgets, in the layouts that laboratories print."""

import io
import zipfile

import docx
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from metro import InputError
from metro.api.budget import audit_table
from metro.files.budgets.audit.documents import page, word

BODY = "a;0,060;{};2;0,030;2;0,060\nb;0,139;{};√3;0,080;1;0,080\n{};;;;;;0,100\n{} (k=2);;;;;;0,200\n"
# Each has a sound table, and a number in it that is then mistyped.
LAYOUTS = {
    "u after the sensitivity": (
        "Source,Value,Divisor,Sensitivity,Standard uncertainty\n"
        "a,0.60,2,1,0.300\nb,1.60,2,0.5,0.400\nCombined,,,,0.500\n",
        "0.500",
    ),
    "u after the sensitivity, with no values": (
        "Source,Sensitivity,Standard uncertainty\na,1,0.300\nb,0.5,0.400\nCombined,,0.500\n",
        "0.500",
    ),
    "u before the sensitivity": (
        "Source,Relative uncertainty (%),Sensitivity\na,0.150,2\nb,0.400,1\nCombined,0.500,\n",
        "0.500",
    ),
    "relative to the estimate": (
        "Description,Value x,Standard uncertainty u(x),Relative standard uncertainty u(x)/x\n"
        "Mass,200.0 mg,0.60 mg,0.0030\nVolume,50.00 ml,0.20 ml,0.0040\nCombined,,,0.0050\n",
        "0.60 mg",
    ),
    "estimates beside limits": (
        "Quantity,Value,Uncertainty,Divisor,u(xi)\na,20.1,0.60,2,0.30\nb,7.5,0.80,2,0.40\nCombined,,,,0.50\n",
        "0.60",
    ),
    "types in columns": (
        "Source,Type A (%),Type B (%)\na,0.30,0.50\nb,0.40,\nc,,1.09\nQuadratic sum,0.50,1.20\n"
        "Combined uncertainty,1.30,\nExpanded uncertainty (k = 2),2.60,\n",
        "1.09",
    ),
    "types with a sum for each row": (
        "Source,Type A,Type B,Combined\na,0.30,0.40,0.50\nb,,1.20,1.20\nTotal,0.30,1.26,1.30\n",
        "0.50",
    ),
    "types for each laboratory": (
        "Source,North,,South,\n,uA,uB,uA,uB\na,0.30,,0.60,\nb,,0.40,,0.80\nCombined uncertainty,0.50,,1.00,\n",
        "0.80",
    ),
    "types in two tables": (
        "Source,u\nType A\na,0.30\nb,0.40\nType A total,0.50\nType B\nc,1.20\nType B total,1.20\nTotal,1.30\n",
        "1.30",
    ),
    "a column for each laboratory": ("Component,North,South\na,0.30,0.60\nb,0.40,0.80\nTotal,0.50,1.00\n", "0.80"),
    "a column for each temperature": (
        "Source,Standard uncertainty (%),\n,300 K,600 K\na,0.30,0.60\nb,0.40,0.80\nCombined,0.50,1.00\n",
        "0.80",
    ),
    "no title over the sources": (",300 K,600 K\na,0.30,0.60\nb,0.40,0.80\nCombined,0.50,1.00\n", "0.80"),
    "a row for each temperature": (
        "T / K,Timing,Heat loss,Combined,Expanded (k=2)\n300,0.30,0.40,0.50,1.00\n600,0.60,0.80,1.00,2.00\n",
        "2.00",
    ),
    "a block for each temperature": (
        "Temperature (K),Source,u\n300,a,0.30\n,b,0.40\n,Combined,0.50\n600,a,0.60\n,b,0.80\n,Combined,1.00\n",
        "0.80",
    ),
    "two budgets under one row of titles": (
        "Source,u\na,0.30\nb,0.40\nCombined,0.50\nU (k=2),1.00\na,0.60\nb,0.80\nCombined,1.00\nU (k=2),2.00\n",
        "0.80",
    ),
    "units under the titles": ("Source,Limit,u(xi)\n,K,mK\na,0.052,30\nb,0.069,40\nCombined,,50.0\n", "50.0"),
    "terms in different units": ("Source,u\na,0.030 K\nb,40 mK\nCombined,50.0 mK\n", "50.0"),
    "totals above the titles": (
        "Expanded uncertainty (k = 2),1.00\nCombined uncertainty,0.50\n\nSource,u\na,0.30\nb,0.40\n",
        "1.00",
    ),
    "total above its rows": ("Source,u\nCombined uncertainty,0.50\na,0.30\nb,0.40\n", "0.50"),
    "subtotals above their rows": (
        "Source,u\nSubtotal rig,0.50\na,0.30\nb,0.40\nSubtotal disc,1.20\nc,0.72\nd,0.96\nTotal,1.30\n",
        "0.96",
    ),
    "a subtotal that does not say so": (
        "Source,u\na,0.30\nb,0.40\nSystematic,0.50\nStatistical,1.20\nTotal,1.30\n",
        "1.30",
    ),
    "totals inside labels": (
        "Source,u (nm)\na,30.0 (B)\nb,40.0 (A)\nCombined standard uncertainty: uc(l) = 50.0 nm\nU = 100 nm (k = 2)\n",
        "50.0",
    ),
    "totals in the text below": (
        "# Budget\n\nSource | $u_i$\n---|---\na | $0.30\\,\\%$\nb | 0.40 %\n\n"
        "- **Combined standard uncertainty:** u_c = √(Σu²) = **0.50 %**\n- Expanded uncertainty (k = 2): 1.00 %\n",
        "1.00",
    ),
    "a limit below the totals": ("Source,u\na,0.30\nb,0.40\nCombined,0.50\nExpanded (k=2),1.00\nLimit,3.0\n", "1.00"),
    "shares": ("Source,u,Contribution (%)\na,0.30,36\nb,0.40,64\nCombined,0.50,100\n", "0.50"),
    "a correlation": ("Source,u,ci\na,0.30,1\nb,0.40,-1\nCombined,0.100,\nr(a; b) = 1\n", "0.100"),
    "HTML": (
        "<table><tr><th rowspan=2>Source<th colspan=2>Standard uncertainty<tr><th>300 K<th>600 K"
        "<tr><td>a<td>3.0×10<sup>-3</sup><td>0.60<tr><td>b<td>0.0040<td>0.80<tr><td>Total<td>0.0050<td>1.00</table>",
        "0.80",
    ),
    "LaTeX": (
        "\\begin{tabular}{llr}\n\\toprule\nSource & Type & $u_i$ (\\%) \\\\\n\\midrule\na & A & 0.30 \\\\\n"
        "b & B & 0.40 \\\\ % drift\n\\multicolumn{2}{l}{Total uncertainty} & 0.50 \\\\\n\\end{tabular}\n",
        "0.50",
    ),
    "German": (
        "Einflussgröße;Halbbreite;Verteilung;Teiler;Standardmessunsicherheit;Empfindlichkeit;Unsicherheitsbeitrag\n"
        + BODY.format("Normal", "Rechteck", "Kombinierte Standardunsicherheit", "Erweiterte Messunsicherheit"),
        "0,139",
    ),
    "French": (
        "Composante;Valeur;Loi de probabilité;Diviseur;Incertitude type;Sensibilité;Contribution\n"
        + BODY.format("normale", "uniforme", "Incertitude-type composée", "Incertitude élargie"),
        "0,139",
    ),
    "Spanish": (
        "Fuente de incertidumbre;Valor;Distribución;Divisor;Incertidumbre típica;Sensibilidad;Contribución\n"
        + BODY.format("normal", "rectangular", "Incertidumbre combinada", "Incertidumbre expandida"),
        "0,139",
    ),
    "Japanese": (
        "不確かさの要因;値;確率分布;除数;標準不確かさ;感度係数;標準不確かさ（測定量の単位）\n"
        + BODY.format("正規", "矩形", "合成標準不確かさ", "拡張不確かさ"),
        "0,139",
    ),
    "Chinese": (
        "不确定度来源;区间半宽;概率分布;包含因子;标准不确定度;灵敏系数;不确定度分量\n"
        + BODY.format("正态", "均匀", "合成标准不确定度", "扩展不确定度"),
        "0,139",
    ),
}


def audit(folder, content):
    path = folder / "table"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return audit_table(path)


def verdicts(result):
    return {row.verdict for row in result.rows}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_sound_table_agrees_and_a_slip_is_found(tmp_path, layout):
    text, number = LAYOUTS[layout]
    assert verdicts(audit(tmp_path, text)) == {"agrees"}
    assert text.count(number) == 1
    assert audit(tmp_path, text.replace(number, "7" + number)).disagrees


def test_columns_may_share_one_total(tmp_path):
    table = "Source,Random,,Systematic\n,Type A,Type B,Type A,Type B\na,3.0\nb,,,,4.0\nCombined uncertainty: 5.0\n"
    assert verdicts(audit(tmp_path, table)) == {"agrees"}
    assert audit(tmp_path, table.replace("5.0", "6.0")).incomplete


def test_a_forgotten_sensitivity_is_not_read_away(tmp_path):
    result = audit(tmp_path, "Source,Standard uncertainty,Sensitivity\na,0.300,1\nb,0.400,3\nCombined,0.500,\n")
    assert (result.rows[-1].verdict, result.rows[-1].cause) == ("disagrees", "the sensitivities are forgotten")


BEHIND = "Source,Sensitivity,{}\na,1,0.300\nb,0.5,0.400\nCombined,,0.500\n"


def test_where_two_readings_remain_the_one_taken_is_said_and_an_option_overrules_it(run, tmp_path):
    (path := tmp_path / "table.csv").write_text(BEHIND.format("Standard uncertainty"))
    done = run("audit", path)
    assert done.status == 0
    assert "'Standard uncertainty': the terms of the sum" in done.out
    assert "since only so does the total agree" in " ".join(done.err.split())
    for name in ("3", "standard UNCERTAINTY"):
        overruled = run("audit", path, "--column", f"{name}=standard")
        assert (overruled.status, overruled.err) == (1, "")
    assert "no budget has the column" in run("audit", path, "--column", "9=standard").err
    assert "did you mean 'standard'" in run("audit", path, "--column", "3=standart").err


@pytest.mark.parametrize(
    "table",
    [
        BEHIND.format("u(xi)"),
        "Source,Value,Divisor,u,ci\na,0.60,2,0.300,1\nb,1.60,2,0.400,0.5\nCombined,,,0.500,\n",
        "Source,Contribution,Sensitivity\na,0.150,2\nb,0.400,1\nCombined,0.500,\n",
    ],
)
def test_a_title_that_is_clear_is_not_read_away(tmp_path, table):
    assert audit(tmp_path, table).disagrees


def test_columns_of_unknown_titles_can_be_named(tmp_path):
    (path := tmp_path / "table.csv").write_text("Lahde,Arvo,Kerroin\na,0.15,2\nb,0.40,1\nTotal,0.50,\n")
    assert audit_table(path).incomplete
    named = {"Lahde": "source", "Arvo": "standard", "Kerroin": "sensitivity"}
    assert verdicts(audit_table(path, named)) == {"agrees"}


@pytest.mark.parametrize(
    "table",
    [
        "Source,u,ci,Contribution\na,0.30,1,0.30\nb,0.20,2,0.40\nOverall uncertainty,{0},1.0,{0}\n",
        "Source,u,ci,Contribution\na,0.30,1,0.30\nb,0.20,2,0.40\nCombined,{},,0.50\n",
        "Source,u,ci,Contribution\na,0.30,1,0.30\nb,0.20,2,0.40\nResult,,,{}\n",
        "Source,u,Note\na,0.30,\nb,0.40,\nCombined,0.50,so U (k = 1) = {}\n",
        "Source,u\na,0.30\nb,0.40\ny,u_c = {}; U = 1.0 (k = 2)\n",
        "Source,u\na,0.50\nb,0.50\nSum of squares,{}\nCombined,0.71\n",
        "Source,Value,Divisor,u\na,1.00 % of reading,2,{} %\nCombined,,,{} %\n",
        "Source,Value,u\na,1.00,{0}\nCombined,,{0}\n",
        "Source,u,Contribution\na,{},0.50\nb,1.20,1.20\nCombined,,1.30\n",
        "Source,u\na,0.15\nb,0.20\nCombined,0.25\nUncertainty at 95 % confidence,{}\n",
        "Source,u\na,0.15\nb,0.20\nCombined,0.25\nk = 2,{}\n",
        "Source,u\na,0.15\nb,0.20\nCombined,0.25\nResult (k=2),{}\n",
        "Source,u\na,0.15\nb,0.20\nCombined,0.25\nResult,12.30 ± {} (k=2)\n",
        "Source,u,Expanded uncertainty (k=2)\na,0.15,\nb,0.20,\nCombined,0.25,{}\n",
        "Source,u\nEstimate of drift,{}\nb,1.20\nCombined,1.30\n",
        "Source,u\nk of sapphire,{}\nb,1.20\nCombined,1.30\n",
        "Source,Relative uncertainty (%),∂f/∂x,Contribution (%)\na,0.15,2,0.30\nb,0.40,1,0.40\nCombined,,,{}\n",
        "Source,Standard uncertainty mK,Contribution K\na,300,0.30\nb,400,0.40\nTotal,,{}\n",
    ],
    ids=range(18),
)
def test_no_printed_figure_is_left_unchecked_with_exit_0(run, tmp_path, table):
    for figure, passes in (("0.50", True), ("0.83", False)):
        (path := tmp_path / "table.csv").write_text(table.format(figure, figure))
        assert (run("audit", path).status == 0) == passes


@pytest.mark.parametrize(
    "table",
    [
        "Source,Value,Divisor,u\na,0.60,2,0.30\nb,0.80,2,0.40\n",
        "Source,u\na,0.30\nb,0.40\nCombined,0.50\nU (k=2),1.00\nAs reported,1.40\n",
        "Source,u\na,0.30\nDrift 0.9\nb,0.40\nCombined,0.50\n",
        "Source,u\na,0.30\nDrift,,0.9\nb,0.40\nCombined,0.50\n",
        "Source,Value,Jakaja,u\na,0.90,2,0.30\nb,0.80,2,0.40\nCombined,,,0.50\n",
        "Source,Value,Divisor,u\na,0.60 K,2,0.30 %\nCombined,,,0.30 %\n",
    ],
)
def test_what_nothing_checks_is_said(tmp_path, table):
    assert audit(tmp_path, table).incomplete


def test_no_cause_is_named_where_several_fit(tmp_path):
    total = audit(tmp_path, "Source,u\na,0.30\nb,0.30\nc,0.40\nCombined,0.50\n").rows[-1]
    assert (total.verdict, total.cause) == ("disagrees", "")


def test_one_unreadable_cell_does_not_stop_the_rest(tmp_path):
    table = "Source,Value,Divisor,u\na,0.60,2,see text\nb,0.80,2,0.40\nc,0.80,2,0.90\nCombined,,,1.03\nU (k=2),,,2.06\n"
    assert [row.verdict for row in audit(tmp_path, table).rows] == [
        "cannot-be-checked",
        "agrees",
        "disagrees",
        "cannot-be-checked",
        "agrees",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Source,Value,Divisor,u\na,0.60,2,0.11\nb,0.80,2,0.73\nc,0.50,1,0.19\n",
        "Source,u,Weight,Gain\na,0.30,7,2\nb,0.40,9,5\nCombined,0.93,,\n",
        "Source,u\na,0.30 K\nb,0.40 mm\nCombined,0.21 %\n",
        "Source,Score\na,0.30\nb,0.40\nTotal,0.70\n",
        "Source,u\na,0.30\nb,0.40\nYhteensä,0.90\n",
        "Source,u\na,0.30\nb,0.40\nCombined,0.65\nThe two sources are correlated.\n",
        "Source,u\na,0.30\nb,0.40\nCombined,0.50\nExpanded uncertainty,1.39\n",
        "Source,u\na,0.30\nb,0.40\nCombined,#REF!\n",
        "Source,u\na,0.30\nb,0.40\nCombined (one shot),0.50\nCombined (mean of nine),0.17\n",
        "Source,Value,Divisor,u\na,0.60,2,0.30\nb,0.80,2,0.40\nCombined,,,\n",
        "Lähde,Arvo\na,0.30\nb,0.40\n",
        "Source | u\n---|---\na | 0.30\n\nRepeatability: u = 0.40\n\nCombined uncertainty: 0.50\n",
        "Source,u\na,0.30\nb,0.40 (load=0.07)\nCombined,0.50\n",
        "Source,u\na,0.30\n0.40\nCombined,0.50\n",
    ],
    ids=range(14),
)
def test_a_layout_that_is_not_understood_neither_passes_nor_disagrees(run, tmp_path, text):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    done = run("audit", tmp_path / "table.csv")
    assert done.status == 2
    assert "cannot be checked" in (done.out + done.err).lower()
    assert "DISAGREES" not in done.out


def test_no_sheet_is_dropped_in_silence(tmp_path):
    sheets = {
        "Sound": [["Source", "u"], ["a", 0.3], ["b", 0.4], ["Combined", 0.5]],
        "Hidden": [["Source", "u"], ["a", 0.3], ["b", 0.4], ["Combined", 0.9]],
        "Untitled": [["a", 0.3], ["b", 0.4], ["Combined", 0.5]],
        "Cover": [["Made up for a test"]],
    }
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
        book.get_worksheet_by_name("Hidden").hide()
    result = audit_table(tmp_path / "book.xlsx")
    assert {row.table: row.verdict for row in result.rows} == {
        "Sound": "agrees",
        "Hidden": "disagrees",
        "Untitled": "cannot-be-checked",
    }
    assert any("'Cover'" in note for note in result.notes)


def test_percent_formats_and_merged_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Source", "Half-width", "Distribution", "Standard uncertainty (%)"])
        sheet.write_column(1, 0, ["a", "b"])
        sheet.write_column(1, 1, [0.0052, 0.0069], book.add_format({"num_format": "0.00%"}))
        sheet.merge_range(1, 2, 2, 2, "rectangular")
        sheet.merge_range(3, 0, 3, 2, "Combined standard uncertainty")
        sheet.write_column(1, 3, [0.3, 0.4, 0.5])
    assert [(row.verdict, row.checked) for row in audit_table(tmp_path / "book.xlsx").rows] == [("agrees", True)] * 3


def word_file(total="5.0"):
    document = docx.Document()
    document.add_table(1, 2).cell(0, 0).text = "Customer"
    document.add_paragraph("A made-up budget")
    table = document.add_table(4, 3)
    for column, title in enumerate(["Source", "Type", "Standard\nuncertainty"]):
        table.cell(0, column).text = title
    table.cell(1, 0).text = "a"
    table.cell(2, 0).text = "b"
    table.cell(1, 1).merge(table.cell(2, 1)).text = "B"
    table.cell(3, 0).merge(table.cell(3, 1)).text = "Combined standard uncertainty"
    for row, number in enumerate(["3.0", "4.0", total], start=1):
        paragraph = table.cell(row, 2).paragraphs[0]
        paragraph.add_run(f"{number} × 10")
        for character in "−3":
            paragraph.add_run(character).font.superscript = True
    document.add_paragraph("Expanded uncertainty (k = 2): 0.0100")
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def test_word_tables(tmp_path):
    result = audit(tmp_path, word_file())
    assert [(row.verdict, row.checked) for row in result.rows[2:]] == [("agrees", True)] * 2
    assert any("Customer" in note for note in result.notes)
    assert "added linearly" in audit(tmp_path, word_file("7.0")).rows[2].cause


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 100 columns"):
        audit(tmp_path, "Source,u\na" + ",1.0" * 101)
    with pytest.raises(InputError, match="limit of 100 columns"):
        audit(tmp_path, "<table><tr><td colspan=999999>a")
    with pytest.raises(InputError, match="limit of 100,000 lines"):
        audit(tmp_path, "a,1\n" * (page.MAX_LINES + 1))
    monkeypatch.setattr(word, "MAX_UNPACKED", 100_000)
    assert len(word_file()) < 100_000
    with pytest.raises(InputError, match="Word file unpacks to more than the limit"):
        audit(tmp_path, word_file())


def assert_audit_or_clear_error(folder, content):
    try:
        assert audit(folder, content).rows
    except InputError as error:
        assert "table: " in str(error)


DAMAGE = st.text('0,;.\ne-√ k%9|"<>&\\{}=(', max_size=5)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.sampled_from(sorted(LAYOUTS)), st.integers(0, 200), st.integers(0, 20), DAMAGE)
def test_any_damage_to_any_layout(tmp_path_factory, layout, at, length, new):
    text = LAYOUTS[layout][0]
    assert_audit_or_clear_error(tmp_path_factory.getbasetemp(), text[:at] + new + text[at + length :])


@pytest.mark.slow
@given(st.floats(0, 1), st.integers(0, 80), DAMAGE, st.booleans())
def test_any_damage_to_a_word_file(tmp_path_factory, where, length, new, is_in_the_xml):
    def damaged(content):
        at = int(where * len(content))
        return content[:at] + new.encode() + content[at + length :]

    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(word_file())) as sound, zipfile.ZipFile(stream, "w") as copy:
        for name in sound.namelist():
            copy.writestr(name, damaged(sound.read(name)) if name == "word/document.xml" else sound.read(name))
    assert_audit_or_clear_error(
        tmp_path_factory.getbasetemp(), stream.getvalue() if is_in_the_xml else damaged(word_file())
    )


CASES = {
    "column-per-point.csv": [(4, 0.50)],
    "contribution-names.csv": [],
    "french.csv": [(3, 0.20)],
    "german-abbreviated.csv": [],
    "labelled-total.csv": [],
    "markdown-bold.md": [],
    "total-above-table.csv": [(1, 0.050)],
    "type-a-b-columns.csv": [],
    "u-after-sensitivity.csv": [],
    "unknown-distribution.csv": [],
}


@pytest.mark.parametrize("name", CASES)
def test_the_shared_cases(shared, name):
    path = shared.parent / "cases" / "audits" / name
    if not path.exists():
        pytest.skip("the cases in ../shared/cases are absent")
    result = audit_table(path)
    assert verdicts(result) <= {"agrees", "disagrees"}
    assert any(row.checked for row in result.rows)
    slips = [(row.line, float(f"{sum(row.computed) / 2:.2g}")) for row in result.rows if row.verdict == "disagrees"]
    assert slips == CASES[name]


@pytest.mark.parametrize(
    ("table", "remark"),
    [
        ("Source,u\na,3.00 slug\nb,58.4 kg\nCombined,73.0 kg\n", "'slug' is read as slug, which is 14.5939 kg"),
        ("Source,u (yd)\na,0.30\nb,0.40\nCombined,0.50\n", "'yd' is read as yard"),
        ("Source,u\na,0.30 mil\nb,0.40 mil\nCombined,0.50 mil\n", "'mil' is not converted: 'mil' is ambiguous"),
    ],
)
def test_a_doubtful_unit_is_said_once(tmp_path, table, remark):
    result = audit(tmp_path, table)
    assert verdicts(result) == {"agrees"}
    assert sum(remark in note for note in result.notes) == 1
