"""From a study's files to the study, its counts and its sites."""

from pathlib import Path

from bimo.engine.fdf.corrections import apply_corrections
from bimo.engine.fdf.join import match_entries, report_missing, study_sites
from bimo.engine.fdf.sites import Site
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.options import StudyInput
from bimo.engine.spec.as_used import check_clinsite_sheet
from bimo.engine.spec.layouts import Layout, meaning_of
from bimo.engine.spec.programming_notes import parse_note
from bimo.engine.spec.sheets import Spec, SpecRow
from bimo.engine.spec.workbook import read_spec
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.joining import subject_ids
from bimo.engine.study.model import Study
from bimo.engine.study.parts import Share, shares_of
from bimo.engine.study.study_data import STANDARD_NAMES, StudyData
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import gather
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.reader import dataset_name, is_dataset

ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".gz")
OTHER_DATA = (".xlsx", ".xlsm", ".xls", ".ods", ".rds", ".rda", ".rdata", ".sav", ".dta", ".cpt", ".txt")


def load_studies(given: StudyInput, layout: Layout, encoding: str, scratch: Path, findings: Findings) -> list[Study]:
    """One, unless the data holds several. Then each has findings of its own, and `findings` has those of the files."""
    spec = read_spec(given.spec_files, findings, encoding)
    files = gather(given.data, scratch, findings)
    library = Library(filter(is_dataset, files), findings, encoding, given.begun)
    _report_unread(files, library)
    studies = studies_in(library, spec, layout, given.label, given.details)
    check_clinsite_sheet(studies[0])
    return studies


def studies_in(library: Library, spec: Spec, layout: Layout, name: str, details: dict[str, str]) -> list[Study]:
    library.adopt(STANDARD_NAMES)
    shares = [] if _names_another_study_variable(spec) else shares_of(library)
    if shares:
        return _split(library, shares, spec, layout, details)
    return [Study(StudyData(library), spec, layout, name, details)]


def load_study(given: StudyInput, layout: Layout, encoding: str, scratch: Path, findings: Findings) -> Study:
    study, *others = load_studies(given, layout, encoding, scratch, findings)
    if others:
        raise Refusal("data.several-studies", "The data holds several studies.", remedy="Load them with load_studies.")
    return study


def _is_about_studyid(row: SpecRow) -> bool:
    return meaning_of(row["Variable Name"]) == "STUDYID"


def _names_another_study_variable(spec: Spec) -> bool:
    """A team that means its STUDYIDs as one study names the variable that says so."""
    notes = (parse_note(row["Programming Note"], ()) for row in spec["Clinsite"] if _is_about_studyid(row))
    return any(note.variable not in ("", "STUDYID") for note in notes)


def _split(library: Library, shares: list[Share], spec: Spec, layout: Layout, details: dict[str, str]) -> list[Study]:
    library.findings.warning(
        "data.several-studies",
        "The data holds several studies. Each gets its own rows and listings, by STUDYID whatever the spec says",
        library["ADSL" if "ADSL" in library else "DM"].at("STUDYID"),
        "They share the spec, the details and an FDF that has no Study column. If those differ, build each as a "
        "study of its own and pool them.",
        [share.study for share in shares],
    )
    _report_studyless(library, shares[0])
    spec = spec | {"Clinsite": [row for row in spec["Clinsite"] if not _is_about_studyid(row)]}
    studies = [Study(StudyData(library, share, Findings()), spec, layout, share.study, details) for share in shares]
    for study in studies:
        study.siblings = [other for other in studies if other is not study]
        footnotes = [row for row in spec["Footnotes"] if not is_a_siblings(study, row["Site"], row["Subject"])]
        study.spec = spec | {"Footnotes": footnotes}
    return studies


def _report_studyless(library: Library, first: Share) -> None:
    for dataset in (library[name] for name in ("ADSL", "DM") if name in library):
        if strays := sorted(set(subject_ids(dataset)) - set(first.study_of_subject) - {""}):
            message = f"Subjects are of none of the studies, and stand under {first.study}"
            library.findings.error("data.no-study", message, dataset.at("STUDYID"), "Correct their STUDYID.", strays)


def is_a_siblings(study: Study, site: str, subject: str = "") -> bool:
    """Whether the site or subject is not this study's, but that of another in the same data."""

    def has_it(candidate: Study) -> bool:
        has_site = not site or bool(match_ids([site], candidate.sites))
        return has_site and (not subject or subject in candidate.subjects["USUBJID"].tolist())

    return any(map(has_it, study.siblings)) and not has_it(study)


def _report_unread(files: list[Source], library: Library) -> None:
    """Files that may hold data which the counts would otherwise lack without a word."""
    for file in files:
        is_wanted = dataset_name(file) in STANDARD_NAMES and dataset_name(file) not in library
        name = file.name.lower()
        may_hold_data = name.endswith(ARCHIVES) or (is_wanted and name.endswith(OTHER_DATA))
        if may_hold_data and not is_dataset(file):
            message = "Archives among the data, and datasets in other formats, are not read"
            remedy = "Unpack archives. Export datasets as XPT, sas7bdat, Dataset-JSON, Parquet or CSV."
            library.findings.warning("data.file-unread", message, remedy=remedy, items=[file.name])


def load_sites(study: Study, given: StudyInput) -> dict[str, Site]:
    findings, entries = study.findings, {}
    fdf = Source.of(given.fdf) if given.fdf else None
    if fdf:
        written = read_fdf(fdf, findings, given.fdf_columns, study.id, study.data.library.encoding)
        written = [entry for entry in written if not is_a_siblings(study, entry.id.text)]
        entries = match_entries(written, study.sites, fdf.location, findings, given.corrections)
    apply_corrections(entries, given.corrections, study.sites, findings)
    report_missing([site for site in study.sites if site not in entries], fdf, findings)
    return study_sites(study, entries)
