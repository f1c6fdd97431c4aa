"""Drawing a site's pages: by listing (option A) or by subject (option B)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.listings.choosing.footnotes import Note
from bimo.engine.listings.printing.listing import NO_ROWS, Listing
from bimo.engine.study.records import SUBJECTS
from submissions.engine.text import natural
from submissions.formats.pdf.drawing.tables import Block, Footnote, Heading, Section
from submissions.formats.pdf.joining.bundle import Bundle, Entry

NO_SOURCE = "The study's data has no source for this listing."
NO_INVESTIGATOR = "not named in the FDF or the data"


class _SiteShare(NamedTuple):
    """What one site has of one listing, to be dealt out by subject."""

    listing: Listing
    tag: int  # the listing's position, by which its rows are found when they are read back
    rows_by_subject: dict[str, np.ndarray]
    notes: list[Note]

    def block(self, subject: str) -> Block:
        listing, planned = self.listing, self.listing.planned
        rows = self.rows_by_subject.get(subject, NO_ROWS)
        footnotes = _texts_for(subject, self.notes) + listing.footnotes_for(rows)
        if len(rows):
            footnotes.insert(0, planned.row["Footnote"])
        title = f"{planned.caption} (Population: {planned.row['Population']})"
        if_empty = "No data for this subject." if listing.grid else NO_SOURCE
        return Block(listing.grid, rows, self.tag, title, if_empty, list(filter(None, footnotes)))


@dataclass(frozen=True)
class SitePages:
    site: str
    investigator: str
    corner: list[str]  # sponsor and protocol
    bundle: Bundle
    notes: list[Note]

    def _heading(self, title: str, subtitle: str = "") -> Heading:
        right = [f"Site: {self.site}    Investigator: {self.investigator or NO_INVESTIGATOR}"]
        return Heading(self.corner, right, title, subtitle)

    def _drawn(self, section: Section) -> Entry:
        return Entry(section.heading.title, section.draw(self.bundle.paper, self.bundle.fonts))

    def _notes(self, listing: Listing) -> list[Note]:
        return [note for note in self.notes if note.is_for(listing.planned.number, self.site)]

    def by_listing(self, listings: list[Listing]) -> Entry:
        entries = [self._drawn(self.section_of(listing, tag)) for tag, listing in enumerate(listings)]
        return site_entry(self.site, entries)

    def section_of(self, listing: Listing, tag: int) -> Section:
        if_empty = "No data for this site." if listing.grid else NO_SOURCE
        block = Block(listing.grid, listing.rows(self.site), tag, if_empty=if_empty)
        heading = self._heading(listing.planned.caption, f"Population: {listing.planned.row['Population']}")
        return Section(heading, [block], self._footnotes(listing))

    def _footnotes(self, listing: Listing) -> list[Footnote]:
        """A subject's note stands where the subject is listed, or where it names this very listing."""
        notes = self._notes(listing)
        listed = _rows_by_subject(listing, self.site) if notes else {}
        footnotes = [Footnote(listing.planned.row["Footnote"])]
        for note in notes:
            if not note.subject:
                footnotes.append(Footnote(note.text))
            elif note.subject in listed or note.listing == listing.planned.number:
                footnotes.append(Footnote(f"Subject {note.subject}: {note.text}", note.subject))
        footnotes += map(Footnote, listing.footnotes_for(listing.rows(self.site)))
        footnotes.append(Footnote(_source(listing)))
        return [footnote for footnote in footnotes if footnote.text]

    def by_subject(self, listings: list[Listing], subjects: list[str]) -> Entry:
        shares = [self._share(listing, tag) for tag, listing in enumerate(listings)]
        everyone = set(subjects).union(*(share.rows_by_subject for share in shares))
        general = [note for note in self.notes if not note.listing and note.site in ("", self.site)]
        entries = []
        for subject in sorted(everyone, key=natural):
            blocks = [share.block(subject) for share in shares]
            footnotes = list(map(Footnote, _texts_for(subject, general)))
            heading = self._heading(f"Subject {subject or 'not identified'}")
            entries.append(self._drawn(Section(heading, blocks, footnotes)))
        return site_entry(self.site, entries)

    def _share(self, listing: Listing, tag: int) -> _SiteShare:
        notes = [note for note in self._notes(listing) if note.listing]
        return _SiteShare(listing, tag, _rows_by_subject(listing, self.site), notes)


def site_entry(site: str, entries: list[Entry]) -> Entry:
    return Entry(f"Site {site}", children=entries)


def _texts_for(subject: str, notes: list[Note]) -> list[str]:
    return [note.text for note in notes if note.subject in ("", subject)]


def _rows_by_subject(listing: Listing, site: str) -> dict[str, np.ndarray]:
    if listing.grid is None:
        return {}
    rows, ids = listing.rows(site), listing.grid.columns[0]
    positions_by_code = pd.Series(rows).groupby(ids.codes[rows]).indices
    return {ids.values[code]: rows[positions] for code, positions in positions_by_code.items()}


def _source(listing: Listing) -> str:
    records = listing.records
    if records is None:
        return ""
    if records.name == SUBJECTS:
        return "Source: " + ", ".join(dataset.name for dataset in records.study.subject_level)
    return f"Source: {records.name}"
