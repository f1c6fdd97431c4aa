"""The numbers and titles that the outputs themselves carry."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pypdfium2

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.engine.titles import NUMBERED, Title, read_title
from submissions.formats.archives import read_text_file
from submissions.formats.pdf.reading.lines import Line, lines_of
from submissions.formats.pdf.reading.page_text import text_of
from submissions.formats.pdf.reading.pictures import opened
from tlf.engine.docx.reader import read_docx
from tlf.engine.office.rewriting.reader import read_rtf
from tlf.engine.pages.text_listing import read_listing
from tlf.engine.plan.inputs import format_of, stem_of

# Takes the file names `t_14_1_2_demog` and `fig3`. Leaves `labs`, which only begins with an l.
NAMED = re.compile(
    r"(?:(?P<Table>t|tab|table)|(?P<Figure>f|g|fig|figure|graph)|(?P<Listing>l|lis|list|listing))(?![a-z])"
    r"[\s._-]*(?P<number>\d+(?:[._-]\d+)*)?[\s._-]*(?P<text>.*)",
    re.I,
)
# A line of a contents page. Takes `Table 1 Deaths . . . . 7`. Leaves `Table 1 Deaths...`.
LISTED = re.compile(r"(\. ?){4}|\.{3}\s*\d+$")
HEAD = 8  # lines
FIRST_PAGES = 3


class NumberedOutput(NamedTuple):
    title: Title
    page: int  # its first, from 0


def own_title(source: Source, encoding: str = "") -> Title:
    """From the file's head, and else from its name. A broken file is reported when it is converted."""
    found, file_format = Title(), format_of(source)
    with suppress(Refusal, pypdfium2.PdfiumError):
        found = _printed_title(source, file_format, encoding)
    if found.number:
        return found
    stem = stem_of(source.name)
    if named := NAMED.fullmatch(stem):
        return _named_title(named, found)
    return replace(found, kind="Figure" if file_format == "picture" else "", text=found.text or stem)


def _printed_title(source: Source, file_format: str, encoding: str) -> Title:
    match file_format:
        case "PDF":
            return _pdf_title(source)
        case "RTF":
            wording, _ = read_rtf(read_text_file(source), source.location, lines=20)
            return read_title(wording.first_lines)
        case "Word":
            wording, _ = read_docx(read_text_file(source), source.location, with_pictures=False)
            return read_title(wording.first_lines)
        case "text":
            first_page = read_listing(source, Findings(), encoding)[0]
            return read_title(part for line in first_page for part in re.split(r"\s{4,}", line))
    return Title()


def _named_title(named: re.Match[str], printed: Title) -> Title:
    kind = next(kind for kind in ("Table", "Figure", "Listing") if named[kind])
    number = re.sub(r"[_-]", ".", named["number"] or "")
    text = printed.text or tidy(re.sub(r"[_-]+", " ", named["text"])).capitalize()
    if not text and not number:
        text = named.string
    return replace(printed, kind=kind, number=number, text=text)


def _pdf_title(source: Source) -> Title:
    """A numbered title on its first pages, or in a bookmark. Else its first page's, or its bookmarks'."""
    with opened(source.path) as document:
        if outputs := _printed_outputs(document, FIRST_PAGES):
            return outputs[0].title
        marks = [bookmark.get_title() for bookmark in document.get_toc(max_depth=40)]
        printed = read_title(line.text for line in _lines_downward(document, 0))
    for mark in marks:
        title = read_title([mark])
        if title.number:
            return title
    return printed if printed.text else read_title(marks)


def numbered_outputs(source: Source) -> list[NumberedOutput]:
    """Each numbered output of a PDF, with its first page."""
    with suppress(pypdfium2.PdfiumError), opened(source.path) as document:
        found: dict[str, NumberedOutput] = {}
        for output in [*_bookmarked_outputs(document), *_printed_outputs(document, len(document))]:
            found.setdefault(output.title.label, output)
        return sorted(found.values(), key=lambda output: output.page)
    return []


def _bookmarked_outputs(document: pypdfium2.PdfDocument) -> list[NumberedOutput]:
    outputs = []
    for bookmark in document.get_toc(max_depth=40):
        title, place = read_title([bookmark.get_title()]), bookmark.get_dest()
        if title.number and place and place.get_index() is not None:
            outputs.append(NumberedOutput(title, place.get_index()))
    return outputs


def _printed_outputs(document: pypdfium2.PdfDocument, pages: int) -> list[NumberedOutput]:
    """Takes `Table 2` at a page's head, or lower down in the bold type of the first title.

    Leaves a footnote such as `Table 2 has the totals`.
    """
    outputs: dict[str, NumberedOutput] = {}
    first_title: Line | None = None
    for page in range(min(pages, len(document))):
        if _labels_on(document, page) <= outputs.keys():
            continue
        lines = _lines_downward(document, page)
        numbered = _numbered_lines(lines)
        for place in numbered:
            is_at_head = place == numbered[0] and place < HEAD
            if not is_at_head and not _is_in_bold_type_of(first_title, lines[place]):
                continue
            title_lines = lines if is_at_head else lines[place:]
            title = read_title(line.text for line in title_lines)
            if title.number:
                outputs.setdefault(title.label, NumberedOutput(title, page))
                first_title = first_title or lines[place]
    return list(outputs.values())


def _labels_on(document: pypdfium2.PdfDocument, page: int) -> set[str]:
    """From the page's plain text, which is much quicker to read than its lines' places."""
    lines = text_of(document, page).split("\n")
    return {read_title([line]).label for line in lines if NUMBERED.match(line.strip())}


def _lines_downward(document: pypdfium2.PdfDocument, page: int) -> list[Line]:
    return sorted(lines_of(document, page)[0], key=lambda line: line.top)


def _numbered_lines(lines: list[Line]) -> list[int]:
    """The places of those that begin with an output's number. A contents page has none."""
    places = [place for place, line in enumerate(lines) if NUMBERED.match(line.text) and not LISTED.search(line.text)]
    is_contents_page = len(places) > 1 and len(places) >= len(lines) - 2
    return [] if is_contents_page else places


def _is_in_bold_type_of(title: Line | None, line: Line) -> bool:
    return title is not None and title.bold and line.bold and line.size == title.size
