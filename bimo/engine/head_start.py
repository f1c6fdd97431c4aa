"""What a build can do without pandas, done by its aide while this process loads it."""

from dataclasses import replace
from importlib import import_module

from bimo.engine.options import Options, StudyInput
from submissions.engine.aide import Aide
from submissions.engine.findings import Refusal
from submissions.engine.runs import File, Source
from submissions.engine.sharing import Unloaded
from submissions.formats.archives import as_list, files_in
from submissions.formats.conditions.grammar import saved_parser, use_saved_parser
from submissions.formats.datasets.ahead import Begun, begin_reading
from submissions.formats.datasets.recognition import dataset_name
from submissions.formats.spreadsheets.reader import read_ahead

# What the aide's later calls need, in the order in which they come.
WRITERS = (
    "bimo.engine.documents.summary_files",
    "submissions.formats.pdf.joining.binder",
    "submissions.formats.pdf.joining.drawn_file",
    "bimo.engine.listings.printing.bound_apart",
    "submissions.formats.spreadsheets.bulk_sheet",
    "submissions.checks.whole_pdf",
    "submissions.checks.transport",
    "pyreadstat",
)
FOR_CLINSITE = ("bimo.engine.clinsite.define_xml:load_schema", "submissions.formats.word_file:open_ahead")
LISTED = ("AD", "LB", "VS", "EG", "QS")  # how the names begin of the long datasets that listings are chosen from


def with_head_start(given: StudyInput, options: Options, aide: Aide) -> StudyInput:
    """The same input with its workbooks read. By then the engine is loaded, and has its parser of conditions."""
    if not aide.has_helper:
        return given
    workbooks = aide.start(_with_workbooks_read, given, options.encoding)
    parser = aide.start(saved_parser)
    draws_listings = options.only != "clinsite" and not given.listing_files
    begun = _begin_datasets(given, options.encoding, aide) if draws_listings else {}
    if draws_listings or options.only != "listings":  # or it has only the spec to write
        aide.load(*WRITERS)
    if options.only != "listings":
        for preparation in FOR_CLINSITE:
            aide.start(Unloaded(preparation))
    import_module("bimo.engine.documents.package")
    use_saved_parser(parser.result())
    return replace(workbooks.result(), begun=begun)


def _begin_datasets(given: StudyInput, encoding: str, aide: Aide) -> Begun:
    """Not those in a ZIP, which is unpacked later."""
    try:
        files = [file for data in as_list(given.data) for file in _files_of(data)]
        return begin_reading([file for file in files if dataset_name(file).startswith(LISTED)], encoding, aide)
    except (OSError, Refusal):  # which loading the study meets again, and reports
        return {}


def _files_of(data: File) -> list[Source]:
    source = Source.of(data)
    return files_in(source.path, source.path) if source.path.is_dir() else [source]


def _with_workbooks_read(given: StudyInput, encoding: str) -> StudyInput:
    spec = [read_ahead(workbook, encoding) for workbook in given.spec_files]
    fdf = read_ahead(Source.of(given.fdf), encoding) if given.fdf else None
    return replace(given, spec=spec, fdf=fdf)
