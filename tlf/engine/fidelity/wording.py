"""What a word processor's file says and shows, to compare with its PDF."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field

from tlf.engine.fidelity.embedded import Picture
from tlf.engine.word.signs import is_private

# Fields that LibreOffice may work out. Any other is replaced by its saved result, so nothing is fetched.
LIVE_FIELDS = {"PAGE", "NUMPAGES", "SECTIONPAGES", "SYMBOL", "HYPERLINK", "PAGEREF", "EQ"}
DATE_FIELDS = {"DATE", "TIME", "CREATEDATE", "PRINTDATE", "SAVEDATE"}
LINKED_FIELDS = {"INCLUDEPICTURE", "INCLUDETEXT", "INCLUDE", "IMPORT", "LINK", "DDE", "DDEAUTO"}
# Fields that stand for some text. Others, such as TC, XE and IF, may rightly print nothing.
TEXT_FIELDS = {"REF", "STYLEREF", "DOCPROPERTY", "DOCVARIABLE", "MERGEFIELD", "FILENAME", "TITLE", "AUTHOR", "TOC"}
# In a line, a page number is a line break. The white space before it tells which number; PAGEREF's may be any.
NUMBER_MARKS = {"PAGE": "\x1c\n", "NUMPAGES": "\x1d\n", "SECTIONPAGES": "\x1e\n", "PAGEREF": "\x1f\n"}
NUMBER_MARK = re.compile("([\x1c-\x1f]\n)")


def field_name(instruction: str) -> str:
    return next(iter(instruction.upper().split()), "")


def says_something(line: str) -> bool:
    return bool(line.strip() or NUMBER_MARK.search(line))


@dataclass(eq=False)
class Table:
    """One that opens with heading rows. Its places are in the body."""

    start: int
    heading_end: int
    end: int
    has_empty_end: bool = False  # its last row has no text


@dataclass
class Section:
    start: int = 0  # in the body
    # The lines of each "header" and "footer", for its "first", "even" and "default" pages.
    margins: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    has_title_page: bool = False
    is_continuous: bool = False  # it starts no page
    restarts: bool = False  # its page numbers
    first_number: int = 1  # if it does

    @property
    def opening(self) -> str:
        """The kind of its first page."""
        return "first" if self.has_title_page else "default"

    def lines(self, pages: str) -> list[str]:
        return [*self.margins.get(("header", pages), ()), *self.margins.get(("footer", pages), ())]


@dataclass
class Wording:
    body: list[str] = field(default_factory=list)  # paragraphs, and table rows with a tab between cells
    aside: list[str] = field(default_factory=list)  # the body's footnotes and text boxes
    sections: list[Section] = field(default_factory=lambda: [Section()])
    pictures: list[Picture] = field(default_factory=list)
    fonts: set[str] = field(default_factory=set)  # that its text is set in
    private_signs: set[tuple[str, str]] = field(default_factory=set)  # each with the one font that has it
    has_drawings: bool = False  # pictures or shapes, in its body
    has_even_pages: bool = False  # with a header and footer of their own
    has_heading_rows: bool = False
    frozen_date: str = ""  # what its date fields now say
    has_links_out: bool = False  # to a picture or text in another file
    tables: list[Table] = field(default_factory=list)
    least_pages: int = 0  # that its hard breaks make
    first_number: int = 1  # of its pages
    empty_fields: list[str] = field(default_factory=list)  # the instructions of those that lack their saved text
    list_labels: set[str] = field(default_factory=set)  # of automatic numbers and bullets
    garbled: dict[str, str] = field(default_factory=dict)  # what is printed, and what its bytes are in UTF-8
    # A drawing or an equation may print words that are not read here.
    unread_rows: list[int] = field(default_factory=list)  # the body's rows that have or follow one
    has_unread_text: bool = False  # on any page

    def note_field(self, instruction: str, is_empty: bool) -> None:
        """Of one that prints its saved result."""
        name = field_name(instruction)
        self.has_links_out |= name in LINKED_FIELDS
        if is_empty and name in LINKED_FIELDS | TEXT_FIELDS:
            self.empty_fields.append(instruction.strip())

    def lines_around(self, row: int) -> list[str]:
        """Those that repeat near a row: the margins of its section and the last, and its table's heading rows."""
        section = bisect_right(self.sections, row, key=lambda section: section.start)
        near = self.sections[max(section - 2, 0) : section]
        lines = [line for section in near for margin in section.margins.values() for line in margin]
        place = bisect_right(self.tables, row, key=lambda table: table.heading_end)
        if place and row <= (table := self.tables[place - 1]).end:
            lines += self.body[table.start : table.heading_end]
        return list(dict.fromkeys(lines))

    def note_signs(self, signs: str, font: str) -> None:
        self.private_signs |= {(font, sign) for sign in signs if is_private(sign)}

    @property
    def margin_lines(self) -> list[str]:
        """Of every header and footer, though some may be on no page."""
        margins = (lines for section in self.sections for lines in section.margins.values())
        return list(dict.fromkeys(line for lines in margins for line in lines))

    @property
    def first_lines(self) -> list[str]:
        """Where its title may be: the first header, the body's start, and the header that follows a cover."""
        first, *later = (section.margins.get(("header", section.opening), [])[:12] for section in self.sections[:2])
        after_cover = later[0] if later and not first else []
        texts = [*first, *self.body[:20], *after_cover]
        return [line for text in texts for line in NUMBER_MARK.sub("\n", text).replace("\t", "\n").split("\n")]
