"""A study's FDF as a build would read it now, and the table that shows it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from bimo import uses
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.corrections import Change, apply_corrections, changes
from bimo.engine.fdf.entries import Cell, SiteEntry
from bimo.engine.fdf.places import country_code
from bimo.engine.fdf.sites import interpret
from bimo.engine.fdf.template import template_sheets
from bimo.engine.spec.sheets import empty_spec
from bimo.engine.study.identifiers import match_ids
from bimo.study_now import StudyNow
from bimo.workspace import options
from submissions.engine.findings import Finding, Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.models import StoredFile, Study

if TYPE_CHECKING:
    from bimo.engine.study.model import Study as EngineStudy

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


@dataclass(frozen=True)
class Fdf:
    """An FDF, if there is one, with all that a reader needs to read it."""

    source: Source | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    encoding: str = ""

    @classmethod
    def of(cls, file: StoredFile | None) -> "Fdf":
        if file is None:
            return cls()
        return cls(file.source, file.study.settings.get(uses.FDF_COLUMNS, {}), options(file.study)["encoding"])

    def entries(self, findings: Findings, study_id: str = "") -> list[SiteEntry]:
        from bimo.engine.fdf.workbook import read_fdf

        if self.source is None:
            return []
        with findings.carry_on():
            return read_fdf(self.source, findings, self.mapping, study_id, self.encoding)
        return []


class FdfTable(NamedTuple):
    headings: list[str]
    rows: list[PersonRow]
    changes: list[Change]  # since the earlier FDF
    findings: list[Finding]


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
    """For a program: it reads in the caller's process. A page gives an `Fdf` to a reader."""
    return Fdf.of(file).entries(findings, study_id)


def fdf_table(study: StudyNow, fdf: Fdf, earlier: Fdf, corrections: list[dict[str, Any]]) -> FdfTable:
    """In a reader."""
    findings = Findings()
    sites = _checked_sites(study, fdf, corrections, findings)
    fields = person_fields(sites)
    return FdfTable(
        headings=["Site", *(field_label(name, fields) for name in fields), *SHOWN_ONCE],
        rows=person_rows(sites, fields, findings),
        changes=changes(earlier.entries(Findings()), fdf.entries(Findings())) if earlier.source else [],
        findings=findings.all(),
    )


def site_entry(study: StudyNow, fdf: Fdf, number: str) -> tuple[SiteEntry, str] | None:
    """In a reader: what the FDF says of a site, and its country by the data. None if the data has no such site."""
    from bimo.engine.fdf.join import site_values

    with study.parted(study.spec(Findings()), Findings()) as studies:
        loaded = next((candidate for candidate in studies if number in candidate.sites), None)
        if loaded is None:
            return None
        entries = fdf.entries(Findings(), loaded.id)
        matches = match_ids((entry.id.text for entry in entries), loaded.sites)
        country = country_code(site_values(loaded, "COUNTRY").get(number, ""))
    entry = next((entry for entry in entries if matches.get(entry.id.text) == number), SiteEntry(Cell(number)))
    return entry, country


def template_workbook(study: StudyNow) -> bytes:
    """In a reader: an FDF to fill in, with the data's sites."""
    from bimo.engine.fdf.join import site_values

    try:
        with study.as_one(empty_spec(), Findings()) as loaded:
            countries = dict.fromkeys(loaded.sites, "") | site_values(loaded, "COUNTRY")
    except Refusal:
        countries = {}
    return workbook_bytes(template_sheets(countries))


def _checked_sites(
    study: StudyNow, fdf: Fdf, corrections: list[dict[str, Any]], findings: Findings
) -> list[NumberedSite]:
    try:
        with study.parted(study.spec(Findings()), findings) as studies:
            return [site for loaded in studies for site in _sites_of(loaded, fdf, corrections, findings)]
    except Refusal:
        findings.note("fdf.no-data", "The study has no subjects yet, so the sites are not compared with its data.")
        entries = fdf.entries(findings)
        for entry in entries:
            interpret(entry, entry.id.text, findings)
        return [NumberedSite("", entry) for entry in entries]


def _sites_of(
    loaded: "EngineStudy", fdf: Fdf, corrections: list[dict[str, Any]], findings: Findings
) -> list[NumberedSite]:
    from bimo.engine.fdf.join import match_entries, report_missing, study_sites
    from bimo.engine.study.loading import is_a_siblings

    entries = [entry for entry in fdf.entries(findings, loaded.id) if not is_a_siblings(loaded, entry.id.text)]
    matched = match_entries(entries, loaded.sites, fdf.source.location, findings) if fdf.source else {}
    strangers = _not_among(entries, list(matched.values()))
    apply_corrections(matched, corrections, loaded.sites, findings)
    report_missing([site for site in loaded.sites if site not in matched], fdf.source, findings)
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
