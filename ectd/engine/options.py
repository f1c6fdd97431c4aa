"""What a package is built from, and where its folders are."""

from dataclasses import dataclass, field, replace

from submissions.checks.package.tree import Standard
from submissions.engine.findings import NOWHERE, Finding
from submissions.engine.runs import Source

STUDY = "{study}"  # stands for the study's folder until its id is known
FOLDERS = {
    Standard.SDTM: f"m5/datasets/{STUDY}/tabulations/sdtm",
    Standard.ADAM: f"m5/datasets/{STUDY}/analysis/adam/datasets",
}
TS_PATH = f"{FOLDERS[Standard.SDTM]}/ts.xpt"
NO_START_DATE = "NA"  # TSVALNF of a study to which a start date does not apply


def in_study(path: str, study_folder: str) -> str:
    return path.replace(STUDY, study_folder)


def warning_key(warning: Finding) -> str:
    """The same in a release and in the package, where the file has another path. One with more items has another."""
    return replace(warning, location=NOWHERE).identity


@dataclass(frozen=True)
class Leaf:
    """A file, and its place in the package."""

    source: Source
    path: str
    title: str = ""  # if blank, the file's label or name serves
    tag: str = ""  # if blank, it follows from the path
    accepted: dict[str, str] = field(default_factory=dict)  # by `warning_key`, the release that accepted it


@dataclass(frozen=True)
class Options:
    study_id: str
    study_folder: str
    date: str  # that a simplified TS is stamped with, as yyyy-mm-dd
    section: str  # of the eCTD, in which the study's report stands
    start: str = ""  # a date or NO_START_DATE, to have a simplified TS written
