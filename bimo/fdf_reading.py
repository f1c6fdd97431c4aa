"""A study's FDF as a build would read it now, and the table that shows it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from bimo import uses
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.corrections import apply_corrections
from bimo.engine.fdf.entries import Cell, SiteEntry
from bimo.engine.fdf.join import match_entries, report_missing, study_sites
from bimo.engine.fdf.sites import interpret
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.study.loading import is_a_siblings
from bimo.engine.study.model import Study as EngineStudy
from bimo.workspace import current_spec, engine_studies, frozen_details, options
from submissions.engine.findings import Finding, Findings, Refusal
from submissions.models import StoredFile, Study

State = StoredFile.State
SHOWN = ["Role", "Last Name", "First Name", "Middle Name", "Amount", "Phone", "Email"]
SHOWN_ONCE = ["Street", "City", "State", "Postal Code", "Country"]


class NumberedSite(NamedTuple):
    number: str  # in the data; blank for a site that only the FDF has
    entry: SiteEntry


class MarkedCell(NamedTuple):
    cell: Cell
    problem: Finding | None


class PersonRow(NamedTuple):
    site: str  # on a site's first row only
    cells: list[MarkedCell]


def fdf_files(study: Study) -> tuple[StoredFile | None, StoredFile | None]:
    """The FDF to show, which is one that waits to be accepted if there is any, and the one before it."""
    files = study.files.filter(taken_for=uses.FDF.key).order_by("-id")
    newest = files.first()
    current = files.filter(state=State.CURRENT).first()
    if newest and newest.state == State.PENDING:
        return newest, current
    if current is None:
        return None, None
    return current, files.filter(state=State.REPLACED, pk__lt=current.pk).first()


def read_entries(file: StoredFile | None, findings: Findings, study_id: str = "") -> list[SiteEntry]:
    if file is None:
        return []
    mapping = file.study.settings.get(uses.FDF_COLUMNS, {})
    with findings.carry_on():
        return read_fdf(file.source, findings, mapping, study_id, options(file.study)["encoding"])
    return []


def checked_sites(study: Study, file: StoredFile | None, findings: Findings) -> list[NumberedSite]:
    try:
        with engine_studies(study, current_spec(study, Findings()), findings) as studies:
            corrections = frozen_details(study)["corrections"]
            return [site for loaded in studies for site in _sites_of(loaded, file, corrections, findings)]
    except Refusal:
        findings.note("fdf.no-data", "The study has no subjects yet, so the sites are not compared with its data.")
        entries = read_entries(file, findings)
        for entry in entries:
            interpret(entry, entry.id.text, findings)
        return [NumberedSite("", entry) for entry in entries]


def _sites_of(
    loaded: EngineStudy, file: StoredFile | None, corrections: list[dict[str, Any]], findings: Findings
) -> list[NumberedSite]:
    entries = [entry for entry in read_entries(file, findings, loaded.id) if not is_a_siblings(loaded, entry.id.text)]
    matched = match_entries(entries, loaded.sites, file.source.location, findings) if file else {}
    strangers = _not_among(entries, list(matched.values()))
    apply_corrections(matched, corrections, loaded.sites, findings)
    report_missing([site for site in loaded.sites if site not in matched], file.source if file else None, findings)
    loaded.findings = findings
    study_sites(loaded, matched)
    in_data = [NumberedSite(site, matched.get(site) or SiteEntry(Cell(site))) for site in loaded.sites]
    return in_data + strangers


def _not_among(entries: list[SiteEntry], matches: list[SiteEntry]) -> list[NumberedSite]:
    return [NumberedSite("", entry) for entry in entries if not any(entry is match for match in matches)]


def field_label(name: str, names: Iterable[str]) -> str:
    """A further column goes by its own heading, and Amount is the total of any that are added."""
    if name == "Amount" and any(other.startswith(f"{Use.PART}: ") for other in names):
        return "Total"
    return name.partition(": ")[2] or name


def person_fields(sites: list[NumberedSite]) -> list[str]:
    """The further columns follow Amount, which is left out where they have taken its place."""
    people = [person for site in sites for person in site.entry.people]
    further = list(dict.fromkeys(name for person in people for name in person.further))
    has_totals = not further or any(person["Amount"].text for person in people)
    amounts = ["Amount", *further] if has_totals else further
    position = SHOWN.index("Amount")
    return [*SHOWN[:position], *amounts, *SHOWN[position + 1 :]]


def person_rows(sites: list[NumberedSite], fields: list[str], findings: Findings) -> list[PersonRow]:
    first_problems = {finding.location: finding for finding in reversed(findings.all())}

    def marked(cell: Cell) -> MarkedCell:
        has_place = cell.at.cell or cell.is_corrected
        return MarkedCell(cell, first_problems.get(cell.at) if has_place else None)

    rows = []
    for number, entry in sites:
        site_id = entry.id
        address = [entry.cells[name] for name in SHOWN_ONCE]
        for person in entry.people or [entry.cells]:
            cells = [site_id, *(person[name] for name in fields), *address]
            rows.append(PersonRow(number, list(map(marked, cells))))
            # The site's further rows leave these blank.
            number = ""
            site_id = Cell()
            address = [Cell() for _ in SHOWN_ONCE]
    return rows
