"""A study's listings, from its data to the checked PDF."""

from submissions.formats.pdf.bundle import Bundle

from bimo.engine.clinsite.counts import Tally
from bimo.engine.fdf.join import site_values
from bimo.engine.fdf.sites import Site
from bimo.engine.listings.checking.qc import check_listings
from bimo.engine.listings.checking.read_back import ReadBack
from bimo.engine.listings.choosing.footnotes import read_footnotes
from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.printing.binding import Place, bind, chosen_sites, listings_bundle
from bimo.engine.listings.printing.listing import Listing, prepare
from bimo.engine.listings.printing.pages import SitePages
from bimo.engine.options import Options
from bimo.engine.study.model import UNKNOWN_SITE, Study
from submissions.engine.runs import Output, Progress, part_of


def write_listings(
    study: Study,
    plan: list[Planned],
    sites: dict[str, Site],
    tallies: dict[str, Tally],
    options: Options,
    place: Place,
    progress: Progress,
) -> list[Output]:
    chosen = chosen_sites(study.sites, options, study.findings, place.is_pooled)
    if not chosen or not plan:
        return []
    bundle = listings_bundle(study.id, [study.sponsor, study.title], options, study.findings)
    # A full build also prints the records whose site is unknown.
    listings = _lay_out(plan, study, chosen if options.is_trial else [*chosen, UNKNOWN_SITE], bundle, progress)
    sites_with_records = [site for listing in listings for site in listing.rows_by_site]
    chosen = list(dict.fromkeys(chosen + sites_with_records))

    investigators = _investigator_names(study, sites)
    subjects = study.subjects.groupby("SITEID")["USUBJID"].agg(list)
    notes = read_footnotes(study, [planned.number for planned in plan])
    entries = {}
    for done, site in enumerate(chosen):
        progress(f"Drawing site {site}", 0.2 + 0.25 * done / len(chosen))
        pages = SitePages(site, investigators.get(site, ""), study.corner, bundle, notes)
        if options.option == "b":
            entries[site] = pages.by_subject(listings, subjects.get(site, []))
        else:
            entries[site] = pages.by_listing(listings)

    read_back, outputs = ReadBack(listings), []
    for output, spans in bind(bundle, entries, place, options, part_of(progress, 0.45, 0.9)):
        progress("Reading every row back", 0.9)
        read_back.read(output.path, spans)
        outputs.append(output)
    bundle.fonts.report(study.findings)
    grid, sheets = check_listings(study, tallies, listings, chosen, read_back.printed)
    return outputs + grid.write(sheets, place.out, place.name, place.suffix)


def _lay_out(plan: list[Planned], study: Study, sites: list[str], bundle: Bundle, progress: Progress) -> list[Listing]:
    listings = []
    for done, planned in enumerate(plan):
        progress(f"Laying out listing {planned.number}", 0.2 * done / len(plan))
        listings.append(prepare(planned, study, sites, bundle.paper.room, bundle.fonts))
    return listings


def _investigator_names(study: Study, sites: dict[str, Site]) -> dict[str, str]:
    """By site: the FDF's, else the data's."""
    in_fdf = {site.id: site.principal.name for site in sites.values() if site.principal and site.principal.name}
    return site_values(study, "INVNAM") | in_fdf
