"""Each file would fill the memory, or take minutes, if its reader looked at its size too late."""

import gzip
import json
import os
import subprocess
import sys
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from submissions.engine import limits
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.reader import read_dataset
from tests.helpers import write_xlsx

LIMITS = {"DATASET_MB": 50, "DATASET_CELLS": 100_000, "ZIP_MB": 50, "ZIP_ENTRIES": 100}
READ_ALL = """
import json, pathlib, resource, sys
from submissions.formats.archives import files_in
from submissions.formats.conditions.grammar import parse
from submissions.formats.datasets.reader import read_dataset
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.reader import read_sheets

resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 500_000_000,) * 2)
readers = {
    "data": lambda path: read_dataset(Source.of(path), Findings()),
    "sheet": lambda path: read_sheets(Source.of(path), Findings()),
    "zip": lambda path: files_in(path, path.with_suffix("")),
    "condition": lambda path: parse(path.read_text()),
}
remedies = {}
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        readers[path.name.partition("-")[0]](path)
    except Refusal as refusal:
        remedies[path.name] = refusal.finding.remedy
print(json.dumps(remedies))
"""


def sparse(path):
    with path.open("wb") as file:
        file.write(b"{" if path.suffix == ".json" else b"A,B\n")
        file.truncate(2_000_000_000)


def inflating(path):
    with gzip.open(path, "wb", compresslevel=1) as file:
        file.write(b" " * 60_000_000)


def xlsx_with(old, new):
    def write(path):
        with zipfile.ZipFile(write_xlsx(path, ["A1:B1"], Sheet=[["Title"], ["Site"]])) as plain:
            parts = {name: plain.read(name).replace(old, new) for name in plain.namelist()}
        zip_of(parts)(path)

    return write


def zip_of(parts):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)

    return write


def text(content):
    return lambda path: path.write_text(content)


def parquet_of(column, **options):
    return lambda path: pq.write_table(pa.table({"A": column()}), path, compression="zstd", **options)


def one_long_text():
    return pa.DictionaryArray.from_arrays(pa.array([0] * 5000), ["x" * 200_000])


def repeated_text():
    return pa.chunked_array([pa.array(["x" * 200_000])] * 300)


def shared_string(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 5000)


def shared_string_97(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for row in range(5000):
        sheet.write(row, 0, "x" * 32_000)
    book.save(path)


def merged_text(path):
    write_xlsx(path, ["A1:A5000"], Sheet=[["x" * 32_000], *[["", "y"]] * 5000])


SHARED_FORMULA = b'<c><f t="shared" si="0">' + b"1+" * 20_000 + b"1</f></c>" + b'<c><f t="shared" si="0"/></c>' * 5000
FAR_CELL = '<Row Index="9999999"><Cell Index="9999"><Data>x</Data></Cell></Row>'
FILES = {
    "data-large.csv": (sparse, "DATASET_MB"),
    "data-large.json": (sparse, "DATASET_MB"),
    "data-inflating.dsjc": (inflating, "DATASET_MB"),
    "data-rows.csv": (text("A,B\n" * 5_000_000), "DATASET_CELLS"),
    "data-rows.ndjson": (text('{"columns": [{"name": "A"}]}' + "\n[1]" * 5_000_000), "DATASET_CELLS"),
    "data-rows.parquet": (lambda path: pq.write_table(pa.table({"A": pa.nulls(5_000_000)}), path), "DATASET_CELLS"),
    "data-rows.xpt": (lambda path: pyreadstat.write_xport(pd.DataFrame({"A": [1.0] * 100_001}), path), "DATASET_CELLS"),
    "data-text.parquet": (parquet_of(one_long_text, store_schema=False), "DATASET_MB"),
    "data-dictionary.parquet": (parquet_of(one_long_text), "DATASET_MB"),
    "data-delta.parquet": (
        parquet_of(repeated_text, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"),
        "DATASET_MB",
    ),
    "sheet-shared.xlsx": (shared_string, "EXPANSION"),
    "sheet-shared.xls": (shared_string_97, "EXPANSION"),
    "sheet-formula.xlsx": (xlsx_with(b"</row></sheetData>", SHARED_FORMULA + b"</row></sheetData>"), "EXPANSION"),
    "sheet-merged-text.xlsx": (merged_text, "EXPANSION"),
    "sheet-large.csv": (sparse, "SHEET_CELLS"),
    "sheet-rows.csv": (text("A,B\n" * 5_000_000), "SHEET_CELLS"),
    "sheet-merged.xlsx": (xlsx_with(b'mergeCell ref="A1:B1"', b'mergeCell ref="A1:XFD1048576"'), "SHEET_CELLS"),
    "sheet-far.xlsx": (xlsx_with(b'r="A2"', b'r="XFD1048576"'), "SHEET_CELLS"),
    "sheet-far.xls": (
        text(f'<Workbook xmlns="urn:office:spreadsheet"><Worksheet>{FAR_CELL}</Worksheet></Workbook>'),
        "SHEET_CELLS",
    ),
    "zip-large.zip": (lambda path: zip_of({"a": b" " * 60_000_000})(path), "ZIP_MB"),
    "zip-many.zip": (zip_of({str(n): b"" for n in range(101)}), "ZIP_ENTRIES"),
    "condition-deep.txt": (text("not " * 5000 + "X"), "CONDITION_DEPTH"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_each_limit_is_a_quick_refusal_that_names_its_setting(tmp_path):
    for name, (write, _) in FILES.items():
        write(tmp_path / name)
    settings = os.environ | {f"MODULE5_MAX_{name}": str(most) for name, most in LIMITS.items()}
    settings |= {"ARROW_DEFAULT_MEMORY_POOL": "system", "MALLOC_ARENA_MAX": "1"}  # or reserved addresses fill the cap
    ran = subprocess.run(
        [sys.executable, "-c", READ_ALL, tmp_path], env=settings, capture_output=True, text=True, timeout=120
    )
    assert ran.returncode == 0, ran.stderr
    named = {name: remedy.rpartition("MODULE5_MAX_")[2] for name, remedy in json.loads(ran.stdout).items()}
    assert named == {name: f"{limit}." for name, (_, limit) in FILES.items()}


def test_sas7bdat_is_refused_by_the_size_that_it_states(reference, monkeypatch):
    monkeypatch.setenv("MODULE5_MAX_DATASET_CELLS", "100")
    with pytest.raises(Refusal, match="DATASET_CELLS"):
        read_dataset(Source.of(reference / "studies/pilot-sas7bdat/dm.sas7bdat"), Findings())


def test_a_small_parquet_file_of_much_text_is_refused_by_default(tmp_path):
    parquet_of(one_long_text, store_schema=False)(tmp_path / "ae.parquet")
    with pytest.raises(Refusal, match="ae.parquet: .*MODULE5_MAX_EXPANSION"):
        read_dataset(Source.of(tmp_path / "ae.parquet"), Findings())


def test_sas7bdat_counts_its_text_and_not_its_padding(reference, monkeypatch):
    source = Source.of(reference / "studies/pilot-sas7bdat/dm.sas7bdat")
    frame, _ = pyreadstat.read_sas7bdat(source.path)
    letters = sum(len(value) for value in frame.to_numpy().flat if isinstance(value, str))
    monkeypatch.setenv("MODULE5_MAX_EXPANSION", "0")
    monkeypatch.setattr(limits, "HARMLESS_BYTES", letters)
    assert len(read_dataset(source, Findings())) == len(frame)
    monkeypatch.setattr(limits, "HARMLESS_BYTES", letters - 1)
    with pytest.raises(Refusal, match="EXPANSION"):
        read_dataset(source, Findings())
