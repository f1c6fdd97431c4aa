"""The rules that take looking at a page's text."""

import ctypes
import re
from pathlib import Path
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from submissions.checks.rules import LIMITS, Report
from submissions.engine.runs import Progress, Source, quiet
from submissions.formats.pdf.reading.lines import PrintedLines
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pages import Pages, ReadPage

SLACK = 3  # points: a letter's box is larger than its ink
LONE_NUMBER = re.compile(r"(?:page |- )?(\d{1,6})(?: -)?", re.I)  # takes 7, Page 7 and - 7 -; leaves Page 7 of 9
FOOT = 60  # points at the bottom of a page, where its number stands
PAGES_PER_STEP = 20  # of progress
LINKS_EXAMINED = 5  # on each page
READ_AGAIN = 16  # pages


class Verdict(NamedTuple):
    """On a page, wherever in a file it stands."""

    broken: tuple[str, ...]  # the rules' codes
    printed_number: int | None = None


# A bundle's pages that were copied from users' files, from 0. None for one that has yet to be judged.
Verdicts = dict[int, Verdict | None]


def check_pages(
    path: Path, most: int | None, report: Report, progress: Progress = quiet, copied: Verdicts | None = None
) -> None:
    """With `most`, only so many, spread over the file. But all the `copied` count, and some are read again here."""
    copied = copied or {}
    verdicts = {number: verdict for number, verdict in copied.items() if verdict}
    with Pages(path) as pages:
        count = len(pages)
        others = [number for number in range(count) if number not in copied]
        unjudged = copied.keys() - verdicts.keys()
        numbers = sorted({*_spread(others, most), *_spread(sorted(verdicts), READ_AGAIN), *unjudged})
        for done, number in enumerate(numbers):
            if done % PAGES_PER_STEP == 0:
                progress("Reading the pages", done / len(numbers))
            with pages.page(number) as page:
                verdicts[number] = verdict_on(page)
    if len(verdicts) < count:
        report.broken("pdf.sampled", f"{most} of {len(others):,}")
    for number, verdict in sorted(verdicts.items()):
        if verdict.printed_number not in (None, number + 1):
            report.broken("pdf.page-number", page=number)
        for code in verdict.broken:
            report.broken(code, page=number)


def _spread(numbers: list[int], most: int | None) -> list[int]:
    """Evenly from the first to the last."""
    if not most or len(numbers) <= most:
        return numbers
    return [numbers[step * (len(numbers) - 1) // max(most - 1, 1)] for step in range(most)]


def verdicts_on(source: Source) -> list[Verdict]:
    try:
        with Pages(source.path) as pages:
            return [verdict_on(page) for page in pages.walk()]
    except pypdfium2.PdfiumError as error:
        raise damaged(source) from error


def verdict_on(read: ReadPage) -> Verdict:
    page, text, printed = read.page, read.text, read.printed
    if not printed.texts:
        return Verdict(("pdf.not-searchable",))
    broken = []
    if not _is_mostly_of_legal_size(printed):
        broken.append("pdf.type-size")
    if any(text.get_text_bounded(*margin).strip() for margin in _margins(page)):
        broken.append("pdf.margins")
    if not all(_is_blue(text, area) for area in _link_areas(page)):
        broken.append("pdf.link-color")
    return Verdict(tuple(broken), _printed_number(printed))


def _is_mostly_of_legal_size(printed: PrintedLines) -> bool:
    smallest, largest = LIMITS["smallest_type"] - 0.1, LIMITS["largest_type"] + 0.1
    lines = zip(printed.texts, printed.types, strict=True)
    legal = [text for text, (size, _) in lines if smallest <= size <= largest]
    return sum(map(len, legal)) >= sum(map(len, printed.texts)) / 2


def _printed_number(printed: PrintedLines) -> int | None:
    if not any(map(LONE_NUMBER.fullmatch, printed.texts)):
        return None  # with no need of the lines' places
    lowest = max(printed.lines, key=lambda line: line.top)
    number = LONE_NUMBER.fullmatch(lowest.text)
    if number and lowest.top > printed.upright.height - FOOT:
        return int(number[1])
    return None


def _margins(page: pypdfium2.PdfPage) -> list[tuple[float, float, float, float]]:
    """The four strips that must be empty, before the page is turned."""
    sides = ["left", "top", "right", "bottom"]
    bound_as_shown = "top" if page.get_width() > page.get_height() else "left"
    bound = sides[(sides.index(bound_as_shown) - page.get_rotation() // 90) % 4]
    margin = dict.fromkeys(sides, LIMITS["margin"] - SLACK)
    margin[bound] = LIMITS["binding_margin"] - SLACK
    left, bottom, right, top = page.get_bbox()
    return [
        (left, bottom, left + margin["left"], top),
        (left, top - margin["top"], right, top),
        (right - margin["right"], bottom, right, top),
        (left, bottom, right, bottom + margin["bottom"]),
    ]


def _link_areas(page: pypdfium2.PdfPage) -> list[raw.FS_RECTF]:
    areas: list[raw.FS_RECTF] = []
    position, link = ctypes.c_int(0), raw.FPDF_LINK()
    while len(areas) < LINKS_EXAMINED and raw.FPDFLink_Enumerate(page, position, link):
        areas.append(raw.FS_RECTF())
        raw.FPDFLink_GetAnnotRect(link, areas[-1])
    return areas


def _is_blue(text: pypdfium2.PdfTextPage, area: raw.FS_RECTF) -> bool:
    index = raw.FPDFText_GetCharIndexAtPos(text, min(area.left, area.right) + 4, (area.top + area.bottom) / 2, 8, 6)
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    if index < 0 or not raw.FPDFText_GetFillColor(text, index, red, green, blue, alpha):
        return True  # no text stands there
    return blue.value > red.value + 60 and blue.value > green.value + 20
