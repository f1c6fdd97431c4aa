"""What a word processor's file says, to compare with its PDF."""

from dataclasses import dataclass, field

# Fields that LibreOffice may work out. Any other is replaced by its saved result, so nothing is fetched.
LIVE_FIELDS = {"PAGE", "NUMPAGES", "SECTIONPAGES", "SYMBOL", "HYPERLINK", "PAGEREF", "EQ"}
DATE_FIELDS = {"DATE", "TIME", "CREATEDATE", "PRINTDATE", "SAVEDATE"}
LINKED_FIELDS = {"INCLUDEPICTURE", "INCLUDETEXT", "INCLUDE", "IMPORT", "LINK", "DDE", "DDEAUTO"}


@dataclass
class Wording:
    body: list[str] = field(default_factory=list)  # paragraphs, and table rows with a tab between cells
    header: list[str] = field(default_factory=list)  # of the first page
    footer: list[str] = field(default_factory=list)
    aside: list[str] = field(default_factory=list)  # footnotes, text boxes, later sections' headers and footers
    spare: list[str] = field(default_factory=list)  # headers and footers that may be on no page
    fonts: set[str] = field(default_factory=set)  # that its text is set in
    has_pictures: bool = False  # in its body
    has_heading_rows: bool = False
    frozen_date: str = ""  # what its date fields now say
    has_links_out: bool = False  # to a picture or text in another file

    @property
    def first_lines(self) -> list[str]:
        return [line for text in [*self.header[:12], *self.body[:20]] for line in text.replace("\t", "\n").split("\n")]
