"""The rules for SAS transport files."""

import mmap
from pathlib import PurePosixPath

import pyreadstat

from submissions.checks.rules import Report
from submissions.checks.text_widths import TextWidths, check_widths
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Type
from submissions.formats.datasets.reader import format_of, read_dataset
from submissions.formats.datasets.xport import faults

MEMBER = b"HEADER RECORD*******MEMB"


def check_transport(source: Source, report: Report, widths: list[TextWidths] | None = None) -> None:
    """With `widths`, those of this file are added to it, to be checked with the rest of the study's."""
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
    reading = Findings()
    dataset = read_dataset(source, reading, "latin1")
    meta = pyreadstat.read_xport(str(source.path), metadataonly=True, encoding="latin1")[1]
    dataset.name = (meta.table_name or "").upper()
    if dataset.name != PurePosixPath(source.name).stem.upper():
        report.broken("xpt.dataset-name", dataset.name or "no name")
    for code, variable, _ in faults(dataset):
        report.broken(code, variable)
    stored = {
        name: width
        for name, width in meta.variable_storage_width.items()
        if dataset.types.get(name.upper()) == Type.TEXT
    }
    values = {name: dataset.frame[name.upper()].unique().tolist() for name in stored}
    is_cut = any(finding.code == "text.cut-letter" for finding in reading.all())
    if is_cut or not all(value.isascii() for distinct in values.values() for value in distinct):
        frame = pyreadstat.read_xport(str(source.path), encoding="latin1", usecols=list(stored))[0]  # a byte a letter
        values = {name: frame[name].dropna().unique().tolist() for name in stored}
    found = TextWidths(
        report,
        study=min(dataset.variable("STUDYID").text(), default="") if dataset.has("STUDYID") else "",
        dataset=dataset.name,
        stored={name.upper(): width for name, width in stored.items()},
        longest={name.upper(): max(map(len, distinct), default=0) for name, distinct in values.items()},
    )
    if widths is None:
        check_widths([found])
    else:
        widths.append(found)
