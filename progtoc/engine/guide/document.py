"""The section as a Word document, checked against the copies that it names."""

import zipfile
from pathlib import Path

from progtoc.engine.guide.section import MACRO_USED, PROGRAM_NAME, Section
from submissions.engine.findings import Findings, Location, listed
from submissions.engine.operating_system import remove_file
from submissions.engine.runs import Output, Use
from submissions.formats.spreadsheets.writer import CREATED
from submissions.formats.word import Draft
from submissions.formats.word_file import write_docx
from submissions.formats.xml import parse_xml

FILE = "adrg-section-7.docx"
TITLE = "7. Submission of Programs"


def write_guide(
    section: Section, copies: list[Path], left_out: set[str], out: Path, findings: Findings
) -> list[Output]:
    """`left_out` names the copies that have no place in the section: those of SDTM, or of datasets with no class."""
    draft = Draft(TITLE, CREATED)
    draft.heading(TITLE)
    draft.say_parts(section.opening)
    for part in section.parts:
        draft.heading(part.title, 2)
        if part.rows:
            draft.table(part.headings, part.rows, part.widths)
        else:
            draft.say("None is submitted.")
    write_docx(draft, out / FILE)
    named = names_in(out / FILE)
    written = {copy.name for copy in copies if copy.is_file()}
    if differing := sorted((named - written) | (written - named - left_out)):
        remove_file(out / FILE)
        message = f"The reviewer's guide and the copies differ in {listed(differing)}, so the guide is not offered."
        remedy = "Check that the disk has room and build again. If it happens again, report it."
        findings.error("progtoc.guide-read-back", message, Location(FILE), remedy)
        return []
    return [Output(out / FILE, "Section 7 of the analysis data reviewer's guide, to paste in", Use.WORKING)]


def names_in(path: Path) -> set[str]:
    """The programs and macro files that the saved document names, read without the library that wrote it."""
    with zipfile.ZipFile(path) as archive:
        document = parse_xml(archive.read("word/document.xml"), Location(path.name))
    names = set()
    for table in document.iter("tbl"):
        headings, *rows = [
            [[line.text or "" for line in cell.iter("t")] for cell in row.iter("tc")] for row in table.iter("tr")
        ]
        for heading, *cells in zip(headings, *rows, strict=True):
            if heading in ([PROGRAM_NAME], [MACRO_USED]):
                names |= {line for cell in cells for line in cell if not line.endswith("(not submitted)")}
    return names
