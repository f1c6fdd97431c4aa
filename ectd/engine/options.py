"""What a package is built from, and where its folders are."""

from dataclasses import dataclass, field

from submissions.checks.package.tree import Standard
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


@dataclass(frozen=True)
class Leaf:
    """A file, and its place in the package."""

    source: Source
    path: str
    title: str = ""  # if blank, the file's label or name serves
    tag: str = ""  # if blank, it follows from the path
    accepted: dict[str, str] = field(default_factory=dict)  # its warnings' codes, each with the release that took it


@dataclass(frozen=True)
class Options:
    study_id: str
    study_folder: str
    date: str  # that a simplified TS is stamped with, as yyyy-mm-dd
    section: str  # of the eCTD, in which the study's report stands
    start: str = ""  # a date or NO_START_DATE, to have a simplified TS written
