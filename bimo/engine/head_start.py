"""What a build can do without pandas, done by its aide while this process loads it."""

from dataclasses import replace
from importlib import import_module

from bimo.engine.options import StudyInput
from submissions.engine.aide import Aide
from submissions.engine.runs import Source
from submissions.formats.conditions.grammar import saved_parser, use_saved_parser
from submissions.formats.spreadsheets.reader import read_ahead

# What the aide's later calls need, in the order in which they come.
WRITERS = (
    "bimo.engine.documents.summary_files",
    "submissions.formats.pdf.joining.binder",
    "submissions.formats.pdf.joining.drawn_file",
    "bimo.engine.listings.printing.bound_apart",
    "submissions.formats.spreadsheets.bulk_sheet",
    "submissions.checks.whole_pdf",
    "pyreadstat",
    "submissions.formats.word_file",
)


def with_head_start(given: StudyInput, encoding: str, aide: Aide) -> StudyInput:
    """The same input with its workbooks read. By then the engine is loaded, and has its parser of conditions."""
    if not aide.has_helper:
        return given
    workbooks = aide.start(_with_workbooks_read, given, encoding)
    parser = aide.start(saved_parser)
    aide.load(*WRITERS)
    import_module("bimo.engine.documents.package")
    use_saved_parser(parser.result())
    return workbooks.result()


def _with_workbooks_read(given: StudyInput, encoding: str) -> StudyInput:
    spec = [read_ahead(workbook, encoding) for workbook in given.spec_files]
    fdf = read_ahead(Source.of(given.fdf), encoding) if given.fdf else None
    return replace(given, spec=spec, fdf=fdf)
