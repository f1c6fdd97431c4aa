"""Drawing a site's pages."""

from dataclasses import dataclass

from bimo.engine.listings.listing import Listing
from submissions.formats.pdf.bundle import Bundle, Entry
from submissions.formats.pdf.tables import Block, Footnote, Heading, draw_section

NO_DATA = "No data for this site."
NO_SOURCE = "The study's data has no source for this listing."


@dataclass(frozen=True)
class SitePages:
    site: str
    investigator: str
    corner: list[str]  # sponsor and protocol
    bundle: Bundle

    def _heading(self, title: str, subtitle: str) -> Heading:
        right = [f"Site: {self.site}", f"Investigator: {self.investigator}" if self.investigator else ""]
        return Heading(self.corner, right, title, subtitle)

    def by_listing(self, listings: list[Listing]) -> Entry:
        entries = []
        for tag, listing in enumerate(listings):
            row = listing.planned.row
            heading = self._heading(listing.planned.caption, f"Population: {row['Population']}")
            block = Block(listing.grid, listing.rows(self.site), tag, if_empty=NO_DATA if listing.grid else NO_SOURCE)
            notes = [Footnote(text) for text in (row["Footnote"], _source(listing)) if text]
            entries.append(
                Entry(
                    listing.planned.caption, draw_section(heading, [block], self.bundle.paper, self.bundle.fonts, notes)
                )
            )
        return Entry(f"Site {self.site}", children=entries)


def _source(listing: Listing) -> str:
    if listing.records is None:
        return ""
    names = (
        [each.name for each in listing.records.study.subject_level]
        if listing.records.name == "SUBJECTS"
        else [listing.records.name]
    )
    return f"Source: {', '.join(names)}"
