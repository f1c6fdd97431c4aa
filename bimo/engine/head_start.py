"""What a build can do without pandas, done on another core while this one loads it."""

from dataclasses import replace
from importlib import import_module

from bimo.engine.options import StudyInput
from submissions.engine.runs import Source
from submissions.engine.sharing import Errand
from submissions.formats.conditions.grammar import saved_parser, use_saved_parser
from submissions.formats.spreadsheets.reader import read_ahead


def with_head_start(given: StudyInput, encoding: str) -> StudyInput:
    """The same input with its workbooks read. By then the engine is loaded, and has its parser of conditions."""
    with Errand(_prepared) as errand:
        errand.start(given, encoding)
        import_module("bimo.engine.documents.package")
        prepared, parser = errand.result()
    use_saved_parser(parser)
    return prepared


def _prepared(given: StudyInput, encoding: str) -> tuple[StudyInput, bytes]:
    spec = [read_ahead(workbook, encoding) for workbook in given.spec_files]
    fdf = read_ahead(Source.of(given.fdf), encoding) if given.fdf else None
    return replace(given, spec=spec, fdf=fdf), saved_parser()
