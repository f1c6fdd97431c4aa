"""Proof, from the finished file, that every record stands once under its own site.

Rows are compared by their digest, so a listing's cells need not be kept. Helpers load this module, without pandas.
"""

import hashlib
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from submissions.engine.sharing import Helpers
from submissions.formats.pdf.drawing.grid import Grid
from submissions.formats.pdf.reading.printed_rows import ExpectedRows, printed_rows

if TYPE_CHECKING:
    from bimo.engine.listings.printing.listing import Listing

MOST_PARTS = 12  # in which a file is read; each opens it anew, and then lets go of its pages
LEAST_PAGES = 500  # of a part
LIGHT_PAGES = 4_000  # a part of so many takes little memory


@dataclass(frozen=True)
class Printed:
    """What one site's pages hold of one listing."""

    subjects: Counter[str]  # rows for each subject id, as printed but without spaces
    is_faithful: bool  # every cell of every row is the source's


class _Found(NamedTuple):
    subjects: Counter[str]
    digest: bytes


class ReadBack:
    def __init__(self, listings: list["Listing"]):
        self.listings = listings
        # By the listing's position, and then by site. Whoever lets go of a listing's grid enters its digests.
        self.expected = {
            tag: expected_digests(listing.grid, listing.rows_by_site)
            for tag, listing in enumerate(listings)
            if listing.grid
        }
        self.printed: dict[tuple[str, int], Printed] = {}  # by site and the listing's position

    def read(
        self,
        path: Path,
        spans: dict[str, range],
        helpers: Helpers | None = None,
        first: Callable[[], None] | None = None,
    ) -> None:
        """This process calls `first` while the helpers begin."""
        helpers = helpers or Helpers(0)
        tasks = [(number, (path, part)) for number, part in enumerate(_parts(spans, 1 + len(helpers)))]
        found: dict[tuple[str, int], _Found] = {}
        for _, in_part in helpers.share(_read_sites, tasks, len(tasks), first):
            found |= in_part
        no_rows = _digest({})
        for site in spans:
            for tag, digests in self.expected.items():
                subjects, digest = found.get((site, tag)) or (Counter(), no_rows)
                same = digest == digests.get(site, no_rows)
                # A site is read twice when it also has a file of its own, and a fault in either counts.
                if (site, tag) not in self.printed or not same:
                    self.printed[site, tag] = Printed(subjects, same)


def expected_digests(grid: Grid, rows_by_site: dict[str, np.ndarray]) -> dict[str, bytes]:
    expected = ExpectedRows(grid)
    return {site: _digest(dict(enumerate(expected.of(rows)))) for site, rows in rows_by_site.items()}


def _digest(panels: dict[int, list[str]]) -> bytes:
    """The same for the same rows in any order. No row holds a space or a line end, so those can part them."""
    texts = (f"{number} " + "\n".join(sorted(rows)) for number, rows in sorted(panels.items()) if rows)
    return hashlib.sha256(" ".join(texts).encode()).digest()


def _parts(spans: dict[str, range], processes: int) -> list[dict[str, range]]:
    """Runs of whole sites, of about equal length."""
    pages = sum(map(len, spans.values()))
    a_few_for_each = min(math.ceil(pages / (3 * processes)), LIGHT_PAGES)
    length = max(a_few_for_each, pages // MOST_PARTS, LEAST_PAGES)
    first = min((span.start for span in spans.values()), default=0)
    parts: dict[int, dict[str, range]] = {}
    for site, span in spans.items():
        parts.setdefault((span.start - first) // length, {})[site] = span
    return list(parts.values())


def _read_sites(path: Path, spans: dict[str, range]) -> dict[tuple[str, int], _Found]:
    import pikepdf  # a build whose aide binds the listings does without it

    found = {}
    with pikepdf.open(path, inherit_page_attributes=False) as pdf:
        pages = pdf.Root.Pages.Kids  # the binder's tree is flat, and `pdf.pages` would load every page
        for site, span in spans.items():
            by_tag: dict[int, dict[int, list[str]]] = {}
            for (tag, panel), rows in printed_rows(pikepdf.Page(pages[number]) for number in span).items():
                by_tag.setdefault(tag, {})[panel] = rows
            for tag, panels in by_tag.items():
                found[site, tag] = _Found(_rows_per_subject(panels.get(0, [])), _digest(panels))
    return found


def _rows_per_subject(rows: Iterable[str]) -> Counter[str]:
    """A row's first cell is its subject, whose id is then held once for all listings."""
    return Counter([sys.intern(row.partition("\t")[0]) for row in rows])
