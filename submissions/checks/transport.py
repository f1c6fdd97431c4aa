"""The rules for SAS transport files."""

from pathlib import PurePosixPath

from submissions.checks.rules import Report
from submissions.checks.text_widths import TextWidths, check_widths
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import tidy
from submissions.formats.archives import read_bytes
from submissions.formats.datasets.recognition import format_of
from submissions.formats.datasets.xport_header import Header
from submissions.formats.datasets.xport_limits import VALUE_LENGTH, naming_faults
from submissions.formats.datasets.xport_survey import Survey, survey

VERSION_5 = b"HEADER RECORD*******LIBRARY"


def check_transport(
    source: Source, report: Report, widths: list[TextWidths] | None = None, progress: Progress = quiet
) -> list[str]:
    """Returns the values of STUDYID.

    With `widths`, those of this file are added to it, to be checked with the rest of the study's.
    """
    _refuse_other_formats(source)
    if read_bytes(source, len(VERSION_5)) != VERSION_5:
        report.broken("xpt.version")
    try:
        found = survey(source, progress)
    except Refusal as refusal:
        if refusal.finding.code != "data.several-members":
            raise
        report.broken("xpt.members")
        return []

    if found.header.name != PurePosixPath(source.name).stem.upper():
        report.broken("xpt.dataset-name", found.header.name or "no name")
    _check_names(found.header, report)
    for name, text in found.texts.items():
        if not text.is_ascii:
            report.broken("xpt.not-ascii", name)
        if text.longest > VALUE_LENGTH:
            report.broken("xpt.value-length", name)

    if widths is None:
        check_widths([_text_widths(found, report)])
    else:
        widths.append(_text_widths(found, report))
    return found.study_ids


def _check_names(header: Header, report: Report) -> None:
    of_variables = [(tidy(name), tidy(variable.label)) for name, variable in header.variables.items()]
    for name, label in (header.name, header.label), *of_variables:
        for fault in naming_faults(name, label):
            report.broken(fault.code, fault.variable)


def _refuse_other_formats(source: Source) -> None:
    file_format = format_of(source)
    if not file_format:
        from submissions.formats.datasets.reader import read_dataset  # pandas takes a while to load

        read_dataset(source, Findings())  # which refuses it, and says what it is
    if file_format != "XPT":
        message = "This is not a SAS transport file."
        raise Refusal("data.not-a-dataset", message, source.location, "Write it with the XPORT engine.")


def _text_widths(found: Survey, report: Report) -> TextWidths:
    return TextWidths(
        report,
        study=min(found.study_ids, default=""),
        dataset=found.header.name,
        stored={name: text.stored for name, text in found.texts.items()},
        longest={name: text.longest for name, text in found.texts.items()},
    )
