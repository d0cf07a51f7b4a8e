"""Which kind of file it is, told from its content."""

from collections.abc import Callable

from metro.errors import InputError
from metro.files.budgets.audit.documents.delimited import delimited_page, workbook_pages
from metro.files.budgets.audit.documents.markup import is_latex, is_markdown, latex_page, markdown_page
from metro.files.budgets.audit.documents.own_json import is_json, json_pages
from metro.files.budgets.audit.documents.own_pdf import is_pdf, pdf_page
from metro.files.budgets.audit.documents.page import Line, Page, check_length
from metro.files.budgets.audit.documents.web_page import html_page, is_html
from metro.files.budgets.audit.documents.word import is_word, word_page
from metro.files.tables.workbook import is_workbook
from metro.files.text.encoding import decode
from metro.files.text.other_formats import other_format


def read_pages(content: bytes, count_titles: Callable[[Line], int]) -> list[Page]:
    pages = _pages(content, count_titles)
    check_length(sum(len(page.lines) for page in pages))
    return pages


def _pages(content: bytes, count_titles: Callable[[Line], int]) -> list[Page]:
    if is_word(content):
        return [word_page(content)]
    if is_workbook(content):
        return workbook_pages(content)
    if is_pdf(content):
        return [pdf_page(content)]
    if reason := other_format(content):
        raise InputError(reason)
    text = decode(content).content
    if is_json(text):
        return json_pages(text)
    check_length(text.count("\n"))
    if is_latex(text):
        return [latex_page(text)]
    if is_markdown(text):
        return [markdown_page(text)]
    if is_html(text):
        return [html_page(text)]
    return [delimited_page(text, count_titles)]
