"""The corrected FDF as a workbook, and knowing it again when it is uploaded. These functions run in a reader."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bimo.engine.fdf.corrections import Correction
from bimo.engine.fdf.sites import FROM_PRINCIPAL, FROM_SITE
from bimo.fdf_reading import Fdf
from bimo.fdf_sites import Reading, ReadSite, read_sites
from bimo.study_now import StudyNow
from submissions.engine.findings import Refusal, Severity, listed
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.writer import workbook_bytes

NAME = "fdf-corrected.xlsx"
LEFT_UNREAD = ("fdf.columns-unread", "fdf.other-sheet")


def corrected_workbook(study: StudyNow, fdf: Fdf, corrections: list[Correction]) -> bytes:
    """It is read back, and refused unless it gives the same values with no corrections."""
    from bimo.engine.fdf.corrected_workbook import CorrectedSite, corrected_sheets

    reading = read_sites(study, fdf, corrections)
    _refuse_if_partly_read(reading)
    sites = [CorrectedSite(site.study, site.corrected, site.site) for site in reading.sites if site.is_listed]
    workbook = workbook_bytes(corrected_sheets(sites))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        written = Source(Path(scratch, NAME), NAME)
        written.path.write_bytes(workbook)
        read_back = read_sites(study, replace(fdf, source=written), [])
    if differing := _sites_that_differ(reading, read_back, _in_clinsite):
        raise Refusal(
            "fdf.not-exported",
            f"A corrected workbook would not give the same values as this page, at these sites: {listed(differing)}.",
            remedy="Mend their amounts first, and check under Columns that no corrected field is “Not in the file”.",
        )
    return workbook


def _refuse_if_partly_read(reading: Reading) -> None:
    """What was passed over would be gone from the workbook, and its finding with it."""
    for finding in reading.of_workbook:
        if finding.severity == Severity.ERROR or finding.code in LEFT_UNREAD:
            message = f"A corrected workbook would hide this: {finding.message}"
            raise Refusal("fdf.not-exported", message, remedy=finding.remedy)


def sites_taken_in(study: StudyNow, fdf: Fdf, earlier: Fdf, corrections: list[Correction]) -> list[str]:
    """The corrected sites of which `fdf` alone says what the earlier FDF said with their corrections."""
    if not corrections:
        return []
    before, alone = read_sites(study, earlier, corrections), read_sites(study, fdf, [])
    differing = _sites_that_differ(before, alone, _all_that_is_said)
    corrected = {correction["site"] for correction in corrections}
    settled = [site.site.id for site in alone.sites if site.is_in_data and site.site.id in corrected]
    return [number for number in dict.fromkeys(settled) if number not in differing]


def _sites_that_differ(one: Reading, other: Reading, values_of: Callable[[ReadSite], Any]) -> list[str]:
    others = {(site.study, site.site.id): values_of(site) for site in other.sites}
    in_data = [site for site in one.sites if site.is_in_data]
    return [site.site.id for site in in_data if values_of(site) != others.get((site.study, site.site.id))]


def _in_clinsite(read: ReadSite) -> list[Any]:
    """With each person's role and category, which the summaries list."""
    site = read.site
    of_principal = [getattr(site.principal, name, "") for name in FROM_PRINCIPAL.values()]
    of_site = [getattr(site, name) for name in FROM_SITE.values()]
    people = [(person.is_principal, person.amount.category) for person in site.people]
    return [read.finldisc, site.institution, *of_principal, *of_site, *people]


def _all_that_is_said(read: ReadSite) -> list[Any]:
    """Also each person's name, figure and contacts, and which splits still await acceptance."""
    people = [
        (person.name, person.amount.written, person.phone, person.fax, person.email) for person in read.site.people
    ]
    splits = [cells["Last Name"].is_proposal for cells in read.corrected.people]
    return [*_in_clinsite(read), *people, *splits, read.corrected.cells["Street"].is_proposal]
