"""Each site as a build would have it now, beside what the FDF says of it. These functions run in a reader."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from bimo.engine.fdf.corrections import Correction, apply_corrections, correct_site
from bimo.engine.fdf.entries import PERSON_FIELDS, SITE_FIELDS, Cell, Cells, SiteEntry
from bimo.engine.fdf.renumbering import is_renumbering
from bimo.engine.fdf.sites import Site
from bimo.fdf_reading import Fdf
from bimo.study_now import StudyNow
from submissions.engine.findings import Finding, Findings, Refusal, Severity
from submissions.engine.text import number_text

if TYPE_CHECKING:
    from bimo.engine.spec.layouts import Layout
    from bimo.engine.study.model import Study as EngineStudy

Place = tuple[str, str]  # a person's key, which is blank for the site itself, and a field


@dataclass(frozen=True)
class ReadSite:
    study: str  # blank, unless the data holds several
    is_in_data: bool
    is_listed: bool  # by the FDF, or by a correction
    as_read: SiteEntry
    corrected: SiteEntry
    people: dict[str, Cells]  # by key, corrected, with those who were removed
    site: Site
    findings: list[tuple[Place | None, Finding]]  # each with the cell that it is about
    finldisc: str  # blank where it is missing
    finldisc_note: str  # the spec's, if that and not the FDF gives FINLDISC
    renumbered_from: str = ""  # the FDF's number, where a correction joins it to this site


class Reading(NamedTuple):
    sites: list[ReadSite]
    findings: list[Finding]  # as a build would give them
    of_workbook: list[Finding]  # those that came of reading its rows and columns
    has_data: bool


def read_sites(study: StudyNow, fdf: Fdf, corrections: list[Correction]) -> Reading:
    from bimo.engine.spec.layouts import read_layout

    findings, of_workbook = Findings(), Findings()
    try:
        with study.parted(study.spec(Findings()), findings) as studies:
            sites = [site for part in studies for site in _sites_of(part, fdf, corrections, findings, of_workbook)]
        has_data = True
    except Refusal:
        findings.note("fdf.no-data", "The study has no subjects yet, so the sites are not compared with its data.")
        layout = read_layout("v3", Findings())
        sites = [_outside_data(entry, layout) for entry in fdf.entries(of_workbook)]
        for site in sites:
            _joined(site.site.id, site.as_read, "", layout, findings)
        has_data = False
    findings.take_over(of_workbook)
    return Reading(sites, findings.all(), of_workbook.all(), has_data)


def errors_in(study: StudyNow, fdf: Fdf, corrections: list[Correction]) -> list[str]:
    """The messages of those that a build would find in the FDF, or with no subjects yet, that the FDF has alone."""
    findings = Findings()
    try:
        with study.parted(study.spec(Findings()), Findings()) as studies:
            for part in studies:
                _join_as_a_build(part, fdf, corrections, findings, findings)
        found = findings.all()
    except Refusal:
        found = read_sites(study, fdf, corrections).findings
    errors = (finding for finding in found if finding.severity == Severity.ERROR)
    return [error.message for error in errors if error.code.startswith(("fdf.", "sheet."))]


def _sites_of(
    study: "EngineStudy", fdf: Fdf, corrections: list[Correction], findings: Findings, of_workbook: Findings
) -> list[ReadSite]:
    """The build's own steps give the findings. Each site is then read alone, to tell which cell each is about."""
    from bimo.engine.fdf.join import site_values

    entries, matched = _join_as_a_build(study, fdf, corrections, findings, of_workbook)
    countries = site_values(study, "COUNTRY")
    sites = [
        _read_site(number, matched.get(number), corrections, countries.get(number, ""), study.layout)
        for number in study.sites
    ]
    numbers_matched = {entry.id.text for entry in matched.values()}
    sites += [_outside_data(entry, study.layout) for entry in entries if entry.id.text not in numbers_matched]
    name, note = study.id if study.siblings else "", _finldisc_note(study)
    return [replace(site, study=name, finldisc_note=note) for site in sites]


def _join_as_a_build(
    study: "EngineStudy", fdf: Fdf, corrections: list[Correction], findings: Findings, of_workbook: Findings
) -> tuple[list[SiteEntry], dict[str, SiteEntry]]:
    """The study's entries as they were read, and those that the data has, by its number for them."""
    from bimo.engine.fdf.join import match_entries, report_missing, study_sites
    from bimo.engine.study.loading import is_a_siblings

    entries = [entry for entry in fdf.entries(of_workbook, study.id) if not is_a_siblings(study, entry.id.text)]
    matched = match_entries(entries, study.sites, fdf.source.location, findings, corrections) if fdf.source else {}
    corrected = {number: entry.copy() for number, entry in matched.items()}
    apply_corrections(corrected, corrections, study.sites, findings)
    report_missing([number for number in study.sites if number not in corrected], fdf.source, findings)
    study.findings = findings
    study_sites(study, corrected)
    return entries, matched


def _finldisc_note(study: "EngineStudy") -> str:
    from bimo.engine.clinsite.rows import comes_from_fdf

    rule = study.rule("FINLDISC")
    return rule.text if rule and not comes_from_fdf("FINLDISC", study) else ""


def _outside_data(entry: SiteEntry, layout: "Layout") -> ReadSite:
    return replace(_read_site(entry.id.text, entry, [], "", layout), is_in_data=False)


def _joined(number: str, entry: SiteEntry | None, country: str, layout: "Layout", findings: Findings) -> Site:
    from bimo.engine.fdf.join import joined_site

    return joined_site(number, entry, country, layout, findings)


def _read_site(
    number: str, entry: SiteEntry | None, corrections: list[Correction], country: str, layout: "Layout"
) -> ReadSite:
    findings = Findings()
    as_read = entry or SiteEntry(Cell(number))
    corrected = as_read.copy()
    of_site = [correction for correction in corrections if correction["site"] == number]
    people = correct_site(corrected, of_site, findings)
    places = _tell_apart({"": corrected.cells, **people})
    is_listed = bool(entry) or not all(map(is_renumbering, of_site))
    site = _joined(number, corrected if is_listed else None, country, layout, findings)
    mistyped = [correction["was"] for correction in filter(is_renumbering, of_site)]
    finldisc = site.value("FINLDISC", layout)
    return ReadSite(
        study="",
        is_in_data=True,
        is_listed=is_listed,
        as_read=as_read,
        corrected=corrected,
        people=people,
        site=site,
        findings=[(places.get(finding.location.variable), finding) for finding in findings.all()],
        finldisc=number_text(finldisc) if isinstance(finldisc, int | float) else finldisc or "",
        finldisc_note="",
        renumbered_from=as_read.id.text if as_read.id.text in mistyped else "",
    )


def _tell_apart(by_person: dict[str, Cells]) -> dict[str, Place]:
    """Give each cell a location of its own. The parts of a split share one, and so do the columns that an FDF lacks."""
    places = {}
    for key, cells in by_person.items():
        for name in dict.fromkeys([*(PERSON_FIELDS if key else SITE_FIELDS), *cells]):
            at = replace(cells[name].at, variable=f"{key}: {name}")
            cells[name] = replace(cells[name], at=at)
            places[at.variable] = key, name
    return places
