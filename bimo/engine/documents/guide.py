"""A draft of the reviewer's guide, in Word, with all that the build knows."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import docx
from docx.enum.text import WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.shared import Inches, Pt, RGBColor

from bimo.engine.clinsite.section import Section
from bimo.engine.documents import summaries
from bimo.engine.spec.sheets import SpecRow
from submissions.engine.findings import Severity
from submissions.engine.runs import Output, Use
from submissions.formats.archives import zip_entry
from submissions.formats.pdf.report import ReportTable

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


class _Draft:
    def __init__(self, stamp: datetime):
        self.document = docx.Document()
        for name in ("Normal", "Title", "Heading 1", "Heading 2"):
            font = self.document.styles[name].font
            font.name, font.color.rgb = "Arial", RGBColor(0, 0, 0)
            fonts = self.document.styles[name].element.rPr.rFonts
            for theme in [key for key in fonts.attrib if key.endswith("heme")]:  # a theme's font would win over ours
                del fonts.attrib[theme]
        self.document.styles["Normal"].font.size = Pt(10)
        page = self.document.sections[0]
        page.left_margin = page.right_margin = Inches(1)
        properties = self.document.core_properties
        properties.author, properties.comments, properties.title = "", "", "BIMO Reviewer's Guide"
        properties.created = properties.modified = stamp

    def heading(self, text: str, level: int = 1) -> None:
        self.document.add_heading(_xml_safe(text), level)

    def say(self, text: str, style: str | None = None) -> None:
        self.document.add_paragraph(_xml_safe(text), style)

    def to_write(self, text: str) -> None:
        self.document.add_paragraph().add_run(f"[To be written: {text}]").font.highlight_color = WD_COLOR_INDEX.YELLOW

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float] = ()) -> None:
        table = self.document.add_table(0, len(headings), "Table Grid")
        shares = widths or [
            min(max(len(row[n]) for row in [[word[:13] for word in headings], *rows]), 32) + 4
            for n in range(len(headings))
        ]
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Inches(6.5 * share / sum(shares))
        for number, texts in enumerate([headings, *rows]):
            row = table.add_row()
            for cell, text in zip(row.cells, texts, strict=True):
                run = cell.paragraphs[0].add_run(_xml_safe(text))
                run.bold, run.font.size = number == 0, Pt(9)
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit" if number else "w:tblHeader"))
        self.say("")

    def report(self, table: ReportTable) -> None:
        self.table(table.headings, table.rows)

    def save(self, path: Path) -> None:
        saved = io.BytesIO()
        self.document.save(saved)
        with zipfile.ZipFile(saved) as stamped, zipfile.ZipFile(path, "w") as timeless:
            for name in stamped.namelist():
                timeless.writestr(zip_entry(name), stamped.read(name))


def _xml_safe(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def write_draft_guide(
    sections: list[Section], listings: list[list[SpecRow]], package: list[Output], out: Path, stamp: datetime
) -> Output:
    draft = _Draft(stamp)
    draft.heading("BIMO Reviewer's Guide", 0)
    draft.say(
        f"{sections[0].study.sponsor}\n{', '.join(section.study.id for section in sections)}\nDraft of "
        f"{stamp:%Y-%m-%d}".strip()
    )
    draft.to_write(
        "each part marked like this one. Then remove the marks, save as PDF with bookmarks, and upload it to the study."
    )
    draft.heading("1. Introduction")
    draft.say(
        "This guide describes the information, listings and site-level dataset supplied for the planning "
        "of Bioresearch Monitoring (BIMO) inspections."
    )
    draft.to_write("the product, the indication, and what was agreed with FDA about which studies are included.")
    draft.heading("2. Studies")
    draft.table(
        ["Study", "Title", "Sites", "Screened", "Treated"],
        [[s.study.id, s.study.title, str(len(s.sites)), *summaries.site_summary(s).rows[-1][3:5]] for s in sections],
    )
    _parts(draft, sections, listings)
    draft.heading("6. External Data")
    draft.to_write(
        "data from outside the clinical database, such as central laboratories, "
        "and where the financial disclosures came from."
    )
    draft.heading("7. Site Matters")
    for section in sections:
        for finding in section.study.findings.all():
            if finding.code.startswith(WORTH_EXPLAINING) and (
                finding.severity != Severity.NOTE or "screen" in finding.code
            ):
                draft.say(f"{section.study.id}: {finding.message}", "List Bullet")
    draft.to_write(
        "an explanation of each point above, and any closed sites, changes of investigator, "
        "transferred subjects or GCP concerns."
    )
    draft.heading("8. Site Summary")
    for section in sections:
        draft.heading(section.study.id, 2)
        draft.report(summaries.site_summary(section))
    draft.heading("9. Folder Structure")
    draft.table(
        ["File", "Content"],
        [
            [each.path.relative_to(out).as_posix(), each.title]
            for each in package
            if each.path.is_relative_to(out / "m5")
        ],
        (3, 2),
    )
    draft.heading("10. Appendix: Source Datasets")
    counts = [
        [s.study.id, name, file, str(rows)]
        for s in sections
        for name, (file, rows, _) in sorted(s.study.data.library.row_counts.items())
    ]
    draft.table(["Study", "Dataset", "File", "Records"], counts)
    draft.save(out / DRAFT)
    return Output(out / DRAFT, "Draft reviewer's guide, to be completed", Use.WORKING)


def _parts(draft: _Draft, sections: list[Section], listings: list[list[SpecRow]]) -> None:
    draft.heading("3. Part I: Study and Investigator Information")
    for section in sections:
        draft.heading(section.study.id, 2)
        draft.report(summaries.investigators(section))
        if section.study.spec["Entities"]:
            draft.report(summaries.entities(section))
        else:
            draft.to_write("the entities to which work was contracted, or that there were none.")
    draft.to_write("where in the submission the protocol, its amendments and the annotated CRF are.")
    draft.heading("4. Part II: Subject-Level Listings by Site")
    for section, rows in zip(sections, listings, strict=True):
        draft.heading(section.study.id, 2)
        if rows:
            draft.table(
                ["Number", "Title", "Population", "Source"],
                [[row["Number"], row["Title"], row["Population"], row["Dataset"] or "None"] for row in rows],
            )
        else:
            draft.to_write("the listings that are supplied.")
    draft.heading("5. Part III: Site-Level Dataset")
    layout = sections[0].study.layout
    draft.say(
        f"clinsite.xpt has {sum(len(section.rows) for section in sections)} rows and "
        f"{len(layout.variables)} variables. Counts repeat on the row of each endpoint, "
        "and SCREEN on each row of a site."
    )
    for section in sections:
        draft.heading(section.study.id, 2)
        draft.table(
            ["Variable", "Derivation"],
            [[each.name, section.methods[each.meaning].text] for each in layout.variables],
            (1, 5),
        )
