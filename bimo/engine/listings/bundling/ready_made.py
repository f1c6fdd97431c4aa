"""Bundling listings that the team has made itself, one PDF for each site and listing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from bimo.engine.listings.bundling.expected import Expected as Expected
from bimo.engine.listings.bundling.inventory import Files as Files
from bimo.engine.listings.bundling.inventory import files_by_site, grid_of_files
from bimo.engine.listings.bundling.readings import Read, read_listings
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.printing.binding import Place, bind, chosen_sites, listings_bundle
from bimo.engine.options import Options
from submissions.checks.bundles import Unproven, aide_for
from submissions.checks.copied_pages import verdicts_in
from submissions.checks.given_pdfs import Reading
from submissions.engine.findings import Findings, Refusal
from submissions.engine.remembered import cache_folder
from submissions.engine.runs import Output, Progress, Source, part_of
from submissions.engine.text import natural, tidy
from submissions.engine.titles import read_title
from submissions.formats.archives import read_bytes
from submissions.formats.decoding import decode
from submissions.formats.pdf.joining.batches import Batched
from submissions.formats.pdf.joining.bundle import Bundle, Entry


def bundle_ready_made(
    sources: Sequence[Source],
    expected: Expected,
    options: Options,
    place: Place,
    findings: Findings,
    progress: Progress,
) -> list[Output]:
    """The bundle comes back checked, since only here is it known which pages have been read."""
    with aide_for(len(sources)) as aide:
        bundles, reports = join_ready_made(sources, expected, options, place, findings, progress, {})
        findings.take_over(bundles.prove(place.out, aide).result())
    return bundles.as_checked() + reports


def join_ready_made(
    sources: Sequence[Source],
    expected: Expected,
    options: Options,
    place: Place,
    findings: Findings,
    progress: Progress,
    already_read: Read,
) -> tuple[Unproven, list[Output]]:
    """The bundles, and the reports on them."""
    titles = {row["Number"]: row["Title"] for row in numbered_rows(expected.tables, findings)}
    files = files_by_site(ending_in(".pdf", sources), options.file_pattern, expected.sites, findings)
    sites = chosen_sites(sorted({*files, *expected.sites}, key=natural), options, findings, place.is_pooled)
    reports = {_without_extension(report): report for report in ending_in(".rpt", sources)}
    cache = cache_folder(options.cache)
    readings = read_listings(files, sites, already_read, cache, findings, part_of(progress, 0, 0.5))

    def entry(site: str, number: str, file: Source) -> Entry:
        title = titles.get(number) or _title_in(file, readings[file].answer, reports, site, findings)
        return Entry(f"Listing {number}: {title}", file=file)

    entries = {}
    for site in filter(files.get, sites):
        numbers = sorted(files[site], key=natural)
        listings = [entry(site, number, file) for number in numbers for file in files[site][number]]
        entries[site] = Entry(f"Site {site}", children=listings)
    if not entries and not options.is_trial:
        raise Refusal("listing.no-files", "None of the listing files can be read.", remedy="Save or copy them again.")
    bundle = listings_bundle(expected.study, expected.subtitles, options, findings)
    bundles = _bound(bundle, entries, readings, place, options, part_of(progress, 0.5, 1))
    bundle.fonts.report(findings)
    grid = grid_of_files(expected.study, files, sites, expected.sites, titles, findings)
    return bundles, grid.write({}, place.out, place.name, place.suffix)


def _bound(
    bundle: Bundle,
    entries: dict[str, Entry],
    readings: dict[Source, Reading],
    place: Place,
    options: Options,
    progress: Progress,
) -> Unproven:
    in_batches = {file: reading.in_batch for file, reading in readings.items()}
    by_file = {file: reading.verdicts for file, reading in readings.items()}
    bundles = Unproven([], {}, {})
    bundle = replace(bundle, batched=Batched(cache_folder(options.cache), in_batches), read_backs=bundles.read_backs)
    for output, spans in bind(bundle, entries, place, options, progress) if entries else ():
        bundles.outputs.append(output)
        bundles.copied[output.path] = verdicts_in([entries[site] for site in spans], by_file)
    return bundles


def ending_in(extension: str, sources: Sequence[Source]) -> list[Source]:
    return [source for source in sources if source.name.lower().endswith(extension)]


def _without_extension(source: Source) -> str:
    """What a PDF and its .rpt file share."""
    return source.name.lower().rpartition(".")[0]


def _title_in(file: Source, printed: str, reports: dict[str, Source], site: str, findings: Findings) -> str:
    """From its .rpt file, else its first page, else its name. A closing `Site 101` is cut."""
    report = reports.get(_without_extension(file))
    title = (_title_of_report(report, findings) if report else "") or printed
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
