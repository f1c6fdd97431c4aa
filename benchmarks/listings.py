"""Generating listings: 127 sites by 23 listings, against ReportLab's LongTable and bare content streams.

python -m benchmarks.listings [--tenfold]
"""

import io
import sys
import tempfile
import zlib
from pathlib import Path

import openpyxl
import pyreadstat
from reportlab.lib.pagesizes import landscape, letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import LongTable, Paragraph, SimpleDocTemplate

from benchmarks.measure import MODULE5, run, timed
from bimo.engine.spec.sheets import SHEETS
from submissions.formats.spreadsheets.writer import write_workbook

SITES, SUBJECTS = 127, 5900
COLUMNS = ["USUBJID", "PARAM", "AVISIT", "ADT", "ADY", "AVAL", "ANRLO", "ANRHI", "ANRIND"]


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


def generate(folder, scale):
    run(*MODULE5, "example", folder, "--sites", SITES * scale, "--subjects", SUBJECTS * scale)
    write_workbook(folder / "tables.xlsx", {"Listings": list_of_tables()})
    measured = run(
        *MODULE5,
        "bimo",
        folder / "data",
        "--spec",
        folder / "tables.xlsx",
        "--fdf",
        folder / "fdf.xlsx",
        "--only",
        "listings",
        "--out",
        folder / "out",
    )
    report = openpyxl.load_workbook(folder / "out/listings-qc.xlsx", read_only=True)["Rows"]
    rows = sum(row[5] for row in report.iter_rows(min_row=2, values_only=True))
    print(f"{SITES * scale} sites, {rows:,} rows: {measured}, {rows / measured.seconds:,.0f} rows/s")
    return measured, rows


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        ours, count = generate(Path(scratch, "1"), 1)
        sample = (
            pyreadstat.read_xport(f"{scratch}/1/data/adam/adlb.xpt", row_limit=30_000)[0][COLUMNS]
            .astype(str)
            .to_numpy()
            .tolist()
        )
        for name, writer, rows in (
            ("LongTable", long_table, sample[:1500]),
            ("Bare content streams", bare_streams, sample),
        ):
            rate = len(rows) / timed(lambda: writer(rows))  # noqa: B023
            print(
                f"{name}, {len(rows):,} of those rows: {rate:,.0f} rows/s; "
                f"ours is {count / ours.seconds / rate:.2f} times that"
            )
        if "--tenfold" in sys.argv:
            print(
                "Ten times the size takes "
                f"{generate(Path(scratch, '10'), 10)[0].seconds / ours.seconds:.1f} times as long"
            )
