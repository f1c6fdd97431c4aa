"""The numbers and titles that the outputs themselves carry."""

import re
from contextlib import suppress
from dataclasses import replace

import pypdfium2

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.engine.titles import FURNITURE, Title
from submissions.formats.archives import read_text_file
from tlf.engine.docx.reader import read_docx
from tlf.engine.fidelity.rtf.wording import read_wording
from tlf.engine.fidelity.wording import Wording
from tlf.engine.pages.text_listing import read_listing
from tlf.engine.plan.agreement import same_number
from tlf.engine.plan.head_titles import title_in
from tlf.engine.plan.heads import MOST_ROWS, Cell, rows_of_text, rows_of_wording
from tlf.engine.plan.inputs import format_of, stem_of
from tlf.engine.plan.numbers import likely_kind, with_kind, without_kind
from tlf.engine.plan.pdf_titles import numbered_outputs as numbered_outputs
from tlf.engine.plan.pdf_titles import pdf_title

# Takes the file names `t_14_1_2_demog` and `fig3`. Leaves `labs`, which only begins with an l.
NAMED = re.compile(
    r"(?:(?P<Table>t|tab|table)|(?P<Figure>f|g|fig|figure|graph)|(?P<Listing>l|lis|list|listing))(?![a-z])"
    r"[\s._-]*(?P<number>\d+(?:[._-]\d+)*)?[\s._-]*(?P<text>.*)",
    re.I,
)
FROM_NAME = "is from the file's name"


def own_title(source: Source, encoding: str = "") -> Title:
    """From the file's head, and else from its name. A broken file is reported when it is converted."""
    found, file_format, stem = Title(), format_of(source), stem_of(source.name)
    with suppress(Refusal, pypdfium2.PdfiumError):
        found = _printed_title(source, file_format, stem, encoding)
    return completed_by_name(found, stem, file_format)


def completed_by_name(found: Title, stem: str, file_format: str) -> Title:
    named = _named_title(stem)
    if found.is_bare and found.number[0].isdigit() and same_number(found.number, named.label):
        return replace(found, kind=named.kind, is_bare=False)
    if found.number:
        return replace(found, kind=found.kind or likely_kind(found))
    kind = found.kind or named.kind or ("Figure" if file_format == "picture" else "")
    found = replace(found, kind=kind, number=named.number, number_doubt=FROM_NAME if named.number else "")
    return found if found.text or not named.text else replace(found, text=named.text, text_doubt=FROM_NAME)


def _printed_title(source: Source, file_format: str, stem: str, encoding: str) -> Title:
    match file_format:
        case "PDF":
            return pdf_title(source, stem)
        case "RTF":
            return _document_title(read_wording(source.path, source.location, lines=MOST_ROWS), stem)
        case "Word":
            return _word_title(source, stem)
        case "text":
            return title_in(rows_of_text(read_listing(source, Findings(), encoding)[0]), stem)
    return Title()


def _named_title(stem: str) -> Title:
    named = NAMED.fullmatch(stem)
    if not named:
        return Title(text=stem)
    kind = next(kind for kind in ("Table", "Figure", "Listing") if named[kind])
    number = re.sub(r"[_-]", ".", named["number"] or "")
    text = tidy(re.sub(r"[_-]+", " ", named["text"])).capitalize()
    return Title(kind, number, text if text or number else stem)


def _word_title(source: Source, stem: str) -> Title:
    """Pictures are slow to examine, so they are left out at first."""
    content = read_text_file(source)
    wording, _ = read_docx(content, source.location, with_pictures=False)
    title = _document_title(wording, stem)
    if wording.has_drawings and not (title.number and title.lines):
        return _document_title(read_docx(content, source.location)[0], stem)
    return title


def _document_title(wording: Wording, stem: str) -> Title:
    """From its text, or else from the labels of its first drawings."""
    written = title_in(rows_of_wording(_first_blocks(wording)), stem)
    if written.number and written.lines:
        return written
    drawn = _drawn_title([label for picture in wording.pictures[:3] for label in picture.labels], stem)
    if written.number and drawn.text:
        return replace(written, text=drawn.text, text_doubt=drawn.text_doubt, lines=drawn.lines)
    is_better = drawn.number or (drawn.text and not written.text)
    return drawn if is_better else written


def _first_blocks(wording: Wording) -> list[str]:
    """Where a title may be: the first header, the body's start, and the header that follows a cover."""
    first, *later = (section.margins.get(("header", section.opening), [])[:12] for section in wording.sections[:2])
    after_cover = later[0] if later and not first else []
    return [*first, *wording.body[:MOST_ROWS], *after_cover, *wording.aside[:4]]


def _drawn_title(labels: list[str], stem: str) -> Title:
    """Labels are in the order of drawing, so a title may come after the axes. With no number, the longest is taken."""
    labels = [tidy(label) for label in labels]
    numbers = [(place, with_kind(label) or without_kind(label, stem)) for place, label in enumerate(labels)]
    for place, number in numbers:
        if number and number.number and not number.number_doubt:
            return title_in([[Cell(label)] for label in labels[place : place + 4]], stem)
    phrases = [label for label in labels if " " in label and not FURNITURE.match(label)]
    if not phrases:
        return Title()
    text = max(phrases, key=len)
    return Title(text=text, text_doubt="is the drawing's longest label", lines=(text, *phrases[:MOST_ROWS]))
