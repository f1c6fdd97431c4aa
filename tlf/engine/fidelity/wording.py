"""What a word processor's file says and shows, to compare with its PDF."""

from dataclasses import dataclass, field

from tlf.engine.fidelity.embedded import Picture
from tlf.engine.word.signs import is_private

# Fields that LibreOffice may work out. Any other is replaced by its saved result, so nothing is fetched.
LIVE_FIELDS = {"PAGE", "NUMPAGES", "SECTIONPAGES", "SYMBOL", "HYPERLINK", "PAGEREF", "EQ"}
DATE_FIELDS = {"DATE", "TIME", "CREATEDATE", "PRINTDATE", "SAVEDATE"}
LINKED_FIELDS = {"INCLUDEPICTURE", "INCLUDETEXT", "INCLUDE", "IMPORT", "LINK", "DDE", "DDEAUTO"}


def field_name(instruction: str) -> str:
    return next(iter(instruction.upper().split()), "")


@dataclass
class Section:
    start: int = 0  # in the body
    # The lines of each "header" and "footer", for its "first", "even" and "default" pages.
    margins: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    has_title_page: bool = False
    is_continuous: bool = False  # it starts no page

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
        return [line for text in texts for line in text.replace("\t", "\n").split("\n")]
