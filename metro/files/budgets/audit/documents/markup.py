"""Tables in Markdown and in LaTeX."""

import html
import re
import unicodedata
from contextlib import suppress

from metro.files.budgets.audit.documents.page import Line, Page, prose, row
from metro.files.tables.lines import lines

_RULE = re.compile(r"^(?=[^\n]*\|)(?=[^\n]*-)[ \t|:-]+$", re.MULTILINE)
_LONGEST_CELL = 2000  # The bound keeps the patterns quick.
_SIGNS = {
    **{"pm": "±", "times": "×", "cdot": "·", "infty": "∞", "sqrt": "√", "approx": "≈", "le": "≤", "leq": "≤"},
    **{"textdegree": "°", "circ": "°", "textless": "<", "textgreater": ">", "textbar": "|", "textmu": "µ"},
    **{"percent": "%", "quad": " ", "qquad": " ", "enspace": " ", "textasciicircum": "^"},
}
_LATEX_RULES = re.compile(
    r"\\(?:hline|noalign\{[^{}]*\}|toprule|midrule|bottomrule|c(?:line|midrule)(?:\(\w*\))?\{[^{}]*\})"
)
_TABULAR = re.compile(r"\\(begin|end)\{(?:tabular[x*]?|longtable)\}")


def is_markdown(text: str) -> bool:
    return bool(_RULE.search(text))


def is_latex(text: str) -> bool:
    return bool(_TABULAR.search(text))


def markdown_page(text: str) -> Page:
    page: list[Line] = []
    sources = text.split("\n")
    for line in lines(text):
        if not sources[line.number - 2].strip():  # An empty line ends a table.
            page.append(prose(line.number))
        cells = re.split(r"(?<!\\)\|", line.text.strip().removeprefix("|"))
        is_within_table = bool(page) and not page[-1].is_prose and not line.text.startswith("#")
        if len(cells) == 1 and not is_within_table:
            page.append(prose(line.number, _markdown_text(line.text).lstrip("#>-+ ")))
        elif not _RULE.fullmatch(line.text):
            depth = len(re.findall("&emsp;|&nbsp;|&ensp;", cells[0]))
            page.append(row(line.number, [_markdown_text(cell) for cell in cells], depth))
    return Page(page)


def _markdown_text(text: str) -> str:
    text = re.sub(r"(?<!\\)\$([^$]+)\$", lambda formula: _latex_text(formula[1]), text[:_LONGEST_CELL])
    text = re.sub(r"</?(?:b|i|em|strong|sub)>|</sup>", "", text).replace("<sup>", "^")
    text = re.sub(r"<br ?/?>", " ", text)
    text = re.sub(r"(?<!\\)(\*\*|__|`)", "", text).strip()
    text = re.sub(r"(?<![\\\w])([*_])([^*_]+)\1", r"\2", text)
    return html.unescape(re.sub(r"\\(\W|_)", r"\1", text))


def latex_page(text: str) -> Page:
    page: list[Line] = []
    in_table = False
    pending = ""  # A row may run over several lines.
    for line in lines(text):
        source = re.sub(r"(?<!\\)%.*", "", line.text)
        if mark := _TABULAR.search(source):
            page += _latex_rows(line.number, pending)
            page.append(prose(line.number))
            in_table = mark[1] == "begin"
            pending = ""
        elif in_table:
            pending += " " + _LATEX_RULES.sub("", source)
            if re.search(r"\\\\(\[[^\]]*\])?$", pending[-_LONGEST_CELL:].rstrip()):
                page += _latex_rows(line.number, pending)
                pending = ""
        else:
            page.append(prose(line.number, _latex_text(source)))
    return Page(page)


def _latex_rows(number: int, source: str) -> list[Line]:
    source = re.sub(
        r"\\(?:shortstack|makecell)(?:\[\w\])?(\{[^&]*)", lambda title: title[1].replace("\\\\", " "), source
    )
    rows = []
    for row_source in re.split(r"\\\\(?:\[[^\]]{0,20}\])?", source):
        cells = []
        for cell in re.split(r"(?<!\\)&", row_source):
            span = re.match(r"\s*\\multicolumn\{(\d\d?)\}\{[^{}]*\}", cell)
            cells.append(_latex_text(cell[span.end() :] if span else cell))
            if span:
                cells += [""] * (int(span[1]) - 1)
        if any(cells):
            indents = re.findall(r"\\(?:quad|enspace)", row_source.partition("&")[0])
            rows.append(row(number, cells, depth=len(indents)))
    return rows


def _latex_text(source: str) -> str:
    source = re.sub(r"\\multirow\{[^{}]*\}\{[^{}]*\}|\^(?=\{?\\circ)", "", source[:_LONGEST_CELL])
    source = re.sub(r"\\hangindent=[\d.]+em", "", source)
    source = re.sub(r"\\metrosign\{(.)\}\{\w+\}", r"\1", source)
    source = re.sub(r"\\[,;: ]|~", " ", source)
    source = re.sub(r"\\([A-Za-z]+)", lambda command: _latex_sign(command[1]), source)
    source = re.sub(r"(?<!\\)[${}]", "", source)
    return re.sub(r"\\(\W|_)", r"\1", source).strip()


def _latex_sign(command: str) -> str:
    """A command that stands for no sign, such as textbf, leaves only its argument."""
    case = "CAPITAL" if command[0].isupper() else "SMALL"
    with suppress(KeyError):
        return unicodedata.lookup(
            f"GREEK {case} LETTER {command.removeprefix('var').upper().replace('LAMBDA', 'LAMDA')}"
        )
    return _SIGNS.get(command, "")
