"""Bundling 2,921 ready PDFs, against a plain pypdf loop, `mutool merge` and `qpdf`.

python -m benchmarks.bundling
"""

import shutil
import sys
import tempfile
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from benchmarks.listings import SITES, list_of_tables
from benchmarks.measure import MODULE5, in_turns, run
from submissions.formats.spreadsheets.writer import write_workbook

PYPDF = """
import pathlib, sys, pypdf
writer = pypdf.PdfWriter()
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    writer.append(path, outline_item=path.stem)
writer.write(sys.argv[2])
"""


def write_pdf(path, title, pages):
    canvas = Canvas(str(path), pagesize=(792, 612))
    canvas.bookmarkPage("start")
    canvas.addOutlineEntry(title, "start")  # as SAS gives each output
    for page in range(pages):
        canvas.setFont("Courier", 9)
        canvas.drawString(36, 550, title)
        for row in range(30):
            canvas.drawString(36, 520 - 14 * row, f"{path.stem}-{page}-{row}  Headache  2024-01-31  MILD  RECOVERED")
        canvas.showPage()
    canvas.save()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, numbers = Path(scratch), [row[0] for row in list_of_tables()[1:]]
        (folder / "pdfs").mkdir()
        for site in range(SITES):
            for n, number in enumerate(numbers):
                write_pdf(
                    folder / "pdfs" / f"STUDY_BIMO_{101 + site:04}_{number.replace('.', '_')}.pdf",
                    f"Listing {number}",
                    1 + (n >= 13),
                )
        write_workbook(
            folder / "tables.xlsx",
            {"Listings": [["Number", "Title"], *([number, f"The title of {number}"] for number in numbers)]},
        )
        bundle = ["bimo", "--spec", folder / "tables.xlsx", "--listing-files", folder / "pdfs", "--out", folder / "out"]
        ours, loop, ratio = in_turns(
            9,
            lambda: run(*MODULE5, *bundle),
            lambda: run(sys.executable, "-c", PYPDF, folder / "pdfs", folder / "pypdf.pdf"),
        )
        print(f"module5: {ours}; pypdf loop: {loop}; times as fast: {ratio}")
        files = sorted(path.name for path in (folder / "pdfs").iterdir())
        for command in (
            ["mutool", "merge", "-o", "../m.pdf", *files],
            ["qpdf", "--empty", "--pages", *files, "--", "../q.pdf"],
        ):
            if shutil.which(command[0]):
                print(f"{command[0]}, with no bookmarks or contents: {run(*command, cwd=folder / 'pdfs')}")
