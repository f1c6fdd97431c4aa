"""The FDF page's table: each site's values in their boxes, and each problem beside the value that it is about."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from bimo.engine.fdf.amounts import ZERO
from bimo.engine.fdf.completeness import lacking_details
from bimo.engine.fdf.corrections import ADDED, REMOVED, Change, Correction, changes, people_by_key
from bimo.engine.fdf.entries import NAME_FIELDS, Cells, name_of
from bimo.engine.fdf.sites import Site
from bimo.fdf_export import sites_taken_in
from bimo.fdf_reading import Fdf, field_label
from bimo.fdf_sites import Place, Reading, ReadSite, read_sites
from bimo.study_now import StudyNow
from submissions.engine.findings import Finding, Findings, Location, Severity, by_severity

CONTACTS = ("Phone", "Email", "Fax")
ADDRESS = ("Institution", "Street", "Street 2", "City", "State", "Postal Code", "Country", "Under IND")
LABELLED = ("Fax", "Under IND")  # their values alone would not say what they are
ABOUT_THE_SUM = ("fdf.amount-unknown", "fdf.amount-blank")
ABOUT_THE_FILE = ("fdf.", "sheet.", "input.", "text.")  # the codes of the findings that the page shows


@dataclass(frozen=True)
class Value:
    field: str
    label: str
    text: str
    is_labelled: bool
    severity: str  # of its gravest problem
    is_corrected: bool  # or, of a split, accepted
    is_changed: bool
    was: str  # what the workbook has
    cell: str  # where


@dataclass(frozen=True)
class Box:
    """A cell of the table."""

    kind: str
    values: list[Value]
    problems: list[Finding]
    is_split: bool = False  # and not yet accepted
    accepted: str = ""  # the text whose split was accepted as it is


@dataclass(frozen=True)
class PersonRow:
    key: str
    name: str
    boxes: list[Box]
    is_added: bool
    is_removed: bool


@dataclass(frozen=True)
class SiteRows:
    number: str
    study: str
    is_in_data: bool
    is_listed: bool
    severity: str
    problems: list[Finding]  # those that are about no one cell
    people: list[PersonRow]
    address: Box
    total: Box
    finldisc: str
    finldisc_note: str
    behind_finldisc: str
    padded_zip: str = ""  # as clinsite has it, where the cell has lost leading zeros
    renumbered_from: str = ""
    spare_numbers: dict[str, str] = field(default_factory=dict)  # the FDF's that could be this site's, with a name
    acceptances: list[Correction] = field(default_factory=list)  # those that would accept its splits as they are

    @property
    def rows(self) -> list[PersonRow] | list[None]:
        """A site with no people has a row too."""
        return self.people or [None]


class Summary(NamedTuple):
    sites: int = 0
    complete: int = 0
    missing: int = 0  # from the FDF
    with_errors: int = 0
    with_warnings: int = 0
    outside_data: int = 0


@dataclass(frozen=True)
class FdfTable:
    sites: list[SiteRows] = field(default_factory=list)
    summary: Summary = field(default_factory=Summary)
    findings: list[Finding] = field(default_factory=list)
    of_workbook: list[Finding] = field(default_factory=list)  # errors and warnings that stand at no site
    changes: list[Change] = field(default_factory=list)  # since the earlier FDF
    taken_in: list[str] = field(default_factory=list)  # sites whose corrections an FDF that awaits acceptance holds
    has_data: bool = True

    @property
    def splits(self) -> int:
        """How many names and addresses await acceptance."""
        in_data = [site for site in self.sites if site.is_in_data]
        return sum(len({part["person"] for part in site.acceptances}) for site in in_data)


def fdf_table(study: StudyNow, fdf: Fdf, earlier: Fdf, corrections: list[Correction], is_pending: bool) -> FdfTable:
    """In a reader."""
    taken_in = sites_taken_in(study, fdf, earlier, corrections) if is_pending else []
    reading = read_sites(study, fdf, [correction for correction in corrections if correction["site"] not in taken_in])
    problems = [finding for finding in reading.of_workbook if finding.severity != Severity.NOTE]
    at_cells = {finding.location: finding for finding in problems if finding.location.cell}
    sites = [_site_rows(site, _placed(site, reading, at_cells), reading) for site in reading.sites]
    return FdfTable(
        sites=[] if problems and _names_nobody(reading) else sites,
        summary=_summary(sites, reading.has_data),
        findings=list(filter(_is_about_the_file, reading.findings)),
        of_workbook=_at_no_site(problems, sites),
        changes=changes(earlier.entries(Findings()), fdf.entries(Findings())) if earlier.source else [],
        taken_in=taken_in,
        has_data=reading.has_data,
    )


def _names_nobody(reading: Reading) -> bool:
    return not any(site.as_read.people for site in reading.sites)


def _is_about_the_file(finding: Finding) -> bool:
    """The page has its own words for there being none."""
    return finding.code.startswith(ABOUT_THE_FILE) and finding.code != "fdf.absent"


def _at_no_site(problems: list[Finding], sites: list[SiteRows]) -> list[Finding]:
    boxes = [box for site in sites for person in site.people for box in person.boxes]
    placed = {finding for box in boxes for finding in box.problems}
    return [finding for finding in problems if finding not in placed]


def _summary(sites: list[SiteRows], has_data: bool) -> Summary:
    counted = [site for site in sites if site.is_in_data or not has_data]
    severities = [site.severity for site in counted if site.is_listed]
    return Summary(
        sites=len(counted),
        complete=severities.count(""),
        missing=len(counted) - len(severities),
        with_errors=severities.count(Severity.ERROR),
        with_warnings=severities.count(Severity.WARNING),
        outside_data=len(sites) - len(counted),
    )


Problems = dict[Place | None, list[Finding]]


def _placed(site: ReadSite, reading: Reading, at_cells: dict[Location, Finding]) -> Problems:
    """The site's errors and warnings, by the cell that each is about."""
    problems: Problems = defaultdict(list)
    if reading.has_data and not site.is_in_data:
        problems[None] = [finding for finding in reading.findings if _is_about_number(finding, site)]
        return problems
    if not site.is_listed:
        message = f"Site {site.site.id} has subjects, but is not in the FDF."
        problems[None].append(Finding("fdf.site-missing", Severity.ERROR, message))
        return problems
    for place, finding in site.findings:
        if finding.severity != Severity.NOTE and finding.code != "fdf.incomplete":
            problems[place].append(finding)
    for key, cells in people_by_key(site.as_read).items():
        for name in [name for name, cell in cells.items() if cell.at in at_cells]:
            problems[key, name].append(at_cells[cells[name].at])
    _add_lacking(site, problems)
    return problems


def _is_about_number(finding: Finding, site: ReadSite) -> bool:
    return finding.code == "fdf.site-not-in-data" and finding.location == site.as_read.id.at


def _add_lacking(site: ReadSite, problems: Problems) -> None:
    """A build names them all in one finding. Here each box says what it lacks."""
    counted = [key for key, cells in site.people.items() if not cells[REMOVED].text]
    principals = (key for key, person in zip(counted, site.site.people, strict=True) if person.is_principal)
    principal = next(principals, "")
    lacking = [detail.title() for detail in lacking_details(site.site)]
    for key, names in [("", ADDRESS), (principal, NAME_FIELDS), (principal, CONTACTS)]:
        blank = [name for name in names if name in lacking and not problems[key, name]]
        message = f"Site {site.site.id} has no {_either([name.lower() for name in blank])}."
        for name in blank:
            problems[key, name].append(Finding("fdf.incomplete", Severity.WARNING, message))


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _gravest(findings: Iterable[Finding]) -> str:
    return next((str(finding.severity) for finding in by_severity(findings)), "")


def _site_rows(site: ReadSite, problems: Problems, reading: Reading) -> SiteRows:
    every = [finding for findings in problems.values() for finding in findings]
    as_read = people_by_key(site.as_read)
    cells = site.corrected.cells
    total = _box("total", "", cells.further, cells, site.as_read.cells, problems)
    total.problems.extend(finding for finding in every if finding.code in ABOUT_THE_SUM)
    return SiteRows(
        number=site.site.id,
        study=site.study,
        is_in_data=site.is_in_data,
        is_listed=site.is_listed,
        severity=_gravest(every),
        problems=[finding for finding in problems[None] if finding.code not in ABOUT_THE_SUM],
        people=[_person_row(key, person, as_read.get(key, Cells()), problems) for key, person in site.people.items()],
        address=_box("address", "", ADDRESS, cells, site.as_read.cells, problems),
        total=total,
        finldisc=site.finldisc,
        finldisc_note=site.finldisc_note,
        behind_finldisc=_sum_in_words(site.site),
        padded_zip=site.site.postal if any(found.code == "fdf.zip-padded" for _, found in site.findings) else "",
        renumbered_from=site.renumbered_from,
        spare_numbers={} if site.is_listed else _spare_numbers(site, reading),
        acceptances=_acceptances(site),
    )


def _spare_numbers(missing: ReadSite, reading: Reading) -> dict[str, str]:
    spare = [read.site for read in reading.sites if not read.is_in_data and read.study == missing.study]
    return {site.id: site.principal.name if site.principal else site.institution for site in spare}


def _acceptances(site: ReadSite) -> list[Correction]:
    return [
        {"person": key, "field": name, "was": cell.text, "now": cell.text}
        for key, cells in {"": site.corrected.cells, **site.people}.items()
        for name, cell in cells.items()
        if cell.is_proposal and not cells[REMOVED].text
    ]


def _sum_in_words(site: Site) -> str:
    """`$20,000 + $6,000 = $26,000`. Those with nothing to disclose are left out."""
    amounts = [person.amount.written for person in site.people if person.amount != ZERO]
    added, total = " + ".join(amounts) or "Nothing to disclose", site.disclosure.written
    if site.stated_total:
        return f"{added}; with the site's total, {total}"
    return f"{added} = {total}" if len(amounts) > 1 else added


def _person_row(key: str, cells: Cells, as_read: Cells, problems: Problems) -> PersonRow:
    groups = {"role": ["Role"], "name": NAME_FIELDS, "amount": ["Amount", *cells.further], "contact": CONTACTS}
    boxes = [_box(kind, key, names, cells, as_read, problems) for kind, names in groups.items()]
    return PersonRow(key, name_of(cells), boxes, is_added=key.startswith(ADDED), is_removed=bool(cells[REMOVED].text))


def _box(kind: str, key: str, names: Iterable[str], cells: Cells, as_read: Cells, problems: Problems) -> Box:
    values = [_value(name, cells, as_read, problems[key, name]) for name in names]
    found = dict.fromkeys(finding for value in values for finding in problems[key, value.field])
    parts = [value for value in values if as_read[value.field].is_proposal]
    is_accepted = parts and all(value.is_corrected and not value.is_changed for value in parts)
    return Box(
        kind=kind,
        values=sorted(values, key=_is_left_blank),
        problems=by_severity(finding for finding in found if finding.code not in ABOUT_THE_SUM),
        is_split=any(cells[value.field].is_proposal for value in values),
        accepted=parts[0].was if is_accepted else "",
    )


def _is_left_blank(value: Value) -> bool:
    """These stand last, where they leave no gap between the others."""
    return not (value.text or value.severity or value.is_changed)


def _value(name: str, cells: Cells, as_read: Cells, problems: list[Finding]) -> Value:
    cell, original = cells[name], as_read[name]
    label = field_label(name, cells)
    return Value(
        field=name,
        label=label,
        text=cell.text,
        is_labelled=name in LABELLED or label != name,
        severity=_gravest(problems),
        is_corrected=cell.is_corrected,
        is_changed=cell.text != original.text,
        was=original.whole or original.text,
        cell=original.at.cell,
    )
