"""What a study must hold for FDA to receive it: TS with a start date, DM, ADSL and their define.xml files."""

import posixpath
import re
from datetime import date

from submissions.checks.package.rules import broken
from submissions.checks.package.studies import is_in_ectd_folders
from submissions.checks.package.tree import DataFolder, Standard, StudyTree
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset
from submissions.formats.datasets.reader import read_dataset

CLINICAL_START = "SSTDTC"
NONCLINICAL_START = "STSTDTC"
# Of ISO 21090: the reasons why there is no value.
NULL_FLAVORS = {
    "NA",
    "NI",
    "UNK",
    "ASKU",
    "NAV",
    "NASK",
    "MSK",
    "OTH",
    "INV",
    "DER",
    "UNC",
    "QS",
    "TRC",
    "NINF",
    "PINF",
}


def check_rejection(study: StudyTree, findings: Findings) -> None:
    summaries = [folder for folder in study.folders if "TS" in folder.datasets]
    for folder in summaries:
        _check_start_date(folder, findings)
    if not summaries:
        _report_no_ts(study, findings)
    for folder in study.folders:
        _check_folder(folder, findings)


def _report_no_ts(study: StudyTree, findings: Findings) -> None:
    """Outside eCTD's folders, ADaM alone is a part of a study, and datasets of no standard are no study."""
    standards = {folder.standard for folder in study.folders}
    if Standard.SDTM in standards or any(is_in_ectd_folders(folder.path) for folder in study.folders):
        broken("package.no-ts", findings, Location(study.path))
    else:
        broken("package.ts-elsewhere", findings, Location(study.folders[0].path))


def _check_folder(folder: DataFolder, findings: Findings) -> None:
    at = Location(folder.path)
    if folder.standard == Standard.OTHER:
        return
    if folder.standard == Standard.SDTM and "DM" not in folder.datasets:
        broken("package.no-dm", findings, at)
    if folder.standard == Standard.ADAM and "ADSL" not in folder.datasets:
        broken("package.no-adsl", findings, at)
    if folder.define is None:
        broken("package.no-define", findings, at, [folder.standard.value])
    elif (name := posixpath.basename(folder.define.name)).lower() != "define.xml":
        broken("package.no-define", findings, at, [f"{folder.standard} (it is named {name})"])


def _check_start_date(folder: DataFolder, findings: Findings) -> None:
    source = folder.datasets["TS"]
    if fault := _start_date_fault(source, folder):
        broken("package.start-date", findings, source.location, [fault])


def _start_date_fault(source: Source, folder: DataFolder) -> str:
    try:
        summary = read_dataset(source, Findings(), "latin1")
    except Refusal:
        return "the file cannot be read"
    codes = _column(summary, "TSPARMCD")
    wanted = _start_code(folder, codes)
    records = zip(codes, _column(summary, "TSVAL"), _column(summary, "TSVALNF"), strict=True)
    starts = [(value, reason) for code, value, reason in records if code == wanted]
    if not starts:
        return f"no record has TSPARMCD {wanted}"
    for value, reason in starts:
        if value and not _is_whole_date(value):
            return f"{wanted} is {value}"
        if not value and reason not in NULL_FLAVORS:
            return f"{wanted} is blank, and TSVALNF is {reason or 'blank'}"
    return ""


def _start_code(folder: DataFolder, codes: list[str]) -> str:
    """Nonclinical are m4, a send folder and SEND's trial sets. A simplified TS outside m5 may be of either kind."""
    parts = set(folder.path.lower().split("/"))
    if parts & {"m4", "send"} or "TX" in folder.datasets:
        has_only_clinical = CLINICAL_START in codes and NONCLINICAL_START not in codes
        return CLINICAL_START if has_only_clinical else NONCLINICAL_START
    may_be_either = "m5" not in parts and folder.standard == Standard.OTHER
    return NONCLINICAL_START if may_be_either and NONCLINICAL_START in codes else CLINICAL_START


def _column(summary: Dataset, name: str) -> list[str]:
    if not summary.has(name):
        return [""] * len(summary)
    return [value.strip() for value in summary.variable(name).text()]


def _is_whole_date(value: str) -> bool:
    """Takes 2012-07-06. Leaves 2012-07, 20120706 and 2012-02-30."""
    try:
        date.fromisoformat(value)
    except ValueError:
        return False
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", value))
