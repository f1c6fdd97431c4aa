"""The rules that take looking at a page's text."""

import ctypes
import re
from collections import Counter
from contextlib import closing
from pathlib import Path

import pypdfium2
from pypdfium2 import raw

from submissions.checks.rules import LIMITS, Report
from submissions.formats.pdf.reading.lines import lines_on
from submissions.formats.pdf.reading.pictures import opened

SLACK = 3  # points: a letter's box is larger than its ink
LONE_NUMBER = re.compile(r"(?:page |- )?(\d{1,6})(?: -)?", re.I)


def check_pages(path: Path, most: int | None, report: Report) -> None:
    """With `most`, only so many, spread over the file."""
    with opened(path) as document:
        count = len(document)
        numbers = (
            range(count) if not most or count <= most else sorted({n * (count - 1) // (most - 1) for n in range(most)})
        )
        if len(numbers) < count:
            report.broken("pdf.sampled", f"{len(numbers)} of {count:,}")
        for number in numbers:
            with closing(document[number]) as page, closing(page.get_textpage()) as text:
                _check_page(page, text, number, report)


def _check_page(page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage, number: int, report: Report) -> None:
    lines, upright = lines_on(page, text)
    if not lines:
        report.broken("pdf.not-searchable", page=number)
        return
    is_legal = Counter({True: 0})
    for line in lines:
        is_legal[LIMITS["smallest_type"] - 0.1 <= line.size <= LIMITS["largest_type"] + 0.1] += len(line.text)
    if is_legal[False] > is_legal[True]:
        report.broken("pdf.type-size", page=number)
    last = max(lines, key=lambda line: line.top)
    if (
        last.top > upright.height - 60
        and (printed := LONE_NUMBER.fullmatch(last.text))
        and int(printed[1]) != number + 1
    ):
        report.broken("pdf.page-number", page=number)
    left, bottom, right, top = upright.box
    margins = [LIMITS["margin"] - SLACK] * 4  # left, top, right and bottom, before the page is turned
    is_landscape = page.get_width() > page.get_height()
    margins[(is_landscape - page.get_rotation() // 90) % 4] = LIMITS["binding_margin"] - SLACK
    strips = [
        (left, bottom, left + margins[0], top),
        (left, top - margins[1], right, top),
        (right - margins[2], bottom, right, top),
        (left, bottom, right, bottom + margins[3]),
    ]
    if any(text.get_text_bounded(*strip).strip() for strip in strips):
        report.broken("pdf.margins", page=number)
    if not all(_is_blue(text, area) for area in _link_areas(page)):
        report.broken("pdf.link-color", page=number)


def _link_areas(page: pypdfium2.PdfPage) -> list[raw.FS_RECTF]:
    areas: list[raw.FS_RECTF] = []
    position, link = ctypes.c_int(0), raw.FPDF_LINK()
    while len(areas) < 5 and raw.FPDFLink_Enumerate(page, position, link):
        areas.append(raw.FS_RECTF())
        raw.FPDFLink_GetAnnotRect(link, areas[-1])
    return areas


def _is_blue(text: pypdfium2.PdfTextPage, area: raw.FS_RECTF) -> bool:
    index = raw.FPDFText_GetCharIndexAtPos(text, min(area.left, area.right) + 4, (area.top + area.bottom) / 2, 8, 6)
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    if index < 0 or not raw.FPDFText_GetFillColor(text, index, red, green, blue, alpha):
        return True  # no text stands there
    return blue.value > red.value + 60 and blue.value > green.value + 20
