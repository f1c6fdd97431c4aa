"""The numbers and titles that the outputs themselves carry."""

import re
from contextlib import suppress
from dataclasses import replace

import pypdfium2

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.engine.titles import NUMBERED, Title, read_title
from submissions.formats.archives import read_text_file
from submissions.formats.pdf.reading.lines import lines_of
from submissions.formats.pdf.reading.page_text import text_of
from submissions.formats.pdf.reading.pictures import opened
from tlf.engine.docx.reader import read_docx
from tlf.engine.pages.text_listing import read_listing
from tlf.engine.plan.inputs import format_of, stem_of
from tlf.engine.rtf.reader import read_rtf

NAMED = re.compile(
    r"(?:(t|tab|table)|(f|g|fig|figure|graph)|(l|lis|list|listing))(?![a-z])[\s._-]*(\d+(?:[._-]\d+)*)?[\s._-]*(.*)",
    re.I,
)
LISTED = re.compile(r"(\. ?){4}|\.{3}\s*\d+$")  # a line of a contents page
HEAD = 8  # lines
FIRST_PAGES = 3


def own_title(source: Source, encoding: str = "") -> Title:
    """From the file's head, and else from its name. A broken file is reported when it is converted."""
    found, kind = Title(), format_of(source)
    with suppress(Refusal, pypdfium2.PdfiumError):
        if kind == "PDF":
            found = _pdf_title(source)
        elif kind == "RTF":
            found = read_title(read_rtf(read_text_file(source), source.location, lines=20)[0].first_lines)
        elif kind == "Word":
            found = read_title(read_docx(read_text_file(source), source.location, with_pictures=False)[0].first_lines)
        elif kind == "text":
            found = read_title(
                part for line in read_listing(source, Findings(), encoding)[0] for part in re.split(r"\s{4,}", line)
            )
    if found.number:
        return found
    stem = stem_of(source.name)
    if named := NAMED.fullmatch(stem):
        own_kind = "Table" if named[1] else "Figure" if named[2] else "Listing"
        text = found.text or tidy(re.sub(r"[_-]+", " ", named[5])).capitalize()
        return replace(
            found, kind=own_kind, number=re.sub(r"[_-]", ".", named[4] or ""), text=text or ("" if named[4] else stem)
        )
    return replace(found, kind="Figure" if kind == "picture" else "", text=found.text or stem)


def _pdf_title(source: Source) -> Title:
    with opened(source.path) as document:
        if outputs := _numbered(document, FIRST_PAGES):
            return outputs[0][0]
        marks = [each.get_title() for each in document.get_toc(max_depth=40)]
        own = read_title(line.text for line in sorted(lines_of(document, 0)[0], key=lambda line: line.top))
    return next(
        (title for mark in marks if (title := read_title([mark])).number), own if own.text else read_title(marks)
    )


def numbered_outputs(source: Source) -> list[tuple[Title, int]]:
    """Each numbered output of a PDF, with its first page."""
    with suppress(pypdfium2.PdfiumError), opened(source.path) as document:
        marks = [(read_title([each.get_title()]), each.get_dest()) for each in document.get_toc(max_depth=40)]
        marked = [
            (title, place.get_index())
            for title, place in marks
            if title.number and place and place.get_index() is not None
        ]
        found: dict[str, tuple[Title, int]] = {}
        for title, page in [*marked, *_numbered(document, len(document))]:
            found.setdefault(title.label, (title, page))
        return sorted(found.values(), key=lambda each: each[1])
    return []


def _numbered(document: pypdfium2.PdfDocument, pages: int) -> list[tuple[Title, int]]:
    outputs: dict[str, tuple[Title, int]] = {}
    style = None
    for number in range(min(pages, len(document))):
        labels = {
            read_title([line]).label for line in text_of(document, number).split("\n") if NUMBERED.match(line.strip())
        }
        if not labels - set(outputs):
            continue
        lines = sorted(lines_of(document, number)[0], key=lambda line: line.top)
        numbered = [n for n, line in enumerate(lines) if NUMBERED.match(line.text) and not LISTED.search(line.text)]
        if len(numbered) > 1 and len(numbered) >= len(lines) - 2:
            continue  # a contents page
        for n in numbered:
            # Lower down, a footnote may begin with a table's number too.
            is_title = (n < HEAD and n == numbered[0]) or (lines[n].bold and (lines[n].size, True) == style)
            if (
                is_title
                and (
                    title := read_title(line.text for line in lines[0 if n == numbered[0] and n < HEAD else n :])
                ).number
            ):
                outputs.setdefault(title.label, (title, number))
                style = style or (lines[n].size, lines[n].bold)
    return list(outputs.values())
