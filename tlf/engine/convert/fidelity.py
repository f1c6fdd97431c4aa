"""Checking that a converted PDF says what its source said."""

import re
import unicodedata
from collections import Counter
from contextlib import closing
from pathlib import Path

import pikepdf

from submissions.formats.findings import Findings, Location
from submissions.formats.pdf.font_use import fonts_used
from submissions.formats.pdf.pictures import opened
from submissions.formats.text import tidy
from tlf.engine.convert.fonts import is_present
from tlf.engine.convert.wording import Wording

SIGNS = str.maketrans("−–‐‑\ufffe\x02", "------")
WORD = re.compile(r"[<>-]?\.?\d+(?:\.\d+)*%?|[^\W\d_]+")
AHEAD = 20_000  # characters, within which the next row must turn up
PAGE_NUMBERS = 12  # characters


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().translate(SIGNS)


def _squeezed(text: str) -> str:
    return re.sub(r"[^\w.<>%-]+|_", "", _plain(text))


def lost_text(body: list[str], elsewhere: list[str], printed: str) -> list[tuple[str, str]]:
    """Each word or number that is not printed, with its row.

    Rows are struck off whole and in order. One that is split over pages or drawn out of order is
    looked for word by word in what is left, so a lost number cannot hide behind an equal one in another row.
    """
    printed, position, reach = _squeezed(printed), 0, AHEAD
    left, doubtful = [], []
    for row in body:
        wanted = _squeezed(row)
        found = printed.find(wanted, position, position + reach + len(wanted))
        if found < 0:
            doubtful.append(row)
            reach += 2 * len(wanted)
        elif wanted:
            left.append(printed[position:found])
            position, reach = found + len(wanted), AHEAD
    rest, lost = "".join([*left, printed[position:]]), []
    asked: Counter[str] = Counter()
    present: dict[str, int] = {}
    for row in [*doubtful, *dict.fromkeys(elsewhere)]:
        for word in WORD.findall(_plain(row)):
            asked[word] = 1 if row in elsewhere else asked[word] + 1
            if word not in present:
                present[word] = (printed if row in elsewhere else rest).count(word)
            if asked[word] > present[word]:
                lost.append((word, tidy(row)[:70]))
    return lost


def check_conversion(wording: Wording, path: Path, at: Location, findings: Findings) -> None:
    around = [*wording.header, *wording.footer]
    pieces = {_squeezed(piece) for line in around for piece in re.split("[\t\n]", line)} - {""}
    texts, remedy = [], "Save the output as PDF from Word, and put that beside it."
    with opened(path) as document:
        for number in range(len(document)):
            with closing(document[number]) as page, closing(page.get_textpage()) as text:
                texts.append(text.get_text_range())
                own = _squeezed(texts[-1])
                if len(_squeezed(text.get_text_bounded())) < len(own) - own.count("-"):
                    findings.error("tlf.off-page", "Text runs off the edge of its pages", at, remedy, [str(number + 1)])
            for piece in sorted(pieces, key=len, reverse=True):
                own = own.replace(piece, "", 1)
            is_bare = len(own) <= PAGE_NUMBERS * bool(pieces) and not re.search(r"[^\W\d]", own)
            if is_bare and not wording.pictures:
                findings.warning(
                    "tlf.blank-page",
                    "Nothing but a header or footer stands on its pages",
                    at,
                    "Look at them.",
                    [str(number + 1)],
                )
    for word, row in lost_text(wording.body, around, "\n".join(texts)):
        findings.error("tlf.text-lost", "Text of the source is not in its PDF", at, remedy, [f"{word} in “{row}”"])
    with pikepdf.open(path) as pdf:
        present = {font.name for font in fonts_used(pdf)}
    if absent := sorted(font for font in wording.fonts if not is_present(font, present)):
        message = "Fonts that this machine lacks were replaced, so lines may break differently"
        findings.warning(
            "tlf.font-substituted", message, at, "Install them, or use Arial, Courier New or Times New Roman.", absent
        )
    if wording.frozen_date:
        findings.note(
            "tlf.date-frozen", f"Its date field is fixed at {wording.frozen_date}, so that it does not show today.", at
        )
    if wording.has_links_out:
        message = "It links to a picture or text in another file, which is not fetched."
        findings.warning("tlf.linked-content", message, at, "Look at its pages, and embed what is missing.")
