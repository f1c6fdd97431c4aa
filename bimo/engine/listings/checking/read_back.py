"""Proof, from the finished file, that every record stands once under its own site."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pikepdf

from bimo.engine.listings.printing.listing import Listing
from submissions.formats.pdf.reading.printed_rows import ExpectedRows, printed_rows


@dataclass(frozen=True)
class Printed:
    """What one site's pages hold of one listing."""

    subjects: Counter[str]  # rows for each subject id, as printed but without spaces
    is_faithful: bool  # every cell of every row is the source's


class ReadBack:
    def __init__(self, listings: list[Listing]):
        self.listings = listings
        self._expected = {tag: ExpectedRows(listing.grid) for tag, listing in enumerate(listings) if listing.grid}
        self.printed: dict[tuple[str, int], Printed] = {}  # by site and the listing's position

    def read(self, path: Path, spans: dict[str, range]) -> None:
        with pikepdf.open(path) as pdf:
            pages = list(pdf.pages)
            for site, span in spans.items():
                found = printed_rows(pages[span.start : span.stop])
                for tag, expected in self._expected.items():
                    panels = expected.of(self.listings[tag].rows(site))
                    same = all(sorted(found[tag, number]) == sorted(rows) for number, rows in enumerate(panels))
                    # A site is read twice when it also has a file of its own, and a fault in either counts.
                    if (site, tag) not in self.printed or not same:
                        self.printed[site, tag] = Printed(_rows_per_subject(found[tag, 0]), same)


def _rows_per_subject(rows: Iterable[str]) -> Counter[str]:
    """A row's first cell is its subject."""
    return Counter(row.partition("\t")[0] for row in rows)
