"""The three stages in one: an RTF file to a PDF file."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pikepdf

from submissions.engine.limits import limit, past_limit
from submissions.engine.runs import Source
from submissions.formats.archives import reading
from tlf.engine.rtf.document import Block, Section, Unknown
from tlf.engine.rtf.layout.model import PageNumbers
from tlf.engine.rtf.layout.pages import pages_of
from tlf.engine.rtf.layout.paragraphs import Compositor
from tlf.engine.rtf.reading.reader import read_document
from tlf.engine.rtf.reading.scanner import CutOff
from tlf.engine.rtf.writing.pdf import NumbersDoNotFit, PdfWriter
from tlf.engine.word.damage import cut_off

PASSES = 4


class Typeset(NamedTuple):
    pages: int
    lacking: list[str]  # the characters that no font has, which are left blank


@dataclass
class _Known:
    """What one pass learns too late, and the next can use. Few files need a second."""

    sections: list[Section] = field(default_factory=list)  # read to their ends
    largest_number: int = 0  # that a page field can show, once 1 has proved too short


def typeset_rtf(source: Source, path: Path) -> Typeset:
    """Raises Unknown for a file that has a construct which is not set here, and Refusal for a damaged one."""
    known, deadline = _Known(), time.monotonic() + limit("CONVERSION_SECONDS")
    try:
        for _ in range(PASSES):
            if typeset := _one_pass(source, path, known, deadline):
                return typeset
    except CutOff as error:
        raise cut_off(source.location) from error
    raise Unknown("page numbers that change the pages")


def _one_pass(source: Source, path: Path, known: _Known, deadline: float) -> Typeset | None:
    widest = known.largest_number or 1
    compositor = Compositor(PageNumbers(widest, widest, widest), may_lose_lines=known.largest_number > 0)
    as_read: list[Section] = []
    as_used: list[Section] = []

    def with_final_settings(section: Section) -> Section:
        as_read.append(section)
        is_known = len(as_used) < len(known.sections)
        as_used.append(known.sections[len(as_used)] if is_known else replace(section, margins=dict(section.margins)))
        return as_used[-1]

    with reading(source) as file, pikepdf.new() as pdf:
        writer = PdfWriter(pdf)
        sections = ((with_final_settings(section), blocks) for section, blocks in _by_section(read_document(file)))
        for page in pages_of(sections, compositor):
            writer.add(page)
            if time.monotonic() > deadline:
                raise past_limit("CONVERSION_SECONDS", source.location)
            if len(writer.pages) > limit("PDF_PAGES"):
                raise past_limit("PDF_PAGES", source.location)
        if not known.sections and as_used != as_read:  # such as a footer at the end of a long file
            known.sections = as_read
            return None
        try:
            writer.save(path)
        except NumbersDoNotFit:
            known.largest_number = max(len(writer.pages), *(page.number for page in writer.pages))
            return None
        return Typeset(len(writer.pages), sorted(writer.text.lacking))


def _by_section(document: Iterator[Section | Block]) -> Iterator[tuple[Section, Iterator[Block]]]:
    count, section = 0, Section()

    def section_number(item: Section | Block) -> int:
        nonlocal count, section
        if isinstance(item, Section):
            count, section = count + 1, item
        return count

    for _, items in groupby(document, section_number):
        yield section, (item for item in items if not isinstance(item, Section))
