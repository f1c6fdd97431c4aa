"""The table of contents as PDF, workbook and CSV."""

import json
from pathlib import Path

import pikepdf

from progtoc.engine.options import Options
from progtoc.engine.table.rows import BOTH, PARTIAL, PARTIAL_BOTH, ROWS_FILE, Row
from submissions.checks.pdf_structure import linked_file
from submissions.engine.findings import Findings
from submissions.engine.runs import Output, Use
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle
from submissions.formats.pdf.reading.links import Destinations
from submissions.formats.pdf.reading.read_back import failed_read_back
from submissions.formats.pdf.report import ReportTable, write_report
from submissions.formats.spreadsheets.writer import Cell, Rows, csv_bytes, write_workbook

TITLE = "Programs Submitted: Table of Contents"
FOOTNOTES = {
    "Source": "Read From: Source means that the row comes from the program's code, and not from a log of its run.",
    PARTIAL: f"Read From: {PARTIAL} means that the log is cut off, so inputs, outputs and macros may be missing.",
    BOTH: f"Read From: {BOTH} means that code which the log does not cover was read from the program.",
    PARTIAL_BOTH: f"Read From: {PARTIAL_BOTH} means that the log is cut off, and the rest was read from the program.",
}
LISTS = "Input Dataset", "Global Macro Used"


def write_table(
    rows: list[Row],
    datasets: dict[str, str],
    macros: dict[str, str],
    options: Options,
    out: Path,
    findings: Findings,
    more_sheets: dict[str, Rows] | None = None,
) -> list[Output]:
    """`datasets` and `macros` hold each one's link."""
    cells = [row.cells(options) for row in rows]
    links = {
        "Program Name": {row.program: row.program for row in rows},
        "Output Name": {row.output: datasets[row.dataset] for row in rows if row.dataset in datasets and row.output},
        "Input Dataset": datasets,
        "Global Macro Used": macros,
    }
    pdf = out / "programs/program-toc.pdf"
    _write_pdf(cells, links, options, pdf, findings)
    sheet: list[list[Cell]] = [list(cells[0])]
    for row_cells in cells:
        sheet.append([int(text) if heading == "Size (KB)" else text for heading, text in row_cells.items()])
    write_workbook(out / "program-toc.xlsx", {"Programs": sheet, "Evidence": _evidence(rows), **(more_sheets or {})})
    (out / "program-toc.csv").write_bytes(csv_bytes(sheet))
    (out / ROWS_FILE).parent.mkdir(exist_ok=True)
    (out / ROWS_FILE).write_text(json.dumps(rows, default=vars), encoding="utf-8", newline="\n")
    return [
        Output(pdf, "Program table of contents", Use.MAIN),
        Output(
            out / "program-toc.xlsx",
            "The same rows, with the evidence for each entry and the guide's tables",
            Use.WORKING,
        ),
        Output(out / "program-toc.csv", "The same rows", Use.WORKING),
        Output(out / ROWS_FILE, "The rows", Use.PAGE),
    ]


def _write_pdf(
    cells: list[dict[str, str]], links: dict[str, dict[str, str]], options: Options, path: Path, findings: Findings
) -> None:
    headings = list(cells[0])
    rows = [[_broken(heading, text) for heading, text in row.items()] for row in cells]
    read_from = {row["Read From"] for row in cells}
    footnotes = [text for word, text in FOOTNOTES.items() if word in read_from]
    table = ReportTable(TITLE, headings, rows, [headings.index("Size (KB)")], footnotes, links=links)
    details = {"Sponsor": options.sponsor, "Study": options.study, "Version": options.version}
    corner = [f"{label}: {text}" for label, text in details.items() if text]
    bundle = Bundle([TITLE, *corner], Paper(options.paper), Fonts(), options.study, findings)
    write_report([table], bundle, corner, path)
    bundle.fonts.report(findings)
    _read_links_back(path, _link_targets(headings, rows, links))


def _link_targets(headings: list[str], rows: list[list[str]], links: dict[str, dict[str, str]]) -> set[str]:
    targets = set()
    for row in rows:
        for heading, text in zip(headings, row, strict=True):
            names = (line.removesuffix(",") for line in text.split("\n"))
            targets |= {links[heading][name] for name in names if name in links.get(heading, ())}
    return targets


def _read_links_back(path: Path, meant: set[str]) -> None:
    with pikepdf.open(path) as pdf:
        printed = {linked_file(link) for _, link in Destinations(pdf).links()} - {""}
    programs = [path.parent / target for target in printed if "/" not in target]
    if printed != meant or not all(program.exists() for program in programs):
        raise failed_read_back(path, "its links do not lead to the programs")


def _broken(heading: str, text: str) -> str:
    """Each link has a line of its own. The location is the folder alone, to leave room for the other columns."""
    if heading == "Location":
        return text.rpartition("/")[0].replace("/analysis/adam/", "/\nanalysis/adam/")
    return text.replace(", ", ",\n") if heading in LISTS else text


def _evidence(rows: list[Row]) -> list[list[Cell]]:
    entries: dict[tuple[Cell, ...], None] = {}
    for row in rows:
        made = {row.output: row.made} if row.made else {}
        for what, found in ("Output", made), ("Input", row.inputs), ("Macro", row.macros):
            for name, evidence in found.items():
                entries[row.program, what, name, evidence.file, evidence.line, evidence.text] = None
    return [["Program Name", "Entry", "Name", "File", "Line", "Text"], *map(list, entries)]
