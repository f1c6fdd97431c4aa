"""The tables about sites: subjects, finances, and Part I's investigators and contracted entities."""

from pathlib import Path

from bimo.engine.clinsite.section import Section
from bimo.engine.spec.sheets import SHEETS
from submissions.engine.runs import Output
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle
from submissions.formats.pdf.report import ReportTable, write_report

SUMMARY = {
    "SCREEN": "Screened",
    "SAFPOP": "Treated",
    "DISCSTUD": "Discontinued from Study",
    "DISCTRT": "Discontinued from Treatment",
}
NOT_AVAILABLE = "n/a"


def site_summary(section: Section) -> ReportTable:
    def counts(site: str | None) -> list[str]:
        return [
            NOT_AVAILABLE if (total := section.total(variable, site)) is None else str(total) for variable in SUMMARY
        ]

    rows = [
        [site.id, site.principal.name if site.principal else "", site.country, *counts(site.id)]
        for site in section.sites.values()
    ]
    notes = ["Treated subjects are the safety population. Discontinuations are counted among them."]
    if NOT_AVAILABLE in counts(None):
        notes.append(f"{NOT_AVAILABLE}: the study's data has no source for this count.")
    headings = ["Site", "Principal Investigator", "Country", *SUMMARY.values()]
    return ReportTable(
        "Summary of Subjects by Site", headings, [*rows, ["Total", "", "", *counts(None)]], range(3, 7), notes
    )


def finance_summary(section: Section) -> ReportTable:
    rows = []
    for site in section.sites.values():
        people = sorted(site.people, key=lambda person: not person.is_principal)
        own = [
            [
                person.name or "Not named",
                "Principal Investigator" if person.is_principal else "Sub-Investigator",
                str(person.amount),
            ]
            for person in people
        ]
        for number, cells in enumerate(own or [["Not in the FDF", "", ""]]):
            whole = site.disclosure
            rows.append(
                [
                    site.id,
                    *cells,
                    *(["", ""] if number else [str(whole) if whole.exact is not None else "", whole.category]),
                ]
            )
    headings = ["Site", "Investigator", "Role", "Amount Disclosed", "Site Total", "Site Disclosure"]
    notes = ["None: nothing to disclose. A site's total is shown only where each of its amounts is a figure."]
    if any(site.disclosure.not_obtained for site in section.sites.values()):
        notes.append("Not obtained: there is no disclosure form, so the amount is unknown.")
    return ReportTable("Financial Disclosures by Site", headings, rows, (3, 4), notes)


def investigators(section: Section) -> ReportTable:
    rows = []
    for site in section.sites.values():
        person = site.principal
        contacts = [("Phone", person.phone), ("Fax", person.fax), ("Email", person.email)] if person else []
        address = "\n".join(filter(None, [site.institution, site.address]))
        rows.append(
            [
                site.id,
                person.name if person else "Not given",
                address,
                "\n".join(f"{way}: {text}" for way, text in contacts if text),
            ]
        )
    return ReportTable(
        "Clinical Sites and Investigators", ["Site", "Principal Investigator", "Address", "Contact"], rows
    )


def entities(section: Section) -> ReportTable:
    rows = [[row[column] for column in SHEETS["Entities"]] for row in section.study.spec["Entities"]]
    return ReportTable("Contracted Entities", SHEETS["Entities"], rows, if_empty="No contracted entities were given.")


def write_summaries(section: Section, paper: Paper, folder: Path) -> list[Output]:
    study, outputs = section.study, []
    if not study.spec["Entities"]:
        remedy = "If any work was contracted out, fill in the spec's Entities sheet."
        study.findings.note("summary.no-entities", "Part I lists no contracted entities.", remedy=remedy)
    for name, title, tables in [
        ("site-summary.pdf", "Site summary", [site_summary(section)]),
        ("finance-summary.pdf", "Finance summary", [finance_summary(section)]),
        (
            "sites-and-entities.pdf",
            "Part I: sites and contracted entities",
            [investigators(section), entities(section)],
        ),
    ]:
        bundle = Bundle([f"{study.id}: {title}", study.sponsor], paper, Fonts(), f"{study.id} {title}")
        write_report(tables, bundle, study.corner, folder / name)
        bundle.fonts.report(study.findings)
        outputs.append(Output(folder / name, title))
    return outputs
