"""Telling whether a file is a dataset, and which. It does without pandas, which most uploads never need."""

import re
from pathlib import PurePosixPath

from submissions.engine.runs import Source
from submissions.formats.decoding import marked_encoding

SUFFIXES = (".xpt", ".xport", ".v5xpt", ".v8xpt", ".sas7bdat", ".json", ".ndjson", ".dsjc", ".parquet", ".csv", ".tsv")
SAS7BDAT_MAGIC = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


def format_of(source: Source) -> str:
    """The name of the file's dataset format, or nothing."""
    with source.path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"HEADER RECORD*******LIB"):
        return "XPT"
    if head[12:32] == SAS7BDAT_MAGIC:
        return "sas7bdat"
    if head.startswith(b"PAR1"):
        return "Parquet"
    name = source.name.lower()
    text = head.decode(marked_encoding(head) or "latin-1", errors="ignore").lstrip()
    if _is_dataset_json(name, head, text):
        return "Dataset-JSON"
    return "CSV" if _is_csv(name, text) else ""


def _is_dataset_json(name: str, head: bytes, text: str) -> bool:
    if is_compressed(head):
        return name.endswith((*SUFFIXES, "json.gz"))
    return text.startswith("{") and ('"datasetJSON' in text or name.endswith(SUFFIXES))


def _is_csv(name: str, text: str) -> bool:
    """Takes any .csv, and a .txt whose first line has a USUBJID column; leaves a .txt of prose."""
    if name.endswith((".csv", ".tsv")):
        return True
    has_subject_column = re.match(r'.*\bUSUBJID"?[,;\t|]', text, re.I)
    return bool(has_subject_column) and name.endswith((*SUFFIXES, ".txt"))


def is_dataset(source: Source) -> bool:
    """True also of a broken file that is named like a dataset, so that it gets its error."""
    return bool(format_of(source)) or source.name.lower().endswith(SUFFIXES)


def dataset_name(source: Source) -> str:
    """ADSL for adsl.xpt, “adsl (2).xpt” and “adsl - Copy.json.gz”."""
    stem = PurePosixPath(source.name).name.split(".")[0]
    stem = re.sub(r"(\s*\(\d+\)|[\s-]+copy)+$", "", stem, flags=re.I)
    return (source.dataset or re.sub(r"\W+", "_", stem).strip("_") or "DATA").upper()


def is_compressed(head: bytes) -> bool:
    return head[:2] in (b"\x1f\x8b", b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")
