"""Making inputs and reading outputs, by other means than the product's where that matters."""

import csv
import json
from contextlib import closing

import openpyxl
import pypdf
import pypdfium2
import pyreadstat
from click.testing import CliRunner

from submissions.cli.main import main


def module5(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def saved_findings(out):
    return json.loads((out / "findings.json").read_text())


def with_code(findings, code):
    return [each for each in findings if (each["code"] if isinstance(each, dict) else each.code) == code]


def write_csv(path, rows, **dialect):
    """`rows` are lists, or dictionaries with the same keys."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if rows and isinstance(rows[0], dict):
        rows = [list(rows[0]), *(list(row.values()) for row in rows)]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def write_xlsx(path, merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for area in merge:
        book.worksheets[-1].merge_cells(area)
    book.save(path)
    return path


def read_xlsx(path, sheet=None):
    book = openpyxl.load_workbook(path)
    headings, *rows = (book[sheet] if sheet else book.worksheets[0]).iter_rows(values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def read_xpt(path):
    return pyreadstat.read_xport(str(path), encoding="cp1252")[0]


def page_texts(path, pages=None):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return [
            pdf[n].get_textpage().get_text_range().replace("\r\n", "\n").replace("\ufffe", "-\n")
            for n in (range(len(pdf)) if pages is None else pages)
        ]


def bookmarks(path):
    """Each bookmark as its titles from the top down, and its page from 0."""
    reader = pypdf.PdfReader(path)

    def walk(items, above):
        for item in items:
            if isinstance(item, list):
                yield from walk(item, here)  # noqa: F821
            else:
                here = (*above, item.title)
                yield here, reader.get_destination_page_number(item)

    return list(walk(reader.outline, ()))


def sections(path):
    """The pages of each bookmark that has no children."""
    marks = bookmarks(path)
    leaves = [(titles, page) for titles, page in marks if not any(other[:-1] == titles for other, _ in marks)]
    ends = [page for _, page in leaves[1:]] + [len(pypdf.PdfReader(path).pages)]
    return {titles: range(page, end) for (titles, page), end in zip(leaves, ends, strict=True)}
