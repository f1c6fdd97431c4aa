"""Checking that a converted PDF says what its source said."""

import re
from contextlib import closing
from pathlib import Path

import pikepdf
import pypdfium2

from submissions.formats.findings import NOWHERE, Finding, Severity
from submissions.formats.pdf.font_use import fonts_used
from submissions.formats.pdf.pictures import opened
from tlf.engine.convert.fonts import is_present
from tlf.engine.convert.lost_text import lost_text, squeezed
from tlf.engine.convert.wording import Wording

FROM_WORD = "Save the output as PDF from Word, and put that beside it."
FAULTS = {
    "tlf.off-page": (Severity.ERROR, "Text runs off the edge of its pages", FROM_WORD),
    "tlf.text-lost": (Severity.ERROR, "Text of the source is not in its PDF", FROM_WORD),
    "tlf.picture-cut": (Severity.WARNING, "A picture runs off the edge of its pages", "Make it smaller in the source."),
    "tlf.blank-page": (Severity.WARNING, "Nothing but a header or footer stands on its pages", "Look at them."),
    "tlf.font-substituted": (
        Severity.WARNING,
        "Fonts that this machine lacks were replaced, so lines may break differently",
        "Install them, or use Arial, Courier New or Times New Roman.",
    ),
}
SLACK = 9  # points
PAGE_NUMBERS = 12  # characters


def check_conversion(wording: Wording, path: Path) -> list[Finding]:
    """The findings have no place, since files of other names share them, and their items are not yet spelled out."""
    texts, off_page, cut_pictures = [], [], []
    with opened(path) as document:
        for number in range(len(document)):
            with closing(document[number]) as page, closing(page.get_textpage()) as text:
                texts.append(text.get_text_range())
                drawn = squeezed(texts[-1])
                if len(squeezed(text.get_text_bounded())) < len(drawn) - drawn.count("-"):
                    off_page.append(str(number + 1))
                if wording.has_pictures and _cuts_a_picture(page):
                    cut_pictures.append(str(number + 1))
    with pikepdf.open(path) as pdf:
        fonts = {font.name for font in fonts_used(pdf)}
    lost = lost_text(wording.body, [*wording.header, *wording.footer, *wording.aside], "\n".join(texts))
    items = {
        "tlf.off-page": off_page,
        "tlf.text-lost": [f"{word} in “{row}”" for word, row in lost],
        "tlf.picture-cut": cut_pictures,
        "tlf.blank-page": [] if wording.has_pictures else _blank_pages(wording, texts),
        "tlf.font-substituted": sorted(font for font in wording.fonts if not is_present(font, fonts)),
    }
    found = [
        Finding(code, severity, message, NOWHERE, remedy, tuple(items[code]))
        for code, (severity, message, remedy) in FAULTS.items()
        if items[code]
    ]
    if wording.frozen_date:
        message = f"Its date field is fixed at {wording.frozen_date}, so that it does not show today."
        found.append(Finding("tlf.date-frozen", Severity.NOTE, message))
    if wording.has_links_out:
        message = "It links to a picture or text in another file, which is not fetched."
        remedy = "Look at its pages, and embed what is missing."
        found.append(Finding("tlf.linked-content", Severity.WARNING, message, NOWHERE, remedy))
    return found


def _cuts_a_picture(page: pypdfium2.PdfPage) -> bool:
    width, height = page.get_size()
    areas = (each.get_bounds() for each in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE], max_depth=1))
    return any(max(-left, -bottom, right - width, top - height) > SLACK for left, bottom, right, top in areas)


def _blank_pages(wording: Wording, texts: list[str]) -> list[str]:
    lines = [*wording.header, *wording.footer, *wording.aside, *wording.spare]
    pieces = {squeezed(piece) for line in lines for piece in re.split("[\t\n]", line)} - {""}
    longest_first, blank = sorted(pieces, key=len, reverse=True), []
    for number, text in enumerate(map(squeezed, texts), 1):
        for piece in longest_first:
            text = text.replace(piece, "", 1)
        if len(text) <= (PAGE_NUMBERS if pieces else 0) and not any(map(str.isalpha, text)):
            blank.append(str(number))
    return blank
