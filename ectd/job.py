"""A build that was started in the browser, as a call to the engine."""

from dataclasses import dataclass, field
from typing import Any

from ectd.engine.options import Leaf, Options, in_study
from submissions.engine.findings import Finding, Severity
from submissions.engine.runs import Job, Progress, Result
from submissions.engine.text import slug


@dataclass(frozen=True)
class Choices:
    """What the options form holds."""

    section: str = "5.3.5.1"
    left_out: str = ""


@dataclass(frozen=True)
class Details:
    """What a build freezes of its study, beside the files."""

    study: str = ""
    start: str = ""  # for a simplified TS
    releases: dict[str, str] = field(default_factory=dict)  # a kind's title: its released build
    printed_folders: dict[str, str] = field(default_factory=dict)  # a kind's title: the study folder that it names
    leaves: list[dict[str, Any]] = field(default_factory=list)  # a `Leaf` each, with its file's name as the source
    gaps: list[dict[str, Any]] = field(default_factory=list)  # findings


def misnamed_folders(printed_folders: dict[str, str], study_folder: str) -> dict[str, Finding]:
    """By the title of each release that prints another folder than it will stand in."""
    findings = {}
    for title, printed in printed_folders.items():
        if printed != study_folder:
            message = f"{title} names the study's folder {printed}, and the package has {study_folder}."
            remedy = "Build and release it again."
            findings[title] = Finding("ectd.other-folder", Severity.WARNING, message, remedy=remedy)
    return findings


def run(job: Job, progress: Progress) -> Result:
    from ectd.engine.build import build_package

    [study] = job.studies
    choices = Choices(**job.options)
    details = Details(**study.details)
    folder = slug(study.study_id or details.study)
    sources = {source.name: source for _, source in study.files}
    leaves = [
        Leaf(sources[leaf["source"]], in_study(leaf["path"], folder), leaf["title"], leaf["tag"], leaf["accepted"])
        for leaf in details.leaves
    ]
    known = [*map(Finding.from_dict, details.gaps), *misnamed_folders(details.printed_folders, folder).values()]
    options = Options(study.study_id, folder, job.date, choices.section, details.start)
    return build_package(leaves, job.out, options, known, progress)
