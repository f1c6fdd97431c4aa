"""The tables about sites: subjects, finances, and Part I's investigators and contracted entities."""

from pathlib import Path

from bimo.engine.clinsite.section import Section
from bimo.engine.documents.summary_files import write_summary_files
from bimo.engine.fdf.sites import Site
from bimo.engine.spec.sheets import SHEETS
from submissions.engine.aide import NO_AIDE, Aide, Pending
from submissions.engine.findings import Findings
from submissions.engine.runs import Output
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.report import ReportTable

SUMMARY = {
    "SCREEN": "Screened",
    "SAFPOP": "Treated",
    "DISCSTUD": "Discontinued from Study",
    "DISCTRT": "Discontinued from Treatment",
}
NOT_AVAILABLE = "n/a"


def total_text(section: Section, variable: str, site: str | None = None) -> str:
    total = section.total(variable, site)
    return NOT_AVAILABLE if total is None else str(total)


def site_summary(section: Section) -> ReportTable:
    rows = []
    for site in section.sites.values():
        investigator = site.principal.name if site.principal else ""
        counts = [total_text(section, variable, site.id) for variable in SUMMARY]
        rows.append([site.id, investigator, site.country, *counts])
    totals = [total_text(section, variable) for variable in SUMMARY]
    rows.append(["Total", "", "", *totals])
    notes = ["Treated subjects are the safety population. Discontinuations are counted among them."]
    if NOT_AVAILABLE in totals:
        notes.append(f"{NOT_AVAILABLE}: the study's data has no source for this count.")
    headings = ["Site", "Principal Investigator", "Country", *SUMMARY.values()]
    return ReportTable("Summary of Subjects by Site", headings, rows, range(3, 7), notes)


def finance_summary(section: Section) -> ReportTable:
    rows = [row for site in section.sites.values() for row in _finance_rows(site)]
    headings = ["Site", "Investigator", "Role", "Amount Disclosed", "Site Total", "Site Disclosure"]
    notes = ["None: nothing to disclose. A site's total is shown only where each of its amounts is a figure."]
    if any(site.disclosure.not_obtained for site in section.sites.values()):
        notes.append("Not obtained: there is no disclosure form, so the amount is unknown.")
    return ReportTable("Financial Disclosures by Site", headings, rows, (3, 4), notes)


def _finance_rows(site: Site) -> list[list[str]]:
    """A row for each person, the principal investigator first. The site's total stands on the first alone."""
    people = []
    for person in sorted(site.people, key=lambda person: not person.is_principal):
        role = "Principal Investigator" if person.is_principal else "Sub-Investigator"
        people.append([person.name or "Not named", role, str(person.amount)])
    first, *others = people or [["Not in the FDF", "", ""]]
    disclosure = site.disclosure
    total = "" if disclosure.exact is None else str(disclosure)
    return [[site.id, *first, total, disclosure.category], *([site.id, *cells, "", ""] for cells in others)]


def investigators(section: Section) -> ReportTable:
    rows = []
    for site in section.sites.values():
        person = site.principal
        contacts = [("Phone", person.phone), ("Fax", person.fax), ("Email", person.email)] if person else []
        address = "\n".join(filter(None, [site.institution, site.address]))
        contact = "\n".join(f"{way}: {text}" for way, text in contacts if text)
        rows.append([site.id, person.name if person else "Not given", address, contact])
    return ReportTable(
        "Clinical Sites and Investigators", ["Site", "Principal Investigator", "Address", "Contact"], rows
    )


def entities(section: Section) -> ReportTable:
    rows = [[row[column] for column in SHEETS["Entities"]] for row in section.study.spec["Entities"]]
    return ReportTable("Contracted Entities", SHEETS["Entities"], rows, if_empty="No contracted entities were given.")


def write_summaries(section: Section, paper: Paper, folder: Path) -> list[Output]:
    outputs, of_fonts = start_summaries(section, paper, folder, NO_AIDE).result()
    section.study.findings.take_over(of_fonts)
    return outputs


def start_summaries(section: Section, paper: Paper, folder: Path, aide: Aide) -> Pending[tuple[list[Output], Findings]]:
    study = section.study
    if not study.spec["Entities"]:
        remedy = "If any work was contracted out, fill in the spec's Entities sheet."
        study.findings.note("summary.no-entities", "Part I lists no contracted entities.", remedy=remedy)
    of_part_one = [investigators(section), entities(section)]
    files = {
        Output(folder / "site-summary.pdf", "Site summary"): [site_summary(section)],
        Output(folder / "finance-summary.pdf", "Finance summary"): [finance_summary(section)],
        Output(folder / "sites-and-entities.pdf", "Part I: sites and contracted entities"): of_part_one,
    }
    return aide.start(write_summary_files, files, study.id, study.sponsor, study.corner, paper)
