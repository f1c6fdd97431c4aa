"""Checking that a converted PDF says what its source said."""

import re
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pikepdf

from submissions.engine.findings import NOWHERE, Finding, Severity
from submissions.engine.text import tidy
from submissions.formats.pdf.reading.font_use import fonts_used
from submissions.formats.pdf.reading.pictures import opened
from tlf.engine.fidelity.lost_glyphs import boxed_characters
from tlf.engine.fidelity.lost_margins import lost_margins
from tlf.engine.fidelity.lost_pictures import Ink, ink_of, lost_pictures
from tlf.engine.fidelity.lost_text import lost_text, squeezed, strike_rows
from tlf.engine.fidelity.wording import Wording
from tlf.engine.word.fonts import is_present
from tlf.engine.word.signs import PRIVATE, is_private

FROM_WORD = "Save the output as PDF from Word, and put that beside it."
FAULTS = {
    "tlf.off-page": (Severity.ERROR, "Text runs off the edge of its pages", FROM_WORD),
    "tlf.text-lost": (Severity.ERROR, "Text of the source is not in its PDF", FROM_WORD),
    "tlf.sign-lost": (
        Severity.ERROR,
        "This machine has no font for some characters, so they may print as boxes, blanks or other signs",
        "Install a font that has them, or save the output as PDF from Word and put that beside it.",
    ),
    "tlf.picture-lost": (
        Severity.ERROR,
        "Its PDF lacks a picture",
        "Run its program again, with the picture embedded. If Word shows it, put a PDF from Word beside it.",
    ),
    "tlf.picture-cut": (Severity.WARNING, "A picture runs off the edge of its pages", "Make it smaller in the source."),
    "tlf.blank-page": (Severity.WARNING, "Nothing but a header or footer stands on its pages", "Look at them."),
    "tlf.font-substituted": (
        Severity.WARNING,
        "Fonts that this machine lacks were replaced, so lines may break differently",
        "Install them, or use Arial, Courier New or Times New Roman.",
    ),
}
PAGE_NUMBERS = 12  # characters


class _Pages(NamedTuple):
    texts: list[str]
    inks: list[Ink]
    off_page: list[str]  # the numbers of those whose text runs off the edge


def check_conversion(wording: Wording, path: Path) -> list[Finding]:
    """The findings have no place, since files of other names share them, and their items are not yet spelled out."""
    texts, inks, off_page = _read_pages(path, with_ink=wording.has_drawings or bool(wording.pictures))
    with pikepdf.open(path) as pdf:
        fonts, boxed = {font.name for font in fonts_used(pdf)}, boxed_characters(pdf)
    struck = strike_rows(wording.body, texts)
    lost = lost_text(struck, wording.aside, [*wording.body, *wording.aside, *wording.margin_lines])
    margins = lost_margins(wording, struck.row_pages, texts)
    items = {
        "tlf.off-page": off_page,
        "tlf.text-lost": [
            *(f"{word} in “{row}”" for word, row in lost),
            *(f"“{tidy(piece)[:70]}” in the header or footer of page {page}" for piece, page in margins.items()),
        ],
        "tlf.sign-lost": _lost_signs(wording, fonts, boxed),
        "tlf.picture-lost": lost_pictures(wording.pictures, inks, struck.left),
        "tlf.picture-cut": [str(number) for number, ink in enumerate(inks, 1) if ink.is_cut],
        "tlf.blank-page": _blank_pages(wording, texts, inks),
        "tlf.font-substituted": sorted(font for font in wording.fonts if not is_present(font, fonts)),
    }
    found = [
        Finding(code, severity, message, NOWHERE, remedy, tuple(items[code]))
        for code, (severity, message, remedy) in FAULTS.items()
        if items[code]
    ]
    return found + _field_findings(wording)


def _read_pages(path: Path, with_ink: bool) -> _Pages:
    pages = _Pages([], [], [])
    with opened(path) as document:
        for number in range(len(document)):
            with closing(document[number]) as page, closing(page.get_textpage()) as text:
                pages.texts.append(text.get_text_range())
                pages.inks.append(ink_of(page) if with_ink else Ink())
                drawn, within_page = squeezed(pages.texts[-1]), squeezed(text.get_text_bounded())
                if len(within_page) < len(drawn) - drawn.count("-"):
                    pages.off_page.append(str(number + 1))
    return pages


def _field_findings(wording: Wording) -> list[Finding]:
    found = []
    if wording.frozen_date:
        message = f"Its date field is fixed at {wording.frozen_date}, so that it does not show today."
        found.append(Finding("tlf.date-frozen", Severity.NOTE, message))
    if wording.has_links_out:
        message = "It links to a picture or text in another file, which is not fetched."
        remedy = "Look at its pages, and embed what is missing."
        found.append(Finding("tlf.linked-content", Severity.WARNING, message, NOWHERE, remedy))
    return found


def _lost_signs(wording: Wording, fonts: set[str], boxed: set[str]) -> list[str]:
    lacking = sorted((font, sign) for font, sign in wording.private_signs if not is_present(font, fonts))
    others = sorted(text for text in boxed if not (lacking and is_private(text[0])))
    return [
        *(f"sign {ord(sign) - PRIVATE} of {font}" for font, sign in lacking),
        *(f"U+{ord(text[0]):04X}" for text in others),
    ]


def _blank_pages(wording: Wording, texts: list[str], inks: list[Ink]) -> list[str]:
    """Takes a page with its header and the number `3`. Leaves one that also says `No data`."""
    lines = wording.margin_lines
    pieces = {squeezed(piece) for line in lines for piece in re.split("[\t\n]", line)} - {""}
    longest_first, blank = sorted(pieces, key=len, reverse=True), []
    for number, (text, ink) in enumerate(zip(map(squeezed, texts), inks, strict=True), 1):
        if wording.has_drawings and (ink.bitmaps or ink.has_lines):
            continue
        for piece in longest_first:
            text = text.replace(piece, "", 1)
        if len(text) <= (PAGE_NUMBERS if pieces else 0) and not any(map(str.isalpha, text)):
            blank.append(str(number))
    return blank
