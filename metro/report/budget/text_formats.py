"""Budgets as CSV, Markdown, LaTeX and HTML. In each, users' text stays text."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from metro.report.budget.sheet import Sheet
from metro.report.budget.text_table import TextRow, TextTable
from metro.report.typesetting.csv_text import write_csv
from metro.report.typesetting.templates import render
from metro.version import __version__

_CSV_TITLES = (
    "measurand",
    "source",
    "type",
    "estimate",
    "estimate unit",
    "value",
    "unit",
    "distribution",
    "divisor",
    "standard uncertainty",
    "sensitivity",
    "contribution",
    "dof",
    "share/%",
    "part of",
    "note",
)
_COMBINED = "Combined standard uncertainty"
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{
        sign: rf"\text{name}{{}}"
        for sign, name in zip(
            "\\~^<>|°", ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar", "degree"), strict=True
        )
    },
    **{
        sign: f"${code}$"
        for sign, code in zip("−×±·∞µ", ("-", r"\times", r"\pm", r"\cdot", r"\infty", r"\mu"), strict=True)
    },
    **{"[": "{[}", "]": "{]}", "*": "{*}", "\u00a0": "~", "\n": " ", "\r": " "},
}
_GREEK = {
    sign: (str.lower if sign.islower() else str.capitalize)(
        unicodedata.name(sign).split()[-1].replace("LAMDA", "LAMBDA")
    )
    for sign in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}


def csv_text(sheets: Sequence[Sheet]) -> bytes:
    """Unrounded, with all columns of both layouts; `metro audit` reads it."""
    return write_csv(
        [_CSV_TITLES, *([row.get(title, "") for title in _CSV_TITLES] for sheet in sheets for row in _records(sheet))]
    )


def _records(sheet: Sheet) -> Iterator[dict[str, object]]:
    def record(name: str, contribution: float, parent: int | None, freedom: float | None = None) -> dict[str, object]:
        above = _COMBINED if parent is None else sheet.lines[parent].name
        dof = "" if freedom is None else "infinite" if math.isinf(freedom) else freedom
        return {"measurand": sheet.name, "source": name, "contribution": contribution, "dof": dof, "part of": above}

    for line in sheet.lines:
        row = record(line.name, line.contribution, line.parent, line.dof) | {
            "type": line.type,
            "share/%": 100 * line.share,
        }
        if line.estimate:
            row |= {"estimate": line.estimate[0], "estimate unit": line.estimate[1]}
        if term := line.term:
            row |= {"value": term.stated, "unit": term.unit, "distribution": term.distribution, "divisor": term.divisor}
            row |= {"standard uncertainty": term.standard, "sensitivity": term.sensitivity}
        yield row
    for parent in dict.fromkeys(link.parent for link in sheet.links):
        yield record("Correlation", sheet.covariance(parent), parent) | {
            "note": "its square, with its sign, adds to the variance"
        }
    ends = {"estimate": sheet.value, "estimate unit": sheet.unit}
    yield record(_COMBINED, sheet.combined, None, sheet.budget.dof) | ends | {"part of": "Expanded uncertainty"}
    last = {"divisor": sheet.budget.coverage_factor, "part of": "", "note": " ".join(sheet.notes)}
    yield record("Expanded uncertainty", sheet.expanded, None) | ends | last


def markdown_text(title: str, tables: Sequence[TextTable]) -> bytes:
    def escaped(text: str) -> str:
        text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return re.sub(r"([\\`*_\[\]|$#~!])", r"\\\1", text)

    def line(row: TextRow) -> str:
        cells = [f"**{cell}**" if cell and row.kind != "source" else cell for cell in map(escaped, row.cells)]
        return "| " + "&emsp;" * row.depth + " | ".join(cells) + " |"

    parts = [f"# {escaped(title)}"]
    for table in tables:
        header = [
            "| " + " | ".join(map(escaped, table.titles)) + " |",
            "|" + "".join("---:|" if side == "r" else "---|" for side in table.align),
        ]
        parts += [
            f"## {escaped(table.heading)}",
            "\n".join([*header, *map(line, table.rows)]),
            f"**{escaped(table.result)}**",
            *map(escaped, table.notes),
        ]
    return ("\n\n".join(parts) + "\n").encode()


def latex_text(title: str, tables: Sequence[TextTable]) -> bytes:
    """To \\input. It needs no package."""

    def escaped(text: str) -> str:
        text = "".join(f"$\\{_GREEK[sign]}$" if sign in _GREEK else _LATEX.get(sign, sign) for sign in text)
        return re.sub(
            "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+",
            lambda power: "$^{" + unicodedata.normalize("NFKC", power[0]).replace("−", "-") + "}$",
            text,
        )

    def line(row: TextRow) -> str:
        cells = [rf"\textbf{{{cell}}}" if cell and row.kind != "source" else cell for cell in map(escaped, row.cells)]
        return r"\quad " * row.depth + " & ".join(cells) + r" \\"

    lines = []
    for table in tables:
        titles = (r"\shortstack{" + escaped(each).replace(" ", r"\\", 1) + "}" for each in table.titles)
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{escaped(title)}: {escaped(table.result)}}}",
        ]
        lines += [rf"\begin{{tabular}}{{{table.align}}}", r"\hline", " & ".join(titles) + r" \\", r"\hline"]
        lines += [*map(line, table.rows[:-2]), r"\hline", *map(line, table.rows[-2:]), r"\hline", r"\end{tabular}"]
        lines += [*(rf"\par {escaped(note)}" for note in table.notes), r"\end{table}", ""]
    return "\n".join(lines).encode()


def html_text(title: str, tables: Sequence[TextTable], *, paged: bool = False) -> str:
    return render("budget.html", {"title": title, "tables": tables, "paged": paged, "version": __version__})
