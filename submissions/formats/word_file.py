"""Writing a draft as a Word file."""

import io
import re
import zipfile
from collections.abc import Sequence
from copy import deepcopy
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.table import Table
from docx.text.run import Run
from lxml import etree

from submissions.formats.archives import zip_entry
from submissions.formats.word import Draft, Paragraph, Placeholder

TEXT_WIDTH = 6.5  # inches
TABLE_STYLE = "Table Grid"
_opened_ahead: list[Document] = []


def write_docx(draft: Draft, path: Path) -> None:
    file = _File(draft.title, draft.stamp)
    for block in draft.blocks:
        if isinstance(block, Paragraph):
            file.add_paragraph(*block)
        else:
            file.add_table(*block)
    file.save(path)


def open_ahead() -> None:
    """For a process that has time now, and a draft to write later."""
    _opened_ahead.append(_blank_document())


def _blank_document() -> Document:
    document = docx.Document()
    for name in ("Normal", "Title", "Heading 1", "Heading 2"):
        font = document.styles[name].font
        font.name, font.color.rgb = "Arial", RGBColor(0, 0, 0)
        fonts = document.styles[name].element.rPr.rFonts
        for theme in [key for key in fonts.attrib if key.endswith("heme")]:  # a theme's font would win over ours
            del fonts.attrib[theme]
    document.styles["Normal"].font.size = Pt(10)
    _lighten(document)
    page = document.sections[0]
    page.left_margin = page.right_margin = Inches(1)
    return document


def _lighten(document: Document) -> None:
    """Nearly all of python-docx's template is table styles, twice over. Word has them itself."""
    for style in list(document.styles):
        if style.type == WD_STYLE_TYPE.TABLE and style.name not in ("Normal Table", TABLE_STYLE):
            style.delete()
    parts = document.part.rels
    for key in [key for key, part in parts.items() if part.reltype.endswith("/stylesWithEffects")]:
        del parts[key]


class _File:
    def __init__(self, title: str, stamp: datetime):
        self.document = _opened_ahead.pop() if _opened_ahead else _blank_document()
        self._style_id = cache(lambda name: self.document.styles[name].style_id)
        properties = self.document.core_properties
        properties.author, properties.comments, properties.title = "", "", title
        properties.created = properties.modified = stamp

    def add_paragraph(self, parts: Sequence[str], style: str | None) -> None:
        paragraph = self.document.add_paragraph()
        for part in parts:
            run = paragraph.add_run(_xml_safe(part))
            if isinstance(part, Placeholder):
                run.font.highlight_color = WD_COLOR_INDEX.YELLOW
        if style:  # by its id: given a name, python-docx goes through every style of the document
            paragraph._p.style = self._style_id(style)

    def add_table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float]) -> None:
        table = self.document.add_table(0, len(headings))
        table._tbl.tblStyle_val = self._style_id(TABLE_STYLE)
        table.autofit = False
        shares = widths or _shares_of_width(headings, rows)
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Inches(TEXT_WIDTH * share / sum(shares))
        heading_row = table.add_row()._tr
        blank_row = deepcopy(heading_row)
        heading_row.addnext(blank_row)
        _add_runs(heading_row, table, is_heading=True)
        _add_runs(blank_row, table, is_heading=False)
        _fill(heading_row, headings)
        for texts in rows:  # copying a row is many times quicker than having python-docx make one
            row = deepcopy(blank_row)
            _fill(row, texts)
            blank_row.addprevious(row)
        table._tbl.remove(blank_row)

    def save(self, path: Path) -> None:
        saved = io.BytesIO()
        self.document.save(saved)
        with zipfile.ZipFile(saved) as stamped, zipfile.ZipFile(path, "w") as timeless:
            for name in stamped.namelist():
                timeless.writestr(zip_entry(name), stamped.read(name))


def _xml_safe(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _shares_of_width(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """By each column's longest text, within limits: a heading may wrap after 13 characters, and a value after 32."""
    shares = []
    for heading, *values in zip(headings, *rows, strict=True):
        longest = max(map(len, [heading[:13], *values]))
        shares.append(min(longest, 32) + 4)
    return shares


def _add_runs(row: Any, table: Table, is_heading: bool) -> None:
    first, *others = row.iter(qn("w:p"))
    run = Run(first.add_r(), table.part)
    run.bold = is_heading
    run.font.size = Pt(9)
    for paragraph in others:
        paragraph.append(deepcopy(run._r))
    row.get_or_add_trPr().append(OxmlElement("w:tblHeader" if is_heading else "w:cantSplit"))


def _fill(row: Any, texts: Sequence[str]) -> None:
    for run, text in zip(list(row.iter(qn("w:r"))), texts, strict=True):
        _put(run, _xml_safe(text))
        if isinstance(text, Placeholder):
            run.rPr.highlight_val = WD_COLOR_INDEX.YELLOW


def _put(run: Any, text: str) -> None:
    """Into an empty run. python-docx goes through a text letter by letter, to find its tabs and line ends."""
    if not text.isprintable() or text != text.strip():
        run.text = text
    elif text:
        etree.SubElement(run, qn("w:t")).text = text
