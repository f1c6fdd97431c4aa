"""The rules for SAS transport files."""

import mmap
from pathlib import PurePosixPath

import pyreadstat

from submissions.formats.checks.rules import Report
from submissions.formats.datasets.model import Type
from submissions.formats.datasets.reader import format_of, read_dataset
from submissions.formats.findings import Findings, Refusal
from submissions.formats.runs import Source
from submissions.formats.xport import faults

MEMBER = b"HEADER RECORD*******MEMB"


def check_transport(source: Source, report: Report) -> None:
    if format_of(source) not in ("XPT", ""):
        raise Refusal(
            "data.not-a-dataset",
            "This is not a SAS transport file.",
            source.location,
            "Write it with the XPORT engine.",
        )
    if format_of(source):
        with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if data[20:27] != b"LIBRARY":
                report.broken("xpt.version")
            if data.find(MEMBER, data.find(MEMBER) + 1) > 0:
                report.broken("xpt.members")
                return
    dataset = read_dataset(source, Findings(), "latin1")
    meta = pyreadstat.read_xport(str(source.path), metadataonly=True, encoding="latin1")[1]
    dataset.name = (meta.table_name or "").upper()
    if dataset.name != PurePosixPath(source.name).stem.upper():
        report.broken("xpt.dataset-name", dataset.name or "no name")
    for code, variable, _ in faults(dataset):
        report.broken(code, variable)
    for name, width in meta.variable_storage_width.items():
        if dataset.types.get(name.upper()) == Type.TEXT:
            longest = max((len(value.encode()) for value in dataset.frame[name.upper()].unique().tolist()), default=0)
            if width > max(longest, 1):
                report.broken("xpt.width", f"{name} ({width} for {longest})")
