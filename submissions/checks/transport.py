"""The rules for SAS transport files."""

import mmap
from pathlib import PurePosixPath

import pyreadstat

from submissions.checks.rules import Report
from submissions.checks.text_widths import TextWidths, check_widths
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.formats.datasets.model import Dataset, Type
from submissions.formats.datasets.reader import format_of, read_dataset
from submissions.formats.datasets.xport import faults

VERSION_5 = b"HEADER RECORD*******LIBRARY"
MEMBER = b"HEADER RECORD*******MEMB"


def check_transport(source: Source, report: Report, widths: list[TextWidths] | None = None) -> None:
    """With `widths`, those of this file are added to it, to be checked with the rest of the study's."""
    file_format = format_of(source)
    if file_format == "XPT":
        if not _is_version_5(source):
            report.broken("xpt.version")
        if _has_several_members(source):
            report.broken("xpt.members")
            return
    elif file_format:
        message = "This is not a SAS transport file."
        raise Refusal("data.not-a-dataset", message, source.location, "Write it with the XPORT engine.")

    reading = Findings()
    dataset = read_dataset(source, reading, "latin1")
    _, meta = pyreadstat.read_xport(str(source.path), metadataonly=True, encoding="latin1")
    dataset.name = (meta.table_name or "").upper()
    if dataset.name != PurePosixPath(source.name).stem.upper():
        report.broken("xpt.dataset-name", dataset.name or "no name")
    for fault in faults(dataset):
        report.broken(fault.code, fault.variable)

    found = _text_widths(source, dataset, meta.variable_storage_width, reading, report)
    if widths is None:
        check_widths([found])
    else:
        widths.append(found)


def _is_version_5(source: Source) -> bool:
    return read_bytes(source, len(VERSION_5)) == VERSION_5


def _has_several_members(source: Source) -> bool:
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        first = data.find(MEMBER)
        return data.find(MEMBER, first + 1) > 0


def _text_widths(
    source: Source, dataset: Dataset, widths: dict[str, int], reading: Findings, report: Report
) -> TextWidths:
    names = [name for name in widths if dataset.types.get(name.upper()) == Type.TEXT]
    values = _stored_values(source, dataset, names, reading)
    study = min(dataset.variable("STUDYID").text(), default="") if dataset.has("STUDYID") else ""
    return TextWidths(
        report,
        study=study,
        dataset=dataset.name,
        stored={name.upper(): widths[name] for name in names},
        longest={name.upper(): max(map(len, values[name]), default=0) for name in names},
    )


def _stored_values(source: Source, dataset: Dataset, names: list[str], reading: Findings) -> dict[str, list[str]]:
    """The distinct values of these variables, with a letter for each byte of the file."""
    values = {name: dataset.frame[name.upper()].unique().tolist() for name in names}
    is_ascii = all(value.isascii() for distinct in values.values() for value in distinct)
    is_cut = any(finding.code == "text.cut-letter" for finding in reading.all())
    if is_ascii and not is_cut:
        return values
    frame, _ = pyreadstat.read_xport(str(source.path), encoding="latin1", usecols=names)
    return {name: frame[name].dropna().unique().tolist() for name in names}
