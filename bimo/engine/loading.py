"""From a study's files to the study, its counts and its sites."""

from pathlib import Path

from bimo.engine.effective_spec import check_clinsite_sheet
from bimo.engine.fdf.corrections import apply_corrections
from bimo.engine.fdf.join import match_entries, report_missing, study_sites
from bimo.engine.fdf.sites import Site
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.layouts import Layout
from bimo.engine.options import StudyInput
from bimo.engine.records import StudyData
from bimo.engine.spec import Spec
from bimo.engine.spec_workbook import read_spec
from bimo.engine.study import Study
from submissions.formats.archives import as_list, gather
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.reader import is_dataset
from submissions.formats.findings import Findings
from submissions.formats.runs import Source


def load_spec(given: StudyInput, findings: Findings) -> Spec:
    return read_spec([Source.of(each) for each in as_list(given.spec)], findings)


def name_of(given: StudyInput) -> str:
    folder = given.data or given.listing_files
    return given.name or (Path(folder).resolve().stem if isinstance(folder, Path | str) else "Study")


def load_study(given: StudyInput, layout: Layout, encoding: str, scratch: Path, findings: Findings) -> Study:
    spec = load_spec(given, findings)
    library = Library(filter(is_dataset, gather(given.data, scratch)), findings, encoding)
    study = Study(StudyData(library), spec, layout, name_of(given), given.details)
    check_clinsite_sheet(study)
    return study


def load_sites(study: Study, given: StudyInput) -> dict[str, Site]:
    findings, entries = study.findings, {}
    fdf = Source.of(given.fdf) if given.fdf else None
    if fdf:
        entries = match_entries(
            read_fdf(fdf, findings, given.fdf_columns, study.id), study.sites, fdf.location, findings
        )
    apply_corrections(entries, given.corrections, study.sites, findings)
    report_missing([site for site in study.sites if site not in entries], fdf, findings)
    return study_sites(study, entries)
