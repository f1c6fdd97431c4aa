"""The whole command, cold and with its checks, against `soffice --convert-to pdf`.

python -m benchmarks.tlf REFERENCE_DATA [table] [pilot] [scale] [pdfs]
"""

import shutil
import sys
import tempfile
from pathlib import Path

import pikepdf

from benchmarks.bundling import write_pdf
from benchmarks.long_table import write_long_table
from benchmarks.measure import MODULE5, in_turns, run

PAIRS = 3


def build(outputs, is_cold=True):
    cache = outputs.parent / "cache"
    if is_cold:
        shutil.rmtree(cache, ignore_errors=True)
    return run(*MODULE5, "tlf", outputs, "--cache", cache, "--out", outputs.parent / "out")


def page_count(outputs):
    with pikepdf.open(outputs.parent / "out/tlf.pdf") as pdf:
        return len(pdf.pages)


def against_libreoffice(name, outputs):
    """Its profile is made beforehand, which favors it."""
    office = ["soffice", f"-env:UserInstallation={(outputs.parent / 'profile').as_uri()}", "--headless"]
    run(*office, "--terminate_after_init")
    convert = [*office, "--convert-to", "pdf", "--outdir", outputs.parent / "plain", *outputs.glob("*.rtf")]
    ours, theirs, ratio = in_turns(PAIRS, lambda: build(outputs), lambda: run(*convert))
    print(f"{name}, {page_count(outputs):,} pages: module5 {ours}; soffice {theirs}; times as fast: {ratio}")


def table(outputs):
    """LibreOffice is many times slower on one unbroken table, so this is its better case."""
    write_long_table(outputs / "l-16-2-8-1.rtf", 200, is_paged=True)
    against_libreoffice("A table with a section for each page", outputs)


def pilot(outputs):
    for path in Path(sys.argv[1], "tlf/pilot-rtf").glob("*.rtf"):
        shutil.copyfile(path, outputs / path.name)
    against_libreoffice("The pilot's 30 RTFs", outputs)
    small = min(outputs.glob("*.rtf"), key=lambda path: path.stat().st_size)
    small.write_bytes(small.read_bytes().replace(b"Summary", b"Overview"))
    print(f"The same after one file has changed: {build(outputs, is_cold=False)}")


def scale(outputs):
    seconds = []
    for pages in 1_000, 10_000:
        write_long_table(outputs / "l-16-2-8-1.rtf", pages)
        measured = build(outputs)
        seconds.append(measured.seconds)
        print(f"One table, {page_count(outputs):,} pages: {measured}")
    print(f"Ten times the pages take {seconds[1] / seconds[0]:.1f} times as long")


def pdfs(outputs):
    for number in range(2000):
        write_pdf(outputs / f"t{number}.pdf", f"Table 14.{number}: A title", 3)
    print(f"2,000 PDFs of 3 pages: {build(outputs)}")


if __name__ == "__main__":
    for benchmark in table, pilot, scale, pdfs:
        if benchmark.__name__ in sys.argv[2:] or not sys.argv[2:]:
            with tempfile.TemporaryDirectory() as scratch:
                Path(scratch, "outputs").mkdir()
                benchmark(Path(scratch, "outputs"))
