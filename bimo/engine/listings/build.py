"""A study's listings, from its data to the checked PDF."""

from pathlib import Path

from bimo.engine.fdf.join import site_values
from bimo.engine.fdf.sites import Site
from bimo.engine.listings.listing import prepare
from bimo.engine.listings.pages import SitePages
from bimo.engine.listings.plan import Planned
from bimo.engine.listings.read_back import ReadBack
from bimo.engine.study import UNKNOWN_SITE, Study
from submissions.formats.pdf.bundle import Bundle
from submissions.formats.pdf.finish import failed_read_back
from submissions.formats.pdf.fonts import Fonts
from submissions.formats.pdf.paper import Paper
from submissions.formats.runs import Output, Progress, Use, part_of


def write_listings(
    study: Study, plan: list[Planned], sites: dict[str, Site], paper: Paper, folder: Path, progress: Progress
) -> list[Output]:
    fonts = Fonts()
    bundle = Bundle(
        [f"{study.id}: Subject-Level Data Line Listings by Clinical Site", study.sponsor, study.title],
        paper,
        fonts,
        f"{study.id} listings by site",
    )
    listings = []
    for done, planned in enumerate(plan):
        progress(f"Laying out listing {planned.number}", 0.3 * done / len(plan))
        listings.append(prepare(planned, study, [*study.sites, UNKNOWN_SITE], paper.room, fonts))
    site_ids = list(dict.fromkeys([*study.sites, *(site for listing in listings for site in listing.rows_by_site)]))
    named = site_values(study, "INVNAM") | {site.id: site.principal.name for site in sites.values() if site.principal}
    entries = {}
    for done, site in enumerate(site_ids):
        progress(f"Drawing site {site}", 0.3 + 0.2 * done / len(site_ids))
        entries[site] = SitePages(site, named.get(site, ""), study.corner, bundle).by_listing(listings)
    path = folder / "listings-by-site.pdf"
    bundle.write(list(entries.values()), path, part_of(progress, 0.5, 0.9))
    progress("Reading every row back", 0.9)
    read_back = ReadBack(listings)
    read_back.read(path, {site: entry.span for site, entry in entries.items()})
    if not all(printed.is_faithful for printed in read_back.printed.values()):
        raise failed_read_back(path, "its rows differ from the data")
    fonts.report(study.findings)
    return [Output(path, "Listings by site", Use.MAIN)]
