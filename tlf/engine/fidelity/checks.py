"""Checking that a converted PDF says what its source said."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pikepdf
import pypdfium2

from submissions.engine.findings import NOWHERE, Finding, Severity, counted
from submissions.engine.text import tidy
from submissions.formats.pdf.reading.font_use import fonts_used
from submissions.formats.pdf.reading.pages import Pages, ReadPage
from tlf.engine.fidelity.added_text import added_text
from tlf.engine.fidelity.comparing import QUOTE, squeezed
from tlf.engine.fidelity.furniture import Furniture
from tlf.engine.fidelity.lost_glyphs import boxed_characters
from tlf.engine.fidelity.lost_headings import lost_headings
from tlf.engine.fidelity.lost_margins import lost_on_pages
from tlf.engine.fidelity.lost_pictures import Ink, ink_of, lost_pictures
from tlf.engine.fidelity.lost_text import lost_text
from tlf.engine.fidelity.striking import strike_rows
from tlf.engine.fidelity.wording import LINKED_FIELDS, Wording, field_name
from tlf.engine.word.fonts import is_present
from tlf.engine.word.signs import PRIVATE, is_private

FROM_WORD = "Save the output as PDF from Word, and put that beside it."
FAULTS = {
    "tlf.off-page": (Severity.ERROR, "Text runs off the edge of its pages", FROM_WORD),
    "tlf.text-lost": (Severity.ERROR, "Text of the source is not in its PDF", FROM_WORD),
    "tlf.text-added": (Severity.ERROR, "Its PDF has text that the source does not show", FROM_WORD),
    "tlf.heading-lost": (Severity.ERROR, "A table's heading rows are not repeated", FROM_WORD),
    "tlf.page-count": (Severity.ERROR, "Its page numbers or page breaks disagree with its pages", FROM_WORD),
    "tlf.content-missing": (
        Severity.ERROR,
        "Its content is missing",
        "Run its program again, or update its fields in Word and save it. If there are no data, have it say so.",
    ),
    "tlf.field-empty": (
        Severity.WARNING,
        "Fields have no saved text, so they print nothing",
        "Update its fields in Word, and save it.",
    ),
    "tlf.garbled": (
        Severity.WARNING,
        "It has UTF-8 where it declares another encoding, so here as in Word some characters are misprinted",
        "Have its program write them as RTF's Unicode escapes, such as \\u181?.",
    ),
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
FAR = 100_000  # points


class _Pages(NamedTuple):
    texts: list[str]
    inks: list[Ink]
    off_page: list[str]  # the numbers of those whose text runs off the edge


def check_conversion(wording: Wording, path: Path) -> list[Finding]:
    """The findings have no place, since files of other names share them, and their items are not yet spelled out."""
    with Pages(path) as pages:
        return compare_pages(wording, path, pages.walk())


def compare_pages(wording: Wording, path: Path, pages: Iterable[ReadPage]) -> list[Finding]:
    texts, inks, off_page = _read_pages(pages, with_ink=wording.has_drawings or bool(wording.pictures))
    with pikepdf.open(path) as pdf:
        fonts, boxed = {font.name for font in fonts_used(pdf)}, boxed_characters(pdf)
    struck = strike_rows(wording.body, texts, wording.lines_around)
    furniture = Furniture(wording, struck, texts)
    lost = lost_text(struck, wording.aside, furniture.may_be_left)
    margins = lost_on_pages(wording, struck.row_pages, texts, furniture.whole_margins) if texts else {}
    margins = furniture.lost_margins() | margins
    missing = _missing_content(wording)
    items = {
        "tlf.off-page": off_page,
        "tlf.text-lost": _quoted_losses(lost, margins),
        "tlf.text-added": added_text(wording, struck, furniture.may_be_left, texts),
        "tlf.heading-lost": lost_headings(wording, struck, furniture.headless, path),
        "tlf.page-count": [*_lost_breaks(wording, len(texts)), *dict.fromkeys(furniture.wrong_numbers)],
        "tlf.content-missing": missing,
        "tlf.field-empty": _empty_fields(wording),
        "tlf.garbled": [f"{printed} for {meant}" for printed, meant in wording.garbled.items()],
        "tlf.sign-lost": _lost_signs(wording, fonts, boxed),
        "tlf.picture-lost": lost_pictures(wording.pictures, inks, struck.left),
        "tlf.picture-cut": [str(number) for number, ink in enumerate(inks, 1) if ink.is_cut],
        "tlf.blank-page": [] if missing else _blank_pages(wording, furniture.bare_pages, inks),
        "tlf.font-substituted": sorted(font for font in wording.fonts if not is_present(font, fonts)),
    }
    found = [
        Finding(code, severity, message, NOWHERE, remedy, tuple(items[code]))
        for code, (severity, message, remedy) in FAULTS.items()
        if items[code]
    ]
    return found + _field_findings(wording)


def _read_pages(walk: Iterable[ReadPage], with_ink: bool) -> _Pages:
    pages = _Pages([], [], [])
    for read in walk:
        pages.texts.append(read.written)
        pages.inks.append(ink_of(read.page) if with_ink else Ink())
        if _runs_off(read.page, read.text):
            pages.off_page.append(str(read.number + 1))
    return pages


def _runs_off(page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage) -> bool:
    left, bottom, right, top = page.get_bbox()
    beyond = (-FAR, -FAR, left, FAR), (right, -FAR, FAR, FAR), (left, -FAR, right, bottom), (left, top, right, FAR)
    if not any(squeezed(text.get_text_bounded(*strip)) for strip in beyond):
        return False
    drawn = squeezed(text.get_text_range())  # a letter that only touches the edge can be read
    return len(squeezed(text.get_text_bounded())) < len(drawn) - drawn.count("-")


def _quoted_losses(words_in_rows: list[tuple[str, str]], margins: dict[str, int]) -> list[str]:
    return [
        *(f"{word} in “{row}”" for word, row in words_in_rows),
        *(f"“{tidy(piece)[:QUOTE]}” in the header or footer of page {page}" for piece, page in margins.items()),
    ]


def _empty_fields(wording: Wording) -> list[str]:
    """But for those that link to content, which is then missing."""
    return sorted({field for field in wording.empty_fields if field_name(field) not in LINKED_FIELDS})


def _missing_content(wording: Wording) -> list[str]:
    if unsaved := [field for field in wording.empty_fields if field_name(field) in LINKED_FIELDS]:
        return [f"{tidy(field)[:QUOTE]} has no saved text" for field in unsaved]
    if wording.body or wording.aside or wording.has_drawings or wording.unread_rows:
        return []
    return ["its body has no text and no picture"]


def _lost_breaks(wording: Wording, count: int) -> list[str]:
    if count >= wording.least_pages:
        return []
    return [f"its breaks make {wording.least_pages} pages, and its PDF has {counted(count, 'page')}"]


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


def _blank_pages(wording: Wording, bare_pages: list[int], inks: list[Ink]) -> list[str]:
    def has_figure(page: int) -> bool:
        return wording.has_drawings and bool(inks[page].bitmaps or inks[page].has_lines)

    return [str(page + 1) for page in bare_pages if not has_figure(page)]
