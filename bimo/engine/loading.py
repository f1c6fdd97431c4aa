"""From a study's files to the study, its counts and its sites."""

from pathlib import Path

from bimo.engine.effective_spec import check_clinsite_sheet
from bimo.engine.fdf.corrections import apply_corrections
from bimo.engine.fdf.join import match_entries, report_missing, study_sites
from bimo.engine.fdf.sites import Site
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.layouts import Layout
from bimo.engine.options import StudyInput
from bimo.engine.records import STANDARD_NAMES, StudyData
from bimo.engine.spec_workbook import read_spec
from bimo.engine.study import Study
from submissions.formats.archives import gather
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.reader import dataset_name, is_dataset
from submissions.formats.findings import Findings
from submissions.formats.runs import Source

ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".gz")
OTHER_DATA = (".xlsx", ".xlsm", ".xls", ".ods", ".rds", ".rda", ".rdata", ".sav", ".dta", ".cpt", ".txt")


def load_study(given: StudyInput, layout: Layout, encoding: str, scratch: Path, findings: Findings) -> Study:
    spec, files = read_spec(given.spec_files, findings, encoding), gather(given.data, scratch)
    library = Library(filter(is_dataset, files), findings, encoding)
    _report_unread(files, library)
    study = Study(StudyData(library), spec, layout, given.label, given.details)
    check_clinsite_sheet(study)
    return study


def _report_unread(files: list[Source], library: Library) -> None:
    """Files that may hold data which the counts would otherwise lack without a word."""
    for file in files:
        is_wanted = dataset_name(file) in STANDARD_NAMES and dataset_name(file) not in library
        name = file.name.lower()
        if not is_dataset(file) and (name.endswith(ARCHIVES) or (is_wanted and name.endswith(OTHER_DATA))):
            message = "Archives among the data, and datasets in other formats, are not read"
            remedy = "Unpack archives. Export datasets as XPT, sas7bdat, Dataset-JSON, Parquet or CSV."
            library.findings.warning("data.file-unread", message, remedy=remedy, items=[file.name])


def load_sites(study: Study, given: StudyInput) -> dict[str, Site]:
    findings, entries = study.findings, {}
    fdf = Source.of(given.fdf) if given.fdf else None
    if fdf:
        written = read_fdf(fdf, findings, given.fdf_columns, study.id, study.data.library.encoding)
        entries = match_entries(written, study.sites, fdf.location, findings)
    apply_corrections(entries, given.corrections, study.sites, findings)
    report_missing([site for site in study.sites if site not in entries], fdf, findings)
    return study_sites(study, entries)
