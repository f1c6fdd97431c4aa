"""Bundling listings that the team has made itself, one PDF for each site and listing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from bimo.engine.listings.bundling.inventory import Files as Files
from bimo.engine.listings.bundling.inventory import drop_broken, files_by_site, grid_of_files
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.printing.binding import Place, bind, chosen_sites, listings_bundle
from bimo.engine.options import Options
from bimo.engine.spec.sheets import SpecRow
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Output, Progress, Source, part_of
from submissions.engine.text import natural, tidy
from submissions.engine.titles import read_title
from submissions.formats.archives import read_bytes
from submissions.formats.decoding import decode
from submissions.formats.pdf.joining.bundle import Entry
from submissions.formats.pdf.reading.page_text import page_texts


@dataclass(frozen=True)
class Expected:
    """What is known of the study from elsewhere. Any of it may be blank."""

    study: str
    subtitles: list[str]
    sites: list[str]
    tables: list[SpecRow]


def bundle_ready_made(
    sources: Sequence[Source],
    expected: Expected,
    options: Options,
    place: Place,
    findings: Findings,
    progress: Progress,
) -> list[Output]:
    titles = {row["Number"]: row["Title"] for row in numbered_rows(expected.tables, findings)}
    files = files_by_site(_ending_in(".pdf", sources), options.file_pattern, expected.sites, findings)
    sites = chosen_sites(sorted({*files, *expected.sites}, key=natural), options, findings, place.is_pooled)
    reports = {_without_extension(report): report for report in _ending_in(".rpt", sources)}
    bundle = listings_bundle(expected.study, expected.subtitles, options, findings)

    def bound() -> list[Output]:
        entries = {}
        for done, site in enumerate(filter(files.get, sites)):
            progress(f"Reading site {site}", 0.1 * done / len(sites))
            listings = [
                Entry(f"Listing {number}: {titles.get(number) or _title_in(file, reports, site, findings)}", file=file)
                for number in sorted(files[site], key=natural)
                for file in files[site][number]
            ]
            entries[site] = Entry(f"Site {site}", children=listings)
        if not entries:
            return []
        return [output for output, _spans in bind(bundle, entries, place, options, part_of(progress, 0.1, 1))]

    try:
        outputs = bound()
    except Refusal:
        # Opening every file twice would slow every build, so broken ones are looked for only now.
        if not drop_broken(files, findings):
            raise
        outputs = bound()
    if not outputs and not options.is_trial:
        raise Refusal("listing.no-files", "None of the listing files can be read.", remedy="Save or copy them again.")
    bundle.fonts.report(findings)
    grid = grid_of_files(expected.study, files, sites, expected.sites, titles, findings)
    return outputs + grid.write({}, place.out, place.name, place.suffix)


def _ending_in(extension: str, sources: Sequence[Source]) -> list[Source]:
    return [source for source in sources if source.name.lower().endswith(extension)]


def _without_extension(source: Source) -> str:
    """What a PDF and its .rpt file share."""
    return source.name.lower().rpartition(".")[0]


def _title_in(file: Source, reports: dict[str, Source], site: str, findings: Findings) -> str:
    """From its .rpt file, else its first page, else its name. A closing `Site 101` is cut."""
    report = reports.get(_without_extension(file))
    title = _title_of_report(report, findings) if report else ""
    if not title:
        first_page = page_texts(file, [0])[0]
        title = read_title(first_page.split("\n")).text
    if not title:
        remedy = "Give it in the list of tables."
        findings.warning("listing.no-title", "No title was found for", remedy=remedy, items=[file.name])
    closing_site = rf"[\s,:–-]*\bsite:?\s*0*{re.escape(site.lstrip('0'))}$"
    return re.sub(closing_site, "", title, flags=re.I) or PurePosixPath(file.name).stem


def _title_of_report(report: Source, findings: Findings) -> str:
    """The numbered title, or else the third line, where custom puts it."""
    if not report.path.stat().st_size:
        return ""
    lines = decode(read_bytes(report), report.location, findings).splitlines()
    title = read_title(lines)
    third_line = tidy(lines[2]) if len(lines) > 2 else ""
    return third_line if third_line and not title.number else title.text
