"""Drawing a site's pages: by listing (option A) or by subject (option B)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimo.engine.listings.choosing.footnotes import Note
from bimo.engine.listings.printing.listing import NO_ROWS, Listing
from bimo.engine.study.records import SUBJECTS
from submissions.engine.text import natural
from submissions.formats.pdf.drawing.tables import Block, Footnote, Heading, draw_section
from submissions.formats.pdf.joining.bundle import Bundle, Entry

NO_SOURCE = "The study's data has no source for this listing."
NO_INVESTIGATOR = "not named in the FDF or the data"


@dataclass(frozen=True)
class SitePages:
    site: str
    investigator: str
    corner: list[str]  # sponsor and protocol
    bundle: Bundle
    notes: list[Note]

    def _section(self, title: str, subtitle: str, blocks: list[Block], footnotes: list[Footnote]) -> Entry:
        right = [f"Site: {self.site}    Investigator: {self.investigator or NO_INVESTIGATOR}"]
        heading = Heading(self.corner, right, title, subtitle)
        return Entry(title, draw_section(heading, blocks, self.bundle.paper, self.bundle.fonts, footnotes))

    def _notes(self, listing: Listing) -> list[Note]:
        return [note for note in self.notes if note.is_for(listing.planned.number, self.site)]

    def by_listing(self, listings: list[Listing]) -> Entry:
        entries = []
        for tag, listing in enumerate(listings):
            row, notes = listing.planned.row, self._notes(listing)
            listed = _rows_by_subject(listing, self.site) if notes else {}
            footnotes = [Footnote(row["Footnote"])] + [
                Footnote(f"Subject {note.subject}: {note.text}" if note.subject else note.text, note.subject)
                for note in notes
                if not note.subject or note.subject in listed or note.listing == listing.planned.number
            ]
            footnotes += map(Footnote, listing.footnotes_for(listing.rows(self.site)))
            footnotes = [footnote for footnote in [*footnotes, Footnote(_source(listing))] if footnote.text]
            block = Block(
                listing.grid,
                listing.rows(self.site),
                tag,
                if_empty="No data for this site." if listing.grid else NO_SOURCE,
            )
            entries.append(
                self._section(listing.planned.caption, f"Population: {row['Population']}", [block], footnotes)
            )
        return Entry(f"Site {self.site}", children=entries)

    def by_subject(self, listings: list[Listing], subjects: list[str]) -> Entry:
        rows = [_rows_by_subject(listing, self.site) for listing in listings]
        notes = [[note for note in self._notes(listing) if note.listing] for listing in listings]
        general = [note for note in self.notes if not note.listing and note.site in ("", self.site)]
        entries = []
        for subject in sorted({*subjects, *(each for own in rows for each in own)}, key=natural):
            blocks = []
            for tag, listing in enumerate(listings):
                row, own = listing.planned.row, rows[tag].get(subject, NO_ROWS)
                texts = [
                    row["Footnote"] if len(own) else "",
                    *(note.text for note in notes[tag] if note.subject in ("", subject)),
                    *listing.footnotes_for(own),
                ]
                title = f"{listing.planned.caption} (Population: {row['Population']})"
                blocks.append(
                    Block(
                        listing.grid,
                        own,
                        tag,
                        title,
                        "No data for this subject." if listing.grid else NO_SOURCE,
                        list(filter(None, texts)),
                    )
                )
            footnotes = [Footnote(note.text) for note in general if note.subject in ("", subject)]
            entries.append(self._section(f"Subject {subject or 'not identified'}", "", blocks, footnotes))
        return Entry(f"Site {self.site}", children=entries)


def _rows_by_subject(listing: Listing, site: str) -> dict[str, np.ndarray]:
    if listing.grid is None:
        return {}
    rows, ids = listing.rows(site), listing.grid.columns[0]
    return {ids.values[code]: rows[own] for code, own in pd.Series(rows).groupby(ids.codes[rows]).indices.items()}


def _source(listing: Listing) -> str:
    records = listing.records
    if records is None:
        return ""
    return "Source: " + (
        ", ".join(each.name for each in records.study.subject_level) if records.name == SUBJECTS else records.name
    )
