"""Drawing listings, of the real pilot and of a synthetic study, against ReportLab's LongTable and bare streams.

python -m benchmarks.listings DATA [--tenfold]
"""

import io
import sys
import tempfile
import zlib
from itertools import pairwise
from pathlib import Path
from statistics import mean
from xml.sax.saxutils import escape

import openpyxl
from reportlab.lib.pagesizes import landscape, letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import LongTable, Paragraph, SimpleDocTemplate

from benchmarks.measure import MODULE5, median_of, run, timed
from bimo.engine.spec.sheets import SHEETS
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.reader import read_dataset
from submissions.formats.spreadsheets.writer import write_workbook

SITES, SUBJECTS = 127, 5900
COLUMNS = ["USUBJID", "PARAM", "AVISIT", "ADT", "ADY", "AVAL", "ANRLO", "ANRHI", "ANRIND"]
PILOT_COLUMNS = [*COLUMNS[:6], "A1LO", "A1HI", "ANRIND"]
ROUNDS = 3
TABLE_ROWS, STREAM_ROWS = 1_500, 30_000
SAMPLE_SECONDS = 1  # at least, for each sample of a baseline


def list_of_tables():
    """The default listings, with the laboratory and vital signs split by test to make 23."""
    usual = ["a.1", "b.1", "c.1", "c.2", "d.1", "e.1", "f.1", "f.2", "f.3", "g.1", "h.1", "h.2", "i.1"]
    tests = (
        [("ADLB", code) for code in ("ALT", "AST", "CREAT", "GLUC", "HGB", "K")]
        + [("ADVS", code) for code in ("SYSBP", "DIABP", "PULSE")]
        + [("ADEG", "QTCF")]
    )
    split = [
        [f"j.{n}", code, "", name, f'PARAMCD="{code}"', " ".join(COLUMNS), "", ""]
        for n, (name, code) in enumerate(tests, 1)
    ]
    return [SHEETS["Listings"], *([number, *[""] * 7] for number in usual), *split]


def synthetic(folder, scale):
    """Writes the study, and returns what `module5 bimo` takes for it."""
    run(*MODULE5, "example", folder, "--sites", SITES * scale, "--subjects", SUBJECTS * scale)
    write_workbook(folder / "tables.xlsx", {"Listings": list_of_tables()})
    return [folder / "data", "--spec", folder / "tables.xlsx", "--fdf", folder / "fdf.xlsx"]


def draw(study):
    """The whole command, and how many rows it read back from its PDF."""
    with tempfile.TemporaryDirectory() as out:
        measured = run(*MODULE5, "bimo", *study, "--only", "listings", "--out", out)
        report = openpyxl.load_workbook(io.BytesIO(Path(out, "listings-qc.xlsx").read_bytes()), read_only=True)
    return measured, sum(row[5] or 0 for row in report["Rows"].iter_rows(min_row=2, values_only=True))


def laboratory_rows(path, columns):
    """As text, which the baselines are given ready."""
    dataset = read_dataset(Source.of(path), Findings())
    return list(zip(*(dataset.variable(name).text().tolist()[:STREAM_ROWS] for name in columns), strict=True))


def long_table(rows):
    style = ParagraphStyle("cell", fontSize=9, leading=10.5)
    table = LongTable(
        [[Paragraph(cell, style) for cell in row] for row in [COLUMNS, *rows]],
        [110, 170, 60, 65, 40, 50, 50, 50, 60],
        repeatRows=1,
    )
    SimpleDocTemplate(io.BytesIO(), pagesize=landscape(letter)).build([table])


def bare_streams(rows):
    for start in range(0, len(rows), 33):
        cells = (
            f"1 0 0 1 {36 + 80 * x} {540 - 14 * y} Tm({cell})Tj"
            for y, row in enumerate(rows[start : start + 33])
            for x, cell in enumerate(row)
        )
        zlib.compress(" ".join(cells).encode())


def rate_of(baseline, rows):
    """Rows a second. A quick baseline is run again and again, since a moment says little about the machine."""
    times = []
    while sum(times) < SAMPLE_SECONDS:
        times.append(timed(lambda: baseline(rows)))
    return len(rows) * len(times) / sum(times)


def compare(name, study, rows):
    """Each run of ours stands between two samples of each baseline, so that a slow minute falls on them alike.

    Returns our median.
    """
    marked_up = [[escape(cell) for cell in row] for row in rows[:TABLE_ROWS]]
    ours, table_rates, stream_rates = [], [rate_of(long_table, marked_up)], [rate_of(bare_streams, rows)]
    for _ in range(ROUNDS):
        measured, count = draw(study)
        ours.append(measured)
        table_rates.append(rate_of(long_table, marked_up))
        stream_rates.append(rate_of(bare_streams, rows))
    median = sorted(ours, key=lambda measured: measured.seconds)[ROUNDS // 2]
    print(f"{name}, {count:,} rows: {median}, {count / median.seconds:,.0f} rows/s")
    for baseline, sample, rates in ("LongTable", marked_up, table_rates), ("Bare content streams", rows, stream_rates):
        around = map(mean, pairwise(rates))
        ratios = [count / measured.seconds / rate for measured, rate in zip(ours, around, strict=True)]
        print(
            f"  {baseline}, on {len(sample):,} of its rows: {mean(rates):,.0f} rows/s; "
            f"ours is {median_of(ratios)} times that"
        )
    return median


def main(data, is_tenfold):
    pilot = data / "studies/pilot"
    compare("The pilot", [pilot], laboratory_rows(next(pilot.glob("adam/adlbc.*")), PILOT_COLUMNS))
    with tempfile.TemporaryDirectory() as scratch:
        study = synthetic(Path(scratch, "1"), 1)
        once = compare(f"{SITES} sites", study, laboratory_rows(study[0] / "adam/adlb.xpt", COLUMNS))
        if is_tenfold:
            tenfold, count = draw(synthetic(Path(scratch, "10"), 10))
            print(
                f"{SITES * 10:,} sites, {count:,} rows: {tenfold}, {tenfold.seconds / once.seconds:.1f} times as long"
            )


if __name__ == "__main__":
    folders = [argument for argument in sys.argv[1:] if argument != "--tenfold"]
    if len(folders) != 1:
        raise SystemExit(__doc__)
    main(Path(folders[0]), "--tenfold" in sys.argv)
