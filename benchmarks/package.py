"""`module5 check` on a synthetic study, as a folder and as a ZIP: python -m benchmarks.package [GIGABYTES]"""

import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
import pyreadstat

from benchmarks.measure import MODULE5, run
from submissions.formats.datasets.xport_cards import CARD, HEADER

SHARES = {"tabulations/sdtm/lb.xpt": 0.4, "analysis/adam/datasets/adlb.xpt": 0.6}  # of the study's size
RECORDS = 8_000  # a multiple of 80, so that they fill whole cards and can be repeated
DEFINE = """<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.0"
xmlns:xlink="http://www.w3.org/1999/xlink"><Study><GlobalVariables><StudyName>BIG-1</StudyName></GlobalVariables>
<MetaDataVersion def:DefineVersion="2.0.0">{}</MetaDataVersion></Study></ODM>"""
GROUP = """<ItemGroupDef OID="{0}" Name="{0}" def:ArchiveLocationID="{0}">
<def:leaf ID="{0}" xlink:href="{1}"/></ItemGroupDef>"""


def write(path, columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = pd.DataFrame({"STUDYID": "BIG-1", **columns})
    pyreadstat.write_xport(frame, str(path), table_name=path.stem.upper(), file_format_version=5)


def write_large(path, size):
    texts = {f"TEXT{column}": [f"Value {row * column}" for row in range(RECORDS)] for column in range(20)}
    numbers = {f"NUMBER{column}": [row / 7 for row in range(RECORDS)] for column in range(20)}
    write(path, texts | numbers)
    data = path.read_bytes()
    records = data[data.index(HEADER + b"OBS") + CARD :]
    with path.open("ab") as file:
        while file.tell() < size:
            file.write(records)


def write_study(study, size):
    write(study / "tabulations/sdtm/ts.xpt", {"TSPARMCD": ["SSTDTC"], "TSVAL": ["2020-01-31"]})
    write(study / "tabulations/sdtm/dm.xpt", {"USUBJID": ["1"]})
    write(study / "analysis/adam/datasets/adsl.xpt", {"USUBJID": ["1"]})
    for name, share in SHARES.items():
        write_large(study / name, size * share)
        folder = (study / name).parent
        groups = "".join(GROUP.format(path.stem.upper(), path.name) for path in folder.glob("*.xpt"))
        (folder / "define.xml").write_text(DEFINE.format(groups), encoding="utf-8")


def main(gigabytes):
    with tempfile.TemporaryDirectory() as scratch:
        tree, zipped = Path(scratch, "tree"), Path(scratch, "tree.zip")
        write_study(tree / "m5/datasets/big-1", gigabytes * 1e9)
        print(f"Folder: {run(*MODULE5, 'check', tree, '--out', Path(scratch, 'out'), statuses=(0, 1))}", flush=True)
        with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path in sorted(tree.rglob("*")):
                archive.write(path, path.relative_to(tree))
        print(f"ZIP: {run(*MODULE5, 'check', zipped, '--out', Path(scratch, 'out'), statuses=(0, 1))}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 5)
