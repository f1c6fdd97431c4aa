"""Bundling listings that the team has made itself, one PDF for each site and listing."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from bimo.engine.listings.bundling.file_names import read_names
from bimo.engine.listings.checking.site_grid import SiteGrid
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.printing.binding import Place, bind, chosen_sites, listings_bundle
from bimo.engine.options import Options
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.identifiers import match_ids
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import Output, Progress, Source, part_of
from submissions.engine.text import natural, tidy
from submissions.engine.titles import read_title
from submissions.formats.archives import read_bytes
from submissions.formats.decoding import decode
from submissions.formats.pdf.joining.bundle import Entry
from submissions.formats.pdf.reading.opening import open_pdf
from submissions.formats.pdf.reading.page_text import page_texts

Files = dict[str, dict[str, list[Source]]]  # by site, then listing number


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
    files = _by_site(
        [each for each in sources if each.name.lower().endswith(".pdf")], options.file_pattern, expected.sites, findings
    )
    sites = chosen_sites(sorted({*files, *expected.sites}, key=natural), options, findings, place.is_pooled)
    reports = {each.name[:-4].lower(): each for each in sources if each.name.lower().endswith(".rpt")}
    bundle = listings_bundle(expected.study, expected.subtitles, options, findings)

    def bound() -> list[Output]:
        entries = {}
        for done, site in enumerate(filter(files.get, sites)):
            progress(f"Reading site {site}", 0.1 * done / len(sites))
            own = [
                Entry(f"Listing {number}: {titles.get(number) or _own_title(file, reports, site, findings)}", file=file)
                for number in sorted(files[site], key=natural)
                for file in files[site][number]
            ]
            entries[site] = Entry(f"Site {site}", children=own)
        return (
            [output for output, _ in bind(bundle, entries, place, options, part_of(progress, 0.1, 1))]
            if entries
            else []
        )

    try:
        outputs = bound()
    except Refusal:
        # Opening every file twice would slow every build, so broken ones are looked for only now.
        if not _drop_broken(files, findings):
            raise
        outputs = bound()
    if not outputs and not options.is_trial:
        raise Refusal("listing.no-files", "None of the listing files can be read.", remedy="Save or copy them again.")
    bundle.fonts.report(findings)
    grid = _grid(files, sites, titles, expected, findings)
    return outputs + grid.write({}, place.out, place.name, place.suffix)


def _by_site(pdfs: list[Source], template: str, sites: list[str], findings: Findings) -> Files:
    names = read_names([each.name for each in pdfs], template, sites) if pdfs else []
    read = [(source, named) for source, named in zip(pdfs, names, strict=True) if named]
    remedy = "Name files like STUDY_2017_a_1.pdf, or give their pattern, such as STUDY_{site}_{listing}.pdf."
    if not read:
        raise Refusal("listing.no-files", "No PDF is named by a site and a listing.", remedy=remedy)
    if strays := [source.name for source, named in zip(pdfs, names, strict=True) if not named]:
        findings.warning(
            "listing.file-unnamed",
            "PDFs whose names give no site and listing are left out",
            remedy=remedy,
            items=strays,
        )
    source, named = read[0]
    findings.note(
        "listing.ready-made",
        f"The listings are the team's own files. This one is taken as site {named.site}, "
        f"listing {named.number}, and the others likewise.",
        source.location,
    )
    usual = Counter(named.study.upper() for _, named in read).most_common(1)[0][0]
    if others := [source.name for source, named in read if named.study.upper() != usual]:
        findings.warning(
            "listing.file-other-study",
            "Files are named for another study than the rest",
            remedy="Check that they belong.",
            items=others,
        )
    matches = match_ids({named.site for _, named in read}, sites)
    files: Files = defaultdict(dict)
    for source, named in read:
        files[matches.get(named.site, named.site)].setdefault(named.number, []).append(source)
    return dict(files)


def _own_title(file: Source, reports: dict[str, Source], site: str, findings: Findings) -> str:
    text = ""
    if (report := reports.get(file.name[:-4].lower())) and report.path.stat().st_size:
        lines = decode(read_bytes(report), report.location, findings).splitlines()
        found = read_title(lines)
        text = (
            found.text if found.number or not tidy("".join(lines[2:3])) else tidy(lines[2])
        )  # by custom, its third line
    text = text or read_title(page_texts(file, [0])[0].split("\n")).text
    if not text:
        findings.warning(
            "listing.no-title", "No title was found for", remedy="Give it in the list of tables.", items=[file.name]
        )
    return (
        re.sub(rf"[\s,:–-]*\bsite:?\s*0*{re.escape(site.lstrip('0'))}$", "", text, flags=re.I)
        or PurePosixPath(file.name).stem
    )


def _drop_broken(files: Files, findings: Findings) -> bool:
    found = False
    for listings in files.values():
        for number, own in list(listings.items()):
            for file in list(own):
                try:
                    open_pdf(file).close()
                except Refusal as refusal:
                    findings.add(refusal.finding)
                    own.remove(file)
                    found = True
            if not own:
                del listings[number]
    return found


def _grid(files: Files, sites: list[str], titles: dict[str, str], expected: Expected, findings: Findings) -> SiteGrid:
    numbers = sorted({*titles, *(number for own in files.values() for number in own)}, key=natural)
    grid = SiteGrid(
        expected.study, "", {number: titles.get(number, "") for number in numbers}, {site: {} for site in sites}
    )
    for site in sites:
        for number in numbers:
            own = files.get(site, {}).get(number, [])
            is_expected = (number in titles or not titles) and (site in expected.sites or not expected.sites)
            cell = ("ok", "") if own else ("", "")
            if len(own) > 1:
                cell = ("doubled", "error")
                message = f"Site {site} has more than one file for listing {number}, and all are in the bundle"
                findings.error(
                    "listing.file-doubled", message, remedy="Remove all but one.", items=(each.name for each in own)
                )
            elif own and not is_expected:
                cell = ("unexpected", "warning")
                message = (
                    "Files of a site that is not in the data, "
                    "or a listing that is not in the list of tables, are in the bundle"
                )
                findings.warning(
                    "listing.file-unexpected", message, Location(), "Check that they belong.", [own[0].name]
                )
            elif not own and is_expected:
                cell = ("missing", "error")
                remedy = "Add them. A site with no records needs a page that says so."
                findings.error(
                    "listing.file-missing", "Listing files are missing", remedy=remedy, items=[f"site {site} {number}"]
                )
            grid.sites[site][number] = cell
    tally = Counter(text for cells in grid.sites.values() for text, _ in cells.values())
    grid.summary = (
        f"{counted(tally['ok'], 'file')} as expected, {tally['missing']} missing, {tally['doubled']} doubled, "
        f"{tally['unexpected']} unexpected."
    )
    return grid
