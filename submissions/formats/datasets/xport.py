"""Writing SAS transport files as FDA takes them: version 5, ASCII, nothing cut."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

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


class Fault(NamedTuple):
    code: str
    variable: str
    message: str


def faults(dataset: Dataset) -> Iterator[Fault]:
    """Each way in which the dataset breaks version 5's rules."""
    yield from _naming_faults(dataset.name, dataset.label)
    for name in dataset.types:
        yield from _naming_faults(name, dataset.labels.get(name, ""))
    for name, kind in dataset.types.items():
        if kind == Type.TEXT:
            distinct = dataset.values(name).unique().tolist()
            if not all(map(str.isascii, distinct)):
                yield Fault("xpt.not-ascii", name, f"{name} has values that are not ASCII.")
            if any(len(value.encode()) > VALUE_LENGTH for value in distinct):
                yield Fault("xpt.value-length", name, f"{name} has values of more than {VALUE_LENGTH} bytes.")


def _naming_faults(name: str, label: str) -> Iterator[Fault]:
    if not NAME.fullmatch(name):
        yield Fault("xpt.name", name, f"{name} is not a SAS name of at most 8 characters.")
    if len(label) > LABEL_LENGTH or not label.isascii():
        yield Fault("xpt.label", name, f"The label of {name} is not ASCII of at most {LABEL_LENGTH} characters.")


def write_xport(dataset: Dataset, path: Path, stamp: datetime) -> dict[str, int]:
    """Write the file, prove that it reads back the same, and return each variable's length in it."""
    if fault := next(faults(dataset), None):  # the library would cut or write these without a word
        at = Location(path.name, variable=fault.variable)
        raise Refusal(fault.code, fault.message, at, "Correct it in the spec or layout.")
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
            file.write(f"{stamp:%d}{MONTHS[stamp.month - 1]}{stamp.year % 100:02}:{stamp:%H:%M:%S}".encode())
    read_back(dataset, path)
    return dict(pyreadstat.read_xport(str(path), metadataonly=True)[1].variable_storage_width)


def read_back(dataset: Dataset, path: Path) -> None:
    stored = read_xport(Source.of(path), Findings(), "")
    if list(stored.types.items()) != list(dataset.types.items()) or len(stored) != len(dataset):
        raise _differs(path, "")
    for name, kind in dataset.types.items():
        meant, found = dataset.values(name).to_numpy(), stored.values(name).to_numpy()
        if kind == Type.TEXT:
            same = (meant == found).all()
        else:  # IBM floats keep up to three bits fewer than IEEE's
            same = np.allclose(meant, found, rtol=1e-14, atol=0, equal_nan=True)
        if not same or stored.labels[name] != dataset.labels.get(name, ""):
            raise _differs(path, name)


def _differs(path: Path, variable: str) -> Refusal:
    return Refusal(
        "xpt.read-back",
        "The file does not read back as it was written, so it is not offered.",
        Location(path.name, variable=variable),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
