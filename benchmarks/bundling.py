"""Bundling 2,921 ready PDFs through `tlf` and `bimo`, against a plain pypdf loop.

python -m benchmarks.bundling [ROUNDS]
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from benchmarks.listings import SITES, SUBJECTS, list_of_tables
from benchmarks.measure import MODULE5, run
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


def write_inputs(folder):
    """The listings, with a titles sheet for `tlf`, and the study and its list of tables for `bimo`."""
    run(*MODULE5, "example", folder, "--sites", SITES, "--subjects", SUBJECTS)
    numbers = [row[0] for row in list_of_tables()[1:]]
    titles = [["File", "Number", "Title"]]
    (folder / "pdfs").mkdir()
    for site in range(101, 101 + SITES):
        for n, number in enumerate(numbers, 1):
            row = [
                f"STUDY_BIMO_{site:04}_{number.replace('.', '_')}.pdf",
                f"Listing {site}.{n}",
                f"Records of {number}",
            ]
            write_pdf(folder / "pdfs" / row[0], " ".join(row[1:]), 1 + (n > 13))
            titles.append(row)
    write_workbook(folder / "titles.xlsx", {"Titles": titles})
    tables = [["Number", "Title"], *([number, f"Records of {number}"] for number in numbers)]
    write_workbook(folder / "tables.xlsx", {"Listings": tables})
    return titles[1:]


def commands(folder):
    bundle = ["--spec", folder / "tables.xlsx", "--listing-files", folder / "pdfs"]
    with_data = ["bimo", folder / "data", "--fdf", folder / "fdf.xlsx", *bundle]
    return {
        "tlf with a titles sheet": ["tlf", folder / "pdfs", "--toc", folder / "titles.xlsx"],
        "bimo with the study's data, the listings only": [*with_data, "--only", "listings"],
        "bimo with the study's data, the whole package": with_data,
    }


def one_round(folder, command, changed):
    """With an empty cache, the loop, and after one file has changed."""
    ours = [*MODULE5, *command, "--cache", folder / "cache", "--out", folder / "out"]
    shutil.rmtree(folder / "cache", ignore_errors=True)
    first = run(*ours)
    loop = run(sys.executable, "-c", PYPDF, folder / "pdfs", folder / "pypdf.pdf")
    name, number, title = changed
    write_pdf(folder / "pdfs" / name, f"{number} {title}", 3)
    return first, loop, run(*ours)


def against(ours, loops):
    ratios = sorted(loop.seconds / timed.seconds for timed, loop in zip(ours, loops, strict=True))
    spread = f"{statistics.median(ratios):.2f} times as fast ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    return f"{median_of(ours)}, {spread}"


def median_of(runs):
    return sorted(runs, key=lambda timed: timed.seconds)[len(runs) // 2]


if __name__ == "__main__":
    rounds = int(sys.argv[1]) if sys.argv[1:] else 3
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unchanged = write_inputs(folder)
        for name, command in commands(folder).items():
            firsts, loops, agains = zip(
                *(one_round(folder, command, unchanged.pop()) for _ in range(rounds)), strict=True
            )
            print(f"{name}, {rounds} rounds. The pypdf loop: {median_of(loops)}")
            print(f"  with an empty cache: {against(firsts, loops)}")
            print(f"  after one file has changed: {against(agains, loops)}")
