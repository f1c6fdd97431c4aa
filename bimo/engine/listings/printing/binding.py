"""The files that a study's sites are bound into, whoever drew their pages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from bimo.engine.options import Options
from bimo.engine.study.identifiers import match_ids
from submissions.engine.findings import Findings, Refusal, listed
from submissions.engine.runs import Output, Progress, Use, part_of
from submissions.engine.text import slug
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry, entries_of
from submissions.formats.pdf.joining.volumes import write_volumes

PACKAGE = "m5/datasets/bimo"
TRIAL = "TRIAL RUN: NOT FOR SUBMISSION"


@dataclass(frozen=True)
class Place:
    """Where one study's files go."""

    out: Path
    name: str
    is_pooled: bool

    @property
    def folder(self) -> Path:
        return self.out / PACKAGE / self.name

    @property
    def suffix(self) -> str:
        """For its working files, which stand beside those of other studies."""
        return f"-{self.name}" if self.is_pooled else ""


def chosen_sites(sites: list[str], options: Options, findings: Findings, is_pooled: bool) -> list[str]:
    if not options.is_trial:
        return sites
    matches = match_ids(options.sites, sites)
    chosen = [site for site in sites if site in matches.values()] if options.sites else sites[: options.first_sites]
    unknown = [site for site in options.sites if site not in matches]
    if unknown and not is_pooled:
        raise Refusal(
            "listing.unknown-site",
            f"The study has no site {listed(unknown)}.",
            remedy=f"Its sites are {listed(sites, 30)}.",
        )
    findings.warning(
        "listing.trial",
        "This is a trial, and not for submission. Its listings cover only sites",
        remedy="Run the full build.",
        items=chosen or ["none"],
    )
    return chosen


def listings_bundle(study: str, subtitles: list[str], options: Options, findings: Findings) -> Bundle:
    heading = [f"{study}: Subject-Level Data Line Listings by Clinical Site", *subtitles]
    footer = TRIAL if options.is_trial else f"{study} listings by site"
    return Bundle(heading, Paper(options.paper), Fonts(), footer, findings)


def bind(
    bundle: Bundle, sites: dict[str, Entry], place: Place, options: Options, progress: Progress
) -> Iterator[tuple[Output, dict[str, range]]]:
    """Each file as it is written, with the pages that each of its sites has in it."""
    share = 0.6 if options.per_site else 1
    volumes = write_volumes(
        bundle, list(sites.values()), place.folder / "listings-by-site.pdf", options.max_mb, part_of(progress, 0, share)
    )
    for path, entries in volumes.items():
        title = "Listings by site"
        if len(volumes) > 1:
            title += f": {entries[0].title} to {entries[-1].title}"
        is_drawn = not any(entry.file for _, entry in entries_of(entries))
        output = Output(path, title, Use.MAIN, is_drawn=is_drawn)
        yield output, {site: entry.span for site, entry in sites.items() if entry in entries}
    if not options.per_site:
        return
    names: set[str] = set()
    for done, (site, entry) in enumerate(sites.items()):
        progress(f"Writing site {site} alone", share + (1 - share) * done / len(sites))
        name = slug(entry.title)
        if name in names:
            name += f"-{done + 1}"
        names.add(name)
        path = place.out / f"sites{place.suffix}" / f"{name}.pdf"
        replace(bundle, heading=[*bundle.heading, entry.title]).write([entry], path)
        yield Output(path, f"Listings of site {site} alone", Use.WORKING), {site: entry.span}
