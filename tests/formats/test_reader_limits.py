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


FAR_CELL = '<Row Index="9999999"><Cell Index="9999"><Data>x</Data></Cell></Row>'
FILES = {
    "data-large.csv": (sparse, "DATASET_MB"),
    "data-large.json": (sparse, "DATASET_MB"),
    "data-inflating.dsjc": (inflating, "DATASET_MB"),
    "data-rows.csv": (text("A,B\n" * 5_000_000), "DATASET_CELLS"),
    "data-rows.ndjson": (text('{"columns": [{"name": "A"}]}' + "\n[1]" * 5_000_000), "DATASET_CELLS"),
    "data-rows.parquet": (lambda path: pq.write_table(pa.table({"A": pa.nulls(5_000_000)}), path), "DATASET_CELLS"),
    "data-rows.xpt": (lambda path: pyreadstat.write_xport(pd.DataFrame({"A": [1.0] * 100_001}), path), "DATASET_CELLS"),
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
