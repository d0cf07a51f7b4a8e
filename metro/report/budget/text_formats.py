"""Budgets as Markdown, LaTeX and HTML. In each, users' text stays text."""

import re
import unicodedata
from collections.abc import Sequence

from metro.report.budget.text_table import TextRow, TextTable
from metro.report.typesetting.templates import render
from metro.version import __version__


def _latex_of_greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")  # Unicode's own spelling.
    command = name.lower() if letter.islower() else name.capitalize()
    return f"$\\{command}$"


_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{letter: _latex_of_greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "°": r"\textdegree{}",
    "−": "$-$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "·": r"$\cdot$",
    "∞": r"$\infty$",
    "µ": r"$\mu$",
    # At the start of a row, these would be read as options of the \\ before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u00a0": "~",
    "\n": " ",
    "\r": " ",
}


def markdown_text(title: str, tables: Sequence[TextTable]) -> bytes:
    paragraphs = [f"# {_markdown(title)}"]
    for table in tables:
        titles = "| " + " | ".join(map(_markdown, table.titles)) + " |"
        rule = "|" + "".join("---:|" if side == "r" else "---|" for side in table.align)
        paragraphs += [
            f"## {_markdown(table.heading)}",
            "\n".join([titles, rule, *map(_markdown_row, table.rows)]),
            f"**{_markdown(table.result)}**",
            *map(_markdown, table.notes),
        ]
    return ("\n\n".join(paragraphs) + "\n").encode()


def _markdown(text: str) -> str:
    text = " ".join(text.split())
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|$#~!])", r"\\\1", text)


def _markdown_row(row: TextRow) -> str:
    cells = [_markdown(cell) for cell in row.cells]
    if row.kind != "source":
        cells = [f"**{cell}**" if cell else "" for cell in cells]
    return "| " + "&emsp;" * row.depth + " | ".join(cells) + " |"


def latex_text(title: str, tables: Sequence[TextTable]) -> bytes:
    """To \\input. It needs no package."""
    lines = []
    for table in tables:
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{_latex(title)}: {_latex(table.result)}}}",
            rf"\begin{{tabular}}{{{table.align}}}",
            r"\hline",
            " & ".join(map(_latex_title, table.titles)) + r" \\",
            r"\hline",
            *(_latex_row(row) for row in table.rows if row.kind != "total"),
            r"\hline",
            *(_latex_row(row) for row in table.rows if row.kind == "total"),
            r"\hline",
            r"\end{tabular}",
            *(rf"\par {_latex(note)}" for note in table.notes),
            r"\end{table}",
            "",
        ]
    return "\n".join(lines).encode()


def _latex(text: str) -> str:
    text = "".join(_LATEX.get(sign, sign) for sign in text)
    return re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", _latex_power, text)


def _latex_power(superscript: re.Match[str]) -> str:
    digits = unicodedata.normalize("NFKC", superscript[0]).replace("−", "-")
    return "$^{" + digits + "}$"


def _latex_title(title: str) -> str:
    """Broken after its first word, so that the table fits the page."""
    return r"\shortstack{" + _latex(title).replace(" ", r"\\", 1) + "}"


def _latex_row(row: TextRow) -> str:
    cells = [_latex(cell) for cell in row.cells]
    if row.kind != "source":
        cells = [rf"\textbf{{{cell}}}" if cell else "" for cell in cells]
    return r"\quad " * row.depth + " & ".join(cells) + r" \\"


def html_text(title: str, tables: Sequence[TextTable], *, paged: bool = False) -> str:
    return render("budget.html", {"title": title, "tables": tables, "paged": paged, "version": __version__})
