"""Budgets in the format that a file's name asks for."""

from collections.abc import Sequence
from dataclasses import replace

from metro.errors import InputError, suggest
from metro.report.budget.budget_page import budget_pages
from metro.report.budget.csv_table import csv_text
from metro.report.budget.json_text import budgets_json
from metro.report.budget.latex_tables import latex_text
from metro.report.budget.page import xlsx
from metro.report.budget.sheet import LAYOUTS, Sheet, for_print
from metro.report.budget.summary_page import Summary, summary_page
from metro.report.budget.text_formats import html_text, markdown_text
from metro.report.budget.text_table import TextTable, text_table

PRINTED_FORMATS = ("md", "tex", "docx", "html", "pdf")
_PICTURE_FORMATS = {"docx": "png", "html": "svg", "pdf": "svg"}  # Of the documents that can hold a picture.
FORMATS = ("csv", *PRINTED_FORMATS, "xlsx", "json", "png", "svg")


def known_layout(name: str) -> str:
    layout = "ea" if name.casefold() in ("ea-4/02", "ea4/02", "ea402") else name.casefold()
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout '{name}'; {suggest(layout, LAYOUTS)}")
    return layout


def known_format(suffix: str) -> str:
    format_ = suffix.casefold().lstrip(".")
    if format_ not in FORMATS:
        raise InputError("the name must end in one of: " + ", ".join(f".{known}" for known in FORMATS))
    return format_


def export(title: str, sheets: Sequence[Sheet], layout: str, suffix: str, summary: Summary | None = None) -> bytes:
    """Only a workbook has a place for the `summary`."""
    format_ = known_format(suffix)
    if format_ == "csv":
        return csv_text(sheets)
    if format_ == "json":
        warnings = [f"{sheet.name}: {warning}" for sheet in sheets for warning in sheet.warnings]
        return budgets_json(title, sheets, warnings).encode()
    if format_ == "xlsx":
        return _workbook(title, sheets, layout, summary)
    if format_ in ("png", "svg"):
        from metro.report.budget.chart import chart

        return chart(sheets, format_)
    sheets = [for_print(sheet) for sheet in sheets]
    tables = [text_table(sheet, layout) for sheet in sheets]
    if format_ in _PICTURE_FORMATS and any(sheet.monte_carlo for sheet in sheets):
        from metro.report.budget.chart import histogram_pictures

        pictures = histogram_pictures(sheets, _PICTURE_FORMATS[format_])
        tables = [replace(table, histogram=picture) for table, picture in zip(tables, pictures, strict=True)]
    return printed(title, tables, format_)


def _workbook(title: str, sheets: Sequence[Sheet], layout: str, summary: Summary | None) -> bytes:
    budgets = budget_pages(title, sheets, layout)
    first = [summary_page(summary, budgets)] if summary else []
    last = summary.trace(budgets) if summary and summary.trace else []
    return xlsx([*first, *(budget.page for budget in budgets), *last], title=title[:200])


def printed(title: str, tables: Sequence[TextTable], format_: str) -> bytes:
    if format_ == "docx":
        from metro.report.budget.word import word_document

        return word_document(title, tables)
    if format_ == "pdf":
        from metro.report.typesetting.pdf import render_pdf

        return render_pdf(html_text(title, tables, paged=True))
    if format_ == "html":
        return html_text(title, tables).encode()
    if format_ == "md":
        return markdown_text(title, tables)
    return latex_text(title, tables)
