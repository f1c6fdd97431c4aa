"""Every site's pages, from the list of tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from bimo.engine.listings.checking.read_back import ReadBack
from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.printing.drawing import draw_listing
from bimo.engine.listings.printing.listing import Listing, prepare
from bimo.engine.listings.printing.pages import SitePages, site_entry
from bimo.engine.study.model import UNKNOWN_SITE, Study
from submissions.engine.runs import Progress, part_of
from submissions.engine.sharing import Helpers
from submissions.formats.pdf.joining.bundle import Bundle, Entry

WAITING_FOR_A_HELPER = 3  # listings that are laid out and not yet drawn


class DrawnSites(NamedTuple):
    entries: dict[str, Entry]
    read_back: ReadBack  # it has the listings without their grids, and knows what their rows must read as


class Sites(NamedTuple):
    study: Study
    plan: list[Planned]
    pages: dict[str, SitePages]  # by site
    bundle: Bundle

    def by_listing(self, helpers: Helpers, progress: Progress) -> DrawnSites:
        """Option A. Helpers draw one listing while the next is laid out, and only a few grids are held at a time."""
        listings: list[Listing] = []

        def tasks() -> Iterator[tuple[int, tuple[Any, ...]]]:
            for tag, listing in enumerate(self._laid_out(progress)):
                sections = {site: pages.section_of(listing, tag) for site, pages in self.pages.items()}
                for section in sections.values():
                    section.meet_letters(self.bundle.fonts)
                listings.append(replace(listing, grid=None, footnotes={}))
                yield tag, (listing.grid, sections, self.bundle.paper, self.bundle.fonts)

        drawn = dict(helpers.share(draw_listing, tasks(), WAITING_FOR_A_HELPER * len(helpers)))
        entries = {}
        for site in self._printed(listings):
            of_site = [Entry(planned.caption, drawn[tag].pages[site]) for tag, planned in enumerate(self.plan)]
            entries[site] = site_entry(site, of_site)
        read_back = ReadBack(listings)
        read_back.expected = {tag: listing.digests for tag, listing in drawn.items() if listing.digests}
        return DrawnSites(entries, read_back)

    def by_subject(self, progress: Progress) -> DrawnSites:
        """Option B. A subject's pages take something of every listing, so all are laid out first."""
        listings = list(self._laid_out(part_of(progress, 0, 0.4)))
        subjects = self.study.subjects.groupby("SITEID")["USUBJID"].agg(list)
        sites, entries = self._printed(listings), {}
        for done, site in enumerate(sites):
            progress(f"Drawing site {site}", 0.4 + 0.6 * done / len(sites))
            entries[site] = self.pages[site].by_subject(listings, subjects.get(site, []))
        read_back = ReadBack(listings)
        read_back.listings = [replace(listing, grid=None, footnotes={}) for listing in listings]
        return DrawnSites(entries, read_back)

    def _laid_out(self, progress: Progress) -> Iterator[Listing]:
        for done, planned in enumerate(self.plan):
            progress(f"Laying out listing {planned.number}", done / len(self.plan))
            yield prepare(planned, self.study, list(self.pages), self.bundle.paper.room, self.bundle.fonts)

    def _printed(self, listings: list[Listing]) -> list[str]:
        """The unknown site has pages only if it has subjects or records."""
        known = {*self.study.sites, *(site for listing in listings for site in listing.rows_by_site)}
        return [site for site in self.pages if site != UNKNOWN_SITE or site in known]
