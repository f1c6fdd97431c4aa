"""A draft of the reviewer's guide, in Word, with all that the build knows."""

from datetime import datetime
from pathlib import Path

from bimo.engine.clinsite.section import Section
from bimo.engine.documents import summaries
from bimo.engine.spec.sheets import SpecRow
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Finding, Severity
from submissions.engine.runs import Output, Use
from submissions.formats.word import WRITE_DOCX, Draft

DRAFT, FINISHED = "bimo-rev-guide-draft.docx", "bimo-rev-guide.pdf"
WORTH_EXPLAINING = (
    "data.",
    "count.",
    "clinsite.periods",
    "clinsite.run-in",
    "clinsite.no-source",
    "clinsite.sdtm-rule",
    "clinsite.screen-failures-only",
    "listing.no-source",
)


def write_draft_guide(
    sections: list[Section],
    listings: list[list[SpecRow]],
    package: list[Output],
    out: Path,
    stamp: datetime,
    aide: Aide = NO_AIDE,
) -> Output:
    draft = Draft("BIMO Reviewer's Guide", stamp)
    _title(draft, sections, stamp)
    _introduction(draft)
    _studies(draft, sections)
    _investigators(draft, sections)
    _listings(draft, sections, listings)
    _site_level_dataset(draft, sections)
    _external_data(draft)
    _site_matters(draft, sections)
    _site_summary(draft, sections)
    _folder_structure(draft, package, out)
    _source_datasets(draft, sections)
    aide.start(WRITE_DOCX, draft, out / DRAFT)
    return Output(out / DRAFT, "Draft reviewer's guide, to be completed", Use.WORKING)


def _title(draft: Draft, sections: list[Section], stamp: datetime) -> None:
    draft.heading("BIMO Reviewer's Guide", 0)
    studies = ", ".join(section.study.id for section in sections)
    draft.say(f"{sections[0].study.sponsor}\n{studies}\nDraft of {stamp:%Y-%m-%d}".strip())
    draft.to_write(
        "each part marked like this one. Then remove the marks, save as PDF with bookmarks, and upload it to the study."
    )


def _introduction(draft: Draft) -> None:
    draft.heading("1. Introduction")
    draft.say(
        "This guide describes the information, listings and site-level dataset supplied for the planning "
        "of Bioresearch Monitoring (BIMO) inspections."
    )
    draft.to_write("the product, the indication, and what was agreed with FDA about which studies are included.")


def _studies(draft: Draft, sections: list[Section]) -> None:
    draft.heading("2. Studies")
    rows = []
    for section in sections:
        screened = summaries.total_text(section, "SCREEN")
        treated = summaries.total_text(section, "SAFPOP")
        rows.append([section.study.id, section.study.title, str(len(section.sites)), screened, treated])
    draft.table(["Study", "Title", "Sites", "Screened", "Treated"], rows)


def _investigators(draft: Draft, sections: list[Section]) -> None:
    draft.heading("3. Part I: Study and Investigator Information")
    for section in sections:
        draft.heading(section.study.id, 2)
        draft.report(summaries.investigators(section))
        if section.study.spec["Entities"]:
            draft.report(summaries.entities(section))
        else:
            draft.to_write("the entities to which work was contracted, or that there were none.")
    draft.to_write("where in the submission the protocol, its amendments and the annotated CRF are.")


def _listings(draft: Draft, sections: list[Section], listings: list[list[SpecRow]]) -> None:
    draft.heading("4. Part II: Subject-Level Listings by Site")
    for section, of_study in zip(sections, listings, strict=True):
        draft.heading(section.study.id, 2)
        rows = [[row["Number"], row["Title"], row["Population"], row["Dataset"] or "None"] for row in of_study]
        if rows:
            draft.table(["Number", "Title", "Population", "Source"], rows)
        else:
            draft.to_write("the listings that are supplied.")


def _site_level_dataset(draft: Draft, sections: list[Section]) -> None:
    draft.heading("5. Part III: Site-Level Dataset")
    variables = sections[0].study.layout.variables
    row_count = sum(len(section.rows) for section in sections)
    draft.say(
        f"clinsite.xpt has {row_count} rows and {len(variables)} variables. "
        "Counts repeat on the row of each endpoint, and SCREEN on each row of a site."
    )
    for section in sections:
        draft.heading(section.study.id, 2)
        rows = [[variable.name, section.methods[variable.meaning].text] for variable in variables]
        draft.table(["Variable", "Derivation"], rows, widths=(1, 5))


def _external_data(draft: Draft) -> None:
    draft.heading("6. External Data")
    draft.to_write(
        "data from outside the clinical database, such as central laboratories, "
        "and where the financial disclosures came from."
    )


def _site_matters(draft: Draft, sections: list[Section]) -> None:
    draft.heading("7. Site Matters")
    for section in sections:
        for finding in filter(_is_worth_explaining, section.study.findings.all()):
            draft.say(f"{section.study.id}: {finding.message}", "List Bullet")
    draft.to_write(
        "an explanation of each point above, and any closed sites, changes of investigator, "
        "transferred subjects or GCP concerns."
    )


def _is_worth_explaining(finding: Finding) -> bool:
    """Of the notes, only those about screening are."""
    is_minor = finding.severity == Severity.NOTE and "screen" not in finding.code
    return finding.code.startswith(WORTH_EXPLAINING) and not is_minor


def _site_summary(draft: Draft, sections: list[Section]) -> None:
    draft.heading("8. Site Summary")
    for section in sections:
        draft.heading(section.study.id, 2)
        draft.report(summaries.site_summary(section))


def _folder_structure(draft: Draft, package: list[Output], out: Path) -> None:
    draft.heading("9. Folder Structure")
    submitted = [output for output in package if output.path.is_relative_to(out / "m5")]
    rows = [[output.path.relative_to(out).as_posix(), output.title] for output in submitted]
    draft.table(["File", "Content"], rows, widths=(3, 2))


def _source_datasets(draft: Draft, sections: list[Section]) -> None:
    draft.heading("10. Appendix: Source Datasets")
    rows = []
    for section in sections:
        for name, (file, records, _) in sorted(section.study.data.library.row_counts.items()):
            rows.append([section.study.id, name, file, str(records)])
    draft.table(["Study", "Dataset", "File", "Records"], rows)
