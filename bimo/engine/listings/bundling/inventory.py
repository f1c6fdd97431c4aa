"""Which ready-made files there are for each site and listing, against which there should be."""

from collections import Counter

from bimo.engine.listings.bundling.file_names import Named, read_names
from bimo.engine.listings.checking.site_grid import GridCell, SiteGrid
from bimo.engine.study.identifiers import match_ids
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import Source
from submissions.engine.text import natural

Files = dict[str, dict[str, list[Source]]]  # by site, then listing number


def files_by_site(pdfs: list[Source], template: str, sites: list[str], findings: Findings) -> Files:
    read = _named_files(pdfs, template, sites, findings)
    example, named = read[0]
    message = (
        f"The listings are the team's own files. This one is taken as site {named.site}, "
        f"listing {named.number}, and the others likewise."
    )
    findings.note("listing.ready-made", message, example.location)
    _warn_of_other_studies(read, findings)
    matches = match_ids({named.site for _, named in read}, sites)
    files: Files = {}
    for source, named in read:
        site = matches.get(named.site, named.site)
        files.setdefault(site, {}).setdefault(named.number, []).append(source)
    return files


def _named_files(pdfs: list[Source], template: str, sites: list[str], findings: Findings) -> list[tuple[Source, Named]]:
    names = read_names([pdf.name for pdf in pdfs], template, sites) if pdfs else []
    read = [(pdf, named) for pdf, named in zip(pdfs, names, strict=True) if named]
    remedy = "Name files like STUDY_2017_a_1.pdf, or give their pattern, such as STUDY_{site}_{listing}.pdf."
    if not read:
        raise Refusal("listing.no-files", "No PDF is named by a site and a listing.", remedy=remedy)
    if strays := [pdf.name for pdf, named in zip(pdfs, names, strict=True) if not named]:
        message = "PDFs whose names give no site and listing are left out"
        findings.warning("listing.file-unnamed", message, remedy=remedy, items=strays)
    return read


def _warn_of_other_studies(read: list[tuple[Source, Named]], findings: Findings) -> None:
    [(usual, _count)] = Counter(named.study.upper() for _, named in read).most_common(1)
    if others := [source.name for source, named in read if named.study.upper() != usual]:
        message = "Files are named for another study than the rest"
        findings.warning("listing.file-other-study", message, remedy="Check that they belong.", items=others)


def grid_of_files(
    study: str, files: Files, sites: list[str], sites_in_data: list[str], titles: dict[str, str], findings: Findings
) -> SiteGrid:
    """With no sites from the data, every site is expected. With no titles, every listing is."""
    numbers = sorted(set(titles).union(*files.values()), key=natural)
    cells: dict[str, dict[str, GridCell]] = {site: {} for site in sites}
    for site in sites:
        is_site_expected = site in sites_in_data or not sites_in_data
        for number in numbers:
            is_expected = is_site_expected and (number in titles or not titles)
            copies = files.get(site, {}).get(number, [])
            cells[site][number] = _check_copies(copies, site, number, is_expected, findings)
    return SiteGrid(study, _summary(cells), {number: titles.get(number, "") for number in numbers}, cells)


def _check_copies(copies: list[Source], site: str, number: str, is_expected: bool, findings: Findings) -> GridCell:
    names = [file.name for file in copies]
    if len(copies) > 1:
        message = f"Site {site} has more than one file for listing {number}, and all are in the bundle"
        findings.error("listing.file-doubled", message, remedy="Remove all but one.", items=names)
        return GridCell("doubled", "error")
    if copies and not is_expected:
        message = (
            "Files of a site that is not in the data, or a listing that is not in the list of tables, are in the bundle"
        )
        findings.warning("listing.file-unexpected", message, Location(), "Check that they belong.", names)
        return GridCell("unexpected", "warning")
    if not copies and is_expected:
        remedy = "Add them. A site with no records needs a page that says so."
        item = f"site {site} {number}"
        findings.error("listing.file-missing", "Listing files are missing", remedy=remedy, items=[item])
        return GridCell("missing", "error")
    return GridCell("ok" if copies else "")


def _summary(cells: dict[str, dict[str, GridCell]]) -> str:
    tally = Counter(cell.text for of_site in cells.values() for cell in of_site.values())
    return (
        f"{counted(tally['ok'], 'file')} as expected, {tally['missing']} missing, {tally['doubled']} doubled, "
        f"{tally['unexpected']} unexpected."
    )
