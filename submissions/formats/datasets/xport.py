"""Writing SAS transport files as FDA takes them: version 5, ASCII, nothing cut."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import pyreadstat

from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset, Type
from submissions.formats.datasets.sas import read_xport

NAME = re.compile(r"[A-Z_][A-Z0-9_]{0,7}")
LABEL_LENGTH = 40
VALUE_LENGTH = 200
SAS_FORMATS = {Type.DATE: "DATE9.", Type.DATETIME: "DATETIME20.", Type.TIME: "TIME8."}
STAMP_OFFSETS = (144, 160, 464, 480)  # created and modified, of the library and of its member
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


def faults(dataset: Dataset) -> Iterator[tuple[str, str, str]]:
    """Each way in which the dataset breaks version 5's rules: code, variable and message."""
    for name, label in [(dataset.name, dataset.label), *((n, dataset.labels.get(n, "")) for n in dataset.types)]:
        if not NAME.fullmatch(name):
            yield "xpt.name", name, f"{name} is not a SAS name of at most 8 characters."
        if len(label) > LABEL_LENGTH or not label.isascii():
            yield "xpt.label", name, f"The label of {name} is not ASCII of at most {LABEL_LENGTH} characters."
    for name, kind in dataset.types.items():
        if kind == Type.TEXT:
            distinct = dataset.frame[name].unique().tolist()
            if not all(map(str.isascii, distinct)):
                yield "xpt.not-ascii", name, f"{name} has values that are not ASCII."
            if any(len(value.encode()) > VALUE_LENGTH for value in distinct):
                yield "xpt.value-length", name, f"{name} has values of more than {VALUE_LENGTH} bytes."


def write_xport(dataset: Dataset, path: Path, stamp: datetime) -> dict[str, int]:
    """Write the file, prove that it reads back the same, and return each variable's length in it."""
    for code, name, message in faults(dataset):  # the library would cut or write these without a word
        raise Refusal(code, message, Location(path.name, variable=name), "Correct it in the spec or layout.")
    path.parent.mkdir(parents=True, exist_ok=True)
    pyreadstat.write_xport(
        dataset.frame,
        str(path),
        file_label=dataset.label,
        column_labels=[dataset.labels.get(name, "") for name in dataset.frame.columns],
        table_name=dataset.name,
        file_format_version=5,
        variable_format={name: SAS_FORMATS[kind] for name, kind in dataset.types.items() if kind in SAS_FORMATS},
    )
    with path.open("r+b") as file:  # the library stamps the clock's time, which would make equal builds differ
        for offset in STAMP_OFFSETS:
            file.seek(offset)
            file.write(f"{stamp:%d}{MONTHS[stamp.month - 1]}{stamp:%y:%H:%M:%S}".encode())
    read_back(dataset, path)
    return dict(pyreadstat.read_xport(str(path), metadataonly=True)[1].variable_storage_width)


def read_back(dataset: Dataset, path: Path) -> None:
    stored = read_xport(Source.of(path), Findings(), "")
    if list(stored.types.items()) != list(dataset.types.items()) or len(stored) != len(dataset):
        raise _differs(path, "")
    for name, kind in dataset.types.items():
        meant, found = dataset.frame[name].to_numpy(), stored.frame[name].to_numpy()
        # IBM floats keep up to three bits fewer than IEEE's.
        same = (meant == found).all() if kind == Type.TEXT else np.allclose(meant, found, 1e-14, 0, equal_nan=True)
        if not same or stored.labels[name] != dataset.labels.get(name, ""):
            raise _differs(path, name)


def _differs(path: Path, variable: str) -> Refusal:
    return Refusal(
        "xpt.read-back",
        "The file does not read back as it was written, so it is not offered.",
        Location(path.name, variable=variable),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
