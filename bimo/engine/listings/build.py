"""A study's listings, from its data to the checked PDF."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from bimo.engine.clinsite.counts import Tally
from bimo.engine.fdf.join import site_values
from bimo.engine.fdf.sites import Site
from bimo.engine.listings.checking.qc import check_listings
from bimo.engine.listings.choosing.footnotes import read_footnotes
from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.printing.binding import Place, bind, chosen_sites, listings_bundle
from bimo.engine.listings.printing.bound_apart import bound_by
from bimo.engine.listings.printing.pages import SitePages
from bimo.engine.listings.printing.sites import Sites
from bimo.engine.options import Options
from bimo.engine.study.model import UNKNOWN_SITE, Study
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.runs import Output, Progress, part_of
from submissions.engine.sharing import Helpers
from submissions.formats.datasets.memory import give_back_memory

WORTH_A_PROCESS = 60_000  # records
MOST_HELPERS = 2  # listings are laid out no faster than two can draw them


def write_listings(
    study: Study,
    plan: list[Planned],
    sites: dict[str, Site],
    tallies: dict[str, Tally],
    options: Options,
    place: Place,
    progress: Progress,
    aide: Aide = NO_AIDE,
) -> list[Output]:
    chosen = chosen_sites(study.sites, options, study.findings, place.is_pooled)
    if not chosen or not plan:
        return []
    bundle = listings_bundle(study.id, [study.sponsor, study.title], options, study.findings)
    if not options.is_trial:  # a full build also prints the records whose site is unknown
        chosen = [*chosen, UNKNOWN_SITE]
    worth_having = min(_records_in(study, chosen) // WORTH_A_PROCESS, MOST_HELPERS)
    with Helpers(worth_having, aide) as helpers:
        investigators = _investigator_names(study, sites)
        notes = read_footnotes(study, [planned.number for planned in plan])
        pages = {site: SitePages(site, investigators.get(site, ""), study.corner, bundle, notes) for site in chosen}
        to_draw, drawing = Sites(study, plan, pages, bundle), part_of(progress, 0, 0.45)
        if options.option == "b":
            entries, read_back = to_draw.by_subject(drawing)
        else:
            entries, read_back = to_draw.by_listing(helpers, drawing)
        give_back_memory()
        if aide.has_helper and not helpers and bundle.fonts.is_arial_alone:
            progress("Joining pages", 0.45)
            outputs = bound_by(aide, bundle, entries, place, options, read_back)
        else:
            outputs = []
            of_files: dict[Path, Callable[[], None]] = {}  # the read-backs of their pages, bookmarks and links
            putting_off = replace(bundle, read_backs=of_files)
            for output, spans in bind(putting_off, entries, place, options, part_of(progress, 0.45, 0.9)):
                progress("Reading every row back", 0.9)
                read_back.read(output.path, spans, helpers, of_files.pop(output.path))
                outputs.append(output)
    bundle.fonts.report(study.findings)
    grid, sheets = check_listings(study, tallies, read_back.listings, list(entries), read_back.printed)
    return outputs + grid.write(sheets, place.out, place.name, place.suffix, aide)


def _records_in(study: Study, sites: list[str]) -> int:
    """Roughly, those that these sites have in the datasets in use."""
    records = sum(map(len, study.data.used.values()))
    return int(records * study.subjects["SITEID"].isin(sites).mean())


def _investigator_names(study: Study, sites: dict[str, Site]) -> dict[str, str]:
    """By site: the FDF's, else the data's."""
    in_fdf = {site.id: site.principal.name for site in sites.values() if site.principal and site.principal.name}
    return site_values(study, "INVNAM") | in_fdf
